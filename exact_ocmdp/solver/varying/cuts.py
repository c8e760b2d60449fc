"""How far above the start the cut lies. Floating point guesses here, and the gap decides.

The gap is about the chance that a run gets to the cut. Each cut costs two solves, so the first one is placed by an
estimate of that chance, and the later ones by how the gap has shrunk.
"""

import math
from fractions import Fraction

from flint import fmpq, fmpq_poly

from ...base.rationals import log2, to_fmpq
from ...model.actions import Rule
from ...model.model import Model
from ..fold.heights import extrapolated

_LEAST_MARGIN = 8
_LONGEST_ESTIMATE = 20_000  # levels
_SPARE_BITS = 12  # the cost of a long queue, and the two solves, use up some of ε
_PATIENT_MARGIN = 1000
_GROWING_GAIN = 1.5  # a geometric gap gains twice the bits with each doubling, and a power of the cut the same bits
_MOST_DOUBLINGS = 3  # that are still tried at a steady gain


def first_margin(model: Model, base: int, epsilon: fmpq) -> int:
    """In each state, the action that falls fastest is taken to be the one that is played up there."""
    bits, needed = _SPARE_BITS - log2(epsilon), dict[int, int]()
    for rule in map(model.rules.__getitem__, model.tail_rules):
        if (levels := _levels_to_lose(rule, base, bits)) is not None:
            needed[rule.state] = min(levels, needed.get(rule.state, levels))
    return max([_LEAST_MARGIN * max(1, model.rise), *needed.values()])


def _levels_to_lose(rule: Rule, base: int, bits: int) -> int | None:
    """Where a walk by this rule alone has become 2^bits times rarer than at its likeliest level."""
    if rule.variation is None:
        return None
    flows = [(change, weight) for change, weight in zip(rule.changes, rule.variation.weights) if change]
    up = sum((change * weight for change, weight in flows if change > 0), fmpq_poly([]))
    down = sum((-change * weight for change, weight in flows if change < 0), fmpq_poly([]))
    if not up or (down - up).leading_coefficient() <= 0:
        return None
    lost = 0.0
    for level in range(base, base + _LONGEST_ESTIMATE):
        odds = down(level) / up(level)
        lost = max(0.0, lost + (math.log2(int(odds.p)) - math.log2(int(odds.q))) / max(rule.changes))
        if lost >= bits:
            return level - base
    return None


def next_margin(gaps: list[tuple[int, Fraction]], excess: Fraction) -> int | None:
    """From each margin tried with its gap. None if the gap shrinks so slowly that the ends will not meet."""
    margin = gaps[-1][0]
    if margin >= _PATIENT_MARGIN and len(gaps) > 2:
        before, latest = _bits_a_doubling(*gaps[-3:-1]), _bits_a_doubling(*gaps[-2:])
        if latest <= _GROWING_GAIN * max(before, 0) and _MOST_DOUBLINGS * latest < _log2(excess):
            return None
    return extrapolated(margin, to_fmpq(excess), [(tried, to_fmpq(gap)) for tried, gap in gaps])


def _bits_a_doubling(earlier: tuple[int, Fraction], later: tuple[int, Fraction]) -> float:
    return _log2(earlier[1] / later[1]) / math.log2(later[0] / earlier[0])


def _log2(number: Fraction) -> float:
    return math.log2(number.numerator) - math.log2(number.denominator)
