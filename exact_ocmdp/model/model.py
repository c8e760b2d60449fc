"""One-counter Markov decision processes, and what makes one well-formed."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.limits import MAX_JUMP, MAX_LEVEL, MAX_STATES
from ..base.rationals import ZERO, exact_text, short_text, to_fraction
from ..base.tokens import Number, Tokens, exact, exact_integer, quoted


@dataclass(frozen=True)
class Action:
    """One action of a state. Each outcome is (probability, counter change, target).

    `when` is (lowest level, highest level or None). With `rates`, the outcomes carry rates
    in place of probabilities, and `cost` is paid per unit of time.
    """

    state: str
    outcomes: Sequence[tuple[Number | fmpq, int, str]]
    name: str | None = None
    cost: Number | fmpq = 1
    when: tuple[int, int | None] = (1, None)
    rates: bool = False
    place: str | None = field(default=None, compare=False, repr=False)  # for messages


class Configuration(NamedTuple):
    state: str
    counter: int

    def __str__(self) -> str:
        return f"{quoted(self.state)}({exact_text(self.counter)})"


Start = str | tuple[str, int]


class Rule(NamedTuple):
    """An action as the solver holds it: states are numbers, and rationals are `fmpq`."""

    state: int
    name: str
    cost: fmpq
    low: int
    high: int | None
    probabilities: tuple[fmpq, ...]
    changes: tuple[int, ...]
    targets: tuple[int, ...]

    def enabled(self, level: int) -> bool:
        return self.low <= level and (self.high is None or level <= self.high)

    def outcomes(self) -> Iterable[tuple[fmpq, int, int]]:
        return zip(self.probabilities, self.changes, self.targets)

    def mean(self, values: Sequence[fmpq]) -> fmpq:
        return sum((p * values[r] for p, r in zip(self.probabilities, self.targets)), ZERO)

    def mean_change(self, weights: Sequence[fmpq] | None = None) -> fmpq:
        """E[d], or E[weight_r · d]."""
        return sum((p * d * (weights[r] if weights else 1) for p, d, r in self.outcomes() if d), ZERO)


class Model:
    """A well-formed one-counter MDP.

    >>> walk = Model([Action("x", [("1/4", +1, "x"), ("3/4", -1, "x")])], start="x(5)")
    >>> walk.states, walk.start
    (('x',), Configuration(state='x', counter=5))
    """

    def __init__(self, actions: Iterable[Action], start: Start | None = None) -> None:
        drafts = list(actions)
        if not drafts or not all(isinstance(draft, Action) for draft in drafts):
            raise InputError("a model needs one or more actions, each an Action")
        places = [draft.place or f"action {i} (of {draft.state!r})" for i, draft in enumerate(drafts, 1)]
        states = list(dict.fromkeys(_name(draft.state, place) for draft, place in zip(drafts, places)))
        if len(states) > MAX_STATES:
            raise InputError(f"{places[-1]}: {len(states):,} states are more than the limit of {MAX_STATES:,}")
        numbers = {state: number for number, state in enumerate(states)}
        self._adopt(states, [_rule(draft, numbers, place) for draft, place in zip(drafts, places)])
        for state in range(len(states)):
            self._name_actions(state)
            self._check_ranges(state, places)
        self._check_no_free_cycle(places)
        if start is not None:
            self.start = self.configuration(start)

    @classmethod
    def _of_rules(cls, states: list[str], rules: list[Rule]) -> Model:
        """For models derived from a well-formed one."""
        model = cls.__new__(cls)
        model._adopt(states, rules)
        return model

    def _adopt(self, states: list[str], rules: list[Rule]) -> None:
        self.states = tuple(states)
        self.start = Configuration(states[0], 1)
        self.rules = rules
        self.numbers = {state: number for number, state in enumerate(states)}
        self.rules_of: list[list[int]] = [[] for _ in states]
        for index, rule in enumerate(rules):
            self.rules_of[rule.state].append(index)
        self.tail_rules = [index for index, rule in enumerate(rules) if rule.high is None]
        self.drop = max(1, max(-min(rule.changes) for rule in rules))  # D
        self.rise = max(0, max(max(rule.changes) for rule in rules))
        self.tail_level = max(rule.low if rule.high is None else rule.high + 1 for rule in rules)  # G

    @cached_property
    def actions(self) -> tuple[Action, ...]:
        """The actions with their names filled in, rates turned into probabilities, and `Fraction`s."""
        return tuple(
            Action(
                self.states[rule.state],
                tuple((to_fraction(p), d, self.states[r]) for p, d, r in rule.outcomes()),
                rule.name,
                to_fraction(rule.cost),
                (rule.low, rule.high),
            )
            for rule in self.rules
        )

    def configuration(self, start: Start | None = None, place: str = "start") -> Configuration:
        """From 'q(12)' or ('q', 12). None gives the model's own start."""
        if start is None:
            return self.start
        if isinstance(start, str):
            tokens = Tokens(plain(start), place)
            state = tokens.name("a configuration such as q(12)")
            if not tokens.accept("("):
                tokens.unexpected(f"a counter in brackets, as in {quoted(state)}(12)")
            counter = tokens.integer("the counter")
            tokens.expect(")")
            tokens.end()
        elif isinstance(start, tuple | list) and len(start) == 2:
            state, counter = _name(start[0], place), exact_integer(start[1], f"{place}: the counter")
        else:
            raise InputError(f"{place}: expected a configuration such as 'q(12)' or ('q', 12)")
        if state not in self.numbers:
            raise InputError(f"{place}: there is no state {quoted(state)}{suggestion(state, self.states)}")
        return Configuration(state, counter)

    def enabled(self, state: int, level: int) -> list[int]:
        return [index for index in self.rules_of[state] if self.rules[index].enabled(level)]

    def has_choice(self, state: int) -> bool:
        rules = sorted((self.rules[index] for index in self.rules_of[state]), key=lambda rule: rule.low)
        return any(first.enabled(second.low) for first, second in pairwise(rules))

    @property
    def has_choices(self) -> bool:
        return any(map(self.has_choice, range(len(self.states))))

    def __repr__(self) -> str:
        return f"<Model: {len(self.states)} states, {len(self.rules)} actions, start {self.start}>"

    def _name_actions(self, state: int) -> None:
        """An unnamed action is called after its sole target where that tells it apart, else a1, a2, …"""
        rules = [self.rules[index] for index in self.rules_of[state]]
        taken, targets = {rule.name for rule in rules}, Counter(rule.targets for rule in rules)
        for position, (index, rule) in enumerate(zip(self.rules_of[state], rules), 1):
            if not rule.name:
                by_target = len(rule.targets) == 1 and targets[rule.targets] == 1
                name = f"to_{self.states[rule.targets[0]]}" if by_target else f"a{position}"
                while name in taken:
                    name += "_"
                taken.add(name)
                self.rules[index] = rule._replace(name=name)

    def _check_ranges(self, state: int, places: list[str]) -> None:
        covered: int | None = 0
        latest: dict[str, Rule] = {}
        for index in sorted(self.rules_of[state], key=lambda index: self.rules[index].low):
            rule = self.rules[index]
            if rule.name in latest and latest[rule.name].enabled(rule.low):
                where = Configuration(self.states[state], rule.low)
                raise InputError(f"{places[index]}: two actions named [{rule.name}] are enabled at {where}")
            latest[rule.name] = rule
            if covered is not None and rule.low <= covered + 1:
                covered = None if rule.high is None else max(covered, rule.high)
        if covered is not None:
            place, name = places[self.rules_of[state][0]], quoted(self.states[state])
            raise InputError(f"{place}: state {name} has no enabled action at level {covered + 1}")

    def _check_no_free_cycle(self, places: list[str]) -> None:
        """The test of docs/model-format.md: bit i of a state's mask stands for the i-th band of levels."""
        free = [rule for rule in self.rules if rule.cost == 0]
        bands = sorted({1} | {r.low for r in free} | {r.high + 1 for r in free if r.high is not None})
        bit = {level: 1 << position for position, level in enumerate(bands)}
        beyond = 1 << len(bands)
        users: dict[int, set[int]] = {}
        for rule in free:
            for target in rule.targets:
                users.setdefault(target, set()).add(rule.state)
        left = {rule.state: beyond - 1 for rule in free}
        pending = set(left)
        while pending:
            state, kept = pending.pop(), 0
            for rule in (self.rules[index] for index in self.rules_of[state]):
                if rule.cost == 0:
                    mask = (beyond if rule.high is None else bit[rule.high + 1]) - bit[rule.low]
                    for _, change, target in rule.outcomes():
                        mask &= -1 if change and left.get(target) else left.get(target, 0)
                    kept |= mask
            if kept != left[state]:
                left[state] = kept
                pending |= users.get(state, set())
        stuck = [state for state, mask in left.items() if mask]
        if stuck:
            first = next(index for index in self.rules_of[stuck[0]] if self.rules[index].cost == 0)
            names = ", ".join(quoted(self.states[state]) for state in stuck[:8]) + ", …" * (len(stuck) > 8)
            raise InputError(f"{places[first]}: a run can stay for ever at cost 0 among the states {names}")


def _name(value: object, place: str) -> str:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise InputError(f"{place}: a name must be a string of one or more printable characters")
    return unicodedata.normalize("NFC", value)


def _rule(action: Action, numbers: dict[str, int], place: str) -> Rule:
    kind = "rate" if action.rates else "probability"
    cost = exact(action.cost, f"{place}: the cost")
    if cost < 0:
        raise InputError(f"{place}: the cost {short_text(to_fraction(cost))} is negative")
    outcomes = []
    for outcome in action.outcomes:
        if not isinstance(outcome, tuple | list) or len(outcome) != 3:
            raise InputError(f"{place}: an outcome is ({kind}, counter change, target)")
        weight = exact(outcome[0], f"{place}: a {kind}")
        change, target = exact_integer(outcome[1], f"{place}: a counter change"), _name(outcome[2], place)
        if weight < 0:
            raise InputError(f"{place}: the {kind} {short_text(to_fraction(weight))} is negative")
        if abs(change) > MAX_JUMP:
            raise InputError(f"{place}: a counter change is beyond the limit of ±{MAX_JUMP:,}")
        if target not in numbers:
            raise InputError(f"{place}: state {quoted(target)} has no action{suggestion(target, numbers)}")
        if weight:
            outcomes.append((weight, change, numbers[target]))
    total = sum((weight for weight, _, _ in outcomes), ZERO)
    if action.rates and total == 0:
        raise InputError(f"{place}: all rates are 0")
    if not action.rates and total != 1:
        shown, excess = short_text(to_fraction(total), 40), short_text(to_fraction(total - 1))
        raise InputError(
            f"{place}: the probabilities sum to {shown}, which is {excess} off 1; decimals are read "
            "exactly, so write a third as 1/3"
        )
    weights, changes, targets = zip(*outcomes)
    name = "" if action.name is None else _name(action.name, place)
    low, high = _range(action.when, place)
    probabilities = tuple(weight / total for weight in weights)
    return Rule(numbers[_name(action.state, place)], name, cost / total, low, high, probabilities, changes, targets)


def _range(when: object, place: str) -> tuple[int, int | None]:
    if not isinstance(when, tuple | list) or len(when) != 2:
        raise InputError(f"{place}: `when` is (lowest level, highest level or None)")
    low = max(1, exact_integer(when[0], f"{place}: a level"))
    high = None if when[1] is None else exact_integer(when[1], f"{place}: a level")
    if max(low, high or 0) >= MAX_LEVEL:
        raise InputError(f"{place}: a `when` level must be below the limit of {MAX_LEVEL:,}")
    if high is not None and high < low:
        raise InputError(f"{place}: the `when` range holds no level of 1 or more")
    return low, high
