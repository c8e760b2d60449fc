"""Rational functions of the symbols, on FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ...base.clock import checkpoint
from ...base.errors import LimitReached
from ...base.limits import MAX_FORMULA_DEGREE, MAX_FORMULA_TERMS
from ...base.rationals import ZERO

Point = Sequence[fmpq]  # a value for each symbol


class FormulaTooLarge(LimitReached):
    def __init__(self, what: str = "a formula") -> None:
        super().__init__(
            f"{what} grows beyond the limit of {MAX_FORMULA_TERMS:,} terms or the degree {MAX_FORMULA_DEGREE}; keep "
            "fewer constants as symbols"
        )


def ring_of(symbols: int) -> fmpq_mpoly_ctx:
    """It has one more variable, for the roots of characteristic polynomials."""
    return fmpq_mpoly_ctx.get(("x", symbols + 1), "lex")


def value_of(polynomial: fmpq_mpoly, point: Point) -> fmpq:
    return polynomial(*point, ZERO)


def sign_of(number: fmpq) -> int:
    return (number > 0) - (number < 0)


class Function:
    """In lowest terms, with a denominator whose leading coefficient is 1. It mixes with numbers."""

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> None:
        if bottom is None:
            bottom = top.context().constant(1)
        elif not bottom.is_one():
            checkpoint()
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        if any(len(part) > MAX_FORMULA_TERMS or part.total_degree() > MAX_FORMULA_DEGREE for part in (top, bottom)):
            raise FormulaTooLarge
        self.top, self.bottom = top, bottom

    def _like(self, other: _Operand) -> Function:
        return other if isinstance(other, Function) else Function(self.top.context().constant(other))

    def __add__(self, other: _Operand) -> Function:
        other = self._like(other)
        if other.bottom == self.bottom:
            return Function(self.top + other.top, self.bottom)
        return Function(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: _Operand) -> Function:
        other = self._like(other)
        return Function(self.top * other.top, self.bottom * other.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Function:
        return self * -1

    def __sub__(self, other: _Operand) -> Function:
        return self + -other

    def __rsub__(self, other: _Operand) -> Function:
        return -self + other

    def __truediv__(self, other: _Operand) -> Function:
        return self * self._like(other) ** -1

    def __rtruediv__(self, other: _Operand) -> Function:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Function:
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        if abs(exponent) * max(top.total_degree(), bottom.total_degree()) > MAX_FORMULA_DEGREE:
            raise FormulaTooLarge
        return Function(top ** abs(exponent), bottom ** abs(exponent))

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function | fmpq | int) and not self - other

    def __hash__(self) -> int:
        return hash(tuple(self.top.terms()))

    def at(self, point: Point) -> fmpq:
        return value_of(self.top, point) / value_of(self.bottom, point)

    def factors(self) -> tuple[fmpq, list[tuple[Function, int]]]:
        """A number, and irreducible polynomials with their powers. Each has coprime integers as its coefficients."""
        (above, rising), (below, falling) = self.top.factor(), self.bottom.factor()
        powers = [*rising, *((factor, -power) for factor, power in falling)]
        return above / below, [(Function(factor), int(power)) for factor, power in powers]

    def by_power_of(self, variable: int) -> list[Function]:
        """Its coefficients, the constant first. The denominator must be free of that variable."""
        parts: list[dict[Any, fmpq]] = [{} for _ in range(max(0, self.top.degrees()[variable]) + 1)]
        for exponents, coefficient in self.top.terms():
            others = *exponents[:variable], 0, *exponents[variable + 1 :]
            parts[exponents[variable]][others] = coefficient
        return [Function(self.top.context().from_dict(part), self.bottom) for part in parts]

    @property
    def variables(self) -> set[int]:
        return {place for part in (self.top, self.bottom) for place, degree in enumerate(part.degrees()) if degree > 0}


_Operand = Function | fmpq | int


def distinct(functions: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(functions))
