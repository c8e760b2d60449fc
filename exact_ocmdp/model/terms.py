"""A measure as a certificate has it: terms over the numbers of the rules, and in levels."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.clock import checkpoint
from ..base.polynomials import substituted
from ..base.ratios import Ratio, ratio_of
from .actions import Rule
from .discounting import discounted_time
from .model import Model
from .variation import Variation


class Term(NamedTuple):
    low: int
    high: int | None
    value: Ratio
    each: bool

    def times(self, factor: fmpq) -> "Term":
        return self._replace(value=ratio_of(self.value * factor))


Terms = dict[int, list[Term]]  # by rule


def terms_of(model: Model, name: str) -> Terms:
    terms: Terms = {}
    levels = model.levels
    for (state, action, low, high, value, each), side in product(model.measures[name], levels.sides):
        if (own := side.levels((low, high))) is None:
            continue
        term = Term(*own, ratio_of(substituted(value, side.variable)), each)
        candidates = (
            range(len(model.rules)) if state is None else model.rules_of[model.numbers[state] + side.first_state]
        )
        for index in candidates:
            rule = model.rules[index]
            first = max(rule.low, term.low)
            overlaps = rule.enabled(first) and (term.high is None or first <= term.high)
            is_on_this_side = (rule.state in levels.images) == (side.sign < 0)
            if overlaps and action in (None, rule.name) and rule.is_played and is_on_this_side:
                terms.setdefault(index, []).append(term if each else _within_a_step(term, rule, model))
    return terms


def combined_terms(model: Model, factors: Mapping[str, fmpq]) -> Terms:
    """Of a sum of multiples of measures."""
    terms: Terms = {}
    for name in (name for name in model.measures if factors.get(name)):
        for index, own in terms_of(model, name).items():
            terms.setdefault(index, []).extend(term.times(factors[name]) for term in own)
    return terms


def priced(model: Model, factors: Mapping[str, fmpq], keeps_cost: bool) -> tuple[Model, list[int]]:
    """With such a sum as its cost, or added to that. The list has the rule from which each new one comes."""
    terms = combined_terms(model, factors)
    pieces = [
        (piece, index)
        for index, rule in enumerate(model.rules)
        for piece in repriced(rule, terms.get(index, []), keeps_cost)
    ]
    origins = [index for _, index in pieces]
    places = [model.places[index] for index in origins] if model.places else ()
    return model.with_rules((piece for piece, _ in pieces), places=places), origins


def _within_a_step(term: Term, rule: Rule, model: Model) -> Term:
    """What accrues late in a long step counts less, if there is a discount."""
    if (time := discounted_time(rule, model.kind)) == rule.time:
        return term
    return term._replace(value=ratio_of(term.value * (time / rule.time)))


def repriced(rule: Rule, terms: Sequence[Term], keeps_cost: bool = False) -> Iterator[Rule]:
    """The rule, cut wherever a term begins or ends. The terms are its cost, or are added to it."""
    cuts = {term.low for term in terms} | {term.high + 1 for term in terms if term.high is not None}
    firsts = [rule.low, *sorted(cut for cut in cuts if cut > rule.low and rule.enabled(cut))]
    ranges = [*((first, following - 1) for first, following in pairwise(firsts)), (firsts[-1], rule.high)]
    waiting, present = sorted(terms, key=lambda term: -term.low), list[Term]()
    for first, last in ranges:
        checkpoint()
        while waiting and waiting[-1].low <= first:
            present.append(waiting.pop())
        present = [term for term in present if term.high is None or first <= term.high]
        piece, variation = rule._replace(low=first, high=last), _with_costs(rule, present, keeps_cost)
        is_plain = rule.variation is None and all(term.value.denominator.is_one() for term in present)
        yield piece._replace(cost=variation.cost) if is_plain else piece.varying(variation)


def _with_costs(rule: Rule, terms: Sequence[Term], keeps_cost: bool) -> Variation:
    """No common factor is taken out, since the checker takes none out, and the parts would differ."""
    constant = Variation(rule.cost, fmpq_poly([rule.time]), tuple(fmpq_poly([p]) for p in rule.probabilities))
    own = rule.variation or constant
    cost, common = own.cost if keeps_cost else fmpq_poly([]), fmpq_poly([1])
    for _, _, value, each in terms:
        cost = cost * value.denominator + value.numerator * (own.total if each else own.time) * common
        common *= value.denominator
    return Variation(cost, own.time * common, tuple(weight * common for weight in own.weights))
