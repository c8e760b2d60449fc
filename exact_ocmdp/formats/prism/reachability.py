"""Which configurations of an explored program lead to which.

The counter may be unbounded, so one value, the summit, stands for itself and all above it. A fall
from there may land anywhere that a fall from some higher value could. That can only add paths, and
it adds none if the ceiling is kept. The graph is built only when there is something to ask of it.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property

from ...base.errors import InputError
from .exploration import Exploration, Stretch
from .expressions import State

Spot = tuple[State, int]  # a control state and a value of the counter

_MAX_SPOTS = 2_000_000
_EXACT_UP_TO = 1000  # a start this far above the last test still lies below the summit


class Reachability:
    def __init__(self, explored: Exploration) -> None:
        self.explored = explored
        stretches = [stretch for own in explored.stretches.values() for stretch in own]
        changes = [d for stretch in stretches for choice in stretch.choices for _, d, _ in choice.outcomes]
        self.rise = max([0, *changes])
        self.last_test = max(
            (stretch.low if stretch.high is None else stretch.high for stretch in stretches), default=0
        )
        self.summit = max(self.last_test, min(explored.start_value, self.last_test + _EXACT_UP_TO)) + 1

    def spot(self, state: State, value: int) -> Spot:
        return state, min(value, self.summit)

    def spots(self, state: State, stretch: Stretch) -> Iterator[Spot]:
        self._check_size()
        return (
            (state, value) for value in range(stretch.low, 1 + (self.summit if stretch.high is None else stretch.high))
        )

    def reachable_from(self, start: Spot) -> list[Spot]:
        found, seen = [start], {start}
        for spot in found:
            found += (following for following in self._successors.get(spot, set()) - seen)
            seen |= self._successors.get(spot, set())
        return found

    def highest_from(self, start: Spot) -> int | None:
        """The highest value that a run can reach, or None if there is none.

        Above the last test all values act alike. A run that climbs further there than it has states to
        spend has gone round a rising cycle, and can repeat it.
        """
        stretches = self.explored.stretches
        unbounded = max(start[1], self.last_test) + self.rise * (len(stretches) + 1)
        pending, seen, highest = [(-start[1], start[0])], {start}, start[1]
        while pending and highest <= unbounded and len(seen) <= _MAX_SPOTS:
            depth, state = heapq.heappop(pending)
            own = stretches[state]
            for choice in own[bisect_right(own, -depth, key=lambda stretch: stretch.low) - 1].choices:
                for _, change, following in choice.outcomes:
                    highest = max(highest, value := change - depth)
                    if following is not None and value >= self.explored.lowest and (following, value) not in seen:
                        seen.add((following, value))
                        heapq.heappush(pending, (-value, following))
        return None if pending else highest

    def leading_to(self, causes: Mapping[Spot, str]) -> dict[Spot, str]:
        """These configurations and all that can reach one, each with the nearest cause."""
        if not causes:
            return {}
        predecessors: dict[Spot, list[Spot]] = {}
        for spot, successors in self._successors.items():
            for following in successors:
                predecessors.setdefault(following, []).append(spot)
        found, order = dict(causes), list(causes)
        for spot in order:
            for earlier in predecessors.get(spot, ()):
                if earlier not in found:
                    found[earlier] = found[spot]
                    order.append(earlier)
        return found

    @cached_property
    def _successors(self) -> dict[Spot, set[Spot]]:
        graph = {}
        for state, own in self.explored.stretches.items():
            for stretch in own:
                moves = {(d, r) for choice in stretch.choices for _, d, r in choice.outcomes if r is not None}
                for spot in self.spots(state, stretch):
                    graph[spot] = {self.spot(r, spot[1] + d) for d, r in moves}
                if stretch.high is None:
                    falls = ((r, value) for d, r in moves for value in range(self.summit + d, self.summit + 1))
                    graph[state, self.summit].update(falls)
        return graph

    def _check_size(self) -> None:
        if len(self.explored.stretches) * (self.summit - self.explored.lowest) > _MAX_SPOTS:
            errors = (stretch.error for own in self.explored.stretches.values() for stretch in own)
            raise InputError(
                next(filter(None, errors), None)
                or f"{self.explored.program.source}: more than the limit of {_MAX_SPOTS:,} configurations to search"
            )
