"""Where a run can get to a configuration at which its state has no action. The model gives no value there.

One level, the summit, stands for itself and all above it. That can only add paths.
"""

from dataclasses import dataclass

from ..base.graphs import EXIT
from .model import Model


@dataclass(frozen=True)
class _ReachingAGap:
    """It is a class so that models can be pickled."""

    summit: int
    doomed: frozenset[tuple[int, int]]
    gap: str | None

    def __call__(self, state: int, level: int) -> str | None:
        if (state, min(level, self.summit)) not in self.doomed:
            return None
        return (
            f"a run from there can reach a level at which its state has no action. The first such place is {self.gap}"
        )


def reaching_a_gap(model: Model, gap: str | None) -> _ReachingAGap:
    """`gap` words the first of them, if there is one."""
    summit = model.tail_level + model.drop
    doomed: list[tuple[int, int]] = []
    sources: dict[tuple[int, int], list[tuple[int, int]]] = {}
    if gap is None:
        return _ReachingAGap(summit, frozenset(), gap)
    for rule in model.rules:
        for level in range(rule.low, (rule.high or summit) + 1):
            if rule.is_filler and rule.targets == (EXIT,):
                doomed.append((rule.state, level))
            for _, change, target in rule.moves():
                highest = summit if level == summit else min(level + change, summit)
                for landing in range(min(level + change, summit), highest + 1):
                    sources.setdefault((target, landing), []).append((rule.state, level))
    for place in doomed:
        doomed += sources.pop(place, ())
    return _ReachingAGap(summit, frozenset(doomed), gap)
