"""The long-run share of time at each value of the counter. One linear system serves all values."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from flint import fmpq

from ..base import tuning
from ..base.errors import InputError, LimitReached
from ..base.limits import MAX_DISTRIBUTED, MAX_SHARE_BITS
from ..base.rationals import ONE, ZERO, exact_text, log2, to_fmpq, to_fraction
from ..certificate.kinds import derived_claim
from ..certificate.numbers import Json
from ..certificate.result import Result
from ..lp.rows import LostPrecision
from ..model.kinds import COST
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import Strategy, StrategyTable
from ..solver.chain import chain_of, under
from ..solver.kinds import solved
from ..solver.scheme import Effort, Found
from ..solver.visits import Spot, caught_at, reached, until_home, visits
from .measuring import total_under

_FAR_BUSIER = 100
_DIGITS_KEPT = fmpq(1, 10**8)  # the error of a share, over its size


def shares_of_time(
    model: Model, question: Question, given: Strategy | None, top: int | None, rest: Fraction
) -> tuple[Result, range]:
    """With the values listed. Without a `top`, they leave out at most the share `rest`."""
    effort = Effort()
    found = solved(model, question, effort)
    strategy = (given.table if given else found.strategy).shortened(model)
    chain, of_chain = chain_of(model, strategy), under(strategy, question)
    evaluated = (strategy, solved(chain, of_chain, effort._replace(settle=False))) if given else None
    if shortfall := found.shortfall or (evaluated and evaluated[1].shortfall):
        raise LimitReached(shortfall)
    cycle = _Excursion(chain, (of_chain.state, of_chain.level), top, to_fmpq(rest))
    for narrowing in range(tuning.NARROWINGS):
        allowed = cycle.sharpen(question.epsilon, fmpq(10) ** (4 + 12 * narrowing))
        way = _way_home(chain, cycle.home, strategy, question)
        result = Result.of(found, evaluated=evaluated, shares=cycle.section(way))
        assert result.verified.shares
        lower, upper = result.verified.shares.between(cycle.rarest, cycle.rarest)
        if upper - lower <= to_fraction(allowed):
            return result, cycle.listed
    raise LimitReached("the bounds of the distribution did not come within eps")


def _way_home(chain: Model, home: Spot, strategy: StrategyTable, question: Question) -> Found:
    coarse = replace(question, kind=COST, epsilon=ONE / 100, relative=True)
    try:
        way = total_under(until_home(chain, home).but(kind=COST), strategy, coarse, Effort())
    except InputError:
        way = None
    if way is None or way.interval.upper == math.inf:
        raise InputError(
            f"a run does not come back to {chain.place(*home)} in finite expected time: it can settle in one of "
            "several closed classes, or in none. The distribution is found for one only; start within it"
        )
    return way


class _Excursion:
    """From one visit at home to the next, as far as a window of levels shows it."""

    def __init__(self, chain: Model, start: Spot, top: int | None, rest: fmpq) -> None:
        self.chain, self.home, self._top, self._rest, self._bits = chain, start, top, rest, 128
        if top is not None and not 0 <= chain.level(top) <= MAX_DISTRIBUTED:
            raise InputError(f"--up-to must be a value of the counter, and among its first {MAX_DISTRIBUTED:,}")
        self._height = max(chain.tail_level, start[1], chain.level(top or 0)) + tuning.FIRST_DEPTH + chain.rise
        self._count()

    def _visits(self) -> dict[Spot, int]:
        """The home moves to where a run is caught, or is far more often, so that the way home stays short."""
        while True:
            self._rules = reached(self.chain, self.home, self._height, Effort().max_size)
            if (caught := caught_at(self._rules)) and caught != self.home:
                self.home = caught
                continue
            try:
                counts = visits(self._rules, self.home, self._bits)
            except LostPrecision:
                self._use_more_bits()
                continue
            busiest = max(counts, key=counts.__getitem__)
            if counts[busiest] <= _FAR_BUSIER * counts[self.home]:
                return counts
            self.home = busiest

    def _use_more_bits(self) -> None:
        self._bits *= 2
        if self._bits > MAX_SHARE_BITS:
            raise LimitReached(f"the shares need numbers of more than {MAX_SHARE_BITS:,} bits; lower --up-to")

    def _count(self) -> None:
        self._counts, times = self._visits(), defaultdict[int, fmpq](fmpq)
        for spot, count in self._counts.items():
            times[self.chain.levels.value(*spot)] += count * self._rules[spot].time
        self._times = {value: times[value] for value in sorted(times) if times[value]}
        self._whole = sum(self._times.values(), ZERO)
        if not self._whole:
            raise InputError("under this strategy no time passes, so there are no shares of it")

    def sharpen(self, epsilon: fmpq, margin: fmpq) -> fmpq:
        """Until what is left out is `margin` times smaller than the error allowed in a share. Returns that error."""
        while True:
            self.listed = self._listed()
            self.rarest = min(
                filter(self._times.__contains__, self.listed), key=self._times.__getitem__, default=self.listed[0]
            )
            allowed = min(epsilon, _DIGITS_KEPT * self._times.get(self.rarest, self._whole) / self._whole)
            room = allowed * self._whole / (margin * self._height**2)
            escaping = self._escaping()
            is_low, is_coarse = escaping > room, len(self._rules) * 100 > room
            if not (is_low or is_coarse):
                return allowed
            if is_coarse:
                self._use_more_bits()
            if is_low:
                # The flow is taken to go on fading as it has so far.
                needed = self._height * log2(self._whole / room) // max(1, log2(self._whole / escaping))
                self._height = min(3 * self._height, max(needed, self._height) * 6 // 5 + 1)
            self._count()

    def _escaping(self) -> fmpq:
        flows = (
            count * p
            for (state, level), count in self._counts.items()
            if level + self.chain.rise > self._height
            for p, change, _ in self._rules[state, level].moves()
            if level + change > self._height
        )
        return sum(flows, ZERO)

    def _listed(self) -> range:
        levels, values = self.chain.levels, list(self._times)
        low = self._first_beyond_the_rest(values) if levels.mirrored else levels.offset + 1
        high = self._first_beyond_the_rest(values[::-1]) if self._top is None else self._top
        return range(min(low, high), min(high, low + MAX_DISTRIBUTED) + 1)

    def _first_beyond_the_rest(self, values: list[int]) -> int:
        share, totals = (
            self._rest / (2 if self.chain.levels.mirrored else 1),
            accumulate(map(self._times.__getitem__, values)),
        )
        return next(value for value, total in zip(values, totals) if total > share * self._whole)

    def section(self, way: Found) -> Json:
        rows: list[list[str]] = [[] for _ in self.chain.states]
        for (state, level), count in sorted(self._counts.items()):
            if count:
                rows[state] += ["0"] * (level - 1 - len(rows[state])) + [exact_text(count)]
        return {
            "from": str(self.listed[0]),
            "to": str(self.listed[-1]),
            "state": str(self.home[0]),
            "level": str(self.home[1]),
            "visits": {"denominator": exact_text(1 << self._bits), "rows": rows},
            "home": derived_claim(way),
        }
