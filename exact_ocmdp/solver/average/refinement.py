"""Solve ever higher folds until the two ends of the average are close enough.

The best of each end is kept, so work that a limit cuts short still has an answer. Between folds, the asymptotic part
follows the upper end, as the policy does in policy iteration.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import fmpq

from ...base.clock import begin
from ...base.errors import LimitReached
from ...base.rationals import ONE, ZERO, to_fraction
from ...lp.means import Mean, least_mean
from ...lp.rows import LostPrecision, NoSolution, Row
from ...lp.sparse_lu import TooDense
from ...model.question import Question
from ..fold.arithmetic import CLOSING_BITS, Arithmetic, check_room_to_grow, closing_budget
from ..fold.budget import Reserve, is_cheap
from ..fold.gaps import USABLE_SHARE, excess, gap, is_settled, unsettled
from ..fold.heights import Heights, History
from ..fold.refinement import Effort
from ..fold.ties import with_ties_settled
from .bracket import Bracketing, MeanBracket, MeanSolver, Side
from .refusals import apart
from .region import Region
from .system import MeanFold
from .tails import Tails

_LONGEST_QUEUE = 128  # how far the counter may climb, where the optimum needs it to climb ever higher


class MeanRefinement:
    def __init__(self, region: Region, question: Question, effort: Effort) -> None:
        self.region, self.question, self.effort, self.model = region, question, effort, region.model
        begin("solving the linear programs")
        self.tails = Tails(region, question.sign)
        self.tail = self.tails.at(ZERO)
        self.arithmetic, self.reserve = Arithmetic(self.model, question, effort.method), Reserve()
        self.lower: Side | None = None
        self.upper: Side | None = None
        self.latest = MeanBracket(None, None, None)  # the last that gave the upper end
        self.history: list[tuple[int, Fraction]] = []
        self.first_upper: fmpq | None = None

    @property
    def low(self) -> fmpq | None:
        """The greatest lower end that is known. No cost is negative."""
        known = ([self.lower.rate] if self.lower else []) + ([] if self.question.maximize else [ZERO])
        return max(known, default=None)

    def is_blocked(self) -> bool:
        """Whether the lower end is the highest rate that has an asymptotic part."""
        limit, low = self.tails.limit, self.low
        return limit is not None and low is not None and limit - low <= self._precision()

    def answer(self) -> bool:
        """False if the lower end is blocked, and the upper one comes no closer."""
        height, tried, seen = 1, History(), [self.tail.problem.asymptote.sigma]
        while True:
            heights = self._heights()
            low_before, high_before = (side.rate if side else None for side in (self.lower, self.upper))
            if (height := max(height, heights.first)) > heights.greatest:
                break
            found, missed_by = self._solve(height), self._excess(self.low, self.upper)
            if missed_by is not None and missed_by <= 1:
                return True
            self._move_the_tail(has_failed=found.lower is None)
            if (sigma := self.tail.problem.asymptote.sigma) not in seen:
                seen.append(sigma)
                continue
            if self.upper and self.low is not None:
                tried.append((height, self.upper.rate - self.low))
            following = heights.after(height, missed_by, tried)
            longest = heights.first + _LONGEST_QUEUE
            if height >= longest and (self.is_blocked() or self._is_stuck_above_the_limit(high_before)):
                return False
            if self.is_blocked():
                following = following and min(following, longest)
            elif len(tried) > 1:
                self._refuse_parts(found, low_before)
            if following is None:
                break
            height = following
        raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")

    def settle(self) -> None:
        """While it is cheap, make the strategy good at levels too rare to bear on the average."""
        found, widest, question = self.latest, History(), self._everywhere()
        while found.lower and found.upper:
            height, costs = found.lower.fold.height, found.relative_costs()
            if (missed_by := excess(costs, question)) <= 1:
                return
            self._move_the_tail(has_failed=False)
            widest.append((height, gap(costs, question)))
            heights = self._heights()
            following = max(heights.first, heights.after(height, missed_by, widest) or heights.greatest + 1)
            if following > heights.greatest or not is_cheap(self.model, levels := following + heights.period):
                return
            if not self.arithmetic.costs_nothing(levels) and is_settled(costs, question):
                return
            found = self._solve(following, is_optional=True)

    def played(self) -> tuple[Side, dict[int, int]]:
        """The upper end, and by state the level from which its strategy is in doubt."""
        assert self.upper
        if not (self.model.has_choices and self.latest.lower):
            return self.upper, {}
        costs = self.latest.relative_costs()
        if self.latest.lower.rate == self.upper.rate:
            costs = with_ties_settled(costs)
        in_doubt = (costs.fold.places[number] for number in unsettled(costs, self._everywhere()))
        return self.upper._replace(choice=costs.choice), dict(sorted(in_doubt, reverse=True))

    def _move_the_tail(self, has_failed: bool) -> None:
        """To the upper end. If it is there already and allows no lower end, then to the lower end that is known."""
        if self.upper is None:
            return
        before, low, precision = self.tail, self.low, self._precision()
        if low is None:  # a guess, which is bolder each time
            low = self.upper.fold.height * (self.upper.rate - 1)
        self.tail = self.tails.towards(before, low, self.upper.rate - precision, precision)
        if has_failed and self.tail.problem.asymptote.sigma == before.problem.asymptote.sigma:
            self.tail = self.tails.towards(self.tail, low, low + precision, precision)

    def _heights(self) -> Heights:
        return Heights(self.tail.problem, replace(self.question, level=1, everywhere=True), self.effort.max_size)

    def _precision(self) -> fmpq:
        """Rates that differ by less are as good as equal."""
        size = max(abs(side.rate) for side in (self.lower, self.upper) if side)
        return self.question.epsilon * (size or ONE if self.question.relative else ONE) / 4

    def _everywhere(self) -> Question:
        return replace(self.question, epsilon=4 * self._precision(), relative=False, everywhere=True)

    def _excess(self, low: fmpq | None, upper: Side | None) -> fmpq | None:
        """The gap divided by the gap allowed. No relative gap is small enough around 0."""
        if low is None or upper is None:
            return None
        width = (min(upper.rate, ZERO) if self.question.maximize else upper.rate) - low
        least = max(low, -upper.rate) - width / 1000 if self.question.relative else ONE
        return width / (USABLE_SHARE * self.question.epsilon * least) if least > 0 else fmpq(2) if width else ZERO

    def _suffices(self, low: fmpq | None, upper: Side | None) -> bool:
        return (missed_by := self._excess(low, upper)) is not None and missed_by <= 1

    def _is_stuck_above_the_limit(self, high_before: fmpq | None) -> bool:
        if self.tails.limit is None or self.upper is None or high_before is None:
            return False
        return bool(self.upper.rate > max(self.tails.limit, high_before - self._precision()) + self._precision() / 2)

    def _refuse_parts(self, found: MeanBracket, low_before: fmpq | None) -> None:
        """A cheap cycle outside the rest is real if a higher fold makes it no dearer."""
        lower, _, parts = found
        if parts and lower and low_before is not None and abs(lower.rate - low_before) <= self._precision():
            raise apart(self.model, *(lower.fold.places[number] for number in parts))

    def _solve(self, height: int, is_optional: bool = False) -> MeanBracket:
        """In the cheapest arithmetic that does the job. A gap that seems to be all rounding is worth exact work."""
        begin(f"solving the table of height {height:,}")
        arithmetic, heights = self.arithmetic, self._heights()
        fold = self.reserve.built(lambda: MeanFold(self.tail, self.region, height, heights.period))
        width = None if self.upper is None or self.low is None else self.upper.rate - self.low

        def is_good(lower: Side, upper: Side) -> bool:
            return width is None or 2 * (upper.rate - lower.rate) <= width or self._suffices(lower.rate, upper)

        def solved(solver: MeanSolver) -> MeanBracket:
            with self.reserve.sparing():
                work = Bracketing(fold, solver, arithmetic.solver_for(fold))
                return work.bracket(self.upper, (heights.first + height) // 2, is_good)

        if not arithmetic.rounds(fold):
            return self._record(solved(partial(least_mean, bits=None)))
        budgeted = partial(least_mean, bits=None, max_work=closing_budget(len(fold.places)))
        if is_optional:  # an exact answer is not given up
            return self._record(solved(budgeted if width == 0 else partial(_rounded, arithmetic.bits)))
        for bits in (arithmetic.bits, arithmetic.bits + CLOSING_BITS):
            found = self._record(solved(partial(_rounded, bits)))
            if not found.is_mere_noise(self.low):
                return found
        if not self._suffices(self.low, self.upper):
            return self._record(solved(partial(least_mean, bits=None)))
        with suppress(TooDense, LimitReached):
            exact = solved(budgeted)
            if exact.is_mere_noise(self.low):
                return self._record(exact)
        return found

    def _record(self, found: MeanBracket) -> MeanBracket:
        lower, upper, _ = found
        was_exact = self.upper is not None and self.upper.rate == self.low
        if lower and (self.lower is None or lower.rate >= self.lower.rate):
            self.lower = lower
        # A higher fold has the better strategy, even if rounding makes its end a little worse.
        if upper and (
            not self.upper or upper.rate <= self.upper.rate or (not was_exact and self._suffices(self.low, upper))
        ):
            self.upper, self.latest = upper, found
            self.first_upper = upper.rate if self.first_upper is None else self.first_upper
        if upper and self.upper and self.low is not None:
            entry = upper.fold.height, to_fraction(self.upper.rate - self.low)
            self.history = [earlier for earlier in self.history if earlier[0] < entry[0]] + [entry]
            if self.effort.progress:
                self.effort.progress(*entry)
            if not upper.noise and not self._suffices(self.low, self.upper):
                check_room_to_grow(upper.values)
        return found


def _rounded(bits: int, size: int, rows: Sequence[Row], times: Sequence[fmpq], preferred: Iterable[int]) -> Mean:
    """Only exact arithmetic can be sure that there is no solution. But a higher fold is cheaper than much of that."""
    preferred = list(preferred)
    try:
        return least_mean(size, rows, times, preferred, bits)
    except (LostPrecision, OverflowError):
        return least_mean(size, rows, times, preferred, None)
    except NoSolution:
        with suppress(TooDense):
            return least_mean(size, rows, times, preferred, None, closing_budget(size))
        raise
