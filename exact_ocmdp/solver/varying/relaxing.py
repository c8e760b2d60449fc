"""The ordinary model that stands in for one whose numbers keep changing: exact below the cut, and parts above it."""

from typing import NamedTuple

from ...base.clock import checkpoint
from ...base.polynomials import first_steady_level
from ...model.actions import Rule
from ...model.model import Model


class Relaxed(NamedTuple):
    model: Model
    origins: list[int]  # by rule, the one that it stands for


def relaxed(model: Model, cut: int) -> Relaxed:
    """Laid out as docs/certificate.md prescribes, since the checker builds it too."""
    rules, origins = [], []
    for index, rule in enumerate(model.rules):
        checkpoint()
        own = [rule]
        if rule.variation:
            own = [rule.at(level) for level in range(rule.low, cut if rule.high is None else rule.high + 1)]
            own += _parts(rule, cut)
        rules += own
        origins += [index] * len(own)
    ordinary = model.with_rules(rules, [model.places[index] for index in origins] if model.places else [])
    # The checker asks for the same witnesses as of the model itself.
    ordinary.has_free_cycle, ordinary.may_earn = True, model.may_earn
    return Relaxed(ordinary, origins)


def _parts(rule: Rule, cut: int) -> list[Rule]:
    if rule.variation is None or rule.high is not None:
        return []
    return [rule.with_numbers(numbers, cut, None) for numbers in rule.variation.parts(cut)]


def suits(model: Model, cut: int) -> bool:
    """Whether the costs of all parts are as the solver and the checker need them. They are from some cut on."""
    parts = [part for index in model.tail_rules for part in _parts(model.rules[index], cut)]
    if not model.may_earn and any(part.may_earn for part in parts):
        return False
    return all(first_steady_level(part.cost, cut) == cut for part in parts)
