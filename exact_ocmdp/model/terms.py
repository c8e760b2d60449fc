"""A measure as a certificate has it: terms over the numbers of the rules, and in levels."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq_poly

from ..base.polynomials import from_level
from .actions import Rule
from .meaning import ABOVE_CEILING, TARGET, UNDEFINED
from .model import Model


class Term(NamedTuple):
    low: int
    high: int | None
    value: fmpq_poly
    each: bool


Terms = dict[int, list[Term]]  # by rule


def is_played(model: Model, rule: Rule) -> bool:
    """Whether it is an action of the author's, and not one that fills in or drains."""
    is_of_reader = bool(model.meaning.commands) and rule.name in (TARGET, UNDEFINED, ABOVE_CEILING)
    return not (rule.is_filler or is_of_reader or model.is_helper(rule.state))


def terms_of(model: Model, name: str) -> Terms:
    terms: Terms = {}
    offset = model.meaning.offset
    for state, action, low, high, value, each in model.meaning.measures[name]:
        term = Term(max(1, low - offset), None if high is None else high - offset, from_level(value, offset), each)
        candidates = range(len(model.rules)) if state is None else model.rules_of[model.numbers[state]]
        for index in candidates:
            rule = model.rules[index]
            first = max(rule.low, term.low)
            overlaps = rule.enabled(first) and (term.high is None or first <= term.high)
            if overlaps and action in (None, rule.name) and is_played(model, rule):
                terms.setdefault(index, []).append(term)
    return terms


def repriced(rule: Rule, terms: Sequence[Term]) -> Iterator[Rule]:
    """The rule, cut wherever a term begins or ends, and with the terms as its cost."""
    cuts = {term.low for term in terms} | {term.high + 1 for term in terms if term.high is not None}
    firsts = [rule.low, *sorted(cut for cut in cuts if cut > rule.low and rule.enabled(cut))]
    ranges = [*((first, following - 1) for first, following in pairwise(firsts)), (firsts[-1], rule.high)]
    time, once = (rule.variation.time, rule.variation.total) if rule.variation else (rule.time, 1)
    for first, last in ranges:
        present = (term for term in terms if term.low <= first and (term.high is None or first <= term.high))
        cost = sum((term.value * (once if term.each else time) for term in present), fmpq_poly([]))
        piece = rule._replace(low=first, high=last)
        yield piece.varying(rule.variation._replace(cost=cost)) if rule.variation else piece._replace(cost=cost)
