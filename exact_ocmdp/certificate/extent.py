"""How far up the counter a picture of a result reaches by default, and some points of it."""

from typing import NamedTuple

from ..base.rationals import Value
from ..model.abilities import why_not
from ..model.strategy import Strategy
from .result import Result

_FEWEST_LEVELS, _MOST_LEVELS = 12, 1000
_SAMPLED_STATES, _SAMPLES, _LARGEST_DRAWN = 3, 50, 10**300


def counters_drawn(result: Result, up_to: int | None = None) -> range:
    """By default, to somewhat beyond the last change of the strategy. Below a fold they reach as far as above it."""
    strategy, levels = result.strategy, result.model.levels
    reach = min(_MOST_LEVELS, max(_FEWEST_LEVELS, 3 * _last_change(strategy) // 2 + 2 * strategy.period))
    reach = reach if up_to is None else result.model.level(up_to)
    last = levels.offset + max(1, min(reach, levels.top or reach))
    first = levels.offset + 1 - (reach if levels.mirrored else 0)
    return range(first, 1 + (levels.counter.nearest(last) if levels.counter else last))


def _last_change(strategy: Strategy) -> int:
    """A declared counter tends to need many rules for one action, and so a table that is far higher than this."""
    if not strategy.model.levels.counter:
        return strategy.height
    names = ([strategy.rules[index].name for index in row] for row in strategy.rows)
    played = (row for state, row in enumerate(names) if not strategy.model.is_helper(state))
    return max((level for row in played for level in range(1, len(row)) if row[level] != row[level - 1]), default=1)


class Curves(NamedTuple):
    """Certified bounds against the counter, as coordinates."""

    title: str
    counter: str
    by_state: list[tuple[str, list[tuple[int, float, float]]]]  # each point is a counter and two bounds


def sampled_curves(result: Result) -> Curves | None:
    """For a few states, the start's first. A value without two finite bounds is left out."""
    model = result.model
    if why_not(model, "plot") or not model.has_counter:
        return None
    counters, by_state = counters_drawn(result), []
    for state in sorted(model.own_states, key=lambda state: state != result.start.state)[:_SAMPLED_STATES]:
        sampled = counters[:: 1 + len(counters) // _SAMPLES]
        ends = ((counter, result.curve(*model.levels.spot(model.numbers[state], counter))) for counter in sampled)
        finite = ((counter, own) for counter, own in ends if own and max(-own.lower, own.upper) < _LARGEST_DRAWN)
        if points := [(counter, _coordinate(lower), _coordinate(upper)) for counter, (lower, upper) in finite]:
            by_state.append((state, points))
    return Curves(model.words.curve_title, model.levels.label, by_state) if by_state else None


def _coordinate(number: Value) -> float:
    return float(f"{float(number):.6g}")
