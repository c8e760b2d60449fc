"""The least or greatest probability of ending as asked, in a finite MDP that is given as rows.

The values 0 and 1 are found from the graph alone. That keeps them exact when the rest is rounded, and leaves
no way for a minimising strategy to go on for ever.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

from flint import fmpq

from ...base.graphs import EXIT, Edge, forced, losing_ranks, routes
from ...base.rationals import ONE, ZERO
from ...lp.numbers import Numbers
from ...lp.rows import Row, Solved, Solver, cap
from .system import clamped


def graph_of(size: int, rows: Iterable[Row]) -> list[Edge]:
    """EXIT stands for the end that is asked for, and the node `size` for any other end."""
    edges = []
    for state, constant, probabilities, targets in rows:
        if EXIT in targets:
            ended = sum((p for p, target in zip(probabilities, targets) if target == EXIT), ZERO)
            ends = (end for end, chance in ((EXIT, constant), (size, ended - constant)) if chance)
            targets = (*(target for target in targets if target != EXIT), *ends)
        edges.append(Edge(state, targets))
    return edges


def cannot_reach(size: int, graph: Sequence[Edge], goals: Collection[int]) -> set[int]:
    return set(range(size)).difference(goals, routes(graph, range(len(graph)), goals))


def solve_around(
    size: int, rows: Sequence[Row], known: Mapping[int, fmpq], preferred: Iterable[int], solve: Solver
) -> Solved:
    """The known unknowns keep their values exactly. Their places in the policy mean nothing."""
    kept = [index for index, row in enumerate(rows) if row.state not in known]
    if not kept:
        return Solved([known[unknown] for unknown in range(size)], [0] * size, ZERO)
    liked = set(preferred)
    first = [place for place, index in enumerate(kept) if index in liked] + [*range(len(kept), len(kept) + len(known))]
    found = solve(size, [*map(rows.__getitem__, kept), *map(cap, known, known.values())], first)
    values = clamped(known.get(unknown, value) for unknown, value in enumerate(found.values))
    return Solved(values, [kept[place] if place < len(kept) else 0 for place in found.policy], found.noise)


def best_chances(
    size: int, rows: Sequence[Row], greatest: bool, preferred: list[int], numbers: Numbers
) -> tuple[Solved, dict[int, fmpq]]:
    """The values with a policy, and those of them that are certainly 0 or 1. Ties go to the preferred rows."""
    graph = graph_of(size, rows)
    zeros, ones, attaining = (
        _sure_if_greatest(size, graph, preferred) if greatest else _sure_if_least(size, graph, preferred)
    )
    known = dict.fromkeys(zeros, ZERO) | dict.fromkeys(ones, ONE)
    found = solve_around(size, rows, known, preferred, numbers.least if greatest else numbers.greatest)
    any_row = {graph[index].state: index for index in (*range(len(graph)), *preferred)} | attaining
    policy = [any_row[unknown] if unknown in known else row for unknown, row in enumerate(found.policy)]
    return found._replace(policy=policy), known


_Sure = tuple[set[int], set[int], dict[int, int]]  # the values 0, the values 1, and the rows that attain the better


def _sure_if_greatest(size: int, graph: list[Edge], preferred: list[int]) -> _Sure:
    # Standing still never helps, and would make the search strike out one level in each pass.
    ranks = losing_ranks(size + 1, [edge for edge in graph if edge.targets != (edge.state,)])
    ones = {node for node in range(size) if not ranks[node]}
    safe = {i for i, edge in enumerate(graph) if all(target == EXIT or target in ones for target in edge.targets)}
    return (
        cannot_reach(size, graph, [EXIT]),
        ones,
        routes(graph, sorted(safe), preferred=filter(safe.__contains__, preferred)),
    )


def _sure_if_least(size: int, graph: list[Edge], preferred: list[int]) -> _Sure:
    avoiding = set(range(size + 1)) - forced(size + 1, graph)
    safe = (index for index in (*range(len(graph)), *preferred) if avoiding.issuperset(graph[index].targets))
    return avoiding - {size}, cannot_reach(size, graph, avoiding), {graph[index].state: index for index in safe}
