"""The maximal end components, and the linear programs, rebuilt from the model.

Each program comes with a solution and a dual solution. Feasibility of both and complementary
slackness make them optimal, which takes one pass over the rows. The bounds do not depend on any of it.
"""

import math
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

from ..core.bounds import CostBounds
from ..core.model import Action, Model
from ..core.reading import Vector, fields, integer, items, vector
from ..errors import Malformed, reject
from ..wording import text


class Quotient(NamedTuple):
    """A fraction that is not reduced, since that is slow for long numbers."""

    numerator: int
    denominator: int


class Inequality(NamedTuple):
    """Σ coefficient / scale · variable ≤ right"""

    label: str
    terms: list[tuple[int, int]]  # variable, coefficient
    scale: int
    right: Quotient

    def excess(self, point: Vector) -> int:
        """Has the sign of left - right."""
        return self._left(point) * self.right.denominator - self.right.numerator * self.scale * point.denominator

    def left(self, point: Vector) -> Fraction:
        return Fraction(self._left(point), self.scale * point.denominator)

    def bound(self) -> Fraction:
        return Fraction(self.right.numerator, self.right.denominator)

    def _left(self, point: Vector) -> int:
        return sum(coefficient * point.numerators[variable] for variable, coefficient in self.terms)


class Optimum(NamedTuple):
    """A program whose last variable is maximised, with both of its solutions."""

    rows: list[Inequality]
    primal: Vector
    dual: Vector

    @property
    def value(self) -> Fraction:
        return self.primal.at(-1)

    @property
    def span(self) -> Fraction:
        """Of the other variables, the potentials."""
        potentials = self.primal.numerators[:-1]
        return Fraction(max(potentials) - min(potentials), self.primal.denominator)


class CheckedComponent(NamedTuple):
    states: list[int]
    actions: list[Action]  # one for each row of the programs
    trend: Optimum
    rate: Optimum | None


def check_programs(value: Any, model: Model, bounds: CostBounds, diverges: list[bool]) -> list[list[CheckedComponent]]:
    """One round for each power of the counter in h, from the highest down. Returns the components of each."""
    sign = _sign(model)
    h = [Vector(part.denominator, [sign * x for x in part.numerators]) for part in bounds.h]
    keys = "components order dual anchors next_dual next"
    rounds = [fields(raw, "programs", keys) for raw in items(value, "programs", len(h) - 1)]
    finite = {state: state for state, flag in enumerate(diverges) if not flag}
    objective = [int(not flag) for flag in diverges]
    kept = [a for a in model.tail_actions if a.state in finite and all(r in finite for _, _, r in a.outcomes)]
    candidates, start, found = model.tail_actions, Vector(1, [0] * len(diverges)), []

    def solve(title: str, power: int, point: Vector, caps: list[Inequality], dual: Any) -> list[Action]:
        """Returns the kept actions whose rows are tight."""
        rows = [_row(model, action, finite, _rest(model, action, power, h[power + 1 :])) for action in kept]
        return list(compress(kept, _check_optimal(title, rows + caps, objective, point, dual)[1]))

    for k, (raw_components, order, dual, anchors, next_dual, raw_next) in zip(range(len(h) - 1, 0, -1), rounds):
        costs = {action: _rest(model, action, k - 1, [start, *h[k + 1 :]]) for action in candidates}
        components = [_check_component(raw, model, costs) for raw in items(raw_components, "programs.components")]
        _check_maximal(order, model, candidates, components)
        caps = []
        for component, rate in ((part, part.rate.value / k) for part in components if part.rate):
            for q in filter(finite.__contains__, component.states):
                top = start.numerators[q] * rate.denominator + rate.numerator * start.denominator
                caps.append(
                    Inequality(
                        f"cap of {model.name(q)}", [(q, 1)], 1, Quotient(top, start.denominator * rate.denominator)
                    )
                )
        degree = f" of degree {k}" if k > 1 else ""
        kept = solve(f"the slope program{degree}", k, h[k], caps, dual)
        if (raw_next is None) != (k == 1):
            raise Malformed("programs.next: is null in the last round, and only there")
        start = h[0] if raw_next is None else vector(raw_next, "programs.next", len(diverges))
        caps = [
            Inequality(f"anchor {model.name(q)}", [(q, 1)], 1, Quotient(0, 1))
            for q in _states(anchors, "programs.anchors", model)
        ]
        candidates = solve(f"the offset program{degree}", k - 1, start, caps, next_dual)
        found.append(components)
    return found


def _sign(model: Model) -> int:
    """The greatest cost is the least one with all costs negated, and the programs are written for that."""
    return -1 if model.objective.greatest else 1


def _rest(model: Model, action: Action, power: int, higher: list[Vector]) -> Quotient:
    """The coefficient of j^power in cost + E[h], as far as it comes from the cost and the `higher` powers of h."""
    top, bottom = _sign(model) * sum(action.scaled_costs[power : power + 1]), 1
    for distance, part in enumerate(higher, 1):
        moment = sum(w * d**distance * part.numerators[r] for w, d, r in action.weights)
        top, bottom = (
            top * part.denominator + math.comb(power + distance, power) * moment * bottom,
            bottom * part.denominator,
        )
    return Quotient(top, bottom * action.scale)


def _states(value: Any, where: str, model: Model) -> list[int]:
    return [integer(entry, where, 0, len(model.states) - 1) for entry in items(value, where)]


def _row(model: Model, action: Action, variable: dict[int, int], right: Quotient) -> Inequality:
    """x_q - E[x_r] ≤ right"""
    terms = [(variable[action.state], action.scale), *((variable[r], -w) for w, _, r in action.weights)]
    return Inequality(model.title(action), terms, action.scale, right)


def _check_component(value: Any, model: Model, costs: dict[Action, Quotient]) -> CheckedComponent:
    """`costs` has the actions that this round considers."""
    raw_states, raw_trend, raw_rate = fields(value, "programs.components", "states trend rate")
    states = _states(raw_states, "programs.components", model)
    if not states:
        raise Malformed("programs.components: a component has no state")
    variable = {state: index for index, state in enumerate(states)}
    own = (action for state in states for action in model.actions_of[state] if action in costs)
    actions = [action for action in own if not action.stop and all(r in variable for _, _, r in action.outcomes)]
    title = f"the component of {model.name(states[0])}"
    edges = [(action.state, r) for action in actions for _, _, r in action.outcomes]
    if any(_reached(states[0], way) != set(states) for way in (edges, [(r, q) for q, r in edges])):
        reject("component-connected", f"{title} is not strongly connected by actions that stay in it")

    def optimum(raw: Any, kind: str) -> Optimum:
        """Maximise the last variable g."""
        rows = []
        for action in actions:
            drift = sum(w * d for w, d, _ in action.weights)
            right = Quotient(_sign(model) * drift, action.scale) if kind == "trend" else costs[action]
            row = _row(model, action, variable, right)
            row.terms.append((len(states), action.scale if kind == "trend" else -drift))
            rows.append(row)
        where = f"the {kind} program of {title}"
        raw_primal, dual = fields(raw, where, "primal dual")
        primal = vector(raw_primal, where, len(states) + 1)
        return Optimum(rows, primal, _check_optimal(where, rows, [0] * len(states) + [1], primal, dual)[0])

    trend = optimum(raw_trend, "trend")
    if (_sign(model) * trend.value < 0) != (raw_rate is not None):
        raise Malformed(f"{title} must have a rate if, and only if, its trend is negative")
    return CheckedComponent(states, actions, trend, None if raw_rate is None else optimum(raw_rate, "rate"))


def _reached(start: int, edges: list[tuple[int, int]]) -> set[int]:
    """The states at the end of a path of one or more edges."""
    successors: dict[int, list[int]] = {}
    for source, target in edges:
        successors.setdefault(source, []).append(target)
    seen, stack = set(), [start]
    while stack:
        following = successors.pop(stack.pop(), [])
        seen.update(following)
        stack += following
    return seen


def _check_maximal(value: Any, model: Model, actions: list[Action], components: list[CheckedComponent]) -> None:
    order = [integer(entry, "programs.order") for entry in items(value, "programs.order", len(model.states))]
    members = [state for component in components for state in component.states]
    if len(set(members)) != len(members):
        reject("component-disjoint", "a state is listed twice")
    if any(len({order[state] for state in component.states}) > 1 for component in components):
        reject("component-order", "the order is not constant on a component")
    inside = {action for component in components for action in component.actions}
    for action in actions:
        if (
            action not in inside
            and not action.stop
            and all(order[r] >= order[action.state] for _, _, r in action.outcomes)
        ):
            where = model.title(action)
            reject("component-maximal", f"{where} is in no component, and cannot lower the order")


def _check_optimal(
    title: str, rows: list[Inequality], objective: list[int], primal: Vector, raw_dual: Any
) -> tuple[Vector, list[bool]]:
    """`primal` maximises the objective subject to the rows, with all variables free.

    Returns the dual solution, and which rows are tight.
    """
    dual = vector(raw_dual, f"the dual of {title}", len(rows))
    # For each variable, what the rows contribute to it, by their scales.
    combination: list[dict[int, int]] = [{} for _ in objective]
    tight = []
    for row, multiplier in zip(rows, dual.numerators):
        (label, terms, scale, _), excess = row, row.excess(primal)
        if excess > 0:
            reject("primal-feasible", f"{title}, row {label}: {_sides(row, primal)}")
        if excess < 0 and multiplier != 0:
            reject("complementary-slackness", f"{title}, row {label} has a multiplier, yet {_sides(row, primal)}")
        if multiplier < 0:
            reject("dual-sign", f"{title}, row {label}: the multiplier is negative")
        if multiplier:
            for variable, coefficient in terms:
                combination[variable][scale] = combination[variable].get(scale, 0) + coefficient * multiplier
        tight.append(excess == 0)
    for variable, (parts, wanted) in enumerate(zip(combination, objective)):
        common = math.lcm(*parts)
        total = sum(part * (common // scale) for scale, part in parts.items())
        if total != wanted * dual.denominator * common:
            found = text(Fraction(total, dual.denominator * common))
            reject("dual-feasible", f"{title}, variable {variable}: the rows give {found}, not {wanted}")
    return dual, tight


def _sides(row: Inequality, point: Vector) -> str:
    return f"left = {text(row.left(point))}, right = {text(row.bound())}"
