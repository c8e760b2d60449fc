"""Whether a run may take ever more steps while hardly any time passes."""

from collections.abc import Iterable

from ..base.clock import unlimited
from ..base.graphs import EXIT, Edge, end_components
from .actions import Rule
from .model import Model


def may_cycle_at_once(model: Model, rules: Iterable[Rule]) -> bool:
    """Whether a run may keep to those of these rules that take no time."""
    instant = [rule for rule in rules if not rule.formulas[1] and EXIT not in rule.targets]
    if any(rule.high is None and max(rule.changes) > 0 for rule in instant):
        return True
    # No such step rises from the high levels, so a cycle of them also exists below this one.
    height, size = model.tail_level + model.rise + model.drop, len(model.states)
    steps = [
        Edge(level * size + rule.state, tuple((level + change) * size + target for _, change, target in rule.moves()))
        for rule in instant
        for level in range(rule.low, (height if rule.high is None else rule.high) + 1)
    ]
    with unlimited():  # it words an answer, which may come after a time limit
        return bool(end_components(steps, range(len(steps))))


def may_outrun_a_discount(model: Model) -> bool:
    """Whether a run may take infinitely many expected steps in a finite time. Otherwise a discount ends it soon."""
    return any(map(_speeds_up, model.rules)) or may_cycle_at_once(model, model.rules)


def _speeds_up(rule: Rule) -> bool:
    if rule.high is not None or rule.variation is None or not rule.rates:
        return False
    return rule.variation.time.degree() < rule.variation.total.degree()
