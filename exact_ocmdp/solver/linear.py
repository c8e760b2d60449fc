"""The linear part h(q, j) = slope_q·j + offset_q, from which the value stays a bounded distance.

Knowing h lets the fold work on the small difference from it, so that neither the start counter nor
the drift bears on the size of the tables. The steps are those of docs/method.md. Each is an exact
linear program over the tail actions, with one variable for each state.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from ..base.graphs import EXIT, Edge, EndComponent, end_components, losing_ranks
from ..base.rationals import ZERO
from ..lp.greatest import greatest
from ..lp.rows import cap
from ..lp.simplex import Optimal
from ..model.model import Model, Rule
from .components import SolvedComponent, row_of, solved_components


@dataclass
class LinearPart:
    components: list[SolvedComponent]
    finite: dict[int, int]  # Q_fin, each state with its place in it
    slopes: list[fmpq]  # 0 outside Q_fin, like the offsets
    offsets: list[fmpq]
    slopes_dual: list[fmpq]
    offsets_dual: list[fmpq]
    anchors: list[int]
    conserving: list[int]
    slacks: list[tuple[fmpq, fmpq]]  # cost + E[h] - h of each rule: at level 0, and per level
    sigma: dict[int, int]  # a tight rule for each state of Q_fin
    tight_components: list[EndComponent]
    period: int


def spread(values: Sequence[fmpq], numbers: Mapping[int, int], model: Model) -> list[fmpq]:
    return [values[numbers[state]] if state in numbers else ZERO for state in range(len(model.states))]


def linear_part(model: Model) -> LinearPart:
    rules = model.rules
    components = solved_components(model)
    falling = [(component, component.rate) for component in components if component.rate]

    finite = _finite_states(model, [state for component, _ in falling for state in component.states])
    safe = [i for i in model.tail_rules if rules[i].state in finite and all(r in finite for r in rules[i].targets)]

    slope_program = _slope_program(model, finite, safe, falling)
    slopes = spread(slope_program.primal, finite, model)
    growth = [rule.mean(slopes) - slopes[rule.state] for rule in rules]
    conserving = [index for index in safe if not growth[index]]

    anchors, cheapest = _anchors(falling, slopes)
    shifted = [rule.cost + rule.mean_change(slopes) for rule in rules]
    offset_program = _offset_program(model, finite, conserving, shifted, anchors, cheapest)
    offsets = spread(offset_program.primal, finite, model)
    slacks = [(c + rule.mean(offsets) - offsets[rule.state], g) for rule, c, g in zip(rules, shifted, growth)]
    tight = [index for index in conserving if not slacks[index][0]]
    sigma = {rules[index].state: index for index in sorted(tight, key=lambda i: (i in cheapest, -i))}

    tight_components = end_components(rules, tight)
    period = math.lcm(*(_period(rules, component) for component in tight_components))
    return LinearPart(
        components, finite, slopes, offsets, slope_program.dual, offset_program.dual,
        anchors, conserving, slacks, sigma, tight_components, period,
    )  # fmt: skip


def _slope_program(
    model: Model, finite: dict[int, int], safe: list[int], falling: list[tuple[SolvedComponent, Optimal]]
) -> Optimal:
    rows = [row_of(model.rules[index], ZERO, finite) for index in safe]
    row_of_rule, preferred = {index: row for row, index in enumerate(safe)}, list[int]()
    one_rate = len({rate.primal[-1] for _, rate in falling}) == 1
    for component, rate in falling:
        # Start from the component's own policy, with the cap in use at one state only. If a cheaper
        # component can be reached, all states then gain from it at once. Starting with every state at
        # its cap, each round would improve only the neighbours of the states improved so far.
        policy, anchor = component.policy(rate)
        for state, index in zip(component.states, policy):
            preferred.append(len(rows) if one_rate or state == anchor else row_of_rule[index])
            rows.append(cap(finite[state], rate.primal[-1]))
    return greatest(len(finite), rows, preferred)


def _anchors(falling: list[tuple[SolvedComponent, Optimal]], slopes: list[fmpq]) -> tuple[list[int], set[int]]:
    """A recurrent state of each component that sets its own slope, and the rules that descend most cheaply there."""
    policies = [part.policy(rate) for part, rate in falling if rate.primal[-1] == slopes[part.states[0]]]
    return [anchor for _, anchor in policies], {index for policy, _ in policies for index in policy}


def _offset_program(
    model: Model,
    finite: dict[int, int],
    conserving: list[int],
    shifted: list[fmpq],
    anchors: list[int],
    cheapest: set[int],
) -> Optimal:
    rows = [row_of(model.rules[index], shifted[index], finite) for index in conserving]
    rows += [cap(finite[state], ZERO) for state in anchors]
    preferred = [row for row, index in enumerate(conserving) if index in cheapest]
    return greatest(len(finite), rows, [*preferred, *range(len(conserving), len(rows))])


def _finite_states(model: Model, falling: list[int]) -> dict[int, int]:
    """The states that can almost surely reach one in `falling`, each with its place among them."""
    moves = [Edge(model.rules[index].state, model.rules[index].targets) for index in model.tail_rules]
    ranks = losing_ranks(len(model.states), moves + [Edge(state, (EXIT,)) for state in falling])
    return {state: place for place, state in enumerate(q for q, rank in enumerate(ranks) if not rank)}


def _period(rules: Sequence[Rule], component: EndComponent) -> int:
    """The gcd of the counter changes around the component's cycles."""
    leaving: dict[int, list[Rule]] = {}
    for index in component.moves:
        leaving.setdefault(rules[index].state, []).append(rules[index])
    height, stack, period = {component.states[0]: 0}, [component.states[0]], 0
    while stack:
        state = stack.pop()
        for rule in leaving[state]:
            for _, change, target in rule.outcomes():
                if target not in height:
                    height[target] = height[state] + change
                    stack.append(target)
                period = math.gcd(period, height[state] + change - height[target])
    return period
