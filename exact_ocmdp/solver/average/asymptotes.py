"""The asymptote for the costs cost - rate·time.

While σ stays the best strategy at high levels, h is linear in the rate: one unit more takes away τ, the asymptote
of the time under σ. So one solution serves a whole range of rates, and most models never need a second.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base.graphs import end_components
from ...base.polynomials import first_rising_level
from ...base.rationals import ZERO, magnitude, round_to, to_fmpq, to_fraction
from ...lp.rows import NoSolution
from ...model.actions import Rule
from ...model.model import Model
from ..asymptote import Asymptote, asymptote_of, trends_of
from ..finiteness import Finiteness
from ..problem import Problem
from .refusals import refuse_unstable
from .region import Region

_LOWEST_RATE = 2**2000  # a cycle that earns more than this per unit of time would have to take none


class RatedAsymptote(NamedTuple):
    rate: fmpq
    problem: Problem
    timing: Asymptote  # τ. Its slacks are the times of the fold's rows

    @property
    def sigma(self) -> dict[int, int]:
        return self.problem.asymptote.sigma

    def moved(self, rate: fmpq) -> "RatedAsymptote":
        """With the same σ, whether or not that is still the best."""
        change, h = rate - self.rate, self.problem.asymptote
        powers = zip_longest(h.coefficients, self.timing.coefficients, fillvalue=[ZERO] * len(h.offsets))
        slacks = [self.slack(index, rate) for index in range(len(h.slacks))]
        moved = replace(
            h,
            coefficients=[[c - change * t for c, t in zip(own, timed)] for own, timed in powers],
            slacks=slacks,
            conserving=[index for index in h.safe if slacks[index].degree() < 1],
            resting=[policy for policy in h.resting if not any(slacks[index] for index in policy.values())],
        )
        return RatedAsymptote(rate, self.problem._replace(asymptote=moved), self.timing)

    def suits(self, rate: fmpq) -> bool:
        """Whether σ is still the best at this rate."""
        return all(self.slack(index, rate).leading_coefficient() >= 0 for index in self.problem.asymptote.safe)

    def last_temptation(self, rate: fmpq) -> int:
        """Up to about this level, an action that can be repeated beats σ at this rate."""
        repeatable = (index for component in self.problem.asymptote.components for index in component.rules)
        growing = (slack for index in repeatable if (slack := self.slack(index, rate)).leading_coefficient() > 0)
        return max((first_rising_level(slack.integral(), 1) for slack in growing), default=1)

    def slack(self, rule: int, rate: fmpq) -> fmpq_poly:
        return self.problem.asymptote.slacks[rule] - (rate - self.rate) * self.timing.slacks[rule]


class Asymptotes:
    def __init__(self, region: Region, sign: int) -> None:
        self.region, self.sign = region, sign
        self.height, self.period = region.shape
        self.limit: fmpq | None = None  # the least rate at which ever longer queues were found to be cheaper
        model, high = region.model, region.high_states
        self._rules = [index for index in model.tail_rules if model.rules[index].state in high]
        constant = (index for index in self._rules if model.rules[index].cost.degree() < 1)
        # At the right rate such cycles are free, and a strategy could idle in them. For the greatest, all fall.
        self._may_idle = sign > 0 and model.has_choices and bool(end_components(model.rules, constant))

    def first(self) -> RatedAsymptote:
        """At a rate that is below the limit. Only a negative cost can put the limit below 0."""
        rate = ZERO
        while True:
            try:
                return self.at(rate)
            except NoSolution:
                if rate < -_LOWEST_RATE:
                    raise
                self.limit, rate = rate, 16 * rate - 1

    def at(self, rate: fmpq) -> RatedAsymptote:
        """Raises `NoSolution` above the limit."""
        model = self._priced(lambda rule: self.sign * rule.cost - rate * rule.time)
        h = asymptote_of(model, trends_of(model, 1, self._rules), signed=True)
        if len(h.finite) < len(self.region.high_states):
            refuse_unstable(self.region, 1)
        h, nothing_infinite = (
            replace(h, period=math.lcm(h.period, self.period)),
            Finiteness([], [], self.height, {}, {}),
        )
        timed = self._priced(lambda rule: fmpq_poly([rule.time]))
        timing = asymptote_of(timed, trends_of(timed, 1, sorted(h.sigma.values())), signed=True)
        return RatedAsymptote(rate, Problem(model, h, nothing_infinite, self._may_idle), timing)

    def towards(self, present: RatedAsymptote, low: fmpq, high: fmpq, precision: fmpq) -> RatedAsymptote:
        """One that suits `high` or, if that is above the limit, a rate between `low` and the limit."""
        while True:
            if self.limit is None or high < self.limit:
                try:
                    return present if present.suits(high) else self.at(_near(high, precision))
                except NoSolution:
                    self.limit = high
            if self.limit - low <= precision:
                return present
            high = (low + self.limit) / 2

    def _priced(self, cost: Callable[[Rule], fmpq_poly]) -> Model:
        return self.region.model.with_rules(rule._replace(cost=cost(rule)) for rule in self.region.model.rules)


def _near(number: fmpq, room: fmpq) -> fmpq:
    """A short decimal, less than a tenth of `room` below."""
    return to_fmpq(round_to(to_fraction(number), 1 - magnitude(to_fraction(room)), up=False))
