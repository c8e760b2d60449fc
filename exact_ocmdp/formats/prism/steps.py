"""What a PRISM program can do in one control state, at one value of the counter."""

import math
import operator
from collections.abc import Iterable
from functools import partial
from itertools import chain, product
from typing import NamedTuple

from flint import fmpq

from ...base.clock import checkpoint
from ...base.errors import BeyondLimit
from ...base.limits import MAX_JUMP
from ...base.polynomials import COUNTER, Amount, simplest
from ...base.rationals import ONE, ZERO
from ...base.ratios import Ratio, ratio_of
from .expressions import Function, State
from .start import start_of
from .syntax import Node
from .system import Command, Reward, System, remembered

_MAX_OUTCOMES = 1_000_000


class Reset(NamedTuple):
    """The counter is set to a value at which the run ends."""

    value: int


# While the counter keeps ratios, a weight may vary with it, and so may the change that sets it to a fixed value.
Odds = fmpq | Ratio
Change = int | Ratio
Landing = tuple[Change, State] | Reset  # the change of the counter, and the next state
Distribution = dict[Landing, Odds]
_Branch = tuple[Odds, dict[int, int], list[tuple[Amount, Node]]]  # a weight, new values by slot, and any new counter


class Firing(NamedTuple):
    """Some commands that move together."""

    distribution: Distribution  # of probabilities, or of rates
    reward: Amount


class Step(NamedTuple):
    firings: dict[tuple[int, ...], Firing]  # by the numbers of the commands; none in a deadlock
    reward: Amount  # of the state
    has_missed: bool = False  # whether what must hold until the target has failed here


class Stepper:
    def __init__(self, system: System, lowest: int) -> None:
        self.system, self.program, self.counter = system, system.program, system.counter
        self.commands = system.commands
        if not system.has_counter:
            initial = start_of(system)[0]
            system.compiler.built_in_labels.update(init=initial.__eq__, deadlock=lambda state: not self._firings(state))
        self.rewards, self.target = system.rewards, system.target
        self._rewards_by_label: dict[str | None, list[Reward]] = {}
        for reward in self.rewards or ():
            self._rewards_by_label.setdefault(reward.label, []).append(reward)
        self.lowest = lowest  # the lowest value of the counter that is explored
        self.top = None if system.lifted else system.ceiling
        self.outcomes = 0
        self.enabled: set[int] = set()
        self.ceiling_bound: set[int] = set()  # commands whose guards test the ceiling
        self.target_at_ceiling = self.reward_at_ceiling = self.may_earn = False
        self._branches_of = [self._remembered_branches(command) for command in self.commands]
        self._joined: dict[tuple[int, ...], tuple[list[list[_Branch]], list[_Branch]]] = {}
        self.partners: dict[str, list[str]] = {}  # the modules that know each label
        for command in self.commands:
            if command.label and command.module not in self.partners.setdefault(command.label, []):
                self.partners[command.label].append(command.module)

    def step(self, state: State, value: int) -> Step | None:
        """None if the target holds. Afterwards the counter knows up to which value all this stays the same."""
        checkpoint()
        self.counter.move_to(value)
        self.counter.change_at(None if self.top is None else self.top + 1)
        if self._at_target(state):
            return None
        if self.system.holding and not self._holds(self.system.holding, state):
            return Step({}, ONE, has_missed=True)
        firings = self._firings(state)
        is_rewarded = self.rewards is not None and (firings or self.system.is_timed or not self.system.goal.has_target)
        return Step(firings, self._reward(None, state) if is_rewarded else ONE)

    def _firings(self, state: State) -> dict[tuple[int, ...], Firing]:
        firings = {}
        for numbers in self._combinations(state):
            if distribution := self._distribution(numbers, state):
                label = self.commands[numbers[0]].label
                reward = ZERO if self.system.is_at_a_moment else self._reward(label, state)
                firings[numbers] = Firing(distribution, reward)
        return firings

    def ends_at(self, state: State, value: int) -> bool:
        if self.target is None:
            return value <= 0
        with self.counter.visiting(value):
            return self._at_target(state)

    def _at_target(self, state: State) -> bool:
        return self.target is not None and self._holds(self.target, state)

    def _holds(self, part_of_property: Function, state: State) -> bool:
        lifts = self.counter.lifts
        holds = bool(part_of_property(state))
        self.target_at_ceiling |= self.counter.lifts > lifts
        return holds

    def _combinations(self, state: State) -> list[tuple[int, ...]]:
        ready: dict[str, dict[str, list[int]]] = {}
        combinations: list[tuple[int, ...]] = []
        for index, command in self._candidates(state):
            lifts = self.counter.lifts
            if command.guard(state):
                self.enabled.add(index)
                if command.label:
                    ready.setdefault(command.label, {}).setdefault(command.module, []).append(index)
                else:
                    combinations.append((index,))
            elif self.counter.lifts > lifts:
                self.ceiling_bound.add(index)
        self._count(1)
        for label, by_module in ready.items():
            if len(by_module) == len(self.partners[label]):
                self._count(math.prod(map(len, by_module.values())) - 1)
                combinations += product(*by_module.values())
        return combinations

    def _candidates(self, state: State) -> Iterable[tuple[int, Command]]:
        """The commands whose guards may hold. Without a counter, each module remembers which of its own do."""
        if self.system.has_counter:
            return enumerate(self.commands)
        return chain.from_iterable([enabled(state) for enabled in self.system.enabled_by_module])

    def _count(self, outcomes: int) -> None:
        self.outcomes += outcomes
        if self.outcomes > _MAX_OUTCOMES:
            raise BeyondLimit(f"{self.program.source}: more than the limit of {_MAX_OUTCOMES:,} transitions")

    def _remembered_branches(self, command: Command) -> Function:
        branches = partial(self._branches, command)
        return branches if command.reads is None else remembered(branches, command.reads)

    def _distribution(self, numbers: tuple[int, ...], state: State) -> Distribution:
        branches = [self._branches_of[number](state) for number in numbers]
        self._count(math.prod(map(len, branches)))
        # Remembered branches come back as the same objects, and are kept alive here.
        if (known := self._joined.get(key := tuple(map(id, branches)))) is None:
            known = branches, [self._joint(self.commands[numbers[0]], each) for each in product(*branches)]
            if all(self.commands[number].reads is not None for number in numbers):
                self._joined[key] = known
        distribution: Distribution = {}
        for weight, values, counted in known[1]:
            changed = list(state)
            for slot, value in values.items():
                changed[slot] = value
            landing = self._landing(tuple(changed), *counted[0]) if counted else (0, tuple(changed))
            distribution[landing] = distribution[landing] + weight if landing in distribution else weight
        return distribution

    def _joint(self, first: Command, branches: tuple[_Branch, ...]) -> _Branch:
        """One branch of each of the commands that move together."""
        weight, values, counted = branches[0]
        for factor, part, new_counter in branches[1:]:
            if not part.keys().isdisjoint(values) or (counted and new_counter):
                self.program.fail(first.node, f"two commands with the label [{first.label}] set one global")
            weight, values, counted = weight if factor is ONE else weight * factor, values | part, counted + new_counter
        return weight, values, counted

    def _branches(self, command: Command, state: State) -> list[_Branch]:
        branches = []
        for update in command.updates:
            if not (weight := self._weight(update.weight(state), update.node)):
                continue
            values, new_counter = {}, []
            for slot, function, node in update.assignments:
                value = function(state)
                if slot is None:
                    new_counter.append((simplest(value), node))
                else:
                    values[slot] = value
            branches.append((weight, values, new_counter))
        total = sum((weight for weight, _, _ in branches), ZERO)
        if self.program.kind != "ctmc" and total != 1:
            self.program.fail(
                command.node,
                f"the probabilities sum to {str(total)[:80]}, not 1; decimals are exact, so write a third as 1/3",
            )
        return branches

    def _weight(self, amount: Amount, node: Node) -> Odds:
        if not (isinstance(amount, fmpq) or self.counter.keeps_ratios):
            amount = self.counter.number_for(amount, node)
        if self.counter.holds(operator.lt, amount):
            self.program.fail(node, f"{self.program.quote(node)} is negative")
        if isinstance(amount := simplest(amount), fmpq):
            return amount
        is_positive = self.counter.holds(operator.gt, amount)
        if is_positive:
            self.counter.note_end_of(amount, node)
        return ratio_of(amount) if is_positive else ZERO

    def _landing(self, following: State, value: Amount, node: Node) -> Landing:
        counter, integer = self.counter, self.system.compiler.integer
        above = self.top is not None and counter.holds(operator.gt, value - self.top)
        has_floor = self.target is not None and counter.nadir is None
        if above or (has_floor and counter.holds(operator.lt, value - self.lowest)):
            cause = "outside its range" if above or self.lowest == self.system.floor else self._why_too_deep()
            self.program.fail(node, f"{counter.name} would be {str(ratio_of(value)(counter.level))[:40]}, {cause}")
        if isinstance(value, fmpq) and self.ends_at(following, integer(value, node)):
            return Reset(integer(value, node))
        is_set = counter.keeps_ratios and isinstance(value, fmpq)
        if is_set and (counter.level == counter.nadir or counter.holds(operator.lt, value - COUNTER)):
            return ratio_of(integer(value, node) - COUNTER), following
        change = integer(simplest(value - COUNTER), node)
        if abs(change) > MAX_JUMP:
            self.program.fail(node, f"a counter change is beyond the limit of ±{MAX_JUMP:,}")
        return change, following

    def _why_too_deep(self) -> str:
        if self.system.floor is None and (missing := self.system.missing_from_floor):
            return f"and its lower bound has no value: give it with --const {missing[0]}=VALUE"
        return self.system.goal.too_deep

    def _reward(self, label: str | None, state: State) -> Amount:
        total: Amount = ZERO
        if label not in self._rewards_by_label:
            return total
        lifts = self.counter.lifts
        for reward in self._rewards_by_label[label]:
            if reward.guard(state):
                self.may_earn |= self.counter.holds(operator.lt, amount := reward.amount(state))
                total += amount
        self.reward_at_ceiling |= self.counter.lifts > lifts
        return simplest(total)
