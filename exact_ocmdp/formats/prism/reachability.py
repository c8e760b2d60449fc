"""Which configurations of an explored program lead to which.

The counter may be unbounded, so one value, the summit, stands for itself and all above it. A fall
from there may land anywhere that a fall from some higher value could. That can only add paths, and
it adds none if the ceiling is kept. The same goes for the nadir of a counter without a lowest value.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import chain, islice

from ...base.clock import checkpoint
from ...base.graphs import spread_backwards
from ...base.limits import MAX_SEARCHED
from .exploration import Exploration, Stretch, landing_from
from .expressions import State

Spot = tuple[State, int]  # a control state and a value of the counter

_EXACT_UP_TO = 1000  # a start this far above the last test still lies below the summit


class Reachability:
    def __init__(self, explored: Exploration) -> None:
        self.explored = explored
        stretches = [stretch for own in explored.stretches.values() for stretch in own]
        changes = [d for stretch in stretches for choice in stretch.choices for _, d, _ in choice.outcomes]
        self.rise = max([0, *(change for change in changes if isinstance(change, int))])
        self.last_test = max(
            (stretch.low if stretch.high is None else stretch.high for stretch in stretches), default=0
        )
        self.summit = max(self.last_test, min(explored.start_value, self.last_test + _EXACT_UP_TO)) + 1

    def spot(self, state: State, value: int) -> Spot:
        nadir = self.explored.counter.nadir
        return state, min(value if nadir is None else max(value, nadir), self.summit)

    @property
    def size(self) -> int:
        return len(self.explored.stretches) * (self.summit - self.explored.lowest)

    def spots(self, state: State, stretch: Stretch) -> Iterator[Spot]:
        last = self.summit if stretch.high is None else stretch.high
        return ((state, value) for value in range(stretch.low, last + 1))

    def stretch_at(self, state: State, value: int) -> Stretch | None:
        """None outside the values that were explored."""
        own = self.explored.stretches[state]
        place = bisect_right(own, value, key=lambda stretch: stretch.low) - 1
        if place < 0 or ((high := own[place].high) is not None and value > high):
            return None
        return own[place]

    def search(self, start: Spot) -> Iterator[Spot]:
        """The configurations that a run can reach, the nearest first. It ends just past the limit on their number."""
        found, seen = [start], {start}
        for spot in islice(found, MAX_SEARCHED + 1):
            checkpoint()
            yield spot
            new = sorted(self._successors(*spot) - seen)
            found += new
            seen.update(new)

    def highest_from(self, start: Spot) -> int | None:
        """The highest value that a run can reach, or None if there is none.

        Above the last test all values act alike. A run that climbs further there than it has states to
        spend has gone round a rising cycle, and can repeat it.
        """
        if self.explored.counter.nadir is not None:
            return None
        stretches = self.explored.stretches
        unbounded = max(start[1], self.last_test) + self.rise * (len(stretches) + 1)
        pending, seen, highest = [(-start[1], start[0])], {start}, start[1]
        while pending and highest <= unbounded and len(seen) <= MAX_SEARCHED:
            depth, state = heapq.heappop(pending)
            stretch = self.stretch_at(state, -depth)
            assert stretch is not None
            for choice in stretch.choices:
                for _, change, following in choice.outcomes:
                    highest = max(highest, value := landing_from(-depth, change))
                    if following is not None and value >= self.explored.lowest and (following, value) not in seen:
                        seen.add((following, value))
                        heapq.heappush(pending, (-value, following))
        return None if pending else highest

    def leading_to(self, causes: Mapping[Spot, str]) -> dict[Spot, str]:
        """These configurations and all that can reach one, each with the nearest cause."""
        if not causes:
            return {}
        predecessors: dict[Spot, list[Spot]] = {}
        for state, own in self.explored.stretches.items():
            for spot in chain.from_iterable(self.spots(state, stretch) for stretch in own):
                for following in self._successors(*spot):
                    predecessors.setdefault(following, []).append(spot)
        return spread_backwards(causes, predecessors)

    def _successors(self, state: State, value: int) -> set[Spot]:
        if (stretch := self.stretch_at(state, value)) is None:
            return set()
        moves = {(d, r) for choice in stretch.choices for _, d, r in choice.outcomes if r is not None}
        successors = {self.spot(r, landing_from(value, d)) for d, r in moves}
        steps = ((d, r) for d, r in moves if isinstance(d, int))
        if value == self.summit:
            successors.update(self.spot(r, landing) for d, r in steps for landing in range(value + d, value + 1))
        elif value == self.explored.counter.nadir:
            successors.update(self.spot(r, landing) for d, r in steps for landing in range(value, value + d))
        return successors
