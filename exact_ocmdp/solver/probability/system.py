"""The fold of a probability. Its unknowns are the entries of a table, and a row's constant is the probability of
ending as asked in this very step. Near the top, a row also knows how many periods above the table each outcome lands.
"""

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base.graphs import EXIT
from ...base.rationals import ONE, ZERO
from ...model.kinds import Ending
from ...model.model import Model
from ..fold.system import Baseline, Finite, Fold


class Periods(NamedTuple):
    """How far above the table's last period a row lies."""

    own: int
    of_outcomes: tuple[int, ...]


class ProbabilityFold(Fold):
    def __init__(self, model: Model, ending: Ending, height: int, period: int) -> None:
        at_zero = -ONE if ending.at_zero else ZERO  # the fold takes the baseline away where a run ends
        nothing = fmpq_poly([])
        stops = [fmpq_poly([rule.stop]) if ending.at_stop and rule.stop else nothing for rule in model.rules]
        everything = Finite([], 1, range(len(model.states)))
        super().__init__(model, height, period, Baseline(lambda state, level: at_zero, stops), everything)
        self.size = len(self.places)
        self.top = (height - 1) * len(model.states)  # the unknown of the tail's node 0; the other nodes follow
        self.above: dict[int, Periods] = {}  # for the rows that reach above the table
        for index, (rule, level) in enumerate(zip(self.rule_of, self.level_of)):
            if level + model.rise >= height + period:
                landings = (0 if r == EXIT else self._periods(level + d) for _, d, r in model.rules[rule].outcomes())
                periods = Periods(self._periods(level), tuple(landings))
                if periods.own or any(periods.of_outcomes):
                    self.above[index] = periods

    def _periods(self, level: int) -> int:
        return max(0, level - self.height) // self.period


def clamped(values: Iterable[fmpq]) -> list[fmpq]:
    """Rounding can leave a probability just outside its range."""
    return [ZERO if value.p < 0 else ONE if value.p > value.q else value for value in values]
