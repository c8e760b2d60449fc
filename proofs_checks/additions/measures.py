"""Measures: other costs for the same runs. Each is a list of terms, which reprice the strategy's Markov chain."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .. import limits
from ..core.claim import Claim
from ..core.model import Action, Model, Objective
from ..core.reading import fields, flag, integer, items
from ..limits import MAX_LEVEL, MAX_VARYING_DEGREE
from .evaluation import chain_objective
from .lotteries import Mixture
from .polynomials import Polynomial, product, read_polynomial, total


class CheckedTerm(NamedTuple):
    low: int
    high: int | None
    value: Polynomial
    over: Polynomial  # by which the value is divided
    each: bool  # it accrues once a play, and not per unit of time

    def times(self, factor: Fraction) -> "CheckedTerm":
        return self._replace(value=[factor * c for c in self.value])


CheckedTerms = dict[Action, list[CheckedTerm]]


class CheckedMeasure(NamedTuple):
    name: str
    terms: CheckedTerms
    claim: Claim


def measure_objective(model: Model, signed: bool) -> Objective:
    return chain_objective(model)._replace(finite_time=not model.average, signed=signed)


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


def _terms_of(terms: CheckedTerms, action: Action) -> list[CheckedTerm]:
    """In a lottery, each action's terms count by its probability, and with its own time."""
    if not isinstance(action, Mixture):
        return terms.get(action, [])
    weighted = ((term, p if term.each else p * time) for p, part, time in action.parts for term in terms.get(part, []))
    return [term.times(factor)._replace(each=True) for term, factor in weighted]


def repriced(
    terms: CheckedTerms, action: Action, low: int, high: int | None, keeps_cost: bool = False
) -> Iterator[Action]:
    """The action over these levels, cut wherever a term begins or ends. The terms are its cost, or are added to it."""
    own = _terms_of(terms, action)
    cuts = {term.low for term in own} | {term.high + 1 for term in own if term.high is not None}
    inner = sorted(cut for cut in cuts if low < cut and (high is None or cut <= high))
    ranges = [(first, following - 1) for first, following in pairwise([low, *inner])] + [(max([low, *inner]), high)]
    waiting, present = sorted(own, key=lambda term: -term.low), list[CheckedTerm]()
    for first, last in ranges:
        while waiting and waiting[-1].low <= first:
            present.append(waiting.pop())
        present = [term for term in present if term.high is None or first <= term.high]
        is_plain = action.varying is None and all(term.over == [1] for term in present)
        polynomials = _with_costs(action, present, keeps_cost)
        costs = polynomials[0] if is_plain else [Fraction(0)]
        piece = Action(action.state, action.label, costs, first, last, action.outcomes, action.stop, action.time)
        piece.varying = None if is_plain else polynomials
        yield piece


def _with_costs(action: Action, terms: list[CheckedTerm], keeps_cost: bool) -> list[Polynomial]:
    """Its polynomials as a varying action, all multiplied by the denominators of the terms."""
    constants = [[number] for number in (action.time, action.stop, *(p for p, _, _ in action.outcomes))]
    own_cost, time, *weights = action.varying or [action.costs, *constants]
    cost, common = own_cost if keeps_cost else [Fraction(0)], [Fraction(1)]
    for term in terms:
        share = product(term.value, total(weights) if term.each else time)
        cost, common = total([product(cost, term.over), product(share, common)]), product(common, term.over)
        limits.on_denominator(len(common) - 1)
    return [cost, *(product(common, each) for each in (time, *weights))]
