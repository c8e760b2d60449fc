"""Reasons to think that the ceiling is part of what a file means, and so is not to be lifted by default."""

from collections.abc import Iterator
from typing import cast

from flint import fmpq

from ...base.errors import BeyondLimit, InputError
from ...base.rationals import ZERO
from ...model.configurations import Configuration
from .exploration import Stretch
from .expressions import State
from .steps import Firing, Landing, Reset, Step, Stepper
from .translation import Translation


def objections(lifted: Translation) -> Iterator[str]:
    """Each reads on from "the ceiling is kept, because"."""
    system, explored, program = lifted.system, lifted.explored, lifted.system.program
    counter = system.counter
    if cap := remaining_cap(lifted):
        yield f"without it, {cap}"
    if explored.stepper.target_at_ceiling:
        yield "the target refers to it"
    if not system.goal.has_target and explored.stepper.reward_at_ceiling:
        yield "the quantity that is averaged refers to it"
    for key, (node, level) in counter.kept.items():
        if counter.bare_ceiling is not None and (key in counter.lifted or level in counter.guarded_levels):
            yield f"{program.quote(node)} in line {node.meta.line} may be a threshold, or may belong to the ceiling"
    if not counter.lifts and not system.compiler.meets_counter:
        return  # nothing in the file has changed

    assert system.ceiling is not None
    kept, start = Stepper(system.written, explored.lowest), lifted.start[1]
    for state, stretches in explored.stretches.items():
        for value, ours, theirs in _side_by_side(explored.stepper, kept, state, explored.lowest, start):
            if not _act_alike(ours, theirs, system.ceiling - value):
                yield f"without it, {Configuration(explored.names[state], value)} would act otherwise than in the file"
        for stretch in filter(lambda stretch: stretch.is_deadlock, stretches):
            low, high = (system.ceiling if end is None else min(end, system.ceiling) for end in stretch[:2])
            for value, _, theirs in _side_by_side(explored.stepper, kept, state, low, high):
                if theirs is None or theirs.firings:
                    where = Configuration(explored.names[state], max(value, stretch.low))
                    yield f"without it, {where} would be a deadlock"


def remaining_cap(lifted: Translation) -> str | None:
    """Says so if a test that is left holds a counter that could rise under the old bound."""
    system, graph = lifted.system, lifted.graph
    if not graph.rise or not any(map(_loses_a_move, lifted.explored.stretches.values())):
        return None
    highest = graph.highest_from(graph.spot(lifted.start[0], max(lifted.start[1], lifted.offset + 1)))
    if not system.counter.kept or highest is None or (system.ceiling is not None and highest > system.ceiling):
        return None
    node, _ = max(system.counter.kept.values(), key=lambda test: (test[1] <= highest + 1, test[1]))
    return f"{system.program.quote(node)} still holds {system.counter.name} at or below {highest}"


def _loses_a_move(stretches: list[Stretch]) -> bool:
    """Whether a state can do something at a low level that it cannot do at high ones."""
    *low, high = ({outcome[1:] for choice in each.choices for outcome in choice.outcomes} for each in stretches)
    return any(following is not None for moves in low for _, following in moves - high)


def _side_by_side(
    lifted: Stepper, kept: Stepper, state: State, low: int, high: int
) -> Iterator[tuple[int, Step | None, Step | None]]:
    """Both steps at the first value of each range in which neither changes. Errors are judged elsewhere."""
    while low <= high:
        steps, last = _steps_at(lifted, kept, state, low, high)
        if last == low < high:  # many levels that differ from each other may still all be alike in both
            with lifted.counter.keeping_ratios(), kept.counter.keeping_ratios():
                in_general, last_alike = _steps_at(lifted, kept, state, low, high)
            if len(in_general) == 2 and in_general[0] == in_general[1]:
                last = last_alike
        if len(steps) == 2:
            yield low, steps[0], steps[1]
        low = last + 1


def _steps_at(lifted: Stepper, kept: Stepper, state: State, low: int, high: int) -> tuple[list[Step | None], int]:
    """Those that are no error, and the last value at which both still hold."""
    steps, last = [], high
    for stepper in (lifted, kept):
        try:
            steps.append(stepper.step(state, low))
        except BeyondLimit:
            raise
        except InputError:
            pass
        if stepper.counter.pinned:
            last = low
        elif stepper.counter.last is not None:
            last = min(last, stepper.counter.last)
    return steps, last


def _numbers(firing: Firing) -> dict[Landing, fmpq]:
    """Of a step that was taken without ratios."""
    return cast(dict[Landing, fmpq], firing.distribution)


def _act_alike(lifted: Step | None, kept: Step | None, room: int) -> bool:
    """A firing that would pass the ceiling may be missing from the file, or be clamped there."""
    if lifted is None or kept is None:
        return lifted is kept

    def fitting(firing: Firing) -> dict[Landing, fmpq]:
        odds = _numbers(firing).items()
        return {landing: p for landing, p in odds if isinstance(landing, Reset) or cast(int, landing[0]) <= room}

    for numbers, ours in lifted.firings.items():
        fits, theirs = fitting(ours), kept.firings.get(numbers)
        if theirs is None:
            if len(fits) == len(ours.distribution):
                return False
        elif (
            ours.reward != theirs.reward
            or sum(ours.distribution.values(), ZERO) != sum(theirs.distribution.values(), ZERO)
            or any(_numbers(theirs).get(landing, ZERO) < p for landing, p in fits.items())
        ):
            return False
    return kept.firings.keys() <= lifted.firings.keys() and (lifted.reward == kept.reward or not kept.firings)
