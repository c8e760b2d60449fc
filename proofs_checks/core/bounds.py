"""Bounds on all configurations, and their Bellman inequalities.

A bound is a polynomial for each state plus a table that repeats from some height on. Finitely many
inequalities therefore stand for all counter values (Lemma 2). They are tested in integers, a whole
row of levels at a time, at one multiplication for each outcome and level.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, groupby, zip_longest
from typing import Any, NamedTuple

from .. import limits
from ..errors import Malformed, reject
from ..limits import MAX_DEGREE, MAX_ENTRIES
from ..wording import bellman_sides, slack_growth
from .model import Action, Model, shifted, values_at
from .reading import Vector, fields, integer, items, numerator, quotient, remembering, vanishes, vector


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
    """f(q, j) = h_q(j) + table_q[j], held as integers over one denominator. `h` has a vector for each power of j."""

    at_end: int | None = 0  # what `along` gives at the levels up to 0

    def __init__(self, value: Any, where: str, model: Model, shape: Shape, h: list[Vector], counts_steps: bool = False):
        raw_denominator, rows = fields(value, where, "denominator rows")
        table_denominator = integer(raw_denominator, f"{where}.denominator", 1)
        self.shape, self.counts_steps, self.letter = shape, counts_steps, "steps" if counts_steps else "f"
        self.denominator = math.lcm(table_denominator, *(part.denominator for part in h))
        self.unit = self.denominator // table_denominator
        self.table = [
            [None if entry == "inf" else numerator(entry, where) for entry in row]
            for row in shape.rows(rows, f"{where}.rows", model)
        ]
        # Levels 1 … K+D+P-1 are checked directly. The last period of them stands for all higher ones.
        self.repeats_from = shape.height + model.drop
        self.levels = range(1, self.repeats_from + shape.period)
        reach = range(1, self.levels.stop + model.rise)
        terms = len(self.levels) * sum(len(action.outcomes) for action in model.tail_actions)
        terms += sum(len(a.outcomes) * len(a.among(self.levels)) for a in model.actions if a.high is not None)
        numerators = chain(*(part.numerators for part in h), *self.table)
        limits.on_table(where, len(model.states) * len(reach), self.denominator, numerators, terms)
        units = [self.denominator // part.denominator for part in h]
        self.h = [[part.numerators[q] * unit for part, unit in zip(h, units)] for q in range(len(model.states))]
        self.grows = not all(vanishes(c) for part in h[1:] for c in part.numerators)
        # f at the levels 1 … K+D+P-1+rise, by state.
        columns, unit = list(map(shape.column, reach)), self.unit
        self.values = [
            [
                None if (entry := row[i]) is None else base + entry * unit
                for base, i in zip(values_at(h_q, reach), columns)
            ]
            for h_q, row in zip(self.h, self.table)
        ]

    def at(self, state: int, level: int) -> Fraction | None:
        if level <= 0:
            return Fraction(0)
        entry = self.table[state][self.shape.column(level)]
        return (
            None if entry is None else quotient(shifted(self.h[state], level)[0] + entry * self.unit, self.denominator)
        )

    def along(self, state: int, levels: range, change: int = 0) -> list[int | None]:
        """f at these levels plus the change, times the denominator."""
        first, stop = levels.start + change, levels.stop + change
        if first > 0:  # the usual case of the line below
            return self.values[state][first - 1 : max(stop, 1) - 1]
        return [*[self.at_end] * (min(stop, 1) - first), *self.values[state][max(first, 1) - 1 : max(stop, 1) - 1]]

    def _costs(self, action: Action) -> list[int]:
        costs = [action.scale] if self.counts_steps else action.scaled_costs
        return [c * self.denominator for c in costs]

    def paid(self, action: Action) -> list[Fraction]:
        """What the action adds to E[f], as a polynomial in the level."""
        return [quotient(c, action.scale * self.denominator) for c in self._costs(action)]

    def after(self, action: Action, levels: range) -> Sequence[int | None]:
        """cost + E[f] at these levels, times action.scale · denominator."""
        totals: Sequence[int | None] = values_at(self._costs(action), levels)
        for weight, change, target in action.weights:
            terms = zip(totals, self.along(target, levels, change))
            totals = [None if total is None or value is None else total + weight * value for total, value in terms]
        return totals

    def growth(self, action: Action) -> list[int]:
        """The coefficients of t, t², … in cost + E[h] - h at the level K+D+t, on the scale of `after`."""
        if not self.grows and len(action.costs) == 1:
            return [0] * max(1, len(self.h[0]) - 1)
        slack = shifted(self._costs(action), self.repeats_from)
        for weight, change, target in [*action.weights, (-action.scale, 0, action.state)]:
            terms = zip_longest(slack, shifted(self.h[target], self.repeats_from + change), fillvalue=0)
            slack = [total + weight * coefficient for total, coefficient in terms]
        return slack[1:]


class Bounds:
    """What every proof has: two bounds and a strategy, all of one shape."""

    def __init__(self, shape: Shape, lower: Bound, upper: Bound, strategy: list[list[Action]]) -> None:
        self.shape, self.lower, self.upper, self.strategy = shape, lower, upper, strategy

    def moves(self, model: Model, of_all_actions: bool, levels: range | None = None) -> Iterator[tuple[Action, range]]:
        """The actions that a bound must hold for, each with its levels."""
        levels = levels or self.lower.levels
        if of_all_actions:
            yield from ((action, action.among(levels)) for action in model.actions)
            return
        columns = list(map(self.shape.column, levels))
        for row in self.strategy:
            first = 1
            for action, run in groupby(map(row.__getitem__, columns)):
                stop = first + len(list(run))
                yield action, range(first, stop)
                first = stop


class CostBounds(Bounds):
    """The section `bounds`. Both bounds share their polynomials, and there may be a bound on the steps."""

    def __init__(self, value: Any, model: Model, kind: type[Bound] = Bound) -> None:
        keys = "height period lower upper strategy polynomials steps"
        height, period, raw_lower, raw_upper, strategy, polynomials, steps = fields(value, "bounds", keys)
        shape = read_shape(height, period, model)
        self.h = read_polynomials(polynomials, "bounds", model)
        self.offsets, self.slopes = self.h[:2]
        lower = kind(raw_lower, "bounds.lower", model, shape, self.h)
        upper = lower if raw_upper == raw_lower else kind(raw_upper, "bounds.upper", model, shape, self.h)
        super().__init__(shape, lower, upper, read_strategy(strategy, model, shape))
        self.steps = None
        if steps is not None:
            polynomials, table = fields(steps, "bounds.steps", "polynomials upper")
            h = read_polynomials(polynomials, "bounds.steps", model)
            self.steps = Bound(table, "bounds.steps", model, shape, h, counts_steps=True)


def read_polynomials(value: Any, where: str, model: Model) -> list[Vector]:
    most = max([MAX_DEGREE + 2, *(len(action.costs) + 1 for action in model.tail_actions)])  # more in a derived model
    if not 2 <= len(items(value, f"{where}.polynomials")) <= most:
        raise Malformed(f"{where}.polynomials: expected from 2 to {most} vectors")
    return [vector(part, f"{where}, coefficients of degree {k}", len(model.states)) for k, part in enumerate(value)]


def read_strategy(value: Any, model: Model, shape: Shape, lotteries: Sequence[Action] = ()) -> list[list[Action]]:
    actions = [*model.actions, *lotteries]
    named = remembering(lambda entry, where: actions[integer(entry, where, 0, len(actions) - 1)])
    strategy = [[named(entry, "strategy") for entry in row] for row in shape.rows(value, "strategy", model)]
    for state, row in enumerate(strategy):
        for level, action in enumerate(row, 1):
            if action.state != state or not action.enabled(level):
                reject("strategy-enabled", f"{model.title(action)} is not enabled at {model.place(state, level)}")
    return strategy


Moves = Iterator[tuple[Action, range]]


def check_from_below(model: Model, f: Bound, moves: Moves) -> None:
    for action, levels in moves:
        in_tail = False
        for level, value, after in zip(levels, f.along(action.state, levels), f.after(action, levels)):
            if value is not None and after is not None:
                if value * action.scale > after:
                    reject("lower-bellman", _sides(model, f, action, level, value, after))
                in_tail = level >= f.repeats_from
        if in_tail and any(c < 0 for c in f.growth(action)):
            reject("lower-tail", _growth(model, f, action))


def check_from_above(model: Model, f: Bound, moves: Moves) -> None:
    for action, levels in moves:
        in_tail = False
        for level, value, after in zip(levels, f.along(action.state, levels), f.after(action, levels)):
            if value is not None:
                if after is None or value * action.scale < after:
                    reject("upper-bellman", _sides(model, f, action, level, value, after))
                in_tail = level >= f.repeats_from
        if in_tail and any(c > 0 for c in f.growth(action)):
            reject("upper-tail", _growth(model, f, action))


def check_sign(model: Model, f: Bound) -> None:
    for state, values in enumerate(f.values):
        growth = shifted(f.h[state], f.repeats_from)[1:]
        for level, value in zip(f.levels, values):
            if value is not None and (value < 0 or (level >= f.repeats_from and any(c < 0 for c in growth))):
                reject("upper-sign", f"{f.letter} is negative at {model.place(state, level)}, or falls above it")


def check_lower(model: Model, bounds: CostBounds) -> None:
    """The least cost is bounded from below by all actions, the greatest by the strategy's."""
    check_from_below(model, bounds.lower, bounds.moves(model, of_all_actions=not model.objective.greatest))


def check_upper(model: Model, bounds: CostBounds) -> None:
    """The least cost is bounded from above by the strategy's actions, the greatest by all."""
    for f in filter(None, (bounds.upper, bounds.steps)):
        check_sign(model, f)
        check_from_above(model, f, bounds.moves(model, of_all_actions=model.objective.greatest))
    if model.objective.finite_time:
        _check_steps(model, bounds)


def _check_steps(model: Model, bounds: CostBounds) -> None:
    """With free cycles, a finite cost does not show that the run ends."""
    for state, row in enumerate(bounds.upper.table):
        for column, entry in enumerate(row):
            if entry is not None and (bounds.steps is None or bounds.steps.table[state][column] is None):
                reject("upper-steps", f"nothing bounds the expected steps from {model.place(state, column + 1)}")


def _sides(model: Model, f: Bound, action: Action, level: int, value: int, after: int | None) -> str:
    return bellman_sides(model.move(action, level), f.letter, value, after, f.denominator, action.scale)


def _growth(model: Model, f: Bound, action: Action) -> str:
    return slack_growth(model.move(action, f.repeats_from), f.letter, f.growth(action), action.scale * f.denominator)
