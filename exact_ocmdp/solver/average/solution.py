"""From a model whose run goes on for ever to the two ends of its average, ready to be certified."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple, TypeVar

from flint import fmpq

from ...base.clock import begin, unlimited
from ...base.errors import STOPS, InputError, LimitReached, why_stopped
from ...base.rationals import ZERO, Interval, to_fraction
from ...model.actions import Rule
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import column
from ..fold.refinement import Effort
from ..found import Remarks
from ..unfolding import Place
from .home import Sample
from .potentials import instants, stability
from .refusals import apart, refuse_dead_ends, refuse_unstable
from .region import Region
from .returns import End, Returns, cut
from .rough_ends import flat, rough_lower_ends, rough_upper_ends
from .search import Search, is_within

_CAREFUL_SIZE = 200_000  # configurations searched before a model is refused for where its runs can get
_LONG_QUEUES = (8, 32)  # how far the counter may climb, where the optimum needs it to climb ever higher
_LONGER_QUEUES = "the optimum needs ever longer queues"
_NO_BEST = ": the longer a strategy lets them grow, the less it costs. A holding cost would give a best strategy"
_SEVERAL_BEST = "the cheapest strategies settle in different parts of the model, and none was proved close enough"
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
        return _search_in(region, question, effort)

    search, shortfall = _in_a_region(model, question, search_in), None
    uppers, unsettled = list[End](), {}
    try:
        search.run()
        if search.is_answered() and search.upper:
            trial = search.upper.settled() if model.has_choices and effort.settle else search.upper
            uppers, unsettled = [trial.end(upper=True)], trial.unsettled_from()
        else:
            for end in _restricted_ends(search):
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
        shortfall = shortfall or reason or _SEVERAL_BEST
    with unlimited():  # bounds that were found in time are still completed
        lower, upper = _of_one_shape(bound, best)
        if question.maximize:
            lower, upper = upper.negated(), lower.negated()
        potential = stability(model, upper, of_all_actions=question.maximize)
        of_instants = instants(model, _defined_places(model, lower, upper)) if timeless is None else timeless
    remarks = Remarks(unsettled, note)
    return AverageSolution(
        _not_negative(lower), upper, potential, of_instants, timeless is None, search.history, remarks, shortfall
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


def _in_a_region(
    model: Model, question: Question, search_in: Callable[[Region], Search], covering: Region | None = None
) -> Search:
    """A low region is quick to find, but may hold too much. So a refusal is checked with a high one."""
    begin("finding where a run can get to")
    start, reach = (question.state, question.level), model.drop + model.rise
    low = model.tail_level + 2 * reach
    high = max(low, min(question.level, _CAREFUL_SIZE)) + (len(model.states) + 1) * reach
    high = min(high, _CAREFUL_SIZE // len(model.states))
    if high > low:
        with suppress(InputError):
            return search_in(Region(model, start, low, covering))
    return search_in(Region(model, start, max(low, high), covering))


def _search_in(region: Region, question: Question, effort: Effort, home_level: int | None = None) -> Search:
    core, *others = region.closed_parts()
    if question.maximize or others or core[0][1] >= region.height:
        refuse_unstable(region, question.sign)
    if others:
        raise apart(region.model, others[0][0], core[0])
    sample = Sample(region.model, core[0])
    home = sample.favourite() if home_level is None else min(core, key=lambda place: abs(place[1] - home_level))
    begin("solving the linear programs")
    return Search(Returns(region, home, question.sign, effort.max_size), set(core), sample, question, effort)


def _restricted_ends(search: Search) -> Iterator[End]:
    """Where no higher rate can be tried, upper ends come from models with fewer actions.

    Their tail is the strategy's. If the optimum needs ever longer queues, all actions stay at the levels below.
    If several cycles are equally cheap, so that no home lies on all of them, none stay.
    """
    assert search.lower is not None
    model, question = search.returns.model, replace(search.question, epsilon=search.question.epsilon / 8)
    if not model.has_choices:
        return
    lower, is_tied = search.lower.end(upper=False), search.lower.rate != search.tail_limit
    levels = [1] if is_tied else [model.tail_level + margin for margin in _LONG_QUEUES]
    for free_below in levels:
        origins, rules = zip(*_restricted(model, lower, free_below))
        if list(rules) == model.rules:
            return
        with suppress(InputError):
            restricted = Model._of_rules(list(model.states), list(rules), model.meaning)
            inner = _finished_search(restricted, question, search, None if is_tied else free_below)
            best = inner.upper if inner.is_answered() else None
            ends = [best.end(upper=True)] if best else _restricted_ends(inner)
            for end in ends:
                yield end._replace(strategy=[[origins[index] for index in row] for row in end.strategy])
                if is_within(search.lower.rate, end.rate, search.question):
                    return


def _finished_search(restricted: Model, question: Question, outer: Search, home_level: int | None) -> Search:
    """Its strategy should also be good where only the actions that were left out can lead, if it can be."""

    def search_in(region: Region) -> Search:
        refuse_dead_ends(region)
        return _search_in(region, question, outer.effort._replace(progress=None), home_level)

    try:
        inner = _in_a_region(restricted, question, search_in, covering=outer.returns.region)
        inner.run()
    except (InputError, LimitReached):  # without those configurations, a lower table may do
        inner = _in_a_region(restricted, question, search_in)
        inner.run()
    return inner


def _restricted(model: Model, end: End, free_below: int) -> Iterator[tuple[int, Rule]]:
    for index, rule in enumerate(model.rules):
        yield from ((index, piece) for piece in cut(rule, 1, free_below - 1))
    top = max(free_below, end.height)
    for state in range(len(model.states)):
        first = free_below
        for index, run in groupby(end.rule(state, min(level, end.height)) for level in range(free_below, top + 1)):
            stop = first + len(list(run))
            yield index, model.rules[index]._replace(low=first, high=None if stop > top else stop - 1)
            first = stop


def _of_one_shape(bound: End, played: End) -> tuple[End, End]:
    height, period = max(bound.height, played.height), math.lcm(bound.period, played.period)

    def widened(rows: Sequence[Sequence[_Entry]], end: End) -> list[list[_Entry]]:
        columns = [column(level, end.height, end.period) for level in range(1, height + period)]
        return [[row[place] for place in columns] for row in rows]

    strategy = widened(played.strategy, played)
    first, second = (End(end.rate, height, period, end.h, widened(end.table, end), strategy) for end in (bound, played))
    return first, second


def _not_negative(lower: End) -> End:
    """No cost is negative, so the function 0 proves the end 0."""
    return lower if lower.rate >= 0 else flat(lower, ZERO)
