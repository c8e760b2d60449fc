"""Strategy files: the lines that `solve` prints, such as `fork: sure for 1..20, gamble from 21`."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from ..base.limits import DEFAULT_MAX_SIZE, MAX_LEVEL
from ..base.tokens import Tokens, quoted
from ..model.model import Configuration, Model
from ..model.strategy import Strategy
from .text import level_range, statements

_MAX_ENTRIES = 5 * DEFAULT_MAX_SIZE


class _Part(NamedTuple):
    names: list[str]  # played in turn, level by level
    low: int
    high: int | None
    place: str


def parse_strategy(text: str, model: Model, source: str = "<text>") -> Strategy:
    """
    >>> from exact_ocmdp import load
    >>> parse_strategy("fork: sure for 1..3, (gamble, sure) repeating from 4", load("two_slopes"))("fork", 100)
    'gamble'
    """
    plans: dict[int, list[_Part]] = {}
    switch_at = None
    for tokens in statements(text, source):
        if tokens.words[:2] == ["switch", "at"]:
            if switch_at is not None:
                tokens.fail("a second `switch at`")
            tokens.position = 2
            switch_at = _level(tokens, tokens.integer("a level"))
        else:
            state, _ = model.configuration((tokens.name("a state"), 1), tokens.place)
            tokens.expect(":")
            parts = plans.setdefault(model.numbers[state], [])
            parts.append(_part(tokens))
            while tokens.accept(","):
                parts.append(_part(tokens))
        tokens.end()
    return _tabulate(model, plans, switch_at, source)


def counterless(model: Model, actions: Mapping[str, str]) -> Strategy:
    if not isinstance(actions, Mapping) or not all(isinstance(name, str) for name in actions.values()):
        raise InputError("a strategy is a Strategy, or a mapping from states to the names of actions")
    plans = {
        model.numbers[model.configuration((state, 1), "strategy").state]: [_Part([name], 1, None, "strategy")]
        for state, name in actions.items()
    }
    return _tabulate(model, plans, None, "strategy")


def _level(tokens: Tokens, level: int) -> int:
    if not 1 <= level <= MAX_LEVEL:
        tokens.fail(f"a level must be between 1 and the limit of {MAX_LEVEL:,}")
    return level


def _part(tokens: Tokens) -> _Part:
    if tokens.accept("("):
        names = [tokens.name("an action")]
        while tokens.accept(","):
            names.append(tokens.name("an action"))
        tokens.expect(")")
        tokens.expect("repeating")
    else:
        names = [tokens.name("an action")]
    low, high = 1, None
    if tokens.accept("from"):
        low = tokens.integer("a level")
    elif tokens.accept("for"):
        low, high = level_range(tokens, (",", ""))
    elif tokens.peek() not in (",", ""):
        tokens.unexpected("'for', 'from', ',' or the end of the line")
    if high is not None and _level(tokens, high) < low:
        tokens.fail("a range of levels is empty")
    return _Part(names, _level(tokens, low), high, tokens.place)


def _tabulate(model: Model, plans: dict[int, list[_Part]], switch_at: int | None, source: str) -> Strategy:
    parts = [part for plan in plans.values() for part in plan]
    height = max([model.tail_level] + [part.low if part.high is None else part.high + 1 for part in parts])
    period = math.lcm(*(len(part.names) for part in parts if part.high is None))
    if switch_at is not None:
        if period > 1 or height > switch_at:
            raise InputError(f"{source}: from `switch at {switch_at}` on, each state must keep one action")
        height = switch_at
    if len(model.states) * (height + period) > _MAX_ENTRIES:
        raise InputError(f"{source}: the strategy's table is beyond the limit of {_MAX_ENTRIES:,} entries")
    rows = [_row(model, state, plans.get(state, []), height + period, source) for state in range(len(model.states))]
    for row in rows if switch_at else ():
        if (rule := model.rules[row[-1]]).low > 1:
            raise InputError(f"{source}: [{rule.name}] is kept after the switch, but is not enabled at level 1")
    return Strategy(model, rows, height, period, switch_at is not None)


def _row(model: Model, state: int, parts: list[_Part], stop: int, source: str) -> list[int]:
    name, known = model.states[state], [model.rules[index].name for index in model.rules_of[state]]
    chosen: dict[int, int] = {}
    for part in parts:
        for action in part.names:
            if action not in known:
                raise InputError(
                    f"{part.place}: {quoted(name)} has no action {quoted(action)}{suggestion(action, known)}"
                )
        for level in range(part.low, stop if part.high is None else part.high + 1):
            action = part.names[(level - part.low) % len(part.names)]
            index = next((i for i in model.enabled(state, level) if model.rules[i].name == action), None)
            if index is None or level in chosen:
                cause = f"{quoted(action)} is not enabled" if index is None else "two actions are given"
                raise InputError(f"{part.place}: {cause} at {Configuration(name, level)}")
            chosen[level] = index
    for level in range(1, stop):
        if level not in chosen:
            chosen[level], *others = model.enabled(state, level)
            if others:
                place = parts[0].place if parts else source
                raise InputError(f"{place}: no action is given at {Configuration(name, level)}, which has a choice")
    return [chosen[level] for level in range(1, stop)]
