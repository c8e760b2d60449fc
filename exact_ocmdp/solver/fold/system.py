"""The checker's inequalities for one height and period, as a finite system of rows.

The unknowns are the differences w = f - h between a bound and the linear part, for the levels
1 … height + period - 1. Higher levels reuse the last period of them. The constant of a row is the
action's slack under h, which is small and mostly the same at all levels. There is one row for each
action and level, laid out once an action and then shifted.
"""

from ...base.graphs import EXIT
from ...base.limits import checkpoint
from ...lp.rows import Row
from ...model.strategy import column
from ..problem import Problem
from ..unfolding import Place

INFINITE = -2


class Fold:
    def __init__(self, problem: Problem, height: int, period: int) -> None:
        self.problem, self.height, self.period = problem, height, period
        model, _, finiteness = problem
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

    def wraps(self, row: int) -> bool:
        """Whether the row stands for all higher levels: nothing in it lies below the height."""
        changes = self.problem.model.rules[self.rule_of[row]].changes
        return self.level_of[row] + min(0, *changes) >= self.height

    def rows_playing(self, choice: list[int]) -> list[int]:
        return [i for i, (row, rule) in enumerate(zip(self.rows, self.rule_of)) if choice[row.state] == rule]

    def _unknowns(self, state: int, first: int, stop: int) -> list[int]:
        """Those of the levels first … stop - 1."""
        below = [EXIT] * max(0, min(stop, 1) - first)
        inside = self.table[state][max(first, 1) - 1 : max(0, min(stop, self.height) - 1)]
        return below + inside + [self.unknown(state, level) for level in range(max(first, self.height), stop)]

    def _add_rows(self, index: int) -> None:
        model, linear, _ = self.problem
        rule, (base, growth) = model.rules[index], linear.slacks[index]
        drop = -min(0, *rule.changes)
        # Higher levels repeat the last period of these rows, with the same or a larger constant.
        stop = self.height + self.period + drop if rule.high is None else rule.high + 1
        owners = self._unknowns(rule.state, rule.low, stop)
        columns = [self._unknowns(r, rule.low + d, stop + d) for d, r in zip(rule.changes, rule.targets)]
        for level, owner, targets in zip(range(rule.low, stop), owners, zip(*columns)):
            if owner == INFINITE or INFINITE in targets:
                continue
            constant = base + growth * level if growth else base
            if level <= drop:  # f is 0 where the run ends, so w is -h there
                for p, d, r in rule.outcomes():
                    if level + d <= 0:
                        constant -= p * (linear.slopes[r] * (level + d) + linear.offsets[r])
            self.rows.append(Row(owner, constant, rule.probabilities, targets))
            self.rule_of.append(index)
            self.level_of.append(level)
