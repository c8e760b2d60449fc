"""Confirming or refuting the numbers of other solvers."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from flint import fmpq

from ..base.clock import time_limited
from ..base.errors import InputError, LimitReached
from ..base.files import plain
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ZERO, Interval, Value, short_text, to_fraction
from ..base.tokens import NUMERAL, Number, exact, numeral
from ..base.tokens import tolerance as read_tolerance
from ..certificate.result import Result
from ..model.long_run import asked_of
from ..model.model import Model, Start
from ..model.question import Question
from ..solver.fold.refinement import Effort
from .solving import answer

_FLOAT_TOLERANCE = fmpq(1, 10**6)  # relative; the default precision of Storm and PRISM
_ROUNDS = 6
_SHOWN = 60  # characters of a claim


@dataclass(frozen=True, repr=False)
class Comparison:
    verdict: str  # "confirmed", "refuted" or "undecided"
    claim: Value
    tolerance: Fraction
    relative: bool
    error: Interval  # bounds on |claim - value|
    result: Result
    written: str | None = None  # the claim as it was given

    def __str__(self) -> str:
        allowed = f"{'relative ' * self.relative}tolerance {short_text(self.tolerance)}"
        error = short_text(self.error.lower) if self.error.exact else str(self.error)
        value = f"{'=' if self.result.exact else 'in'} {self.result.interval}"
        claim = short_text(self.claim, 20) if self.written is None else self.written
        if len(claim) > _SHOWN:  # the end may hold the exponent, or the digit that is wrong
            claim = f"{claim[: _SHOWN - 20]}…{claim[-15:]} ({len(claim):,} characters)"
        return (
            f"{self.verdict}: claim {claim}, {self.result.symbol} {self.result.start} {value}, error {error}, {allowed}"
        )

    def __repr__(self) -> str:
        return f"<Comparison {self}>"


def claimed_number(claim: Number | float, place: str = "the claim") -> tuple[Value, fmpq]:
    """The number, and half a unit of its last written decimal. Integers and fractions are exact."""
    written = plain(str(claim)).strip().lower() if isinstance(claim, str | float | Decimal) else ""
    if written in ("inf", "+inf", "infinity", "+infinity"):
        return math.inf, ZERO
    if written == "nan":
        raise InputError(f"{place}: nan is not a number")
    value, unit = to_fraction(exact(written or claim, place)), ZERO
    if re.fullmatch(f"[-+]?{NUMERAL}", written) and "." in written:
        mantissa, _, exponent = written.partition("e")
        unit = numeral(f"1e{exponent or 0}", place) / fmpq(10) ** len(mantissa.partition(".")[2])
    return value, unit / 2


def compare(
    model: Model,
    claim: Number | float,
    start: Start | None = None,
    tolerance: Number | float | None = None,
    *,
    relative: bool = False,
    maximize: bool | None = None,
    average: bool = False,
    time_limit: float | None = None,
    max_size: int | None = None,
) -> Comparison:
    """Decide whether `claim` is within `tolerance` of the value, refining as far as that takes.

    Without a tolerance, a string must be right to the digits it shows, and a float to a relative 1e-6.

    >>> from exact_ocmdp import load
    >>> [compare(load("golden"), claim).verdict for claim in ("3.2361", "3.2360", "inf")]
    ['confirmed', 'refuted', 'refuted']
    """
    model, (value, allowed) = asked_of(model, average), claimed_number(claim)
    if tolerance is not None:
        allowed = read_tolerance(tolerance, "the tolerance")
    elif isinstance(claim, float):
        allowed, relative = _FLOAT_TOLERANCE, True
    elif relative:
        raise InputError("a relative comparison needs a tolerance")
    question = Question.of(model, start, to_fraction(min(allowed / 10 or fmpq(1), fmpq(1, 10**9))), maximize=maximize)
    effort = Effort(max_size=max_size or DEFAULT_MAX_SIZE, settle=False)
    with time_limited(time_limit):
        comparison: Comparison | None = None
        for round_ in range(_ROUNDS):
            try:
                result, stopped = answer(model, question, effort), False
            except LimitReached as limit:
                if limit.result is None:
                    if comparison is None:
                        raise
                    break
                result, stopped = limit.result, True
            comparison = _judge(result, value, to_fraction(allowed), relative)
            if comparison.verdict != "undecided" or stopped:
                break
            question = replace(question, epsilon=question.epsilon / fmpq(10) ** (10 << round_))
    assert comparison is not None
    return replace(comparison, written=str(claim).strip() if isinstance(claim, str | float) else None)


def _judge(result: Result, claim: Value, allowed: Fraction, relative: bool) -> Comparison:
    if isinstance(claim, float) or isinstance(result.lower, float):
        error: Value = Fraction(0) if claim == result.lower else math.inf
        return Comparison("refuted" if error else "confirmed", claim, allowed, relative, Interval(error, error), result)
    claimed = Interval(claim, claim)
    below, beyond = result.interval.above(claimed), claimed.above(result.interval)
    errors = Interval(max(below.lower, beyond.lower), max(below.upper, beyond.upper))
    # The values that would confirm the claim form an interval, and a claim inside the bounds is one.
    ends = Fraction(result.lower), Fraction(result.upper)
    fits = [max(claim - end, end - claim) <= (allowed * end if relative else allowed) for end in ends]
    verdict = "confirmed" if all(fits) else "undecided" if any(fits) or not errors.lower else "refuted"
    return Comparison(verdict, claim, allowed, relative, errors, result)


def assert_value(
    model: Model,
    claim: Number | float,
    start: Start | None = None,
    tolerance: Number | float | None = None,
    *,
    relative: bool = False,
    maximize: bool | None = None,
    average: bool = False,
) -> None:
    """For test suites: raise `AssertionError` unless `compare` confirms the claim."""
    __tracebackhide__ = True
    comparison = compare(model, claim, start, tolerance, relative=relative, maximize=maximize, average=average)
    if comparison.verdict != "confirmed":
        raise AssertionError(f"{comparison}\nQuestion: {comparison.result.question}")
