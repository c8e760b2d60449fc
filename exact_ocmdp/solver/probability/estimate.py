"""A finite MDP that is close to the model, and the strategy that it suggests. It bounds nothing.

An outcome t periods above the table is worth ρ^t times the table's last entry, plus 1 - ρ^t times the limit there.
The limits are unknowns too, one for each end component of the tail and for each other node. Staying in a
component for ever is worth 0, unless the run then comes back to the table. With the right ratios this is how
the value itself goes on, so the error shrinks with the height even where the drift is tiny.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from ...base import tuning
from ...base.graphs import EXIT
from ...base.rationals import ONE, ZERO
from ...lp.numbers import Numbers
from ...lp.rows import Row, cap
from .reaching import best_chances
from .system import ProbabilityFold
from .tail import Policy, TailComponent, TailMdp


class Estimate(NamedTuple):
    values: list[fmpq]  # by unknown of the fold
    choice: list[int]  # likewise: the rule
    sure: dict[int, fmpq]  # the unknowns at which the graph alone gives 0 or 1, and at the top the same limit
    limits: list[fmpq]  # by node of the tail
    heading: list[int]  # likewise: a rule that attains the limit
    staying: set[int]  # the nodes at which that rule never leaves their end component
    noise: fmpq

    def differ(self, one: fmpq, other: fmpq) -> bool:
        return bool(abs(one - other) > tuning.NOISE_MULTIPLE * self.noise)


def estimate(
    fold: ProbabilityFold,
    indices: Sequence[int],
    tail: TailMdp,
    ratios: Sequence[fmpq],
    greatest: bool,
    opening: list[int],
    numbers: Numbers,
) -> Estimate:
    """Over these rows of the fold, and this tail. The search starts from the rules of `opening`, and ties keep them."""
    limit_of, size = _limit_unknowns(fold, tail)
    indices = list(filter(fold.is_in_table, indices))
    rows = [_split(fold, index, ratios, limit_of) if index in fold.above else fold.rows[index] for index in indices]
    preferred = [place for place, i in enumerate(indices) if opening[rows[place].state] == fold.rule_of[i]]

    inside = {move for component in tail.components for move in component.moves}
    leaving = [move for move in range(len(tail.rows)) if move not in inside]
    for move in leaving:
        node, constant, probabilities, targets = tail.rows[move]
        if opening[fold.top + node] == tail.rule_of[move]:
            preferred.append(len(rows))
        rows.append(Row(limit_of[node], constant, probabilities, tuple(map(limit_of.__getitem__, targets))))
    for component in tail.components:
        node, (_, comes_back) = component.nodes[0], component.resting(greatest)
        preferred.append(len(rows))
        rows.append(Row(limit_of[node], ZERO, (ONE,), (fold.top + node,)) if comes_back else cap(limit_of[node], ZERO))

    (values, policy, noise), sure = best_chances(size, rows, greatest, preferred, numbers)
    move_of = dict(enumerate(leaving, len(indices)))
    ways_out = [move_of.get(policy[limit_of[node]]) for node in range(tail.size)]
    heading = _heading(tail, ways_out, greatest)
    for node in range(tail.size):
        if sure.get(fold.top + node) != sure.get(limit_of[node]):
            sure.pop(fold.top + node, None)
    return Estimate(
        values[: fold.size],
        [fold.rule_of[indices[place]] for place in policy[: fold.size]],
        {unknown: value for unknown, value in sure.items() if unknown < fold.size},
        [values[limit_of[node]] for node in range(tail.size)],
        [tail.rule_of[heading[node]] for node in range(tail.size)],
        {node for node, move in enumerate(ways_out) if move is None},
        noise,
    )


def _limit_unknowns(fold: ProbabilityFold, tail: TailMdp) -> tuple[dict[int, int], int]:
    """The unknown of each node's limit, and the number of all unknowns."""
    groups = [component.nodes for component in tail.components]
    groups += ([node] for node in range(tail.size) if node not in tail.component_of)
    limit_of = {node: unknown for unknown, nodes in enumerate(groups, fold.size) for node in nodes}
    return limit_of | {EXIT: EXIT}, fold.size + len(groups)


def _split(fold: ProbabilityFold, index: int, ratios: Sequence[fmpq], limit_of: dict[int, int]) -> Row:
    row, outcomes = fold.rows[index], []
    for p, target, periods in zip(row.probabilities, row.targets, fold.above[index].of_outcomes):
        share = ONE
        if periods:  # a flat node is not reflected at the top, which would make the counter seem to fall
            share = (ratio if (ratio := ratios[target - fold.top]) < 1 else ONE / 2) ** periods
        outcomes.append((p * share, target))
        if share != 1:
            outcomes.append((p * (1 - share), limit_of[target - fold.top]))
    probabilities, targets = zip(*outcomes)
    return Row(row.state, row.constant, probabilities, targets)


def _heading(tail: TailMdp, leaving: list[int | None], greatest: bool) -> Policy:
    """`leaving` has each node's way out of its component, or None if it is best to stay."""
    policy = {node: move for node, move in enumerate(leaving) if move is not None}
    for component in tail.components:
        move = leaving[component.nodes[0]]
        policy |= (
            component.resting(greatest)[0] if move is None else component.heading_for({tail.rows[move].state: move})
        )
    return policy


def tail_policy(
    found: Estimate,
    whole: TailMdp,
    tail_of: Callable[[tuple[int, ...]], TailMdp],
    greatest: bool,
    *,
    to_be_played: bool,
) -> TailMdp:
    """The estimate's rules at the top, where they also attain the limits if they are played at all higher levels.

    For the greatest probability it can be best to put off a way out for as long as possible. That policy tells
    how the value goes on, but it is not `to_be_played`: a strategy has to take the way out at some level.
    """
    rules = found.choice[-whole.size :]
    for node, rule in enumerate(rules):
        if found.differ(whole.rows[whole.moves[node, rule]].value(found.limits), found.limits[node]):
            rules[node] = found.heading[node]

    def misses_the_limit(closed: TailComponent) -> bool:
        node, comes_back = closed.nodes[0], closed.returning is not None
        if to_be_played and greatest and not comes_back:
            return bool(found.limits[node] > 0)
        if comes_back and node not in found.staying:
            return True
        return comes_back != whole.component_of[node].resting(greatest)[1]

    while True:
        tail = tail_of(tuple(rules))
        wrong = (node for closed in tail.components if misses_the_limit(closed) for node in closed.nodes)
        changed = [node for node in wrong if rules[node] != found.heading[node]]
        if not changed:
            return tail
        for node in changed:
            rules[node] = found.heading[node]
