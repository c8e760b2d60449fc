"""How far up the counter a picture of a result reaches by default."""

from ..certificate.result import Result
from ..model.strategy import Strategy

_FEWEST_LEVELS, _MOST_LEVELS = 12, 1000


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
