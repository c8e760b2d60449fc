"""Names and exact arithmetic on one line of text. No user text ever reaches `eval`."""

import copy
import json
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import NamedTuple, NoReturn, TypeVar

from flint import fmpq, fmpq_poly, fmpz

from .errors import InputError, suggestion
from .files import plain
from .limits import MAX_DEGREE, MAX_DIGITS, MAX_NESTING
from .long_numbers import LONG_BITS, count_long_numbers
from .polynomials import COUNTER, Amount, Cursor, simplest
from .ratios import Ratio, ratio_of

Number = int | float | Fraction | Decimal | str

NUMERAL = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NESTING = {"(": 1, ")": -1}  # how each bracket changes the depth
_WORD = r"[^\W\d](?:[\w']|\.(?=\w))*"
_TOKEN = re.compile(rf'\s*(?:#.*|(->|\.\.|{NUMERAL}|{_WORD}|"(?:[^"\\]|\\.)*"|\S))')
_IS_NUMERAL, _IS_WORD = re.compile(NUMERAL).fullmatch, re.compile(_WORD).fullmatch
_PLAIN_NUMBER = re.compile(r"([-+] )?([0-9]{1,18})(?: / ([1-9][0-9]{0,17}))? [:)]").match
_MAX_BITS = MAX_DIGITS * 10 // 3
_MAX_DEGREE_ON_THE_WAY = 16
_SHORT_FLOAT = 12  # significant digits; a rounded third or a sum such as 0.1 + 0.2 prints with 16 or 17
_IN_PLACE_OF = {
    "abs": "write max(x, -x)",
    "pow": "write x^2",
    **dict.fromkeys(("exp", "log", "ln", "sqrt"), "all numbers must be rational, so put in a decimal close to it"),
}
_Amount = TypeVar("_Amount", fmpq, fmpq_poly, Amount)


def quoted(name: str) -> str:
    """A name as the text formats write it."""
    return name if _IS_WORD(name) and plain(name) == name else json.dumps(name)


def numeral(text: str, place: str) -> fmpq:
    """The exact value of a string that matches NUMERAL."""
    if len(text) < 19 and text.isdigit():
        return fmpq(int(text))
    mantissa, _, power = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    exponent = fmpz(power.lstrip("+") or "0")
    if len(mantissa) + abs(exponent) > MAX_DIGITS:
        raise InputError(f"{place}: a number has more than the limit of {MAX_DIGITS:,} digits")
    return fmpz(whole + decimals) * fmpq(10) ** (int(exponent) - len(decimals))


def within_limit(amount: _Amount, place: str) -> _Amount:
    if isinstance(amount, Ratio):
        within_limit(amount.numerator, place)
        within_limit(amount.denominator, place)
    elif isinstance(amount, fmpq_poly):
        if amount.degree() > _MAX_DEGREE_ON_THE_WAY:
            raise InputError(
                f"{place}: an expression reaches the degree {amount.degree()} in the counter. The limit is "
                f"{MAX_DEGREE} for a cost, and {_MAX_DEGREE_ON_THE_WAY} for any part of an expression"
            )
        for coefficient in amount.coeffs():
            within_limit(coefficient, place)
    elif (bits := amount.height_bits()) > LONG_BITS:
        if bits > _MAX_BITS:
            raise InputError(f"{place}: a number has more than the limit of {MAX_DIGITS:,} digits")
        count_long_numbers([amount], place)
    return amount


def power(base: fmpq, exponent: fmpq, place: str) -> fmpq:
    if exponent.q != 1:
        return power(_root(base, exponent.q, place), fmpq(exponent.p), place)
    if base == 0 and exponent < 0:
        raise InputError(f"{place}: division by zero")
    if base.height_bits() <= 1:  # 0, 1 and -1
        return base ** (2 - int(exponent.p % 2)) if exponent else fmpq(1)
    if (base.height_bits() - 1) * abs(exponent.p) > _MAX_BITS:
        raise InputError(f"{place}: a power has more than the limit of {MAX_DIGITS:,} digits")
    return within_limit(base ** int(exponent.p), place)


def _root(number: fmpq, degree: fmpz, place: str) -> fmpq:
    if number in (0, 1):
        return number
    if number > 0 and degree <= number.height_bits():
        root = fmpq(number.p.root(int(degree)), number.q.root(int(degree)))
        if root ** int(degree) == number:
            return root
    raise InputError(
        f"{place}: with an exponent that is no integer, this power of {str(number)[:40]} is not rational; "
        "put in a decimal close to it"
    )


def combined(
    sign: str, left: Amount, right: Amount, number: Callable[[Amount], fmpq], cursor: Cursor | None, place: str
) -> Amount:
    """One of + - * / ^. Where the result cannot stay symbolic, `number` gives an operand's value at the level."""
    keeping = cursor if cursor and cursor.keeps_ratios else None
    if sign == "^":
        exponent = number(right)
        if not isinstance(left, fmpq) and exponent.q == 1 and abs(exponent) <= _MAX_DEGREE_ON_THE_WAY:
            if exponent >= 0:
                return within_limit(left ** int(exponent.p), place)
            if keeping:
                return combined("/", fmpq(1), left ** -int(exponent.p), number, cursor, place)
        return power(number(left), exponent, place)
    if sign == "/":
        if keeping and not isinstance(right, fmpq) and not keeping.holds(fmpq.__eq__, right):
            return within_limit(ratio_of(left) / right, place)
        if not (divisor := number(right)):
            raise InputError(f"{place}: division by zero")
        return within_limit(left / divisor, place)
    if sign == "*":
        return within_limit(left * right, place)
    return within_limit(left + right if sign == "+" else left - right, place)


class Tokens:
    """A cursor over one line.

    >>> Tokens("2^-2 + 0.5 * (1 - 1e-1)", "here").expression()
    7/10
    """

    def __init__(self, line: str, place: str, constants: Mapping[str, fmpq] | None = None) -> None:
        self.line, self.place, self.constants = line, place, {} if constants is None else constants
        self.words: list[str] = [word for word in _TOKEN.findall(line.rstrip()) if word]
        self.position = 0
        self.cursor: Cursor | None = None  # set while an expression may use the counter n
        self.skimming = False  # set while only the end of an expression is looked for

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
            return name == "n" or name in self.constants

        is_factor = _IS_NUMERAL(before) or is_quantity(before) or before == ")"
        if is_factor and (word in ("(", "min", "max") or is_quantity(word)):
            return f"{before[:20]}*{word[:20]}"
        return None

    def at_name(self) -> bool:
        word = self.peek()
        return bool(_IS_WORD(word)) or (len(word) > 1 and word[0] == '"')

    def name(self, wanted: str) -> str:
        if not self.at_name():
            self.unexpected(wanted)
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

    def expression(self) -> fmpq:
        # Most expressions in a large file are a plain fraction or change, which is quicker to spot than to parse.
        if plain_number := _PLAIN_NUMBER(" ".join(self.words[self.position : self.position + 4])):
            sign, top, bottom = plain_number.groups()
            self.position += len(plain_number[0].split()) - 1  # the colon or bracket is still to be read
            return fmpq(-int(top) if sign == "- " else int(top), int(bottom or 1))
        return self._number(self._sum(0))

    def amount(self) -> "fmpq | Varying":
        """An expression that may use the counter n."""
        if "n" in self.words and "n" not in self.constants:
            ahead = copy.copy(self)
            ahead.cursor, ahead.skimming = Cursor(), True
            ahead._sum(0)
            if "n" in self.words[self.position : ahead.position]:
                varying, self.position = Varying(copy.copy(self)), ahead.position
                return varying
        return self.expression()

    def change(self) -> "Amount | Varying":
        """Of the counter: an amount, or `=` and the new value."""
        if not self.accept("="):
            return self.amount()
        value = self.amount()
        return value._replace(less_the_counter=True) if isinstance(value, Varying) else value - COUNTER

    def _number(self, amount: Amount) -> fmpq:
        return amount if isinstance(amount, fmpq) else (self.cursor or Cursor()).number(amount)

    def _combined(self, sign: str, left: Amount, right: Amount) -> Amount:
        return left if self.skimming else combined(sign, left, right, self._number, self.cursor, self.place)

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
        elif word in ("min", "max") and self.peek(1) == "(":
            value = self._extreme(word, depth)
        else:
            value = self._named(word, self.name("a number"))
        return self._combined("^", value, self._signed(depth + 1)) if self.accept("^") else value

    def _extreme(self, word: str, depth: int) -> Amount:
        self.position += 2
        value = self._sum(depth + 1)
        self.expect(",")
        while True:
            value = (self.cursor or Cursor()).extreme(word == "min", value, self._sum(depth + 1))
            if not self.accept(","):
                self.expect(")")
                return value

    def _named(self, word: str, name: str) -> Amount:
        if name in self.constants:
            return self.constants[name]
        if word != "n" and self.peek() == "(":
            advice = _IN_PLACE_OF.get(name, "the only functions are min and max")
            self.fail(f"unknown constant or function {name[:40]!r}; {advice}")
        if word != "n":
            self.fail(f"unknown constant {name[:80]!r}{suggestion(name, self.constants)}")
        if self.cursor is None:
            self.fail("unknown constant 'n'; as the counter, it can stand only in the numbers of an action")
        return COUNTER


class Varying(NamedTuple):
    """An expression that uses the counter. It is read again for each range of levels."""

    tokens: Tokens  # positioned at its first word
    less_the_counter: bool = False  # whether n is to be taken away, which turns a new value into a change

    def at(self, cursor: Cursor) -> Amount:
        tokens = copy.copy(self.tokens)
        tokens.cursor, tokens.place = cursor, f"{tokens.place}, at level {cursor.level}"
        value = tokens._sum(0)
        return simplest(value - COUNTER if self.less_the_counter else value)


class RoundedFloat(InputError):
    """A float has too many digits to be the number that its author meant."""


def is_float(value: object) -> bool:
    """Python's, or one of numpy's."""
    return isinstance(value, Real) and not isinstance(value, Rational)


def _short_decimal(number: float) -> Fraction | None:
    """The decimal that the float prints as, if that is short or is its very value.

    >>> _short_decimal(0.1), _short_decimal(2.0**-20), _short_decimal(1 / 3)
    (Fraction(1, 10), Fraction(1, 1048576), None)
    """
    printed = Decimal(repr(number))
    is_short = len("".join(map(str, printed.as_tuple().digits)).strip("0")) <= _SHORT_FLOAT
    return Fraction(printed) if is_short or printed == Decimal(number) else None


def exact(value: object, what: str) -> fmpq:
    """A number from the API or the command line. A string may hold arithmetic, and a float must be a short decimal."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal):
        tokens = Tokens(plain(str(value)), what)
        written = tokens.expression()
        tokens.end()
        return written
    if isinstance(value, Real) and is_float(value):
        if not math.isfinite(number := float(value)):
            raise InputError(f"{what}: {number} is not a finite number")
        if (decimal := _short_decimal(number)) is None:
            raise RoundedFloat(
                f"{what}: the float {number} is not exact, nor a short decimal; write it as a string such as '1/3' or "
                "as a Fraction"
            )
        return exact(decimal, what)
    raise InputError(f"{what}: expected an int, a Fraction or a string, not {type(value).__name__}")


def amount_of(value: object, what: str, read: Callable[[Tokens], Amount | Varying] = Tokens.amount) -> Amount | Varying:
    """Like `exact`, but a string may use the counter n."""
    if isinstance(value, fmpq_poly | Ratio | Varying):
        return value
    if isinstance(value, str):
        tokens = Tokens(plain(value), what)
        amount = read(tokens)
        tokens.end()
        return amount
    return exact(value, what)


def exact_integer(value: object, what: str) -> int:
    number = exact(value, what)
    if number.q != 1:
        raise InputError(f"{what} must be an integer, not {str(number)[:60]}")
    return int(number.p)


def tolerance(value: Number, what: str) -> fmpq:
    """Like `exact`, but any float is taken at the decimal it prints as: it only says when to stop."""
    number = exact(str(value) if is_float(value) else value, what)
    if number < 0:
        raise InputError(f"{what} must not be negative")
    return number


def given_text(value: object) -> str:
    """A constant as the user gave it. Unlike `str`, it has no limit on digits."""
    return str(exact(value, "a constant") if isinstance(value, Rational) and not isinstance(value, bool) else value)
