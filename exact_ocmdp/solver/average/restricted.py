"""Upper ends from models with fewer actions, for when the search can try no higher rate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from ...base.errors import InputError, LimitReached
from ...model.actions import Rule
from ...model.model import Model
from ...model.question import Question
from .opening import in_a_region, search_within
from .refusals import refuse_dead_ends
from .region import Region
from .returns import End, cut
from .search import Search, is_within

_LONG_QUEUES = (8, 32)  # how far the counter may climb, where the optimum needs it to climb ever higher


def restricted_ends(search: Search) -> Iterator[End]:
    """At high levels each model has only the actions of the lower end's strategy.

    If the optimum needs ever longer queues, all actions stay at the levels below.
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
            ends = [best.end(upper=True)] if best else restricted_ends(inner)
            for end in ends:
                yield end._replace(strategy=[[origins[index] for index in row] for row in end.strategy])
                if is_within(search.lower.rate, end.rate, search.question):
                    return


def _finished_search(restricted: Model, question: Question, outer: Search, home_level: int | None) -> Search:
    """Its strategy should also be good where only the actions that were left out can lead, if it can be."""

    def search_in(region: Region) -> Search:
        refuse_dead_ends(region)
        return search_within(region, question, outer.effort._replace(progress=None), home_level)

    try:
        inner = in_a_region(restricted, question, search_in, covering=outer.returns.region)
        inner.run()
    except (InputError, LimitReached):  # without those configurations, a lower table may do
        inner = in_a_region(restricted, question, search_in)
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
