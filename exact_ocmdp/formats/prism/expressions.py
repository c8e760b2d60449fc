"""PRISM expressions, type-checked once and turned into functions of the state.

While a ceiling is lifted, its constants have two readings. Wherever they meet the counter, in a test, a
clamp or an update of it, they are huge. Everywhere else they keep the value that the file gives them.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple, cast

from flint import fmpq

from ...base.arithmetic import combined, numeral
from ...base.errors import InputError, suggestion
from ...base.given import Number, exact
from ...base.limits import MAX_NESTING
from ...base.marks import is_marking, refuse_symbols
from ...base.polynomials import Amount
from .counter import HUGE_VALUES, RELATIONS, CounterCursor, Site
from .names import NO_RENAMING, dependents, leaves, names_in
from .syntax import Node, PrismFile, parts

State = tuple[int, ...]  # the variables other than the counter
Function = Callable[[State], Any]

_MAX_NODES = 1_000_000  # after formulas are expanded


class NoValue(InputError):
    """A constant that is needed has no value."""


class Typed(NamedTuple):
    function: Function
    boolean: bool


class Scope(NamedTuple):
    renaming: Mapping[str, str] = NO_RENAMING
    fixed: bool = False  # no variable may be read
    huge: fmpq | None = None  # the value of the growing constants, where they meet the counter
    guards: Callable[[State, int], bool] | None = None  # in a guard: whether it prevents an overflow at a level
    labels: bool = False  # only properties may use them
    depth: int = 0


class Compiler:
    def __init__(
        self, program: PrismFile, counter: CounterCursor, given: Mapping[str, Number], grown: frozenset[str]
    ) -> None:
        self.program, self.counter, self.given, self.grown = program, counter, given, grown
        self.growing = dependents(program, grown, given)
        self.meets_counter = False  # whether a growing constant does so anywhere
        self.variables: dict[str, Typed] = {}
        self.built_in_labels: dict[str, Function] = {}
        self.constants: dict[tuple[str, fmpq | None], bool | fmpq] = {}
        self.formulas: dict[object, tuple[Typed, int]] = {}
        self.nodes = 0
        if unknown := sorted(given.keys() - program.constants.keys()):
            name = unknown[0]
            raise InputError(f"{program.source}: there is no constant {name}{suggestion(name, program.constants)}")

    def typed(self, node: Node, boolean: bool, scope: Scope) -> Function:
        function, found = self._compile(node, scope)
        if found != boolean:
            wanted = "true or false" if boolean else "a number"
            self.program.fail(node, f"{self.program.quote(node)} should be {wanted}")
        return function

    def in_the_limit(self, node: Node, scope: Scope, build: Callable[[Scope], Function]) -> Function:
        """For an expression that meets the counter."""
        if scope.huge is not None:
            return build(scope)
        names = names_in(self.program, node, scope.renaming)
        function = self._agreed(node, scope, build) if self.growing & names else build(scope)
        same_in_all_states = names & self.variables.keys() <= {self.counter.name} and not scope.guards
        return self.counter.once_a_level(function) if same_in_all_states else function

    def _agreed(self, node: Node, scope: Scope, build: Callable[[Scope], Function]) -> Function:
        self.meets_counter = True
        first, second = (build(scope._replace(huge=huge)) for huge in HUGE_VALUES)

        def agreed(state: State) -> Any:
            if (value := first(state)) != second(state):
                grown = " and ".join(sorted(self.grown))
                self.program.fail(node, f"{self.program.quote(node)} keeps changing as {grown} grows")
            return value

        return agreed

    def has_read(self, constant: str) -> bool:
        """Whether its value has been needed so far."""
        return any(name == constant for name, _ in self.constants)

    def integer(self, value: Amount, node: Node) -> int:
        number = self.counter.number_for(value, node)
        if number.q != 1:
            self.program.fail(node, f"{self.program.quote(node)} should be an integer, and is {str(number)[:40]}")
        return int(number.p)

    def _compile(self, node: Node, scope: Scope) -> Typed:
        self.nodes += 1
        scope = scope._replace(depth=scope.depth + 1)
        if scope.depth > MAX_NESTING:
            self.program.fail(node, f"a definition is circular, or nested deeper than the limit of {MAX_NESTING}")
        if self.nodes > _MAX_NODES:
            self.program.fail(node, f"the expressions expand to more than the limit of {_MAX_NODES:,} terms")
        kind, children = node.data, parts(node)
        if kind in ("number", "true", "false"):
            literal = numeral(str(children[0]), self.program.place(node)) if children else kind == "true"
            return Typed(lambda _: literal, not children)
        if kind == "group":
            return self._compile(children[0], scope)
        if kind == "name":
            return self._name(node, scope)
        if kind == "label_name":
            return self._label(node, scope)
        if kind == "choice":
            return self._cases(node, scope)
        if kind == "implication":
            return Typed(self._implication(self._each(children, True, scope), node), True)
        if kind in _CONNECTIVES:
            return Typed(_CONNECTIVES[kind](self._each(children, True, scope)), True)
        if kind in ("equality", "relation"):
            return Typed(self._comparisons(node, scope), True)
        if kind == "minus":
            operand = self.typed(children[0], False, scope)
            return Typed(lambda s: -operand(s), False)
        if kind in ("sum", "product"):
            return Typed(self._chain(self._each(children[::2], False, scope), children[1::2], node), False)
        name, arguments = ("pow", children) if kind == "power" else (str(children[0]), children[1:])
        if name == "func" and arguments[0].data == "name":
            name, arguments = str(arguments[0].children[0]), arguments[1:]
        return Typed(self._call(name, arguments, node, scope), False)

    def _cases(self, node: Node, scope: Scope) -> Typed:
        """A table, written as a ? b : c ? d : …, is one list and no nesting."""
        tests, values = [], []
        while node.data == "choice":
            test, value, node = parts(node)
            tests.append(test)
            values.append(value)
            while node.data == "group":
                (node,) = parts(node)
        first, boolean = self._compile(values[0], scope)
        *others, otherwise = self._each([*values[1:], node], boolean, scope)
        cases = list(zip(self._each(tests, True, scope), [first, *others]))

        def evaluate(state: State) -> Any:
            for holds, value in cases:
                if holds(state):
                    return value(state)
            return otherwise(state)

        return Typed(evaluate, boolean)

    def _each(self, nodes: list[Node], boolean: bool, scope: Scope) -> list[Function]:
        return [self.typed(node, boolean, scope) for node in nodes]

    def _steering(self, nodes: list[Node], scope: Scope) -> list[Function]:
        """Numbers that are compared or rounded, which a symbol must not be."""
        functions = self._each(nodes, False, scope)
        if not is_marking():
            return functions
        has_counter = any(self._site(node, scope) for node in nodes)

        def guarded(function: Function, node: Node, state: State) -> Amount:
            use = "is compared with the counter, and so sets a level" if has_counter else "is compared or rounded"
            refuse_symbols(value := function(state), self.program.place(node), use, shapes_the_model=has_counter)
            return cast(Amount, value)

        return [partial(guarded, *pair) for pair in zip(functions, nodes)]

    def _name(self, node: Node, scope: Scope) -> Typed:
        name, program = str(node.children[0]), self.program
        if name in program.formulas:  # expanded before the renaming applies
            return self._formula(name, scope)
        name = scope.renaming.get(name, name)
        if name in program.constants:
            return self._constant(name, node, scope)
        if name not in self.variables:
            known = [*self.variables, *program.constants, *program.formulas]
            program.fail(node, f"unknown name {name}{suggestion(name, known)}")
        if scope.fixed:
            program.fail(node, f"{name} is a variable, and a constant is needed here")
        return self.variables[name]

    def _formula(self, name: str, scope: Scope) -> Typed:
        """Compiled once for each scope, but counted at each use, since each use evaluates it."""
        key = name, frozenset(scope.renaming.items()), scope[1:]
        if key in self.formulas:
            self.nodes += self.formulas[key][1]
        else:
            before = self.nodes
            self.formulas[key] = self._compile(self.program.formulas[name], scope), self.nodes - before
        return self.formulas[key][0]

    def _label(self, node: Node, scope: Scope) -> Typed:
        name, labels = str(node.children[0])[1:-1], self.program.labels
        if not scope.labels:
            self.program.fail(node, "a label can stand only in a property")
        if name not in labels and name in self.built_in_labels:
            return Typed(self.built_in_labels[name], True)
        if name not in labels:
            is_built_in = name in ("init", "deadlock")
            cause = "is built into PRISM, and is only read without a counter" if is_built_in else "is not in the file"
            self.program.fail(node, f'the label "{name}" {cause}{suggestion(name, labels)}')
        return Typed(self.typed(labels[name], True, scope), True)

    def _constant(self, name: str, user: Node, scope: Scope) -> Typed:
        kind = parts(self.program.constants[name])[0]
        boolean = bool(kind) and kind.children[0] == "bool"
        if name not in self.growing or scope.huge is not None:
            value = self._value(name, user, scope)
            return Typed(lambda _: value, boolean)

        def as_written(_: State) -> bool | fmpq:
            """Looked up late: a constant that only commands at the ceiling use needs no value."""
            value = self._value(name, user, scope)
            if name in self.grown:
                self.counter.still_used.setdefault(name, set()).add(user.meta.line)
            return value

        return Typed(as_written, boolean)

    def _value(self, name: str, user: Node, scope: Scope) -> bool | fmpq:
        if scope.huge is not None and name in self.grown:
            return scope.huge
        if (name, scope.huge) not in self.constants:
            declaration = self.program.constants[name]
            kind, _, definition = parts(declaration)
            kind = str(kind.children[0]) if kind else ""
            value: bool | fmpq
            if name in self.given and kind == "bool":
                if str(self.given[name]).lower() not in ("true", "false"):
                    raise InputError(f"the constant {name} is true or false")
                value = str(self.given[name]).lower() == "true"
            elif name in self.given:
                value = exact(self.given[name], f"the constant {name}")
            elif definition is not None:
                value = self.typed(definition, kind == "bool", Scope(fixed=True, huge=scope.huge, depth=scope.depth))(
                    ()
                )
            else:
                cause = f"does more here than bound {self.counter.name}" if name in self.grown else "has no value"
                raise NoValue(
                    f"{self.program.place(user)}: the constant {name} {cause}: give it with --const {name}=VALUE"
                )
            if kind == "int" and scope.huge is None and isinstance(value, fmpq) and value.q != 1:
                self.program.fail(declaration, f"{name} is an int, and cannot be {str(value)[:40]}")
            self.constants[name, scope.huge] = value
        return self.constants[name, scope.huge]

    def _implication(self, operands: list[Function], node: Node) -> Function:
        def evaluate(state: State) -> bool:
            from_the_right = not all(operand(state) for operand in operands[:-1]) or bool(operands[-1](state))
            from_the_left = reduce(lambda a, f: not a or f(state), operands[1:], operands[0](state))
            if from_the_left != from_the_right:
                cause = "PRISM reads it from the right and Storm from the left, and here they differ; add brackets"
                self.program.fail(node, f"{self.program.quote(node)} is ambiguous: {cause}")
            return from_the_right

        return evaluate if len(operands) > 2 else lambda s: not operands[0](s) or operands[1](s)

    def _comparisons(self, node: Node, scope: Scope) -> Function:
        children = parts(node)
        left = self._compile(children[0], scope)
        if len(children) > 2 * MAX_NESTING or (node.data == "relation" and left.boolean):
            self.program.fail(node, f"{self.program.quote(node)} should compare two numbers")
        pairs = list(zip(children[1::2], children[2::2]))
        result = left.function if left.boolean else self._test(node, children[0], *pairs.pop(0), scope)
        for sign, child in pairs:
            result = partial(_same_truth, sign == "=", result, self.typed(child, True, scope))
        return result

    def _test(self, node: Node, left: Node, sign: str, right: Node, scope: Scope) -> Function:
        relation, test, guards = RELATIONS[sign], self.counter.test, scope.guards
        if not (site := self._site(node, scope)):
            first, second = self._steering([left, right], scope)
            return lambda s: relation(first(s), second(s))

        def build(scope: Scope) -> Function:
            first, second = self._steering([left, right], scope)
            return lambda s: test(relation, first(s) - second(s), site, partial(guards, s) if guards else None)

        return self.in_the_limit(node, scope, build)

    def _site(self, node: Node, scope: Scope) -> Site | None:
        """None if the expression does not hold the counter."""
        names = names_in(self.program, node, scope.renaming)
        if self.counter.name not in names:
            return None
        # A threshold with a name of its own is never the ceiling, unless the ceiling's number stands beside it.
        numbers = (leaf.children[0] for leaf in leaves(self.program, node) if leaf.data == "number")
        bare = names.isdisjoint(self.program.constants) or str(self.counter.bare_ceiling) in numbers
        return Site(node, not names.isdisjoint(self.growing), bare)

    def _chain(self, operands: list[Function], signs: list[str], node: Node) -> Function:
        number, place, signs = (
            partial(self.counter.number_for, node=node),
            self.program.place(node),
            list(map(str, signs)),
        )

        def evaluate(state: State) -> Amount:
            total: Amount = operands[0](state)
            for sign, operand in zip(signs, operands[1:]):
                total = combined(sign, total, operand(state), number, self.counter, place)
            return total

        return evaluate

    def _call(self, name: str, arguments: list[Node], node: Node, scope: Scope) -> Function:
        counter = self.counter
        if name in ("min", "max") and arguments:
            site = self._site(node, scope)

            def build(scope: Scope) -> Function:
                functions = self._steering(arguments, scope)
                extreme = min if name == "min" else max
                pick = partial(counter.clamp, name == "min", site=site) if site else extreme
                return lambda s: reduce(pick, (function(s) for function in functions))

            return self.in_the_limit(node, scope, build) if site else build(scope)
        if name == "pow" and len(arguments) == 2:
            return self._chain(self._each(arguments, False, scope), ["^"], node)

        def modulo(number: fmpq, modulus: fmpq) -> fmpq:
            if number.q != 1 or modulus.q != 1 or modulus <= 0:
                self.program.fail(node, "mod takes an integer and a positive integer")
            return fmpq(number.p % modulus.p)

        known: dict[tuple[str, int], Callable[..., fmpq]] = {
            ("floor", 1): lambda x: fmpq(x.floor()),
            ("ceil", 1): lambda x: fmpq(x.ceil()),
            ("round", 1): lambda x: fmpq((x + fmpq(1, 2)).floor()),
            ("mod", 2): modulo,
        }
        if name == "log":
            self.program.fail(node, "log is not read, since its value is not rational; put in the number meant")
        if (name, len(arguments)) not in known:
            self.program.fail(node, f"there is no function {name} of {len(arguments)} argument(s)")
        function, operands = known[name, len(arguments)], self._steering(arguments, scope)
        return lambda s: function(*(counter.number_for(operand(s), node) for operand in operands))


def _same_truth(wanted: bool, left: Function, right: Function, state: State) -> bool:
    return bool(left(state) == right(state)) == wanted


def _until_one_is(deciding: bool, operands: list[Function], state: State) -> bool:
    """Like `any` or `all`, which take twice as long on a generator."""
    for operand in operands:
        if bool(operand(state)) is deciding:
            return deciding
    return not deciding


_CONNECTIVES: dict[str, Callable[[list[Function]], Function]] = {
    "not_": lambda fs: lambda s: not fs[0](s),
    "conjunction": lambda fs: partial(_until_one_is, False, fs),
    "disjunction": lambda fs: partial(_until_one_is, True, fs),
    "equivalence": lambda fs: lambda s: reduce(lambda a, f: a == f(s), fs[1:], fs[0](s)),
}
