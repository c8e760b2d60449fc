"""Seeded runs under a result's strategy. A sanity check for people: nothing here is certified."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import accumulate
from types import MappingProxyType
from typing import NamedTuple

from flint import fmpq

from ..base.display import Displayable
from ..base.errors import InputError, LimitReached
from ..base.given import Number
from ..base.graphs import EXIT
from ..base.rationals import ONE, ZERO, to_fmpq, to_fraction, with_unlimited_repr
from ..certificate.result import Result
from ..model.abilities import require
from ..model.asking import is_continuous, quantile_levels, require_its_speeds
from ..model.kinds import AVERAGE, COST, NEVER_ENDING, PROBABILITIES
from ..model.model import Model
from .evaluation import Evaluation
from .runs import Dice, Position, Run

_Z_95 = Fraction(196, 100)
_WARM_UP = 5  # one step in so many, at the head of a run, is left out of an average
_STEPS_DRAWN = 300  # of a run that never ends


@with_unlimited_repr
class _Estimate(NamedTuple):
    runs: int
    capped: int  # runs stopped at the cap; their cost so far counts, so the mean is then too low
    mean: Fraction
    half_width: Fraction  # of the 95% confidence interval, by the normal approximation


class Simulation(_Estimate, Displayable):
    """A tuple of four, which also has what else was asked for."""

    subject: Result | Evaluation
    result: Result  # the subject, or its certified part
    seed: int
    max_steps: int
    variance: Fraction | None = None  # of the samples
    # Of the time until the end, or of the counter in the long run. One is None if too few runs have ended.
    quantiles: Mapping[str, Fraction | None] = MappingProxyType({})
    paths: tuple[list[tuple[Fraction, int]], ...] = ()  # each a list of times, with the counter from then on
    clock = "steps"  # or "time"


class _Sampling(NamedTuple):
    """How one kind of question is estimated."""

    runs: int
    steps: int
    sample: Callable[[Result, Run], fmpq]
    out_of_reach: str  # what no run can do if it starts too high


def simulate(
    result: Result | Evaluation,
    runs: int | None = None,
    seed: int = 0,
    max_steps: int | None = None,
    *,
    quantiles: Iterable[Number] = (),
    paths: int = 0,
) -> Simulation:
    """By default 2,000 runs of at most 10,000 steps, or 2,000 for a probability. An average gets 40 runs of 25,000.

    The first so many `paths` are kept, for `plot`.

    >>> from exact_ocmdp import load, solve
    >>> simulate(solve(load("finite_only_when_low"), "a(1)"), runs=10)
    Simulation(runs=10, capped=0, mean=Fraction(1, 1), half_width=Fraction(0, 1))
    """
    subject, where, levels = result, result.start, quantile_levels(quantiles)
    if isinstance(result, Result) and result.is_unmet:
        raise InputError("no strategy meets the constraints, so there is none to play")
    strategy = (isinstance(result, Result) and result.schedule) or result.strategy
    result, model = result if isinstance(result, Result) else result.checked, strategy.model
    require(model, "simulate")
    if levels or paths:
        _require_a_course(model, bool(levels), bool(paths))
    sampling, dice = _SAMPLINGS[result.kind.name], Dice(strategy, seed, bool(levels or paths or model.asked.variance))
    runs = sampling.runs if runs is None else runs
    max_steps = _usual_steps(result) if max_steps is None else max_steps
    if runs < 2 or max_steps < 1:
        raise InputError("a simulation takes at least 2 runs of at least 1 step")
    start = (*model.locate(where), 0)
    may_end = model.asked.deadline or (result.kind.depends_on_start and model.has_stop)
    if start[1] > max_steps * model.drop and not may_end:
        raise LimitReached(
            f"no run from this start can {sampling.out_of_reach} within the cap of {max_steps:,} steps; "
            "raise --max-steps"
        )
    samples, capped, kept, weights = list[fmpq](), 0, [], defaultdict[fmpq | None, fmpq](fmpq)
    for number in range(runs):
        run = _counted_run(dice, start, max_steps)
        samples.append(sampling.sample(result, run))
        capped += run.is_cut and not model.kind.counts_time
        kept += [_path(model, run)] if number < paths else []
        for value, weight in _weighted(model, run) if levels else ():
            weights[value] += weight
    mean = sum(samples, ZERO) / runs
    variance = sum(((sample - mean) ** 2 for sample in samples), ZERO) / (runs - 1)
    deviation = Fraction(int((variance / runs * 10**24).floor().isqrt()), 10**12)
    found = Simulation(runs, capped, to_fraction(mean), _Z_95 * deviation)
    found.subject, found.result, found.seed, found.max_steps = subject, result, seed, max_steps
    found.variance = to_fraction(variance) if model.asked.variance else None
    found.quantiles = {name: _quantile(weights, to_fmpq(level)) for name, level in levels.items()}
    found.paths, found.clock = tuple(kept), "time" if is_continuous(model) else "steps"
    return found


def _usual_steps(result: Result) -> int:
    deadline = result.verified.deadline
    return max(_SAMPLINGS[result.kind.name].steps, 10 * deadline.steps if deadline else 0)


def _require_a_course(model: Model, has_quantiles: bool, has_paths: bool) -> None:
    require_its_speeds(model)
    if model.kind.discount:
        raise InputError("a discount is simulated as a chance to stop, so its runs give no quantiles and no paths")
    if not model.has_counter and (has_paths or (has_quantiles and model.kind.counts_time)):
        raise InputError("the model has no counter to follow; name one with --counter")


def _counted_run(dice: Dice, start: Position, steps: int) -> Run:
    if not dice.model.kind.counts_time:
        return dice.run(start, steps)
    warm_up = steps // _WARM_UP  # the first steps show the start, and not the long run
    return dice.run(dice.run(start, warm_up).end, steps - warm_up)


def _path(model: Model, run: Run) -> list[tuple[Fraction, int]]:
    state, level, _ = run.end
    steps = [*run.path, (run.clock, *(run.path[-1][1:] if state == EXIT and run.path else (max(0, state), level)))]
    drawn = steps[:_STEPS_DRAWN] if run.is_cut else steps
    return [(to_fraction(time), model.place(*spot).counter) for time, *spot in drawn]


def _weighted(model: Model, run: Run) -> Iterable[tuple[fmpq | None, fmpq]]:
    if model.kind.counts_time:
        return ((fmpq(model.levels.value(state, level)), time) for state, level, time in run.times())
    return [(None if run.end[1] > 0 else run.clock, ONE)]


def _quantile(weights: Mapping[fmpq | None, fmpq], level: fmpq) -> Fraction | None:
    values, needed = sorted(value for value in weights if value is not None), level * sum(weights.values(), ZERO)
    totals = accumulate(map(weights.__getitem__, values))
    return next((to_fraction(value) for value, total in zip(values, totals) if total >= needed), None)


def _total_cost(result: Result, run: Run) -> fmpq:
    if (deadline := result.model.asked.deadline) and deadline.at_the_end:
        return run.last.cost(run.end[1]) / run.last.time if run.last else ZERO
    return run.cost


def _cost_per_time(result: Result, run: Run) -> fmpq:
    if not (time := sum((time for _, _, time in run.times()), ZERO)):
        raise InputError("a run took no time at all; raise --max-steps")
    return run.cost / time


def _has_ended_as_asked(result: Result, run: Run) -> fmpq:
    asked, (state, level, _) = result.kind.ending, run.end
    assert asked is not None
    is_asked_for = asked.at_stop if state == EXIT else asked.at_zero
    return ONE if level <= 0 and is_asked_for else ZERO


def _has_not_ended(result: Result, run: Run) -> fmpq:
    return ONE if run.end[1] > 0 else ZERO


_SAMPLINGS = {
    NEVER_ENDING.name: _Sampling(2000, 2000, _has_not_ended, "end"),
    **{kind.name: _Sampling(2000, 2000, _has_ended_as_asked, "end") for kind in PROBABILITIES},
    COST.name: _Sampling(2000, 10_000, _total_cost, "end"),
    AVERAGE.name: _Sampling(40, 25_000, _cost_per_time, "come down"),
}
