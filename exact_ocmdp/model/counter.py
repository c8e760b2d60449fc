"""The counter as its author counts, and the levels by which the solver counts.

A level is 1 or more. So a counter with a lowest value is shifted. One without is folded in the middle: each state gets
a mirror image, whose level rises as the counter falls.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_poly

from ..base.errors import InputError
from ..base.given import exact_integer
from ..base.limits import MAX_LEVEL
from ..base.polynomials import COUNTER, Amount, substituted
from ..base.rationals import short_text, with_unlimited_repr
from ..base.tokens import quoted

Range = tuple[int | None, int | None]  # of the counter. None leaves an end open
LevelRange = tuple[int, int | None]


@with_unlimited_repr
@dataclass(frozen=True, repr=False)
class Counter:
    """The counter's name in expressions, and its lowest and highest value. None leaves that side unbounded.

    In a model that has one, a run goes on at 0, and ends only at a stop.
    """

    name: str = "n"
    low: int | None = None
    high: int | None = None
    place: str | None = field(default=None, compare=False, repr=False)  # for messages

    def __str__(self) -> str:
        is_whole = self.low is None and self.high is None
        return self.name if is_whole else f"{self.name} in {range_text(self.low, self.high, dots=True)}"

    def holds(self, value: int) -> bool:
        return self.nearest(value) == value

    def nearest(self, value: int) -> int:
        """Of the values in the range."""
        value = value if self.low is None else max(value, self.low)
        return value if self.high is None else min(value, self.high)


def checked_counter(counter: object) -> Counter:
    if not isinstance(counter, Counter):
        raise InputError(f"the counter is a Counter, not {type(counter).__name__}")
    place = counter.place or "the counter"
    if not isinstance(counter.name, str) or quoted(counter.name) != counter.name:
        raise InputError(f"{place}: the counter's name must be one plain word")
    low, high = _ends((counter.low, counter.high), place)
    if common((low, high), (None, None)) is None:
        raise InputError(f"{place}: the range holds no value")
    if low is not None and high is not None and high - low >= MAX_LEVEL - 1:
        raise InputError(f"{place}: a range with two ends must hold fewer values than the limit of {MAX_LEVEL:,}")
    return Counter(counter.name, low, high, place)


class Unsaid(tuple[int, None]):
    """A `when` that was left out. With a `Counter` it is the whole range."""


class Side(NamedTuple):
    """The counter is offset + sign · level."""

    offset: int = 0
    sign: int = 1
    first_state: int = 0  # is added to the number of one of the author's states

    def counter(self, level: int) -> int:
        return self.offset + self.sign * level

    def level(self, counter: int) -> int:
        return self.sign * (counter - self.offset)

    @property
    def variable(self) -> fmpq_poly:
        return COUNTER if (self.offset, self.sign) == (0, 1) else self.offset + self.sign * COUNTER

    def in_the_counter(self, amount: Amount) -> Amount:
        """From an amount in the level."""
        return amount if self.variable is COUNTER else substituted(amount, self.sign * (COUNTER - self.offset))

    def levels(self, counters: Range, lowest: int = 1) -> LevelRange | None:
        """The part of a range that lies on this side."""
        near, far = (None if end is None else self.level(end) for end in counters[:: self.sign])
        low = lowest if near is None else max(lowest, near)
        return None if far is not None and far < low else (low, far)

    def counters(self, low: int, high: int | None) -> Range:
        near, far = self.counter(low), None if high is None else self.counter(high)
        return (near, far) if self.sign > 0 else (far, near)


def _nowhere(state: int, level: int) -> str | None:
    return None


class Levels(NamedTuple):
    """How a model's levels are shown to users. In the solver and the checker, a run always ends at level 0."""

    offset: int = 0  # the counter is the level plus this, except in a mirror image
    top: int | None = None  # the last level, if the model has a capacity or a kept ceiling
    # From a state and a level to the reason why the model has no value there, or None if it has one.
    undefined: Callable[[int, int], str | None] = _nowhere
    counter: Counter | None = None  # if the author has declared it
    mirrored: int = 0  # by so much the number of a mirror image exceeds that of its state
    images: frozenset[int] = frozenset()

    @staticmethod
    def of(counter: Counter | None, states: int) -> "Levels":
        if counter is None:
            return Levels()
        if counter.low is not None:
            return Levels(counter.low - 1, counter=counter)
        fold = 0 if counter.high is None else counter.high
        return Levels(fold - 1, counter=counter, mirrored=states, images=frozenset(range(states, 2 * states)))

    def bare(self) -> "Levels":
        """With no top, and a value everywhere."""
        return self._replace(top=None, undefined=_nowhere)

    @property
    def name(self) -> str:
        """Of the counter, in expressions."""
        return self.counter.name if self.counter else "n"

    @property
    def label(self) -> str:
        """Of the counter, on an axis or above a column."""
        return self.counter.name if self.counter else "counter"

    @property
    def sides(self) -> list[Side]:
        upper = Side(self.offset)
        return [upper, Side(self.offset + 1, -1, self.mirrored)] if self.mirrored else [upper]

    def side_of(self, state: int) -> Side:
        return self.sides[state in self.images]

    def original(self, state: int) -> int:
        return state - self.mirrored if state in self.images else state

    def both(self, state: int) -> list[int]:
        """The state, and its mirror image if it has one."""
        return [state, state + self.mirrored] if state + self.mirrored in self.images else [state]

    def spot(self, state: int, counter: int) -> tuple[int, int]:
        """The state or its image, and the level."""
        side = self.sides[bool(self.mirrored) and counter <= self.offset]
        return state + side.first_state, side.level(counter)

    def value(self, state: int, level: int) -> int:
        """Of the counter."""
        return self.side_of(state).counter(level)


def common(one: Range, other: Range) -> Range | None:
    low = max((end for end, _ in (one, other) if end is not None), default=None)
    high = min((end for _, end in (one, other) if end is not None), default=None)
    return None if low is not None and high is not None and high < low else (low, high)


def range_text(low: int | None, high: int | None, dots: bool = False) -> str:
    """
    >>> range_text(None, 5), range_text(-2, -2), range_text(0, None)
    ('..5', '-2', '0..')
    """
    first, last = ("" if end is None else short_text(Fraction(end), 40) for end in (low, high))
    return first if first and low == high and not dots else f"{first}..{last}"


def _ends(ends: object, place: str) -> Range:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"{place}: `when` is (lowest level, highest level or None)")
    low, high = (None if end is None else exact_integer(end, f"{place}: a level") for end in ends)
    return low, high


def range_of(when: object, place: str, levels: Levels) -> Range:
    """The values of the counter for which a line holds."""
    (low, high), counter = _ends(when, place), levels.counter
    if counter and isinstance(when, Unsaid):
        return counter.low, counter.high
    ends = [end for end in (low, high) if end is not None]
    if not counter and (least := min(ends, default=0)) < 0:
        raise InputError(
            f"{place}: the level {short_text(Fraction(least))} is negative, and the counter has no values below 0. "
            f"For such values, begin the file with `counter n`, or with `counter n in {range_text(least, None)}`. "
            "A run then ends only at a `stop`"
        )
    if common((low, high), (None, None)) is None:
        raise InputError(f"{place}: the `when` range holds no level")
    if (inside := common((low, high), (counter.low, counter.high) if counter else (0, None))) is None:
        raise InputError(f"{place}: `when {range_text(low, high)}` lies outside the range of the counter {counter}")
    if any(levels.spot(0, end)[1] >= MAX_LEVEL for end in inside if end is not None):
        middle = f", counted from {levels.offset + 1}" if counter else ""
        raise InputError(f"{place}: a `when` level must be below the limit of {MAX_LEVEL:,}{middle}")
    return inside
