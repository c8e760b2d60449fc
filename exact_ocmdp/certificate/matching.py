"""Tying the model that the checker read to the model that a user has. Order plays no part."""

import collections
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq, fmpq_poly

import proofs_checks
from proofs_checks.core.model import Action

from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.rationals import ZERO, to_fmpq, to_fraction
from ..base.ratios import Ratio
from ..base.tokens import quoted
from ..formats.action_names import without_lines
from ..formats.text_writing import rule_text
from ..model.actions import Rule
from ..model.asked import TimeBound
from ..model.counter import Counter, Levels
from ..model.kinds import Kind, kind_named
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.terms import terms_of
from ..model.variation import Variation
from .kinds import kind_of


class Mismatch(InputError):
    """The certificate is about another model."""


class Match(NamedTuple):
    states: list[int]  # the checker's number of each state of the model
    rules: list[int]  # the model's rule for each action of the checker


def model_of(verified: proofs_checks.Verified) -> Model:
    """The model that the checker read."""
    rules = []
    for action in verified.model.actions:
        # Of a varying action, only the polynomials count. Its other numbers may say anything.
        stops = action.stop or (action.varying and any(action.varying[2]))
        outcomes = [*action.outcomes, (action.stop, 0, EXIT)] if stops else action.outcomes
        odds, changes, targets = zip(*outcomes)
        cost, probabilities = _polynomial(action.costs), tuple(map(to_fmpq, odds))
        levels, time = (action.low, action.high), to_fmpq(action.time)
        rule = Rule(action.state, action.label, cost, *levels, probabilities, changes, targets, time)
        if action.varying:
            varying_cost, varying_time, stop, *weights = map(_polynomial, action.varying)
            variation = Variation(varying_cost, varying_time, (*weights, stop)[: len(targets)])
            rule = rule._replace(variation=variation)
        rules.append(rule)
    return Model.of_rules(verified.model.states, rules, kind=kind_of(verified), levels=_levels(verified))


def _levels(verified: proofs_checks.Verified) -> Levels:
    written, levels = verified.written, Levels(verified.model.offset)
    if written is None or written.ends_below:
        return levels
    images = frozenset(range(written.mirrored, 2 * written.mirrored))
    counter = Counter(written.counter, written.low, written.high)
    return levels._replace(counter=counter, mirrored=written.mirrored, images=images)


def _polynomial(coefficients: Sequence[Fraction]) -> fmpq_poly:
    return fmpq_poly(list(map(to_fmpq, coefficients)))


def _in_flint(weights: dict[str, Fraction]) -> dict[str, fmpq]:
    return {name: to_fmpq(weight) for name, weight in weights.items()}


def _fractions(ratio: Ratio) -> tuple[tuple[Fraction, ...], ...]:
    return tuple(tuple(map(to_fraction, part.coeffs())) for part in (ratio.numerator, ratio.denominator))


def prepared_as(verified: proofs_checks.Verified, model: Model) -> Model:
    """For the certificate's question, unless the model is already prepared for one of that kind.

    An older certificate has a discount only as a chance to stop, so that must come with the model.
    """
    kind, offset = kind_of(verified), verified.model.offset
    if model.prism or model.is_prepared or (kind.asks_the_same(model.kind) and offset == model.levels.offset):
        return model
    if kind.goes_on_at_zero or offset == 0 or verified.written:
        return prepared_for(model, kind)
    try:
        match_actions(verified, until_a_stop := prepared_for(model, kind_named(kind.name, going_on=True)))
    except InputError as mismatch:
        difference = f": {mismatch}" if isinstance(mismatch, Mismatch) else ""
        raise Mismatch(
            f"its run goes on at 0, but not until a stop of this model{difference}. "
            "Give the discount that it was made with, if any: --discount or --discount-rate, or that keyword of `load`"
        ) from None
    return until_a_stop


def match(verified: proofs_checks.Verified, model: Model) -> Match:
    """The model may have measures that the certificate lacks."""
    tie = match_actions(verified, model)
    rule_of, stored = dict(zip(verified.model.actions, tie.rules)), verified.constraints
    bounds = [(dict(each.weights), each.bound) for each in model.asked.constraints], dict(model.asked.per)
    if bounds != (
        [(_in_flint(each.weights), to_fmpq(each.bound)) for each in stored.bounds] if stored else [],
        _in_flint(stored.per or {}) if stored else {},
    ):
        raise Mismatch("the two differ in --subject-to or --objective")
    timed = verified.deadline
    if model.asked.deadline != (timed and TimeBound(to_fmpq(timed.limit), timed.in_time, timed.at_the_end)):
        raise Mismatch("the two differ in their deadlines")
    if verified.variance and any(a.is_exponential != model.is_exponential(model.rules[i]) for a, i in rule_of.items()):
        raise Mismatch("the two differ in which actions have rates, and so in their variances")
    for name, terms, _ in verified.measures:
        if name not in model.measures:
            raise Mismatch(f"only the certificate has the measure {quoted(name)}")
        theirs = collections.Counter(
            (rule_of[action], low, high, (tuple(value), tuple(over)), each)
            for action, own in terms.items()
            for low, high, value, over, each in own
        )
        ours = terms_of(model, name).items()
        if theirs != collections.Counter(
            (index, low, high, _fractions(v), each) for index, own in ours for low, high, v, each in own
        ):
            raise Mismatch(f"the two differ in the measure {quoted(name)}")
    return tie


def require_the_same_question(verified: proofs_checks.Verified, asked: Kind) -> None:
    """As far as the certificate tells."""
    kind = kind_of(verified)
    if kind.name != asked.name:
        raise Mismatch(f"it is about {kind.words.title}, not {asked.words.title}")
    if (kind.discount or kind.end) and not kind.asks_the_same(asked):
        raise Mismatch(f"it is about --{kind.option}, not {f'--{asked.option}' if asked.flag else asked.words.title}")


def match_actions(verified: proofs_checks.Verified, model: Model) -> Match:
    stored, kind = verified.model, kind_of(verified)
    counts_time = kind.counts_time or bool(verified.measures or verified.deadline)
    require_the_same_question(verified, model.kind)
    if verified.written and verified.written.mirrored != model.levels.mirrored:
        raise Mismatch("the two differ in their states, or in the range of the counter")
    if stored.offset != model.levels.offset:
        raise Mismatch("the two end a run at different values of the counter")
    if model.asked.maximize not in (None, greatest := verified.model.objective.greatest):
        raise Mismatch(
            f"it has the {'greatest' if greatest else 'least'} {kind.words.noun}, and the property asks for the other"
        )

    label = without_lines if model.prism else str
    numbers = {state: number for number, state in enumerate(stored.states)}
    states = [numbers.get(state, -1) for state in model.states]

    if states == list(range(len(stored.states))) and _in_the_same_order(model, stored.actions, counts_time):
        return Match(states, list(range(len(model.rules))))
    unmatched: dict[Hashable, list[int]] = {}
    for index, rule in reversed(list(enumerate(model.rules))):
        unmatched.setdefault(_description(rule, model, label, counts_time), []).append(index)
    rules, read = [], model_of(verified)
    for number, rule in enumerate(read.rules):
        if not (equals := unmatched.get(_description(rule, read, label, counts_time))):
            if model.numbers.get(stored.states[rule.state]) in model.helpers:
                raise Mismatch("the two set the counter to different values")
            raise Mismatch(f"only the certificate has {_shown(read, number)}")
        rules.append(equals.pop())
    if left_over := [index for equals in unmatched.values() for index in equals]:
        raise Mismatch(f"only the model has {_shown(model, left_over[0])}")
    return Match(states, rules)


def _polynomials_of(rule: Rule) -> list[fmpq_poly]:
    """Of a varying rule, in the checker's order."""
    if rule.variation is None:
        return []
    stop, weights = rule.variation.stop_and_moves(rule.targets)
    return [rule.variation.cost, rule.variation.time, stop, *weights]


def _description(rule: Rule, model: Model, label: Callable[[str], str], counts_time: bool) -> Hashable:
    """All that counts of a rule, whatever the order of its outcomes and of the states."""
    varying = list(map(str, _polynomials_of(rule)))
    moves = zip_longest(((str(p), change, model.states[target]) for p, change, target in rule.moves()), varying[3:])
    numbers = str(rule.cost), counts_time and str(rule.time), *varying[:3]
    return model.states[rule.state], label(rule.name), rule.low, rule.high, numbers, *sorted(moves, key=str)


def _in_the_same_order(model: Model, actions: list[Action], counts_time: bool) -> bool:
    """A quicker test, for the usual case that the certificate was written from this very model."""
    ours = dict[int, fmpq]()

    def converted(number: Fraction) -> fmpq:  # the checker makes one object of equal numbers
        if id(number) not in ours:
            ours[id(number)] = to_fmpq(number)
        return ours[id(number)]

    def is_same(rule: Rule, action: Action) -> bool:
        return (
            (rule.state, rule.name, rule.low, rule.high) == (action.state, action.label, action.low, action.high)
            and (rule.cost.coeffs() or [ZERO]) == list(map(converted, action.costs))
            and [o for o in rule.outcomes() if o[2] != EXIT] == [(converted(p), d, r) for p, d, r in action.outcomes]
            and (not counts_time or rule.time == converted(action.time))
            and _polynomials_of(rule) == list(map(_polynomial, action.varying or ()))
        )

    return len(model.rules) == len(actions) and all(map(is_same, model.rules, actions))


def _shown(model: Model, index: int) -> str:
    return rule_text(model, model.rules[index], model.kind.counts_time)
