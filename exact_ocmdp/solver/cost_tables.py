"""The bounds on a total cost, as a certificate has them."""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.rationals import ZERO, Interval, Value, to_fraction
from ..model.strategy import column

Entries = list[list[fmpq | None]]  # by state and level; None is infinity


def negated_entries(table: Entries) -> Entries:
    return [[None if entry is None else -entry for entry in row] for row in table]


class Steps(NamedTuple):
    """slope·j + table bounds the expected number of steps."""

    slope: fmpq
    table: Entries


class CostTables(NamedTuple):
    """Two tables of differences from h, and a strategy."""

    height: int
    period: int
    h: list[list[fmpq]]  # by power of the counter, and state
    lower: Entries
    upper: Entries
    strategy: list[list[int]]
    steps: Steps | None = None  # only with free cycles, or if every strategy is shown to end
    may_be_negative: bool = False

    def negated(self) -> "CostTables":
        h = [[-c for c in power] for power in self.h]
        return self._replace(h=h, lower=negated_entries(self.upper), upper=negated_entries(self.lower))

    def interval_at(self, state: int, level: int) -> Interval:
        def end(table: Entries) -> Value:
            if level <= 0:
                return Fraction(0)
            entry = table[state][column(level, self.height, self.period)]
            if entry is None:
                return math.inf
            value = fmpq_poly([power[state] for power in self.h])(level) + entry
            return to_fraction(value if self.may_be_negative else max(ZERO, value))

        return Interval(end(self.lower), end(self.upper)).tidied()
