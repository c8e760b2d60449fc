"""A bound on the expected number of steps, for models with free cycles.

There a finite cost no longer shows that a run ends: it could idle at cost 0. The witness is a second
upper bound, for the cost 1, over the same rows. It has one slope for all states, steep enough for the
slowest descent among those rows. That takes a small program for each of their end components, and
then one more of the fold's size.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from ...base.rationals import ONE
from ...lp.mean_payoff import gains_of
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution
from ..cost_tables import Steps
from .system import Baseline, CostFold


def surely_ends(fold: CostFold, choice: list[int]) -> bool:
    """Whether the steps can be bounded. Only the least cost, with free cycles, can tempt a strategy to idle."""
    if fold.problem.asymptote.sign < 0 or not fold.problem.counts_steps:
        return True
    return bool(_slowest_descent(fold, fold.must_fall(fold.rows_playing(choice))) > 0)


def bound_on_steps(fold: CostFold, choice: list[int], numbers: Numbers) -> Steps:
    """Of the strategy or, for the greatest cost, of all strategies."""
    model, asymptote, *_ = fold.problem
    indices = fold.rows_playing(choice) if asymptote.sign > 0 else range(len(fold.rows))
    descent = _slowest_descent(fold, indices)
    if descent <= 0:
        raise NoSolution
    slope = fmpq((2 / descent).ceil())  # twice what is needed, which leaves room for rounding
    slacks = [fmpq_poly([1 + slope * rule.drift, -slope * rule.stop]) for rule in model.rules]
    counting = CostFold(fold.problem, fold.height, fold.period, Baseline(lambda _, level: slope * level, slacks))
    return Steps(slope, fold.tabulated(counting.least_solution(indices, numbers).values))


def _slowest_descent(fold: CostFold, indices: Sequence[int]) -> fmpq:
    """The least mean fall per step of a run that keeps to these rows for ever."""
    rules = fold.problem.model.rules
    gains = gains_of(fold.rows, indices, lambda index: -rules[fold.rule_of[index]].drift)
    return min([ONE, *(optimum.primal[-1] for _, optimum in gains)])
