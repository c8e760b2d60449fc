"""Actions whose numbers keep changing with the level, and the ordinary model that stands in for them.

Such an action has a polynomial for its cost, its time, its stop and each outcome, all to be divided by the sum of
the weights. From a level called the cut on, it is a mixture of a few parts with constant numbers (Lemma 18).
Letting a strategy choose among the parts can only widen the range of values.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from .. import limits
from ..core.model import Action, Model, Objective, shifted, values_at, well_formed
from ..core.reading import fields, integer, items
from ..errors import Malformed, reject
from .polynomials import Polynomial, divided, product, read_polynomial, total


def read_varying(value: Any, model: Model) -> None:
    """Gives the actions that are listed their polynomials."""
    for entry in items(value, "varying"):
        number, *raw, raw_weights = fields(entry, "varying", "action cost time stop weights")
        action = model.actions[integer(number, "varying.action", 0, len(model.actions) - 1)]
        if action.varying:
            raise Malformed("varying.action: an action appears twice")
        raw += items(raw_weights, "varying.weights", len(action.outcomes))
        action.varying = [read_polynomial(each, "varying", limits.MAX_VARYING_DEGREE) for each in raw]


def varies(model: Model) -> bool:
    return any(action.varying for action in model.actions)


def against_the_strategy(objective: Objective) -> Objective:
    """Every choice of the parts must count, so none may be left out for being unstable or slow."""
    finite_time = objective.finite_time and not objective.signed
    return objective._replace(greatest=not objective.greatest, among_stable=False, finite_time=finite_time)


def relaxed(model: Model, cut: int, objective: Objective) -> Model:
    """Each varying action gives way to one for each level below the cut, and then to its parts."""
    limits.on_derived_actions("varying", sum(len(a.among(range(1, cut))) for a in model.actions if a.varying))
    actions = []
    for action in model.actions:
        if action.varying is None:
            actions.append(action)
            continue
        levels = action.among(range(1, cut))
        for level, cost, *numbers in zip(levels, *(values_at(each, levels) for each in action.varying)):
            actions += _ordinary(model, action, action.label, level, level, [cost], numbers)
        if action.high is None:
            actions += _parts(model, action, action.varying, cut)
    return well_formed(Model(model.states, actions, objective, model.offset))


def at_level(model: Model, action: Action, level: int) -> Action:
    """With the numbers that it has at a level below the cut."""
    if action.varying is None:
        return action
    cost, *numbers = (shifted(each, level)[0] for each in action.varying)
    return next(_ordinary(model, action, action.label, level, level, [cost], numbers))


def _parts(model: Model, action: Action, polynomials: list[Polynomial], cut: int) -> Iterator[Action]:
    """Part k has the coefficients of (level - cut)^k. The part of the cost that the weights divide is paid by all."""
    cost, time, *weights = polynomials
    per_step, remainder = divided(cost, whole) if any(whole := total(weights)) else (cost, cost)
    from_the_cut = (shifted(each, cut) for each in (remainder, time, *weights))
    for power, (rest, *numbers) in enumerate(zip_longest(*from_the_cut, fillvalue=Fraction(0))):
        if power == 0 or rest or any(numbers):
            costs = total([[rest], product(per_step, [sum(numbers[1:], Fraction(0))])])
            yield from _ordinary(model, action, f"{action.label}, part {power}", cut, None, costs, numbers)


def _ordinary(
    model: Model, action: Action, label: str, low: int, high: int | None, costs: Polynomial, numbers: list[Fraction]
) -> Iterator[Action]:
    time, stop, *weights = numbers
    whole = stop + sum(weights)
    if min(numbers) < 0:
        reject("part-sign", f"at {model.move(action, low)}: a weight or the time, or a coefficient of one, is negative")
    elif whole == 0:
        reject("part-weight", f"at {model.move(action, low)}: there is no weight to go with a cost or a time")
    else:
        outcomes = [(weight / whole, d, r) for weight, (_, d, r) in zip(weights, action.outcomes) if weight]
        yield Action(action.state, label, [c / whole for c in costs], low, high, outcomes, stop / whole, time / whole)
