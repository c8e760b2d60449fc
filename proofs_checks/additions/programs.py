"""The maximal end components, and the linear programs, rebuilt from the model.

Each program comes with a solution and a dual solution. Feasibility of both and complementary
slackness make them optimal, which takes one pass over the rows. The bounds do not depend on any of it.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from ..core.bounds import Bounds
from ..core.model import Action, Model
from ..core.reading import Vector, fields, integer, items, vector
from ..errors import Malformed, reject
from ..wording import text


class Inequality(NamedTuple):
    """Σ coefficient / scale · variable ≤ right"""

    label: str
    terms: list[tuple[int, int]]  # variable, coefficient
    scale: int
    right: Fraction | int

    def slack(self, point: Vector) -> Fraction:
        left = sum(coefficient * point.numerators[variable] for variable, coefficient in self.terms)
        return self.right - Fraction(left, self.scale * point.denominator)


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


def check_programs(value: Any, model: Model, bounds: Bounds, diverges: list[bool]) -> list[CheckedComponent]:
    keys = "components order slopes_dual anchors offsets_dual"
    raw_components, order, slopes_dual, anchors, offsets_dual = fields(value, "programs", keys)
    components = [_check_component(raw, model) for raw in items(raw_components, "programs.components")]
    _check_maximal(order, model, components)

    finite = {state: state for state, flag in enumerate(diverges) if not flag}
    objective = [int(not flag) for flag in diverges]
    safe = [a for a in model.tail_actions if a.state in finite and all(r in finite for _, _, r in a.outcomes)]
    rows = [_row(model, action, finite, 0) for action in safe]
    for component in components:
        if component.rate is not None:
            rows += [
                Inequality(f"cap of {model.states[q]}", [(q, 1)], 1, component.rate.value) for q in component.states
            ]
    _check_optimal("the slope program", rows, objective, bounds.slopes, slopes_dual)

    slopes, rows = bounds.slopes, []
    for action in safe:
        if bounds.lower.slope_gain(action) == 0:
            shift = sum(w * d * slopes.numerators[r] for w, d, r in action.weights)
            rows.append(_row(model, action, finite, action.cost + Fraction(shift, action.scale * slopes.denominator)))
    rows += [
        Inequality(f"anchor {model.states[q]}", [(q, 1)], 1, 0) for q in _states(anchors, "programs.anchors", model)
    ]
    _check_optimal("the offset program", rows, objective, bounds.offsets, offsets_dual)
    return components


def _states(value: Any, where: str, model: Model) -> list[int]:
    return [integer(entry, where, 0, len(model.states) - 1) for entry in items(value, where)]


def _row(model: Model, action: Action, variable: dict[int, int], right: Fraction | int) -> Inequality:
    """x_q - E[x_r] ≤ right"""
    terms = [(variable[action.state], action.scale), *((variable[r], -w) for w, _, r in action.weights)]
    return Inequality(model.title(action), terms, action.scale, right)


def _check_component(value: Any, model: Model) -> CheckedComponent:
    raw_states, raw_trend, raw_rate = fields(value, "programs.components", "states trend rate")
    states = _states(raw_states, "programs.components", model)
    if not states:
        raise Malformed("programs.components: a component has no state")
    variable = {state: index for index, state in enumerate(states)}
    tail = (action for state in states for action in model.actions_of[state] if action.high is None)
    actions = [action for action in tail if all(r in variable for _, _, r in action.outcomes)]
    title = f"the component of {model.states[states[0]]}"
    edges = [(action.state, r) for action in actions for _, _, r in action.outcomes]
    if any(_reached(states[0], way) != set(states) for way in (edges, [(r, q) for q, r in edges])):
        reject("component-connected", f"{title} is not strongly connected by actions that stay in it")

    def optimum(raw: Any, kind: str) -> Optimum:
        """Maximise the last variable g."""
        rows = []
        for action in actions:
            drift = sum(w * d for w, d, _ in action.weights)
            row = _row(model, action, variable, Fraction(drift, action.scale) if kind == "trend" else action.cost)
            row.terms.append((len(states), action.scale if kind == "trend" else -drift))
            rows.append(row)
        where = f"the {kind} program of {title}"
        raw_primal, dual = fields(raw, where, "primal dual")
        primal = vector(raw_primal, where, len(states) + 1)
        return Optimum(rows, primal, _check_optimal(where, rows, [0] * len(states) + [1], primal, dual))

    trend = optimum(raw_trend, "trend")
    if (trend.value < 0) != (raw_rate is not None):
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


def _check_maximal(value: Any, model: Model, components: list[CheckedComponent]) -> None:
    order = [integer(entry, "programs.order") for entry in items(value, "programs.order", len(model.states))]
    members = [state for component in components for state in component.states]
    if len(set(members)) != len(members):
        reject("component-disjoint", "a state is listed twice")
    if any(len({order[state] for state in component.states}) > 1 for component in components):
        reject("component-order", "the order is not constant on a component")
    inside = {action for component in components for action in component.actions}
    for action in model.tail_actions:
        if action not in inside and all(order[r] >= order[action.state] for _, _, r in action.outcomes):
            where = model.title(action)
            reject("component-maximal", f"{where} is in no component, and cannot lower the order")


def _check_optimal(title: str, rows: list[Inequality], objective: list[int], primal: Vector, raw_dual: Any) -> Vector:
    """`primal` maximises the objective subject to the rows, with all variables free. Returns the dual solution."""
    dual = vector(raw_dual, f"the dual of {title}", len(rows))
    combination: list[Fraction | int] = [0] * len(objective)
    for (label, terms, scale, right), multiplier in zip(rows, dual.numerators):
        left = sum(coefficient * primal.numerators[variable] for variable, coefficient in terms)
        slack = right.numerator * scale * primal.denominator - left * right.denominator
        if slack < 0:
            reject("primal-feasible", f"{title}, row {label}: {_sides(left, scale * primal.denominator, right)}")
        if slack > 0 and multiplier != 0:
            sides = _sides(left, scale * primal.denominator, right)
            reject("complementary-slackness", f"{title}, row {label} has a multiplier, yet {sides}")
        if multiplier < 0:
            reject("dual-sign", f"{title}, row {label}: the multiplier is negative")
        if multiplier != 0:
            for variable, coefficient in terms:
                combination[variable] += Fraction(coefficient * multiplier, scale)
    for variable, (total, wanted) in enumerate(zip(combination, objective)):
        if total != wanted * dual.denominator:
            found = text(Fraction(total, dual.denominator))
            reject("dual-feasible", f"{title}, variable {variable}: the rows give {found}, not {wanted}")
    return dual


def _sides(left: int, denominator: int, right: Fraction | int) -> str:
    return f"left = {text(Fraction(left, denominator))}, right = {text(right)}"
