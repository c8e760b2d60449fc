"""Finding the rate at which a return home costs 0.

Each trial bounds φ at one rate, on a fold. If φ ≥ 0 there, the rate is a lower end of the average, and if
φ ≤ 0 an upper end. The secant rule picks the next rate, a little to the side on which an end is still
wanting. φ is linear for as long as the best strategy stays the same, so that takes few trials, and hits
the root exactly where the folds are exact. A trial costs the asymptotic part and about one fold.

Here the least of sign · cost is sought, so rates have that sign too.
"""

from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import fmpq

from ...base.errors import InputError, LimitReached
from ...base.rationals import ONE, ZERO, magnitude, round_to, to_fmpq, to_fraction
from ...lp.rows import NoSolution
from ...model.question import Question
from ..fold.bracket import Bracket
from ..fold.gaps import is_mere_noise, unsettled
from ..fold.refinement import Effort, Refinement
from ..fold.system import CostFold
from ..fold.ties import with_ties_settled
from ..problem import Problem
from ..unfolding import Place
from .home import Cycle, Sample, cheapest_cycle
from .refusals import apart
from .returns import End, Returns
from .secants import Reading, chord_and_secant

_MAX_TRIALS = 200
_MAX_MOVES = 6  # of home, on the word of a sample
_CLOSING_TRIALS = 3  # spent on an exact root once the question is answered
_SHORT_BITS = 64
_LOW_HEIGHT = 32
_PATIENCE = 4  # trials without the interval halving, before one bisects it


class Trial(NamedTuple):
    rate: fmpq
    returns: Returns
    refinement: Refinement
    bracket: Bracket

    @property
    def reading(self) -> Reading:
        fold, home = self.bracket.fold, self.returns.home
        base, number = fold.problem.asymptote.at(*home), fold.unknown(*home)
        return Reading(
            self.rate, base + self.bracket.lower[number], base + self.bracket.upper[number], self.bracket.choice
        )

    def end(self, *, upper: bool) -> End:
        return self.returns.end(self.rate, self.bracket, self.bracket.upper if upper else self.bracket.lower)

    def settled(self) -> "Trial":
        """With a strategy that is also good at levels too rare to matter, as far as that is cheap."""
        with suppress(LimitReached):
            self.refinement.settle()
        better = self._replace(bracket=with_ties_settled(self.refinement.best or self.bracket))
        return better if better.reading.high <= 0 else self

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
        self.last_tried: Trial | None = None
        self.tail_limit: fmpq | None = None  # the rate above which the asymptotic part has no solution
        self.history: list[tuple[int, Fraction]] = []  # after each trial, its height and the width of the interval
        self._ceiling: fmpq | None = None  # the least rate at which a cycle away from home was cheaper
        self._latest: Trial | None = None  # like the readings, since home last moved
        self._readings: list[Reading] = []
        self._return_time = sample.return_time(returns.home)  # about minus the slope of φ
        self._scale = sample.average  # about the size of the answer
        self._guess: fmpq | None = None  # where the root may be, for as long as no line says
        self._caution = fmpq(1, 8)  # the share of the gap allowed that a trial may use
        self._height = 1
        self._moves = 0
        self._widths: list[fmpq] = []

    def run(self) -> None:
        """Until the question is answered, or no higher rate can be tried."""
        rate = ZERO if self.returns.sign > 0 else -_near(2 * self._scale + 1, self._scale + 1)
        for _ in range(_MAX_TRIALS):
            self._try(rate)
            if self.is_answered():
                with suppress(LimitReached, InputError):  # the rest is optional
                    self._close()
                return
            if self.lower and self._is_blocked(self.lower.rate):
                if self.lower.returns is self.returns:
                    return
                rate = self.lower.rate  # once more, for a strategy that keeps to the new home
                continue
            self._follow_the_strategy()
            rate = self._next_rate()
        raise LimitReached(f"the search for the average did not end in {_MAX_TRIALS} trials")

    def is_answered(self) -> bool:
        return bool(self.lower and self.upper and is_within(self.lower.rate, self.upper.rate, self.question))

    def _allowed(self) -> fmpq:
        return self.question.epsilon * (self._scale or self.question.epsilon if self.question.relative else ONE)

    def _is_blocked(self, lower: fmpq) -> bool:
        is_tied = self._ceiling is not None and self._ceiling - lower <= self._allowed() * 3 / 4
        return is_tied or lower == self.tail_limit

    def _try(self, rate: fmpq, close: bool = False) -> None:
        tolerance = self._allowed() * self._return_time * self._caution / (1 if self._readings else 16)
        try:
            problem = self.returns.problem(rate)
        except NoSolution:
            rate, problem = self._tail_limit_below(rate)
            # Folds close slowly at the limit, and only the sign of φ matters there.
            tolerance = max([tolerance, *(abs(last.middle) * self._caution * 4 for last in self._readings[-1:])])
        question, cycles, returns = Question(*self.returns.home, tolerance), list[Cycle](), self.returns
        refinement = Refinement(problem, question, self.effort._replace(progress=None, close=close))
        try:
            refinement.raise_height(self._height, self._latest and self._latest.bracket, partial(_examine, cycles))
        except _Avoided as avoided:
            self._move_home(avoided.cycle.centre)
            self._ceiling, self._guess = rate, rate + avoided.cycle.gain
            return
        finally:
            if refinement.best is not None:  # even if a limit has cut the trial short
                self.last_tried = Trial(rate, returns, refinement, refinement.best)
        best = refinement.best
        assert best is not None
        # A rate far from the root can need a far higher fold than the next one will.
        may_be_ample = best.noise and best.fold.height > _LOW_HEIGHT and len(refinement.history) == 1
        self._height = best.fold.height // (2 if may_be_ample and is_mere_noise(best, question) else 1)
        self._record(Trial(rate, self.returns, refinement, best))

    def _record(self, trial: Trial) -> None:
        reading = trial.reading
        if reading.low >= 0 and (self.lower is None or trial.rate >= self.lower.rate):
            self.lower = trial
        if reading.high <= 0 and (self.upper is None or trial.rate <= self.upper.rate):
            self.upper = trial
        if reading.low < 0 < reading.high:
            self._caution /= 16
            if trial.rate == self.tail_limit and reading.high - reading.low <= self._allowed() * self._return_time:
                self._ceiling = trial.rate
        self._latest = trial
        self._readings = [*(other for other in self._readings if other.rate != trial.rate), reading]
        if self.lower and self.upper:
            self.history.append((trial.bracket.fold.height, to_fraction(self.upper.rate - self.lower.rate)))
            if self.effort.progress:
                self.effort.progress(*self.history[-1])

    def _next_rate(self) -> fmpq:
        low = self.lower.rate if self.lower else None
        highs = [self.upper.rate] if self.upper else []
        high = min(highs if self._ceiling is None else [*highs, self._ceiling], default=None)
        centre, is_worth_a_trial = self._estimate(high)
        self._guess, self._scale = None, abs(centre)
        step = self._allowed() / 4
        if low is not None and high is not None:
            self._widths.append(high - low)
            is_slow = len(self._widths) > _PATIENCE and 2 * self._widths[-1] > self._widths[-1 - _PATIENCE]
            if is_slow or not low - step <= centre <= high + step:
                self._widths.clear()
                return _near((low + high) / 2, high - low)
        if is_worth_a_trial and (low is None or low < centre) and (high is None or centre < high):
            return centre
        centre = centre if high is None else min(centre, high)
        if low is None or low < centre - 3 * step / 2:
            return _near(centre - step, step)
        return _near(max(low, centre) + step, step)

    def _estimate(self, high: fmpq | None) -> tuple[fmpq, bool]:
        """Where the root seems to be, and whether that very number is worth a trial."""
        chord, secant = chord_and_secant(self._readings)
        if chord and secant and high is not None and secant.root > high + self._allowed():
            return _near((chord.root + high) / 2, max(high - chord.root, self._allowed())), True
        line = chord if chord and (chord.is_one_piece or not secant) else secant
        if line is None and not self._readings:
            assert self._guess is not None
            return self._guess, self._guess.height_bits() <= _SHORT_BITS
        last = self._readings[-1]
        # A rate far too high costs a high fold, so no step goes far beyond the size of the rates so far.
        reach = (1 if line is None else 32 if line.is_one_piece else 3) * max(abs(last.rate), self._scale) or ONE
        if line is not None and (line.root <= last.rate + reach or chord):
            self._return_time = line.steepness
            return line.root, line.is_exact and (line.is_one_piece or line.root.height_bits() <= _SHORT_BITS)
        move = last.middle / self._return_time if line is None else reach
        if self._guess is not None and 0 < (self._guess - last.rate) * move < move * move:
            move = self._guess - last.rate
        move = max(-reach, min(move, reach))
        return (_near(last.rate + move, abs(move)), True) if abs(move) > self._allowed() else (last.rate + move, False)

    def _close(self) -> None:
        """If the folds have no gap but their rounding, the root can be had exactly."""
        assert self.lower and self.upper and self._latest
        if self._latest.bracket.noise and self.effort.method != "rounded":
            for end in (self.lower, self.upper):
                if not is_mere_noise(end.bracket, end.refinement.question):
                    return
                self._height = end.bracket.fold.height
                self._try(end.rate, close=True)
                if not self._readings or self._readings[-1].low != self._readings[-1].high:
                    return
        for _ in range(_CLOSING_TRIALS):
            chord, _ = chord_and_secant([reading for reading in self._readings if reading.low == reading.high])
            if not (chord and self.lower.rate < chord.root < self.upper.rate):
                return
            self._try(chord.root, close=True)

    def _tail_limit_below(self, rate: fmpq) -> tuple[fmpq, Problem]:
        """The greatest rate with an asymptotic part, by bisection. It is often a simple fraction."""
        if self.tail_limit is None:
            low, precision = self.lower.rate if self.lower else ZERO, self._allowed() / 1024
            while rate - low > precision:
                middle = _near((low + rate) / 2, rate - low)
                low, rate = (middle, rate) if self._has_tail(middle) else (low, middle)
            simple = to_fmpq(to_fraction(low).limit_denominator(int((1 / precision).floor().isqrt()) + 1))
            self.tail_limit = simple if low < simple < rate and self._has_tail(simple) else low
        return self.tail_limit, self.returns.problem(self.tail_limit)

    def _has_tail(self, rate: fmpq) -> bool:
        try:
            self.returns.problem(rate)
        except NoSolution:
            return False
        return True

    def _follow_the_strategy(self) -> None:
        """See what the latest strategy averages, and move home if it is the best so far and hardly comes there."""
        trial, home, readings = self._latest, self.returns.home, self._readings
        if trial is None or self._moves >= _MAX_MOVES or not (trial is self.upper or len(readings) == 1):
            return
        if any(earlier.strategy == trial.bracket.choice for earlier in readings[:-1]):
            return
        fold, origins = trial.bracket.fold, self.returns.origins
        sample = Sample(self.returns.model, home, lambda q, j: origins[trial.bracket.choice[fold.unknown(q, j)]])
        self._guess = self.returns.sign * sample.average
        if trial is self.upper and sample.neglects(home) and sample.favourite()[1] < fold.height:
            self._move_home(sample.favourite())
            self._return_time = sample.return_time(self.returns.home)

    def _move_home(self, home: Place) -> None:
        region = self.returns.region
        if region.folded(home) not in self.core:
            raise apart(region.model, self.returns.home, home)
        self.returns = Returns(region, home, self.returns.sign, self.effort.max_size)
        self._latest, self._readings = None, []
        self._moves += 1


def is_within(lower: fmpq, upper: fmpq, question: Question) -> bool:
    least = max(ZERO, lower, -upper)
    return upper - lower <= question.epsilon * (least if question.relative else ONE)


def _examine(earlier: list[Cycle], fold: CostFold, is_certain: bool) -> bool:
    """A fold without a solution may just be too low. It is not, if a higher one has the same cheap cycle."""
    if cycle := cheapest_cycle(fold, exactly=is_certain):
        lasts = bool(earlier) and 10 * abs(cycle.gain - earlier[-1].gain) <= -cycle.gain
        if cycle.is_real or (lasts and cycle.centre[1] < fold.height):
            raise _Avoided(cycle)
        earlier.append(cycle)
    return cycle is not None


def _near(number: fmpq, room: fmpq) -> fmpq:
    """A short decimal, less than a tenth of `room` away."""
    return to_fmpq(round_to(to_fraction(number), 1 - magnitude(to_fraction(room)), up=False))
