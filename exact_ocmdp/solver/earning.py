"""Why a total with negative costs has no value that the method can bound."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.errors import InputError
from ..base.graphs import end_components
from ..base.rationals import ZERO
from ..lp.mean_payoff import gains_of
from ..lp.rows import Row
from ..model.model import Model
from ..model.question import Question


class CanLast(InputError):
    """Some strategy may keep a run going for an infinite expected time, and that cannot be left aside."""


class EarnsWithoutBound(InputError):
    """A run can go round a cycle that gains for as long as it likes, and still end."""

    action = ""  # the name of an action on that cycle, with its place in the file
    reach: float = math.inf  # as in `GainingCycle`


class GainingCycle(NamedTuple):
    reach: int  # a run on this cycle is too seldom above this level for those steps to cancel the gain
    row: int  # the row of the cycle that gains most


def can_last(model: Model, question: Question, where: object) -> CanLast:
    lasting = f"from {where} a run can go on for an infinite expected time"
    gaining = (i for i, rule in enumerate(model.rules) if rule.high is None and gains_ever_more(model, i, question))
    if model.has_choices and (index := next(gaining, None)) is not None:
        return CanLast(
            f"{_named(model, index)} gains ever more as the counter grows, and {lasting}. Such a total is answered "
            "only where every strategy ends the run, as it does with a discount and no cycle of time 0"
        )
    return CanLast(f"{lasting}, so its {model.asked.noun}s of both signs have no total")


def gains_ever_more(model: Model, index: int, question: Question) -> bool:
    cost = model.rules[index].cost
    return bool(cost.degree() > 0 and question.sign * cost.leading_coefficient() < 0)


def earning_at_high_levels(model: Model, question: Question) -> EarnsWithoutBound:
    """It names an action that gains: one that can be repeated, if there is one."""
    repeated = [index for component in end_components(model.rules, model.tail_rules) for index in component.moves]
    candidates = [*repeated, *model.tail_rules]
    index = next((i for i in candidates if question.sign * model.rules[i].cost.leading_coefficient() < 0), repeated[0])
    return earning(model, question, index, "at high counter values")


def earning(model: Model, question: Question, index: int, where: str, reach: float = math.inf) -> EarnsWithoutBound:
    value = f"greatest {model.asked.noun} is infinite" if question.maximize else "least cost is minus infinity"
    action = _named(model, index)
    refusal = EarnsWithoutBound(
        f"{action} lies on a cycle that gains, {where}. A run can go round it as often as it likes before it ends, "
        f"so from there the {value}. Give the cycle a cost, or ask for a discount or a long-run average"
    )
    refusal.action, refusal.reach = action, reach
    return refusal


def gaining_cycles(rows: Sequence[Row], costs: Sequence[fmpq], levels: Sequence[int]) -> Iterator[GainingCycle]:
    """The cheapest cycle of each end component, if its mean is negative. `costs` and `levels` are by row."""
    for own, optimum in gains_of(rows, range(len(rows)), lambda index: rows[index].constant):
        if (gain := -optimum.primal[-1]) <= 0:
            continue
        shares = {index: share for index, share in zip(own, optimum.dual) if share}
        largest_cost = max(abs(rows[index].constant) for index in own)
        negligible = gain / (tuning.REAL_CYCLE * largest_cost)
        best_row = min(shares, key=lambda index: shares[index] * costs[index])
        yield GainingCycle(_reach(shares, levels, negligible), best_row)


def _reach(shares: Mapping[int, fmpq], levels: Sequence[int], negligible: fmpq) -> int:
    """The lowest level above which the cycle takes only a negligible share of its steps."""
    from_here_up = ZERO
    for index in sorted(shares, key=levels.__getitem__, reverse=True):
        from_here_up += shares[index]
        if from_here_up > negligible:
            break
    return levels[index]


def _named(model: Model, index: int) -> str:
    return f"{model.written_at(index)}{model.title(model.rules[index])}"
