"""Names and exact arithmetic on one line of text. No user text ever reaches `eval`."""

import json
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import NoReturn

from flint import fmpq, fmpz

from .errors import InputError, suggestion
from .files import plain
from .limits import MAX_DIGITS, MAX_NESTING

Number = int | Fraction | Decimal | str

NUMERAL = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = r"[^\W\d](?:[\w']|\.(?=\w))*"
_TOKEN = re.compile(rf'\s*(?:#.*|(->|\.\.|{NUMERAL}|{_WORD}|"(?:[^"\\]|\\.)*"|\S))')
_IS_NUMERAL, _IS_WORD = re.compile(NUMERAL).fullmatch, re.compile(_WORD).fullmatch
_MAX_BITS = MAX_DIGITS * 10 // 3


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


def within_limit(number: fmpq, place: str) -> fmpq:
    if number.height_bits() > _MAX_BITS:
        raise InputError(f"{place}: a number has more than the limit of {MAX_DIGITS:,} digits")
    return number


def power(base: fmpq, exponent: fmpq, place: str) -> fmpq:
    if exponent.q != 1:
        raise InputError(f"{place}: an exponent must be an integer, so that the result is rational")
    if base == 0 and exponent < 0:
        raise InputError(f"{place}: division by zero")
    if base.height_bits() <= 1:  # 0, 1 and -1
        return base ** (2 - int(exponent.p % 2)) if exponent else fmpq(1)
    if (base.height_bits() - 1) * abs(exponent.p) > _MAX_BITS:
        raise InputError(f"{place}: a power has more than the limit of {MAX_DIGITS:,} digits")
    return within_limit(base ** int(exponent.p), place)


class Tokens:
    """A cursor over one line.

    >>> Tokens("2^-2 + 0.5 * (1 - 1e-1)", "here").expression()
    7/10
    """

    def __init__(self, line: str, place: str, constants: Mapping[str, fmpq] | None = None) -> None:
        self.line, self.place, self.constants = line, place, {} if constants is None else constants
        self.words: list[str] = [word for word in _TOKEN.findall(line.rstrip()) if word]
        self.position = 0

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.words[index] if index < len(self.words) else ""

    def accept(self, word: str) -> bool:
        found = self.peek() == word
        self.position += found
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
                self.fail(f"a comma in {before},{after}: write {before}.{after}, or {before}{after} if that is meant")
        self.fail(f"expected {wanted}, found {repr(word[:40]) if word else 'the end of the line'}")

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

    def expression(self, depth: int = 0) -> fmpq:
        value = self._product(depth)
        while self.peek() in ("+", "-"):
            negative = self.peek() == "-"
            self.position += 1
            term = self._product(depth)
            value = within_limit(value - term if negative else value + term, self.place)
        return value

    def _product(self, depth: int) -> fmpq:
        value = self._signed(depth)
        while self.peek() in ("*", "/"):
            divides = self.peek() == "/"
            self.position += 1
            factor = self._signed(depth)
            if divides and factor == 0:
                self.fail("division by zero")
            value = within_limit(value / factor if divides else value * factor, self.place)
        return value

    def _signed(self, depth: int) -> fmpq:
        if depth > MAX_NESTING:
            self.fail(f"an expression is nested deeper than the limit of {MAX_NESTING}")
        word = self.peek()
        if word in ("+", "-"):
            self.position += 1
            value = self._signed(depth + 1)
            return -value if word == "-" else value
        if self.accept("("):
            value = self.expression(depth + 1)
            self.expect(")")
        elif _IS_NUMERAL(word):
            self.position += 1
            value = numeral(word, self.place)
        else:
            name = self.name("a number")
            if name not in self.constants:
                self.fail(f"unknown constant {name[:80]!r}{suggestion(name, self.constants)}")
            value = self.constants[name]
        return power(value, self._signed(depth + 1), self.place) if self.accept("^") else value


def exact(value: object, what: str) -> fmpq:
    """A number from the API or the command line. Strings may hold arithmetic; floats are refused."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, Rational) and not isinstance(value, bool):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal):
        tokens = Tokens(plain(str(value)), what)
        number = tokens.expression()
        tokens.end()
        return number
    if isinstance(value, Real) and not isinstance(value, bool):
        raise InputError(
            f"{what}: the float {value} is not exact; write it as a string, such as '{value}' or '1/3', "
            "or as a Fraction"
        )
    raise InputError(f"{what}: expected an int, a Fraction or a string, not {type(value).__name__}")


def exact_integer(value: object, what: str) -> int:
    number = exact(value, what)
    if number.q != 1:
        raise InputError(f"{what} must be an integer, not {str(number)[:60]}")
    return int(number.p)


def tolerance(value: Number | float, what: str) -> fmpq:
    """Like `exact`, but a float is taken at the decimal it prints as: it only says when to stop."""
    number = exact(str(value) if isinstance(value, float) else value, what)
    if number < 0:
        raise InputError(f"{what} must not be negative")
    return number
