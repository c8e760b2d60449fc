"""The sequences in n of which a closed form is made.

If all roots of an irreducible factor lie in the unit disc, they occur together, with conjugate coefficients.
Their terms then add up to a combination of the sums Σ λ^(n+k), which are rational, so the roots stay implicit.
Only a factor that has roots on both sides of the circle needs them one by one, in a number field.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from .number_field import NumberField, power_modulo

_X = fmpq_poly([0, 1])


class OneRoot(NamedTuple):
    """λ^n, for one root of the field."""

    field: NumberField
    root: int

    @property
    def size(self) -> int:
        return 1

    def at(self, exponent: int) -> fmpq_poly:
        return power_modulo(self.field.roots[self.root].element, exponent, self.field.modulus)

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
        reduced = power_modulo(_X, exponent, fmpq_poly(self.polynomial))
        return [fmpq_poly([reduced[k]]) for k in range(self.size)]


Mode = OneRoot | AllRoots


def power_sum(polynomial: fmpq_poly, exponent: int) -> fmpq:
    """Σ λ^exponent over the roots. By Lagrange's formula, it is the top coefficient of x^exponent · p' modulo p.

    >>> power_sum(fmpq_poly([-1, -1, 1]), 10)
    123
    """
    reduced = power_modulo(_X, exponent, polynomial) * polynomial.derivative() % polynomial
    return reduced[polynomial.degree() - 1] / polynomial.leading_coefficient()
