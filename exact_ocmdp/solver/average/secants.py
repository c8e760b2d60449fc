"""Where the root of a concave, falling function lies, from some of its values.

The chord between the nearest points on either side meets 0 at or below the root. The line through
two points on the same side meets it at or above, and on the root itself if they lie on its linear piece.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq


class Reading(NamedTuple):
    """Bounds on the function at one rate."""

    rate: fmpq
    low: fmpq
    high: fmpq
    strategy: list[int]  # readings with the same one lie on the same linear piece

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2


class Line(NamedTuple):
    root: fmpq
    steepness: fmpq
    is_exact: bool
    is_one_piece: bool


def _through(left: Reading, right: Reading) -> Line | None:
    """None if the two are too close together for their difference to tell anything."""
    fall, noise = left.middle - right.middle, left.high - left.low + right.high - right.low
    if fall <= 4 * noise or left.rate == right.rate:
        return None
    steepness, nearer = fall / (right.rate - left.rate), min(left, right, key=lambda reading: abs(reading.middle))
    is_one_piece = all(ours == theirs for ours, theirs in zip(left.strategy, right.strategy))
    return Line(nearer.rate + nearer.middle / steepness, steepness, not noise, is_one_piece)


def chord_and_secant(readings: Sequence[Reading]) -> tuple[Line | None, Line | None]:
    """The chord, and the line from one side with the lower root, as far as there are points for them."""
    by_rate = sorted(readings, key=lambda reading: reading.rate)
    left, right = [r for r in by_rate if r.middle >= 0], [r for r in by_rate if r.middle < 0]
    chord = _through(left[-1], right[0]) if left and right else None
    from_left = (_through(other, left[-1]) for other in reversed(left[:-1]))
    from_right = (_through(right[0], other) for other in right[1:])
    secants = filter(None, (next(filter(None, side), None) for side in (from_left, from_right)))
    return chord, min(secants, default=None)
