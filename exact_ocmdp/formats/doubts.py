"""Lines of a `.ocmdp` file that are well-formed, but look as if their author meant something else."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from ..base.tokens import Expression, quoted
from ..model.actions import Action
from ..model.counter import common

_MOST_COMPARED = 20  # lines of one state; a model that was typed in has few


def doubts_about(actions: Sequence[Action], without_cost: Sequence[Action]) -> Iterator[str]:
    """`without_cost` are those that leave the cost to its default. Each kind of doubt is named once."""
    if 0 < len(without_cost) < len(actions) and all(action.when == (0, 0) for action in without_cost):
        place = without_cost[0].place
        yield f"{place}: this line for level 0 gives no cost, so it costs 1; write `cost 0` if it is free"
    if unsigned := next(_unsigned_changes(actions), None):
        action, target, change = unsigned
        yield (
            f"{action.place}: the brackets hold the change of the counter, so {target}({change}) adds {change} to it. "
            f"If that is the new value, write {target}(={change}). If it is the change, write {target}(+{change})"
        )
    if events := next(_events_on_separate_lines(actions), None):
        first, second = events
        yield (
            f"{second.place}: this line and {first.place} are two actions of {quoted(first.state)}, and a strategy "
            "plays only one of them. If both events can happen, put their rates on one line, with a comma between them"
        )


def costly_stop(without_cost: Iterable[Action]) -> str | None:
    """The place of a line that only stops. It is easily taken for a barrier, which would be free."""
    stops = (action for action in without_cost if not action.rates and action.when != (0, 0))
    return next(
        (action.place for action in stops if all(not isinstance(target, str) for _, _, target in action.outcomes)), None
    )


def _unsigned_changes(actions: Iterable[Action]) -> Iterator[tuple[Action, str, str]]:
    """Those that use n, and so look like the counter's new value. Each comes with its target and its text."""
    for action in actions:
        for _, change, target in action.outcomes:
            if not isinstance(change, Expression) or change.less_the_counter or change.words[0] in ("+", "-", "if"):
                continue
            if change.uses_counter and not (change.draws and "-" in change.words):
                yield action, quoted(str(target)), "".join(change.words)[:60]


def _events_on_separate_lines(actions: Iterable[Action]) -> Iterator[tuple[Action, Action]]:
    """Two lines that are enabled together, each with one rate, and that do different things to the counter."""
    by_state: dict[str, list[Action]] = {}
    for action in actions:
        if action.rates and len(action.outcomes) == 1:
            by_state.setdefault(action.state, []).append(action)
    for own in by_state.values():
        for first, second in combinations(own[:_MOST_COMPARED], 2):
            if first.outcomes[0][1] != second.outcomes[0][1] and common(first.when, second.when):
                yield first, second


def unused_constants(definitions: Mapping[str, Iterable[str]], used: set[str]) -> set[str]:
    """`definitions` has the words of each, in the order of the file, and `used` those of all other lines."""
    used = set(used)
    for name in reversed(list(definitions)):
        if name in used:
            used.update(definitions[name])
    return definitions.keys() - used
