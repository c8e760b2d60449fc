"""From the actions that an author wrote to the fields of a `Model`: its states, its rules and its measures."""

from typing import Any

from ..base.errors import InputError
from ..base.limits import MAX_STATES
from .actions import Action, MadeUp, Role, checked_name, stopping, unused_name
from .configurations import Configuration
from .counter import Counter, Levels
from .drains import Drains
from .expansion import Layout
from .kinds import DEFAULT_KIND, UNTIL_A_STOP
from .lines import Line, action_names, asked_of, gaps_of, lines_of, name_actions, plain_drafts, unused_of
from .measures import Measure, shares_of


def fields_of(written: list[Action], measures: list[Measure], counter: Counter | None) -> dict[str, Any]:
    """The states come in this order: the author's, those for draws, the mirror images of both, and the helpers."""
    drafts = plain_drafts(written, Levels.of(counter, 1))
    owners = [checked_name(draft.state, str(draft.place)) for draft in drafts]
    states = list(dict.fromkeys(owners))
    if len(states) > MAX_STATES:
        raise InputError(f"{drafts[-1].place}: {len(states):,} states are more than the limit of {MAX_STATES:,}")
    numbers, levels = {state: number for number, state in enumerate(states)}, Levels.of(counter, len(states))
    taken = set(states)
    images = [unused_name(f"{state}.below", taken) for state in states if levels.mirrored]
    layout = Layout(numbers, levels, drains := Drains(states + images))
    lines = lines_of(drafts, layout)
    by_state: list[list[Line]] = [[] for _ in states]
    for owner, line in zip(owners, lines):
        by_state[numbers[owner]].append(line)
    targets = [states[levels.original(state)] for state in (*range(len(states + images)), *drains.targets())]

    def shown(state: int, level: int) -> Configuration:
        return Configuration(targets[state], levels.value(state, level))

    fillers = list[Line]()
    drawing = {draft.state for draft in drafts if isinstance(draft, MadeUp) and draft.role is Role.DRAW}
    for number, own in enumerate(by_state):
        name_actions(own, targets, drawing)
        for state in levels.both(number):
            fillers += [Line(own[0].place, [stopping(state, *gap)]) for gap in gaps_of(own, state, shown)]
    unused = unused_of(drafts, lines, layout)
    asked = asked_of(written, [rule for line in lines for rule in line.rules], levels)
    fields: dict[str, Any] = {}
    if measures:
        shares, derived = shares_of(measures, list(action_names(drafts, lines, unused, levels)), levels)
        fields.update(measures=shares, derived=derived)
    lines += [*fillers, Line("", list(drains.rules()))]
    fields.update(
        states=(*states, *images, *drains.names()),
        rules=tuple(rule for line in lines for rule in line.rules),
        places=tuple(line.place for line in lines for _ in line.rules),
        start=Configuration(states[0], counter.nearest(0) if counter else 1),
        unused=unused,
        drafts=tuple(written) if any(draft.draw for draft in written) else (),
        asked=asked,
        levels=levels,
        kind=UNTIL_A_STOP if counter else DEFAULT_KIND,
    )
    return fields
