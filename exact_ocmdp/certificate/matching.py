"""Tying the model that the checker read to the model that a user has. Order plays no part."""

from collections.abc import Hashable
from typing import NamedTuple

from flint import fmpq_poly

import proofs_checks

from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.rationals import to_fmpq
from ..formats.action_names import without_lines
from ..formats.text import rule_text
from ..model.actions import Rule
from ..model.meaning import Meaning
from ..model.model import Model


class Mismatch(InputError):
    """The certificate is about another model."""


class Match(NamedTuple):
    states: list[int]  # the checker's number of each state of the model
    rules: list[int]  # the model's rule for each action of the checker


def model_of(verified: proofs_checks.Verified) -> Model:
    """The model that the checker read."""
    rules = []
    for action in verified.model.actions:
        odds, changes, targets = zip(*action.outcomes, *[(action.stop, 0, EXIT)] * bool(action.stop))
        cost, probabilities = fmpq_poly(list(map(to_fmpq, action.costs))), tuple(map(to_fmpq, odds))
        rules.append(Rule(action.state, action.label, cost, action.low, action.high, probabilities, changes, targets))
    return Model._of_rules(verified.model.states, rules, Meaning(offset=verified.model.offset))


def match(verified: proofs_checks.Verified, model: Model) -> Match:
    stored = model_of(verified)
    if stored.meaning.offset != model.meaning.offset:
        raise Mismatch("the two end a run at different values of the counter")
    if model.meaning.maximize not in (None, greatest := verified.model.objective.greatest):
        raise Mismatch(f"it has the {'greatest' if greatest else 'least'} cost, and the property asks for the other")

    def key(owner: Model, rule: Rule) -> Hashable:
        name = without_lines(rule.name) if model.meaning.origins else rule.name
        moves = sorted((d, owner.states[r], int(p.p), int(p.q)) for p, d, r in rule.moves())
        return owner.states[rule.state], name, str(rule.cost), rule.low, rule.high, tuple(moves)

    unmatched: dict[Hashable, list[int]] = {}
    for index in reversed(range(len(model.rules))):
        unmatched.setdefault(key(model, model.rules[index]), []).append(index)
    rules = []
    for rule in stored.rules:
        if not (equals := unmatched.get(key(stored, rule))):
            raise Mismatch(f"only the certificate has {rule_text(stored, rule)}")
        rules.append(equals.pop())
    for index in (index for equals in unmatched.values() for index in equals):
        raise Mismatch(f"only the model has {rule_text(model, model.rules[index])}")
    return Match([stored.numbers[state] for state in model.states], rules)
