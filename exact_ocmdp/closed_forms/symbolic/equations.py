"""A strategy's equations at all levels, solved by undetermined coefficients in any field.

Below the height K, each value is an unknown. From there on, and t periods up, the value of a state is taken to be

    h(level) + w + Σ u·ρ^t,

with a polynomial h for each state, and w and u for each state and residue. The ratios ρ are those roots of the
characteristic polynomial that are rational. If the equations have no such solution, there is no formula of this kind.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from ...base.clock import checkpoint
from ...base.graphs import EXIT
from .functions import Function

Unknown = tuple[int, ...]
Row = dict[Unknown, Any]  # a linear form, which is to be 0
# The first entry of an unknown. The greatest in a row is eliminated, so those that stay free are the least.
CONSTANT, GAIN, SLOPE, ENTRY, LIMIT, DISTANCE, POWER = range(7)


class Play(NamedTuple):
    """What a strategy does at a configuration."""

    cost: Sequence[Any]  # a polynomial in the level
    time: Any  # which the gain is charged for
    outcomes: Sequence[tuple[Any, int, int]]


class Ansatz(NamedTuple):
    states: int
    height: int
    period: int
    drop: int
    play: Callable[[int, int], Play | None]  # None where the value is 0, or is not asked for
    degree: int = 0
    at_zero: int = 0  # the value once the counter has fallen to 0
    fades: Callable[[int, int], bool] = lambda state, level: False  # whether w is known to be 0
    ratios: Sequence[Any] = ()
    has_one_slope: bool = False

    def coefficient(self, state: int, power: int) -> Unknown:
        return (SLOPE, power) if self.has_one_slope else (POWER, power, state)

    def value(self, state: int, level: int, part: int | None = None) -> Row:
        """`part` picks one term above the table: -1 for h + w, or the number of a ratio."""
        if level <= 0:
            return {(CONSTANT,): self.at_zero}
        periods, residue = divmod(level - self.height, self.period)
        row: Row = {}
        if part in (None, -1) and (periods >= 0 or self.has_one_slope):
            row = {self.coefficient(state, k): level**k for k in range(1, self.degree + 1)}
        if self.play(state, level) is None:
            return row if self.has_one_slope else {}
        if periods < 0:
            return row | {(ENTRY, level, state): 1}
        if part in (None, -1) and not self.fades(state, level):
            row[LIMIT, residue, state] = 1
        numbers = (number for number in range(len(self.ratios)) if part in (None, number))
        return row | {(DISTANCE, residue, state, number): self.ratios[number] ** periods for number in numbers}

    def equation(self, state: int, level: int, part: int | None = None) -> Row:
        if (play := self.play(state, level)) is None:
            return {}
        row: Row = {}
        if part in (None, -1):
            row = {(CONSTANT,): sum(c * level**k for k, c in enumerate(play.cost)), (GAIN,): -play.time}
        for weight, change, target in [*play.outcomes, (-1, 0, state)]:
            if target != EXIT:
                add_to(row, weight, self.value(target, level + change, part))
        return row

    def last_period(self) -> Iterable[tuple[int, int]]:
        """The first from which no step leads below the height."""
        return product(range(self.states), range(self.height + self.drop, self.height + self.drop + self.period))

    def rows(self) -> Iterator[Row]:
        for state, level in self.last_period():
            yield from (self.equation(state, level + k * self.period, -1) for k in range(self.degree + 1))
            yield from (self.equation(state, level, number) for number in range(len(self.ratios)))
        for level, state in product(range(1, self.height + self.drop), range(self.states)):
            yield self.equation(state, level)

    def roots(self, variable: Function) -> list[tuple[int, Function]]:
        """Each k and rational r for which z^k - r divides the characteristic polynomial. z is the spare variable."""
        trial, (place,) = self._replace(ratios=[variable]), variable.variables
        leads = list[Any]()
        eliminated((trial.equation(state, level, 0) for state, level in self.last_period()), leads)
        _, factors = math.prod(leads, start=variable).factors()
        parts = (factor.by_power_of(place) for factor, power in factors if power > 0)
        return [(len(c) - 1, -c[0] / c[-1]) for c in parts if len(c) > 1 and c[0] and not any(c[1:-1])]


def add_to(row: Row, weight: Any, other: Mapping[Unknown, Any]) -> None:
    for unknown, coefficient in other.items():
        row[unknown] = row.get(unknown, 0) + weight * coefficient


def eliminated(rows: Iterable[Row], leads: list[Any]) -> dict[Unknown, Row]:
    """Each pivot in terms of later pivots and free unknowns. `leads` gets their coefficients."""
    pivots, order = dict[Unknown, Row](), dict[Unknown, int]()
    for row in rows:
        checkpoint()
        while known := [unknown for unknown in row if unknown in pivots]:
            first = min(known, key=order.__getitem__)
            if weight := row.pop(first):
                add_to(row, weight, pivots[first])
        if row := {unknown: coefficient for unknown, coefficient in row.items() if coefficient}:
            leads.append(lead := row.pop(pivot := max(row)))
            pivots[pivot], order[pivot] = {unknown: -c / lead for unknown, c in row.items()}, len(order)
            if pivot == (CONSTANT,):
                break
    return pivots


def solution(rows: Iterable[Row], one: Any) -> Callable[[Row], Any] | None:
    """What gives the value of any linear form, with the free unknowns at 0. None if the rows contradict each other."""
    pivots = eliminated(({unknown: one * c for unknown, c in row.items()} for row in rows), [])
    if (CONSTANT,) in pivots:
        return None
    values: Row = {(CONSTANT,): one}

    def value(row: Row) -> Any:
        return sum((c * values[unknown] for unknown, c in row.items() if unknown in values), one * 0)

    for pivot in reversed(pivots):
        values[pivot] = value(pivots[pivot])
    return value
