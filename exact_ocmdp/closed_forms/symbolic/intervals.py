"""For one symbol: the interval around the point in which all that the checker needs is true."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from flint import fmpq_poly

from ...base.rationals import to_fraction
from ...base.rounding import nearest
from ...base.settings import ball_precision
from .conditions import Needs


class End(NamedTuple):
    value: Fraction  # an irrational one is moved inwards
    is_open: bool = False
    exact: Any = None  # as a sympy number, up to a square root


def ends_around(needs: Needs, low: Fraction, high: Fraction, places: int) -> tuple[End, End]:
    point = to_fraction(needs.point[0])
    below, above = [End(low)], [End(high)]
    for function, is_strict in needs.inequalities.items():
        polynomial = fmpq_poly([part.at(needs.point) for part in function.by_power_of(0)])
        for root, error, exact in _roots(polynomial, places):
            is_below = root < point or (root == point and polynomial.derivative()(needs.point[0]) > 0)
            inner = root + error if is_below else root - error
            (below if is_below else above).append(End(inner, is_strict and not error, exact))
    return max(below, key=lambda end: end[:2]), max(above, key=lambda end: (-end.value, end.is_open))


def _roots(polynomial: fmpq_poly, places: int) -> Iterator[tuple[Fraction, Fraction, Any]]:
    """The real ones of an irreducible polynomial, each with a bound on its error."""
    if polynomial.degree() == 1:
        root = to_fraction(-polynomial[0] / polynomial[1])
        yield root, Fraction(0), sympy.Rational(root)
        return
    whole = polynomial.numer()
    with ball_precision(4 * places + whole.height_bits() + 64):
        balls: Any = whole.complex_roots()
        roots = sorted(to_fraction(nearest(root.real, places)) for root, _ in balls if root.imag == 0)
    exact: list[Any] = [None] * len(roots)
    if polynomial.degree() == 2 and roots and whole.height_bits() < 30:
        c, b, a = map(int, whole.coeffs())
        exact = [sympy.Rational(-b, 2 * a) + sign * sympy.sqrt(b * b - 4 * a * c) / abs(2 * a) for sign in (-1, 1)]
    yield from ((root, Fraction(1, 10**places), own) for root, own in zip(roots, exact))
