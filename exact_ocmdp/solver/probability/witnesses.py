"""Why no run can go on for ever where the lower bound is positive: the variant, and the potential."""

from collections.abc import Collection, Sequence

from flint import fmpq

from ...base.clock import checkpoint
from ...base.graphs import EXIT, Edge, forced_towards, lasting_moves
from ...base.rationals import ZERO
from ...lp.greatest import greatest
from ...lp.rows import Row, cap
from .system import ProbabilityFold
from .tail import TailMdp


def variant(fold: ProbabilityFold, indices: Sequence[int], given_up: Collection[int]) -> list[fmpq | None]:
    """A y for which each of these rows may lower level + y, end the run, or lead to an unknown without a y.

    Those are the ones given up, and the ones from which the rows may be able to avoid all three for ever.
    Each unknown stands on a floor, and a period above the table is one floor higher. An unknown is fine if each
    of its rows may go down, or stay on the floor and reach one that was found fine before. All others move up
    a floor, and the search is repeated. Most models need one or two rounds.
    """
    floor, lost = [0] * fold.size, set(given_up)
    lasting = [index for index in indices if EXIT not in fold.rows[index].targets]
    while True:
        checkpoint()
        not_falling, level = [], []  # the rows that cannot go down, and their outcomes on the same floor
        for index in lasting:
            row = fold.rows[index]
            if row.state in lost or not lost.isdisjoint(row.targets):
                continue
            own, periods = fold.above.get(index) or (0, (0,) * len(row.targets))
            rises = [floor[target] + above - floor[row.state] - own for target, above in zip(row.targets, periods)]
            if min(rises) >= 0:
                not_falling.append(index)
                level.append(Edge(row.state, tuple(target for target, rise in zip(row.targets, rises) if not rise)))
        in_doubt = {edge.state for edge in level}
        order = forced_towards(fold.size, level, [unknown for unknown in range(fold.size) if unknown not in in_doubt])
        if len(order) == len(in_doubt):
            break
        for unknown in in_doubt.difference(order):
            floor[unknown] += 1
        lost.update(fold.rows[index].state for index in lasting_moves(fold.rows, not_falling))

    rank = {unknown: fmpq(place, len(order) + 1) for place, unknown in enumerate(order, 1)}
    return [
        None if unknown in lost else fold.period * (floor[unknown] + rank.get(unknown, ZERO)) - level
        for unknown, (_, level) in enumerate(fold.places)
    ]


def potential(tail: TailMdp, period: int, limits: Sequence[fmpq]) -> list[fmpq]:
    """A z, by node, for which level + z does not rise on average as long as the limits stay positive."""
    rows = [cap(node, ZERO) for node in range(tail.size)]
    for move, (node, _, probabilities, targets) in enumerate(tail.rows):
        if EXIT not in targets and all(limits[each] > 0 for each in (node, *targets)):
            rows.append(Row(node, -tail.drift(move), probabilities, targets))
    negated = [ZERO] * tail.size
    if any(row.constant < 0 for row in rows):
        negated = greatest(tail.size, rows, range(tail.size)).primal
    states = tail.size // period
    return [-period * value - node // states for node, value in enumerate(negated)]
