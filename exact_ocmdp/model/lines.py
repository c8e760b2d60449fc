"""The lines of a model on their way to its rules: their names, their gaps, and what only some questions use."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.limits import MAX_SINGLE_LEVELS
from .actions import Action, Rule, checked_name
from .asked import Wording
from .configurations import Configuration
from .drains import Drains
from .expansion import Expansion, levels_of
from .measures import Named

AT_ZERO = "at_0"  # the name of a line for level 0 alone, if it has none


class Unused(NamedTuple):
    """What the author wrote, and only some questions look at. Its faults are no faults of the others."""

    at_zero: tuple[Action, ...] = ()  # the actions enabled at level 0, with their places and their names there
    rules_at_zero: tuple[tuple[Rule, str], ...] = ()  # each with its place
    fault_at_zero: str | None = None  # why there are no such rules
    with_time: str | None = None  # the place of a line that gives its time
    without_time: str | None = None  # the place of a line with neither rates nor a time, among lines with rates
    with_cost: str | None = None  # the place of a line that gives its cost
    costly_stop: str | None = None  # the place of a line that only stops, and leaves its cost to the default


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


def action_names(drafts: list[Action], lines: list[Line], unused: Unused) -> Iterator[Named]:
    """For measures to refer to."""
    for draft, line in zip(drafts, lines):
        state = checked_name(draft.state, line.place)
        if draft.name is not None:
            yield Named(state, checked_name(draft.name, line.place), levels_of(draft.when, line.place))
        elif line.rules:
            yield Named(state, line.rules[0].name, None)
    given = {(draft.state, draft.name) for draft in drafts if draft.when[0] == 0}
    for action in unused.at_zero:
        if (action.state, action.name) not in given:
            yield Named(checked_name(action.state, ""), checked_name(action.name, ""), None)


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


def _actions_at_zero(drafts: list[Action], lines: list[Line]) -> Iterator[Action]:
    """One without a name keeps the one that it has above, unless the author has given that to another."""
    pairs = [pair for pair in zip(drafts, lines) if pair[0].when != (1, None) and _is_at_zero(*pair)]
    taken = {(draft.state, draft.name) for draft, _ in pairs}
    for draft, line in pairs:
        name = draft.name or (line.rules[0].name if line.rules else AT_ZERO)
        while not draft.name and (draft.state, name) in taken:
            name += "_"
        taken.add((draft.state, name))
        yield replace(draft, name=name, place=line.place)


def _is_at_zero(draft: Action, line: Line) -> bool:
    return levels_of(draft.when, line.place)[0] == 0


def _rules_at_zero(actions: tuple[Action, ...], numbers: dict[str, int], drains: Drains) -> Iterator[tuple[Rule, str]]:
    taken = set[tuple[int, str]]()
    for action in actions:
        for rule in Expansion(action, numbers, place := str(action.place), drains, at_zero=True).rules():
            if (rule.state, rule.name) in taken:
                where = Configuration(action.state, 0)
                raise InputError(f"{place}: two actions named [{rule.name}] are enabled at {where}")
            taken.add((rule.state, rule.name))
            yield rule, place


def unused_of(drafts: list[Action], lines: list[Line], numbers: dict[str, int], drains: Drains) -> Unused:
    at_zero = tuple(_actions_at_zero(drafts, lines))
    try:
        unused = Unused(at_zero, tuple(_rules_at_zero(at_zero, numbers, drains)))
    except InputError as fault:
        unused = Unused(at_zero, fault_at_zero=str(fault))
    untimed = (line.place for draft, line in zip(drafts, lines) if not draft.rates and draft.time is None)
    timed = (line.place for draft, line in zip(drafts, lines) if draft.time is not None)
    has_rates = any(draft.rates for draft in drafts)
    costed = (line.place for draft, line in zip(drafts, lines) if draft.cost not in (0, 1))
    without_time = next(untimed, None) if has_rates else None
    return unused._replace(with_time=next(timed, None), without_time=without_time, with_cost=next(costed, None))


def asked_of(drafts: list[Action], rules: list[Rule]) -> Wording:
    counted = "cost"
    if all(draft.cost == 1 for draft in drafts) and len({bool(draft.rates) for draft in drafts}) == 1:
        counted = "time" if drafts[0].rates else "number of steps"
    if any(EXIT in rule.targets for rule in rules):
        return Wording(counted, "the counter reaches 0 or the run stops")
    return Wording(counted)
