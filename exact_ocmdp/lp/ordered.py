"""The greatest solution of a system of rows, one strongly connected component after the other.

If the counter only falls, most unknowns lie on no cycle. Each of those is just the least of its rows,
once the unknowns that it depends on are known. That takes one pass and no factorisation, in exact
arithmetic too. The components with cycles go to another solver, with the known values put into their constants.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np
from flint import fmpq, fmpz

from ..base.clock import checkpoint
from ..base.graphs import EXIT
from ..base.rationals import ZERO
from .arrays import Collapsed, Mask
from .rows import NoSolution, Row, Solved, Solver
from .work import Budget

_BETWEEN_CHECKPOINTS = 1024


class Components:
    """The strongly connected components, numbered so that each depends only on lower ones."""

    def __init__(self, collapsed: Collapsed) -> None:
        self.collapsed, graph = collapsed, collapsed.graph
        self.of_node = graph.strong_components()
        if (self.of_node[graph.targets] > graph.per_edge(self.of_node[graph.owners])).any():
            self.of_node = (np.arange(graph.size + 1) < graph.size).astype(np.intp)  # scipy does not promise that order
        self.sizes = np.bincount(self.of_node)

    @property
    def cyclic(self) -> list[int]:
        """The sizes of those with more than one node."""
        return list(self.sizes[self.sizes > 1].tolist())


def greatest_in_order(
    rows: Sequence[Row],
    components: Components,
    preferred: Iterable[int],
    solve_component: Solver,
    bits: int | None = None,
    budget: Budget | None = None,
) -> Solved:
    """With `bits`, each value is rounded down to that binary grid, which keeps its rows satisfied."""
    collapsed, graph = components.collapsed, components.collapsed.graph
    if len(np.unique(graph.owners)) < graph.size:
        raise NoSolution
    liked = np.zeros(len(graph.owners), np.bool_)
    liked[collapsed.positions(preferred)] = True
    component_of_row = components.of_node[graph.owners]
    order = np.lexsort((~liked, component_of_row))  # a tie goes to the first row, so the preferred ones lead
    node, sizes = collapsed.node.tolist(), components.sizes.tolist()
    values, chosen, noise = [ZERO] * (graph.size + 1), [0] * graph.size, ZERO
    unit = None if bits is None else fmpz(1) << bits

    in_order = zip(
        component_of_row[order].tolist(), order.tolist(), map(rows.__getitem__, collapsed.kept[order].tolist())
    )
    for component, group in groupby(in_order, itemgetter(0)):
        if not component % _BETWEEN_CHECKPOINTS:
            checkpoint()
        if sizes[component] > 1:
            noise += _solve_cycle(list(group), node, values, chosen, liked, solve_component)
            continue
        least = None
        for _, position, (state, total, probabilities, targets) in group:
            own, staying = node[state], None
            if len(targets) == 1 and (following := node[targets[0]]) != own:
                total = total + values[following] if total else values[following]
            else:
                for probability, target in zip(probabilities, targets):
                    if (following := node[target]) != own:
                        term = probability * values[following]
                        total = total + term if total else term
                    else:
                        staying = probability if staying is None else staying + probability
            if staying is not None:
                if staying == 1:  # the row says nothing but that its constant is not negative
                    if total < 0:
                        raise NoSolution
                    continue
                total /= 1 - staying
            if least is None or total < least:
                least, chosen[own] = total, position
        if least is None:
            raise NoSolution
        if budget:
            budget.spend(len(targets), least)
        values[own] = least if unit is None else fmpq(least.p * unit // least.q, unit)
    if unit is not None:
        noise += fmpq(graph.size, unit)
    return Solved([values[each] for each in node[:-1]], collapsed.policy(np.array(chosen, np.intp)), noise)


def _solve_cycle(
    group: list[tuple[int, int, Row]],
    node: list[int],
    values: list[fmpq],
    chosen: list[int],
    liked: Mask,
    solve_component: Solver,
) -> fmpq:
    """Fills in `values` and `chosen` for one component, and returns the noise."""
    number = {each: place for place, each in enumerate(dict.fromkeys(node[row.state] for _, _, row in group))}
    rows = []
    for _, _, (state, constant, probabilities, targets) in group:
        inside = tuple(number.get(node[target], EXIT) for target in targets)
        for probability, target, place in zip(probabilities, targets, inside):
            if place == EXIT:
                constant += probability * values[node[target]]
        rows.append(Row(number[node[state]], constant, probabilities, inside))
    solved = solve_component(
        len(number), rows, (place for place, (_, position, _) in enumerate(group) if liked[position])
    )
    for each, value, row in zip(number, solved.values, solved.policy):
        values[each], chosen[each] = value, group[row][1]
    return solved.noise
