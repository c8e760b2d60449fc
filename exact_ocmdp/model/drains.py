"""Setting the counter from high levels. A step can move it only so far, so a helper state counts it down instead.

That takes no time and costs nothing. The helper states come after the author's, and no view shows them.
"""

from collections.abc import Iterator

from flint import fmpq_poly

from ..base.rationals import ONE, ZERO
from .actions import Rule

_NAME = "drain"


class Drains:
    def __init__(self, states: list[str]) -> None:
        self._states = states
        self._numbers: dict[tuple[int, int], int] = {}

    def to(self, target: int, level: int) -> int:
        """The helper state that leads to this configuration, from any higher level."""
        return self._numbers.setdefault((target, level), len(self._states) + len(self._numbers))

    def targets(self) -> list[int]:
        return [target for target, _ in self._numbers]

    def names(self) -> list[str]:
        taken, names = set(self._states), []
        for target in self.targets():
            name = f"{self._states[target]}.{_NAME}"
            while name in taken:
                name += "_"
            taken.add(name)
            names.append(name)
        return names

    def rules(self) -> Iterator[Rule]:
        for (target, level), state in self._numbers.items():
            if level:  # no run is here, but every level needs an action
                yield _step(state, 1, level, 0, target)
            yield _step(state, level + 1, level + 1, -1, target)
            yield _step(state, level + 2, None, -1, state)


def _step(state: int, low: int, high: int | None, change: int, target: int) -> Rule:
    return Rule(state, _NAME, fmpq_poly([]), low, high, (ONE,), (change,), (target,), ZERO)


def destination(own: list[Rule]) -> tuple[int, int]:
    """The state and the level at which a helper state with these rules arrives."""
    last_step = next(rule for rule in own if rule.changes == (-1,) and rule.high is not None and not rule.is_filler)
    return last_step.targets[0], last_step.low - 1
