"""The checker's function as formulas in the counter: one for each low level, and one for all high levels."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise, takewhile
from operator import itemgetter
from typing import Any, NamedTuple

import sympy

from proofs_checks import NotProved, Verified
from proofs_checks.additions.geometric import GeometricBound

from ...base import tuning
from ...model.model import Model
from ..stretches import Piece
from .functions import FormulaTooLarge, Function, ring_of
from .showing import Shower
from .writing import function_of


class _Tail(NamedTuple):
    """polynomial(n) + weight · ratio^((n - first)/period), at every so many counter values n"""

    polynomial: Function
    weight: Function
    ratio: Function
    first: int


def _size(function: Function) -> int:
    return sum(len(factor.top) + (abs(power) > 1) for factor, power in function.factors()[1]) + (function != 1)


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
            tail = self._tail(self.height + (level - self.height) % self.period)
            return self._shown(tail, self.period).subs(self.shower.symbols[-1], level + self.offset)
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

    def _shown(self, tail: _Tail, period: int) -> Any:
        """The power may be counted from a lower level, where its weight is simpler."""
        shower, (polynomial, weight, ratio, first) = self.shower, tail
        shifts = range(min(abs(first), self.height + 1) // period, -1, -1) if weight else [0]
        shift = min(shifts, key=lambda shift: _size(weight / ratio**shift))
        power = shower.factored(ratio) ** ((shower.symbols[-1] - first) / period + shift)
        weight /= ratio**shift
        common = Function(polynomial.bottom.gcd(weight.bottom))
        common /= common.factors()[0]
        common *= -1 if common.at(shower.point) < 0 else 1
        return (shower.formula(polynomial * common) + shower.factored(weight * common) * power) / shower.factored(
            common
        )

    def pieces(self, values: list[Any]) -> list[Piece]:
        """For the levels that `values` has. A run of them that one formula fits is one piece."""
        exact, found, level = [self.exactly(j) for j in range(1, len(values) + 1)], list[Piece](), 1
        while level <= len(values):
            run = list(
                takewhile(lambda value: value is not None and len(value.top) <= tuning.FITTED_TERMS, exact[level - 1 :])
            )
            length, tail = 1, None
            with suppress(FormulaTooLarge):
                length, tail = max((self._fitted(run, level, k) for k in range(4)), key=itemgetter(0))
            counter = level + self.offset
            found.append(Piece(counter, counter + length - 1, self._shown(tail, 1) if tail else values[level - 1]))
            level += length
        return [piece for piece in found if piece.formula is not sympy.nan]

    def _fitted(self, run: list[Any], level: int, order: int) -> tuple[int, _Tail | None]:
        """For how many values the differences of this order are geometric, and their formula."""
        rows = [run]
        for _ in range(order):
            rows.append([after - before for before, after in pairwise(rows[-1])])
        if len(last := rows[-1]) < 3 or (ratio := last[1] / last[0] if last[0] else last[0] + 2) in (0, 1):
            return 1, None
        length = next((i for i in range(1, len(last)) if last[i] != last[i - 1] * ratio), len(last))
        if length < 3:
            return 1, None
        weight, n = last[0] / (ratio - 1) ** order, Function(ring_of(self.symbols).gens()[-1])
        polynomial, binomial = n * 0, n**0
        for k, row in enumerate(rows[:-1]):  # Newton's formula, for what the geometric term leaves
            polynomial += (row[0] - weight * (ratio - 1) ** k) * binomial
            binomial *= (n - level - self.offset - k) / (k + 1)
        return length + order, _Tail(polynomial, weight, ratio, level + self.offset)

    def formula(self) -> tuple[Any, int]:
        """For all high levels, with the first at which it holds."""
        n, last_period = self.shower.symbols[-1], range(self.height, self.height + self.period)
        by_residue = {}
        for level in last_period:
            missing = self._missing(level + self.period * (self.model.tail_level + self.model.drop))
            value = self._shown(self._tail(level), self.period) if missing is None else missing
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
