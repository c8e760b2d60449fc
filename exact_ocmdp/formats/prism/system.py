"""The variables, commands and rewards of a PRISM program, ready to be evaluated."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, NamedTuple

from flint import fmpq

from ...base.errors import BeyondLimit, InputError, suggestion
from ...base.files import plain
from ...base.given import Number
from ...base.limits import MAX_VARIABLE_BITS
from ...base.polynomials import COUNTER
from ...base.rationals import ONE
from ..property_files import words_in
from ..request import Request
from .counter import HUGE_VALUES, OUT_OF_REACH, CounterCursor
from .expressions import Compiler, Function, NoValue, Scope, State, Typed
from .goals import goal_for
from .names import NO_RENAMING, ingredients, leaves, names_in
from .properties import Property, property_asked
from .reward_choice import chosen_reward, takes_a_reward
from .syntax import Node, PrismFile, parts, read_program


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
    value: Function  # for any other variable, an integer within its range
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
    reads: list[int] | None  # the slots that its updates depend on; None if the counter is among them


class Reward(NamedTuple):
    label: str | None  # None for a reward of states
    guard: Function
    amount: Function
    node: Node


class System:
    """The file as written or, from `growing`, with its ceiling lifted. Its parts are compiled on first use."""

    def __init__(
        self,
        program: PrismFile,
        request: Request,
        given: Mapping[str, Number],
        asked: Property | None,
        lifting: "tuple[System, frozenset[str]] | None" = None,
    ) -> None:
        self.program, self.request, self.given, self.asked = program, request, given, asked
        self.written, self.grown = lifting or (self, frozenset())
        self.lifted = lifting is not None
        self.goal = asked.goal if asked else goal_for(request.kind)
        deadline = asked.deadline if asked else None
        self.is_timed = bool(deadline or request.keeps_times or request.extras.within is not None)
        self.is_at_a_moment = bool(deadline and deadline[0] == "=")  # then no transition has a reward
        self.declared = self._declare()
        # Without a counter, the one that is passed around has a name that no expression can use.
        counter, self.has_counter = request.counter or "", request.counter is not None
        numeric = [name for name, variable in self.declared.items() if not variable.boolean]
        if self.has_counter and counter not in numeric:
            wrong = f"there is no integer variable {counter}{suggestion(counter, numeric)}"
            known = ", ".join(numeric[:20]) or "the file has none"
            raise InputError(f"{program.source}: {wrong}; name the counter with --counter: {known}")
        self.counter = CounterCursor(program, counter)
        self.compiler = Compiler(program, self.counter, given, self.grown)
        self.variables = [variable for variable in self.declared.values() if variable.name != counter]
        self.slots = {variable.name: slot for slot, variable in enumerate(self.variables)}
        self.compiler.variables = {
            v.name: Typed(_reader(self.slots[v.name], v.boolean), v.boolean) for v in self.variables
        }
        if self.has_counter:
            self.compiler.variables[counter] = Typed(lambda _: COUNTER, False)
        self.floor: int | None
        self.ceiling: int | None
        self.floor, self.ceiling = (self.written.floor, self.written.ceiling) if lifting else self._bounds()
        if asked and self.floor is not None:
            self.counter.bottom = self.floor + 1
        elif self.floor is not None and self.floor > 0:
            raise InputError(
                f"{program.place(self.declaration.node)}: {counter} cannot reach 0, where a run ends; name another "
                f"target, as in --property '{self.goal.operator}=? [F {counter}={self.floor}]'"
            )
        if lifting and not self.grown:
            self.counter.bare_ceiling = self.ceiling

    def growing(self, constants: frozenset[str]) -> "System":
        return System(self.program, self.request, self.given, self.asked, (self, constants))

    def measuring(self, reward: str) -> "System":
        """The same, with this reward as the cost."""
        return self.afresh(self.request._replace(measured=reward))

    def afresh(self, request: Request) -> "System":
        """Nothing of it has been evaluated yet."""
        lifting = (self.written, self.grown) if self.lifted else None
        return System(self.program, request, self.given, self.asked, lifting)

    @property
    def declaration(self) -> Variable:
        """Of the counter."""
        return self.declared[self.counter.name]

    @property
    def has_ceiling(self) -> bool:
        return self.has_counter and bool(self.declaration.bounds.data == "bounds")

    @property
    def ceiling_constants(self) -> set[str]:
        """Those that the upper bound names."""
        return self._constants_of_bound(1)

    @property
    def missing_from_floor(self) -> list[str]:
        """The constants that the lower bound needs, and that have no value."""
        needed = ingredients(self.program, self._constants_of_bound(0), self.given).difference(self.given)
        return sorted(name for name in needed if parts(self.program.constants[name])[2] is None)

    def _constants_of_bound(self, side: int) -> set[str]:
        if not self.has_ceiling:
            return set()
        names = names_in(self.program, parts(self.declaration.bounds)[side], self.declaration.renaming)
        return names & self.program.constants.keys()

    def ceiling_grows(self) -> bool:
        return self._bound_in_the_limit(1) >= OUT_OF_REACH

    @property
    def is_bottomless(self) -> bool:
        """Whether the counter has no lower bound, or one that falls without end as the ceiling is lifted."""
        if self.asked is None or self.floor is not None or not self.has_counter:
            return False
        with suppress(NoValue):
            return not self.has_ceiling or self._bound_in_the_limit(0) <= -OUT_OF_REACH
        return False

    def _bound_in_the_limit(self, side: int) -> fmpq:
        scope = Scope(self.declaration.renaming, fixed=True, huge=HUGE_VALUES[0])
        bound: fmpq = self.compiler.typed(parts(self.declaration.bounds)[side], False, scope)(())
        return bound

    def _bounds(self) -> tuple[int | None, int | None]:
        """Of the counter, as far as they have values."""
        if not self.has_ceiling:
            return None, None
        found: list[int | None] = [None, None]
        for side, node in enumerate(parts(self.declaration.bounds)):
            with suppress(NoValue):
                found[side] = self.fixed(node, self.declaration)
        return found[0], found[1]

    @cached_property
    def ranges(self) -> list[range | None]:
        return [self.range_of(variable) for variable in self.variables]

    @cached_property
    def commands(self) -> list[Command]:
        listed = [
            (name, node, module.renaming) for name, module in self.program.modules.items() for node in module.commands
        ]
        return [self._command(index, *command) for index, command in enumerate(listed)]

    @cached_property
    def enabled_by_module(self) -> list[Function]:
        """Each gives the enabled commands of a module, with their numbers."""
        found = []
        for name, module in self.program.modules.items():
            own = [(index, command) for index, command in enumerate(self.commands) if command.module == name]
            guards = [parts(command.node)[1] for _, command in own]
            found.append(self._sped_up(partial(_enabled_among, own), guards, module.renaming))
        return found

    @cached_property
    def target(self) -> Function | None:
        if self.asked is None and self.has_counter:
            return None
        return self._condition(self.asked.target) if self.asked and self.asked.target else lambda _: False

    @cached_property
    def holding(self) -> Function | None:
        """What must hold until the target does."""
        return self._condition(self.asked.holding) if self.asked and self.asked.holding else None

    def _condition(self, node: Node) -> Function:
        condition = self.compiler.typed(node, True, Scope(labels=True))
        is_built_in = any(leaf.data == "label_name" for leaf in leaves(self.program, node))
        return condition if is_built_in else self._sped_up(condition, [node], NO_RENAMING)

    @property
    def takes_a_reward(self) -> bool:
        return takes_a_reward(self.goal, self.asked)

    @cached_property
    def reward_name(self) -> str | None:
        variable = self.counter.name or next(iter(self.declared), "x")
        return chosen_reward(self.compiler, self.request, self.goal, self.asked, variable)

    @cached_property
    def rewards(self) -> list[Reward] | None:
        if self.reward_name is not None:
            return list(map(self._reward, self.program.rewards[self.reward_name]))
        condition = self.asked and self.asked.condition
        return [Reward(None, self._condition(condition), lambda _: ONE, condition)] if condition else None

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
        if twice := sorted(program.constants.keys() & program.formulas.keys()):
            program.fail(program.constants[twice[0]], f"{twice[0]} is declared twice")
        return declared

    def fixed(self, node: Node, variable: Variable) -> int:
        value = self.compiler.typed(node, variable.boolean, Scope(variable.renaming, fixed=True))(())
        return int(value) if variable.boolean else self.compiler.integer(value, node)

    def range_of(self, variable: Variable) -> range | None:
        if variable.bounds.data != "bounds":
            return range(2) if variable.boolean else None
        low, high = (self.fixed(node, variable) for node in parts(variable.bounds))
        return range(low, high + 1)

    def in_range(self, slot: int, value: int, node: Node) -> int:
        allowed = self.ranges[slot]
        if allowed is not None and value not in allowed:
            self.program.fail(node, f"{self.variables[slot].name} would be {str(fmpq(value))[:40]}, outside its range")
        if allowed is None and value.bit_length() > MAX_VARIABLE_BITS:
            name = self.variables[slot].name
            raise BeyondLimit(f"{self.program.place(node)}: {name} passes the limit of {MAX_VARIABLE_BITS:,} bits")
        return value

    def _command(self, index: int, module: str, node: Node, renaming: Mapping[str, str]) -> Command:
        label, guard, *branches = parts(node)
        label = renaming.get(label, str(label)) if label else ""
        updates = []
        for branch in branches:
            weight, update = parts(branch) if branch.data == "weighted" else (None, branch)
            assignments = [self._assignment(module, part, renaming) for part in parts(update)]
            if len({assignment.slot for assignment in assignments}) < len(assignments):
                self.program.fail(node, "an update sets one variable twice")
            function = self.compiler.typed(weight, False, Scope(renaming)) if weight else lambda _: ONE
            updates.append(Update(function, weight or node, assignments))
        guards: Callable[[State, int], bool] | None = None
        if self.counter.bare_ceiling is not None:
            guards = partial(self.written.guards_against_overflow, index)
        enabled = self._sped_up(self.compiler.typed(guard, True, Scope(renaming, guards=guards)), [guard], renaming)
        return Command(module, label, enabled, updates, node, self._slots_read(self._inputs(branches), renaming))

    @staticmethod
    def _inputs(branches: list[Node]) -> Iterator[Node]:
        """The weights and the new values."""
        for branch in branches:
            *weight, update = parts(branch) if branch.data == "weighted" else [branch]
            yield from (*weight, *(parts(assignment)[1] for assignment in parts(update)))

    def _slots_read(self, nodes: Iterable[Node], renaming: Mapping[str, str]) -> list[int] | None:
        """None if the counter is read too."""
        names = set[str]().union(*(names_in(self.program, node, renaming) for node in nodes))
        return (
            None if self.counter.name in names else [self.slots[name] for name in sorted(names) if name in self.slots]
        )

    def _sped_up(self, function: Function, nodes: list[Node], renaming: Mapping[str, str]) -> Function:
        """For a function of these expressions."""
        read = self._slots_read(nodes, renaming)
        return function if read is None else remembered(function, read)

    def guards_against_overflow(self, index: int, state: State, level: int) -> bool:
        """Whether the command is disabled at this level, where it or a partner would pass the ceiling."""
        command, counter = self.commands[index], self.counter
        assert self.ceiling is not None
        partners = [other for other in self.commands if other.label == command.label] if command.label else [command]
        changes = (a for other in partners for update in other.updates for a in update.assignments if a.slot is None)
        with counter.visiting(level), suppress(InputError):
            return not command.guard(state) and any(counter.number(a.value(state)) > self.ceiling for a in changes)
        return False

    def _assignment(self, module: str, node: Node, renaming: Mapping[str, str]) -> Assignment:
        primed, value = parts(node)
        name = primed.rstrip("' \t")
        name = renaming.get(name, name)
        if name not in self.declared:
            self.program.fail(node, f"there is no variable {name}{suggestion(name, self.declared)}")
        variable = self.declared[name]
        if variable.module not in (None, module):
            self.program.fail(node, f"module {module} cannot set {name}, which belongs to {variable.module}")
        compiled, scope = partial(self.compiler.typed, value, variable.boolean), Scope(renaming)
        if name == self.counter.name:
            return Assignment(None, self.compiler.in_the_limit(value, scope, compiled), node)
        slot, function = self.slots[name], compiled(scope)

        def checked(state: State) -> int:
            result = function(state)
            return self.in_range(slot, int(result) if variable.boolean else self.compiler.integer(result, node), node)

        return Assignment(slot, self._sped_up(checked, [value], renaming), node)

    def _reward(self, node: Node) -> Reward:
        *label, guard, amount = parts(node)
        known = {command.label for command in self.commands}
        if label and label[0] and label[0] not in known:
            self.program.fail(node, f"no command has the label [{label[0]}]{suggestion(label[0], known - {''})}")
        holds = self._sped_up(self.compiler.typed(guard, True, Scope()), [guard], NO_RENAMING)
        paid = self._sped_up(self.compiler.typed(amount, False, Scope()), [amount], NO_RENAMING)
        return Reward(str(label[0] or "") if label else None, holds, paid, node)


def _enabled_among(commands: list[tuple[int, Command]], state: State) -> list[tuple[int, Command]]:
    return [(index, command) for index, command in commands if command.guard(state)]


def system_of(text: str, source: str, request: Request, constants: Mapping[str, Number]) -> System:
    program = read_program(plain(text), source, request.declarations)
    # A property may use a constant that no file declares, if it is given a value.
    for name in sorted(words_in(request.property or "").intersection(constants) - program.declared_names()):
        kind = "bool" if str(constants[name]).lower() in ("true", "false") else "double"
        (program.constants[name],) = parts(program.parse_appended(f"const {kind} {name};", "start", "--const"))
    return System(program, request, constants, property_asked(request, program))


def remembered(function: Function, read: list[int]) -> Function:
    """Most expressions read few variables, and meet the same values of them in many states."""
    known: dict[object, Any] = {}
    key_of = itemgetter(*read) if read else len

    def looked_up(state: State) -> Any:
        if (key := key_of(state)) not in known:
            known[key] = function(state)
        return known[key]

    return looked_up


def _reader(slot: int, boolean: bool) -> Function:
    return (lambda state: bool(state[slot])) if boolean else (lambda state: fmpq(state[slot]))
