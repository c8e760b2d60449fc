"""The sign of a weighted sum of checked functions, at all levels at once (Lemma 23).

Low levels are worked out one by one. Above the tables, the sum is a series in the number of periods.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import Generic, NamedTuple, TypeVar

from .. import limits
from ..core.bounds import Bound
from ..core.model import Model, shifted
from .geometric import GeometricBound
from .polynomials import Polynomial, degree, sign, total

Sign = int | None  # -1, 0 or 1. None if it is not known, or if a function in the sum is infinite or not defined
_Fact = TypeVar("_Fact")


def _sign_changes(polynomial: Polynomial) -> list[tuple[int, int]]:
    """Each integer s ≥ 0 from which the polynomial has a new sign, with that sign."""

    def sign_at(s: int) -> int:
        return sign(shifted(polynomial, s)[0])

    changes, top = [(0, sign_at(0))], degree(polynomial)
    if top == 0:
        return changes
    # Between the changes of sign of its steps it is monotone, and at last it has the sign of its leading coefficient.
    turns = [s for s, _ in _sign_changes(total([shifted(polynomial, 1), [-c for c in polynomial]]))]
    far = turns[-1] + 1
    while sign_at(far) != sign(polynomial[top]):
        far *= 2
    for first, last in pairwise([*turns, far]):
        while sign_at(last) != changes[-1][1]:
            same, other = first, last
            while other - same > 1:
                middle = (same + other) // 2
                same, other = (middle, other) if sign_at(middle) == changes[-1][1] else (same, middle)
            changes.append((first := other, sign_at(other)))
    return changes


class Series(NamedTuple):
    """polynomial(s) + Σ weight·ratio^s, for s = 0, 1, 2, … Each ratio lies between 0 and 1."""

    polynomial: Polynomial
    weights: dict[Fraction, Fraction]  # by ratio

    def signs(self) -> list[tuple[int, Sign]]:
        """Each s from which it has a new sign, with that sign."""
        ratios = sorted((ratio for ratio, weight in self.weights.items() if weight), reverse=True)
        if not ratios:
            return list(_sign_changes(self.polynomial))
        found: list[tuple[int, Sign]] = []
        for s in range(limits.periods_followed(max(ratio.denominator.bit_length() for ratio in ratios))):
            constant, *growth = shifted(self.polynomial, s)
            sums = list(accumulate([constant, *(self.weights[ratio] * ratio**s for ratio in ratios)]))
            found.append((s, here := sign(sums[-1])))
            if here and all(here * number >= 0 for number in (*growth, *sums)):  # then it keeps this sign
                return found
        return [*found, (len(found), None)]


class Summand(NamedTuple):
    """weight · f(state, level + change)"""

    weight: Fraction
    f: Bound
    state: int
    change: int = 0


class Sum:
    """A polynomial in the level, plus terms."""

    def __init__(self, polynomial: Polynomial, terms: Iterable[Summand]) -> None:
        self.polynomial, self.terms = polynomial, [term for term in terms if term.weight]
        # The same again in integers, which is much faster.
        factors = [*polynomial, *(term.weight / term.f.denominator for term in self.terms)]
        self._scale = math.lcm(*(factor.denominator for factor in factors))
        scaled = [factor.numerator * (self._scale // factor.denominator) for factor in factors]
        self._polynomial, self._weights = scaled[: len(polynomial)], scaled[len(polynomial) :]

    def at(self, level: int) -> Fraction | None:
        scaled = self._scaled(level)
        return None if scaled is None else Fraction(scaled, self._scale)

    def _scaled(self, level: int) -> Fraction | int | None:
        result: Fraction | int = shifted(self._polynomial, level)[0]
        for weight, (_, f, state, change) in zip(self._weights, self.terms):
            if (value := scaled_value(f, state, level + change)) is None:
                return None
            result += weight * value
        return result

    def series(self, level: int, period: int) -> Series | None:
        """At this level and every so many above it, where all its functions repeat with that period."""
        parts, weights = [shifted(self.polynomial, level)], defaultdict[Fraction, Fraction](Fraction)
        for weight, f, state, change in self.terms:
            if (value := f.at(state, level + change)) is None:
                return None
            if isinstance(f, GeometricBound):
                limit, _, ratio = f.approach(state, level + change)
                weights[ratio ** (period // f.shape.period)] += weight * (value - limit)
                parts.append([weight * limit])
            else:
                growth = shifted(f.h[state], level + change)[1:]
                parts.append([weight * value, *(weight * c / f.denominator for c in growth)])
        return Series([c * period**power for power, c in enumerate(total(parts))], weights)

    def signs(self, level: int, period: int) -> list[tuple[int, Sign]]:
        """Those of the series or, for the period 0, that at this level alone."""
        if not period:
            return [(0, None if (scaled := self._scaled(level)) is None else sign(scaled))]
        series = self.series(level, period)
        return [(0, None)] if series is None else series.signs()


def scaled_value(f: Bound, state: int, level: int) -> Fraction | int | None:
    """f times its denominator."""
    if level <= len(f.values[state]):
        return f.values[state][level - 1] if level > 0 else f.at_end
    value = f.at(state, level)
    return value and value * f.denominator


def side_by_side(signs: Sequence[list[tuple[int, Sign]]]) -> Iterator[tuple[int, list[Sign]]]:
    """Each s from which one of several series has a new sign, with the signs of all."""
    firsts = [[s for s, _ in each] for each in signs]
    for s in sorted({0}.union(*firsts)):
        yield s, [each[bisect_right(own, s) - 1][1] for each, own in zip(signs, firsts)]


class LevelRun(Generic[_Fact]):
    """What holds at the levels first, first + step, … up to last, which is None if there is no end."""

    def __init__(self, first: int, last: int | None, step: int, fact: _Fact) -> None:
        self.first, self.last, self.step, self.fact = first, last, step, fact


class Ladder(NamedTuple):
    """The levels below `top` stand for themselves. Each of the next `period` stands for all that it repeats at."""

    top: int
    period: int

    @staticmethod
    def of(model: Model, functions: Iterable[Bound], height: int = 1) -> "Ladder":
        heights, periods = zip(*(f.shape for f in functions))
        ladder = Ladder(max(height, *heights) + model.drop, math.lcm(*periods))
        limits.on_comparisons(sum(ladder), len(model.states))
        return ladder

    def stretches(self, facts: Callable[[int, int], Iterable[tuple[int, _Fact]]]) -> list[LevelRun[_Fact]]:
        """`facts` takes a level and a period, as `Sum.signs` does. Equal facts are joined, by rising first level."""
        low = {level: fact for level in range(1, self.top) for _, fact in facts(level, 0)}
        tails = [_without_repeats(facts(self.top + residue, self.period)) for residue in range(self.period)]
        step = 1 if all(len(tail) == 1 and tail == tails[0] for tail in tails) else self.period
        found = []
        for level, tail in enumerate(tails[:step], self.top):
            stops = [level + (s - 1) * step for s, _ in tail[1:]]
            for (s, fact), last in zip(tail, [*stops, None]):
                first = level + s * step
                while first - step in low and low[first - step] == fact:
                    del low[first := first - step]
                found.append(LevelRun(first, last, step, fact))
        for (_, fact), run in groupby(enumerate(low), lambda pair: (pair[1] - pair[0], low[pair[1]])):
            levels = [level for _, level in run]
            found.append(LevelRun(levels[0], levels[-1], 1, fact))
        return sorted(found, key=lambda stretch: stretch.first)


def _without_repeats(facts: Iterable[tuple[int, _Fact]]) -> list[tuple[int, _Fact]]:
    return [next(run) for _, run in groupby(facts, lambda pair: pair[1])]
