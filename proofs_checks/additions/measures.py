"""Measures: other costs for the same runs. Each is a list of terms, which reprice the strategy's Markov chain."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .. import limits
from ..core.claim import Claim
from ..core.model import Action, Model
from ..core.reading import fields, flag, integer, items
from ..limits import MAX_LEVEL, MAX_VARYING_DEGREE
from .polynomials import Polynomial, product, read_polynomial, total


class CheckedTerm(NamedTuple):
    low: int
    high: int | None
    value: Polynomial
    over: Polynomial  # by which the value is divided
    each: bool  # it accrues once a play, and not per unit of time


CheckedTerms = dict[Action, list[CheckedTerm]]


class CheckedMeasure(NamedTuple):
    name: str
    terms: CheckedTerms
    claim: Claim


def read_terms(value: Any, model: Model) -> CheckedTerms:
    terms: CheckedTerms = {}
    for entry in items(value, "measures.terms"):
        numbers, first, last, top, each, bottom = fields(
            entry, "measures.terms", "actions from to value each", over=["1"]
        )
        polynomials = (read_polynomial(raw, "measures.terms", MAX_VARYING_DEGREE) for raw in (top, bottom))
        low = integer(first, "measures.terms.from", 1, MAX_LEVEL)
        high = None if last is None else integer(last, "measures.terms.to", low, MAX_LEVEL)
        term = CheckedTerm(low, high, next(polynomials), next(polynomials), flag(each, "measures.terms"))
        for number in items(numbers, "measures.terms.actions"):
            action = model.actions[integer(number, "measures.terms.actions", 0, len(model.actions) - 1)]
            terms.setdefault(action, []).append(term)
    return terms


def repriced(terms: CheckedTerms, action: Action, low: int, high: int | None) -> Iterator[Action]:
    """The action over these levels, cut wherever a term begins or ends, and with the terms as its cost."""
    own = terms.get(action, [])
    cuts = {term.low for term in own} | {term.high + 1 for term in own if term.high is not None}
    inner = sorted(cut for cut in cuts if low < cut and (high is None or cut <= high))
    ranges = [(first, following - 1) for first, following in pairwise([low, *inner])] + [(max([low, *inner]), high)]
    waiting, present = sorted(own, key=lambda term: -term.low), list[CheckedTerm]()
    for first, last in ranges:
        while waiting and waiting[-1].low <= first:
            present.append(waiting.pop())
        present = [term for term in present if term.high is None or first <= term.high]
        is_plain = action.varying is None and all(term.over == [1] for term in present)
        polynomials = _with_costs(action, present)
        costs = polynomials[0] if is_plain else [Fraction(0)]
        piece = Action(action.state, action.label, costs, first, last, action.outcomes, action.stop, action.time)
        piece.varying = None if is_plain else polynomials
        yield piece


def _with_costs(action: Action, terms: list[CheckedTerm]) -> list[Polynomial]:
    """Its polynomials as a varying action, all multiplied by the denominators of the terms."""
    constants = [[number] for number in (Fraction(0), action.time, action.stop, *(p for p, _, _ in action.outcomes))]
    _, time, *weights = action.varying or constants
    cost, common = [Fraction(0)], [Fraction(1)]
    for term in terms:
        share = product(term.value, total(weights) if term.each else time)
        cost, common = total([product(cost, term.over), product(share, common)]), product(common, term.over)
        limits.on_denominator(len(common) - 1)
    return [cost, *(product(common, each) for each in (time, *weights))]
