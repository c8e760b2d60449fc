"""Rewards as measures. The file is read again with each as its cost, which changes no state and no action."""

from collections.abc import Callable, Iterator

from flint import fmpq_poly

from ...base.errors import InputError
from ...base.polynomials import as_polynomial, from_level, simplest
from ...base.ratios import Ratio, quotient
from ...model.meaning import FILLERS, Share
from ...model.model import Model
from .system import System


def measures_of(system: System, read: Callable[[System], Model]) -> dict[str, tuple[Share, ...]]:
    if system.request.measures and not system.goal.kind.words.measured:
        raise InputError(f"the question is {system.goal.title}, so --measure does not apply")
    readings = map(system.measuring, system.request.measures)
    return {str(each.reward_name): tuple(_shares(read(each), str(each.reward_name))) for each in readings}


def _shares(model: Model, name: str) -> Iterator[Share]:
    offset = model.meaning.offset
    for rule, place in zip(model.rules, model.places):
        if rule.name in FILLERS or model.is_helper(rule.state):
            continue
        cost, time = rule.variation[:2] if rule.variation else (rule.cost, fmpq_poly([rule.time]))
        if isinstance(per_time := simplest(quotient(cost, time)), Ratio):
            raise InputError(f'{place}: as a measure, the reward "{name}" must be a polynomial at high counter values')
        if per_time:
            high = None if rule.high is None else rule.high + offset
            value = from_level(as_polynomial(per_time), -offset)
            yield Share(model.states[rule.state], rule.name, rule.low + offset, high, value, each=False)
