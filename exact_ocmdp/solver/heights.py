"""What the gaps so far say about the next height.

A gap shrinks geometrically with the height, at the rate at which the model forgets its control state. Two heights tell
that rate, so the third is usually the last. Some gaps only shrink like a power of the height, and may stall.
"""

import math

from flint import fmpq

from ..base import tuning
from ..base.rationals import log2
from .scheme import Outlook, Shape

Excesses = dict[int, fmpq]  # by height: the gap divided by the gap allowed. A table without both ends has no entry


def outlook(last: Shape, excesses: Excesses, floor: int, highest: int, pace: tuning.Pace) -> Outlook:
    """All is measured in levels above the floor, since the levels below it do not bear on the gap."""
    margin, missed_by = max(1, last.height - floor), excesses.get(last.height)
    tried = [(height - floor, excess) for height, excess in excesses.items() if height > floor and excess]
    has_rate = missed_by is not None and len(tried) > 1
    step = max(_step(tried) if has_rate else margin, last.height // tuning.LEAST_GROWTH, 1)
    doublings = min(pace.doublings, math.log2(max(highest - floor, margin) / margin))
    return Outlook(
        last,
        last.height + step,
        is_slow=has_rate and tuning.SLOW_GAIN * tried[-1][1] > tried[-2][1],
        has_stalled=margin >= pace.patience and (missed_by is None or _has_stalled(tried, doublings)),
    )


def _step(tried: list[tuple[int, fmpq]]) -> int:
    (low, wide), (high, narrow) = tried[-2:]
    if (bits_gained := log2(wide / narrow)) < tuning.LEAST_GAIN_BITS:
        return high
    if _shrinks_like_a_power(tried):
        doublings = (_bits(narrow) + 1) / _bits_a_doubling(*tried[-2:])
        return math.ceil(high * (2 ** min(doublings, math.log2(tuning.MOST_GROWTH)) - 1))
    levels = fmpq((log2(narrow) + tuning.SPARE_BITS) * (high - low), bits_gained)
    needed = int((levels + levels / tuning.SPARE_LEVELS).floor()) + 1
    growth = tuning.MOST_SURE_GROWTH if bits_gained >= tuning.SURE_RATE_BITS else tuning.MOST_GROWTH
    return min(needed, (growth - 1) * high)


def _has_stalled(tried: list[tuple[int, fmpq]], doublings: float) -> bool:
    """Whether so many more doublings would not gain enough."""
    return _shrinks_like_a_power(tried) and doublings * _bits_a_doubling(*tried[-2:]) < _bits(tried[-1][1])


def _shrinks_like_a_power(tried: list[tuple[int, fmpq]]) -> bool:
    """Whether each doubling of the height gains about the same bits."""
    if len(tried) < 3:
        return False
    before, latest = _bits_a_doubling(*tried[-3:-1]), _bits_a_doubling(*tried[-2:])
    return latest <= tuning.SPEEDING_UP * max(before, 0) + 0.01


def _bits_a_doubling(earlier: tuple[int, fmpq], later: tuple[int, fmpq]) -> float:
    return _bits(earlier[1] / later[1]) / math.log2(later[0] / earlier[0])


def _bits(number: fmpq) -> float:
    return math.log2(int(number.p)) - math.log2(int(number.q))
