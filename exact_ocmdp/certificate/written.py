"""The section `written`: the model in its author's terms, for the checker to hold the solver's model against."""

from ..base.graphs import EXIT
from ..base.polynomials import Amount, as_polynomial, simplest
from ..base.rationals import ONE, ZERO, exact_text
from ..base.ratios import Ratio, ratio_of, without_denominators
from ..model.actions import Role
from ..model.model import Model
from ..model.written import Landing, WrittenRule, written_rules
from .numbers import Json, coefficients

_LISTED = (Role.PLAYED, Role.DRAW, Role.DECIDED, Role.OUTSIDE, Role.GAP)


def needs_written(model: Model) -> bool:
    """Whether more than a shift of the levels lies between the two. A strategy's chain has no author."""
    has_steps = model.has_counter and (model.levels.counter or model.helpers or model.ends)
    return bool(has_steps or model.kind.discount) and not model.asked.played


def written_section(model: Model) -> Json:
    levels, discount, counter = model.levels, model.kind.discount, model.levels.counter
    low, high = (counter.low, counter.high) if counter else (levels.offset + 1, None)
    # A filler that stops is where the author says nothing. One that falls ends the run, as it is meant to.
    listed = (each for each in written_rules(model, _LISTED) if not model.is_helper(each.state))
    actions = (each for each in listed if each.role is not Role.GAP or each.moves[0].target != EXIT)
    settings = ((model.states[helper], model.place(helper, 1)) for helper in sorted(model.helpers))
    return {
        "counter": {"name": levels.name, **_range(low, high)},
        "ends_below": bool(model.prism and not counter) or not model.dead_ends().must_stay_up,
        "discount": discount and ["rate" if discount.is_rate else "factor", str(discount.amount)],
        "end": model.kind.end,
        "actions": [_action(model, action) for action in actions],
        "mirrored": str(levels.mirrored),
        "helpers": [[helper, state, exact_text(value)] for helper, (state, value) in settings],
        "missed": None if model.missed is None else model.states[model.missed],
    }


def _range(low: int | None, high: int | None) -> Json:
    return {key: None if end is None else exact_text(end) for key, end in (("from", low), ("to", high))}


def _action(model: Model, action: WrittenRule) -> Json:
    amounts: list[Amount] = list(action.numbers)
    if action.rates and action.time:
        amounts = [ratio_of(action.cost) / action.time, ONE, *(ratio_of(p) / action.time for p in action.odds)]
    elif model.kind.discount and action.role is not Role.PLAYED:  # what the reader fills in is not discounted
        amounts[1] = ZERO
    amounts = list(map(simplest, amounts))
    has_ratios = any(isinstance(amount, Ratio) for amount in amounts)
    cost, time, *weights = map(
        coefficients, without_denominators(amounts) if has_ratios else map(as_polynomial, amounts)
    )
    outcomes = [[weight, *_move(model, move)] for weight, move in zip(weights, action.moves)]
    head = {"state": model.states[action.state], "name": action.name, **_range(*action.counters)}
    return head | {"cost": cost, "time": time, "outcomes": outcomes}


def _move(model: Model, move: Landing) -> list[str | None]:
    if move.target == EXIT:
        return ["stop", None, move.end or None]
    way, amount = ("to", move.value) if move.change is None else ("by", move.change)
    return [way, exact_text(amount or 0), model.states[move.target]]
