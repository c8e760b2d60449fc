"""What the solver hands on to be certified."""

import math
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..base.rationals import ZERO, Interval, Value, to_fraction
from ..model.strategy import column

Entries = list[list[fmpq | None]]  # by state and level; None is infinity


class BoundTables(NamedTuple):
    """Two tables of differences from slope·j + offset, and a strategy."""

    height: int
    period: int
    slopes: list[fmpq]
    offsets: list[fmpq]
    lower: Entries
    upper: Entries
    strategy: list[list[int]]

    def interval_at(self, state: int, level: int) -> Interval:
        def end(table: Entries) -> Value:
            if level <= 0:
                return Fraction(0)
            entry = table[state][column(level, self.height, self.period)]
            if entry is None:
                return math.inf
            return to_fraction(max(ZERO, self.slopes[state] * level + self.offsets[state] + entry))

        return Interval(end(self.lower), end(self.upper)).tidied()
