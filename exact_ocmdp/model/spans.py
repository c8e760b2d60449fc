"""What holds over ranges of the counter, as its author counts."""

import math
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any, NamedTuple

from ..base.rationals import with_unlimited_repr
from .actions import Role
from .counter import range_text
from .model import Model


@with_unlimited_repr
class Span(NamedTuple):
    """A fact at every `step`-th value from `low` to `high`. None leaves an end open."""

    low: int | None
    high: int | None
    step: int
    fact: Any

    @property
    def text(self) -> str:
        return range_text(self.low, self.high) + (f" in steps of {self.step}" if self.step > 1 else "")


Detail = Callable[[int, int, Any], Any]  # from a state, a level and a fact to the fact that is wanted, or to None


def in_counters(
    model: Model,
    state: int,
    in_levels: Callable[[int], Iterable[Span]],
    detail: Detail,
    shape: tuple[int, int] = (1, 1),
    ended: bool = False,
) -> list[Span]:
    """For a state and its mirror image, wherever the model has a value. `detail` repeats with the given shape.

    With `ended` it also covers the configurations at which a run has reached its target, and so chooses nothing.
    """
    height, levels, found = max(shape[0], model.tail_level + model.drop), model.levels, list[Span]()
    for each in levels.both(state):

        def wanted(level: int, fact: Any, each: int = each) -> Any:
            rule = model.rules[model.enabled(each, level)[0]]
            is_shown = rule.is_played or (ended and rule.role is Role.DECIDED)
            return None if levels.undefined(each, level) or not is_shown else detail(each, level, fact)

        for span in in_levels(each):
            for first, last, step, fact in _pieces(span, wanted, height, shape[1]):
                if fact is not None:
                    found.append(Span(*levels.side_of(each).counters(first, last), 1 if first == last else step, fact))
    return _joined(sorted(found, key=lambda span: -math.inf if span.low is None else span.low))


def _pieces(
    span: Span, wanted: Callable[[int, Any], Any], height: int, period: int
) -> list[tuple[int, int | None, int, Any]]:
    first, last, step, fact = span
    assert first is not None
    low = range(first, height if last is None else min(height, last + 1), step)
    runs = [(own, list(run)) for own, run in groupby(low, lambda level: wanted(level, fact))]
    pieces: list[tuple[int, int | None, int, Any]] = [(run[0], run[-1], step, own) for own, run in runs]
    above, stride = first + len(low) * step, math.lcm(step, period)
    tails = {
        level: wanted(level, fact) for level in range(above, above + stride, step) if last is None or level <= last
    }
    if len(set(tails.values())) == 1:
        begins = pieces.pop()[0] if pieces and pieces[-1][3] == tails[above] else above
        return [*pieces, (begins, last, step, tails[above])]
    for level, own in tails.items():
        pieces.append((level, None if last is None else last - (last - level) % stride, stride, own))
    return pieces


def _joined(spans: list[Span]) -> list[Span]:
    joined = spans[:1]
    for span in spans[1:]:
        before = joined[-1]
        is_next = before.high is not None and span.low == before.high + 1
        if is_next and before.step == span.step == 1 and before.fact == span.fact:
            joined[-1] = before._replace(high=span.high)
        else:
            joined.append(span)
    return joined
