"""The variables, commands and rewards of a PRISM program, ready to be evaluated."""

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from ...base.errors import InputError, suggestion
from ...base.rationals import ONE, ZERO
from ...base.tokens import Number
from .counter import Counter, Symbolic, symbolic
from .expressions import Compiler, Function, State, Typed
from .syntax import Node, PrismFile, parts


class Variable(NamedTuple):
    name: str
    node: Node
    module: str | None  # None for a global one
    renaming: Mapping[str, str]

    @property
    def bounds(self) -> Node:
        bounds: Node = parts(self.node)[1]
        return bounds

    @property
    def boolean(self) -> bool:
        return self.bounds.children == ["bool"]


class Assignment(NamedTuple):
    slot: int | None  # None for the counter
    value: Function
    node: Node


class Update(NamedTuple):
    weight: Function
    node: Node
    assignments: list[Assignment]


class Command(NamedTuple):
    module: str
    label: str
    guard: Function
    updates: list[Update]
    node: Node


class Reward(NamedTuple):
    label: str | None  # None for a reward of states
    guard: Function
    amount: Function
    node: Node


class System:
    def __init__(
        self, program: PrismFile, counter: str | None, reward: str | None, given: Mapping[str, Number]
    ) -> None:
        self.program = program
        self.declared = self._declare()
        numeric = [name for name, variable in self.declared.items() if not variable.boolean]
        if counter not in numeric:
            wrong = f"there is no integer variable {counter}{suggestion(counter, numeric)}; " if counter else ""
            known = ", ".join(numeric[:20]) or "the file has none"
            raise InputError(f"{program.source}: {wrong}name the counter with --counter: {known}")
        self.counter = Counter(program, counter)
        self.compiler = Compiler(program, self.counter, given)
        self.variables = [variable for variable in self.declared.values() if variable.name != counter]
        self.slots = {variable.name: slot for slot, variable in enumerate(self.variables)}
        self.compiler.variables = {
            v.name: Typed(_reader(self.slots[v.name], v.boolean), v.boolean) for v in self.variables
        }
        self.compiler.variables[counter] = Typed(lambda _: Symbolic(ONE, ZERO), False)
        self._find_ceiling(self.declared[counter])
        self.ranges = [self._range(variable) for variable in self.variables]
        self.commands = [
            self._command(name, node, module.renaming)
            for name, module in program.modules.items()
            for node in module.commands
        ]
        if reward is not None and reward not in program.rewards:
            known = ", ".join(program.rewards) or "none"
            raise InputError(f"{program.source}: there is no reward {reward!r}; the file has: {known}")
        self.rewards = None if reward is None else [self._reward(node) for node in program.rewards[reward]]

    def _declare(self) -> dict[str, Variable]:
        program, declared = self.program, {}
        owned: list[tuple[Node, str | None, Mapping[str, str]]] = [(node, None, {}) for node in program.globals]
        owned += [
            (node, name, module.renaming) for name, module in program.modules.items() for node in module.variables
        ]
        for node, module, renaming in owned:
            name = renaming.get(str(node.children[0]), str(node.children[0]))
            if name in declared or name in program.constants or name in program.formulas:
                program.fail(node, f"{name} is declared twice")
            declared[name] = Variable(name, node, module, renaming)
        for name in sorted(program.constants.keys() & program.formulas.keys()):
            program.fail(program.constants[name], f"{name} is declared twice")
        return declared

    def _fixed(self, node: Node, variable: Variable) -> int:
        value = self.compiler.typed(node, variable.boolean, variable.renaming, fixed=True)(())
        return int(value) if variable.boolean else self.compiler.integer(value, node)

    def _find_ceiling(self, variable: Variable) -> None:
        if variable.bounds.data != "bounds":
            return
        low, high = parts(variable.bounds)
        names, pending = set(), [high]
        while pending:
            for node in pending.pop().find_data("name"):
                name = str(node.children[0])
                if name in self.program.formulas and name not in names:
                    pending.append(self.program.formulas[name])
                names.add(variable.renaming.get(name, name))
        self.counter.ceiling_constants = frozenset(names & self.program.constants.keys())
        self.counter.ceiling = symbolic(self.compiler.typed(high, False, variable.renaming, fixed=True)(())).offset
        if self._fixed(low, variable) > 0:
            self.program.fail(
                low,
                f"{variable.name} cannot reach 0, where a run ends; shift it so that its range starts at 0",
            )

    def _range(self, variable: Variable) -> range | None:
        if variable.bounds.data != "bounds":
            return range(2) if variable.boolean else None
        low, high = (self._fixed(node, variable) for node in parts(variable.bounds))
        return range(low, high + 1)

    def in_range(self, slot: int, value: int, node: Node) -> int:
        allowed = self.ranges[slot]
        if allowed is not None and value not in allowed:
            self.program.fail(node, f"{self.variables[slot].name} would be {str(fmpq(value))[:40]}, outside its range")
        return value

    def start(self, counter: int | None) -> tuple[State, int]:
        """The initial state and, unless it is given, the initial counter."""
        given = self._initial_block()

        def initial(variable: Variable) -> int:
            node = given.get(variable.name, parts(variable.node)[2])
            if isinstance(node, bool):
                return int(node)
            if node is not None:
                return self._fixed(node, variable)
            if self.program.initial:
                self.program.fail(
                    self.program.initial, f"one initial state is needed, and {variable.name} is left open"
                )
            return self._fixed(parts(variable.bounds)[0], variable) if variable.bounds.data == "bounds" else 0

        state = tuple(self.in_range(slot, initial(v), v.node) for slot, v in enumerate(self.variables))
        try:
            return state, initial(self.declared[self.counter.name]) if counter is None else counter
        except InputError as error:
            raise InputError(f"{error}, or give the start with --start-counter") from None

    def _initial_block(self) -> dict[str, Node | bool]:
        given: dict[str, Node | bool] = {}
        pending = parts(self.program.initial)[:] if self.program.initial else []
        while pending:
            node = pending.pop()
            if node.data in ("conjunction", "group"):
                pending += node.children
                continue
            subject, value = node, True
            if node.data == "not_":
                subject, value = node.children[0], False
            elif node.data == "equality" and node.children[1:-1] == ["="]:
                subject, value = node.children[0], node.children[2]
            variable = self.declared.get(subject.children[0]) if subject.data == "name" else None
            if variable is None or variable.name in given or (isinstance(value, bool) and not variable.boolean):
                self.program.fail(node, "`init … endinit` must fix one state, as in x=0 & y=1 & !b")
            given[variable.name] = value
        return given

    def _command(self, module: str, node: Node, renaming: Mapping[str, str]) -> Command:
        label, guard, *branches = parts(node)
        label = renaming.get(label, str(label)) if label else ""
        updates = []
        for branch in branches:
            weight, update = parts(branch) if branch.data == "weighted" else (None, branch)
            assignments = [self._assignment(module, part, renaming) for part in parts(update)]
            if len({assignment.slot for assignment in assignments}) < len(assignments):
                self.program.fail(node, "an update sets one variable twice")
            function = self.compiler.typed(weight, False, renaming) if weight else lambda _: ONE
            updates.append(Update(function, weight or node, assignments))
        return Command(module, label, self.compiler.typed(guard, True, renaming), updates, node)

    def _assignment(self, module: str, node: Node, renaming: Mapping[str, str]) -> Assignment:
        primed, value = parts(node)
        name = primed.rstrip("' \t")
        name = renaming.get(name, name)
        if name not in self.declared:
            self.program.fail(node, f"there is no variable {name}{suggestion(name, self.declared)}")
        variable = self.declared[name]
        if variable.module not in (None, module):
            self.program.fail(node, f"module {module} cannot set {name}, which belongs to {variable.module}")
        return Assignment(self.slots.get(name), self.compiler.typed(value, variable.boolean, renaming), node)

    def _reward(self, node: Node) -> Reward:
        *label, guard, amount = parts(node)
        functions = self.compiler.typed(guard, True, {}), self.compiler.typed(amount, False, {})
        return Reward(str(label[0] or "") if label else None, *functions, node)


def _reader(slot: int, boolean: bool) -> Function:
    return (lambda state: bool(state[slot])) if boolean else (lambda state: fmpq(state[slot]))
