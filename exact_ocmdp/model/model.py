"""A one-counter Markov decision process, and the facts that follow from its rules."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NoReturn

from ..base.display import Displayable
from ..base.errors import InputError, InternalError, suggestion
from ..base.graphs import EXIT
from ..base.long_numbers import counting_long_numbers
from ..base.polynomials import ratio_text
from ..base.rationals import to_fraction
from ..base.rounding import allowing_rounding, rounding_text
from ..base.tokens import Expression, quoted
from .actions import Action, Role, Rule
from .asked import Wording
from .building import fields_of
from .configurations import Configuration, Start, Valuation, read_configuration
from .counter import Counter, Levels, checked_counter
from .free_cycles import may_cycle_for_free
from .gaps import DeadEnds
from .kinds import DEFAULT_KIND, UNTIL_A_STOP, Kind, Words
from .lines import Unused
from .measures import Measure, Share
from .origin import Ceiling, PrismOrigin, Provenance

_SHORT_RANGE = 16
_SHARED = ("has_counter", "kind", "asked", "measures", "derived", "levels", "provenance", "prism")  # see `of_rules`
_MADE_UP_STATES = (Role.HELPER, Role.DRAW, Role.MISSED)


class Model(Displayable):
    """A well-formed one-counter MDP.

    >>> walk = Model([Action("x", [("1/4", +1, "x"), ("3/4", -1, "x")])], start="x(5)")
    >>> walk.states, walk.start
    (('x',), Configuration(state='x', counter=5))
    """

    # A model never changes. `but` makes a copy that differs in some of these fields.
    states: tuple[str, ...]
    rules: Sequence[Rule]
    has_counter: bool = True  # otherwise it is a finite MDP, and only level 1 means anything
    start: Configuration
    places: Sequence[str] = ()  # by rule: where it was written, if that is known
    unused: Unused = Unused()
    drafts: Sequence[Action] = ()  # all that the author wrote, if an action names a draw
    # The rest is about how the model is asked and shown. The solver reads none of it.
    kind: Kind = DEFAULT_KIND  # the kind of question that the rules are prepared for
    asked: Wording = Wording()
    measures: Mapping[str, tuple[Share, ...]] = MappingProxyType({})
    derived: Mapping[str, Expression] = MappingProxyType({})  # the measures that are expressions in others
    levels: Levels = Levels()
    provenance: Provenance = Provenance()
    prism: PrismOrigin | None = None

    @counting_long_numbers()
    def __init__(
        self,
        actions: Iterable[Action],
        start: Start | None = None,
        measures: Iterable[Measure] = (),
        counter: Counter | None = None,
    ) -> None:
        written = list(actions)
        if not written or not all(isinstance(draft, Action) for draft in written):
            raise InputError("a model needs one or more actions, each an Action")
        with allowing_rounding() as rounded:
            vars(self).update(fields_of(written, list(measures), counter and checked_counter(counter)))
        vars(self).update(asked=self.asked._replace(adjusted=rounding_text(rounded)))
        if self.has_gaps or counter:
            vars(self).update(levels=self.minding_dead_ends().levels)
        vars(self).update(start=self.configuration(start))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Model cannot be changed, so `{name}` cannot be set")

    @staticmethod
    def of_rules(states: Iterable[str], rules: Iterable[Rule], like: Model | None = None, **fields: Any) -> Model:
        """For rules that are known to be well-formed. It is asked and shown as `like` is, but for these fields."""
        model = Model.__new__(Model)
        vars(model).update({name: value for name, value in vars(like).items() if name in _SHARED} if like else {})
        vars(model).update(fields, states=tuple(states), rules=tuple(rules))
        return model if "start" in fields else model.but(start=model.place(0, 1))

    def but(self, **changes: Any) -> Model:
        """A copy in which these fields differ. `with_rules` changes the rules."""
        model = copy.copy(self)
        vars(model).update(changes)
        return model

    def with_rules(self, rules: Iterable[Rule], **changes: Any) -> Model:
        """The same states with other rules. Unless `places` is given, each stands for the rule of its number."""
        kept = {"places": self.places, "start": self.start, "unused": self.unused, "drafts": self.drafts}
        return Model.of_rules(self.states, rules, self, **kept | changes)

    def negated(self) -> Model:
        return self.with_rules(rule.negated() for rule in self.rules)

    def dead_ends(self) -> DeadEnds:
        return DeadEnds(self.states, self.rules, self.places, self.levels.bare(), self.kind)

    def minding_dead_ends(self) -> Model:
        """A copy that has no value where a run can get to a dead end, and no levels above its last action."""
        highs = [rule.high for rule in self.rules if rule.is_played]
        top = None if None in highs else max(filter(None, highs), default=None)
        return self.but(levels=self.levels._replace(top=top, undefined=self.dead_ends()))

    def as_played(self, strategy: str) -> Model:
        """Worded as the Markov chain of the named strategy, for `of_rules` to build on."""
        return self.but(
            asked=self.asked._replace(played=strategy, maximize=None, threshold=None),
            levels=self.levels.bare()._replace(top=None if self.has_counter else self.levels.top),
            prism=self.prism and replace(self.prism, origins={}, commands={}),
            measures={},
        )

    @property
    def is_shifted(self) -> bool:
        """Whether a run goes on at the counter's lowest value, which is then level 1."""
        return bool(self.levels.counter) or self.kind.goes_on_at(self.levels.offset)

    @property
    def is_prepared(self) -> bool:
        """Whether its rules or its words have been changed for its kind of question, so that it serves no other."""
        return self.is_shifted and not (self.levels.counter and self.kind is UNTIL_A_STOP)

    @property
    def words(self) -> Words:
        """Those of its kind of question."""
        return self.kind.words.for_rewards() if self.asked.rewards else self.kind.words

    @property
    def ceiling(self) -> Ceiling | None:
        return self.prism.ceiling if self.prism else None

    @property
    def ceiling_outcome(self) -> str | None:
        if not self.has_counter:
            return "kept"
        return self.ceiling.outcome if self.ceiling else None

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {state: number for number, state in enumerate(self.states)}

    @cached_property
    def rules_of(self) -> list[list[int]]:
        by_state: list[list[int]] = [[] for _ in self.states]
        for index, rule in enumerate(self.rules):
            by_state[rule.state].append(index)
        return by_state

    @cached_property
    def tail_rules(self) -> list[int]:
        """Those that are enabled at all high levels."""
        return [index for index, rule in enumerate(self.rules) if rule.high is None]

    @cached_property
    def tail_level(self) -> int:
        """G: from here on, exactly the tail rules are enabled."""
        return max(rule.low if rule.high is None else rule.high + 1 for rule in self.rules)

    @cached_property
    def drop(self) -> int:
        """D: the longest fall, and at least 1."""
        return max(1, max(-min(rule.changes) for rule in self.rules))

    @cached_property
    def rise(self) -> int:
        return max(0, max(max(rule.changes) for rule in self.rules))

    @cached_property
    def helpers(self) -> frozenset[int]:
        """The states that only move the counter to the value to which it is set."""
        return frozenset(rule.state for rule in self.rules if rule.role is Role.HELPER)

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

    def is_exponential(self, rule: Rule) -> bool:
        """Whether its step takes an exponentially distributed time. Its cost then has such a distribution too."""
        return rule.rates or bool(self.prism and self.prism.is_continuous and rule.is_played)

    def is_helper(self, state: int) -> bool:
        return state in self.helpers

    @cached_property
    def own_states(self) -> tuple[str, ...]:
        """Those that the author wrote. They come first."""
        return tuple(name for state, name in enumerate(self.states) if state not in self.made_up)

    @cached_property
    def made_up(self) -> frozenset[int]:
        """The other states."""
        return self.levels.images | {rule.state for rule in self.rules if rule.role in _MADE_UP_STATES}

    @cached_property
    def missed(self) -> int | None:
        """The state that stands for all ends but the one that is asked about."""
        return next((rule.state for rule in self.rules if rule.role is Role.MISSED), None)

    @cached_property
    def ends(self) -> list[str]:
        """The names that stops have."""
        rules = (*self.rules, *(rule for rule, _ in self.unused.rules_at_zero))
        return list(dict.fromkeys(end for rule in rules for end in rule.ends if end))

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
        if not self.has_counter:
            return self._valuation(where, place)
        if isinstance(where, Valuation):
            raise InputError(f"{place}: the model has a counter, so expected a configuration such as {self.start}")
        if state not in self.numbers or self.numbers[state] in self.made_up:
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
        """In a state that is no mirror image."""
        return counter - self.levels.offset

    def place(self, state: int, level: int) -> Configuration:
        """As users see it. A run in a helper state is as good as where that leads."""
        if self.is_helper(state):
            state, level = self.reset_by(state)
        kind = Configuration if self.has_counter else Valuation
        return kind(self.states[self.levels.original(state)], self.levels.value(state, level))

    def title(self, rule: Rule) -> str:
        rule = self.in_authors_terms(rule)
        return f"{quoted(self.states[self.levels.original(rule.state)])} [{quoted(rule.name)}]"

    def written_at(self, index: int) -> str:
        """The start of a message about a rule: its place in the file, if it has one."""
        return f"{self.places[index]}: " if self.places and self.places[index] else ""

    def locate(self, where: Configuration, place: str = "start") -> tuple[int, int]:
        """The number of the state and the level. Refuses a configuration that the model's file does not define."""
        if (declared := self.levels.counter) and not declared.holds(where.counter):
            raise InputError(f"{place} {where}: that is outside the range of the counter {declared}")
        state, level = self.levels.spot(self.numbers[where.state], where.counter)
        if reason := self.levels.undefined(state, level):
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
        kind = self.kind
        if (self.states, len(self.rules), kind) != (other.states, len(other.rules), other.kind):
            return False
        return all(ours.acts_like(theirs, kind.counts_time) for ours, theirs in zip(self.rules, other.rules))

    def has_choice(self, state: int) -> bool:
        if self.tail_level == 1:
            return len(self.rules_of[state]) > 1
        rules = sorted((self.rules[index] for index in self.rules_of[state]), key=lambda rule: rule.low)
        return any(first.enabled(second.low) for first, second in pairwise(rules))

    def is_choosing(self, state: int) -> bool:
        """Whether it or its mirror image has a choice."""
        return any(map(self.has_choice, self.levels.both(state)))

    @cached_property
    def has_choices(self) -> bool:
        return any(map(self.has_choice, range(len(self.states))))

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

    def is_signed(self, greatest: bool) -> bool:
        """Idling for ever is the worst cost, but not the best reward. So such a reward is treated as a profit."""
        is_total_reward = self.asked.rewards and self.kind.counts_cost and not self.kind.counts_time
        return self.may_earn or (greatest and is_total_reward and self.has_free_cycle)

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
