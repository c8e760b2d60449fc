"""Rewards as measures. The file is read again with each as its cost, which changes no state and no action."""

from collections.abc import Callable, Iterator

from ...base.errors import InputError
from ...model.measures import Share, pieces_of
from ...model.model import Model
from .system import System


def measures_of(system: System, read: Callable[[System], Model]) -> dict[str, tuple[Share, ...]]:
    if system.request.measures and not system.goal.kind.words.measured:
        raise InputError(f"the question is {system.goal.title}, so --measure does not apply")
    readings = map(system.measuring, system.request.measures)
    return {str(each.reward_name): tuple(_shares(read(each))) for each in readings}


def _shares(model: Model) -> Iterator[Share]:
    offset = model.levels.offset
    for rule, place in zip(model.rules, model.places):
        if not rule.is_played or not (rule.cost or rule.variation):
            continue
        cost, time, _ = rule.formulas
        for _, _, low, high, value, each in pieces_of(cost / time, rule.low, rule.high, False, place):
            last = None if high is None else high + offset
            yield Share(model.states[rule.state], rule.name, low + offset, last, value.from_level(-offset), each)
