"""The only search: solve ever higher tables, in ever finer numbers, until each goal is met.

The first goal is the question. Then come the optional ones, which are pursued only while that is cheap: the leading
digits of a small probability, and a strategy that is good everywhere. Last, the bounds are narrowed until they decide a
threshold. Every table gives valid bounds, so work that a limit cuts short still has an answer.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.clock import begin, sparing, unlimited
from ..base.errors import STOPS, LimitReached, NothingFound, why_stopped
from ..base.limits import SMALLEST_PROBABILITY
from ..base.rationals import to_fmpq, to_fraction
from ..lp.numbers import EXACT, Numbers
from ..lp.rows import LostPrecision, NoSolution
from ..lp.work import OverBudget
from ..model.question import Question
from .arithmetic import Arithmetic
from .heights import Excesses, outlook
from .scheme import Attempt, Found, Gap, Scheme, Shape

_TOO_SMALL_TO_WRITE = fmpq(1, 10**SMALLEST_PROBABILITY)


class _Trial(NamedTuple):
    shape: Shape
    numbers: Numbers
    attempt: Attempt


class _Goal(NamedTuple):
    question: Question
    is_optional: bool = False

    def is_met(self, trial: _Trial | None) -> bool:
        if trial is None or (gap := trial.attempt.gap(self.question)) is None:
            return False
        wants_digits = self.is_optional and not self.question.everywhere
        return bool(gap.excess(self.question) <= 1 or (wants_digits and gap.upper <= _TOO_SMALL_TO_WRITE))


def refine(scheme: Scheme[Any, Any]) -> Found:
    driver = _Driver(scheme)
    try:
        for goal in driver.goals():
            driver.pursue(goal)
    except STOPS as stop:
        return driver.found(why_stopped(stop, has_bounds=True))
    return driver.found()


class _Driver:
    def __init__(self, scheme: Scheme[Any, Any]) -> None:
        self.scheme, self.model, self.effort, self.arithmetic = scheme, scheme.model, scheme.effort, Arithmetic(scheme)
        self.precision = scheme.question  # the tightest question that must be answered
        self.met: list[_Goal] = []
        self.shape, self.system = scheme.first(), None  # the table in hand
        self.answering = self.shape  # the table that answered the question
        self.latest: _Trial | None = None  # of that table
        self.earlier: _Trial | None = None  # of the last table before it that held bounds
        self.best: _Trial | None = None
        self.completed: Found | None = None  # of the best
        self.history: dict[int, Fraction] = {}
        self.first_building = self.reserve = 0.0  # in seconds

    def goals(self) -> Iterator[_Goal]:
        question = self.scheme.question
        yield _Goal(question)
        self.answering = self.shape
        if question.kind.ending:
            digits = max(question.epsilon, fmpq(1, 10**tuning.LEADING_DIGITS))
            yield _Goal(replace(question, epsilon=digits, relative=True, everywhere=False), is_optional=True)
        if self.scheme.pace.optional_tables and self._is_worth_settling(self.shape):
            relative = question.relative and not question.kind.ending
            yield _Goal(replace(question, relative=relative, everywhere=True), is_optional=True)
        for round_ in range(tuning.DECIDING_ROUNDS):
            if not (question.is_open and question.is_open(interval := self.found().interval)):
                return
            epsilon = min(to_fmpq(Fraction(interval.width)), self.precision.epsilon) / 10 ** (10 << round_)
            self.precision, self.completed = replace(question, epsilon=epsilon, relative=False, everywhere=False), None
            yield _Goal(self.precision)
        # Bounds that still hold the threshold suggest that it is the value, which only exact numbers can show.
        if question.is_open and question.is_open(self.found().interval) and self._noise(self.precision):
            self._solve(EXACT, _Goal(self.precision))

    def pursue(self, goal: _Goal) -> None:
        excesses = Excesses()
        self.arithmetic.question, self.arithmetic.is_optional = self.precision, goal.is_optional
        try:
            self._solve(self._more_precise(goal), goal)
            for tables in count(1):
                if goal.is_met(self.best) or self.shape.height > self._far_enough():
                    break
                shape = self._next_shape(goal, excesses)
                if goal.is_optional and not self._is_worthwhile(shape, goal, tables):
                    break
                self._build(shape)
                self._solve(self.arithmetic.first(shape, goal.is_optional and self._is_exact(self.best)), goal)
        except LimitReached:
            if not (goal.is_optional or goal.is_met(self.best)):
                raise
        if goal.is_met(self.best):
            self.met.append(goal)

    def found(self, shortfall: str | None = None) -> Found:
        if self.best is None:
            raise NothingFound(shortfall)
        if shortfall or self.completed is None:
            with unlimited():  # bounds that were found in time are still completed
                numbers = self.arithmetic.for_a_witness(self.best.shape)
                self.completed = self.scheme.found(self.best.attempt, numbers, self.precision, shortfall)
        narrowed_to = None if self.precision is self.scheme.question else self.precision.epsilon
        return self.completed._replace(history=list(self.history.items()), shortfall=shortfall, narrowed_to=narrowed_to)

    def _next_shape(self, goal: _Goal, excesses: Excesses) -> Shape:
        scheme, last, shape = self.scheme, self.shape, self.shape
        highest = scheme.highest(shape.period)
        if self.system is not None:
            for trial in (self.earlier, self.latest):
                if trial and (gap := trial.attempt.gap(goal.question)):
                    excesses[trial.shape.height] = gap.excess(goal.question)
            floor = scheme.floor(last.height, goal.question)
            seen = outlook(last, excesses, floor, highest, scheme.pace)
            if self.earlier is None and self.latest and self.latest.numbers.bits:  # the rate is not known yet
                almost_free = min(tuning.MOST_GROWTH * last.height, tuning.OVERHEAD_UNKNOWNS // len(self.model.states))
                seen = seen._replace(height=max(seen.height, almost_free))
            shape = scheme.advise(self.latest and self.latest.attempt, seen, goal.question)
            highest = int(min(scheme.highest(shape.period), self._far_enough() + shape.period))
        if (beyond := shape.height - highest) > 0:
            periods = -(-beyond // shape.period)  # rounded up
            shape = shape._replace(height=shape.height - periods * shape.period)
            if shape.height <= last.height:
                raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")
        return shape

    def _far_enough(self) -> float:
        return self.effort.far_enough if self.best and self.best.attempt.gap(self.precision) else math.inf

    def _build(self, shape: Shape) -> None:
        """Writing and checking a certificate cannot be cut short, so time is set aside for them.

        They pass over the same actions and rows as building a system does, whose time is therefore the yardstick.
        """
        begin(f"solving the table of height {shape.height:,}" if self.model.has_counter else "solving the model")
        began = time.perf_counter()
        with sparing(self.reserve):
            self.shape, self.system = shape, self.scheme.system(shape)
        self.earlier, self.latest = self.latest or self.earlier, None
        building = time.perf_counter() - began
        self.first_building = self.first_building or building
        certifying = tuning.CERTIFYING_ROWS * building + tuning.CERTIFYING_MODEL * self.first_building
        self.reserve = max(0.0, certifying - tuning.GRACE)

    def _solve(self, numbers: Numbers | None, goal: _Goal) -> None:
        """The table in hand, in these numbers and then in better ones, for as long as they would help."""
        while numbers:
            earlier = self.latest or self.earlier
            try:
                with sparing(self.reserve):
                    attempt = self.scheme.attempt(self.system, numbers, earlier and earlier.attempt, goal.question)
            except NoSolution:
                return
            except (OverBudget, LostPrecision):
                numbers = self.arithmetic.instead_of(numbers, self.shape, is_solved=self.latest is not None)
                continue
            self._record(_Trial(self.shape, numbers, attempt), goal)
            numbers = self._more_precise(goal)

    def _noise(self, question: Question) -> Gap | None:
        """The latest gap, if rounding alone could explain it."""
        gap = self.latest and self.latest.attempt.gap(question)
        return gap if gap and gap.is_noise else None

    def _more_precise(self, goal: _Goal) -> Numbers | None:
        if not (self.latest and (gap := self._noise(goal.question))):
            return None
        if goal.is_met(self.latest):
            # In a higher table than the first, a gap may just have shrunk below the noise.
            is_in_doubt = self.earlier is not None and self._is_cheap(self.shape)
            return self.arithmetic.closing(self.latest.numbers, self.shape, is_in_doubt)
        if goal.is_optional and goal.question.everywhere:  # this is a relative gap around 0, which no grid closes
            return None
        return self.arithmetic.finer(self.latest.numbers, self.shape, gap.excess(goal.question))

    def _record(self, trial: _Trial, goal: _Goal) -> None:
        self.latest = trial
        if self._is_better(trial, goal):
            self.best, self.completed = trial, None
        elif goal.is_optional:
            return
        if gap := trial.attempt.gap(self.precision):
            height, width = trial.shape.height, to_fraction(gap.width)
            self.history = {lower: was for lower, was in self.history.items() if lower < height} | {height: width}
            if self.effort.progress:
                self.effort.progress(height, width)

    def _is_better(self, trial: _Trial, goal: _Goal) -> bool:
        """It must still answer the question. Optional work must also keep all other goals, and an exact answer."""
        if self.best is None:
            return True
        if not all(earlier.is_met(trial) for earlier in (self.met if goal.is_optional else self.met[:1])):
            return False
        if goal.is_optional and self._is_exact(self.best) and not self._is_exact(trial):
            return False
        if goal.is_met(trial) and not goal.is_met(self.best):
            return True
        gap, best = (each.attempt.gap(replace(goal.question, relative=False)) for each in (trial, self.best))
        return best is None or (gap is not None and gap.width <= best.width)

    def _is_exact(self, trial: _Trial | None) -> bool:
        gap = trial and trial.attempt.gap(self.precision)
        return bool(gap and not gap.width)

    def _is_worthwhile(self, shape: Shape, goal: _Goal, tables: int) -> bool:
        """Whether to solve one more table for an optional goal."""
        if tables > self.scheme.pace.optional_tables or (self._is_exact(self.best) and not self._is_exact(self.latest)):
            return False
        if not goal.question.everywhere:
            return self._is_cheap(shape)
        if not self._is_worth_settling(shape):
            return False
        return self._is_free(shape) or not (self.latest and self.scheme.is_settled(self.latest.attempt, goal.question))

    def _is_worth_settling(self, shape: Shape) -> bool:
        """A change of action near the top of a table may be due to the top alone."""
        if self.model.has_choices and self.effort.decides_up_to:
            allowed = max(self.scheme.pace.optional_outcomes, self._outcomes(self.answering))
            return self._outcomes(shape) <= tuning.INSISTING * allowed
        if self.model.has_choices and self.effort.settle:
            return self._is_cheap(shape)
        return self.scheme.pace.tightens_all and self._is_free(shape)

    def _is_cheap(self, shape: Shape) -> bool:
        return self._outcomes(shape) <= self.scheme.pace.optional_outcomes

    def _outcomes(self, shape: Shape) -> int:
        levels = shape.levels + 1
        return sum(len(rule.targets) * ((rule.high or levels) - rule.low + 1) for rule in self.model.rules)

    def _is_free(self, shape: Shape) -> bool:
        return self.arithmetic.is_small(tuning.FREE_SHARE * (shape.levels + 1))
