"""The reachable control states of a PRISM program, each over the ranges of levels in which it acts alike."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from flint import fmpq

from ...base.errors import InputError
from ...base.files import plain
from ...base.limits import MAX_JUMP, MAX_LEVEL, MAX_PRISM_STATES
from ...base.rationals import ONE, ZERO
from ...base.tokens import Number
from ...model.model import Action, Model
from .counter import Symbolic
from .expressions import State
from .notes import notes_on
from .syntax import Node, read_program
from .system import Command, System

_MAX_OUTCOMES = 1_000_000

Effect = dict[int | None, int]  # new values by slot; under None, the change of the counter
Distribution = dict[tuple[int, State], fmpq]  # by counter change and target


class Choice(NamedTuple):
    name: str
    cost: fmpq
    outcomes: tuple[tuple[tuple[int, State], fmpq], ...]
    place: str


def parse_prism(
    text: str,
    source: str,
    counter: str | None,
    start_counter: int | None,
    reward: str | None,
    constants: Mapping[str, Number],
) -> tuple[Model, list[str]]:
    """The model, and notes on how it differs from the file."""
    program, reach = read_program(plain(text), source), 1
    while True:
        system = System(program, counter, reward, constants)
        system.counter.reach = reach
        state, level = system.start(start_counter)
        explorer = _Explorer(system)
        model = Model(list(explorer.actions(state)), (explorer.names[state], level))
        # Only now is it known how far below a bare ceiling a guard against overflow can stand.
        if model.rise <= reach or system.counter.ceiling_constants or not system.counter.kept:
            return model, notes_on(system, model, explorer.retired(), explorer.deadlocks)
        reach = model.rise


class _Explorer:
    def __init__(self, system: System) -> None:
        self.system, self.program, self.counter = system, system.program, system.counter
        self.names: dict[State, str] = {}
        self.taken: set[str] = set()
        self.queue: list[State] = []
        self.deadlocks: list[tuple[str, int]] = []
        self.outcomes = 0
        self.enabled: set[int] = set()
        self.ceiling_bound: set[int] = set()  # commands whose guards test the ceiling
        self.partners: dict[str, list[str]] = {}  # the modules that know each label
        for command in system.commands:
            if command.label and command.module not in self.partners.setdefault(command.label, []):
                self.partners[command.label].append(command.module)

    def retired(self) -> list[Node]:
        return [self.system.commands[index].node for index in sorted(self.ceiling_bound - self.enabled)]

    def actions(self, initial: State) -> Iterator[Action]:
        self._name(initial)
        for state in self.queue:
            for choice, low, high in self._ranges(state):
                # A state that is only entered as the run ends need not make sense at higher levels.
                outcomes = [
                    (p, d, self._name(state if high is not None and high + d <= 0 else target))
                    for (d, target), p in choice.outcomes
                ]
                yield Action(self.names[state], outcomes, choice.name, choice.cost, (low, high), place=choice.place)

    def _name(self, state: State) -> str:
        if state not in self.names:
            if len(self.names) >= MAX_PRISM_STATES:
                raise InputError(f"{self.program.source}: more than the limit of {MAX_PRISM_STATES:,} control states")
            words = (
                f"{variable.name}{'_' * variable.name[-1].isdigit()}{str(fmpq(value)).replace('-', 'm')}"
                for variable, value in zip(self.system.variables, state)
            )
            name = "_".join(words) or self.counter.name
            while name in self.taken:
                name += "_"
            self.names[state] = name
            self.taken.add(name)
            self.queue.append(state)
        return self.names[state]

    def _ranges(self, state: State) -> Iterator[tuple[Choice, int, int | None]]:
        counter, level = self.counter, 1
        since: dict[Choice, int] = {}
        while True:
            counter.move_to(level)
            try:
                choices = self._choices(state)
            finally:  # a dependence on the level outranks the errors that follow from it
                if counter.pinned_by is not None and counter.last is None:
                    self._refuse(counter.pinned_by, state)
            if counter.pinned_by is not None:
                counter.last = level
            yield from ((choice, low, level - 1) for choice, low in since.items() if choice not in choices)
            since = {choice: since.get(choice, level) for choice in choices}
            if counter.last is None:
                yield from ((choice, low, None) for choice, low in since.items())
                return
            level = counter.last + 1
            if level >= MAX_LEVEL:
                test = list(counter.kept.values())[-1]
                self.program.fail(test, f"{counter.name} is tested beyond the limit of level {MAX_LEVEL:,}")

    def _refuse(self, node: Node, state: State) -> None:
        name, quoted = self.counter.name, self.program.quote(node)
        if any(
            a.node is node and a.slot is None for c in self.system.commands for u in c.updates for a in u.assignments
        ):
            cause = f"{quoted} resets or scales the counter, which can only move by a fixed step"
        else:
            cause = f"{quoted} keeps changing as {name} grows; above some level a one-counter model must act alike"
        self.program.fail(node, f"{cause} (in state {self.names[state]}, from level {self.counter.level} on)")

    def _choices(self, state: State) -> dict[Choice, None]:
        """In a fixed order, without repeats."""
        kind = self.program.kind
        moves = [(commands, self._distribution(commands, state)) for commands in self._combinations(state)]
        moves = [(commands, distribution) for commands, distribution in moves if distribution]
        if not moves:  # PRISM turns a deadlock into a loop, and a run that never ends costs infinity
            self.deadlocks.append((self.names[state], self.counter.level))
            return {Choice("deadlock", ONE, (((0, state), ONE),), self.program.source): None}
        staying = self._reward(None, state) if self.system.rewards is not None else ONE
        if kind == "mdp":
            choices, names = dict[Choice, None](), set[str]()
            for commands, distribution in moves:
                name = "_".join([commands[0].label or commands[0].module, *(str(c.node.meta.line) for c in commands)])
                while name in names:
                    name += "_"
                names.add(name)
                cost = staying + self._reward(commands[0].label, state)
                choices[Choice(name, cost, tuple(distribution.items()), self.program.place(commands[0].node))] = None
            return choices
        # A dtmc picks one of its moves uniformly, and a ctmc races them. Both weigh a move by its total.
        merged: Distribution = {}
        moving = total = ZERO
        for commands, distribution in moves:
            weight = sum(distribution.values(), ZERO)
            total, moving = total + weight, moving + weight * self._reward(commands[0].label, state)
            for outcome, p in distribution.items():
                merged[outcome] = merged.get(outcome, ZERO) + p
        cost = (staying if kind == "dtmc" else staying / total) + moving / total
        outcomes = tuple((outcome, p / total) for outcome, p in merged.items())
        return {Choice("step", cost, outcomes, self.program.place(moves[0][0][0].node)): None}

    def _combinations(self, state: State) -> list[tuple[Command, ...]]:
        ready: dict[str, dict[str, list[Command]]] = {}
        combinations: list[tuple[Command, ...]] = []
        for index, command in enumerate(self.system.commands):
            lifts = self.counter.lifts
            if command.guard(state):
                self.enabled.add(index)
                if command.label:
                    ready.setdefault(command.label, {}).setdefault(command.module, []).append(command)
                else:
                    combinations.append((command,))
            elif self.counter.lifts > lifts:
                self.ceiling_bound.add(index)
        self._count(1)
        for label, by_module in ready.items():
            if len(by_module) == len(self.partners[label]):
                self._count(math.prod(map(len, by_module.values())) - 1)
                combinations += product(*by_module.values())
        return combinations

    def _count(self, outcomes: int) -> None:
        self.outcomes += outcomes
        if self.outcomes > _MAX_OUTCOMES:
            raise InputError(f"{self.program.source}: more than the limit of {_MAX_OUTCOMES:,} transitions")

    def _distribution(self, commands: tuple[Command, ...], state: State) -> Distribution:
        branches = [self._branches(command, state) for command in commands]
        self._count(math.prod(map(len, branches)))
        distribution: Distribution = {}
        for combination in product(*branches):
            weight, effect = ONE, Effect()
            for factor, part in combination:
                if not part.keys().isdisjoint(effect):
                    self.program.fail(
                        commands[0].node, f"two commands with the label [{commands[0].label}] set one global"
                    )
                weight *= factor
                effect.update(part)
            outcome = effect.get(None, 0), tuple(effect.get(slot, value) for slot, value in enumerate(state))
            distribution[outcome] = distribution.get(outcome, ZERO) + weight
        return distribution

    def _branches(self, command: Command, state: State) -> list[tuple[fmpq, Effect]]:
        branches, compiler = [], self.system.compiler
        for update in command.updates:
            weight = self._amount(update.weight(state), update.node)
            if not weight:
                continue
            effect: Effect = {}
            for slot, function, node in update.assignments:
                value = function(state)
                if slot is not None:
                    number = int(value) if isinstance(value, bool) else compiler.integer(value, node)
                    effect[slot] = self.system.in_range(slot, number, node)
                    continue
                effect[None] = change = compiler.integer(self.counter.add(value, Symbolic(ONE, ZERO), -1), node)
                if abs(change) > MAX_JUMP:
                    self.program.fail(node, f"a counter change is beyond the limit of ±{MAX_JUMP:,}")
            branches.append((weight, effect))
        total = sum((weight for weight, _ in branches), ZERO)
        if self.program.kind != "ctmc" and total != 1:
            self.program.fail(
                command.node,
                f"the probabilities sum to {str(total)[:80]}, not 1; decimals are exact, so write a third as 1/3",
            )
        return branches

    def _amount(self, value: fmpq | Symbolic, node: Node) -> fmpq:
        number = self.counter.number(value, node)
        if number < 0:
            self.program.fail(node, f"{self.program.quote(node)} is negative")
        return number

    def _reward(self, label: str | None, state: State) -> fmpq:
        rewards = (reward for reward in self.system.rewards or () if reward.label == label and reward.guard(state))
        return sum((self._amount(reward.amount(state), reward.node) for reward in rewards), ZERO)
