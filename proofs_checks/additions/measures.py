"""Measures: other costs for the same runs. Each is a list of terms, which reprice the strategy's Markov chain."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from ..core.claim import Claim
from ..core.model import Action, Model
from ..core.reading import fields, flag, integer, items
from ..limits import MAX_DEGREE, MAX_LEVEL
from .polynomials import Polynomial, product, read_polynomial, total


class CheckedTerm(NamedTuple):
    low: int
    high: int | None
    value: Polynomial
    each: bool  # it accrues once a play, and not per unit of time


CheckedTerms = dict[Action, list[CheckedTerm]]


class CheckedMeasure(NamedTuple):
    name: str
    terms: CheckedTerms
    claim: Claim


def read_terms(value: Any, model: Model) -> CheckedTerms:
    terms: CheckedTerms = {}
    for entry in items(value, "measures.terms"):
        numbers, first, last, polynomial, each = fields(entry, "measures.terms", "actions from to value each")
        low = integer(first, "measures.terms.from", 1, MAX_LEVEL)
        high = None if last is None else integer(last, "measures.terms.to", low, MAX_LEVEL)
        term = CheckedTerm(
            low, high, read_polynomial(polynomial, "measures.terms", MAX_DEGREE), flag(each, "measures.terms")
        )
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
    # The numbers of a varying action are still to be divided by the sum of its weights.
    time, once = (action.varying[1], total(action.varying[2:])) if action.varying else ([action.time], [Fraction(1)])
    for first, last in ranges:
        present = (term for term in own if term.low <= first and (term.high is None or first <= term.high))
        costs = total(product(term.value, once if term.each else time) for term in present)
        piece = Action(action.state, action.label, costs, first, last, action.outcomes, action.stop, action.time)
        piece.varying = action.varying and [costs, *action.varying[1:]]
        yield piece
