"""Why a total with negative costs has no value that the method can bound."""

from collections.abc import Sequence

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


def earning(model: Model, question: Question, index: int, where: str) -> EarnsWithoutBound:
    value = f"greatest {model.asked.noun} is infinite" if question.maximize else "least cost is minus infinity"
    return EarnsWithoutBound(
        f"{_named(model, index)} lies on a cycle that gains, {where}. A run can go round it as often as it likes "
        f"before it ends, so from there the {value}. Give the cycle a cost, or ask for a discount or a long-run average"
    )


def gaining_row(rows: Sequence[Row], costs: Sequence[fmpq], is_real: Sequence[bool]) -> int | None:
    """The row that gains most on a cycle of a negative mean. A cycle that needs rows which are not real is none."""
    for own, optimum in gains_of(rows, range(len(rows)), lambda index: rows[index].constant):
        shares = {index: share for index, share in zip(own, optimum.dual) if share}
        unreal = sum(share for index, share in shares.items() if not is_real[index])
        if optimum.primal[-1] < -unreal * tuning.REAL_CYCLE:
            return min(shares, key=lambda index: shares[index] * costs[index])
    return None


def _named(model: Model, index: int) -> str:
    return f"{model.written_at(index)}{model.title(model.rules[index])}"
