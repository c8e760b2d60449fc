"""A discount, as a chance to stop: a cost then counts by the probability that the run is still going."""

from flint import fmpq

from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.tokens import power
from .actions import Rule
from .kinds import Discount, Kind
from .model import Model
from .terms import is_played


def discounted(model: Model, kind: Kind) -> Model:
    """The model's run must go on at 0."""
    assert kind.discount is not None
    places = model.places or [model.title(rule) for rule in model.rules]
    rules = [
        _discounted(rule, kind.discount, place) if is_played(model, rule) else rule
        for rule, place in zip(model.rules, places)
    ]
    return model.with_rules(rules).with_meaning(kind=kind)


def _discounted(rule: Rule, discount: Discount, place: str) -> Rule:
    cost, time, odds = rule.formulas
    if not time:
        return rule
    if rule.rates and not discount.is_rate:
        raise InputError(f"{place}: a line with rates has no steps to discount; give a rate, with --discount-rate")
    if discount.is_rate and not rule.rates:
        raise InputError(
            f"{place}: a discount rate needs `rates` or `time 0` on every line. For steps of a fixed length, give "
            "the factor of one step, with --discount"
        )
    if discount.is_rate:
        going_on = 1 / (1 + discount.amount * time)
        cost, time = cost * going_on, time * going_on
    elif isinstance(time, fmpq) and time.q == 1:
        going_on = power(discount.amount, time, place)
    else:
        raise InputError(f"{place}: with a discount for each step, the time must be a whole number of steps")
    stopping = rule._replace(changes=(*rule.changes, 0), targets=(*rule.targets, EXIT))
    return stopping.with_formulas(cost, time, [*(p * going_on for p in odds), 1 - going_on])


def undiscounted(rule: Rule, discount: Discount) -> Rule:
    """The rule as its author wrote it, for showing it."""
    if not rule.time or rule.targets[-1] != EXIT or len(rule.targets) == 1:
        return rule
    cost, time, odds = rule.formulas
    going_on, written = 1 - odds[-1], rule._replace(changes=rule.changes[:-1], targets=rule.targets[:-1])
    # With rates, the discount has raced the other events, and so has shortened the step.
    factor = 1 / going_on if discount.is_rate else 1
    return written.with_formulas(cost * factor, time * factor, [p / going_on for p in odds[:-1]])
