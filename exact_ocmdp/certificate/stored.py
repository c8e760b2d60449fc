"""Stored certificates and strategies: reading them back, and tying them to a model."""

import os
import re
import shlex
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import proofs_checks

from ..base.errors import InputError
from ..base.files import FilePath, plain, read_text
from ..formats.action_names import without_lines
from ..formats.loading import examples
from ..formats.strategies import parse_strategy, require_kind_of_strategy
from ..model.actions import Role, Rule, falling, stopping
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.strategy import Strategy
from .kinds import kind_of
from .matching import Mismatch, match_actions, model_of
from .result import strategy_of

_Checked = TypeVar("_Checked")


def certificate_text(path: FilePath, limit: int) -> str:
    if not os.path.exists(path) and os.fspath(path) in examples():
        raise _no_certificate(path)
    return read_text(path, limit)


def _no_certificate(path: FilePath) -> InputError:
    command = f"ocmdp solve {shlex.quote(os.fspath(path))} --certificate c.json"
    return InputError(
        f"{path}: this is a model, not a certificate. `{command}`, with the options of your question, writes one"
    )


def read_certificate(text: str, source: FilePath) -> proofs_checks.Verified:
    return parse_and_verify(text, source, proofs_checks.verify)[1]


def parse_and_verify(text: str, source: FilePath, verify: Callable[[Any], _Checked]) -> tuple[Any, _Checked]:
    """The JSON, and what it proves. Raises `proofs_checks.Rejected` if a condition fails."""
    if not plain(text[:1000]).lstrip().startswith(("{", "[")) and re.search("->|→", text):
        raise _no_certificate(source)
    try:
        try:
            certificate = proofs_checks.parse(text)
            return certificate, verify(certificate)
        except proofs_checks.Malformed:
            if plain(text) == text:
                raise
            return parse_and_verify(plain(text), source, verify)  # it may have been pasted from a page
    except proofs_checks.Malformed as error:
        raise InputError(f"{source}: {error}") from None


def load_strategy(path: FilePath, model: Model, **kind: Unpack[KindKeywords]) -> Strategy:
    """Read a strategy file, or the strategy of a certificate. Its actions are matched by name."""
    text, model = read_text(path), prepared_for(model, kind_asked(**kind))
    if not plain(text).lstrip().startswith("{"):
        return parse_strategy(text, model, str(path))
    try:
        verified = read_certificate(text, path)
    except proofs_checks.Rejected as error:
        raise InputError(f"{path}: the certificate is rejected: {error}") from None
    require_kind_of_strategy(kind_of(verified), verified.model.offset, model, f"{path}: the certificate")
    with suppress(Mismatch):
        return strategy_of(model, verified, match_actions(verified, model))
    # It is about another version of the model, so the names of the actions have to tell.
    stored = model_of(verified)
    if stored.kind.name == model.kind.name:  # which tells whether its run goes on at 0
        stored = stored.but(kind=model.kind)
    tie = match_actions(verified, stored)
    strategy = strategy_of(_with_fillers_marked(_renamed_after(stored, model), model), verified, tie)
    return parse_strategy(str(strategy), model, str(path))


def _with_fillers_marked(stored: Model, model: Model) -> Model:
    """A certificate does not mark its fillers. They end the run for free, and are no action of the model."""
    played = {(model.states[rule.state], rule.name) for rule in model.rules if rule.is_played}

    def marked(rule: Rule) -> Rule:
        fillers = stopping(rule.state, rule.low, rule.high), falling(rule.state, rule.low)
        is_filler = any(rule.acts_like(filler, timed=False) for filler in fillers)
        return (
            rule._replace(role=Role.GAP) if is_filler and (stored.states[rule.state], rule.name) not in played else rule
        )

    return stored.with_rules(list(map(marked, stored.rules)))


def _renamed_after(stored: Model, model: Model) -> Model:
    """Give the stored PRISM actions today's names, in each state whose labels still come in the same order."""
    if not model.prism:
        return stored
    rules = list(stored.rules)
    for state, own in zip(stored.states, stored.rules_of):
        present = model.rules_of[model.numbers[state]] if state in model.numbers else []
        then = list(dict.fromkeys(stored.rules[index].name for index in own))
        now = list(dict.fromkeys(model.rules[index].name for index in present))
        if list(map(without_lines, then)) == list(map(without_lines, now)):
            for index in own:
                rules[index] = rules[index]._replace(name=now[then.index(rules[index].name)])
    return stored.with_rules(rules)
