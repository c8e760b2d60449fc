"""How far up the counter a picture of a result reaches by default."""

from ..certificate.result import Result

_FEWEST_LEVELS, _MOST_LEVELS = 12, 1000


def last_level_drawn(result: Result) -> int:
    """Somewhat beyond the last change of the strategy."""
    strategy = result.strategy
    last = min(_MOST_LEVELS, max(_FEWEST_LEVELS, 3 * strategy.height // 2 + 2 * strategy.period))
    return min(last, result.model.levels.top or last)
