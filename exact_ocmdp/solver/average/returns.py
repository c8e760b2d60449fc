"""The cost of one return to a home configuration, as a question that the fold answers.

With the costs cost - rate·time, the least cost φ(rate) of a return is concave and falls, and its root is
the least average. A bound on φ with the right sign is already one end of the certificate: with 0 put in
at home, it satisfies the inequalities of an average. For the greatest average all costs are negated.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from ...base.graphs import EXIT, end_components
from ...base.rationals import ZERO
from ...model.actions import Rule, stopping
from ...model.model import Model
from ...model.strategy import column
from ..asymptote import asymptotic_part
from ..bound_tables import Entries
from ..finiteness import Trapped, finiteness
from ..fold.bracket import Bracket
from ..problem import Problem
from ..unfolding import Place
from .refusals import apart, refuse_unstable
from .region import Region


class End(NamedTuple):
    """A rate with its function h + table, which is None outside the region, and a strategy."""

    rate: fmpq
    height: int
    period: int
    h: list[list[fmpq]]
    table: Entries
    strategy: list[list[int]]

    def rule(self, state: int, level: int) -> int:
        return self.strategy[state][column(level, self.height, self.period)]

    def negated(self) -> "End":
        table = [[None if entry is None else -entry for entry in row] for row in self.table]
        return self._replace(rate=-self.rate, h=[[-c for c in power] for power in self.h], table=table)


class Returns:
    def __init__(self, region: Region, home: Place, sign: int, max_size: int) -> None:
        self.region, self.model, self.home, self.sign = region, region.model, home, sign
        self.height, self.period = region.shape()
        self.origins, self.rules = zip(*self._pieces())
        rules = self.model.rules
        constant = (index for index in self.model.tail_rules if rules[index].cost.degree() < 1)
        # At the right rate such cycles are free, and a strategy could idle in them. For the greatest, all fall.
        self.may_idle = sign > 0 and self.model.has_choices and bool(end_components(rules, constant))

        model = self._priced(ZERO)
        asymptote = asymptotic_part(model, 1, signed=True)
        if len(asymptote.finite) < len(model.states):
            refuse_unstable(region, 1)
        try:
            self.free = Problem(model, asymptote, finiteness(model, asymptote, max_size))
        except Trapped as trap:
            raise apart(self.model, trap.place, home) from None
        if lost := list(self.free.finiteness.ranks):
            raise apart(self.model, lost[0], home)

    def problem(self, rate: fmpq) -> Problem:
        """Raises `NoSolution` if, at this rate, ever longer queues make a return ever cheaper."""
        if not rate:
            return self.free
        model = self._priced(rate)
        return Problem(model, asymptotic_part(model, 1, signed=True), self.free.finiteness)

    def end(self, rate: fmpq, bracket: Bracket, values: list[fmpq]) -> End:
        """From one of the bracket's bounds."""
        fold, model = bracket.fold, self.model
        height, period = max(fold.height, self.height), math.lcm(fold.period, self.period)
        levels, table, strategy = range(1, height + period), Entries(), []
        for state in range(len(model.states)):
            numbers = [fold.unknown(state, j) if (state, j) in self.region else None for j in levels]
            table.append([None if number is None else values[number] for number in numbers])
            strategy.append(self._row(state, [None if n is None else self.origins[bracket.choice[n]] for n in numbers]))
        table[self.home[0]][self.home[1] - 1] = -fold.problem.asymptote.at(*self.home)
        return End(rate, height, period, fold.problem.asymptote.coefficients, table, strategy)

    def _row(self, state: int, played: list[int | None]) -> list[int]:
        """Outside the region any action will do, so that of the next level inside is kept if it can be."""
        model, row = self.model, []
        rule = next((index for index in reversed(played) if index is not None), model.rules_of[state][0])
        for level, index in reversed(list(enumerate(played, 1))):
            if index is not None:
                rule = index
            elif not model.rules[rule].enabled(level):
                enabled = model.enabled(state, level)
                rule = next((i for i in enabled if model.rules[i].name == model.rules[rule].name), enabled[0])
            row.append(rule)
        return row[::-1]

    def _priced(self, rate: fmpq) -> Model:
        rules = [
            rule if origin is None else rule._replace(cost=self.sign * rule.cost - rate * rule.time)
            for origin, rule in zip(self.origins, self.rules)
        ]
        model = Model._of_rules(list(self.model.states), rules, self.model.meaning)
        model.has_free_cycle = self.may_idle
        return model

    def _pieces(self) -> Iterator[tuple[int | None, Rule]]:
        """The rules within the region, each with its number in the model. An outcome that gets home ends the run."""
        model, high_states = self.model, self.region.high_states
        for state, own in enumerate(model.rules_of):
            inside = [(state, level) in self.region for level in range(1, self.height)] + [state in high_states]
            first = 1
            for is_inside, run in groupby(inside):
                stop = first + len(list(run))
                last = None if stop > self.height else stop - 1
                if not is_inside:
                    yield None, stopping(state, first, last)
                else:
                    for index in own:
                        yield from ((index, piece) for piece in self._cut_at_home(model.rules[index], first, last))
                first = stop

    def _cut_at_home(self, rule: Rule, first: int, last: int | None) -> Iterator[Rule]:
        home_state, home_level = self.home
        near_home = {home_level - d for _, d, r in rule.moves() if r == home_state}
        if rule.state == home_state:  # so that home has an entry of its own in every table
            near_home.add(home_level)
        for piece in cut(rule, first, last, near_home):
            yield self._ending_at_home(piece) if piece.low in near_home else piece

    def _ending_at_home(self, rule: Rule) -> Rule:
        steps = ((0, EXIT) if (r, rule.low + d) == self.home else (d, r) for _, d, r in rule.outcomes())
        changes, targets = zip(*steps)
        return rule._replace(changes=changes, targets=targets)


def cut(rule: Rule, first: int, last: int | None, alone: Iterable[int] = ()) -> Iterator[Rule]:
    """The rule from `first` to `last`, in pieces such that each level of `alone` has its own."""
    ends = [end for end in (last, rule.high) if end is not None]
    rule = rule._replace(low=max(first, rule.low), high=min(ends, default=None))
    for level in sorted(filter(rule.enabled, alone)):
        if level > rule.low:
            yield rule._replace(high=level - 1)
        yield rule._replace(low=level, high=level)
        rule = rule._replace(low=level + 1)
    if rule.enabled(rule.low):
        yield rule
