"""Arithmetic in which the counter, and the constants of its ceiling, stay symbolic.

A state is evaluated at one level. Each test of the counter either lies at the ceiling, and is then
answered as if the ceiling were out of reach, or says up to which level its answer holds.
"""

import operator
from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from ...base.rationals import ZERO
from ...base.tokens import within_limit
from .syntax import Node, PrismFile

RELATIONS: dict[str, Callable[[fmpq, fmpq], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


class Symbolic(NamedTuple):
    """slope · counter + offset"""

    slope: fmpq
    offset: fmpq | None  # None if a constant of the ceiling has no value
    ceiling: frozenset[str] = frozenset()  # the constants of the ceiling that went into the offset


Quantity = fmpq | Symbolic


def symbolic(value: Quantity) -> Symbolic:
    return value if isinstance(value, Symbolic) else Symbolic(ZERO, value)


class Counter:
    def __init__(self, program: PrismFile, name: str) -> None:
        self.program, self.name = program, name
        self.ceiling: fmpq | None = None
        self.ceiling_constants: frozenset[str] = frozenset()
        self.reach = 1  # a bare number this near a bare ceiling guards against overflow
        self.level = 1
        self.last: int | None = None  # the last level at which everything so far comes out the same
        self.pinned_by: Node | None = None  # the first expression that needed the level itself
        self.lifted: dict[int, tuple[Node, str]] = {}  # by id, what became of each test at the ceiling
        self.lifts = 0
        self.kept: dict[int, Node] = {}  # tests near the bottom
        self.still_used: dict[str, set[int]] = {}  # lines in which a constant of the ceiling keeps its value

    def move_to(self, level: int) -> None:
        self.level, self.last, self.pinned_by = level, None, None

    def offset(self, value: Symbolic, node: Node) -> fmpq:
        if value.offset is None:
            name = min(value.ceiling)
            self.program.fail(node, f"{name} does more here than bound {self.name}: give it with --const {name}=VALUE")
        for name in value.ceiling:
            self.still_used.setdefault(name, set()).add(node.meta.line)
        return value.offset

    def number(self, value: Quantity, node: Node) -> fmpq:
        """The value at this very level."""
        if not isinstance(value, Symbolic):
            return value
        if value.slope and self.pinned_by is None:
            self.pinned_by = node
        return value.slope * self.level + self.offset(value, node)

    def apply(self, function: Callable[..., fmpq], arguments: list[Quantity], node: Node) -> Quantity:
        """Any function. It keeps track of the ceiling, but not of the counter."""
        if not any(isinstance(argument, Symbolic) for argument in arguments):
            return within_limit(function(*arguments), self.program.place(node))
        values = [symbolic(self.number(v, node)) if v.slope else v for v in map(symbolic, arguments)]
        offsets = [value.offset for value in values]
        known = all(offset is not None for offset in offsets)
        result = within_limit(function(*offsets), self.program.place(node)) if known else None
        return Symbolic(ZERO, result, frozenset().union(*(value.ceiling for value in values)))

    def add(self, left: Quantity, right: Quantity, sign: int) -> Quantity:
        if not isinstance(left, Symbolic) and not isinstance(right, Symbolic):
            return left + right if sign > 0 else left - right
        a, b = symbolic(left), symbolic(right)
        offset = None if a.offset is None or b.offset is None else a.offset + sign * b.offset
        return Symbolic(a.slope + sign * b.slope, offset, a.ceiling | b.ceiling)

    def multiply(self, left: Quantity, right: Quantity, node: Node) -> Quantity:
        for value, factor in ((left, right), (right, left)):
            if isinstance(value, Symbolic) and value.slope and not symbolic(factor).slope:
                scale = self.number(factor, node)
                offset = None if value.offset is None else within_limit(value.offset * scale, self.program.place(node))
                return Symbolic(within_limit(value.slope * scale, self.program.place(node)), offset, value.ceiling)
        return self.apply(operator.mul, [left, right], node)

    def compare(self, relation: str, left: Quantity, right: Quantity, node: Node) -> bool:
        difference = self.add(left, right, -1)
        if not isinstance(difference, Symbolic) or not difference.slope:
            return RELATIONS[relation](self.number(difference, node), ZERO)
        holds = RELATIONS[relation]
        below, at, above = (holds(side * difference.slope, ZERO) for side in (-1, 0, 1))
        if not self._moves_with_ceiling(difference):
            root = -self.offset(difference, node) / difference.slope
            first = int(root.ceil() if at != below else root.floor() + 1)  # where the answer first changes
            if not self._is_ceiling(root, first, node):
                changes = [first, first + 1] if below == above else [first]
                self._holds_until(min((level for level in changes if level > self.level), default=None), node)
                return holds(difference.slope * (self.level - root), ZERO)
        self._lift(node, f"is now always {str(below).lower()}")
        return below

    def extreme(self, least: bool, left: Quantity, right: Quantity, node: Node) -> Quantity:
        """The minimum, or the maximum."""
        difference = symbolic(self.add(left, right, -1))
        if not difference.slope:
            if symbolic(left).slope:
                return left if (self.number(difference, node) < 0) == least else right
            return self.apply(min if least else max, [left, right], node)
        low_side, high_side = (left, right) if (difference.slope > 0) == least else (right, left)
        if not self._moves_with_ceiling(difference):
            root = -self.offset(difference, node) / difference.slope
            clamp = symbolic(high_side)
            bare_clamp = least and not clamp.slope and self.ceiling is not None and clamp.offset == self.ceiling > root
            if not bare_clamp:
                self._holds_until(int(root.ceil()) if self.level < root else None, node)
                return low_side if self.level < root else high_side
        self._lift(node, f"no longer clamps {self.name}")
        return low_side

    def _moves_with_ceiling(self, value: Symbolic) -> bool:
        return bool(self.ceiling_constants) and value.ceiling >= self.ceiling_constants

    def _is_ceiling(self, root: fmpq, first: int, node: Node) -> bool:
        """For a test that does not name the ceiling, its value has to tell."""
        if self.ceiling is None:
            return False
        if root > 1:
            return first + (0 if self.ceiling_constants else self.reach - 1) >= self.ceiling
        if not self.ceiling_constants and root > 0 and first >= self.ceiling:
            self.program.fail(
                node,
                f"{self.name} has so few values that {self.program.quote(node)} may test its bottom or its ceiling; "
                f"write the ceiling as a constant, as in [0..N]",
            )
        return False

    def _holds_until(self, change: int | None, node: Node) -> None:
        if change is not None:
            self.kept[id(node)] = node
            self.last = change - 1 if self.last is None else min(self.last, change - 1)

    def _lift(self, node: Node, effect: str) -> None:
        self.lifts += 1
        self.lifted[id(node)] = node, effect
