"""Finding the rate at which a return home costs 0.

Each trial bounds φ at one rate, on a fold. If φ ≥ 0 there, the rate is a lower end of the average, and if
φ ≤ 0 an upper end. The secant rule picks the next rate, a little to the side on which an end is still
wanting. φ is linear for as long as the best strategy stays the same, so that takes few trials, and hits
the root exactly where the folds are exact. A trial costs the asymptotic part and about one fold.

Here the least of sign · cost is sought, so rates have that sign too.
"""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.errors import LimitReached
from ...base.rationals import ONE, ZERO, magnitude, round_to, to_fmpq, to_fraction
from ...lp.rows import NoSolution
from ...model.question import Question
from ..fold.bracket import Bracket
from ..fold.gaps import unsettled
from ..fold.refinement import Effort, Refinement
from ..fold.system import Fold
from ..fold.ties import with_ties_settled
from ..problem import Problem
from ..unfolding import Place
from .home import Cycle, Sample, cheapest_cycle
from .refusals import apart
from .returns import End, Returns

_MAX_TRIALS = 200
_MAX_MOVES = 6  # of home, on the word of a sample
_CLOSING_TRIALS = 3  # spent on an exact root once the question is answered
_SHORT_BITS = 64
_PATIENCE = 4  # trials without the interval halving, before one bisects it


class Trial(NamedTuple):
    rate: fmpq
    returns: Returns
    refinement: Refinement
    bracket: Bracket

    @property
    def low(self) -> fmpq:
        return self._at_home(self.bracket.lower)

    @property
    def high(self) -> fmpq:
        return self._at_home(self.bracket.upper)

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2

    def _at_home(self, values: list[fmpq]) -> fmpq:
        fold, home = self.bracket.fold, self.returns.home
        return fold.problem.asymptote.at(*home) + values[fold.unknown(*home)]

    def end(self, *, upper: bool) -> End:
        return self.returns.end(self.rate, self.bracket, self.bracket.upper if upper else self.bracket.lower)

    def settled(self) -> "Trial":
        """With a strategy that is also good at levels too rare to matter, as far as that is cheap."""
        with suppress(LimitReached):
            self.refinement.settle()
        better = self._replace(bracket=with_ties_settled(self.refinement.best or self.bracket))
        return better if better.high <= 0 else self

    def unsettled_from(self) -> dict[int, int]:
        places = (self.bracket.fold.places[number] for number in unsettled(self.bracket, self.refinement.question))
        return dict(sorted((place for place in places if place in self.returns.region), reverse=True))


class _Avoided(Exception):
    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle


class Search:
    def __init__(self, returns: Returns, core: set[Place], sample: Sample, question: Question, effort: Effort) -> None:
        self.returns, self.core, self.question, self.effort = returns, core, question, effort
        self.lower: Trial | None = None
        self.upper: Trial | None = None
        self.tail_limit: fmpq | None = None  # the rate above which the asymptotic part has no solution
        self.ceiling: fmpq | None = None  # the least rate at which a cycle away from home was cheaper
        self.history: list[tuple[int, Fraction]] = []  # after each trial, its height and the width of the interval
        self.trials: list[Trial] = []  # since home last moved
        self.return_time = sample.return_time(returns.home)  # about minus the slope of φ
        self.scale = sample.average  # the size of the answer, until an end is known
        self.guess: fmpq | None = None  # what to try next, if not the secant's root
        self.caution = fmpq(1, 8)  # the share of the gap allowed that a trial may use
        self.moves = 0
        self._widths: list[fmpq] = []

    def run(self) -> None:
        """Until the question is answered, or no higher rate can be tried."""
        rate = ZERO if self.returns.sign > 0 else -_near(2 * self.scale + 1, self.scale + 1)
        for _ in range(_MAX_TRIALS):
            self._try(rate)
            if self.is_answered():
                self._close()
                return
            if self.is_blocked():
                return
            rate = self._next_rate()
            self._follow_the_strategy()
        raise LimitReached(f"the search for the average did not end in {_MAX_TRIALS} trials")

    def allowed(self) -> fmpq:
        return self.question.epsilon * (self.scale or self.question.epsilon if self.question.relative else ONE)

    def is_answered(self) -> bool:
        return bool(self.lower and self.upper and is_within(self.lower.rate, self.upper.rate, self.question))

    def is_blocked(self) -> bool:
        if self.lower is None:
            return False
        is_tied = self.ceiling is not None and self.ceiling - self.lower.rate <= self.allowed() * 3 / 4
        return is_tied or self.lower.rate == self.tail_limit

    def _try(self, rate: fmpq) -> None:
        tolerance = self.allowed() * self.return_time * self.caution / (1 if self.trials else 16)
        try:
            problem = self.returns.problem(rate)
        except NoSolution:
            rate, problem = self._tail_limit_below(rate)
            # Folds close slowly at the limit, and only the sign of φ matters there.
            tolerance = max([tolerance, *(abs(trial.middle) * self.caution / 8 for trial in self.trials[-1:])])
        question, effort = Question(*self.returns.home, tolerance), self.effort._replace(progress=None)
        refinement, cycles = Refinement(problem, question, effort), list[Cycle]()
        try:
            refinement.raise_height(self.trials[-1].bracket if self.trials else None, lambda f: _examine(f, cycles))
        except _Avoided as avoided:
            self.ceiling, self.guess = rate, rate + avoided.cycle.gain
            self._move_home(avoided.cycle.centre)
            return
        assert refinement.best is not None
        self._record(Trial(rate, self.returns, refinement, refinement.best))

    def _record(self, trial: Trial) -> None:
        if trial.low >= 0 and (self.lower is None or trial.rate >= self.lower.rate):
            self.lower = trial
        if trial.high <= 0 and (self.upper is None or trial.rate <= self.upper.rate):
            self.upper = trial
        if trial.low < 0 < trial.high:
            self.caution /= 16
        for earlier in self.trials[-1:]:
            change, noise = earlier.middle - trial.middle, earlier.high - earlier.low + trial.high - trial.low
            if abs(change) > 4 * noise and trial.rate != earlier.rate:
                self.return_time = abs(change / (trial.rate - earlier.rate))
        self.trials = [*self.trials[-1:], trial]
        if self.lower and self.upper:
            self.history.append((trial.bracket.fold.height, to_fraction(self.upper.rate - self.lower.rate)))
            if self.effort.progress:
                self.effort.progress(*self.history[-1])

    def _next_rate(self) -> fmpq:
        low = self.lower.rate if self.lower else None
        high = min(
            (end for end in (self.upper and self.upper.rate, self.ceiling) if isinstance(end, fmpq)), default=None
        )
        centre, is_exact = self._estimate()
        self.guess, self.scale = None, abs(centre)
        step = self.allowed() / 4
        if low is not None and high is not None:
            self._widths.append(high - low)
            is_slow = len(self._widths) > _PATIENCE and 2 * self._widths[-1] > self._widths[-1 - _PATIENCE]
            if is_slow or not low - step <= centre <= high + step:
                self._widths.clear()
                return _near((low + high) / 2, high - low)
        if is_exact and (low is None or low < centre) and (high is None or centre < high):
            return centre
        centre = centre if high is None else min(centre, high)
        if low is None or low < centre - 3 * step / 2:
            return _near(centre - step, step)
        return _near(max(low, centre) + step, step)

    def _estimate(self) -> tuple[fmpq, bool]:
        """Where the root seems to be, and whether that very number is worth a trial."""
        if self.guess is not None:
            return self.guess, self.guess.height_bits() <= _SHORT_BITS
        last = self.trials[-1]
        root = last.rate + last.middle / self.return_time
        if len(self.trials) < 2:
            if self.moves == 0 and self.upper is None and self.returns.sign * self.scale > last.rate:
                root = self.returns.sign * self.scale
            return _near(root, abs(root - last.rate)) if root != last.rate else root, root != last.rate
        is_linear = self.trials[0].bracket.choice == last.bracket.choice or root.height_bits() <= _SHORT_BITS
        return root, is_linear and all(trial.low == trial.high for trial in self.trials)

    def _close(self) -> None:
        with suppress(LimitReached):
            for _ in range(_CLOSING_TRIALS):
                assert self.lower and self.upper
                if len(self.trials) < 2 or any(trial.low != trial.high for trial in self.trials):
                    return
                if not self.lower.rate < (root := self._estimate()[0]) < self.upper.rate:
                    return
                self._try(root)

    def _tail_limit_below(self, rate: fmpq) -> tuple[fmpq, Problem]:
        """The greatest rate with an asymptotic part, by bisection. It is often a simple fraction."""
        low = self.lower.rate if self.lower else ZERO
        problem, precision = self.returns.problem(low), self.allowed() / 1024
        while self.tail_limit is None and rate - low > precision:
            middle = _near((low + rate) / 2, rate - low)
            try:
                problem, low = self.returns.problem(middle), middle
            except NoSolution:
                rate = middle
        if self.tail_limit is None:
            self.tail_limit = low
            simple = to_fmpq(to_fraction(low).limit_denominator(int(fmpq(1 / precision).floor().isqrt()) + 1))
            with suppress(NoSolution):
                if low < simple < rate:
                    problem, self.tail_limit = self.returns.problem(simple), simple
            return self.tail_limit, problem
        return self.tail_limit, self.returns.problem(self.tail_limit)

    def _follow_the_strategy(self) -> None:
        """Move home if the latest strategy hardly comes there."""
        if not self.trials or not self.returns.model.has_choices or self.moves >= _MAX_MOVES:
            return
        *earlier, last = self.trials
        if earlier and earlier[0].bracket.choice == last.bracket.choice:
            return
        fold, origins, home = last.bracket.fold, self.returns.origins, self.returns.home
        sample = Sample(self.returns.model, home, lambda q, j: origins[last.bracket.choice[fold.unknown(q, j)]])
        if sample.neglects(home) and sample.favourite()[1] < fold.height:
            self._move_home(sample.favourite())
            self.return_time = sample.return_time(self.returns.home)

    def _move_home(self, home: Place) -> None:
        region = self.returns.region
        if region.folded(home) not in self.core:
            raise apart(region.model, self.returns.home, home)
        self.returns, self.trials = Returns(region, home, self.returns.sign, self.effort.max_size), []
        self.moves += 1


def is_within(lower: fmpq, upper: fmpq, question: Question) -> bool:
    least = max(ZERO, lower, -upper)
    return upper - lower <= question.epsilon * (least if question.relative else ONE)


def _examine(fold: Fold, earlier: list[Cycle]) -> None:
    """A fold without a solution may just be too low. It is not, if a higher one has the same cheap cycle."""
    if cycle := cheapest_cycle(fold):
        lasts = bool(earlier) and 10 * abs(cycle.gain - earlier[-1].gain) <= -cycle.gain
        if cycle.is_real or (lasts and cycle.centre[1] < fold.height):
            raise _Avoided(cycle)
        earlier.append(cycle)


def _near(number: fmpq, room: fmpq) -> fmpq:
    """A short decimal, less than a tenth of `room` away."""
    return to_fmpq(round_to(to_fraction(number), 1 - magnitude(to_fraction(room)), up=False))
