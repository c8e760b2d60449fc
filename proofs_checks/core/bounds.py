"""Bounds on all configurations, and their Bellman inequalities.

A bound is a line for each state plus a table that repeats from some height on. Finitely many
inequalities therefore stand for all counter values (Lemma 2). They are tested in integers, one
multiplication for each outcome and level.
"""

import math
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from .. import limits
from ..errors import reject
from ..limits import MAX_ENTRIES
from ..wording import bellman_sides, slope_sides
from .model import Action, Model
from .reading import Vector, fields, integer, items, vector


class Shape(NamedTuple):
    """A table has the levels 1 … height + period - 1, and repeats from `height` on."""

    height: int
    period: int

    def column(self, level: int) -> int:
        return level - 1 if level < self.height else self.height - 1 + (level - self.height) % self.period

    def rows(self, value: Any, where: str, model: Model) -> list[list[Any]]:
        width = self.height + self.period - 1
        return [items(row, where, width) for row in items(value, where, len(model.states))]


def read_shape(height: Any, period: Any, model: Model) -> Shape:
    shape = Shape(integer(height, "height", 1, MAX_ENTRIES), integer(period, "period", 1, MAX_ENTRIES))
    if shape.height < model.tail_level:
        reject("height", f"the height {shape.height} is below {model.tail_level}, where the actions settle")
    return shape


class Bound:
    """f(q, j) = slope_q · j + offset_q + table_q[j], held as integers over one denominator."""

    def __init__(self, value: Any, where: str, model: Model, shape: Shape, slopes: Vector, offsets: Vector):
        raw_denominator, rows = fields(value, where, "denominator rows")
        table_denominator = integer(raw_denominator, f"{where}.denominator", 1)
        self.shape = shape
        self.denominator = math.lcm(table_denominator, slopes.denominator, offsets.denominator)
        self.unit = self.denominator // table_denominator
        self.table = [
            [None if entry == "inf" else integer(entry, where) for entry in row]
            for row in shape.rows(rows, f"{where}.rows", model)
        ]
        # Levels 1 … K+D+P-1 are checked directly. The last period of them stands for all higher ones.
        self.repeats_from = shape.height + model.drop
        self.levels = range(1, self.repeats_from + shape.period)
        reach = range(1, self.levels.stop + model.rise)
        terms = len(self.levels) * sum(len(action.outcomes) for action in model.actions)
        numerators = chain(slopes.numerators, offsets.numerators, *self.table)
        limits.on_table(where, len(model.states) * len(reach), self.denominator, numerators, terms)
        slope_unit, offset_unit = (self.denominator // part.denominator for part in (slopes, offsets))
        self.slopes = [a * slope_unit for a in slopes.numerators]
        self.offsets = [b * offset_unit for b in offsets.numerators]
        self.values = [[0, *(self._scaled(q, j) for j in reach)] for q in range(len(model.states))]

    def _scaled(self, state: int, level: int) -> int | None:
        entry = self.table[state][self.shape.column(level)]
        return None if entry is None else self.slopes[state] * level + self.offsets[state] + entry * self.unit

    def at(self, state: int, level: int) -> Fraction | None:
        scaled = self._scaled(state, level) if level > 0 else 0
        return None if scaled is None else Fraction(scaled, self.denominator)

    def after(self, action: Action, level: int) -> int | None:
        """cost + E[f], times action.scale · denominator."""
        total = action.scaled_cost * self.denominator
        for weight, change, target in action.weights:
            if level + change > 0:
                value = self.values[target][level + change]
                if value is None:
                    return None
                total += weight * value
        return total

    def slope_gain(self, action: Action) -> int:
        """Has the sign of E[slope] - slope."""
        return sum(w * self.slopes[r] for w, _, r in action.weights) - action.scale * self.slopes[action.state]


class Bounds:
    """The section `bounds`: two bounds and a strategy of one shape."""

    def __init__(self, value: Any, model: Model) -> None:
        keys = "height period slopes offsets lower upper strategy"
        height, period, slopes, offsets, lower, upper, strategy = fields(value, "bounds", keys)
        self.shape = read_shape(height, period, model)
        self.slopes = vector(slopes, "bounds.slopes", len(model.states))
        self.offsets = vector(offsets, "bounds.offsets", len(model.states))
        self.lower = Bound(lower, "bounds.lower", model, self.shape, self.slopes, self.offsets)
        self.upper = Bound(upper, "bounds.upper", model, self.shape, self.slopes, self.offsets)
        self.strategy = read_strategy(strategy, model, self.shape)


def read_strategy(value: Any, model: Model, shape: Shape) -> list[list[Action]]:
    last = len(model.actions) - 1
    rows = shape.rows(value, "strategy", model)
    strategy = [[model.actions[integer(entry, "strategy", 0, last)] for entry in row] for row in rows]
    for state, row in enumerate(strategy):
        for level, action in enumerate(row, 1):
            if action.state != state or not action.enabled(level):
                reject("strategy-enabled", f"[{action.label}] is not enabled at {model.place(state, level)}")
    return strategy


def check_lower(model: Model, f: Bound) -> None:
    for action in model.actions:
        for level in f.levels[action.low - 1 : action.high]:
            value, after = f.values[action.state][level], f.after(action, level)
            if value is None or after is None:
                continue
            if value * action.scale > after:
                where = model.move(action, level)
                reject("lower-bellman", bellman_sides(where, value, after, f.denominator, action.scale))
            if level >= f.repeats_from and (gain := f.slope_gain(action)) < 0:
                where = model.move(action, level)
                reject("lower-tail", slope_sides(where, f.slopes[action.state], gain, f.denominator, action.scale))


def check_upper(model: Model, f: Bound, strategy: list[list[Action]]) -> None:
    for state, row in enumerate(strategy):
        for level in f.levels:
            value, action = f.values[state][level], row[f.shape.column(level)]
            if value is None:
                continue
            if value < 0 or (level >= f.repeats_from and f.slopes[state] < 0):
                reject("upper-sign", f"f is negative at {model.place(state, level)}, or far above it")
            after = f.after(action, level)
            if after is None or value * action.scale < after:
                where = model.move(action, level)
                reject("upper-bellman", bellman_sides(where, value, after, f.denominator, action.scale))
            if level >= f.repeats_from and (gain := f.slope_gain(action)) > 0:
                where = model.move(action, level)
                reject("upper-tail", slope_sides(where, f.slopes[state], gain, f.denominator, action.scale))
