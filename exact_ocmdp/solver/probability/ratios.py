"""The ratio with which a bound approaches its limit at each node of the tail. The ratio 1 keeps it flat.

Each strongly connected class of a policy takes the slowest among its own root and the ratios that it can lead to.
A root is seldom rational. The bound that lies farther from the limit than the value takes a ratio just above it,
and the other bound one just below. A flat node has no limit of its own: the fold's unknown stands for all higher
levels, as it does for a cost. That suits the classes from which a run comes back to low levels.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from flint import fmpq

from ...base.graphs import EXIT, strong_components
from ...base.rationals import ONE, ZERO
from ...lp.rows import NoSolution, cap, weighted
from ..fold.solvers import exact_solver
from ..periods import gcd_around
from .estimate import Estimate
from .roots import DecayRate, decay_rate
from .tail import Tail, TailComponent


class NodeClass(NamedTuple):
    nodes: list[int]
    following: set[int]  # the other nodes that it can lead to
    rate: DecayRate | None
    period: int  # the gcd of its cycles' shifts, or 1 if that does not matter


class Decay:
    """Of one policy. The classes are ordered so that each leads only to earlier ones."""

    def __init__(self, tail: Tail, bits: int) -> None:
        self.tail, self.classes = tail, list[NodeClass]()
        move_of = {row.state: move for move, row in enumerate(tail.rows)}
        successors = {row.state: [target for target in row.targets if target != EXIT] for row in tail.rows}
        rate_of = cache(decay_rate)  # many classes are alike
        for nodes in strong_components(successors):
            numbers, closed = {node: number for number, node in enumerate(nodes)}, tail.component_of.get(nodes[0])
            steps = tuple(_steps_within(tail, move_of[node], numbers) for node in nodes)
            following = {target for node in nodes for target in successors[node]} - set(nodes)
            rate = rate_of(steps, closed is not None, bits) if closed is None or closed.can_rise else None
            period = gcd_around({number: [step[1:] for step in own] for number, own in enumerate(steps)})
            self.classes.append(NodeClass(nodes, following, rate, period if rate else 1))

    def of_the_value(self) -> list[fmpq]:
        return self._inherited(lambda part, rate: rate.exact or rate.above)

    def of_a_bound(self, found: Estimate, is_lower: bool, *, exact_up_to: int) -> list[fmpq]:
        """A class of at most so many nodes may take its root itself."""
        entries = found.values[-self.tail.size :]

        def own(part: NodeClass, rate: DecayRate) -> fmpq | None:
            entry, limit = max(((entries[n], found.limits[n]) for n in part.nodes), key=lambda at: abs(at[0] - at[1]))
            if not found.differ(entry, limit):
                return None
            if rate.exact and len(part.nodes) <= exact_up_to:
                return rate.exact
            return rate.below if (entry > limit) == is_lower else rate.above

        return self._inherited(own)

    def _inherited(self, own: Callable[[NodeClass, DecayRate], fmpq | None]) -> list[fmpq]:
        ratios = [ONE] * self.tail.size
        for part in self.classes:
            slowest = max((ratios[node] for node in part.following if ratios[node] < 1), default=None)
            if part.rate and (slowest is None or slowest < part.rate.below):
                slowest = own(part, part.rate) or (slowest and (1 + part.rate.above) / 2)
            elif part.rate and slowest is not None and slowest <= part.rate.above:
                slowest = None  # two equal roots give a term t·ρ^t, which no single power bounds closely
            for node in part.nodes:
                ratios[node] = slowest or ONE
        return ratios


def _steps_within(tail: Tail, move: int, numbers: dict[int, int]) -> tuple[tuple[fmpq, int, int], ...]:
    outcomes = zip(tail.rows[move].probabilities, tail.shifts[move], tail.rows[move].targets)
    return tuple((p, shift, numbers[target]) for p, shift, target in outcomes if target in numbers)


def safe_ratio(component: TailComponent) -> fmpq:
    """For a component in which the counter cannot fall or wander: a ratio that is not below any policy's root."""
    tail, numbers = component.tail, {node: number for number, node in enumerate(component.nodes)}
    ratio = ONE / 2
    while not component.stands_still:
        # It is high enough if some u ≥ 1 has u ≥ E[u·ρ^shift] for all moves. The unknowns are -u.
        rows = [cap(number, -ONE) for number in numbers.values()]
        for move in component.moves:
            weights: dict[int, fmpq] = {}
            for p, shift, target in _steps_within(tail, move, numbers):
                weights[target] = weights.get(target, ZERO) + p * ratio**shift
            rows.append(weighted(numbers[tail.rows[move].state], ZERO, weights))
        with suppress(NoSolution):
            exact_solver(guess=False)(len(numbers), rows, range(len(numbers)))
            break
        ratio = (1 + ratio) / 2
    return ratio
