"""Exact arithmetic on numbers and on polynomials in the counter, within the limits on their size."""

from collections.abc import Callable
from typing import TypeVar

from flint import fmpq, fmpq_poly, fmpz

from .errors import InputError
from .limits import MAX_DEGREE, MAX_DIGITS
from .long_numbers import LONG_BITS, count_long_numbers
from .polynomials import Amount, Cursor
from .ratios import Ratio, ratio_of

_MAX_BITS = MAX_DIGITS * 10 // 3
_MAX_DEGREE_ON_THE_WAY = 16
_Amount = TypeVar("_Amount", fmpq, fmpq_poly, Amount)


def numeral(text: str, place: str) -> fmpq:
    """The exact value of a decimal numeral, which may have an exponent."""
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
