"""A model up to some level, with a rule of its own for each level at which a rule varies or sets the counter."""

from ..base.graphs import EXIT
from .actions import Rule
from .model import Model


def unrolled(model: Model, height: int) -> Model:
    """It has no helper states, and says nothing that can be relied on above the height."""
    if not (model.varies or model.helpers):
        return model
    rules = []
    for rule in (rule for rule in model.rules if not model.is_helper(rule.state)):
        if rule.variation or any(map(model.is_helper, rule.targets)):
            levels = range(rule.low, min(rule.high or height, height) + 1)
            rules += [_with_jumps(model, rule.at(level), level) for level in levels]
        else:
            rules.append(rule)
    kept = [state for state in range(len(model.states)) if not model.is_helper(state)]
    number = {state: position for position, state in enumerate(kept)} | {EXIT: EXIT}  # only that for a miss changes
    rules = [
        rule._replace(state=number[rule.state], targets=tuple(map(number.__getitem__, rule.targets))) for rule in rules
    ]
    return Model.of_rules((model.states[state] for state in kept), rules, model)


def _with_jumps(model: Model, rule: Rule, level: int) -> Rule:
    changes, targets = list(rule.changes), list(rule.targets)
    for position, helper in enumerate(rule.targets):
        if model.is_helper(helper):
            targets[position], landing = model.reset_by(helper)
            changes[position] = landing - level
    return rule._replace(low=level, high=level, changes=tuple(changes), targets=tuple(targets))
