"""The checker's inequalities for one height and period, as a finite system of rows.

The unknowns are the differences between a bound and a baseline, for the levels 1 … height + period - 1.
Higher levels reuse the last period of them. For a cost the baseline is the asymptote h. The constant
of a row is the action's slack under the baseline, which is small and mostly the same at all levels. There
is one row for each action and level.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import compress, repeat
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base.clock import checkpoint
from ...base.graphs import EXIT
from ...base.polynomials import first_rising_level
from ...lp.numbers import Numbers
from ...lp.rows import Row, Solved, rows_from
from ...model.model import Model
from ...model.strategy import column
from ..cost_tables import Entries
from ..problem import Problem
from ..scheme import Shape
from ..unfolding import Place

INFINITE = -2


class Baseline(NamedTuple):
    """What the unknowns are differences from."""

    value: Callable[[int, int], fmpq]  # at a state and a level
    slacks: Sequence[fmpq_poly]  # by rule


class Finite(NamedTuple):
    """The configurations that have an unknown."""

    low: list[Place]
    high_from: int
    high: Sequence[int]  # the states, at all levels from `high_from` on


class Fold:
    def __init__(self, model: Model, height: int, period: int, baseline: Baseline, finite: Finite) -> None:
        self.model, self.height, self.period, self.baseline = model, height, period, baseline
        levels, (low, high_from, high) = range(1, height + period), finite
        self.places: list[Place] = low + [(q, level) for level in levels[high_from - 1 :] for q in high]
        self.table = [[INFINITE] * len(levels) for _ in model.states]
        for number, (state, level) in enumerate(low):
            self.table[state][level - 1] = number
        for first, state in enumerate(high, len(low)):
            self.table[state][high_from - 1 :] = range(first, len(self.places), len(high))
        # The table again, for every level that a row can look at. Its last entry serves EXIT.
        self._lowest, above = 1 - model.drop, range(height + period, height + period + model.drop + model.rise)
        columns = [column(level, height, period) for level in above]
        self._extended = [[EXIT] * model.drop + row + [row[place] for place in columns] for row in self.table]
        self._extended.append([EXIT] * len(self._extended[0]))
        self._has_infinite = len(self.places) < len(model.states) * len(levels)
        self.rows: list[Row] = []
        self.rule_of: list[int] = []
        self.level_of: list[int] = []
        # The rows that stand for all higher levels: nothing in them lies below the height.
        self.wrapping: list[int] = []
        for index in range(len(model.rules)):
            checkpoint()
            self._add_rows(index)
        del self._extended

    def unknown(self, state: int, level: int) -> int:
        return self.table[state][column(level, self.height, self.period)] if level > 0 else EXIT

    def at_top(self, state: int, level: int) -> int:
        """The unknown of the last period whose level has the same residue."""
        return self.unknown(state, self.height + (level - self.height) % self.period)

    def tabulated(self, values: Sequence[fmpq]) -> Entries:
        return [[None if number == INFINITE else values[number] for number in row] for row in self.table]

    def strategy(self, choice: Sequence[int]) -> list[list[int]]:
        """A rule for each entry. Where there is no unknown any will do, so the action below is kept if it can be."""
        if not self._has_infinite:
            return [[choice[number] for number in numbers] for numbers in self.table]
        model, rows = self.model, list[list[int]]()
        for state, numbers in enumerate(self.table):
            rule = next((choice[number] for number in numbers if number != INFINITE), model.rules_of[state][0])
            rows.append([])
            for level, number in enumerate(numbers, 1):
                if number != INFINITE:
                    rule = choice[number]
                elif not model.rules[rule].enabled(level):
                    name = model.rules[rule].name
                    rule = min(model.enabled(state, level), key=lambda other: model.rules[other].name != name)
                rows[-1].append(rule)
        return rows

    def rows_playing(self, choice: list[int]) -> list[int]:
        return [i for i, (row, rule) in enumerate(zip(self.rows, self.rule_of)) if choice[row.state] == rule]

    def is_in_table(self, index: int) -> bool:
        """Whether the row belongs to its unknown's own level. At the top, such a row drops into the table."""
        return self.level_of[index] < self.height + self.period

    def first_rows(self, choice: list[int]) -> list[int]:
        """One row for each unknown, from which a search can start."""
        return list(filter(self.is_in_table, self.rows_playing(choice)))

    def at_own_levels(self, indices: Sequence[int]) -> list[int]:
        """The positions of those of these rows that are in the table."""
        return [place for place, index in enumerate(indices) if self.is_in_table(index)]

    def least_solution(self, indices: Sequence[int], numbers: Numbers) -> Solved:
        """With ≥ in place of ≤ in these rows."""
        return numbers.least(len(self.places), list(map(self.rows.__getitem__, indices)), self.at_own_levels(indices))

    def _add_rows(self, index: int) -> None:
        rule, slack = self.model.rules[index], self.baseline.slacks[index]
        drop = -min(0, *rule.changes)
        # Higher levels repeat the last period of these rows, with the same or a larger constant.
        stop = self.height + self.period + drop if rule.high is None else rule.high + 1
        levels: Sequence[int] = range(rule.low, stop)
        constants = [slack[0]] * len(levels) if slack.degree() < 1 else list(map(slack, levels))
        for position, level in enumerate(levels[: max(0, drop + 1 - rule.low)]):
            for p, d, r in rule.outcomes():
                if level + d <= 0:  # f is 0 where the run ends, so w is -h there
                    constants[position] -= p * self.baseline.value(r, level + d)
        first, last, table = rule.low - self._lowest, stop - self._lowest, self._extended
        owners = table[rule.state][first:last]
        columns = [table[r][first + d : last + d] for d, r in zip(rule.changes, rule.targets)]
        rows = list(rows_from(zip(owners, constants, repeat(rule.probabilities), zip(*columns))))
        if self._has_infinite and (INFINITE in owners or any(INFINITE in each for each in columns)):
            finite = [row.state != INFINITE and INFINITE not in row.targets for row in rows]
            rows, levels = list(compress(rows, finite)), list(compress(levels, finite))
        self.wrapping += range(len(self.rows) + bisect_left(levels, self.height + drop), len(self.rows) + len(rows))
        self.rows += rows
        self.rule_of += [index] * len(rows)
        self.level_of += levels


class CostFold(Fold):
    """Over the configurations whose cost is finite. The baseline is h, unless the steps are counted."""

    def __init__(self, problem: Problem, height: int, period: int, baseline: Baseline | None = None) -> None:
        self.problem = problem
        model, asymptote, finiteness, _ = problem
        states, low_levels = range(len(model.states)), range(1, finiteness.height)
        low = [(q, level) for level in low_levels for q in states if finiteness.is_finite(q, level)]
        finite = Finite(low, finiteness.height, list(asymptote.finite))
        super().__init__(model, height, period, baseline or Baseline(asymptote.at, asymptote.slacks), finite)

    def must_fall(self, indices: Sequence[int]) -> Sequence[int]:
        """Those of a strategy's rows whose cycles must all lower the counter."""
        return indices


def lowest_shape(problem: Problem) -> Shape:
    """From its height on, neither the asymptote nor any slack falls, so that one period stands for all above."""
    model, asymptote, finiteness, _ = problem
    rising, level = [], 1
    if len(asymptote.coefficients) > 2:
        rising = [asymptote.slacks[index] for index in asymptote.safe]
        if not asymptote.signed:
            rising += [asymptote.sign * asymptote.of_state(state) for state in asymptote.finite]
    for polynomial in rising:
        level = first_rising_level(polynomial, level)
    return Shape(max(finiteness.height + model.drop, level), asymptote.period)
