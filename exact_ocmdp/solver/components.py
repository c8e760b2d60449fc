"""The maximal end components of the tail actions, and how the counter can move in each.

At high levels a run soon settles in an end component: a set of states that it can stay in for ever.
Two exact linear programs describe each one. The trend is the least mean change of the counter per
step, or the greatest if the greatest cost is asked for. Where it is negative, the rate is the least
cost per level of descent. Both programs have one variable for each state, and do not depend on the
counter or on ε.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import EXIT, Edge, EndComponent, losing_ranks
from ..base.rationals import ONE
from ..lp.mean_payoff import best_gain, program_of
from ..lp.rows import Row
from ..lp.simplex import Optimal
from ..model.actions import Rule
from ..model.model import Model


class SolvedComponent(NamedTuple):
    """A maximal end component. The last variable of each program is its optimum."""

    states: list[int]
    rules: list[int]  # the rows of both programs
    trend: Optimal
    sign: int
    rate: Optimal | None = None  # where the counter falls

    @property
    def falls(self) -> bool:
        return bool(self.sign * self.trend.primal[-1] < 0)

    def policy(self, optimum: Optimal) -> tuple[list[int], int]:
        """The optimal rules, and a state that they reach from everywhere in the component."""
        recurrent = next(state for state, row in zip(self.states, optimum.basis) if optimum.dual[row])
        return [self.rules[row] for row in optimum.basis[:-1]], recurrent

    def recurrent_rules(self, optimum: Optimal) -> list[int]:
        """The optimal rules of the states that the policy keeps coming back to."""
        return [self.rules[row] for row in optimum.basis[:-1] if optimum.dual[row]]


def row_of(rule: Rule, constant: fmpq, numbers: Mapping[int, int]) -> Row:
    """States that have no number count as EXIT."""
    targets = tuple(numbers.get(target, EXIT) for target in rule.targets)
    return Row(numbers[rule.state], constant, rule.probabilities, targets)


def trend_rows(model: Model, component: EndComponent, sign: int = 1) -> tuple[list[int], list[Row]]:
    """The component's rules, state by state, and their rows in the program 𝓛."""
    numbers = {state: number for number, state in enumerate(component.states)}
    indices = sorted(component.moves, key=lambda index: model.rules[index].state)
    return indices, [row_of(model.rules[i], sign * model.rules[i].drift, numbers) for i in indices]


def with_trend(model: Model, component: EndComponent, sign: int) -> SolvedComponent:
    """With the sign -1, the optimum is minus the greatest trend."""
    indices, rows = trend_rows(model, component, sign)
    return SolvedComponent(component.states, indices, best_gain(len(component.states), rows, [ONE] * len(rows)), sign)


def with_rate(model: Model, component: SolvedComponent, cost: Callable[[int], fmpq]) -> SolvedComponent:
    """The trend's policy falls, so it is a feasible start."""
    if not component.falls:
        return component
    numbers = {state: number for number, state in enumerate(component.states)}
    rows = [row_of(model.rules[index], cost(index), numbers) for index in component.rules]
    descents = [-model.rules[index].drift for index in component.rules]
    if len({row.constant for row in rows}) == 1 and (price := rows[0].constant) * component.sign > 0:
        # If every step costs the same, the rate program is the trend program in other units.
        trend, steps_per_level = component.trend, -component.sign / component.trend.primal[-1]
        potentials = [abs(price) * steps_per_level * z for z in trend.primal[:-1]]
        rate = Optimal(
            program_of(len(numbers), rows, descents), trend.basis, [*potentials, price * steps_per_level], None
        )
        rate.dual = [steps_per_level * weight for weight in trend.dual]
        return component._replace(rate=rate)
    return component._replace(rate=best_gain(len(numbers), rows, descents, component.trend.basis))


def component_order(model: Model, considered: list[int], components: list[SolvedComponent]) -> list[int]:
    """Numbers that prove the components maximal: each other rule that was considered may lead to a lower one."""
    leader = list(range(len(model.states)))
    for component in components:
        for state in component.states:
            leader[state] = component.states[0]
    inside = {index for component in components for index in component.rules}
    outside = (model.rules[index] for index in considered if index not in inside)
    outside = (rule for rule in outside if EXIT not in rule.targets)
    moves = [Edge(leader[rule.state], tuple(leader[target] for target in rule.targets)) for rule in outside]
    ranks = losing_ranks(len(leader), moves)
    return [ranks[state] for state in leader]


def cycle_gcd(rules: Sequence[Rule], component: EndComponent) -> int:
    """The gcd of the counter changes around the component's cycles: 0 if every cycle returns to its level."""
    steps: dict[int, list[tuple[int, int]]] = {}
    for rule in map(rules.__getitem__, component.moves):
        steps.setdefault(rule.state, []).extend(zip(rule.changes, rule.targets))
    return gcd_around(steps)


def gcd_around(steps: Mapping[int, Sequence[tuple[int, int]]]) -> int:
    """The same for a strongly connected graph, given as each node's changes with their targets."""
    first = next(iter(steps))
    height, stack, period = {first: 0}, [first], 0
    while stack:
        node = stack.pop()
        for change, target in steps[node]:
            if target not in height:
                height[target] = height[node] + change
                stack.append(target)
            period = math.gcd(period, height[node] + change - height[target])
    return period
