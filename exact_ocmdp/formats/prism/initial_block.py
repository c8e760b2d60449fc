"""The one state that an `init … endinit` block allows.

An equation such as x=2 gives a value, whatever the variable's range. For any other condition the values are tried.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from ...base.clock import checkpoint
from ...base.limits import MAX_PRISM_STATES
from ..request import Request
from .expressions import Function, Scope
from .names import NO_RENAMING, names_in
from .syntax import Node, parts
from .system import System, Variable


class InitialBlock:
    def __init__(self, system: System, block: Node) -> None:
        self.system, self.program, self.block = system, system.program, block
        for variable in system.declared.values():
            if parts(variable.node)[2] is not None:
                cause = f"{variable.name} has an `init` of its own beside `init … endinit`, which PRISM does not allow"
                self.program.fail(variable.node, f"{cause}; remove one of the two")
        self.equations: dict[str, Node] = {}
        conditions = [node for node in self._conjuncts(parts(block)[0]) if not self._is_equation(node)]
        self.values = self._solutions(conditions) if conditions else {}

    def value_of(self, variable: Variable) -> int:
        if variable.name in self.equations:
            return self.system.fixed(self.equations[variable.name], variable._replace(renaming=NO_RENAMING))
        if len(values := self.values.get(variable.name, ())) != 1:
            self.program.fail(self.block, f"one initial state is needed, and {variable.name} is left open")
        return values[0]

    def _conjuncts(self, node: Node) -> Iterator[Node]:
        pending = [node]
        while pending:
            node = pending.pop()
            if node.data in ("conjunction", "group"):
                pending += reversed(node.children)
            else:
                yield node

    def _variables_in(self, node: Node) -> set[str]:
        return names_in(self.program, node, NO_RENAMING) & self.system.declared.keys()

    def _is_equation(self, node: Node) -> bool:
        """Notes it, if it is the first to give its variable a constant value."""
        if node.data != "equality" or node.children[1:-1] != ["="]:
            return False
        left, _, right = parts(node)
        for subject, value in ((left, right), (right, left)):
            name = str(subject.children[0]) if subject.data == "name" else ""
            if name in self.system.declared and name not in self.equations and not self._variables_in(value):
                self.equations[name] = value
                return True
        return False

    def _solutions(self, conditions: list[Node]) -> dict[str, Sequence[int]]:
        """By variable, the values that it has in the states that are allowed."""
        plain = System(self.program, Request(), self.system.given, None)  # in which the counter is a variable too
        tests = [(self._variables_in(node), plain.compiler.typed(node, True, Scope())) for node in conditions]
        values = {name: self._candidates(plain, name) for names, _ in tests for name in sorted(names)}
        for names, holds in sorted(tests, key=lambda test: len(test[0])):  # these leave fewer for the last step
            if len(names) == 1:
                values |= self._allowed(plain, {name: values[name] for name in names}, [holds])
        return self._allowed(plain, values, [holds for _, holds in tests])

    def _candidates(self, plain: System, name: str) -> Sequence[int]:
        variable = plain.declared[name]
        if name in self.equations:
            return [self.value_of(variable)]
        if (allowed := plain.range_of(variable)) is None or allowed.stop - allowed.start > MAX_PRISM_STATES:
            self.program.fail(self.block, f"{name} has too many values to try; give it one, as in {name}=0")
        return allowed

    def _allowed(
        self, plain: System, candidates: dict[str, Sequence[int]], tests: list[Function]
    ) -> dict[str, Sequence[int]]:
        if math.prod(map(len, candidates.values())) > MAX_PRISM_STATES:
            self.program.fail(self.block, "there are too many states to try; give each variable a value, as in x=0")
        found, state = [], [0] * len(plain.variables)
        for values in product(*candidates.values()):
            checkpoint()
            for name, value in zip(candidates, values):
                state[plain.slots[name]] = value
            if all(holds(tuple(state)) for holds in tests):
                found.append(values)
        if not found:
            self.program.fail(self.block, "no state satisfies `init … endinit`")
        return {name: sorted(set(values)) for name, values in zip(candidates, zip(*found))}
