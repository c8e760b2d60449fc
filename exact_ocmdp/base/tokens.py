"""Names and exact arithmetic on one line of text. No user text ever reaches `eval`."""

import copy
import json
import operator
import re
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any, NamedTuple, NoReturn

from flint import fmpq

from .amounts import Varying
from .arithmetic import combined, numeral
from .distributions import DISTRIBUTIONS
from .errors import InputError, suggestion
from .files import plain
from .limits import MAX_NESTING
from .marks import refuse_symbols
from .polynomials import COUNTER, Amount, Cursor, simplest
from .rationals import ONE
from .rounding import FUNCTIONS, function_value

NUMERAL = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NESTING = {"(": 1, ")": -1}  # how each bracket changes the depth
_WORD = r"[^\W\d](?:[\w']|\.(?=\w))*"
_REST_OF_A_NAME = r"\}(?:[\w']|\.(?=\w))*"  # after a value in braces
_TOKEN = re.compile(rf'\s*(?:#.*|(->|\.\.|{NUMERAL}|{_WORD}|"(?:[^"\\]|\\.)*"|{_REST_OF_A_NAME}|\S))')
_IS_NUMERAL, _IS_WORD = re.compile(NUMERAL).fullmatch, re.compile(_WORD).fullmatch
_PLAIN_NUMBER = re.compile(r"([-+] )?([0-9]{1,18})(?: / ([1-9][0-9]{0,17}))? [:)]").match
_LONGEST_VALUE_IN_A_NAME = 200  # bits
_IN_PLACE_OF = {"abs": "write max(x, -x)", "pow": "write x^2", "ln": "write log"}
_KNOWN_CALLS = (
    f"the functions are min, max, if, {', '.join(FUNCTIONS)}, and the distributions {', '.join(DISTRIBUTIONS)}"
)
NOT_RANDOM = (
    "cannot hold {0}(…): a distribution stands in a change of the counter. For an action's cost or probabilities, "
    "give it a name before the arrow, as in `draw d ~ {0}(…)`"
)
_RELATIONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


def quoted(name: str) -> str:
    """A name as the text formats write it."""
    return name if _IS_WORD(name) and plain(name) == name else json.dumps(name)


def value_in_a_name(value: fmpq) -> str:
    """
    >>> [value_in_a_name(fmpq(*pair)) for pair in ((3, 1), (-1, 20), (1, 3))]
    ['3', '-0.05', '1/3']
    """
    places = next((places for places in range(value.q.bit_length()) if 10**places % value.q == 0), None)
    if not places:
        return str(value)
    digits = str(abs(value) * 10**places).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"


class Draw(NamedTuple):
    """A random integer. One that stands within a change is named after its position."""

    name: str
    distribution: str
    parameters: tuple["fmpq | Expression", ...]


@dataclass
class _Met:
    """What keeps an expression from being a number."""

    names: set[str] = field(default_factory=set)
    draws: list[Draw] = field(default_factory=list)


class Tokens:
    """A cursor over one line.

    >>> Tokens("2^-2 + 0.5 * (1 - 1e-1)", "here").expression()
    7/10
    """

    def __init__(self, line: str, place: str, constants: Mapping[str, fmpq] | None = None) -> None:
        self.line, self.place, self.constants = line, place, {} if constants is None else constants
        self.words: list[str] = [word for word in _TOKEN.findall(line.rstrip()) if word]
        self.position = 0
        self.counter = "n"  # its name
        self.unknowns: frozenset[str] = frozenset()  # the other names that get their values later
        self.cursor: Cursor | None = None  # set while an expression may use the counter
        self.met: _Met | None = None  # set while an expression is only skimmed, for its end and for what it uses

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.words[index] if index < len(self.words) else ""

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        if found:
            self.position += 1
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            self.unexpected(f"'{word}'")

    def end(self) -> None:
        if self.peek():
            self.unexpected("the end of the line")

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {cause}")

    def unexpected(self, wanted: str) -> NoReturn:
        word = self.peek()
        if word == "," and self.position:
            before, after = self.words[self.position - 1], self.peek(1)
            if before.isdigit() and _IS_NUMERAL(after) and f"{before},{after}" in self.line:
                is_grouped = len(after.partition(".")[0]) == 3 and not before.startswith("0")
                thousands = f", or {before}{after} if that is meant" if is_grouped else ""
                self.fail(f"a comma in {before},{after}: write {before}.{after}{thousands}")
        if word == "%" and self.position and _IS_NUMERAL(before := self.words[self.position - 1]):
            self.fail(f"there is no percent sign: write {before[:20]}% as {before[:20]}/100")
        if self.position and (example := self._product_meant(self.words[self.position - 1], word)):
            self.fail(f"a product needs its sign: write {example}")
        self.fail(f"expected {wanted}, found {repr(word[:40]) if word else 'the end of the line'}")

    def _product_meant(self, before: str, word: str) -> str | None:
        """As in 2n or 3(n + 1)."""

        def is_quantity(name: str) -> bool:
            return name == self.counter or name in self.constants or name in self.unknowns

        is_factor = _IS_NUMERAL(before) or is_quantity(before) or before == ")"
        if is_factor and (word in ("(", "min", "max") or is_quantity(word)):
            return f"{before[:20]}*{word[:20]}"
        return None

    def at_name(self) -> bool:
        word = self.peek()
        return bool(_IS_WORD(word)) or (len(word) > 1 and word[0] == '"') or word == "{"

    def name(self, wanted: str, depth: int = 0) -> str:
        """Each value in braces becomes a part of it."""
        if not self.at_name():
            self.unexpected(wanted)
        name = "" if self.peek() == "{" else self._plain_name()
        while self.accept("{"):
            inner = copy.copy(self)
            inner.cursor = inner.met = None
            value = inner._number(inner._sum(depth + 1))
            if value.height_bits() > _LONGEST_VALUE_IN_A_NAME:
                self.fail(f"the value within the name {name[:40]!r} is too long")
            self.position = inner.position
            if not (rest := self.peek()).startswith("}"):
                self.unexpected("'}'")
            self.position += 1
            name += value_in_a_name(value) + rest[1:]
        return name

    def _plain_name(self) -> str:
        word = self.peek()
        self.position += 1
        try:
            return unicodedata.normalize("NFC", json.loads(word)) if word[0] == '"' else word
        except ValueError:
            self.fail(f"a bad escape or control character in the name {word[:40]!r}")

    def integer(self, what: str) -> int:
        value = self.expression()
        if value.q != 1:
            self.fail(f"{what} must be an integer, not {str(value)[:60]}")
        return int(value.p)

    def _plain_number(self) -> re.Match[str] | None:
        """Most expressions in a large file are a plain fraction or change, which is quicker to spot than to parse."""
        return _PLAIN_NUMBER(" ".join(self.words[self.position : self.position + 4]))

    def expression(self) -> fmpq:
        if plain_number := self._plain_number():
            sign, top, bottom = plain_number.groups()
            self.position += len(plain_number[0].split()) - 1  # the colon or bracket is still to be read
            return fmpq(-int(top) if sign == "- " else int(top), int(bottom or 1))
        return self._number(self._sum(0))

    def amount(self, depth: int = 0) -> "fmpq | Expression":
        """An expression that may use the counter, the unknowns and distributions."""
        if not self._plain_number() and self._may_vary():
            ahead = copy.copy(self)
            met = ahead._skim(ahead._sum, depth)
            if met.names:
                later = Expression(copy.copy(self), ahead.position, frozenset(met.names), tuple(met.draws))
                later.tokens.met, self.position = None, ahead.position
                return later
        known = copy.copy(self) if self.met else self
        known.met = None
        value = known._number(known._sum(depth)) if depth else known.expression()
        self.position = known.position
        return value

    def _may_vary(self) -> bool:
        return bool(self.unknowns) or self.counter in self.words or not DISTRIBUTIONS.keys().isdisjoint(self.words)

    def change(self) -> "Amount | Expression":
        """Of the counter: an amount, or `=` and the new value."""
        if not self.accept("="):
            return self.amount()
        value = self.amount()
        return replace(value, less_the_counter=True) if isinstance(value, Expression) else value - COUNTER

    def draw(self, name: str, depth: int = 0) -> Draw:
        """A distribution with its parameters."""
        if (distribution := self.peek()) not in DISTRIBUTIONS or self.peek(1) != "(":
            self.unexpected(f"a distribution: one of {', '.join(DISTRIBUTIONS)}, as in uniform(1, 6)")
        self.position += 2
        parameters = [self.amount(depth + 1)]
        while self.accept(","):
            parameters.append(self.amount(depth + 1))
        if len(parameters) != len(wanted := DISTRIBUTIONS[distribution].parameters):
            self.fail(f"this distribution is written {distribution}({', '.join(wanted)})")
        self.expect(")")
        return Draw(name, distribution, tuple(parameters))

    def _skim(self, read: Callable[[int], object], depth: int) -> _Met:
        before = self.cursor, self.met
        self.cursor, self.met = Cursor(), (met := _Met())
        read(depth)
        self.cursor, self.met = before
        return met

    def _number(self, amount: Amount) -> fmpq:
        return amount if isinstance(amount, fmpq) else (self.cursor or Cursor()).number(amount)

    def _combined(self, sign: str, left: Amount, right: Amount) -> Amount:
        return left if self.met else combined(sign, left, right, self._number, self.cursor, self.place)

    def _sum(self, depth: int) -> Amount:
        value = self._product(depth)
        while (sign := self.peek()) in ("+", "-"):
            self.position += 1
            value = self._combined(sign, value, self._product(depth))
        return value

    def _product(self, depth: int) -> Amount:
        value = self._signed(depth)
        while (sign := self.peek()) in ("*", "/"):
            self.position += 1
            if sign == self.peek() == "*":
                self.fail("a power is written with ^, as in n^2")
            value = self._combined(sign, value, self._signed(depth))
        return value

    def _signed(self, depth: int) -> Amount:
        if depth > MAX_NESTING:
            self.fail(f"an expression is nested deeper than the limit of {MAX_NESTING}")
        word = self.peek()
        if word in ("+", "-"):
            self.position += 1
            value = self._signed(depth + 1)
            return -value if word == "-" else value
        if self.accept("("):
            value = self._sum(depth + 1)
            self.expect(")")
        elif _IS_NUMERAL(word):
            self.position += 1
            value = numeral(word, self.place)
        elif self.peek(1) == "(" and word in ("min", "max"):
            value = self._extreme(word, depth)
        elif self.peek(1) == "(" and word == "if":
            value = self._choice(depth)
        elif self.peek(1) == "(" and word in FUNCTIONS:
            value = self._function(word, depth)
        elif self.peek(1) == "(" and word in DISTRIBUTIONS:
            value = self._drawn(word, depth)
        else:
            value = self._named(word, self.name("a number", depth))
        return self._combined("^", value, self._signed(depth + 1)) if self.accept("^") else value

    def _extreme(self, word: str, depth: int) -> Amount:
        self.position += 2
        value = self._sum(depth + 1)
        self.expect(",")
        while True:
            value = self._lesser_or_greater(word == "min", value, self._sum(depth + 1))
            if not self.accept(","):
                self.expect(")")
                return value

    def _lesser_or_greater(self, least: bool, left: Amount, right: Amount) -> Amount:
        if self.met:
            return left
        refuse_symbols(left - right, self.place, "stands in a minimum or a maximum")
        return (self.cursor or Cursor()).extreme(least, left, right)

    def _choice(self, depth: int) -> Amount:
        """Only the side that is chosen is worked out, so that the other may divide by zero."""
        self.position += 2
        holds = self._condition(depth + 1)
        value: Amount = ONE
        for is_chosen in (holds, not holds):
            if not self.accept(","):
                self.unexpected("',', as in if(n < 3, 1, 0)")
            if is_chosen or self.met:
                value = self._sum(depth + 1)
            else:
                self._skim(self._sum, depth + 1)
        self.expect(")")
        return value

    def _condition(self, depth: int) -> bool:
        """Comparisons, joined by `and` and `or`."""
        alternatives = [self._comparison(depth)]
        while (word := self.peek()) in ("and", "or"):
            self.position += 1
            holds = self._comparison(depth)
            alternatives.append(holds if word == "or" else alternatives.pop() and holds)
        return any(alternatives)

    def _comparison(self, depth: int) -> bool:
        left = self._sum(depth)
        sign = next((sign for sign in _RELATIONS if list(sign) == [*map(self.peek, range(len(sign)))]), None)
        if sign is None:
            self.unexpected("a comparison, as in if(n < 3, 1, 0)")
        self.position += len(sign)
        difference = self._combined("-", left, self._sum(depth))
        return not self.met and self._holds(_RELATIONS[sign], difference)

    def _holds(self, relation: Callable[[fmpq, fmpq], bool], difference: Amount) -> bool:
        refuse_symbols(difference, self.place, "stands in a comparison")
        return (self.cursor or Cursor()).holds(relation, difference)

    def _function(self, name: str, depth: int) -> Amount:
        self.position += 2
        argument = self._sum(depth + 1)
        self.expect(")")
        return argument if self.met else function_value(name, self._constant(argument, name), self.place)

    def _constant(self, argument: Amount, function: str) -> fmpq:
        if not isinstance(number := simplest(argument), fmpq):
            self.fail(f"{function} takes constants only, and not the counter {self.counter}")
        return number

    def _drawn(self, distribution: str, depth: int) -> Amount:
        draw = self.draw(f"#{self.position}", depth)
        if self.met:
            inner = [parameter for parameter in draw.parameters if isinstance(parameter, Expression)]
            self.met.names.update([draw.name], *(parameter.unknowns for parameter in inner))
            self.met.draws += [*(each for parameter in inner for each in parameter.draws), draw]
            return ONE
        if draw.name not in self.constants:
            self.fail(f"this number {NOT_RANDOM.format(distribution)}")
        return self.constants[draw.name]

    def _named(self, word: str, name: str) -> Amount:
        if name in self.constants:
            return self.constants[name]
        is_counter = word == name == self.counter
        if self.met and (is_counter or name in self.unknowns):
            self.met.names.add(name)
            return ONE
        if is_counter and self.cursor:
            return self.cursor.variable
        if self.met and name != word:  # a name with a value in it may exist only where `if` chooses it
            return ONE
        if is_counter:
            self.fail(f"unknown constant {name!r}; as the counter, it can stand only in the numbers of an action")
        if name in self.unknowns:
            self.fail(f"{name} is drawn, so it can stand only in the line's cost, probabilities and changes")
        if self.peek() == "(":
            self.fail(f"unknown constant or function {name[:40]!r}; {_IN_PLACE_OF.get(name, _KNOWN_CALLS)}")
        hint = f"; the counter is called {self.counter}" if word == "n" else suggestion(name, self.constants)
        self.fail(f"unknown constant {name[:80]!r}{hint}")


@dataclass(frozen=True)
class Expression(Varying):
    """One that is not yet a number. It is read again for each range of levels, and for each value that is drawn."""

    tokens: Tokens  # positioned at its first word
    end: int
    unknowns: frozenset[str]  # with the counter, if it uses that
    draws: tuple[Draw, ...] = ()  # those within it, each after the ones that it needs
    less_the_counter: bool = False  # whether n is to be taken away, which turns a new value into a change
    _latest: list[Any] = field(default_factory=list, init=False, repr=False, compare=False)  # a cursor and its amount

    @property
    def words(self) -> list[str]:
        return self.tokens.words[self.tokens.position : self.end]

    @property
    def uses_counter(self) -> bool:
        return self.tokens.counter in self.unknowns

    def at(self, cursor: Cursor) -> Amount:
        """A line may need a rule for each level, although most of its expressions keep their form."""
        value: Amount
        own, value = self._latest or (None, ONE)
        if own is None or not own.serves(cursor):
            own, tokens = cursor.afresh(), copy.copy(self.tokens)
            tokens.cursor, tokens.place = own, f"{tokens.place}, at level {cursor.value}"
            value = tokens._sum(0)
            value = simplest(value - cursor.variable if self.less_the_counter else value)
            self._latest[:] = own, value
        cursor.take_over(own)
        return value

    def given(self, values: Mapping[str, fmpq], place: str) -> "Amount | Expression":
        """With these values for some of its unknowns."""
        tokens = copy.copy(self.tokens)
        tokens.constants, tokens.place = ChainMap(dict(values), tokens.constants), place  # type: ignore[arg-type]
        if unknowns := self.unknowns - values.keys():
            return replace(self, tokens=tokens, unknowns=unknowns, draws=())
        value = tokens._number(tokens._sum(0))
        return value - COUNTER if self.less_the_counter else value

    def with_its_constants(self) -> str:
        """As a text that needs no constant."""
        tokens, words = copy.copy(self.tokens), list[str]()
        while tokens.position < self.end:
            if tokens.at_name() and tokens.peek(1) != "(" and not (words and tokens.peek() in ("and", "or")):
                name = tokens.name("a name")
                words.append(f"({tokens.constants[name]})" if name in tokens.constants else quoted(name))
            else:
                words.append(tokens.peek())
                tokens.position += 1
        return " ".join(words)

    def factor_of(self, draw: Draw) -> fmpq | None:
        """The number c, if the expression is plainly a sum with the term c * draw."""
        first = int(draw.name[1:]) - self.tokens.position
        depths = list(accumulate(NESTING.get(word, 0) for word in self.words))
        before, after = self.words[:first], self.words[depths.index(depths[first], first + 1) + 1 :]
        factor = ONE
        if before[-1:] == ["*"] and (_IS_NUMERAL(before[-2]) or before[-2] in self.tokens.constants):
            factor, before = Tokens(before[-2], self.tokens.place, self.tokens.constants).expression(), before[:-2]
        if depths[first] or after[:1] not in ([], ["+"], ["-"]) or before[-1:] not in ([], ["+"], ["-"]):
            return None
        if before[-2:-1] in (["+"], ["-"], ["*"], ["/"], ["^"]):
            return None
        return -factor if before[-1:] == ["-"] else factor
