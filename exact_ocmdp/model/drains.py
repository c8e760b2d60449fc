"""Setting the counter from far away. A step can move it only so far, so a helper state counts it down, or up, instead.

That takes no time and costs nothing. The helper states come after the author's, and no view shows them.
"""

from collections.abc import Iterator

from flint import fmpq_poly

from ..base.rationals import ONE, ZERO
from .actions import Role, Rule, unused_name

_NAME = "drain"


class Drains:
    def __init__(self, states: list[str]) -> None:
        self._states = states
        self._numbers: dict[tuple[int, int], int] = {}
        self._climbing: set[tuple[int, int]] = set()

    def to(self, target: int, level: int, from_below: bool = False) -> int:
        """The helper state that leads to this configuration, from any higher level and perhaps from any lower."""
        if from_below:
            self._climbing.add((target, level))
        return self._numbers.setdefault((target, level), len(self._states) + len(self._numbers))

    def targets(self) -> list[int]:
        return [target for target, _ in self._numbers]

    def names(self) -> list[str]:
        taken = set(self._states)
        return [unused_name(f"{self._states[target]}.{_NAME}", taken) for target in self.targets()]

    def rules(self) -> Iterator[Rule]:
        for (target, level), state in self._numbers.items():
            if (target, level) in self._climbing:
                yield _step(state, 1, level - 1, 1, state)
                yield _step(state, level, level, 0, target)
            elif level:  # no run is here, but every level needs an action
                yield _step(state, 1, level, 0, target)
            yield _step(state, level + 1, level + 1, -1, target)
            yield _step(state, level + 2, None, -1, state)


def _step(state: int, low: int, high: int | None, change: int, target: int) -> Rule:
    return Rule(state, _NAME, fmpq_poly([]), low, high, (ONE,), (change,), (target,), ZERO, role=Role.HELPER)
