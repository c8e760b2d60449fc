"""Ratios of two polynomials in the counter. They mix with numbers and polynomials, and a constant one is a number."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq, fmpq_poly


class Ratio:
    """In lowest terms, with a denominator whose leading coefficient is 1.

    >>> n = ratio_of(fmpq_poly([0, 1]))
    >>> (n * n - 1) / (2 * n + 2) - n / 2
    -1/2
    """

    def __init__(self, numerator: fmpq_poly, denominator: fmpq_poly) -> None:
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        self.numerator, self.denominator = numerator // common, denominator // common

    def __add__(self, other: _Operand) -> fmpq | Ratio:
        other = ratio_of(other)
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return quotient(numerator, self.denominator * other.denominator)

    def __mul__(self, other: _Operand) -> fmpq | Ratio:
        other = ratio_of(other)
        return quotient(self.numerator * other.numerator, self.denominator * other.denominator)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __sub__(self, other: _Operand) -> fmpq | Ratio:
        return self + -other

    def __rsub__(self, other: _Operand) -> fmpq | Ratio:
        return -self + other

    def __truediv__(self, other: _Operand) -> fmpq | Ratio:
        other = ratio_of(other)
        return self * Ratio(other.denominator, other.numerator)

    def __rtruediv__(self, other: _Operand) -> fmpq | Ratio:
        return ratio_of(other) / self

    def __pow__(self, exponent: int) -> fmpq | Ratio:
        if exponent < 0:
            return quotient(self.denominator**-exponent, self.numerator**-exponent)
        return quotient(self.numerator**exponent, self.denominator**exponent)

    def __call__(self, level: int) -> fmpq:
        return self.numerator(level) / self.denominator(level)

    def from_level(self, level: int) -> Ratio:
        """The ratio in t whose value is that of this one at level + t."""
        moved = fmpq_poly([level, 1])
        return Ratio(self.numerator(moved), self.denominator(moved))

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return hash((*self.numerator.coeffs(), *self.denominator.coeffs()))

    def __str__(self) -> str:
        return f"({self.numerator})/({self.denominator})"


_Operand = fmpq | fmpq_poly | Ratio | int


def ratio_of(amount: _Operand) -> Ratio:
    if isinstance(amount, Ratio):
        return amount
    return Ratio(amount if isinstance(amount, fmpq_poly) else fmpq_poly([amount]), fmpq_poly([1]))


def quotient(numerator: fmpq_poly, denominator: fmpq_poly) -> fmpq | Ratio:
    ratio = Ratio(numerator, denominator)
    return ratio.numerator[0] if max(ratio.numerator.degree(), ratio.denominator.degree()) < 1 else ratio


def without_denominators(amounts: Iterable[_Operand]) -> list[fmpq_poly]:
    """Polynomials in the same proportions, with no factor in common. Their signs at high levels are kept."""
    ratios, multiple, common = list(map(ratio_of, amounts)), fmpq_poly([1]), fmpq_poly([])
    for ratio in ratios:
        multiple *= ratio.denominator // ratio.denominator.gcd(multiple)
    polynomials = [ratio.numerator * (multiple // ratio.denominator) for ratio in ratios]
    for polynomial in polynomials:
        common = common.gcd(polynomial)
    return [polynomial // common for polynomial in polynomials]
