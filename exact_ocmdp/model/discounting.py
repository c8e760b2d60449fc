"""A discount, as a chance to stop: a cost then counts by the probability that the run is still going."""

from collections.abc import Sequence

from flint import fmpq

from ..base.arithmetic import power
from ..base.errors import InputError
from ..base.graphs import EXIT
from .actions import Rule
from .kinds import Discount, Kind
from .model import Model


def discounted(model: Model, kind: Kind) -> Model:
    """The model's run must go on at 0."""
    assert kind.discount is not None
    places = model.places or [model.title(rule) for rule in model.rules]
    _require_the_same_clock(model, kind.discount, places)
    rules = [
        _discounted(rule, kind.discount, place) if rule.is_played else rule for rule, place in zip(model.rules, places)
    ]
    return model.with_rules(rules, kind=kind)


def _require_the_same_clock(model: Model, discount: Discount, places: Sequence[str]) -> None:
    timed = [(rule, place) for rule, place in zip(model.rules, places) if rule.is_played and rule.formulas[1]]
    if (unfit := next((place for rule, place in timed if rule.rates != discount.is_rate), None)) is None:
        return
    if len({rule.rates for rule, _ in timed}) > 1:
        raise InputError(
            f"{unfit}: some lines have rates, and others a fixed time. A discount needs one or the other on all lines, "
            "except on those with `time 0`"
        )
    if not discount.is_rate:
        raise InputError(f"{unfit}: a line with rates has no steps to discount; give a rate, with --discount-rate")
    raise InputError(
        f"{unfit}: a discount rate needs `rates` or `time 0` on every line. For steps of a fixed length, give "
        "the factor of one step, with --discount"
    )


def _discounted(rule: Rule, discount: Discount, place: str) -> Rule:
    cost, time, odds = rule.formulas
    if not time:
        return rule
    if discount.is_rate:
        going_on = 1 / (1 + discount.amount * time)
        cost, time = cost * going_on, time * going_on
    elif isinstance(time, fmpq) and time.q == 1:
        going_on = power(discount.amount, time, place)
    else:
        raise InputError(f"{place}: with a discount for each step, the time must be a whole number of steps")
    ends = (*rule.ends, "") if rule.ends else ()
    stopping = rule._replace(changes=(*rule.changes, 0), targets=(*rule.targets, EXIT), ends=ends)
    return stopping.with_formulas(cost, time, [*(p * going_on for p in odds), 1 - going_on])


def discounted_time(rule: Rule, kind: Kind) -> fmpq:
    """The units of time in a step, each counted with its discount. With rates, the rule's time is that already."""
    if kind.discount is None or kind.discount.is_rate or not rule.is_played:
        return rule.time
    factor = kind.discount.amount
    return (1 - factor ** int(rule.time.p)) / (1 - factor)


def undiscounted(rule: Rule, discount: Discount) -> Rule:
    """The rule as its author wrote it, for showing it."""
    if not rule.time or rule.targets[-1] != EXIT or len(rule.targets) == 1:
        return rule
    cost, time, odds = rule.formulas
    going_on, written = 1 - odds[-1], rule._replace(changes=rule.changes[:-1], targets=rule.targets[:-1])
    # With rates, the discount has raced the other events, and so has shortened the step.
    factor = 1 / going_on if discount.is_rate else 1
    return written.with_formulas(cost * factor, time * factor, [p / going_on for p in odds[:-1]])
