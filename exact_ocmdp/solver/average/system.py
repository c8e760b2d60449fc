"""The fold of an average: rows with a time each, over the region, and no end to the run.

A row's time is by how much its constant falls when the rate rises by 1. As h moves with the rate too, that is not the
time of the action, and at high levels under σ it is 0. Round a cycle below the top the two have the same sum.
"""

import copy
import math
from collections.abc import Sequence

from flint import fmpq

from ...lp.rows import with_constants
from ..fold.system import Baseline, CostFold, Finite, Fold
from .asymptotes import RatedAsymptote
from .region import Region


class MeanFold(CostFold):
    def __init__(self, rated: RatedAsymptote, region: Region, height: int, period: int) -> None:
        self.asymptote, self.problem = rated, rated.problem
        model, asymptote, *_ = rated.problem
        period = math.lcm(period, region.shape[1])
        places = [(q, j) for j in range(1, height + period) for q in range(len(model.states)) if (q, j) in region]
        baseline = Baseline(asymptote.at, asymptote.slacks)
        Fold.__init__(self, model, height, period, baseline, Finite(places, height + period, []))
        slacks = rated.timing.slacks
        constant = [slack[0] if slack.degree() < 1 else None for slack in slacks]
        self.times: list[fmpq] = [
            slacks[rule](level) if (time := constant[rule]) is None else time
            for rule, level in zip(self.rule_of, self.level_of)
        ]

    def at(self, rate: fmpq) -> "MeanFold":
        moved, change = copy.copy(self), rate - self.asymptote.rate
        moved.asymptote = self.asymptote.moved(rate)
        moved.problem = moved.asymptote.problem
        constants = (row.constant - change * time if time else row.constant for row, time in zip(self.rows, self.times))
        moved.rows = with_constants(self.rows, constants)
        return moved

    def must_fall(self, indices: Sequence[int]) -> list[int]:
        """Below the top a run may go round for ever."""
        return sorted(set(indices).intersection(self.wrapping))
