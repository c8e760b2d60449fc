"""Solve ever higher folds until the two ends of the average are close enough.

Each end that a fold gives is valid, so work that a limit cuts short still has an answer. Between folds, the asymptotic
part follows the upper end, as the policy does in policy iteration.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from ...base.clock import begin
from ...base.errors import LimitReached
from ...lp.means import Mean, least_mean
from ...lp.rows import LostPrecision, NoSolution, Row
from ...lp.work import TooDense
from ...model.question import Question
from ..effort import Effort
from ..fold.arithmetic import CLOSING_BITS, Arithmetic, check_room_to_grow, closing_budget
from ..fold.budget import Reserve, is_cheap
from ..fold.gaps import excess, gap, is_settled, unsettled
from ..fold.heights import Heights, History
from ..fold.ties import with_ties_settled
from .best_ends import BestEnds
from .bracket import Bracketing, MeanBracket, MeanSolver, Side
from .refusals import apart
from .region import Region
from .system import MeanFold
from .tails import Tails

_LONGEST_QUEUE = 128  # how far the counter may climb, where the optimum needs it to climb ever higher
_SMALL_PART = 8  # an end that moves by less than one such part of the gap is not what keeps the gap open
_FURTHEST_LEAP = 32  # as a multiple of the height


class MeanRefinement:
    def __init__(self, region: Region, question: Question, effort: Effort) -> None:
        self.region, self.question, self.effort, self.model = region, question, effort, region.model
        begin("solving the linear programs")
        self.tails = Tails(region, question.sign)
        self.tail = self.tails.first()
        self.arithmetic, self.reserve = Arithmetic(self.model, question, effort), Reserve()
        self.best = BestEnds(question, effort.progress, self.model.may_earn)

    def is_blocked(self) -> bool:
        """Whether the lower end is the highest rate that has an asymptotic part."""
        limit, low = self.tails.limit, self.best.low
        return limit is not None and low is not None and limit - low <= self.best.precision

    def answer(self) -> bool:
        """False if ever longer queues keep the two ends apart."""
        best, tried, seen = self.best, History(), [self.tail.sigma]
        height: int | None = 1
        while height and (height := max(height, (heights := self._heights()).first)) <= heights.greatest:
            lower_before, upper_before = best.lower, best.upper
            found = self._solve(height)
            if best.suffice():
                return True
            if found.upper and not found.upper.noise:
                check_room_to_grow(found.upper.values)
            self._move_the_tail(has_failed=found.lower is None)
            if self.tail.sigma not in seen:
                seen.append(self.tail.sigma)
                continue
            gain = upper_before.rate - best.upper.rate if upper_before and best.upper else None
            if height >= heights.first + _LONGEST_QUEUE and (self.is_blocked() or self._is_stuck(gain)):
                return False
            if tried and lower_before and not self.is_blocked():
                self._refuse_parts(found, lower_before)
            if best.width is not None:
                tried.append((height, best.width))
            height = self._next_height(heights, height, tried, gain)
        raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")

    def settle(self) -> None:
        """While it is cheap, make the strategy good at levels too rare to bear on the average."""
        found, widest, question = self.best.source, History(), self._everywhere()
        while found.lower and found.upper:
            height, costs = found.lower.fold.height, found.relative_costs()
            if (missed_by := excess(costs, question)) <= 1:
                return
            self._move_the_tail(has_failed=False)
            widest.append((height, gap(costs, question)))
            heights = self._heights()
            if not (following := heights.after(height, missed_by, widest)):
                return
            levels = (following := max(following, heights.first)) + heights.period
            if following > heights.greatest or not is_cheap(self.model, levels):
                return
            if not self.arithmetic.costs_nothing(levels) and is_settled(costs, question):
                return
            found = self._solve(following, is_optional=True)

    def played(self) -> tuple[Side, dict[int, int]]:
        """The upper end, and by state the level from which its strategy is in doubt."""
        lower, upper, _ = source = self.best.source
        assert upper
        if not (self.model.has_choices and lower):
            return upper, {}
        costs = with_ties_settled(source.relative_costs()) if lower.rate == upper.rate else source.relative_costs()
        in_doubt = (costs.fold.places[number] for number in unsettled(costs, self._everywhere()))
        return upper._replace(choice=costs.choice), dict(sorted(in_doubt, reverse=True))

    def _heights(self) -> Heights:
        return Heights(self.tail.problem, replace(self.question, level=1, everywhere=True), self.effort.max_size)

    def _everywhere(self) -> Question:
        return replace(self.question, epsilon=4 * self.best.precision, relative=False, everywhere=True)

    def _next_height(self, heights: Heights, height: int, tried: History, gain: fmpq | None) -> int | None:
        """`gain` is by how much the last fold lowered the upper end."""
        following, upper, width = heights.after(height, self.best.excess(), tried), self.best.upper, self.best.width
        if following and self.is_blocked():
            return min(following, heights.first + _LONGEST_QUEUE)
        if not (following and upper and width and gain is not None):
            return following
        # No table that is lower than this has a lower end as high as the upper one.
        needed = self.tail.last_temptation(upper.rate) + self.model.drop + self.model.rise
        if needed <= height:
            return following
        is_known = _SMALL_PART * gain < width
        return min(heights.greatest, max(needed, height + height // 4), height * (_FURTHEST_LEAP if is_known else 3))

    def _move_the_tail(self, has_failed: bool) -> None:
        """To the upper end. If it is there already and allows no lower end, then to the lower end that is known."""
        before, upper, low, precision = self.tail, self.best.upper, self.best.low, self.best.precision
        if upper is None:
            return
        if low is None:  # a guess, which is bolder each time
            low = -upper.fold.height * (abs(upper.rate) + 1)
        self.tail = self.tails.towards(before, low, upper.rate - precision, precision)
        if has_failed and self.tail.sigma == before.sigma:
            self.tail = self.tails.towards(self.tail, low, low + precision, precision)

    def _is_stuck(self, gain: fmpq | None) -> bool:
        """Whether the upper end stays above a rate that no lower end can reach."""
        limit, upper = self.tails.limit, self.best.upper
        return bool(
            limit is not None and upper and upper.rate > limit and gain is not None and gain <= self.best.precision
        )

    def _refuse_parts(self, found: MeanBracket, lower_before: Side) -> None:
        """A cheap cycle outside the rest is real if a higher fold makes it no dearer."""
        lower, _, parts = found
        if parts and lower and abs(lower.rate - lower_before.rate) <= self.best.precision:
            raise apart(self.model, *(lower.fold.places[number] for number in parts))

    def _solve(self, height: int, is_optional: bool = False) -> MeanBracket:
        """In the cheapest arithmetic that does the job. A gap that seems to be all rounding is worth exact work."""
        begin(f"solving the table of height {height:,}")
        arithmetic, best, heights, width = self.arithmetic, self.best, self._heights(), self.best.width
        fold = self.reserve.built(lambda: MeanFold(self.tail, self.region, height, heights.period))

        def is_good(lower: Side, upper: Side) -> bool:
            return width is None or upper.rate - lower.rate <= max(width / 2, best.precision)

        def solved(solver: MeanSolver) -> MeanBracket:
            with self.reserve.sparing():
                work = Bracketing(fold, solver, arithmetic.solver_for(fold))
                return work.bracket(best.upper, (heights.first + height) // 2, is_good)

        exact = partial(least_mean, bits=None)
        budgeted = partial(exact, budget=arithmetic.budget(fold))
        if not arithmetic.rounds(fold):
            return best.record(solved(exact))
        if is_optional:  # an exact answer is not given up
            return best.record(solved(budgeted if width == 0 else partial(_rounded, arithmetic.bits)))
        for bits in (arithmetic.bits, arithmetic.bits + CLOSING_BITS):
            found = best.record(solved(partial(_rounded, bits)))
            if best.width == 0 or not found.is_mere_noise(best.low) or (best.suffice() and not self.effort.closes):
                return found
            if best.suffice() and not is_cheap(self.model, height):  # the finer grid would cost more than the budget
                break
        if not best.suffice():
            return best.record(solved(exact))
        with suppress(TooDense, LimitReached):
            if (closed := solved(budgeted)).is_mere_noise(best.low):
                return best.record(closed)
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
