"""Stored certificates and strategies: reading them back, and tying them to a model."""

from collections import Counter

import proofs_checks

from ..base.errors import InputError
from ..base.files import FilePath, plain, read_text
from ..base.rationals import to_fmpq
from ..formats.strategies import parse_strategy
from ..model.model import Model, Rule
from ..model.strategy import Strategy
from .result import strategy_of


def read_certificate(text: str, source: FilePath) -> proofs_checks.Verified:
    """Raises `proofs_checks.Rejected` if a condition fails."""
    try:
        try:
            return proofs_checks.verify(proofs_checks.parse(text))
        except proofs_checks.Malformed:
            if plain(text) == text:
                raise
            return read_certificate(plain(text), source)  # it may have been pasted from a page
    except proofs_checks.Malformed as error:
        raise InputError(f"{source}: {error}") from None


def model_of(verified: proofs_checks.Verified) -> Model:
    """The model that the checker read."""
    rules = [
        Rule(a.state, a.label, to_fmpq(a.cost), a.low, a.high, tuple(map(to_fmpq, odds)), changes, targets)
        for a in verified.model.actions
        for odds, changes, targets in [zip(*a.outcomes)]
    ]
    return Model._of_rules(verified.model.states, rules)


def difference(verified: proofs_checks.Verified, model: Model) -> str | None:
    """An action that the certificate's model and `model` do not share. Order plays no part."""

    def actions(of: Model) -> Counter[str]:
        return Counter(
            f"{of.states[rule.state]!r} [{rule.name!r}] cost {rule.cost} when {rule.low}..{rule.high or ''} -> "
            + ", ".join(sorted(f"{p}: {of.states[r]!r}({d})" for p, d, r in rule.outcomes()))
            for rule in of.rules
        )

    stored, given = actions(model_of(verified)), actions(model)
    for owner, only in (("the certificate", stored - given), ("the model", given - stored)):
        if only:
            return f"only {owner} has {next(iter(only))}"
    return None


def load_strategy(path: FilePath, model: Model) -> Strategy:
    """Read a strategy file, or the strategy of a certificate. Its actions are matched by name."""
    text = read_text(path)
    if not plain(text).lstrip().startswith("{"):
        return parse_strategy(text, model, str(path))
    try:
        verified = read_certificate(text, path)
    except proofs_checks.Rejected as error:
        raise InputError(f"{path}: the certificate is rejected: {error}") from None
    return parse_strategy(str(strategy_of(model_of(verified), verified)), model, str(path))
