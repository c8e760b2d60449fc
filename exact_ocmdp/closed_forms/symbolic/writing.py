"""Certificates with symbols, and formulas on their way to the checker and back."""

import math
from collections.abc import Sequence
from typing import Any

from proofs_checks.additions.formulas import Factor, Symbolic, Terms
from proofs_checks.versions import FORMAT, in_current_version

from ...base.rationals import exact_text, to_fmpq
from ...certificate.numbers import Json
from ...certificate.result import Result
from .functions import Function, Point, ring_of

_MODEL: Json = {"model": None, "written": None, "varying": []}  # its sections, with their defaults


class Writer:
    """Without `sections`, no model is shared, and each point has its own."""

    def __init__(self, names: Sequence[str], sections: Json | None) -> None:
        self.names, self._numbers, self._polynomials = names, dict[Function, int](), list[Any]()
        self.shared = self.encoded(sections)

    def encoded(self, value: Any, key: str = "") -> Any:
        """JSON, from the same with `Function`s in it. Where an integer is expected, a fraction is a formula too."""
        if isinstance(value, list):
            return [self.encoded(each, key) for each in value]
        if isinstance(value, dict):
            return {key: self.encoded(each, key) for key, each in value.items()}
        if not isinstance(value, Function):
            return value
        scale, factors = value.factors()
        is_plain = not factors and (scale.q == 1 or key not in ("rows", "numerators"))
        return str(scale) if is_plain else self.product(scale, factors)

    def product(self, scale: object, factors: Sequence[tuple[Function, int]]) -> Json:
        return {"times": str(scale), "powers": [[str(self._number(factor)), str(power)] for factor, power in factors]}

    def _number(self, polynomial: Function) -> int:
        if polynomial not in self._numbers:
            self._numbers[polynomial] = len(self._numbers)
            self._polynomials.append([[exact_text(c), *map(str, powers)] for powers, c in terms_of(polynomial).items()])
        return self._numbers[polynomial]

    def symbols(self) -> Json:
        return {"names": list(self.names), "polynomials": self._polynomials}

    def case(self, point: Point, result: Result) -> Json:
        sections = _MODEL | {"best": None} | in_current_version(result.certificate)
        keys = "objective", "claim", "proof", "best", *(() if self.shared else _MODEL)
        return {"point": list(map(str, point)), "sections": {key: sections[key] for key in keys}}

    def certificate(self, pieces: list[Any]) -> Json:
        return {"format": FORMAT, "version": "5", "shared": self.shared, "symbols": self.symbols(), "pieces": pieces}


def terms_of(polynomial: Function) -> Terms:
    """Its coefficients are integers."""
    return {tuple(map(int, exponents[:-1])): int(c.p) for exponents, c in polynomial.top.terms()}


def polynomial_of(factor: Factor, symbols: int) -> Function:
    return Function(ring_of(symbols).from_dict({(*exponents, 0): c for exponents, c in factor}))


def function_of(number: Any, symbols: int) -> Function:
    """From one of the checker's numbers."""
    scale, powers = (number.scale, number.powers) if isinstance(number, Symbolic) else (number, {})
    start = Function(ring_of(symbols).constant(to_fmpq(scale)))
    return math.prod((polynomial_of(factor, symbols) ** power for factor, power in powers.items()), start=start)
