"""The best of each end that any fold has given, and how far the two are from answering the question."""

from fractions import Fraction

from flint import fmpq

from ...base.rationals import ONE, ZERO, to_fraction
from ...model.question import Question
from ..effort import Progress
from ..fold.gaps import USABLE_SHARE
from .bracket import MeanBracket, Side


class BestEnds:
    def __init__(self, question: Question, progress: Progress | None, may_earn: bool) -> None:
        self.question, self.progress = question, progress
        self.lower: Side | None = None
        self.upper: Side | None = None
        # The best lower end. Without a negative cost, 0 is one end from the start.
        self.low = None if question.maximize or may_earn else ZERO
        self._zero_is_an_upper_end = question.maximize and not may_earn
        self.source = MeanBracket(None, None, None)  # of the upper end
        self.has_improved = False  # whether the upper end is clearly lower than it once was
        self.history: list[tuple[int, Fraction]] = []

    @property
    def width(self) -> fmpq | None:
        return None if self.low is None or self.upper is None else self.upper.rate - self.low

    @property
    def precision(self) -> fmpq:
        """Rates that differ by less are as good as equal."""
        size = max((abs(side.rate) for side in (self.lower, self.upper) if side), default=ZERO)
        return self.question.epsilon * (size if self.question.relative and size else ONE) / 4

    def excess(self, upper: Side | None = None) -> fmpq | None:
        """The gap divided by the gap allowed, with the best upper end or the one given."""
        if self.low is None or (upper := upper or self.upper) is None:
            return None
        width = (min(upper.rate, ZERO) if self._zero_is_an_upper_end else upper.rate) - self.low
        size = max(self.low, -upper.rate) - width / 1000 if self.question.relative else ONE
        if size <= 0:  # no relative gap is small enough around 0
            return fmpq(2) if width else ZERO
        return width / (USABLE_SHARE * self.question.epsilon * size)

    def suffice(self, upper: Side | None = None) -> bool:
        return (missed_by := self.excess(upper)) is not None and bool(missed_by <= 1)

    def record(self, found: MeanBracket) -> MeanBracket:
        lower, upper, _ = found
        is_exact = self.width == 0
        if lower and (self.lower is None or lower.rate >= self.lower.rate):
            self.lower, self.low = lower, lower.rate if self.low is None else max(self.low, lower.rate)
        if upper is None:
            return found
        self.has_improved |= bool(self.upper and self.upper.rate - upper.rate > self.precision)
        # A higher fold has the better strategy, even if rounding makes its end a little worse.
        if self.upper is None or upper.rate <= self.upper.rate or (self.suffice(upper) and not is_exact):
            self.upper, self.source = upper, found
        if (width := self.width) is not None:
            height, gap = upper.fold.height, to_fraction(width)
            self.history = [earlier for earlier in self.history if earlier[0] < height] + [(height, gap)]
            if self.progress:
                self.progress(height, gap)
        return found
