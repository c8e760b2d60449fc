"""The two bounds on a probability, and what they say about one configuration."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import arb, fmpq

from ...base import tuning
from ...base.limits import MAX_EXACT_POWER_BITS, SMALLEST_PROBABILITY, SMALLEST_RELATIVE_PROBABILITY
from ...base.rationals import ONE, ZERO, Interval, log2, magnitude, round_to_digits, to_fmpq, to_fraction
from ...base.settings import ball_precision
from ...model.kinds import Ending
from ...model.question import Question
from ...model.strategy import StrategyTable
from ..scheme import Found, Gap
from .bounds import GeometricTable
from .system import ProbabilityFold

_SPARE_DIGITS = 20  # of a claim that is not exact, beyond those of ε
_MAX_POWER_PRECISION = 3000  # in bits; the checker's powers are finer than that


class ProbabilityTables(NamedTuple):
    fold: ProbabilityFold
    ending: Ending
    lower: GeometricTable
    upper: GeometricTable
    choice: list[int]  # by unknown
    variant: list[fmpq | None]  # likewise
    potential: list[fmpq]  # by node of the tail

    @property
    def noise(self) -> fmpq:
        return self.lower.noise + self.upper.noise

    def interval(self, question: Question) -> Interval:
        if question.level <= 0:
            return Interval(*[Fraction(self.ending.at_zero)] * 2)
        digits = _SPARE_DIGITS - magnitude(min(to_fraction(question.epsilon), Fraction(1)))
        lower = to_fraction(max(ZERO, min(self._around(self.lower, question, 4 * digits))))
        upper = to_fraction(min(ONE, max(self._around(self.upper, question, 4 * digits))))
        if lower == upper:
            return Interval(lower, upper)
        if upper <= (smallest := smallest_written(question)):
            return Interval(Fraction(0), smallest)
        lower = round_to_digits(lower, digits, up=False) if lower >= smallest else Fraction(0)
        return Interval(lower, round_to_digits(upper, digits, up=True)).tidied()

    def _around(self, curve: GeometricTable, question: Question, bits: int) -> list[fmpq]:
        """Numbers between which the bound lies at the start."""
        fold, unknown = self.fold, self.fold.unknown(question.state, question.level)
        periods, node = max(0, question.level - fold.height) // fold.period, unknown - fold.top
        if not periods or curve.entries[unknown] == curve.limits[node]:
            return [curve.entries[unknown]]
        limit, powers = curve.limits[node], _powers(curve.ratios[node], periods, bits, smallest_written(question))
        return [limit + (curve.entries[unknown] - limit) * power for power in powers]

    def found(self, question: Question, precision: Question) -> Found:
        strategy = StrategyTable(self.fold.strategy(self.choice), self.fold.height, self.fold.period)
        return Found(self.fold.model, question, self.interval(precision), strategy, self)

    def gap(self, question: Question) -> Gap:
        noise = 2 * self.noise  # each bound's limits were fixed for entries with noise of their own
        if question.everywhere:
            return Gap(ZERO, self._widest_gap(), noise)
        lower, upper = (to_fmpq(Fraction(end)) for end in self.interval(question))
        unknown = self.fold.unknown(question.state, question.level)
        if unknown < 0 or not Gap(self.lower.entries[unknown], self.upper.entries[unknown], noise).is_noise:
            return Gap(lower, upper)
        # A finer grid shows the digits of a tiny entry. Any other entry may be exact, if both bounds go on alike.
        node, is_above = unknown - self.fold.top, question.level >= self.fold.height + self.fold.period
        is_tiny = self.upper.entries[unknown] < noise * 2**tuning.ROOT_BITS / min(question.epsilon, ONE)
        helps = question.relative if is_tiny else not (is_above and self.lower.ratios[node] != self.upper.ratios[node])
        return Gap(lower, upper, upper - lower if helps else ZERO)

    def _widest_gap(self) -> fmpq:
        """At any configuration, as the checker bounds it."""
        lower, upper, top = self.lower, self.upper, self.fold.top
        gaps = [high - low for low, high in zip(lower.entries, upper.entries)]
        for node, (low, high) in enumerate(zip(lower.limits, upper.limits)):
            gaps[top + node] = max(gaps[top + node], high - low)
            if distance := min(abs(lower.entries[top + node] - low), abs(upper.entries[top + node] - high)):
                fast, slow = sorted((lower.ratios[node], upper.ratios[node]))
                gaps[top + node] += distance * (slow - fast) / (1 - fast)
        return max(gaps)


def smallest_written(question: Question) -> Fraction:
    """A smaller probability gets an interval from 0."""
    if question.relative:
        return _tenth_to_the(SMALLEST_RELATIVE_PROBABILITY)
    wanted = max(SMALLEST_PROBABILITY, 1 - magnitude(to_fraction(question.epsilon)))
    return _tenth_to_the(min(wanted, SMALLEST_RELATIVE_PROBABILITY))


@cache
def _tenth_to_the(power: int) -> Fraction:
    return Fraction(1, 10**power)


def _powers(ratio: fmpq, exponent: int, bits: int, smallest: Fraction) -> list[fmpq]:
    """ratio^exponent, or two numbers around it that are farther apart than the checker's."""
    if exponent * ratio.q.bit_length() <= MAX_EXACT_POWER_BITS:
        return [ratio**exponent]
    bits = min(bits, _MAX_POWER_PRECISION)
    with ball_precision(bits + 64 - log2(1 - ratio)):
        logarithm = arb(ratio).log() * exponent
        if logarithm < arb(to_fmpq(smallest) / 2).log():
            return [ZERO, to_fmpq(smallest)]
        power = logarithm.exp() * arb(1, arb(2) ** -bits)
        ends = (end.man_exp() for end in (power.lower(), power.upper()))
        return [mantissa * fmpq(2) ** int(shift) for mantissa, shift in ends]
