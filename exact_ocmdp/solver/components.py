"""The maximal end components of the tail actions, and how the counter can move in each.

At high levels a run soon settles in an end component: a set of states that it can stay in for ever.
Two exact linear programs describe each one. The trend is the least mean change of the counter per
step. Where it is negative, the rate is the least cost per level of descent. Both programs have one
variable for each state, and do not depend on the counter or on ε.
"""

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import EXIT, Edge, EndComponent, end_components, losing_ranks
from ..base.rationals import ONE
from ..lp.mean_payoff import best_gain
from ..lp.rows import Row
from ..lp.simplex import Optimal
from ..model.model import Model, Rule


class SolvedComponent(NamedTuple):
    """A maximal end component. The last variable of each program is its optimum."""

    states: list[int]
    rules: list[int]  # the rows of both programs
    trend: Optimal
    rate: Optimal | None  # where the trend is negative

    def policy(self, optimum: Optimal) -> tuple[list[int], int]:
        """The optimal rules, and a state that they reach from everywhere in the component."""
        recurrent = next(state for state, row in zip(self.states, optimum.basis) if optimum.dual[row])
        return [self.rules[row] for row in optimum.basis[:-1]], recurrent


def row_of(rule: Rule, constant: fmpq, numbers: Mapping[int, int]) -> Row:
    """States that have no number count as EXIT."""
    targets = tuple(numbers.get(target, EXIT) for target in rule.targets)
    return Row(numbers[rule.state], constant, rule.probabilities, targets)


def trend_rows(model: Model, component: EndComponent) -> tuple[list[int], list[Row]]:
    """The component's rules, state by state, and their rows in the program 𝓛."""
    numbers = {state: number for number, state in enumerate(component.states)}
    indices = sorted(component.moves, key=lambda index: model.rules[index].state)
    return indices, [row_of(model.rules[i], model.rules[i].mean_change(), numbers) for i in indices]


def solved_components(model: Model) -> list[SolvedComponent]:
    return [_solved(model, found) for found in end_components(model.rules, model.tail_rules)]


def _solved(model: Model, component: EndComponent) -> SolvedComponent:
    indices, rows = trend_rows(model, component)
    size = len(component.states)
    trend, rate = best_gain(size, rows, [ONE] * len(rows)), None
    if trend.primal[-1] < 0:
        costed = [row._replace(constant=model.rules[index].cost) for row, index in zip(rows, indices)]
        rate = best_gain(size, costed, [-row.constant for row in rows], trend.basis)
    return SolvedComponent(component.states, indices, trend, rate)


def component_order(model: Model, components: list[SolvedComponent]) -> list[int]:
    """Numbers that prove the components maximal: each other tail action may lead to a lower one."""
    leader = list(range(len(model.states)))
    for component in components:
        for state in component.states:
            leader[state] = component.states[0]
    inside = {index for component in components for index in component.rules}
    outside = (model.rules[index] for index in model.tail_rules if index not in inside)
    moves = [Edge(leader[rule.state], tuple(leader[target] for target in rule.targets)) for rule in outside]
    ranks = losing_ranks(len(leader), moves)
    return [ranks[state] for state in leader]
