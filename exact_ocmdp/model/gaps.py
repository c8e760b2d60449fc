"""Where a run can get to a configuration at which the model does not say how it goes on. It has no value there.

One level, the summit, stands for itself and all above it. That can only add paths.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..base.graphs import EXIT
from ..base.tokens import quoted
from .model import Model

_Spot = tuple[int, int]  # a state and a level


@dataclass(frozen=True)
class _ReachingAGap:
    """It is a class so that models can be pickled."""

    summit: int
    causes: Mapping[_Spot, str]

    def __call__(self, state: int, level: int) -> str | None:
        cause = self.causes.get((state, min(level, self.summit)))
        return cause and f"a run from there can {cause}"


def reaching_a_gap(model: Model, gap: str | None) -> _ReachingAGap:
    """For a run that may end at 0. `gap` words the first level above that without an action, if there is one."""
    if gap is None:
        return _ReachingAGap(1, {})
    cause = f"reach a level at which its state has no action. The first such place is {gap}"
    return _reaching(model, lambda index, _: cause if _is_gap(model, index) else None)


def ending_without_a_stop(model: Model) -> _ReachingAGap:
    """For a run that must go on until it stops."""

    def cause(index: int, level: int) -> str | None:
        rule, where = model.rules[index], model.place(model.rules[index].state, level)
        if _is_gap(model, index):
            state = quoted(where.state)
            return (
                f"get to {where}, where {state} has no action. It must go on: add a line that begins `{state} cost 0 "
                f"when {where.counter}`, with the cost that you mean in place of 0, or widen the `when` of another"
            )
        if level + min(rule.changes) < 1:
            return (
                f"get to {where}, from where {model.places[index]} would take the counter below 0. Let that line "
                f"begin at `when {-min(rule.changes)}..`, or bound the fall, as in -min(n, {-min(rule.changes)})"
            )
        return None

    return _reaching(model, cause)


def _is_gap(model: Model, index: int) -> bool:
    return model.rules[index].is_filler and model.rules[index].targets == (EXIT,)


def _reaching(model: Model, cause_at: Callable[[int, int], str | None]) -> _ReachingAGap:
    """`cause_at` takes a rule and a level."""
    summit = model.tail_level + model.drop
    causes: dict[_Spot, str] = {}
    sources: dict[_Spot, list[_Spot]] = {}
    for index, rule in enumerate(model.rules):
        for level in range(rule.low, (rule.high or summit) + 1):
            if cause := cause_at(index, level):
                causes.setdefault((rule.state, level), cause)
            for _, change, target in rule.moves():
                highest = summit if level == summit else min(level + change, summit)
                for landing in range(min(level + change, summit), highest + 1):
                    sources.setdefault((target, landing), []).append((rule.state, level))
    doomed = list(causes)
    for spot in doomed:
        for source in sources.pop(spot, ()):
            causes.setdefault(source, causes[spot])
            doomed.append(source)
    return _ReachingAGap(summit, causes)
