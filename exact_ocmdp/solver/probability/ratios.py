"""The ratio with which a bound approaches its limit at each node of the tail. The ratio 1 keeps it flat.

Each strongly connected class of a policy takes the slowest among its own root and the ratios that it can lead to.
A root is seldom rational. The bound that lies farther from the limit than the value takes a ratio just above it,
and the other bound one just below. A flat node has no limit of its own: the fold's unknown stands for all higher
levels, as it does for a cost. That suits the classes from which a run comes back to low levels.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from flint import fmpq

from ...base.graphs import EXIT, strong_components
from ...base.rationals import ONE, ZERO, log2
from ..components import gcd_around
from .estimate import Estimate
from .roots import ClassSteps, DecayRate, decay_rate
from .tail import TailMdp


class NodeClass(NamedTuple):
    nodes: list[int]
    steps: ClassSteps
    ways_out: list[tuple[int, fmpq, int, int]]  # each a node, a probability, a shift and a node of another class
    rate: DecayRate | None

    @property
    def period(self) -> int:
        """The gcd of its cycles' shifts."""
        return gcd_around({number: [step[1:] for step in own] for number, own in enumerate(self.steps)})


class Decay:
    """Of one policy. The classes are ordered so that each leads only to earlier ones."""

    def __init__(self, tail: TailMdp, bits: int) -> None:
        self.size, self.classes = tail.size, list[NodeClass]()
        self.rate_of = cache(partial(decay_rate, bits=bits))  # many classes are alike
        outcomes = {row.state: _outcomes(tail, move) for move, row in enumerate(tail.rows)}
        for nodes in strong_components({node: [target for *_, target in own] for node, own in outcomes.items()}):
            numbers, closed = {node: number for number, node in enumerate(nodes)}, tail.component_of.get(nodes[0])
            steps = tuple(_within(outcomes[node], numbers) for node in nodes)
            ways_out = [(node, *outcome) for node in nodes for outcome in outcomes[node] if outcome[2] not in numbers]
            rate = self.rate_of(steps, closed is not None) if closed is None or closed.can_rise else None
            self.classes.append(NodeClass(nodes, steps, ways_out, rate))

    def of_the_value(self) -> list[fmpq]:
        return self._inherited(lambda group, rate, ratios: rate.exact or rate.above)

    def of_a_bound(self, found: Estimate, is_lower: bool, *, exact_up_to: int) -> list[fmpq]:
        """A class of at most so many nodes may take its root itself."""
        distances = [entry - limit for entry, limit in zip(found.values[-self.size :], found.limits)]

        def own(group: NodeClass, rate: DecayRate, ratios: list[fmpq]) -> fmpq | None:
            distance = max((distances[node] for node in group.nodes), key=abs)
            if not found.differ(distance, ZERO):
                return None
            is_farther = (distance > 0) != is_lower
            if strain := _strain(group, ratios, distances, is_lower):
                return self._with_room(group, strain, is_farther)
            if rate.exact and len(group.nodes) <= exact_up_to:
                return rate.exact
            return rate.above if is_farther else rate.below

        return self._inherited(own)

    def _with_room(self, group: NodeClass, strain: fmpq, is_farther: bool) -> fmpq:
        """A ratio so far from the root that the class's own term makes up for the strain. 1 if there is none."""
        factor = 1 + fmpq(2) ** (log2(strain) + 2)
        factor = factor if is_farther else 1 / factor
        rate = self.rate_of(tuple(tuple((p * factor, d, r) for p, d, r in own) for own in group.steps), False)
        if rate is None:
            return ONE
        return rate.above if is_farther else rate.below

    def _inherited(self, own: Callable[[NodeClass, DecayRate, list[fmpq]], fmpq | None]) -> list[fmpq]:
        """`own` gives the ratio of a class whose root is the slowest, or None if its term is too small to matter."""
        ratios = [ONE] * self.size
        for group in self.classes:
            slowest = max((ratios[node] for *_, node in group.ways_out if ratios[node] < 1), default=ZERO)
            if group.rate and slowest <= group.rate.above:
                well_above_the_root = (1 + group.rate.above) / 2 if slowest else ONE
                slowest = max(slowest, own(group, group.rate, ratios) or well_above_the_root)
            for node in group.nodes:
                ratios[node] = slowest or ONE
        return ratios


def _strain(group: NodeClass, ratios: list[fmpq], distances: list[fmpq], is_lower: bool) -> fmpq:
    """By how much the terms of later classes work against the bound's inequality, as a share of the class's own.

    They fade with the height, but until then a ratio next to the root would need a huge term to outweigh them.
    """
    against = dict.fromkeys(group.nodes, ZERO)
    for node, p, shift, target in group.ways_out:
        if ratios[target] < 1 and (distances[target] < 0) == is_lower:
            against[node] += p * abs(distances[target]) * ratios[target] ** shift
    return max(term / abs(distances[node]) if distances[node] else term for node, term in against.items())


def _outcomes(tail: TailMdp, move: int) -> list[tuple[fmpq, int, int]]:
    """Those that do not stop, each as its probability, shift and target."""
    row = tail.rows[move]
    return [outcome for outcome in zip(row.probabilities, tail.shifts[move], row.targets) if outcome[2] != EXIT]


def _within(outcomes: list[tuple[fmpq, int, int]], numbers: dict[int, int]) -> tuple[tuple[fmpq, int, int], ...]:
    return tuple((p, shift, numbers[target]) for p, shift, target in outcomes if target in numbers)
