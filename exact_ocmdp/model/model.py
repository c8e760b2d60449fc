"""One-counter Markov decision processes, and what makes one well-formed."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from ..base.display import Displayable
from ..base.errors import InputError, InternalError, suggestion
from ..base.graphs import EXIT
from ..base.limits import MAX_STATES
from ..base.long_numbers import counting_long_numbers
from ..base.polynomials import ratio_text
from ..base.rationals import to_fraction
from ..base.tokens import quoted
from .actions import Action, Role, Rule, checked_name, stopping
from .configurations import Configuration, Start, Valuation, read_configuration
from .drains import Drains
from .free_cycles import may_cycle_for_free
from .gaps import DeadEnds
from .lines import Line, Unused, action_names, gaps_of, lines_of, meaning_of, name_actions, unused_of
from .meaning import Meaning
from .measures import Measure, shares_of

_SHORT_RANGE = 16


class Model(Displayable):
    """A well-formed one-counter MDP.

    >>> walk = Model([Action("x", [("1/4", +1, "x"), ("3/4", -1, "x")])], start="x(5)")
    >>> walk.states, walk.start
    (('x',), Configuration(state='x', counter=5))
    """

    meaning: Meaning
    places: list[str]  # by rule: where it was written, if that is known

    @counting_long_numbers()
    def __init__(self, actions: Iterable[Action], start: Start | None = None, measures: Iterable[Measure] = ()) -> None:
        drafts = list(actions)
        if not drafts or not all(isinstance(draft, Action) for draft in drafts):
            raise InputError("a model needs one or more actions, each an Action")
        places = [draft.place or f"action {i} (of {draft.state!r})" for i, draft in enumerate(drafts, 1)]
        owners = [checked_name(draft.state, place) for draft, place in zip(drafts, places)]
        states = list(dict.fromkeys(owners))
        if len(states) > MAX_STATES:
            raise InputError(f"{places[-1]}: {len(states):,} states are more than the limit of {MAX_STATES:,}")
        numbers = {state: number for number, state in enumerate(states)}
        drains = Drains(states)
        lines = lines_of(drafts, numbers, places, drains)
        by_state: list[list[Line]] = [[] for _ in states]
        for owner, line in zip(owners, lines):
            by_state[numbers[owner]].append(line)
        fillers, targets = [], [*states, *(states[target] for target in drains.targets())]
        for number, (state, own) in enumerate(zip(states, by_state)):
            name_actions(own, targets)
            fillers += [Line(own[0].place, [stopping(number, low, high)]) for low, high in gaps_of(own, state)]
        unused, helpers = unused_of(drafts, lines, numbers, drains), drains.names()
        meaning = replace(meaning_of(drafts, [r for line in lines for r in line.rules]), helpers=frozenset(helpers))
        if measures := list(measures):
            meaning = replace(meaning, measures=shares_of(measures, list(action_names(drafts, lines, unused))))
        lines += [*fillers, Line("", list(drains.rules()))]
        self._adopt(states + helpers, [rule for line in lines for rule in line.rules], meaning)
        self.places, self.unused = [line.place for line in lines for _ in line.rules], unused
        if fillers:
            self.meaning = self.minding_dead_ends().meaning
        if start is not None:
            self.start = self.configuration(start)

    @classmethod
    def _of_rules(cls, states: list[str], rules: list[Rule], meaning: Meaning) -> Model:
        """For models derived from a well-formed one."""
        model = cls.__new__(cls)
        model._adopt(states, rules, meaning)
        return model

    def with_rules(self, rules: list[Rule], places: list[str] | None = None) -> Model:
        """The same states with other rules. Without `places`, each stands for the rule of its number."""
        model = Model._of_rules(list(self.states), rules, self.meaning)
        model.places, model.start, model.unused = self.places if places is None else places, self.start, self.unused
        return model

    def with_meaning(self, **changes: Any) -> Model:
        """A copy in which these fields of the meaning differ."""
        model = copy.copy(self)
        model.meaning = replace(self.meaning, **changes)
        return model

    def dead_ends(self) -> DeadEnds:
        return DeadEnds(self.states, self.rules, self.places, self.meaning.offset, self.meaning.kind)

    def minding_dead_ends(self) -> Model:
        """A copy that has no value where a run can get to a dead end, and no levels above its last action."""
        highs = [rule.high for rule in self.rules if rule.is_played]
        top = None if None in highs else max(filter(None, highs), default=None)
        return self.with_meaning(undefined=self.dead_ends(), top=top)

    def _adopt(self, states: list[str], rules: list[Rule], meaning: Meaning) -> None:
        self.states, self.rules, self.meaning = tuple(states), rules, meaning
        self.places = []
        self.unused = Unused()
        self.numbers = {state: number for number, state in enumerate(states)}
        self.start = self.place(0, 1)
        self.rules_of: list[list[int]] = [[] for _ in states]
        for index, rule in enumerate(rules):
            self.rules_of[rule.state].append(index)
        self.tail_rules = [index for index, rule in enumerate(rules) if rule.high is None]
        self.drop = max(1, max(-min(rule.changes) for rule in rules))  # D
        self.rise = max(0, max(max(rule.changes) for rule in rules))
        self.tail_level = max(rule.low if rule.high is None else rule.high + 1 for rule in rules)  # G

    @cached_property
    def tail_outcomes(self) -> int:
        """How many terms each further level adds to a table's rows."""
        return sum(len(self.rules[index].targets) for index in self.tail_rules)

    @cached_property
    def actions(self) -> tuple[Action, ...]:
        """The actions with their names filled in, rates turned into probabilities, and `Fraction`s.

        A cost that grows with the counter is the tuple of its coefficients, and any other number that keeps changing
        is a string. Level 0 and the times are left out.
        """
        return tuple(map(self._action, self._written_rules()))

    def _written_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if rule.role not in (Role.GAP, Role.HELPER)]

    def _action(self, rule: Rule) -> Action:
        cost: Any = tuple(map(to_fraction, rule.cost.coeffs())) if rule.cost.degree() > 0 else to_fraction(rule.cost[0])
        odds: Iterable[Any] = map(to_fraction, rule.probabilities)
        if rule.variation:
            cost, odds = ratio_text(rule.formulas[0]), map(ratio_text, rule.formulas[2])
        outcomes = tuple((p, *self.step(d, r)) for p, d, r in zip(odds, rule.changes, rule.targets))
        return Action(self.states[rule.state], outcomes, rule.name, cost, (rule.low, rule.high))

    def is_helper(self, state: int) -> bool:
        return state != EXIT and self.states[state] in self.meaning.helpers

    @cached_property
    def own_states(self) -> tuple[str, ...]:
        """Those that the author wrote. They come first."""
        return tuple(name for name in self.states if name not in self.meaning.helpers)

    def reset_by(self, helper: int) -> tuple[int, int]:
        """The state and the level that an outcome with this helper state as its target stands for."""
        for state in (copies := [helper]):  # a strategy's chain may have several
            for rule in map(self.rules.__getitem__, self.rules_of[state]):
                if rule.role is Role.HELPER and rule.changes == (-1,):
                    if not self.is_helper(target := rule.targets[0]):
                        return target, rule.low - 1
                    if target not in copies:
                        copies.append(target)
        raise InternalError("a helper state leads nowhere")

    def in_authors_terms(self, rule: Rule) -> Rule:
        """For messages: in place of a helper state's rule, the action that sets the counter."""
        if not self.is_helper(rule.state):
            return rule
        helper = self.states[rule.state]
        setters = (each for each in self.rules if each.is_played and helper in map(self._name_of, each.targets))
        return next(setters, rule)

    def _name_of(self, target: int) -> str | None:
        return None if target == EXIT else self.states[target]

    def step(self, change: int, target: int, offset: int = 0) -> tuple[int | str, str | None]:
        """An outcome's change and target as `Action` takes them. `offset` is added to a level that is set."""
        if not self.is_helper(target):
            return change, self._name_of(target)
        state, level = self.reset_by(target)
        return f"={level + offset}", self.states[state]

    def configuration(self, start: Start | None = None, place: str = "start") -> Configuration:
        """One of this model's configurations. None gives the model's own start."""
        if start is None:
            return self.start
        state, counter = where = read_configuration(start, place)
        if not self.meaning.has_counter:
            return self._valuation(where, place)
        if isinstance(where, Valuation):
            raise InputError(f"{place}: the model has a counter, so expected a configuration such as {self.start}")
        if state not in self.numbers or state in self.meaning.helpers:
            raise InputError(f"{place}: there is no state {quoted(state)}{suggestion(state, self.own_states)}")
        return Configuration(state, counter)

    def _valuation(self, where: Configuration, place: str) -> Valuation:
        """Variables that are left out have the values of the start."""
        given, start = Valuation(*where).values(), Valuation(*self.start).values()
        if where.counter != 1 or not (given or where.state in self.numbers):
            raise InputError(f"{place}: the model has no counter, so expected a state such as {self.start}")
        if unknown := [name for name in given if name not in start]:
            raise InputError(f"{place}: there is no variable {unknown[0]}{suggestion(unknown[0], start)}")
        name = ",".join(map("=".join, (start | given).items())) or where.state
        if name not in self.numbers:
            raise InputError(f"{place}: no run that is asked about gets to ({name}); read the file with this start")
        return Valuation(name, 1)

    def level(self, counter: int) -> int:
        return counter - self.meaning.offset

    def place(self, state: int, level: int) -> Configuration:
        """As users see it. A run in a helper state is as good as where that leads."""
        if self.is_helper(state):
            state, level = self.reset_by(state)
        kind = Configuration if self.meaning.has_counter else Valuation
        return kind(self.states[state], level + self.meaning.offset)

    def title(self, rule: Rule) -> str:
        rule = self.in_authors_terms(rule)
        return f"{quoted(self.states[rule.state])} [{quoted(rule.name)}]"

    def written_at(self, index: int) -> str:
        """The start of a message about a rule: its place in the file, if it has one."""
        return f"{self.places[index]}: " if self.places and self.places[index] else ""

    def locate(self, where: Configuration, place: str = "start") -> tuple[int, int]:
        """The number of the state and the level. Refuses a configuration that the model's file does not define."""
        state, level = self.numbers[where.state], self.level(where.counter)
        if reason := self.meaning.undefined(state, level):
            raise InputError(f"{place} {where}: {reason}")
        return state, level

    def enabled(self, state: int, level: int) -> list[int]:
        by_level, others = self._rules_by_level
        found = [index for index in others[state] if self.rules[index].enabled(level)]
        return sorted(found + by_level[state, level]) if (state, level) in by_level else found

    @cached_property
    def _rules_by_level(self) -> tuple[dict[tuple[int, int], list[int]], list[list[int]]]:
        """A state may have a rule for each of many levels, so those with short ranges are looked up, not searched."""
        by_level: dict[tuple[int, int], list[int]] = {}
        others: list[list[int]] = [[] for _ in self.states]
        for index, rule in enumerate(self.rules):
            if rule.high is None or rule.high - rule.low >= _SHORT_RANGE:
                others[rule.state].append(index)
            else:
                for level in range(rule.low, rule.high + 1):
                    by_level.setdefault((rule.state, level), []).append(index)
        return by_level, others

    def acts_like(self, other: Model) -> bool:
        """Whether the two have the same states and rules, in the same order."""
        kind = self.meaning.kind
        if (self.states, len(self.rules), kind) != (other.states, len(other.rules), other.meaning.kind):
            return False
        return all(ours.acts_like(theirs, kind.counts_time) for ours, theirs in zip(self.rules, other.rules))

    def has_choice(self, state: int) -> bool:
        if self.tail_level == 1:
            return len(self.rules_of[state]) > 1
        rules = sorted((self.rules[index] for index in self.rules_of[state]), key=lambda rule: rule.low)
        return any(first.enabled(second.low) for first, second in pairwise(rules))

    @cached_property
    def has_choices(self) -> bool:
        return any(map(self.has_choice, range(len(self.states))))

    @cached_property
    def counter_moves(self) -> bool:
        return any(any(rule.changes) for rule in self.rules)

    @cached_property
    def has_stop(self) -> bool:
        return any(EXIT in rule.targets and not rule.is_filler for rule in self.rules)

    @cached_property
    def has_gaps(self) -> bool:
        return any(rule.is_filler for rule in self.rules)

    @cached_property
    def has_free_cycle(self) -> bool:
        return self.varies or may_cycle_for_free(self.rules)

    @cached_property
    def varies(self) -> bool:
        """Whether the numbers of some rule keep changing with the counter."""
        return any(rule.variation for rule in self.rules)

    @cached_property
    def may_earn(self) -> bool:
        return any(rule.may_earn for rule in self.rules)

    @cached_property
    def cost_grows(self) -> bool:
        return any(self.rules[index].cost.degree() > 0 for index in self.tail_rules)

    def __repr__(self) -> str:
        actions = len(self._written_rules())
        return f"<Model: {len(self.own_states)} states, {actions} actions, start {self.start}>"


def checked_model(value: object) -> Model:
    if not isinstance(value, Model):
        raise InputError(f"expected a Model, not {type(value).__name__}; `load` reads one from a file")
    return value
