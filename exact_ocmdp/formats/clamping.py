"""A model whose run goes on for ever, cut off at some height, as a finite MDP in which each step takes the time 1."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.rationals import ZERO, to_fraction
from ..model.actions import Role, Rule
from ..model.explicit import Asked, ExplicitMdp, ListedAction
from ..model.model import Model
from ..model.unrolling import unrolled

_Place = tuple[int, int]  # a state and a level


class _Timed(NamedTuple):
    cost: Fraction
    time: Fraction
    targets: dict[_Place, Fraction]


def clamped(model: Model, start: _Place, height: int, period: int, asked: Asked) -> ExplicitMdp:
    """A step that would pass the height lands whole periods lower. Only what a run can reach is listed."""
    cut = _Cut(unrolled(model, height), height, period, -1 if asked.maximize else 1)
    numbers, timed = {start: 0}, []
    for place in (order := [start]):
        checkpoint()
        timed.append(list(cut.steps(place)))
        for target in (target for step in timed[-1] for target in step.targets if target not in numbers):
            numbers[target] = len(order)
            order.append(target)
    shortest = min(step.time for own in timed for step in own)

    def in_one_step(state: int, step: _Timed) -> ListedAction:
        """A slow step is mostly spent waiting where it began, at its cost per unit of time."""
        share = shortest / step.time
        odds = {numbers[target]: share * p for target, p in step.targets.items()}
        if share < 1:
            odds[state] = odds.get(state, 0) + 1 - share
        return ListedAction(step.cost / step.time, odds)

    moves = [[in_one_step(state, step) for step in own] for state, own in enumerate(timed)]
    return ExplicitMdp(moves, frozenset(), 0, asked, [str(model.place(*place)) for place in order])


class _Cut(NamedTuple):
    model: Model
    height: int
    period: int
    sign: int

    def steps(self, place: _Place) -> Iterator[_Timed]:
        """Each is the best way to some configuration in no time, and then an action there that takes time."""
        found = False
        for (state, level), paid in self._at_once(place).items():
            for rule in (rule for rule in self._rules(state, level) if rule.time):
                found, cost = True, paid + to_fraction(rule.cost(level))
                yield _Timed(cost, to_fraction(rule.time), self._targets(rule, level))
        if not found:
            raise self._too_low(place)

    def _at_once(self, place: _Place) -> dict[_Place, Fraction]:
        paid, pending = {place: Fraction(0)}, [(place, 0)]
        for (state, level), length in pending:
            for rule in (rule for rule in self._rules(state, level) if not rule.time):
                if len(targets := self._targets(rule, level)) > 1:
                    raise InputError(
                        f"{self.model.title(rule)} takes no time and has several outcomes, which a finite MDP with "
                        "steps of one length cannot say; give it a time"
                    )
                (target,), cost = targets, paid[state, level] + to_fraction(rule.cost(level))
                if target not in paid or self.sign * cost < self.sign * paid[target]:
                    if length > len(paid):  # the cut has closed a cycle that gains
                        raise self._too_low(target)
                    paid[target] = cost
                    pending.append((target, length + 1))
        return paid

    def _rules(self, state: int, level: int) -> list[Rule]:
        return [rule for index in self.model.enabled(state, level) if not (rule := self.model.rules[index]).is_filler]

    def _targets(self, rule: Rule, level: int) -> dict[_Place, Fraction]:
        """A draw is finished within the step. One that would go on above the height ends there."""
        targets, pending = dict[_Place, Fraction](), [(rule, level, Fraction(1))]
        for rule, level, chance in pending:
            checkpoint()
            goes_on = rule.state if rule.role is Role.DRAW else None
            outcomes = [(p, d, r) for p, d, r in rule.outcomes() if r != goes_on or level + d <= self.height]
            chance /= to_fraction(sum((p for p, _, _ in outcomes), ZERO))
            for p, change, target in outcomes:
                landing = min(level + change, self.height - (self.height - level - change) % self.period)
                if target == EXIT or landing < 1:
                    raise self._too_low((rule.state, level))
                draws = [each for each in self._rules(target, landing) if each.role is Role.DRAW]
                pending += ((each, landing, chance * to_fraction(p)) for each in draws)
                if not draws:
                    targets[target, landing] = targets.get((target, landing), 0) + chance * to_fraction(p)
        return targets

    def _too_low(self, place: _Place) -> InputError:
        return InputError(f"cut off at this height, the run cannot go on from {self.model.place(*place)}; try another")
