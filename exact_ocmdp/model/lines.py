"""The lines of a model on their way to its rules: their names, their gaps, and what only some questions use."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.limits import MAX_SINGLE_LEVELS
from ..base.tokens import quoted
from .actions import Action, Rule, checked_name
from .configurations import Configuration
from .drains import Drains
from .expansion import Expansion, levels_of
from .meaning import Meaning

AT_ZERO = "at_0"  # the name of a line for level 0 alone, if it has none


class Unused(NamedTuple):
    """What the author wrote, and only some questions look at. Its faults are no faults of the others."""

    at_zero: tuple[Action, ...] = ()  # the actions enabled at level 0, with their places and the names they have above
    with_time: str | None = None  # the place of a line that gives its time
    without_time: str | None = None  # the place of a line with neither rates nor a time, among lines with rates
    gap: str | None = None  # says where a state has no action. A run that goes on at 0 only has to avoid it
    with_cost: str | None = None  # the place of a line that gives its cost


class Line(NamedTuple):
    """The rules made of one `Action`."""

    place: str
    rules: list[Rule]


def lines_of(drafts: list[Action], numbers: dict[str, int], places: list[str], drains: Drains) -> list[Line]:
    """The rules are counted before any is made, so that too many are refused at once."""
    expansions, room = [], MAX_SINGLE_LEVELS
    for draft, place in zip(drafts, places):
        checkpoint()
        expansions.append(Expansion(draft, numbers, place, drains))
        room -= expansions[-1].single_levels()
        if room < 0:
            raise InputError(
                f"{place}: a line that uses n stands for one action at each level at which it changes, and up to here "
                f"that makes more than the limit of {MAX_SINGLE_LEVELS:,} actions"
            )
    return [Line(expansion.place, list(expansion.rules())) for expansion in expansions]


def name_actions(lines: list[Line], states: list[str]) -> None:
    """An unnamed action is called after its sole target where that tells it apart, else a1, a2, …"""
    lines = [line for line in lines if line.rules]
    taken = {line.rules[0].name for line in lines}
    targets = [tuple(dict.fromkeys(rule.targets for rule in line.rules)) for line in lines]
    users = Counter(targets)
    for position, (line, own) in enumerate(zip(lines, targets), 1):
        if not line.rules[0].name:
            name = f"a{position}"
            if len(own) == len(own[0]) == users[own] == 1:
                name = "stop" if own[0][0] == EXIT else f"to_{states[own[0][0]]}"
            while name in taken:
                name += "_"
            taken.add(name)
            line.rules[:] = (rule._replace(name=name) for rule in line.rules)


def action_names(states: list[str], by_state: list[list[Line]], unused: Unused) -> dict[str, set[str]]:
    names = {state: {rule.name for line in own for rule in line.rules} for state, own in zip(states, by_state)}
    for action in unused.at_zero:
        names[checked_name(action.state, "")].add(action.name or AT_ZERO)
    return names


def gaps_of(lines: list[Line], state: str) -> Iterator[tuple[int, int | None]]:
    """The ranges of levels at which the state has no action."""
    covered: int | None = 0
    latest: dict[str, Rule] = {}
    for place, rule in sorted(
        ((place, rule) for place, rules in lines for rule in rules), key=lambda pair: pair[1].low
    ):
        if rule.name in latest and latest[rule.name].enabled(rule.low):
            raise InputError(
                f"{place}: two actions named [{rule.name}] are enabled at {Configuration(state, rule.low)}"
            )
        latest[rule.name] = rule
        if covered is not None:
            if rule.low > covered + 1:
                yield covered + 1, rule.low - 1
            covered = None if rule.high is None else max(covered, rule.high)
    if covered is not None:
        yield covered + 1, None


def no_action(place: str, state: str, low: int, high: int | None) -> str:
    levels = str(low) + ("" if high == low else f"..{high or ''}")
    return (
        f"{place}: state {quoted(state)} has no enabled action at level {low}; "
        f"if the run ends there, add `{quoted(state)} cost 0 when {levels} -> stop`"
    )


def unused_of(drafts: list[Action], lines: list[Line]) -> Unused:
    at_zero = tuple(
        replace(draft, name=line.rules[0].name if line.rules else draft.name, place=line.place)
        for draft, line in zip(drafts, lines)
        if draft.when != (1, None) and levels_of(draft.when, line.place)[0] <= 0
    )
    untimed = (line.place for draft, line in zip(drafts, lines) if not draft.rates and draft.time is None)
    timed = (line.place for draft, line in zip(drafts, lines) if draft.time is not None)
    has_rates = any(draft.rates for draft in drafts)
    costed = (line.place for draft, line in zip(drafts, lines) if draft.cost not in (0, 1))
    return Unused(at_zero, next(timed, None), next(untimed, None) if has_rates else None, None, next(costed, None))


def meaning_of(drafts: list[Action], rules: list[Rule]) -> Meaning:
    counted = "cost"
    if all(draft.cost == 1 for draft in drafts) and len({bool(draft.rates) for draft in drafts}) == 1:
        counted = "time" if drafts[0].rates else "number of steps"
    if any(EXIT in rule.targets for rule in rules):
        return Meaning(counted, "the counter reaches 0 or the run stops")
    return Meaning(counted)
