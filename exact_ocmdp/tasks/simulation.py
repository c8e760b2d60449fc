"""Seeded runs under a result's strategy. A sanity check for people: nothing here is certified."""

import math
import random
from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT
from ..base.rationals import common_denominator, with_unlimited_repr
from ..certificate.result import Result

_Z_95 = Fraction(196, 100)


@with_unlimited_repr
class Simulation(NamedTuple):
    runs: int
    capped: int  # runs stopped at the cap; their cost so far counts, so the mean is then too low
    mean: Fraction
    half_width: Fraction  # of the 95% confidence interval, by the normal approximation


def simulate(result: Result, runs: int = 2000, seed: int = 0, max_steps: int = 10_000) -> Simulation:
    """
    >>> from exact_ocmdp import load, solve
    >>> simulate(solve(load("finite_only_when_low"), "a(1)"), runs=10)
    Simulation(runs=10, capped=0, mean=Fraction(1, 1), half_width=Fraction(0, 1))
    """
    model, strategy, generator = result.model, result.strategy, random.Random(seed)
    if runs < 2 or max_steps < 1:
        raise InputError("a simulation takes at least 2 runs of at least 1 step")
    first_state, first_level = model.locate(result.start)
    if first_level > max_steps * model.drop and not model.has_stop:
        raise LimitReached(f"no run from this start can end within the cap of {max_steps:,} steps; raise --max-steps")
    unit = common_denominator(coefficient for rule in model.rules for coefficient in rule.cost.coeffs())
    moves = []
    for rule in model.rules:
        scale = common_denominator(rule.probabilities)
        thresholds = list(accumulate(int((p * scale).p) for p in rule.probabilities))
        moves.append(((rule.cost * unit).numer(), thresholds, rule.changes, rule.targets))
    total = squares = capped = 0
    for _ in range(runs):
        state, level, cost, frozen = first_state, first_level, 0, 0
        for _ in range(max_steps):
            if level <= 0:
                break
            if strategy.switch_level and level >= strategy.switch_level:
                frozen = strategy.switch_level
            price, thresholds, changes, targets = moves[strategy.rule(state, frozen or level)]
            outcome = bisect_right(thresholds, generator.randrange(thresholds[-1]))
            state, cost = targets[outcome], cost + int(price(level))
            level = 0 if state == EXIT else level + changes[outcome]
        total, squares, capped = total + cost, squares + cost * cost, capped + (level > 0)
    deviation = Fraction(math.isqrt((runs * squares - total * total) * 10**12 // (runs - 1)), runs * 10**6)
    return Simulation(runs, capped, Fraction(total, runs * int(unit)), _Z_95 * deviation / int(unit))
