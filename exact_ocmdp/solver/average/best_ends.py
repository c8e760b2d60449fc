"""The best of each end of an average that any table has given."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ...base.rationals import ONE, ZERO
from ...model.question import Question
from ..scheme import Gap
from ..unfolding import Place
from .bounds import FoldAverage, RateSolution


class BestEnds(NamedTuple):
    low: fmpq | None  # the best lower end. It is that of `lower`, or else 0
    is_at_most_zero: bool  # whether 0 is an upper end
    lower: RateSolution | None = None
    of_upper_end: FoldAverage = FoldAverage()  # all that the table with the best upper end gave
    of_last_table: FoldAverage = FoldAverage()
    has_improved: bool = False  # whether the upper end is clearly lower than it once was

    @property
    def upper(self) -> RateSolution | None:
        return self.of_upper_end.upper

    @property
    def width(self) -> fmpq | None:
        return None if self.low is None or self.upper is None else self.upper.rate - self.low

    def precision(self, question: Question) -> fmpq:
        """Rates that differ by less are as good as equal."""
        size = max((abs(end.rate) for end in (self.lower, self.upper) if end), default=ZERO)
        return question.epsilon * (size if question.relative and size else ONE) / 4

    def gap(self, question: Question) -> Gap | None:
        """An average is the same everywhere, so for everywhere it is the gap in the relative costs of the starts."""
        last = self.of_last_table
        if self.low is None or self.upper is None or (question.everywhere and not (last.lower and last.upper)):
            return None
        if question.everywhere:
            size = 4 * self.precision(question) / question.epsilon
            return Gap(size, size + last.relative_costs.widest)
        noise = sum((end.noise for end in (last.lower, last.upper) if end), ZERO) if last.upper else ZERO
        return Gap(self.low, min(self.upper.rate, ZERO) if self.is_at_most_zero else self.upper.rate, noise)

    def unsettled(self, table: FoldAverage, question: Question) -> Iterator[Place]:
        if table.lower and table.upper:
            costs, absolute = (
                table.relative_costs,
                replace(question, epsilon=4 * self.precision(question), relative=False),
            )
            yield from map(costs.fold.places.__getitem__, costs.unsettled(absolute))

    def joined(self, found: FoldAverage, question: Question) -> "BestEnds":
        ends, lower, upper = self._replace(of_last_table=found), found.lower, found.upper
        if lower and (self.lower is None or lower.rate >= self.lower.rate):
            ends = ends._replace(lower=lower, low=lower.rate if self.low is None else max(self.low, lower.rate))
        if upper is None:
            return ends
        if self.upper and self.upper.rate - upper.rate > ends.precision(question):
            ends = ends._replace(has_improved=True)
        # A higher table has the better strategy, even if rounding makes its end a little worse.
        adopted, at_start = ends._replace(of_upper_end=found), replace(question, everywhere=False)
        suffices = self.width != 0 and (gap := adopted.gap(at_start)) and gap.excess(at_start) <= 1
        return adopted if self.upper is None or upper.rate <= self.upper.rate or suffices else ends
