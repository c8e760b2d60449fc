"""Why a total with negative costs has no value that the method can bound."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.errors import InputError
from ..base.graphs import end_components
from ..lp.mean_payoff import gains_of
from ..lp.rows import Row
from ..model.model import Model
from ..model.question import Question


class CanLast(InputError):
    """Some strategy may keep a run going for an infinite expected time, and that cannot be left aside."""


class EarnsWithoutBound(InputError):
    """A run can go round a cycle that gains for as long as it likes, and still end."""

    action = ""  # of that cycle, with its place in the file
    reach: float = math.inf  # the cycle gains whatever happens above this level


class GainingCycle(NamedTuple):
    reach: int  # the levels above it are visited too seldom to matter
    row: int  # the one that gains most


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
    refusal = EarnsWithoutBound(
        f"{_named(model, index)} lies on a cycle that gains, {where}. A run can go round it as often as it likes "
        f"before it ends, so from there the {value}. Give the cycle a cost, or ask for a discount or a long-run average"
    )
    refusal.action, refusal.reach = _named(model, index), reach
    return refusal


def gaining_cycles(rows: Sequence[Row], costs: Sequence[fmpq], levels: Sequence[int]) -> Iterator[GainingCycle]:
    """The cheapest cycle of each end component, if its mean is negative. `costs` and `levels` are by row."""
    for own, optimum in gains_of(rows, range(len(rows)), lambda index: rows[index].constant):
        if (gain := -optimum.primal[-1]) <= 0:
            continue
        shares = {index: share for index, share in zip(own, optimum.dual) if share}
        negligible = gain / (tuning.REAL_CYCLE * max(abs(rows[index].constant) for index in own))
        from_the_top = sorted(shares, key=levels.__getitem__, reverse=True)
        shares_so_far = accumulate(map(shares.__getitem__, from_the_top))
        reach = next(levels[index] for index, share in zip(from_the_top, shares_so_far) if share > negligible)
        yield GainingCycle(reach, min(shares, key=lambda index: shares[index] * costs[index]))


def _named(model: Model, index: int) -> str:
    return f"{model.written_at(index)}{model.title(model.rules[index])}"
