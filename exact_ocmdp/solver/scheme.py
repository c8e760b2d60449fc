"""What the driver asks of a scheme, and what it hands on to be certified.

A scheme knows one theory of the high levels. It turns a table of a given shape into a finite system, and solves that
for two valid bounds. How close they are is for the driver to judge.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from flint import fmpq

from ..base import tuning
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ONE, ZERO, Interval, log2
from ..lp.numbers import Numbers
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable

METHODS = ("auto", "exact", "rounded")
Progress = Callable[[int, Fraction], None]

_USABLE_SHARE = fmpq(499, 500)  # of ε; the rest is room to round the reported ends outward


class Effort(NamedTuple):
    """How the work is done. It has no bearing on what the answer means."""

    method: str = "auto"
    max_size: int = DEFAULT_MAX_SIZE
    progress: Progress | None = None  # told each height and its gap
    settle: bool = True  # whether the strategy will be shown, and so should be good everywhere
    closes: bool = True  # whether a gap that seems closed is worth making exact
    far_enough: float = math.inf  # past this height any two bounds will do, however wide their gap
    decides_up_to: int = 0  # unless 0, actions are to be ruled out: with varying rates, up to this level
    covers: Callable[[int, int], bool] | None = None  # further starts, from which an average should be bounded too


class Shape(NamedTuple):
    """Of a table. From the height on, it repeats with the period."""

    height: int
    period: int = 1

    @property
    def levels(self) -> int:
        return self.height + self.period - 1


class Gap(NamedTuple):
    """The two bounds at one configuration."""

    lower: fmpq = ZERO
    upper: fmpq = ZERO
    noise: fmpq = ZERO  # an estimate of how much of the width is due to rounding

    @property
    def width(self) -> fmpq:
        return self.upper - self.lower

    @property
    def is_noise(self) -> bool:
        return bool(0 < self.width <= tuning.NOISE_MULTIPLE * self.noise)

    def allowed(self, question: Question) -> fmpq:
        size = max(self.lower, -self.upper) - self.width / 1000 if question.relative else ONE
        return _USABLE_SHARE * question.epsilon * size

    def excess(self, question: Question) -> fmpq:
        """The width divided by the width allowed. At 1 or less, the question is answered."""
        if (allowed := self.allowed(question)) > 0:
            return self.width / allowed
        # Around 0, only exact numbers meet a relative ε. They are slow, so such a gap counts as just missed.
        return fmpq(2) if self.width else ZERO


class Attempt(Protocol):
    """The bounds and the strategy that one table gave."""

    def gap(self, question: Question) -> Gap | None:
        """At the start or, for a question about everywhere, where it is worst. None if an end is missing."""


class Outlook(NamedTuple):
    """What the driver makes of the tables so far."""

    last: Shape
    height: int  # at which the goal should be met, judging by how the gap has shrunk
    is_slow: bool  # whether the last table gained little
    has_stalled: bool  # whether the gap shrinks too slowly for the goal ever to be met


class Remarks(NamedTuple):
    """What the solver noticed on its way. The checker has not seen it, so it only ever qualifies an answer."""

    unsettled_from: dict[int, int]  # by state, the first level at which the action was left in doubt
    note: str | None = None


class Found(NamedTuple):
    model: Model
    question: Question
    interval: Interval  # at the start
    strategy: StrategyTable
    proof: Any  # for the module of `certificate.kinds` that writes this kind
    remarks: Remarks = Remarks({})
    history: Sequence[tuple[int, Fraction]] = ()  # each height tried, with its gap
    shortfall: str | None = None  # what stopped the work, if the question is not answered
    narrowed_to: fmpq | None = None  # the ε that it took to decide a threshold


_System = TypeVar("_System")
_Attempt = TypeVar("_Attempt", bound=Attempt)


class Scheme(ABC, Generic[_System, _Attempt]):
    pace: tuning.Pace
    row_bits = 0  # the length of the numbers that it puts into the rows at the top of a table

    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        self.model, self.question, self.effort = model, question, effort

    @abstractmethod
    def first(self) -> Shape: ...

    @abstractmethod
    def system(self, shape: Shape) -> _System:
        """The inequalities for this shape."""

    @abstractmethod
    def attempt(self, system: _System, numbers: Numbers, earlier: _Attempt | None, goal: Question) -> _Attempt:
        """Raises `NoSolution` if the table is too low to hold bounds."""

    @abstractmethod
    def advise(self, latest: _Attempt | None, outlook: Outlook, goal: Question) -> Shape:
        """The next shape. `latest` is None if the last held no bounds. Raises `LimitReached` if no shape will help."""

    @abstractmethod
    def found(self, best: _Attempt, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        """The attempt, with all else that its proof needs."""

    def floor(self, height: int, goal: Question) -> int:
        """The gap shrinks with the height above this level."""
        return 0

    def highest(self, period: int) -> int:
        """The greatest height within the size limit."""
        return self.effort.max_size // len(self.model.states) - period - self.model.rise + 1

    def grid_bits(self, shape: Shape, question: Question) -> int:
        """How fine a grid must be for rounding not to show."""
        cheapest = min([ONE] + [abs(cost) for rule in self.model.rules if (cost := rule.cost(rule.low))])
        bits = -log2(min(question.epsilon, fmpq(1, 1000)) * cheapest)
        # An eighth more, since a height aims a little too far, and that should not pass for noise.
        return tuning.GUARD_BITS + bits + bits // 8

    def is_settled(self, attempt: _Attempt, goal: Question) -> bool:
        """Whether no action is in doubt, although the bounds are not close everywhere."""
        return False

    def usable_period(self, period: int) -> int:
        """A huge period would fill the table on its own. Period 1 converges too, if the table holds the start."""
        return period if tuning.PERIODS_IN_THE_LIMIT * period * len(self.model.states) <= self.effort.max_size else 1
