"""The checker's inequalities for one height and period, as a finite system of rows.

The unknowns are the differences w = f - h between a bound and the asymptotic part, for the levels
1 … height + period - 1. Higher levels reuse the last period of them. The constant of a row is the
action's slack under h, which is small and mostly the same at all levels. There is one row for each
action and level, laid out once an action and then shifted.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base.graphs import EXIT
from ...base.limits import checkpoint
from ...lp.rows import Row
from ...model.strategy import column
from ..bound_tables import Entries
from ..problem import Problem
from ..unfolding import Place

INFINITE = -2


class Baseline(NamedTuple):
    """What the unknowns are differences from: h, unless the steps are counted."""

    of_state: Callable[[int], fmpq_poly]
    slacks: Sequence[fmpq_poly]  # by rule


class Fold:
    def __init__(self, problem: Problem, height: int, period: int, baseline: Baseline | None = None) -> None:
        self.problem, self.height, self.period = problem, height, period
        model, asymptote, finiteness = problem
        self.baseline = baseline or Baseline(asymptote.of_state, asymptote.slacks)
        self.places: list[Place] = []  # one for each unknown
        self.table = [[INFINITE] * (height + period - 1) for _ in model.states]
        for level in range(1, height + period):
            for state, numbers in enumerate(self.table):
                if finiteness.is_finite(state, level):
                    numbers[level - 1] = len(self.places)
                    self.places.append((state, level))
        self.rows: list[Row] = []
        self.rule_of: list[int] = []
        self.level_of: list[int] = []
        for index in range(len(model.rules)):
            checkpoint()
            self._add_rows(index)

    def unknown(self, state: int, level: int) -> int:
        return self.table[state][column(level, self.height, self.period)] if level > 0 else EXIT

    def tabulated(self, values: Sequence[fmpq]) -> Entries:
        return [[None if number == INFINITE else values[number] for number in row] for row in self.table]

    def wraps(self, row: int) -> bool:
        """Whether the row stands for all higher levels: nothing in it lies below the height."""
        changes = self.problem.model.rules[self.rule_of[row]].changes
        return self.level_of[row] + min(0, *changes) >= self.height

    def rows_playing(self, choice: list[int]) -> list[int]:
        return [i for i, (row, rule) in enumerate(zip(self.rows, self.rule_of)) if choice[row.state] == rule]

    def _unknowns(self, state: int, first: int, stop: int) -> list[int]:
        """Those of the levels first … stop - 1."""
        if state == EXIT:
            return [EXIT] * (stop - first)
        below = [EXIT] * max(0, min(stop, 1) - first)
        inside = self.table[state][max(first, 1) - 1 : max(0, min(stop, self.height) - 1)]
        return below + inside + [self.unknown(state, level) for level in range(max(first, self.height), stop)]

    def _add_rows(self, index: int) -> None:
        rule, slack = self.problem.model.rules[index], self.baseline.slacks[index]
        fixed = slack[0] if slack.degree() < 1 else None  # one object for all rows, which later steps exploit
        drop = -min(0, *rule.changes)
        # Higher levels repeat the last period of these rows, with the same or a larger constant.
        stop = self.height + self.period + drop if rule.high is None else rule.high + 1
        owners = self._unknowns(rule.state, rule.low, stop)
        columns = [self._unknowns(r, rule.low + d, stop + d) for d, r in zip(rule.changes, rule.targets)]
        for level, owner, targets in zip(range(rule.low, stop), owners, zip(*columns)):
            if owner == INFINITE or INFINITE in targets:
                continue
            constant = slack(level) if fixed is None else fixed
            if level <= drop:  # f is 0 where the run ends, so w is -h there
                for p, d, r in rule.moves():
                    if level + d <= 0:
                        constant -= p * self.baseline.of_state(r)(level + d)
            self.rows.append(Row(owner, constant, rule.probabilities, targets))
            self.rule_of.append(index)
            self.level_of.append(level)
