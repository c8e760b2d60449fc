"""The distribution of the time until the end or, in the long run, of the counter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from flint import fmpq

from ..base import tuning
from ..base.clock import time_limited
from ..base.display import Displayable
from ..base.errors import InputError, LimitReached
from ..base.files import FilePath
from ..base.given import Number, exact, exact_integer
from ..base.limits import MAX_DISTRIBUTED
from ..base.rationals import ZERO, Interval, magnitude, round_to_digits, to_fmpq, to_fraction
from ..certificate.result import Result
from ..formats.strategies import strategy_for
from ..model.abilities import require
from ..model.asked import TimeBound
from ..model.asking import for_a_deadline, is_continuous, quantile_levels
from ..model.configurations import Start
from ..model.kinds import NEVER_ENDING, KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Query, Question
from ..model.strategy import Strategy
from ..solver.scheme import Effort
from .deadlines import Transient
from .evaluation import played_alone
from .shares import shares_of_time
from .solving import answer

DEFAULT_QUANTILES = ("0.5", "0.9", "0.99")


@dataclass(frozen=True, repr=False)
class Spread(Displayable):
    """`probabilities` has an entry for each value. For a continuous time, it covers the span since the value before.

    `tail` has all the rest. Each quantile lies in its interval, and is None if it lies beyond the values listed.
    """

    quantity: str  # "steps", "time" or "counter"
    probabilities: dict[Fraction, Interval]
    tail: Interval
    quantiles: dict[str, Interval | None]
    question: str
    strategy: Strategy | None
    result: Result  # its certificate holds all of this

    def save_certificate(self, path: FilePath) -> None:
        self.result.save_certificate(path)

    def __repr__(self) -> str:
        return f"<Distribution of the {self.quantity}: {len(self.probabilities)} values>"


def distribution(
    model: Model,
    start: Start | None = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    strategy: Strategy | Mapping[str, str] | str | None = None,
    up_to: Number | None = None,
    quantiles: Iterable[Number] = DEFAULT_QUANTILES,
    maximize: bool | None = None,
    time_limit: float | None = None,
    **kind: Unpack[KindKeywords],
) -> Spread:
    """Under the best strategy or a given one. By default the values reach past the highest quantile.

    >>> from exact_ocmdp import load
    >>> distribution(load("biased_walk"), "x(1)").probabilities[3]
    Interval(9/64, 9/64)
    """
    model = prepared_for(model, kind_asked(**kind))
    if (deadline := model.asked.deadline) and up_to is None and not deadline.at_the_end:
        model, up_to = model.but(asked=model.asked._replace(deadline=None)), to_fraction(deadline.limit)
    require(model, "distribution")
    if model.asked.deadline or model.asked.variance:
        raise InputError("a distribution takes no deadline beside --up-to, and no --variance")
    if model.kind.discount or not (model.has_counter or model.kind.depends_on_start):
        lack = (
            "a discount does not end a run"
            if model.kind.discount
            else "it is that of the counter; name one with --counter"
        )
        raise InputError(f"there is no distribution here: {lack}")
    levels = quantile_levels(quantiles)
    question = Query(start, eps, maximize=maximize).put_to(model)
    with time_limited(time_limit):
        given = None if strategy is None else strategy_for(model, strategy)
        if model.kind.counts_time:
            top = None if up_to is None else exact_integer(up_to, "--up-to")
            return _of_the_counter(model.but(measures={}), question, given, top, levels)
        if given is None and model.has_choices:
            best = answer(model.but(measures={}), question, Effort())
            if best.lower == float("inf"):
                raise InputError("the value is infinite, so no strategy is the best; give one with --strategy")
            given = best.strategy
        whose = "the given strategy" if strategy else f"the best strategy for the {model.words.noun}"
        return _of_the_time(model, question, given, whose, None if up_to is None else exact(up_to, "--up-to"), levels)


def _quantile(
    points: Sequence[Fraction], at_most: Sequence[Interval], level: Fraction, is_whole: bool
) -> Interval | None:
    """The least point with a probability of at least the level up to it. Times between the points count too."""
    last = next((point for point, chance in zip(points, at_most) if chance.lower >= level), None)
    first = max((point + is_whole for point, chance in zip(points, at_most) if chance.upper < level), default=points[0])
    return None if last is None else Interval(first, last)


def _of_the_counter(
    model: Model, question: Question, given: Strategy | None, top: int | None, levels: dict[str, Fraction]
) -> Spread:
    result, counters = shares_of_time(model, question, given, top, (1 - max(levels.values(), default=Fraction(0))) / 10)
    shares = result.verified.shares
    assert shares
    probabilities = {Fraction(n): Interval(*shares.between(n, n)) for n in counters}
    at_most = [Interval(*ends) for ends in shares.up_to(counters)]
    found = {name: _quantile(list(probabilities), at_most, level, True) for name, level in levels.items()}
    if model.levels.mirrored:  # one that is not above the lowest value may lie below it
        found = {name: own if at_most[0].upper < levels[name] else None for name, own in found.items()}
    tail = Interval(*shares.between(counters[0], counters[-1], outside=True))
    under = "the given strategy" if given else f"the strategy for {result.question}" if model.has_choices else ""
    clauses = f"the long-run share of time at each value of {model.levels.name}", under and f"under {under}"
    words = ", ".join(filter(None, [*clauses, "" if model.has_choices and not given else _caveats(model)]))
    return Spread("counter", probabilities, tail, found, words, given or (result.strategy if under else None), result)


def _caveats(model: Model) -> str:
    return ", ".join(filter(None, [model.ceiling.phrase if model.ceiling else "", model.asked.adjusted]))


def _of_the_time(
    model: Model,
    question: Question,
    given: Strategy | None,
    whose: str,
    limit: fmpq | None,
    levels: dict[str, Fraction],
) -> Spread:
    """From the chance that the run has not ended, whose bounds stay relatively close as it fades."""
    if model.kind.end or not (
        model.kind.counts_cost or model.kind.opposite or model.prism or model.kind.name == "probability end"
    ):
        raise InputError(
            "the distribution is that of the time until any end, so it takes no other probability than `end`"
        )
    chain, asked = played_alone(given, question) if given else (model, question)
    chain = chain.but(kind=NEVER_ENDING, measures={}, asked=chain.asked._replace(deadline=TimeBound(limit or ZERO)))
    asked = replace(asked, kind=NEVER_ENDING, maximize=False, relative=True)
    chain, in_time, highest = for_a_deadline(chain), is_continuous(model), max(levels.values(), default=Fraction(1, 2))
    transient = Transient(chain, asked, limit) if limit is not None else _long_enough(chain, asked, 1 - highest)
    if limit is None:
        limit = _first_below(transient, (1 - highest) * Fraction(99, 100), in_time, digits=2)[1]
    if not in_time and limit > MAX_DISTRIBUTED:
        raise LimitReached(f"a distribution lists at most {MAX_DISTRIBUTED:,} values")
    parts = tuning.TIME_PARTS if in_time and limit else int(limit.p)
    grid = [limit * part / max(1, parts) for part in range(parts + 1)]
    brackets = (
        _first_below(transient, 1 - level, in_time, tuning.QUANTILE_DIGITS) for level in levels.values() if in_time
    )
    points = sorted({*grid, *(end for bracket in brackets for end in bracket), transient.limit})
    result = transient.result(asked, points[:-1])
    assert result.verified.deadline
    going_on = {
        own: Interval(claim.lower or Fraction(0), claim.upper or Fraction(0))
        for own, claim in result.verified.deadline.claims
    }
    one, listed = Interval(Fraction(1), Fraction(1)), [going_on[to_fraction(point)] for point in grid]
    chances = [before.above(after) for before, after in pairwise([one, *listed])]
    at_most = [one.above(chance) for chance in going_on.values()]
    found = {name: _quantile(list(going_on), at_most, level, not in_time) for name, level in levels.items()}
    subject = f"the distribution of the {'time' if in_time else 'number of steps'} until {_the_end(model)}"
    words = ", ".join(filter(None, [subject, f"under {whose}" if given else "", _caveats(model)]))
    probabilities = dict(zip(map(to_fraction, grid), chances))
    return Spread("time" if in_time else "steps", probabilities, listed[-1], found, words, given, result)


def _the_end(model: Model) -> str:
    return "the run ends" if model.kind.opposite else model.asked.until


def _long_enough(chain: Model, question: Question, chance: Fraction) -> Transient:
    """So that the run has ended but for this chance, if that takes no great work."""
    transient = Transient(chain, question, fmpq(tuning.FIRST_DEPTH))
    if transient.in_time:
        transient = Transient(
            chain, question, to_fmpq(round_to_digits(to_fraction(tuning.FIRST_DEPTH / transient.rate), 1, up=True))
        )
    while transient.interval(transient.limit).upper > chance * Fraction(99, 100):
        if transient.steps > MAX_DISTRIBUTED // 2 or transient.horizon.work(transient.steps) > tuning.DISTRIBUTION_WORK:
            break
        transient = Transient(chain, question, 2 * transient.limit)
    return transient


def _first_below(transient: Transient, chance: Fraction, in_time: bool, digits: int) -> tuple[fmpq, fmpq]:
    """Two limits, between which the chance of going on falls to this. For a time they have so many digits."""
    low, high = Fraction(0), to_fraction(transient.limit)
    for _ in range(200):
        step = Fraction(10) ** (magnitude(high or Fraction(1)) + 1 - digits) if in_time else Fraction(1)
        middle = (low + high) / 2 // step * step
        if not low < middle < high:
            break
        low, high = (low, middle) if transient.interval(to_fmpq(middle)).upper <= chance else (middle, high)
    return to_fmpq(low), to_fmpq(high)
