"""What the solver hands on to be certified."""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.rationals import ZERO, Interval, Value, to_fraction
from ..model.strategy import column

Entries = list[list[fmpq | None]]  # by state and level; None is infinity


class Steps(NamedTuple):
    """slope·j + table bounds the expected number of steps."""

    slope: fmpq
    table: Entries


class BoundTables(NamedTuple):
    """Two tables of differences from h, and a strategy."""

    height: int
    period: int
    h: list[list[fmpq]]  # by power of the counter, and state
    lower: Entries
    upper: Entries
    strategy: list[list[int]]
    steps: Steps | None = None  # only with free cycles

    def interval_at(self, state: int, level: int) -> Interval:
        def end(table: Entries) -> Value:
            if level <= 0:
                return Fraction(0)
            entry = table[state][column(level, self.height, self.period)]
            if entry is None:
                return math.inf
            return to_fraction(max(ZERO, fmpq_poly([power[state] for power in self.h])(level) + entry))

        return Interval(end(self.lower), end(self.upper)).tidied()
