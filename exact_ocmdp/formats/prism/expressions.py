"""PRISM expressions, type-checked once and turned into functions of the state."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq

from ...base.errors import InputError, suggestion
from ...base.limits import MAX_NESTING
from ...base.rationals import ONE, ZERO
from ...base.tokens import Number, exact, numeral, power, within_limit
from .counter import Counter, Quantity, Symbolic, symbolic
from .syntax import Node, PrismFile, parts

State = tuple[int, ...]  # the variables other than the counter
Function = Callable[[State], Any]

_MAX_NODES = 1_000_000  # after formulas are expanded


class Typed(NamedTuple):
    function: Function
    boolean: bool


class Compiler:
    def __init__(self, program: PrismFile, counter: Counter, given: Mapping[str, Number]) -> None:
        self.program, self.counter, self.given = program, counter, given
        self.variables: dict[str, Typed] = {}
        self.constants: dict[str, bool | Quantity] = {}
        self.formulas: dict[object, tuple[Typed, int]] = {}
        self.nodes = 0
        for name in sorted(given.keys() - program.constants.keys()):
            raise InputError(f"{program.source}: there is no constant {name}{suggestion(name, program.constants)}")

    def typed(
        self, node: Node, boolean: bool, renaming: Mapping[str, str], depth: int = 0, fixed: bool = False
    ) -> Function:
        """`fixed` expressions may not read variables."""
        function, found = self._compile(node, renaming, depth + 1, fixed)
        if found != boolean:
            self.program.fail(
                node, f"{self.program.quote(node)} should be {'true or false' if boolean else 'a number'}"
            )
        return function

    def integer(self, value: Quantity, node: Node) -> int:
        number = self.counter.number(value, node)
        if number.q != 1:
            self.program.fail(node, f"{self.program.quote(node)} should be an integer, and is {str(number)[:40]}")
        return int(number.p)

    def _constant(self, name: str, user: Node, depth: int) -> bool | Quantity:
        if name not in self.constants:
            declaration = self.program.constants[name]
            kind, _, definition = parts(declaration)
            kind = str(kind.children[0]) if kind else "int"
            value: bool | Quantity
            if name in self.given and kind == "bool":
                if str(self.given[name]).lower() not in ("true", "false"):
                    raise InputError(f"the constant {name} is true or false")
                value = str(self.given[name]).lower() == "true"
            elif name in self.given:
                value = exact(self.given[name], f"the constant {name}")
            elif definition is not None:
                value = self.typed(definition, kind == "bool", {}, depth, fixed=True)(())
            elif name in self.counter.ceiling_constants:
                value = Symbolic(ZERO, None)
            else:
                self.program.fail(user, f"the constant {name} has no value: give it with --const {name}=VALUE")
            if declaration.children[0] and kind == "int" and isinstance(value, fmpq) and value.q != 1:
                self.program.fail(declaration, f"{name} is an int, and cannot be {str(value)[:40]}")
            if name in self.counter.ceiling_constants and not isinstance(value, bool):
                value = symbolic(value)._replace(ceiling=symbolic(value).ceiling | {name})
            self.constants[name] = value
        return self.constants[name]

    def _compile(self, node: Node, renaming: Mapping[str, str], depth: int, fixed: bool) -> Typed:
        self.nodes += 1
        if depth > MAX_NESTING:
            self.program.fail(node, f"a definition is circular, or nested deeper than the limit of {MAX_NESTING}")
        if self.nodes > _MAX_NODES:
            self.program.fail(node, f"the expressions expand to more than the limit of {_MAX_NODES:,} terms")
        kind, children, counter = node.data, parts(node), self.counter

        def each(nodes: list[Node], boolean: bool) -> list[Function]:
            return [self.typed(child, boolean, renaming, depth, fixed) for child in nodes]

        if kind in ("number", "true", "false"):
            literal = numeral(str(children[0]), self.program.place(node)) if children else kind == "true"
            return Typed(lambda _: literal, not children)
        if kind == "group":
            return self._compile(children[0], renaming, depth + 1, fixed)
        if kind == "name":
            return self._name(node, renaming, depth, fixed)
        if kind == "choice":
            (test,), (first, boolean) = (
                each(children[:1], True),
                self._compile(children[1], renaming, depth + 1, fixed),
            )
            (second,) = each(children[2:], boolean)
            return Typed(lambda s: first(s) if test(s) else second(s), boolean)
        if kind in _CONNECTIVES:
            return Typed(_CONNECTIVES[kind](each(children, True)), True)
        if kind in ("equality", "relation"):
            left = self._compile(children[0], renaming, depth + 1, fixed)
            if len(children) > 2 * MAX_NESTING or (kind == "relation" and left.boolean):
                self.program.fail(node, f"{self.program.quote(node)} should compare two numbers")
            for relation, child in zip(children[1::2], children[2::2]):
                left = Typed(self._relation(str(relation), left, each([child], left.boolean)[0], node), True)
            return left
        if kind == "minus":
            (operand,) = each(children, False)
            return Typed(lambda s: counter.add(ZERO, operand(s), -1), False)
        if kind in ("sum", "product"):
            return Typed(self._chain(each(children[::2], False), list(map(str, children[1::2])), node), False)
        name, arguments = ("pow", children) if kind == "power" else (str(children[0]), children[1:])
        if name == "func" and arguments[0].data == "name":
            name, arguments = str(arguments[0].children[0]), arguments[1:]
        return Typed(self._call(name, each(arguments, False), node), False)

    def _formula(self, name: str, renaming: Mapping[str, str], depth: int, fixed: bool) -> Typed:
        """Compiled once for each depth, but counted at each use, since each use evaluates it."""
        key = name, frozenset(renaming.items()), depth, fixed
        if key in self.formulas:
            self.nodes += self.formulas[key][1]
        else:
            before = self.nodes
            self.formulas[key] = (
                self._compile(self.program.formulas[name], renaming, depth + 1, fixed),
                self.nodes - before,
            )
        return self.formulas[key][0]

    def _name(self, node: Node, renaming: Mapping[str, str], depth: int, fixed: bool) -> Typed:
        name, program = str(node.children[0]), self.program
        if name in program.formulas:  # expanded before the renaming applies
            return self._formula(name, renaming, depth, fixed)
        name = renaming.get(name, name)
        if name in program.formulas:
            return self._formula(name, {}, depth, fixed)
        if name in program.constants:
            value = self._constant(name, node, depth)
            return Typed(lambda _: value, isinstance(value, bool))
        if name not in self.variables:
            known = [*self.variables, *program.constants, *program.formulas]
            program.fail(node, f"unknown name {name}{suggestion(name, known)}")
        if fixed:
            program.fail(node, f"{name} is a variable, and a constant is needed here")
        return self.variables[name]

    def _relation(self, relation: str, left: Typed, right: Function, node: Node) -> Function:
        first, compare = left.function, self.counter.compare
        if left.boolean:
            return lambda s: (first(s) == right(s)) == (relation == "=")
        return lambda s: compare(relation, first(s), right(s), node)

    def _chain(self, operands: list[Function], signs: list[str], node: Node) -> Function:
        counter, place = self.counter, self.program.place(node)

        def inverse(number: fmpq) -> fmpq:
            return power(number, -ONE, place)

        def evaluate(state: State) -> Quantity:
            total: Quantity = operands[0](state)
            for sign, operand in zip(signs, operands[1:]):
                value = operand(state)
                if sign in "+-":
                    total = counter.add(total, value, 1 if sign == "+" else -1)
                    within_limit(symbolic(total).offset or ZERO, place)
                else:
                    total = counter.multiply(
                        total, value if sign == "*" else counter.apply(inverse, [value], node), node
                    )
            return total

        return evaluate

    def _call(self, name: str, arguments: list[Function], node: Node) -> Function:
        counter, place = self.counter, self.program.place(node)
        if name in ("min", "max") and len(arguments) >= 2:
            return lambda s: reduce(lambda a, b: counter.extreme(name == "min", a, b, node), (f(s) for f in arguments))

        def modulo(number: fmpq, modulus: fmpq) -> fmpq:
            if number.q != 1 or modulus.q != 1 or modulus <= 0:
                self.program.fail(node, "mod takes an integer and a positive integer")
            return fmpq(number.p % modulus.p)

        functions: dict[tuple[str, int], Callable[..., fmpq]] = {
            ("floor", 1): lambda x: fmpq(x.floor()),
            ("ceil", 1): lambda x: fmpq(x.ceil()),
            ("round", 1): lambda x: fmpq((x + fmpq(1, 2)).floor()),
            ("pow", 2): lambda x, y: power(x, y, place),
            ("mod", 2): modulo,
        }
        if name == "log":
            self.program.fail(node, "log is not read, since its value is not rational; put in the number meant")
        if (name, len(arguments)) not in functions:
            self.program.fail(node, f"there is no function {name} of {len(arguments)} argument(s)")
        function = functions[name, len(arguments)]
        return lambda s: counter.apply(function, [argument(s) for argument in arguments], node)


_CONNECTIVES: dict[str, Callable[[list[Function]], Function]] = {
    "not_": lambda fs: lambda s: not fs[0](s),
    "conjunction": lambda fs: lambda s: all(f(s) for f in fs),
    "disjunction": lambda fs: lambda s: any(f(s) for f in fs),
    "equivalence": lambda fs: lambda s: reduce(lambda a, f: a == f(s), fs[1:], fs[0](s)),
    "implication": lambda fs: lambda s: reduce(lambda a, f: not a or f(s), fs[1:], fs[0](s)),
}
