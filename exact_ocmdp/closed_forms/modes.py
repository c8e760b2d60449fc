"""The sequences in n of which a closed form is made.

If all roots of an irreducible factor lie in the unit disc, they occur together, with conjugate coefficients.
Their terms then add up to a combination of the sums Σ λ^(n+k), which are rational, so the roots stay implicit.
Only a factor that has roots on both sides of the circle needs them one by one, in a number field.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from .number_field import NumberField


class OneRoot(NamedTuple):
    """λ^n, for one root of the field."""

    field: NumberField
    root: int

    @property
    def size(self) -> int:
        return 1

    def at(self, exponent: int) -> fmpq_poly:
        return self.field.power(self.field.roots[self.root].element, exponent)

    def coordinates(self, exponent: int) -> list[fmpq_poly]:
        """The sequence that is so many levels ahead, in terms of the first `size` such sequences."""
        return [self.at(exponent)]


class AllRoots(NamedTuple):
    """Σ λ^n, over all roots of an irreducible polynomial."""

    polynomial: fmpz_poly

    @property
    def size(self) -> int:
        return self.polynomial.degree()

    def at(self, exponent: int) -> fmpq_poly:
        return fmpq_poly([power_sum(fmpq_poly(self.polynomial), exponent)])

    def coordinates(self, exponent: int) -> list[fmpq_poly]:
        reduced = _power(fmpq_poly(self.polynomial), exponent)
        return [fmpq_poly([reduced[k]]) for k in range(self.size)]


Mode = OneRoot | AllRoots


def _power(modulus: fmpq_poly, exponent: int) -> fmpq_poly:
    result = fmpq_poly([1])
    for bit in bin(exponent)[2:]:
        result = (result * result).left_shift(int(bit)) % modulus
    return result


def power_sum(polynomial: fmpq_poly, exponent: int) -> fmpq:
    """Σ λ^exponent over the roots. By Lagrange's formula, it is the top coefficient of x^exponent · p' modulo p.

    >>> power_sum(fmpq_poly([-1, -1, 1]), 10)
    123
    """
    reduced = _power(polynomial, exponent) * polynomial.derivative() % polynomial
    return reduced[polynomial.degree() - 1] / polynomial.leading_coefficient()
