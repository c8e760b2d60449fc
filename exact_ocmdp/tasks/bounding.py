"""Confirming or refuting a claim such as `<= 2*n + 1`, at all counter values of one state."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_poly

from proofs_checks.additions.against import against
from proofs_checks.additions.signs import Sign

from ..base import tuning
from ..base.amounts import amount_at
from ..base.display import Displayable
from ..base.errors import InputError, LimitReached
from ..base.files import plain
from ..base.given import exact
from ..base.polynomials import Cursor, as_polynomial
from ..base.rationals import Interval, short_text, to_fraction
from ..base.ratios import Ratio
from ..base.tokens import Tokens, quoted
from ..certificate.result import Result
from ..model.abilities import require, why_not
from ..model.configurations import Configuration
from ..model.model import Model
from ..model.question import DEFAULT_EPSILON, Question
from ..model.spans import Span, in_counters
from ..solver.scheme import Effort
from .solving import answer

# The signs of value - bound for which each relation holds.
_RELATIONS = {"<=": {-1, 0}, ">=": {0, 1}, "==": {0}, "≤": {-1, 0}, "≥": {0, 1}, "<": {-1}, ">": {1}, "=": {0}}
_BOUND = re.compile(rf"\s*({'|'.join(_RELATIONS)})(.*)", re.DOTALL)
_NAMED = 4  # ranges in a sentence


def is_a_bound(claim: object) -> bool:
    return isinstance(claim, str) and bool(_BOUND.match(plain(claim)))


class Failure(NamedTuple):
    where: Configuration
    value: Interval
    bound: Fraction


@dataclass(frozen=True, repr=False)
class BoundComparison(Displayable):
    verdict: str  # "confirmed", "refuted" or "undecided"
    claim: str
    result: Result
    spans: list[Span]  # each fact is the verdict there
    failure: Failure | None  # the lowest, or the first on the way down if there is no lowest
    as_written: "BoundComparison | None" = None  # with the ceiling kept, if the claim is refuted with it lifted

    @property
    def open(self) -> list[Span]:
        """Where the claim is not decided. Levels above one that fails do not matter."""
        last = self.failure.where.counter if self.failure else math.inf
        return [span for span in self.spans if span.fact == "undecided" and (span.low is None or span.low < last)]

    def __str__(self) -> str:
        result, name = self.result, self.result.model.levels.name
        if _depends_on_the_counter(result.model):
            where, extent = f"{quoted(result.start.state)}({name})", self._extent(name)
        else:
            where, extent = result.start.briefly(), f"; {result.symbol} {result.interval.shown(result.places)}"
        line = f"{self.verdict}: claim {result.symbol} {where} {self.claim}{extent}"
        if (kept := self.as_written) and kept.verdict == "confirmed":
            line += "; but the claim is right for the file as written, which --ceiling keep asks about"
        return line

    def _extent(self, name: str) -> str:
        undecided = f"; it stays open for {_ranges(name, self.open)}" if self.open else ""
        if self.failure is None:
            return f"{undecided}, and holds elsewhere" if undecided else f", for {_ranges(name, self.spans)}"
        place, value, bound = self.failure
        excess = max(value.lower - bound, bound - value.upper)
        places = value.places_for(Fraction(min(excess, Fraction(1, 100))) or Fraction(DEFAULT_EPSILON))
        sides = f"{self.result.symbol} {value.shown(places)} and the bound {Interval(bound, bound).shown(places)}"
        return f"; it fails{'' if undecided else ' first'} at {place.briefly()}, where {sides}{undecided}"

    def __repr__(self) -> str:
        return f"<Comparison {self}>"


def _ranges(name: str, spans: list[Span]) -> str:
    (low, high, step, _), *others = spans
    if not others and high is None and step == 1:
        return f"all {name}" if low is None else f"all {name} >= {short_text(Fraction(low), 40)}"
    return f"{name} in {', '.join(span.text for span in spans[:_NAMED])}{', …' if spans[_NAMED:] else ''}"


def _depends_on_the_counter(model: Model) -> bool:
    return model.has_counter and model.kind.depends_on_start


class PolynomialBound(NamedTuple):
    text: str
    signs: set[int]
    polynomial: fmpq_poly  # in the counter

    @staticmethod
    def read(claim: str, model: Model, place: str) -> "PolynomialBound":
        written = _BOUND.match(plain(claim))
        assert written
        constants = {name: exact(value, name) for name, value in model.provenance.constants.items() if not model.prism}
        tokens, cursor = Tokens(written[2], place, constants), Cursor()
        tokens.counter = model.levels.name
        expression = tokens.amount()
        tokens.end()
        amount = amount_at(expression, cursor)
        if cursor.pinned or isinstance(amount, Ratio) or not {"min", "max", "if", "abs"}.isdisjoint(tokens.words):
            raise InputError(f"{place}: a bound must be one polynomial in {tokens.counter}")
        if as_polynomial(amount).degree() > 0 and not _depends_on_the_counter(model):
            why = "a long-run average is bounded at its start" if model.has_counter else "this model has no counter"
            raise InputError(f"{place}: {why}, so its bound must be a number")
        return PolynomialBound(f"{written[1]} {written[2].strip()}", _RELATIONS[written[1]], as_polynomial(amount))

    def verdict(self, lower: Sign, upper: Sign) -> str:
        """From the signs of the two ends, each less the bound."""
        possible = set(range(-1 if lower is None else lower, (1 if upper is None else upper) + 1))
        return "confirmed" if possible <= self.signs else "undecided" if possible & self.signs else "refuted"


def decided_bound(model: Model, question: Question, effort: Effort, bound: PolynomialBound) -> BoundComparison:
    """After a first answer, the bounds are made close everywhere, and then narrowed."""
    require(model, "bound")
    found = _judged(bound, answer(model, question, effort))
    everywhere = _depends_on_the_counter(model) and not why_not(model, "everywhere")
    for round_ in range(tuning.BEST_ROUNDS + 1):
        if not found.open:
            break
        closer = replace(question, everywhere=everywhere, epsilon=question.epsilon / 10 ** (10 * (2**round_ - 1)))
        try:
            found = _judged(bound, answer(model, closer, effort, question))
        except (LimitReached, InputError):  # the claim then stays open
            break
    return found


def _judged(bound: PolynomialBound, result: Result) -> BoundComparison:
    model, (state, start) = result.model, result.start

    def in_levels(state: int) -> Iterator[Span]:
        polynomial = bound.polynomial(model.levels.side_of(state).variable)
        coefficients = list(map(to_fraction, polynomial.coeffs())) or [Fraction(0)]
        for stretch in against(result.verified, result.checked_states[state], coefficients):
            yield Span(stretch.first, stretch.last, stretch.step, bound.verdict(*stretch.fact))

    if _depends_on_the_counter(model):
        spans = in_counters(model, model.numbers[state], in_levels, lambda state, level, verdict: verdict, ended=True)
    else:
        number = to_fraction(bound.polynomial(0))
        spans = [Span(start, start, 1, bound.verdict(*((end > number) - (end < number) for end in result.interval)))]
    if not spans:
        raise InputError(f"{quoted(state)} has no value above 0, so there is nothing to bound")
    failure = None
    if failing := next((span for span in spans if span.fact == "refuted"), None):
        counter = next((end for end in (failing.low, failing.high) if end is not None), start)
        where = result.start if counter == start else model.configuration((state, counter))
        value = result.unrounded(*model.locate(where)) if _depends_on_the_counter(model) else result.interval
        failure = Failure(where, value, to_fraction(bound.polynomial(counter)))
    verdict = "refuted" if failure else "confirmed" if all(span.fact == "confirmed" for span in spans) else "undecided"
    return BoundComparison(verdict, bound.text, result, spans, failure)
