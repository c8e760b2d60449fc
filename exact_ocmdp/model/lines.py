"""The lines of a model on their way to its rules: their names, their gaps, and what only some questions use."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.limits import MAX_SINGLE_LEVELS
from .actions import Action, MadeUp, Role, Rule, UnsaidCost, checked_name, unused_name
from .asked import Wording
from .chance import Chance
from .configurations import Configuration
from .counter import Levels, Side, range_of
from .expansion import Expansion, Layout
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


def plain_drafts(drafts: list[Action], levels: Levels) -> list[Action]:
    """Each has its place, a cost in place of a reward, and a list of outcomes in place of its draws."""
    rewarding = next((draft for draft in drafts if draft.reward is not None), None)
    chance, lines_so_far, found = Chance(drafts, levels), Counter[str](), list[Action]()
    for number, draft in enumerate(drafts, 1):
        if draft.place is None:
            draft = replace(draft, place=f"action {number} (of {draft.state!r})")
        place, state = str(draft.place), checked_name(draft.state, str(draft.place))
        if rewarding:
            if not isinstance(draft.cost, UnsaidCost):
                raise InputError(
                    f"{place}: this line has a cost, and {rewarding.place or 'an action'} a reward. A model has one or "
                    "the other: write a cost of 3 as `reward -3`"
                )
            draft = replace(draft, cost=0 if draft.reward is None else draft.reward, reward=None)
        lines_so_far[state] += 1
        found += chance.plain_actions(draft, place, f"a{lines_so_far[state]}")
    return found + chance.made_up


def lines_of(drafts: list[Action], layout: Layout) -> list[Line]:
    """The rules are counted before any is made, so that too many are refused at once."""
    by_line, room, sides = [], MAX_SINGLE_LEVELS, layout.levels.sides
    for draft in drafts:
        checkpoint()
        counters = range_of(draft.when, place := str(draft.place), layout.levels)
        # A line for level 0 alone has no rule here, but is still read for its faults.
        parts = [(side, levels) for side in sides if (levels := side.levels(counters))] or [(sides[0], (1, 0))]
        by_line.append([Expansion(draft, place, layout, side, levels) for side, levels in parts])
        room -= sum(expansion.single_levels() for expansion in by_line[-1])
        if room < 0:
            raise InputError(
                f"{place}: a line that uses {layout.levels.name} stands for one action at each level at which it "
                f"changes, and up to here that makes more than the limit of {MAX_SINGLE_LEVELS:,} actions"
            )
    return [Line(own[0].place, [rule for expansion in own for rule in expansion.rules()]) for own in by_line]


def name_actions(lines: list[Line], states: list[str], hidden: Collection[str]) -> None:
    """An unnamed action is called after its sole target where that tells it apart and is not hidden, else a1, a2, …"""
    lines = [line for line in lines if line.rules]
    taken = {line.rules[0].name for line in lines}
    targets = [tuple(dict.fromkeys(rule.targets for rule in line.rules)) for line in lines]
    users = Counter(targets)
    for position, (line, own) in enumerate(zip(lines, targets), 1):
        if not line.rules[0].name:
            name = f"a{position}"
            if len(own) == len(own[0]) == users[own] == 1 and (own[0][0] == EXIT or states[own[0][0]] not in hidden):
                name = "stop" if own[0][0] == EXIT else f"to_{states[own[0][0]]}"
            name = unused_name(name, taken)
            line.rules[:] = (rule._replace(name=name) for rule in line.rules)


def action_names(drafts: list[Action], lines: list[Line], unused: Unused, levels: Levels) -> Iterator[Named]:
    """For measures to refer to."""
    for draft, line in zip(drafts, lines):
        state = checked_name(draft.state, line.place)
        if _is_for_a_draw(draft):
            continue
        if draft.name is not None:
            yield Named(state, checked_name(draft.name, line.place), range_of(draft.when, line.place, levels))
        elif line.rules:
            yield Named(state, line.rules[0].name, None)
    given = {(draft.state, draft.name) for draft in drafts if not draft.when[0]}
    for action in unused.at_zero:
        if (action.state, action.name) not in given:
            yield Named(checked_name(action.state, ""), checked_name(action.name, ""), None)


def _is_for_a_draw(draft: Action) -> bool:
    return isinstance(draft, MadeUp) and draft.role is Role.DRAW


def gaps_of(
    lines: list[Line], state: int, shown: Callable[[int, int], Configuration]
) -> Iterator[tuple[int, int | None]]:
    """The ranges of levels at which the state has no action."""
    covered: int | None = 0
    latest: dict[str, Rule] = {}
    for place, rule in sorted(
        ((place, rule) for place, rules in lines for rule in rules if rule.state == state), key=lambda pair: pair[1].low
    ):
        if rule.name in latest and latest[rule.name].enabled(rule.low):
            raise InputError(f"{place}: two actions named [{rule.name}] are enabled at {shown(state, rule.low)}")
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
    return range_of(draft.when, line.place, Levels())[0] == 0


def _rules_at_zero(actions: tuple[Action, ...], layout: Layout) -> Iterator[tuple[Rule, str]]:
    taken = set[tuple[int, str]]()
    for action in actions:
        for rule in Expansion(action, place := str(action.place), layout, Side(), (0, 0)).rules():
            if (rule.state, rule.name) in taken:
                where = Configuration(action.state, 0)
                raise InputError(f"{place}: two actions named [{rule.name}] are enabled at {where}")
            taken.add((rule.state, rule.name))
            yield rule, place


def unused_of(drafts: list[Action], lines: list[Line], layout: Layout) -> Unused:
    at_zero = () if layout.levels.counter else tuple(_actions_at_zero(drafts, lines))
    try:
        unused = Unused(at_zero, tuple(_rules_at_zero(at_zero, layout)))
    except InputError as fault:
        unused = Unused(at_zero, fault_at_zero=str(fault))
    drafts = [draft for draft in drafts if not _is_for_a_draw(draft)]
    untimed = (draft.place for draft in drafts if not draft.rates and draft.time is None)
    timed = (draft.place for draft in drafts if draft.time is not None)
    has_rates = any(draft.rates for draft in drafts)
    costed = (draft.place for draft in drafts if draft.cost not in (0, 1))
    without_time = next(untimed, None) if has_rates else None
    return unused._replace(with_time=next(timed, None), without_time=without_time, with_cost=next(costed, None))


def asked_of(drafts: list[Action], rules: list[Rule], levels: Levels) -> Wording:
    """From the actions as the author gave them."""
    rewards = any(draft.reward is not None for draft in drafts)
    asked = Wording("reward" if rewards else "cost", rewards=rewards)
    if not rewards and all(draft.cost == 1 for draft in drafts) and len({bool(draft.rates) for draft in drafts}) == 1:
        asked = asked._replace(counted="time" if drafts[0].rates else "number of steps")
    if levels.counter:
        return asked._replace(until="the run stops")
    if any(EXIT in rule.targets for rule in rules):
        return asked._replace(until="the counter reaches 0 or the run stops")
    return asked
