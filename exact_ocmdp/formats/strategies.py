"""Strategy files: the lines that `solve` prints, such as `fork: sure for 1..20, gamble from 21`."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.limits import DEFAULT_MAX_SIZE, MAX_LEVEL
from ..base.tokens import Tokens, quoted
from ..model.counter import Range, common
from ..model.kinds import Kind, KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for, question_that_goes_on
from ..model.strategy import Strategy
from .action_names import ActionNames, listed_commands
from .text import level_range, statements

_MAX_ENTRIES = 5 * DEFAULT_MAX_SIZE


class _Part(NamedTuple):
    names: list[str]  # played in turn, level by level
    low: int
    high: int | None
    place: str
    is_open: bool = True  # whether it was written with an open end, and so may reach to where a state has no action


_Plans = dict[int, list[_Part]]  # by state


def parse_strategy(text: str, model: Model, source: str = "<text>", **kind: Unpack[KindKeywords]) -> Strategy:
    """
    >>> from exact_ocmdp import load
    >>> parse_strategy("fork: sure for 1..3, (gamble, sure) repeating from 4", load("two_slopes"))("fork", 100)
    'gamble'
    """
    model = prepared_for(model, kind_asked(**kind))
    plans: _Plans = {}
    switch_at = None
    for tokens in statements(text, source):
        if tokens.words[:2] == ["switch", "at"]:
            if switch_at is not None:
                tokens.fail("a second `switch at`")
            if model.levels.mirrored:
                tokens.fail("`switch at` needs a counter that has a lowest value")
            tokens.position = 2
            switch_at = _level(tokens, model.level(tokens.integer("a level")), model)
        else:
            state, _ = model.configuration((tokens.name("a state"), 1), tokens.place)
            tokens.expect(":")
            _read_part(tokens, model, model.numbers[state], plans)
            while tokens.accept(","):
                _read_part(tokens, model, model.numbers[state], plans)
        tokens.end()
    return _tabulate(model, plans, switch_at, source, listed_commands(plain(text)))


def as_lines(inline: str) -> str:
    """Outside a file, a semicolon may take the place of a line break.

    >>> as_lines('a: x; "b;c": y')
    'a: x\\n "b;c": y'
    """
    return re.sub(r'("[^"\n]*"|#.*)|;', lambda found: found[1] or "\n", inline)


def strategy_for(model: Model, actions: Strategy | Mapping[str, str] | str) -> Strategy:
    """A strategy of this very model, one from its text, or a counterless one from the action of each state."""
    if isinstance(actions, str) and ":" in actions:
        return parse_strategy(as_lines(actions), model, "the strategy")
    if isinstance(actions, Strategy):
        require_kind_of_strategy(actions.model.kind, actions.model.levels.offset, model, "the strategy")
        if not actions.model.acts_like(model):
            keyword = f", {model.kind.keyword}" if model.kind.flag else ""
            raise InputError(
                "the strategy belongs to another model or question; carry it over with "
                f"parse_strategy(str(strategy), model{keyword})"
            )
        return actions
    if not isinstance(actions, Mapping) or not all(isinstance(name, str) for name in actions.values()):
        raise InputError("a strategy is a Strategy, text such as 'q: slow', or a mapping from states to actions")
    plans = {
        each: [_Part([name], 1, None, "strategy")]
        for state, name in actions.items()
        for each in model.levels.both(model.numbers[model.configuration((state, 1), "strategy").state])
    }
    return _tabulate(model, plans, None, "strategy", {})


def require_kind_of_strategy(made_for: Kind, offset: int, model: Model, subject: str) -> None:
    """A strategy that acts at 0 cannot serve a run that ends there."""
    if made_for.goes_on_at(offset) and not model.is_shifted:
        kind = made_for
        raise InputError(f"{subject} is for {kind.words.title}: ask with --{kind.option}, or {kind.keyword} in Python")


def _level(tokens: Tokens, level: int, model: Model) -> int:
    if level == 0 and not model.is_shifted:
        tokens.fail(f"a run has ended once the counter is {model.levels.offset}.{question_that_goes_on(model)}")
    if not 1 <= level <= MAX_LEVEL:
        tokens.fail(f"a level must be between {1 + model.levels.offset} and the limit of {MAX_LEVEL:,}")
    return level


def _read_part(tokens: Tokens, model: Model, state: int, plans: _Plans) -> None:
    if tokens.accept("("):
        names = [tokens.name("an action")]
        while tokens.accept(","):
            names.append(tokens.name("an action"))
        tokens.expect(")")
        tokens.expect("repeating")
    else:
        names = [tokens.name("an action")]
    low, high = counters = _counters(tokens)
    levels, falls = model.levels, low is None and high is not None
    for end in (end for end in counters if end is not None):
        _level(tokens, levels.spot(state, end)[1], model)
    if common(counters, counters) is None:
        tokens.fail("a range of levels is empty")
    first = next((end for end in counters if end is not None), levels.offset + 1)  # where the first name is played
    for side in levels.sides:
        if own := side.levels(counters):
            distances = (side.counter(own[0] + step) - first for step in range(len(names)))
            in_turn = [names[(-distance if falls else distance) % len(names)] for distance in distances]
            plans.setdefault(state + side.first_state, []).append(_Part(in_turn, *own, tokens.place, None in counters))


def _counters(tokens: Tokens) -> Range:
    if tokens.accept("from"):
        return tokens.integer("a level"), None
    if tokens.accept("for"):
        return level_range(tokens, (",", ""))
    if (word := tokens.peek()) in ("up", "down"):
        tokens.position += 1
        tokens.expect("to" if word == "up" else "from")
        return None, tokens.integer("a level")
    if word not in (",", ""):
        tokens.unexpected("'for', 'from', 'up to', ',' or the end of the line")
    return None, None


def _tabulate(model: Model, plans: _Plans, switch_at: int | None, source: str, commands: Mapping[int, str]) -> Strategy:
    parts = [part for plan in plans.values() for part in plan]
    height = max([model.tail_level] + [part.low if part.high is None else part.high + 1 for part in parts])
    period = math.lcm(*(len(part.names) for part in parts if part.high is None))
    if switch_at is not None:
        if period > 1 or height > switch_at:
            raise InputError(
                f"{source}: from `switch at {switch_at + model.levels.offset}` on, each state must keep one action"
            )
        height = switch_at
    if len(model.states) * (height + period) > _MAX_ENTRIES:
        raise InputError(f"{source}: the strategy's table is beyond the limit of {_MAX_ENTRIES:,} entries")
    names = ActionNames(model, (name for part in parts for name in part.names), commands)
    rows = [_row(names, state, plans.get(state, []), height + period, source) for state in range(len(model.states))]
    for row in rows:
        if switch_at and (rule := model.rules[row[-1]]).low > 1:
            raise InputError(f"{source}: [{rule.name}] is kept after the switch, but is not enabled at level 1")
    return Strategy(model, rows, height, period, switch_at is not None)


def _row(names: ActionNames, state: int, parts: list[_Part], stop: int, source: str) -> list[int]:
    model, chosen = names.model, dict[int, int]()
    original, top = model.levels.original(state), model.levels.top
    own = [index for each in model.levels.both(original) for index in model.rules_of[each]]
    has_a_lowest_level = model.is_shifted and not model.levels.mirrored
    for part in parts:
        for action in part.names:
            if not names.among(own, action):
                hint = suggestion(action, (model.rules[index].name for index in own))
                raise InputError(f"{part.place}: {quoted(model.states[original])} has no action {quoted(action)}{hint}")
        last = top if part.high is None else part.high
        end = stop if last is None else last + 1
        for level in range(part.low, end):
            action, enabled = part.names[(level - part.low) % len(part.names)], model.enabled(state, level)
            found = names.among(enabled, action)
            if not found and part.is_open and not model.rules[enabled[0]].is_played:
                continue  # the run has ended there, or never gets there
            if not found and part.is_open and has_a_lowest_level and level == len(enabled) == 1:
                continue  # so a strategy for the question until 0 serves as it is, if nothing is chosen at 0
            if len(found) != 1 or level in chosen:
                raise InputError(f"{part.place}: {_clash(model, action, found)} at {model.place(state, level)}")
            chosen[level] = found[0]
    for level in range(1, stop):
        if level not in chosen:
            chosen[level], *others = model.enabled(state, level)
            if others:
                place = parts[0].place if parts else source
                raise InputError(f"{place}: no action is given at {model.place(state, level)}, which has a choice")
    return [chosen[level] for level in range(1, stop)]


def _clash(model: Model, action: str, found: list[int]) -> str:
    if len(found) > 1:
        return f"{quoted(action)} may be any of {', '.join(quoted(model.rules[index].name) for index in found)}"
    return "two actions are given" if found else f"{quoted(action)} is not enabled"
