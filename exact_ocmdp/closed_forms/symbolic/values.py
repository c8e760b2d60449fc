"""The checker's function as formulas in the counter: one for each low level, and one for all high levels."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy

from proofs_checks import NotProved, Verified
from proofs_checks.additions.geometric import GeometricBound

from ...model.model import Model
from .functions import Function, ring_of
from .showing import Shower
from .writing import function_of


class _Tail(NamedTuple):
    """polynomial(n) + weight · ratio^((n - first)/period), at every so many counter values n"""

    polynomial: Function
    weight: Function
    ratio: Function
    first: int


class StateValues:
    """`checked` gives the checker's state for a level, which has a period in a strategy's chain."""

    def __init__(
        self, verified: Verified, model: Model, shower: Shower, checked: Callable[[int], int], period: int = 1
    ) -> None:
        self.verified, self.model, self.shower, self.checked = verified, model, shower, checked
        self.f, self.symbols, self.offset = verified.bounds.lower, len(shower.point), model.levels.offset
        self.height, self.period = self.f.shape.height, math.lcm(period, self.f.shape.period)

    def _function(self, number: Any) -> Function:
        return function_of(number, self.symbols)

    def _as_asked(self, value: Function) -> Function:
        return 1 - value if self.verified.opposite else value

    def _missing(self, level: int) -> Any:
        """nan where nothing is proved, or the model is not defined. None where the value is finite."""
        state, levels = self.checked(level), self.model.levels
        if levels.undefined(state % len(self.model.states), level) or level > (levels.top or level):
            return sympy.nan
        if level < 1 or self.f.table[state][self.f.shape.column(level)] is not None:
            return None
        try:
            self.verified.interval(state, level)
        except NotProved:
            return sympy.nan
        return sympy.oo

    def exactly(self, level: int) -> Function | None:
        if self._missing(level) is None:
            return self._as_asked(self._function(self.f.at(self.checked(level), level)))
        return None

    def at(self, level: int) -> Any:
        if level >= self.height + self.period and self._missing(level) is None:
            return self._shown(self._tail(self.height + (level - self.height) % self.period)).subs(
                self.shower.symbols[-1], level + self.offset
            )
        return self._missing(level) if (value := self.exactly(level)) is None else self.shower.formula(value)

    def _tail(self, level: int) -> _Tail:
        f, state, n = self.f, self.checked(level), Function(ring_of(self.symbols).gens()[-1])
        powers = (self._function(c) * (n - self.offset) ** k for k, c in enumerate(f.h[state]))
        h = sum(powers, n * 0) / f.denominator
        if isinstance(f, GeometricBound):
            limit, distance, ratio = map(self._function, f.approach(state, level))
            weight, ratio = distance * ratio ** f.periods_above(level), ratio ** (self.period // f.shape.period)
        else:
            limit = self._function(f.table[state][f.shape.column(level)]) * f.unit / f.denominator
            weight, ratio = n * 0, n**0
        sign = -1 if self.verified.opposite else 1
        return _Tail(self._as_asked(h + limit), weight * sign, ratio, level + self.offset)

    def _shown(self, tail: _Tail) -> Any:
        """The power may be counted from a lower level, where its weight is simpler."""
        shower, (polynomial, weight, ratio, first) = self.shower, tail
        exponent, base = (shower.symbols[-1] - first) / self.period, shower.factored(ratio)
        shifts = range(min(abs(first), self.height + 1) // self.period, -1, -1)
        terms = (shower.factored(weight / ratio**shift) * base ** (exponent + shift) for shift in shifts)
        return shower.formula(polynomial) + min(terms, key=lambda term: len(str(term)))

    def formula(self) -> tuple[Any, int]:
        """For all high levels, with the first at which it holds."""
        n, last_period = self.shower.symbols[-1], range(self.height, self.height + self.period)
        by_residue = {}
        for level in last_period:
            missing = self._missing(level + self.period * (self.model.tail_level + self.model.drop))
            value = self._shown(self._tail(level)) if missing is None else missing
            by_residue[(level + self.offset) % self.period] = value
        first = max(self.height, 1 + (self.model.levels.top or 0))
        if len(set(by_residue.values())) > 1:
            cases = ((value, sympy.Eq(n % self.period, residue)) for residue, value in sorted(by_residue.items()))
            formula = sympy.Piecewise(*cases)
        else:
            formula = by_residue.popitem()[1]
        while first > 1 and self._goes_on_to(first - 1, formula):
            first -= 1
        return formula, first

    def _goes_on_to(self, level: int, formula: Any) -> bool:
        above = self.height + (level - self.height) % self.period
        if (value := self.exactly(level)) is None or self._missing(above) is not None or formula is sympy.nan:
            return value is None and self._missing(level) is formula
        polynomial, weight, ratio, _ = self._tail(above)
        counter = level + self.offset
        own = sum(c * counter**k for k, c in enumerate(polynomial.by_power_of(self.symbols)))
        return bool(value == own + weight * ratio ** ((level - above) // self.period))
