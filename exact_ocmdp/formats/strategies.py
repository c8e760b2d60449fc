"""Strategy files: the lines that `solve` prints, such as `fork: sure for 1..20, gamble from 21`."""

import math
import re
from collections.abc import Mapping
from itertools import starmap
from typing import NamedTuple

from flint import fmpq

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.limits import DEFAULT_MAX_SIZE, MAX_LEVEL
from ..base.rationals import ONE, ZERO, short_text, to_fraction
from ..base.tokens import NESTING, Tokens, quoted
from ..model.counter import Range, common
from ..model.kinds import Kind, KindKeywords, Unpack, kind_asked
from ..model.lotteries import Lottery
from ..model.model import Model
from ..model.preparing import prepared_for, question_that_goes_on
from ..model.strategy import Strategy
from .action_names import ActionNames, listed_commands
from .text import level_range, statements

_MAX_ENTRIES = 5 * DEFAULT_MAX_SIZE


_Choice = dict[str, fmpq]  # the probability of each action


class _Part(NamedTuple):
    names: list[_Choice]  # played in turn, level by level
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
        each: [_Part([{name: ONE}], 1, None, "strategy")]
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


def _at_lottery(tokens: Tokens) -> bool:
    """A colon comes before the next comma, and within the same brackets."""
    depth = 0
    for word in tokens.words[tokens.position :]:
        depth += NESTING.get(word, 0)
        if depth == 0 or (depth == 1 and word in ",:"):
            return word == ":"
    return False


def _choice(tokens: Tokens) -> _Choice:
    if not tokens.accept("("):
        return {tokens.name("an action"): ONE}
    odds: _Choice = {}
    while not odds or tokens.accept(","):
        chance = tokens.expression()
        tokens.expect(":")
        if (name := tokens.name("an action")) in odds or chance < 0:
            tokens.fail(f"in a lottery, {quoted(name)} appears twice or has a negative probability")
        odds[name] = chance
    tokens.expect(")")
    if (total := sum(odds.values(), ZERO)) != 1:
        tokens.fail(f"the probabilities of a lottery sum to {short_text(to_fraction(total))}, not 1")
    return {name: chance for name, chance in odds.items() if chance}


def _read_part(tokens: Tokens, model: Model, state: int, plans: _Plans) -> None:
    if tokens.peek() == "(" and not _at_lottery(tokens):
        tokens.position += 1
        names = [_choice(tokens)]
        while tokens.accept(","):
            names.append(_choice(tokens))
        tokens.expect(")")
        tokens.expect("repeating")
    else:
        names = [_choice(tokens)]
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
    names = ActionNames(model, (name for part in parts for odds in part.names for name in odds), commands)
    numbers = dict[Lottery, int]()

    def entry(level: int, odds: dict[int, fmpq]) -> int:
        if len(odds) == 1:
            return next(iter(odds))
        if (lottery := Lottery.at(model, level, odds)).level and level >= height:
            raise InputError(f"{source}: a lottery over actions whose numbers keep changing with n needs a last level")
        return numbers.setdefault(lottery, len(model.rules) + len(numbers))

    by_state = (_row(names, state, plans.get(state, []), height + period, source) for state in range(len(model.states)))
    rows = [list(starmap(entry, enumerate(row, 1))) for row in by_state]
    strategy = Strategy(model, rows, height, period, switch_at is not None, list(numbers))
    for row in rows:
        if switch_at and (rule := strategy.rules[row[-1]]).low > 1:
            raise InputError(f"{source}: [{rule.name}] is kept after the switch, but is not enabled at level 1")
    return strategy


def _row(names: ActionNames, state: int, parts: list[_Part], stop: int, source: str) -> list[dict[int, fmpq]]:
    """By level, the probability of each rule."""
    model, chosen = names.model, dict[int, dict[int, fmpq]]()
    original, top = model.levels.original(state), model.levels.top
    own = [index for each in model.levels.both(original) for index in model.rules_of[each]]
    has_a_lowest_level = model.is_shifted and not model.levels.mirrored
    for part in parts:
        for action in (action for odds in part.names for action in odds):
            if not names.among(own, action):
                hint = suggestion(action, (model.rules[index].name for index in own))
                raise InputError(f"{part.place}: {quoted(model.states[original])} has no action {quoted(action)}{hint}")
        last = top if part.high is None else part.high
        end = stop if last is None else last + 1
        for level in range(part.low, end):
            odds, enabled = part.names[(level - part.low) % len(part.names)], model.enabled(state, level)
            found = {action: names.among(enabled, action) for action in odds}
            is_absent = part.is_open and not any(found.values())
            if is_absent and not model.rules[enabled[0]].is_played:
                continue  # the run has ended there, or never gets there
            if is_absent and has_a_lowest_level and level == len(enabled) == 1:
                continue  # so a strategy for the question until 0 serves as it is, if nothing is chosen at 0
            for action, rules in found.items():
                if len(rules) != 1 or level in chosen or list(found.values()).count(rules) > 1:
                    raise InputError(f"{part.place}: {_clash(model, action, rules)} at {model.place(state, level)}")
            chosen[level] = {found[action][0]: chance for action, chance in odds.items()}
    for level in range(1, stop):
        if level not in chosen:
            only, *others = model.enabled(state, level)
            chosen[level] = {only: ONE}
            if others:
                place = parts[0].place if parts else source
                raise InputError(f"{place}: no action is given at {model.place(state, level)}, which has a choice")
    return [chosen[level] for level in range(1, stop)]


def _clash(model: Model, action: str, found: list[int]) -> str:
    if len(found) > 1:
        return f"{quoted(action)} may be any of {', '.join(quoted(model.rules[index].name) for index in found)}"
    return "two actions are given" if found else f"{quoted(action)} is not enabled"
