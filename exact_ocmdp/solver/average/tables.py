"""The two ends of an average, as a certificate has them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import fmpq

from ...base.rationals import ZERO, Interval, to_fmpq, to_fraction
from ...model.strategy import column
from ..cost_tables import Entries, negated_entries

_Entry = TypeVar("_Entry")


class RateFunction(NamedTuple):
    """A rate with its function h + table, which is None outside the region."""

    rate: fmpq
    height: int
    period: int
    h: list[list[fmpq]]
    table: Entries
    gains: Entries | None = None  # by how much the rate there exceeds that at the start, if the proof is by time

    def entry(self, state: int, level: int) -> fmpq | None:
        return self.table[state][column(level, self.height, self.period)]

    def is_defined(self, state: int, level: int) -> bool:
        return self.entry(state, level) is not None

    def negated(self) -> "RateFunction":
        h = [[-c for c in power] for power in self.h]
        gains = self.gains and negated_entries(self.gains)
        return self._replace(rate=-self.rate, h=h, table=negated_entries(self.table), gains=gains)

    def flat(self) -> "RateFunction":
        """The rate 0 with the function 0. If no cost is negative, that is a lower end."""
        table = [[None if entry is None else ZERO for entry in row] for row in self.table]
        return self._replace(rate=ZERO, h=[[ZERO] * len(table)] * 2, table=table, gains=None)


class AverageTables(NamedTuple):
    lower: RateFunction
    upper: RateFunction
    strategy: list[list[int]]  # of their common shape

    @staticmethod
    def of(
        bound: RateFunction, played: RateFunction, strategy: list[list[int]], maximize: bool, signed: bool
    ) -> "AverageTables":
        """From the ends of sign · cost: one for all actions, and one for the strategy, which has its shape."""
        height, period = max(bound.height, played.height), math.lcm(bound.period, played.period)

        def widened(rows: Sequence[Sequence[_Entry]], end: RateFunction) -> list[list[_Entry]]:
            columns = [column(level, end.height, end.period) for level in range(1, height + period)]
            return [[row[place] for place in columns] for row in rows]

        def in_common_shape(end: RateFunction) -> RateFunction:
            gains = end.gains and widened(end.gains, end)
            return RateFunction(end.rate, height, period, end.h, widened(end.table, end), gains)

        lower, upper = in_common_shape(bound), in_common_shape(played)
        if maximize:
            lower, upper = upper.negated(), lower.negated()
        if lower.rate < 0 and not signed:
            lower = lower.flat()
        # No time is negative, so each function also proves a rate that lies further out.
        short = Interval(to_fraction(lower.rate), to_fraction(upper.rate)).tidied()
        lower, upper = (end._replace(rate=to_fmpq(Fraction(rate))) for end, rate in zip((lower, upper), short))
        return AverageTables(lower, upper, widened(strategy, played))
