"""Arithmetic on polynomials, each the list of its rational coefficients with the constant first."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from ..core.reading import items, rational
from ..errors import Malformed

Polynomial = list[Fraction]


def read_polynomial(value: Any, where: str, highest_degree: int) -> Polynomial:
    if not 1 <= len(items(value, where)) <= highest_degree + 1:
        raise Malformed(f"{where}: expected from 1 to {highest_degree + 1} coefficients")
    return [rational(coefficient, where) for coefficient in value]


def sign(number: Fraction | int) -> int:
    return (number > 0) - (number < 0)


def degree(polynomial: Polynomial) -> int:
    return next((power for power in range(len(polynomial) - 1, 0, -1) if polynomial[power]), 0)


def total(polynomials: Iterable[Polynomial]) -> Polynomial:
    return [sum(column, Fraction(0)) for column in zip_longest([Fraction(0)], *polynomials, fillvalue=Fraction(0))]


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    return total([Fraction(0)] * power + [factor * c for c in right] for power, factor in enumerate(left))


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder. The divisor is not 0."""
    top, remainder = degree(divisor), list(dividend)
    quotient = [Fraction(0)] * max(1, degree(dividend) - top + 1)
    for power in range(degree(dividend) - top, -1, -1):
        quotient[power] = remainder[power + top] / divisor[top]
        for k in range(top + 1):
            remainder[power + k] -= quotient[power] * divisor[k]
    return quotient, remainder
