"""Ends that need no further search, for when a limit stops it before it has found both.

At any rate, a trial's functions satisfy the inequalities of an average everywhere but at home. There they
miss by the cost of one return. Moving the rate far enough makes up for that, and does no harm elsewhere.
"""

from collections.abc import Iterator

from flint import fmpq

from ...base.rationals import ZERO
from ...model.model import Model
from .returns import End
from .search import Trial


def rough_lower_ends(trial: Trial) -> Iterator[End]:
    model, end = trial.returns.model, trial.end(upper=False)
    if shortest := min(model.rules[index].time for index in model.enabled(*trial.returns.home)):
        yield end._replace(rate=end.rate + min(ZERO, trial.reading.low) / shortest)
    if trial.returns.sign > 0:  # no cost is negative
        yield flat(end, ZERO)


def rough_upper_ends(trial: Trial) -> Iterator[End]:
    model, end = trial.returns.model, trial.end(upper=True)
    if time_at_home := model.rules[end.rule(*trial.returns.home)].time:
        yield end._replace(rate=end.rate + max(ZERO, trial.reading.high) / time_at_home)
    if (dearest := _dearest_rate(model, end, trial.returns.sign)) is not None:
        yield flat(end, dearest)


def flat(end: End, rate: fmpq) -> End:
    """The function 0, wherever that of `end` is defined. It proves a rate that bounds each single step."""
    table = [[None if entry is None else ZERO for entry in row] for row in end.table]
    return end._replace(rate=rate, h=[[ZERO] * len(table)] * 2, table=table)


def _dearest_rate(model: Model, end: End, sign: int) -> fmpq | None:
    """The most that a step of the strategy costs per unit of time, if that is bounded."""
    played = [model.rules[index] for index in {index for row in end.strategy for index in row}]
    if any(rule.cost.degree() > 0 or not rule.time for rule in played):
        return None
    return max(sign * rule.cost[0] / rule.time for rule in played)
