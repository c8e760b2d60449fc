"""Seeded runs under a result's strategy. A sanity check for people: nothing here is certified."""

import random
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq

from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT
from ..base.rationals import ONE, ZERO, common_denominator, to_fraction, with_unlimited_repr
from ..certificate.result import Result
from ..model.abilities import require
from ..model.kinds import AVERAGE, COST, NEVER_ENDING, PROBABILITIES
from ..model.strategy import Strategy
from .evaluation import Evaluation

_Z_95 = Fraction(196, 100)
_WARM_UP = 5  # one step in so many, at the head of a run, is left out of an average


@with_unlimited_repr
class Simulation(NamedTuple):
    runs: int
    capped: int  # runs stopped at the cap; their cost so far counts, so the mean is then too low
    mean: Fraction
    half_width: Fraction  # of the 95% confidence interval, by the normal approximation


_Position = tuple[int, int, int]  # the state, the level, and the level whose actions a switch has frozen, or 0


class Dice:
    def __init__(self, strategy: Strategy, seed: int) -> None:
        self.generator, self.strategy, self.rules = random.Random(seed), strategy, strategy.rules
        self._thresholds: dict[tuple[int, int], list[int]] = {}

    def outcome(self, index: int, level: int) -> tuple[int, int]:
        """The change and the target of one step by this rule."""
        rule = self.rules[index]
        if (thresholds := self._thresholds.get(key := (index, level if rule.variation else 0))) is None:
            odds = rule.at(level).probabilities
            scale = common_denominator(odds)
            thresholds = self._thresholds[key] = list(accumulate(int((p * scale).p) for p in odds))
        drawn = bisect_right(thresholds, self.generator.randrange(thresholds[-1]))
        return rule.changes[drawn], rule.targets[drawn]


class _Run(NamedTuple):
    cost: fmpq
    time: fmpq
    end: _Position


class _Sampling(NamedTuple):
    """How one kind of question is estimated."""

    runs: int
    steps: int
    sample: Callable[[Result, Dice, _Position, int], tuple[fmpq, bool]]  # with whether the cap cut it short
    out_of_reach: str  # what no run can do if it starts too high


def simulate(
    result: Result | Evaluation, runs: int | None = None, seed: int = 0, max_steps: int | None = None
) -> Simulation:
    """By default 2,000 runs of at most 10,000 steps, or 2,000 for a probability. An average gets 40 runs of 25,000.

    >>> from exact_ocmdp import load, solve
    >>> simulate(solve(load("finite_only_when_low"), "a(1)"), runs=10)
    Simulation(runs=10, capped=0, mean=Fraction(1, 1), half_width=Fraction(0, 1))
    """
    where = result.start
    dice, result = Dice(result.strategy, seed), result if isinstance(result, Result) else result.checked
    require(model := dice.strategy.model, "simulate")
    sampling = _SAMPLINGS[result.kind.name]
    runs = sampling.runs if runs is None else runs
    max_steps = sampling.steps if max_steps is None else max_steps
    if runs < 2 or max_steps < 1:
        raise InputError("a simulation takes at least 2 runs of at least 1 step")
    start = (*model.locate(where), 0)
    if start[1] > max_steps * model.drop and not (result.kind.depends_on_start and model.has_stop):
        raise LimitReached(
            f"no run from this start can {sampling.out_of_reach} within the cap of {max_steps:,} steps; "
            "raise --max-steps"
        )
    samples, cut_short = zip(*(sampling.sample(result, dice, start, max_steps) for _ in range(runs)))
    mean = sum(samples, ZERO) / runs
    variance = sum(((sample - mean) ** 2 for sample in samples), ZERO) / (runs * (runs - 1))
    deviation = Fraction(int((variance * 10**24).floor().isqrt()), 10**12)
    return Simulation(runs, sum(cut_short), to_fraction(mean), _Z_95 * deviation)


def usual_steps(result: Result) -> int:
    return _SAMPLINGS[result.kind.name].steps


def _total_cost(result: Result, dice: Dice, start: _Position, steps: int) -> tuple[fmpq, bool]:
    run = _run(dice, start, steps)
    return run.cost, run.end[1] > 0


def _cost_per_time(result: Result, dice: Dice, start: _Position, steps: int) -> tuple[fmpq, bool]:
    warm_up = steps // _WARM_UP  # the first steps show the start, and not the long run
    run = _run(dice, _run(dice, start, warm_up).end, steps - warm_up)
    if not run.time:
        raise InputError("a run took no time at all; raise --max-steps")
    return run.cost / run.time, False


def _has_ended_as_asked(result: Result, dice: Dice, start: _Position, steps: int) -> tuple[fmpq, bool]:
    asked, (state, level, _) = result.kind.ending, _run(dice, start, steps).end
    assert asked is not None
    is_asked_for = asked.at_stop if state == EXIT else asked.at_zero
    return ONE if level <= 0 and is_asked_for else ZERO, level > 0


def _has_not_ended(result: Result, dice: Dice, start: _Position, steps: int) -> tuple[fmpq, bool]:
    is_running = _run(dice, start, steps).end[1] > 0
    return ONE if is_running else ZERO, is_running


_SAMPLINGS = {
    NEVER_ENDING.name: _Sampling(2000, 2000, _has_not_ended, "end"),
    **{kind.name: _Sampling(2000, 2000, _has_ended_as_asked, "end") for kind in PROBABILITIES},
    COST.name: _Sampling(2000, 10_000, _total_cost, "end"),
    AVERAGE.name: _Sampling(40, 25_000, _cost_per_time, "come down"),
}


def _run(dice: Dice, start: _Position, steps: int) -> _Run:
    strategy, (state, level, frozen), played = dice.strategy, start, Counter[tuple[int, int]]()
    for _ in range(steps):
        if level <= 0:
            break
        if strategy.switch_level and level >= strategy.switch_level:
            frozen = strategy.switch_level
        index = strategy.rule(state, frozen or level)
        played[index, level] += 1
        change, state = dice.outcome(index, level)
        level = 0 if state == EXIT or state == strategy.model.missed else level + change
    cost = time = ZERO
    for (index, at), count in played.items():
        rule = dice.rules[index].at(at)
        cost, time = cost + count * rule.cost(at), time + count * rule.time
    return _Run(cost, time, (state, level, frozen))
