"""Which actions are ruled out, and which are proved best, at all levels (Theorem 25).

The regret of playing a rival in place of the strategy's action is a weighted sum of values. Each lies between two
checked functions, so the regret lies between two sums of these. Their signs decide: the certificate claims nothing.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from ..core.bounds import Bounds
from ..core.claim import Claim
from ..core.model import Action, Model
from ..core.reading import fields
from ..errors import Malformed
from ..proofs import VaryingBounds
from ..wording import Statement, quoted, range_text
from .average import AverageBounds
from .polynomials import total
from .probability import ProbabilityBounds, has_the_same_zeros
from .relative import ProvedEnd, ValueBound, check_relative
from .signs import Ladder, LevelRun, Sign, Sum, Summand, side_by_side
from .varying import at_level


class Standing(NamedTuple):
    """What is known at one configuration."""

    kept: tuple[str, ...]  # the names of the actions that are not ruled out
    are_best: bool = False  # whether each of them is proved to be best
    has_value: bool = True  # false where the value is infinite, or where the proof shows that no run gets
    keeps_played: bool = True  # whether the strategy's action is among them


class Standings(NamedTuple):
    stretches: list[list[LevelRun[Standing]]]  # by state
    attains: bool  # whether the strategy is optimal if all its actions are best
    are_compared: bool = True  # false for an average without bounds on its relative costs

    @property
    def is_optimal(self) -> bool:
        choices = [stretch.fact for own in self.stretches for stretch in own if stretch.fact.has_value]
        return self.attains and all(choice.are_best and choice.keeps_played for choice in choices)

    def statements(self, model: Model) -> list[Statement]:
        found = [
            Statement("best", [f"not ruled out at {model.name(model.unfolded(state, 1)[0])}: {listed}"])
            for state, own in enumerate(self.stretches)
            if any(len(model.enabled(state, action.low)) > 1 for action in model.actions_of[state])
            if (listed := "; ".join(_worded(model, state, each) for each in own if each.fact.has_value))
        ]
        if found:
            sense = "in the optimality equation" if model.average else "than another, even if it is played just once"
            found.append(Statement("best", [f"an action that is ruled out is worse {sense}"]))
        if found and self.is_optimal:
            proved = "wherever actions are listed, each of them is best, and the certificate's strategy is optimal"
            found.append(Statement("best", [proved]))
        return found


def _worded(model: Model, state: int, stretch: LevelRun[Standing]) -> str:
    ends = [level and model.unfolded(state, level)[1] for level in (stretch.first, stretch.last)]
    counters = range_text(*(ends if model.unfolded(state, 1)[0] == state else reversed(ends)))
    step = f" in steps of {stretch.step}" if stretch.step > 1 else ""
    return f"{' '.join(f'[{quoted(label)}]' for label in stretch.fact.kept)} for {counters}{step}"


def check_best(value: Any, model: Model, claim: Claim, bounds: Bounds) -> Standings:
    (relative,) = fields(value, "best", "relative")
    ends, rates = (ValueBound.of(bounds.lower), ValueBound.of(bounds.upper)), (Fraction(0), Fraction(0))
    if relative is not None:
        if not model.average:
            raise Malformed("best.relative: only a long-run average has relative costs")
        below, above = _sides(model, bounds)
        ends = check_relative(relative, model, claim, below, above)
        rates = below.bounds.rates[0], above.bounds.rates[1]
    are_compared = relative is not None or not model.average
    judge = _Judge(model, bounds, ends, rates, are_compared)
    attains = are_compared and _attains(model, bounds)
    return Standings(list(map(judge.stretches, range(len(model.states)))), attains, are_compared)


def _attains(model: Model, bounds: Bounds) -> bool:
    """A strategy can keep the greatest value in each step, and still put off taking it for ever."""
    if model.average or not model.objective.greatest:
        return True
    if isinstance(bounds, ProbabilityBounds):
        return has_the_same_zeros(model, bounds)
    return model.objective.question == "cost" and (model.objective.signed or not isinstance(bounds, VaryingBounds))


def _sides(model: Model, bounds: Bounds) -> Iterator[ProvedEnd]:
    for own_model, own in bounds.sides() if isinstance(bounds, VaryingBounds) else [(model, bounds)] * 2:
        assert isinstance(own, AverageBounds)
        yield ProvedEnd(own_model, own)


class _Judge:
    def __init__(
        self,
        model: Model,
        bounds: Bounds,
        ends: tuple[ValueBound, ValueBound],
        rates: tuple[Fraction, Fraction],
        compares: bool,
    ) -> None:
        self.model, self.bounds, self.ends, self.rates, self.compares = model, bounds, ends, rates, compares
        self.of_all, self.of_own = reversed(ends) if model.objective.greatest else ends
        self.cut = bounds.cut if isinstance(bounds, VaryingBounds) else 0
        self.ladder = Ladder.of(model, (f for end in ends for _, f in end.parts), max(self.cut, bounds.shape.height))
        self._regret = cache(self._regret_of)

    def stretches(self, state: int) -> list[LevelRun[Standing]]:
        return self.ladder.stretches(lambda level, period: self._choices(state, level, period))

    def _choices(self, state: int, level: int, period: int) -> Iterator[tuple[int, Standing]]:
        enabled = self.model.enabled(state, level)
        played = self.bounds.strategy[state][self.bounds.shape.column(level)]
        for_all, for_own = self.of_all.is_finite(state, level), self.of_own.is_finite(state, level)
        if not (self.compares and for_all and for_own):
            has_value = for_all or (for_own and not self.model.average)
            yield 0, Standing(tuple(action.label for action in enabled), has_value=has_value)
        else:
            rivals = [action for action in enabled if action is not played]
            both_ends = [signs for rival in rivals for signs in self._signs(rival, played, level, period)]
            for s, signs in side_by_side(both_ends):
                yield s, _choice(enabled, played, dict(zip(rivals, zip(signs[::2], signs[1::2]))))

    def _signs(self, rival: Action, played: Action, level: int, period: int) -> list[list[tuple[int, Sign]]]:
        """Of the least and of the most that is lost by playing the rival once."""
        if rival.varying or played.varying:
            if level >= self.cut:
                return [[(0, None)]] * 2
            rival, played = at_level(self.model, rival, level), at_level(self.model, played, level)
        if not all(self.of_all.is_finite(r, level + d) for _, d, r in rival.outcomes):
            return [[(0, 1)]] * 2
        least, most = self._regret(rival, played)
        signs = least.signs(level, period)
        return [signs, signs if signs == [(0, 1)] else most.signs(level, period)]

    def _regret_of(self, rival: Action, played: Action) -> list[Sum]:
        """An outcome that both actions have counts only with the difference of its probabilities."""
        worse, better = (played, rival) if self.model.objective.greatest else (rival, played)
        weights = defaultdict[tuple[int, int], Fraction](Fraction)
        for sign, action in (1, worse), (-1, better):
            for p, d, r in action.outcomes:
                weights[r, d] += sign * p
        cost = total([self.bounds.lower.paid(worse), [-c for c in self.bounds.lower.paid(better)]])
        charges = sorted((better.time - worse.time) * rate for rate in self.rates)

        def bound(charge: Fraction, if_positive: ValueBound, if_negative: ValueBound) -> Sum:
            constant, terms = charge, list[Summand]()
            for (state, change), weight in weights.items():
                end = if_positive if weight > 0 else if_negative
                constant += weight * end.constant
                terms += end.terms(weight, state, change)
            return Sum(total([cost, [constant]]), terms)

        lower, upper = self.ends
        return [bound(charges[0], lower, upper), bound(charges[1], upper, lower)]


def _choice(enabled: list[Action], played: Action, regrets: dict[Action, tuple[Sign, Sign]]) -> Standing:
    """`regrets` has the signs of the least and the most that each rival loses against the action played."""
    regrets = regrets | {played: (0, 0)}
    is_beaten = any(most == -1 for _, most in regrets.values())
    kept = [action for action in enabled if regrets[action][0] not in ((0, 1) if is_beaten else (1,))]
    are_best = len(kept) == 1 or all(regrets[action] == (0, 0) for action in kept)
    return Standing(tuple(action.label for action in kept), are_best, keeps_played=not is_beaten)
