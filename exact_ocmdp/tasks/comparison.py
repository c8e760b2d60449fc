"""Confirming or refuting the numbers of other solvers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from flint import fmpq

from ..base.clock import time_limited
from ..base.display import Displayable
from ..base.errors import InputError, LimitReached
from ..base.given import Number, is_float
from ..base.given import tolerance as read_tolerance
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import Interval, Value, short_text, to_fraction
from ..certificate.result import Result
from ..formats.claimed import Claimed, ManyClaims, NotANumber, Starts, claimed_number, is_many, listed_claims
from ..model.asking import Extras, as_asked
from ..model.configurations import Start
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Query, Question
from ..solver.scheme import Effort
from .as_written import beside, lifted_or_as_written
from .bounding import BoundComparison, PolynomialBound, decided_bound, is_a_bound
from .solving import answer

_FLOAT_TOLERANCE = fmpq(1, 10**6)  # relative; the default precision of Storm and PRISM
_SHOWN_FAILURES = 20
_SHOWN = 60  # characters of a claim


@dataclass(frozen=True, repr=False)
class Comparison(Displayable):
    verdict: str  # "confirmed", "refuted" or "undecided"
    claim: Value
    tolerance: Fraction
    relative: bool
    error: Interval  # bounds on |claim - value|
    result: Result
    written: str | None = None  # the claim as it was given
    as_written: "Comparison | None" = None  # with the ceiling kept, if the claim is refuted with it lifted

    @property
    def is_nearest_double(self) -> bool:
        """Whether the claim, read as a double, is shown to be the nearest one to the value."""
        return len({_double(number) for number in (self.claim, *self.result.interval)}) == 1 and self._fits_a_double()

    def _fits_a_double(self) -> bool:
        return math.isfinite(_double(self.claim)) and bool(_double(self.claim)) == bool(self.claim)

    def __str__(self) -> str:
        result, allowed = self.result, short_text(self.tolerance, fractions=False)
        claim = short_text(self.claim, 20) if self.written is None else self.written
        if len(claim) > _SHOWN:  # the end may hold the exponent, or the digit that is wrong
            claim = f"{claim[: _SHOWN - 20]}…{claim[-15:]} ({len(claim):,} characters)"
        line = (
            f"{self.verdict}: claim {claim}, {result.symbol} {result.start.briefly()} "
            f"{result.interval.shown(self._places())}, error {self._error_text()}, "
            f"{'relative' if self.relative else 'absolute'} tolerance {allowed}"
        )
        if self.verdict == "refuted" and self.is_nearest_double:
            line += "; yet the claim is the nearest double to the value"
        if (kept := self.as_written) and kept.verdict == "confirmed":
            line += "; but the claim is right for the file as written, which --ceiling keep asks about"
        elif kept and kept.verdict == "refuted":
            line += (
                f"; it is also wrong for the file as written, whose value {kept.result.interval.shown(self._places())}"
            )
        return line

    def _places(self) -> int:
        """Enough to show the tolerance, and where a refuted claim goes wrong."""
        size = self.result.interval.least_size
        allowed = self.tolerance * (size if self.relative and isinstance(size, Fraction) else 1)
        missed = self.error.lower if isinstance(self.error.lower, Fraction) else Fraction(0)
        return self.result.interval.places_for(min(allowed or missed or Fraction(DEFAULT_EPSILON), Fraction(1, 100)))

    def _error_text(self) -> str:
        if self.error.exact:
            return short_text(self.error.lower, 4, fractions=False)
        return "[{}, {}]".format(*self.error.decimals(self._places()))

    def __repr__(self) -> str:
        return f"<Comparison {self}>"


_Judged = TypeVar("_Judged", Comparison, BoundComparison)


class Comparisons(list[Comparison | BoundComparison], Displayable):
    """One for each of several claims."""

    @property
    def verdict(self) -> str:
        """The worst of theirs."""
        verdicts = {comparison.verdict for comparison in self}
        return next((verdict for verdict in ("refuted", "undecided") if verdict in verdicts), "confirmed")


def _double(number: Value) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def compare(
    model: Model,
    claim: Claimed | ManyClaims,
    start: Starts = None,
    tolerance: Claimed | None = None,
    *,
    relative: bool = False,
    maximize: bool | None = None,
    within: Number | None = None,
    time_limit: float | None = None,
    max_size: int | None = None,
    **kind: Unpack[KindKeywords],
) -> Any:
    """Decide whether `claim` is within `tolerance` of the value, refining as far as that takes.

    Without a tolerance, a string must be right to the digits it shows, and a float to a relative 1e-6.
    A bound such as "<= 2*n + 1" is judged at all counter values of the start's state.
    The result is a `Comparison`. Several claims go with a start each, or come as a mapping from starts to
    claims, and give `Comparisons`.

    >>> from exact_ocmdp import load
    >>> [compare(load("golden"), claim).verdict for claim in ("3.2361", "3.2360", "inf")]
    ['confirmed', 'refuted', 'refuted']
    >>> compare(load("biased_walk"), [2, 4, 6], ["x(1)", "x(2)", "x(3)"]).verdict
    'confirmed'
    """
    model = as_asked(model, kind_asked(**kind), Extras(within=within))
    effort = Effort(max_size=max_size or DEFAULT_MAX_SIZE, settle=False)

    def judged(decided: Callable[[Model], _Judged]) -> _Judged:
        with time_limited(time_limit):
            found, seconds = lifted_or_as_written(model, decided)
            if found.verdict == "refuted":
                found = replace(found, as_written=beside(found.result, seconds, decided))
        return found

    def one(claimed: object, where: Start | None, place: str) -> Comparison | BoundComparison:
        if is_a_bound(claimed):
            if tolerance is not None or relative:
                raise InputError(f"{place}: a bound is judged exactly, so it takes no tolerance")
            asked = Query(model.configuration(where), maximize=maximize)
            bound = PolynomialBound.read(str(claimed), model, place)
            return judged(lambda model: decided_bound(model, asked.put_to(model), effort, bound))
        value, allowed = claimed_number(claimed, place)
        is_relative = relative
        if tolerance is not None:
            allowed = read_tolerance(tolerance, "the tolerance")
        elif is_float(claimed):
            allowed, is_relative = _FLOAT_TOLERANCE, True
        elif relative:
            raise InputError("a relative comparison needs a tolerance")
        epsilon = to_fraction(min(allowed / 10 or fmpq(1), fmpq(1, 10**9)))
        query = Query(model.configuration(where), epsilon, maximize=maximize)

        def decided(model: Model) -> Comparison:
            return _decide(model, query.put_to(model), effort, value, to_fraction(allowed), is_relative)

        written = str(claimed).strip() if isinstance(claimed, str) or is_float(claimed) else None
        return replace(judged(decided), written=written)

    found = Comparisons(one(*each) for each in listed_claims(claim, start))
    return found if is_many(claim) else found[0]


def _decide(
    model: Model, question: Question, effort: Effort, claim: Value, allowed: Fraction, relative: bool
) -> Comparison:
    def is_open(bounds: Interval) -> bool:
        """A refuted claim may still turn out to be the nearest double."""
        verdict, (lower, upper) = _judge(claim, allowed, relative, bounds)[0], map(_double, bounds)
        return verdict == "undecided" or (verdict == "refuted" and lower < upper and lower <= _double(claim) <= upper)

    try:
        result = answer(model, replace(question, is_open=is_open), effort)
    except LimitReached as limit:
        if (result := limit.result) is None:
            raise
    verdict, error = _judge(claim, allowed, relative, result.interval)
    return Comparison(verdict, claim, allowed, relative, error, result)


def _judge(claim: Value, allowed: Fraction, relative: bool, bounds: Interval) -> tuple[str, Interval]:
    """The verdict, and bounds on the claim's error."""
    if isinstance(claim, float) or isinstance(bounds.lower, float):
        error: Value = Fraction(0) if claim == bounds.lower else math.inf
        return "refuted" if error else "confirmed", Interval(error, error)
    claimed = Interval(claim, claim)
    below, beyond = bounds.above(claimed), claimed.above(bounds)
    errors = Interval(max(below.lower, beyond.lower), max(below.upper, beyond.upper))
    # The values that would confirm the claim form an interval, and a claim inside the bounds is one.
    ends = [Fraction(end) for end in bounds if end != math.inf]
    if bounds.lower < 0 < bounds.upper:  # a relative tolerance is tightest there
        ends.append(Fraction(0))
    fits = [max(claim - end, end - claim) <= (allowed * abs(end) if relative else allowed) for end in ends]
    if all(fits) and bounds.upper != math.inf:
        return "confirmed", errors
    return "undecided" if any(fits) or not errors.lower else "refuted", errors


def assert_value(
    model: Model,
    claim: Claimed | ManyClaims,
    start: Starts = None,
    tolerance: Claimed | None = None,
    *,
    relative: bool = False,
    maximize: bool | None = None,
    **kind: Unpack[KindKeywords],
) -> None:
    """For test suites: raise `AssertionError` unless `compare` confirms every claim. NaN is never confirmed."""
    __tracebackhide__ = True
    failures, question = [], []
    claims, model = listed_claims(claim, start), prepared_for(model, kind_asked(**kind))
    for claimed, where, place in claims:
        try:
            comparison = compare(model, claimed, where, tolerance, relative=relative, maximize=maximize)
        except NotANumber:
            failures.append(f"{place} is nan")
            continue
        if comparison.verdict != "confirmed":
            failures.append(f"{place}: {comparison}" if is_many(claim) else str(comparison))
            question = [f"Question: {comparison.result.question}"]
    if len(failures) > _SHOWN_FAILURES:
        failures[_SHOWN_FAILURES:] = [f"… and {len(failures) - _SHOWN_FAILURES:,} more"]
    if failures:
        raise AssertionError("\n".join([*failures, *question]))
