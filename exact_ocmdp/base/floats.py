"""Floats that users hand in, and the fractions that they stand for."""

import math
from decimal import Decimal
from fractions import Fraction

_SHORT = 12  # significant digits; a rounded third or a sum such as 0.1 + 0.2 prints with 16 or 17


def short_decimal(number: float) -> Fraction | None:
    """The decimal that the float prints as, if that is short or is its very value.

    >>> short_decimal(0.1), short_decimal(2.0**-20), short_decimal(1 / 3)
    (Fraction(1, 10), Fraction(1, 1048576), None)
    """
    if not math.isfinite(number):
        return None
    printed = Decimal(repr(number))
    is_short = len("".join(map(str, printed.as_tuple().digits)).strip("0")) <= _SHORT
    return Fraction(printed) if is_short or printed == Decimal(number) else None


def simple_near(number: float, tolerance: Fraction) -> Fraction:
    """A fraction with a small denominator, within a relative tolerance.

    >>> simple_near(1 / 3, Fraction(1, 10**12))
    Fraction(1, 3)
    """
    value, largest = Fraction(number), 1
    while abs((near := value.limit_denominator(largest)) - value) > tolerance * abs(value):
        largest *= 4
    return near
