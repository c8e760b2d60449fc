"""Exact numbers from the values that a caller gives, in Python or on the command line."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from flint import fmpq, fmpq_poly

from .amounts import Varying
from .errors import InputError
from .files import plain
from .polynomials import Amount
from .ratios import Ratio
from .tokens import Tokens

Number = int | float | Fraction | Decimal | str

_SHORT_FLOAT = 12  # significant digits; a rounded third or a sum such as 0.1 + 0.2 prints with 16 or 17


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


def amount_of(
    value: object,
    what: str,
    read: Callable[[Tokens], Amount | Varying] = Tokens.amount,
    counter: str = "n",
    unknowns: frozenset[str] = frozenset(),
) -> Amount | Varying:
    """Like `exact`, but a string may use the counter and the unknowns."""
    if isinstance(value, fmpq_poly | Ratio | Varying):
        return value
    if isinstance(value, str):
        tokens = Tokens(plain(value), what)
        tokens.counter, tokens.unknowns = counter, unknowns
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
