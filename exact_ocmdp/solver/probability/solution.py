"""Solve ever higher folds until the gap at the start is small enough.

Then, while it is cheap, go on until a small probability shows its leading digits, and until the strategy is good from
everywhere. Every fold gives valid bounds, so work that a limit cuts short still has an answer.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.clock import begin
from ...base.errors import STOPS, LimitReached, NothingFound, why_stopped
from ...base.graphs import end_components
from ...base.limits import SMALLEST_RELATIVE_PROBABILITY
from ...base.rationals import ONE, ZERO, Interval, Value, log2, to_fmpq, to_fraction
from ...lp.work import TooDense
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import StrategyTable
from ..effort import Effort
from ..fold.arithmetic import Arithmetic, closing_solver
from ..fold.heights import History, extrapolated
from ..fold.solvers import exact_solver, ordered_solver, rounded_solver, with_fallback
from ..found import NO_REMARKS, Remarks
from ..periods import cycle_gcd
from .attempt import Attempts, Solvers
from .tables import ProbabilityTables, smallest_written

_LEADING_DIGITS = fmpq(1, 10**7)
_VAGUE = fmpq(2)  # as a relative gap
_ROOT_BITS = 30  # by which a ratio is finer than ε
_GUARD_BITS = 40  # by which the grid is finer still
_DEPTH_BITS, _MAX_EXTRA_BITS, _CLOSING_BITS = 256, 2**15, 128
_MAX_POWER = 100
_PATIENT_HEIGHT = 500
_SLOW_GAIN = 2  # if a higher table does not divide the gap by this, a longer period is tried
_CHEAP_OUTCOMES, _CHEAP_ATTEMPTS, _CHEAP_BITS = 20_000, 4, 2048
_MAX_TAIL_NODES = 600  # for a period that only a policy has

_Excess = Callable[[ProbabilityTables], fmpq]  # the gap divided by the gap allowed


class ProbabilitySolution(NamedTuple):
    tables: ProbabilityTables
    history: list[tuple[int, Fraction]]  # each height with its gap
    shortfall: str | None  # what stopped the work, if the question is not answered
    remarks: Remarks = NO_REMARKS

    @property
    def strategy(self) -> StrategyTable:
        fold, choice = self.tables.fold, self.tables.choice
        return StrategyTable([[choice[unknown] for unknown in row] for row in fold.table], fold.height, fold.period)

    def interval(self, question: Question) -> Interval:
        return self.tables.interval(question)


def probability_solution(model: Model, question: Question, effort: Effort) -> ProbabilitySolution:
    search, shortfall = _HeightSearch(model, question, effort), None
    try:
        search.answer()
        with suppress(LimitReached):  # the question is answered, and the rest is optional
            search.polish()
    except STOPS as stop:
        shortfall = why_stopped(stop)
    if search.best is None:
        raise NothingFound(shortfall)
    return ProbabilitySolution(search.best, search.history, shortfall)


class _HeightSearch:
    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        self.model, self.question, self.effort = model, question, effort
        self.arithmetic = Arithmetic(model, question, effort)
        self.root_bits = _ROOT_BITS - log2(min(question.epsilon, _LEADING_DIGITS))
        self.extra_bits = 0
        self.best: ProbabilityTables | None = None
        self.history: list[tuple[int, Fraction]] = []
        begin("solving the linear programs")
        components = end_components(model.rules, model.tail_rules)
        period = math.lcm(*(cycle_gcd(model.rules, component) or 1 for component in components))
        # A jump over many periods would need a long power of the ratio.
        period *= 1 + (model.rise + model.drop) // (_MAX_POWER * period)
        # A huge period would fill the table on its own. Period 1 converges too, if the start lies within the table.
        self.attempts = self._attempts(period if 4 * period * len(model.states) <= effort.max_size else 1)

    def _attempts(self, period: int) -> Attempts:
        assert self.question.kind.ending
        return Attempts(self.model, self.question.kind.ending, period, self.question.maximize, self.root_bits)

    def answer(self) -> None:
        highest = self.effort.max_size // len(self.model.states) - self.model.rise
        self._improve(self._excess, highest, _MAX_EXTRA_BITS, attempts=None)

    def polish(self) -> None:
        model = self.model
        below_tail = sum(len(rule.targets) * ((rule.high or model.tail_level) - rule.low + 1) for rule in model.rules)
        highest = model.tail_level + model.drop + max(0, _CHEAP_OUTCOMES - below_tail) // model.tail_outcomes + 1
        highest = min(highest, self.effort.max_size // len(model.states) - model.rise)
        with suppress(LimitReached):
            self._improve(self._excess_of_digits, highest + self.attempts.period, _CHEAP_BITS, _CHEAP_ATTEMPTS)
        if model.has_choices and self.effort.settle:
            with suppress(LimitReached):
                self._improve(self._excess_everywhere, highest, 0, _CHEAP_ATTEMPTS)
        self._close()

    def _excess(self, tables: ProbabilityTables) -> fmpq:
        at_start = self._excess_at_start(tables, self.question.epsilon, self.question.relative)
        return max(at_start, self._excess_everywhere(tables)) if self.question.everywhere else at_start

    def _excess_everywhere(self, tables: ProbabilityTables) -> fmpq:
        return tables.widest_gap() / self.question.epsilon

    def _excess_of_digits(self, tables: ProbabilityTables) -> fmpq:
        if tables.interval(self.question).upper <= smallest_written(self.question):
            return ZERO
        return self._excess_at_start(tables, max(_LEADING_DIGITS, self.question.epsilon), relative=True)

    def _excess_at_start(self, tables: ProbabilityTables, epsilon: fmpq, relative: bool) -> fmpq:
        lower, upper = (to_fmpq(Fraction(end)) for end in tables.interval(self.question))
        if not relative or lower == upper:
            return (upper - lower) / epsilon
        # An interval from 0, or one that spans many powers of 10, does not tell how far there is to go.
        return (min(_VAGUE, upper / lower - 1) if lower else _VAGUE) / min(epsilon, ONE)

    def _improve(self, excess: _Excess, highest: int, most_bits: int, attempts: int | None) -> None:
        """Until the excess is at most 1. Raises `LimitReached` if that is out of reach."""
        latest, tried, height = self.best, History(), self.model.tail_level + self.model.drop + 1
        while latest is None or (missed_by := excess(latest)) > 1:
            if latest is not None:
                if attempts == 0:
                    return
                attempts = attempts and attempts - 1
                height = self._next_height(latest, missed_by, tried, highest, most_bits)
            period = self.attempts.period
            height = min(-(-height // period), (highest - period + 1) // period) * period
            if height < self.model.tail_level:
                raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")
            latest = self._attempt(height)
            if self._is_better(latest, excess):
                self.best = latest

    def _is_better(self, tables: ProbabilityTables, excess: _Excess) -> bool:
        """Optional work gives up nothing that was gained before it."""
        if self.best is None:
            return True
        if self.best.interval(self.question).exact and not self.question.everywhere:
            return tables.interval(self.question).exact and excess(tables) <= excess(self.best)
        goals = [self._excess] if excess == self._excess else [self._excess, self._excess_of_digits]
        loses_nothing = all(goal(tables) <= max(ONE, goal(self.best)) for goal in goals)
        return loses_nothing and self._rank(tables, excess) <= self._rank(self.best, excess)

    def _rank(self, tables: ProbabilityTables, excess: _Excess) -> tuple[fmpq, Value]:
        return excess(tables), tables.interval(self.question).width

    def _next_height(
        self, latest: ProbabilityTables, missed_by: fmpq, tried: History, highest: int, most_bits: int
    ) -> int:
        """It stays the same if a longer period or a finer grid is worth trying first."""
        question, height = self.question, latest.fold.height
        if question.relative and latest.interval(question) == (0, smallest_written(question)):
            raise LimitReached(f"the probability is below 1e-{SMALLEST_RELATIVE_PROBABILITY}, too small to write")
        is_slow = bool(tried) and _SLOW_GAIN * missed_by > tried[-1][1]
        period = self.attempts.better_period() if is_slow else 0
        if self.attempts.period < period <= min(_MAX_TAIL_NODES // len(self.model.states), highest // 4):
            self.attempts = self._attempts(period)
            return height
        if self._is_lost_in_noise(latest) and self.extra_bits < most_bits and not question.everywhere:
            self.extra_bits = max(_CLOSING_BITS, 2 * self.extra_bits)
            return height
        if height + 2 * self.attempts.period > highest:
            raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")
        # The levels below the tail are solved exactly, so only those above it bear on the gap.
        base = self.model.tail_level - 1
        tried.append((height - base, missed_by))
        following = max(base + extrapolated(height - base, missed_by, tried), height + self.attempts.period)
        if height - base < _PATIENT_HEIGHT or not _has_stalled(tried, highest - base):
            return following
        if height <= question.level < highest - _PATIENT_HEIGHT and not question.everywhere:
            tried.clear()
            return question.level + _PATIENT_HEIGHT
        raise LimitReached("the gap shrinks too slowly to reach eps within the size limit")

    def _is_lost_in_noise(self, tables: ProbabilityTables) -> bool:
        """Whether the start's entry is so small that rounding hides its digits."""
        unknown = tables.fold.unknown(self.question.state, self.question.level)
        return tables.is_all_noise(unknown) and tables.upper.entries[unknown] < tables.noise * 2**self.root_bits

    def _close(self) -> None:
        """If the gap is still all rounding on a much finer grid, the exact bounds probably meet."""
        best = self.best
        assert best is not None
        if best.interval(self.question).exact or not (self.arithmetic.closes and best.may_close(self.question)):
            return
        self.extra_bits += _CLOSING_BITS
        if best.fold.period == self.attempts.period and self._attempt(best.fold.height).may_close(self.question):
            with suppress(TooDense):
                exact = closing_solver(best.fold.size)
                closed = self._attempt(best.fold.height, Solvers(exact, exact, is_exact=True))
                if closed.interval(self.question).exact and self._excess(closed) <= 1:
                    self.best = closed

    def _attempt(self, height: int, solvers: Solvers | None = None) -> ProbabilityTables:
        begin(f"solving the table of height {height:,}")
        tables = self.attempts.at(height, solvers or self._solvers(height))
        gap = to_fraction(tables.widest_gap()) if self.question.everywhere else tables.interval(self.question).width
        self.history = [earlier for earlier in self.history if earlier[0] < height] + [(height, Fraction(gap))]
        if self.effort.progress:
            self.effort.progress(height, Fraction(gap))
        return tables

    def _solvers(self, height: int) -> Solvers:
        method, levels = self.effort.method, height + self.attempts.period - 1
        power_bits = self.root_bits * (self.model.rise + self.model.drop) // self.attempts.period
        if method != "rounded" and self.arithmetic.is_small(levels, power_bits):
            return Solvers(exact_solver(guess=False), exact_solver(guess=False), is_exact=True)
        exact = ordered_solver(exact_solver())
        if method == "exact":
            return Solvers(exact, exact, is_exact=True)
        rounded, budgeted = rounded_solver(self._grid_bits(height)), closing_solver(levels * len(self.model.states))
        return Solvers(with_fallback(rounded, budgeted), with_fallback(rounded, exact), is_exact=False)

    def _grid_bits(self, height: int) -> int:
        """The grid must resolve what is left of a ratio's margin, at the size that the term has at the top."""
        bits, periods = self.root_bits + _GUARD_BITS + self.extra_bits, height // self.attempts.period
        if ratios := [ratio for ratio in self.attempts.ratios() if ratio < 1]:
            shrinking = periods * -math.log2(max(float(min(ratios)), 1e-300))
            bits += min(math.ceil(shrinking), _DEPTH_BITS) - 2 * log2(1 - max(ratios))
        return bits


def _has_stalled(tried: History, highest: int) -> bool:
    """Whether the gap falls only like a power of the height, and so slowly that the size limit would come first."""
    if len(tried) < 3:
        return False
    (first, wide), (second, middle), (third, narrow) = tried[-3:]
    earlier = _log(wide / middle) / math.log(second / first)
    power = _log(middle / narrow) / math.log(third / second)
    is_speeding_up = power > 1.5 * max(earlier, 0) + 0.01
    return not is_speeding_up and power * math.log(highest / third) < _log(narrow)


def _log(number: fmpq) -> float:
    return math.log(int(number.p)) - math.log(int(number.q))
