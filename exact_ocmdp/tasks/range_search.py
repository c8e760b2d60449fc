"""Covering the range of one constant with stretches, in each of which one strategy is the best.

Each stretch is found from one value within it. Where the value is a rational function, the checker's needs give the
ends. Otherwise they are found by bisection, until the checker rules out one of the strategy's actions.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..base import tuning
from ..base.clock import checkpoint
from ..base.errors import STOPS, InputError, LimitReached, why_stopped
from ..base.marks import NoFormula
from ..base.rationals import magnitude, round_to, to_fmpq
from ..certificate.result import Result
from ..closed_forms.symbolic.functions import FormulaTooLarge
from ..closed_forms.symbolic.intervals import End, ends_around
from ..closed_forms.symbolic.reading import MUST_VARY, SymbolicModel, read_at, setting_text
from ..closed_forms.symbolic.regions import Traced, traced
from ..model.model import Model
from .solving import solve


@dataclass
class RangeStretch:
    """What is known between two ends: a proof with formulas, the results at the ends, or why there is neither."""

    low: End
    high: End
    results: dict[Fraction, Result] = field(default_factory=dict)
    proof: Traced | None = None
    failure: str = ""

    @property
    def result(self) -> Result:
        return next(iter(self.results.values()))

    def goes_on_in(self, other: "RangeStretch") -> bool:
        """A proof may end before its strategy and its formula do."""
        if not (self.proof and other.proof) or other.low.value > self.high.value:
            return False
        lacks_a_point = other.low.value == self.high.value and other.low.is_open and self.high.is_open
        is_alike = self.proof.sections["claim"] == other.proof.sections["claim"]
        return is_alike and not lacks_a_point and self.result.strategy.table == other.result.strategy.table


class _Probe(NamedTuple):
    """A value to solve at, in a gap between stretches."""

    urgency: Fraction
    low: Fraction
    value: Fraction
    high: Fraction


class RangeSearch:
    def __init__(
        self, model: Model, name: str, low: Fraction, high: Fraction, epsilon: Fraction, maximize: bool | None
    ) -> None:
        self.model, self.name, self.low, self.high, self.maximize = model, name, low, high, maximize
        self.places = max(0, -magnitude(min(epsilon, (high - low) / 1000)))
        self.epsilon = Fraction(1, 10**self.places)
        self.stretches, self.results = list[RangeStretch](), dict[Fraction, Result]()
        self.symbolic = self._symbolic()

    def _at(self, value: Fraction) -> str:
        return f"with {setting_text([self.name], [to_fmpq(value)])}"

    def _symbolic(self) -> SymbolicModel | None:
        refusals = []
        for value in (self.low + self.epsilon, self.high - self.epsilon):
            try:
                read_at(self.model, [self.name], [to_fmpq(value)])
            except InputError as error:
                refusals.append(f"{self._at(value)}: {error}")
        if refusals:
            raise InputError(f"{MUST_VARY if refusals[1:] else 'the range reaches too far'}; {refusals[0]}")
        with suppress(NoFormula, FormulaTooLarge):
            return SymbolicModel.of(self.model, [self.name], [to_fmpq(_inside(self.low, self.high))])
        return None

    def _solved(self, value: Fraction) -> Result:
        if value not in self.results:
            point = [to_fmpq(value)]
            model = self.symbolic.at(point) if self.symbolic else read_at(self.model, [self.name], point)
            if self.results and model.states != next(iter(self.results.values())).model.states:
                raise InputError("the model has other states")
            self.results[value] = solve(model, eps=self.epsilon / 1000, maximize=self.maximize, best_actions=True)
        return self.results[value]

    def run(self, max_pieces: int) -> str | None:
        """Returns what stopped it, other than the number of pieces."""
        try:
            while (probe := max(self._probes(), default=None)) and len(self.groups()) < max_pieces:
                checkpoint()
                self.stretches.append(self._stretch(probe))
                self.stretches.sort(key=lambda stretch: stretch.low.value)
        except STOPS as stop:
            if not self.groups():
                raise
            return why_stopped(stop)
        return None

    def groups(self) -> list[list[RangeStretch]]:
        """The stretches of each piece."""
        groups = list[list[RangeStretch]]()
        for stretch in (each for each in self.stretches if not each.failure):
            if not groups or stretch.high.value > groups[-1][-1].high.value:
                if groups and groups[-1][-1].goes_on_in(stretch):
                    groups[-1].append(stretch)
                else:
                    groups.append([stretch])
        return groups

    def _probes(self) -> Iterator[_Probe]:
        """Holes come first. Then the pieces grow outwards, on the side where they are wider."""

        def width(stretch: RangeStretch | None) -> Fraction | None:
            return (
                max(stretch.high.value - stretch.low.value, 4 * self.epsilon) if stretch and stretch.results else None
            )

        low, below = self.low, None
        for stretch in [*self.stretches, None]:
            high, above = stretch.low.value if stretch else self.high, width(stretch)
            if high - low > self.epsilon:
                if below and not above:
                    yield _Probe(below, low, _inside(low, min(high, low + below)), high)
                elif above and not below:
                    yield _Probe(above, low, _inside(max(low, high - above), high), high)
                else:
                    yield _Probe(self.high - self.low if below else high - low, low, _inside(low, high), high)
            if stretch and stretch.high.value >= low:
                low, below = stretch.high.value, above

    def _stretch(self, probe: _Probe) -> RangeStretch:
        _, low, value, high = probe
        try:
            result = self._solved(value)
        except (InputError, LimitReached) as error:
            checkpoint()
            ends = (low, high) if high - low <= (self.high - self.low) / tuning.FAILING_PARTS else (value, value)
            return RangeStretch(End(ends[0]), End(ends[1]), failure=f"{self._at(value)}, {error}")
        if self.symbolic:
            with suppress(NoFormula, FormulaTooLarge):
                proof = traced(self.symbolic, [to_fmpq(value)], result)
                first, last = ends_around(proof.needs, self.low, self.high, self.places + 1)
                if first.value <= value <= last.value and first.value < last.value:
                    return RangeStretch(first, last, {value: result}, proof)
        points = [self._farthest(value, end) for end in (low, high)]
        return RangeStretch(End(points[0]), End(points[1]), {point: self.results[point] for point in points})

    def _farthest(self, start: Fraction, end: Fraction) -> Fraction:
        """Towards the end, the last value that is found at which the strategy of the start is not beaten."""
        if end not in (self.low, self.high):  # there a neighbour is the best
            end += min(self.epsilon / 2, abs(start - end)) * (1 if start > end else -1)
        inside, steps = start, tuning.POINTS_IN_A_PIECE
        for step in range(1, steps + 1):
            outside = end if step == steps else self._short(start + (end - start) * step / steps)
            if not (serves := self._serves(start, outside)):
                break
            inside = outside
        # Next to where there is no value, solving gets ever slower.
        coarse = max(self.epsilon, (self.high - self.low) / tuning.FAILING_PARTS**2)
        while abs(outside - inside) > (coarse if serves is None else self.epsilon / 2):
            if found := self._serves(start, middle := self._short((inside + outside) / 2)):
                inside = middle
            else:
                outside, serves = middle, found
        return inside

    def _short(self, value: Fraction) -> Fraction:
        return min(max(round_to(value, self.places + 2, up=False), self.low), self.high)

    def _serves(self, start: Fraction, value: Fraction) -> bool | None:
        """Whether no settled action of the start's strategy is ruled out at the value. None if that has no answer."""
        try:
            first, result = self.results[start], self._solved(value)
        except (InputError, LimitReached):
            checkpoint()
            return None
        if math.inf in (first.lower, result.lower):
            return first.lower == result.lower or None
        unsettled, mistakes = first.strategy.unsettled, result.best.mistakes_of(first.strategy) if result.best else {}
        lows = ((unsettled.get(state, math.inf), mistake.low) for state, own in mistakes.items() for mistake in own)
        return all(low is not None and low >= doubt for doubt, low in lows)


def _inside(low: Fraction, high: Fraction) -> Fraction:
    """A short decimal near the middle. It is no round number, which could be a special case."""
    return round_to(low + (high - low) * Fraction(4813, 10000), 3 - magnitude(high - low), up=False)
