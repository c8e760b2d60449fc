"""From a model whose run goes on for ever to the two ends of its average, ready to be certified."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import fmpq

from ...base.clock import unlimited
from ...base.errors import STOPS, InputError, LimitReached, why_stopped
from ...base.rationals import ZERO, Interval, to_fraction
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import column
from ..fold.refinement import Effort
from ..found import Remarks
from ..unfolding import Place
from .opening import in_a_region, search_within
from .potentials import instants, stability
from .refusals import refuse_dead_ends
from .region import Region
from .restricted import restricted_ends
from .returns import End
from .rough_ends import flat, rough_lower_ends, rough_upper_ends
from .search import Search, is_within

_LONGER_QUEUES = "the optimum needs ever longer queues"
_NO_BEST = ": the longer a strategy lets them grow, the less it costs. A holding cost would give a best strategy"
_LOWER_END_STUCK = "no higher lower bound was found, because cheap actions can keep the counter from falling"
_Entry = TypeVar("_Entry")


class AverageSolution(NamedTuple):
    lower: End  # both of one shape, with the same strategy
    upper: End
    potential: list[fmpq]
    instants: list[fmpq]
    has_unreached_instant_cycle: bool
    history: list[tuple[int, Fraction]]
    remarks: Remarks
    shortfall: str | None  # what stopped the work, if the question is not answered

    def interval(self, question: Question) -> Interval:
        return Interval(to_fraction(self.lower.rate), to_fraction(self.upper.rate))


def average_solution(model: Model, question: Question, effort: Effort) -> AverageSolution:
    try:
        timeless = instants(model)
    except InputError:  # the cycle does no harm if no run gets to it
        timeless = None

    def search_in(region: Region) -> Search:
        refuse_dead_ends(region)
        if timeless is None:
            instants(model, region.places)
        return search_within(region, question, effort)

    search, shortfall = in_a_region(model, question, search_in), None
    uppers, unsettled = list[End](), {}
    try:
        search.run()
        if search.is_answered() and search.upper:
            trial = search.upper.settled() if model.has_choices and effort.settle else search.upper
            uppers, unsettled = [trial.end(upper=True)], trial.unsettled_from()
        else:
            for end in restricted_ends(search):
                uppers.append(end)
    except STOPS as stop:
        shortfall = why_stopped(stop)
    # If short queues already come within ε, what is left of the gap tells nothing.
    is_held_back = search.lower and uppers and not is_within(search.lower.rate, uppers[0].rate, question)
    if search.upper and not (uppers and search.is_answered()):
        uppers.append(search.upper.end(upper=True))
    bound, best = _best_ends(search, uppers, shortfall)
    reason = note = None
    if is_held_back and best.rate > bound.rate == search.tail_limit:
        reason = _LOWER_END_STUCK
        if best.rate < uppers[0].rate and _can_repeat_long_queues(search):
            reason, note = _LONGER_QUEUES, _LONGER_QUEUES + _NO_BEST
    if not is_within(bound.rate, best.rate, question):
        shortfall = shortfall or reason or "the search found no closer bounds"
    with unlimited():  # bounds that were found in time are still completed
        lower, upper = _of_one_shape(bound, best)
        if question.maximize:
            lower, upper = upper.negated(), lower.negated()
        potential = stability(model, upper, of_all_actions=question.maximize)
        of_instants = instants(model, _defined_places(model, lower, upper)) if timeless is None else timeless
    remarks = Remarks(unsettled, note)
    return AverageSolution(
        not_negative(lower), upper, potential, of_instants, timeless is None, search.history, remarks, shortfall
    )


def _best_ends(search: Search, uppers: list[End], shortfall: str | None) -> tuple[End, End]:
    lowers = [search.lower.end(upper=False)] if search.lower else []
    if search.last_tried:
        lowers = lowers or list(rough_lower_ends(search.last_tried))
        uppers = uppers or list(rough_upper_ends(search.last_tried))
    if not (lowers and uppers):
        raise LimitReached(f"{shortfall or 'the search came to an end'} before both ends of the average were found")
    return max(lowers, key=lambda end: end.rate), min(uppers, key=lambda end: end.rate)


def _can_repeat_long_queues(search: Search) -> bool:
    """A cheap climb that a run can make only once, as in a warm-up, does nothing for its average."""
    region = search.returns.region
    return all(place in search.core for place in region.places if place[1] >= region.height)


def _defined_places(model: Model, *ends: End) -> Iterator[Place]:
    """Where any of their functions is defined, as far up as the checker looks."""
    for end in ends:
        for level in range(1, end.height + model.drop + end.period):
            place = column(level, end.height, end.period)
            yield from ((state, level) for state, row in enumerate(end.table) if row[place] is not None)


def _of_one_shape(bound: End, played: End) -> tuple[End, End]:
    height, period = max(bound.height, played.height), math.lcm(bound.period, played.period)

    def widened(rows: Sequence[Sequence[_Entry]], end: End) -> list[list[_Entry]]:
        columns = [column(level, end.height, end.period) for level in range(1, height + period)]
        return [[row[place] for place in columns] for row in rows]

    strategy = widened(played.strategy, played)
    first, second = (End(end.rate, height, period, end.h, widened(end.table, end), strategy) for end in (bound, played))
    return first, second


def not_negative(lower: End) -> End:
    """No cost is negative, so the function 0 proves the end 0."""
    return lower if lower.rate >= 0 else flat(lower, ZERO)
