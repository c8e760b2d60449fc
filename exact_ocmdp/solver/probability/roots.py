"""How fast a probability approaches its limit within one strongly connected class of a policy's tail.

That is the least ρ at which the matrix of p·ρ^shift has the spectral radius 1. Equally, a run from one node has
E[ρ^(its shift until it is back there)] = 1. The search is over the odds ρ/(1 - ρ), so that it takes a dozen or two
steps however near ρ lies to 0 or 1. Each step solves one linear system of the class's size. The root is only
a suggestion: the bounds that use it are verified.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from flint import fmpq

from ...base import tuning
from ...base.rationals import ONE, ZERO, log2, to_fmpq, to_fraction
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution, weighted
from ...lp.work import Budget, OverBudget

_LEAST_EXPONENT = -900  # doubles can still hold the weights

ClassSteps = tuple[
    tuple[tuple[fmpq, int, int], ...], ...
]  # by node: each probability, shift and target within the class
_Excess = Callable[[fmpq], fmpq | None]  # positive below the root, or None if it is infinite


class DecayRate(NamedTuple):
    """Ratios on either side of the root, and the root itself if it is a simple fraction."""

    below: fmpq
    above: fmpq
    exact: fmpq | None


def decay_rate(steps: ClassSteps, is_closed: bool, bits: int) -> DecayRate | None:
    """To a relative 2^-bits in the odds. None if no cycle falls. A closed class must have a positive trend."""
    if all(shift >= 0 for own in steps for _, shift, _ in own):
        return None

    def excess(odds: fmpq) -> fmpq | None:
        weight = _weight_of_return(steps, _ratio(odds), bits + 2 * abs(log2(odds)) + tuning.ROOT_GUARD_BITS)
        if weight is None:
            return None
        return (weight - 1) * (1 + odds) if is_closed else weight - 1  # a closed class also has the root 1

    # A cycle that falls is at least as likely as all the least likely steps together.
    least = -sum(max(p.height_bits() for p, _, _ in own) for own in steps) - 2
    exponent = _exponent_below_root(excess, max(least, _LEAST_EXPONENT))
    if exponent is None:
        return None
    unit = fmpq(2) ** (exponent - bits)
    low = _last_positive(lambda units: excess(units * unit), 1 << bits, 2 << bits) * unit
    simple = _simple_fraction(low, low + unit)
    is_root = len(steps) <= tuning.EXACT_NODES and excess(simple) == 0
    return DecayRate(_ratio(low - unit), _ratio(low + 2 * unit), _ratio(simple) if is_root else None)


def _ratio(odds: fmpq) -> fmpq:
    return odds / (1 + odds)


def weights_at(ratio: fmpq, steps: Iterable[tuple[fmpq, int, int]]) -> dict[int, fmpq]:
    """By target, the sum of p·ratio^shift."""
    weights: dict[int, fmpq] = {}
    for p, shift, target in steps:
        weights[target] = weights.get(target, ZERO) + p * ratio**shift
    return weights


def _weight_of_return(steps: ClassSteps, ratio: fmpq, bits: int) -> fmpq | None:
    """E[ratio^shift] over the first return to node 0."""
    rows = []
    for node, own in enumerate(steps):
        weights = weights_at(ratio, own)
        if node and weights.get(node, ZERO) >= 1:
            return None
        rows.append(weighted(node, weights.pop(0, ZERO), weights))
    if len(rows) == 1:
        return rows[0].constant
    numbers = Numbers() if len(rows) <= tuning.EXACT_NODES else Numbers(bits, Budget(0, in_all=0))
    try:
        values, _, noise = numbers.greatest(len(rows), rows, range(len(rows)))
    except (NoSolution, OverBudget):  # the weight is infinite, or so large that floats fail
        return None
    return values[0] if min(values) >= -noise else None


def _is_positive(excess: fmpq | None) -> bool:
    return excess is None or excess > 0


def _exponent_below_root(excess: _Excess, least: int) -> int | None:
    """The e for which the odds of the root lie between 2^e and 2^(e+1)."""

    def is_below(exponent: int) -> bool:
        return _is_positive(excess(fmpq(2) ** exponent))

    low, high = (0, 1) if is_below(0) else (-1, 0)
    while high > 0 and is_below(high):
        if high > -_LEAST_EXPONENT:
            return None
        low, high = high, 2 * high
    while low < 0 and not is_below(low):
        if low == least:
            return None
        low, high = max(2 * low, least), low
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return low


def _last_positive(excess: Callable[[int], fmpq | None], low: int, high: int) -> int:
    """By the Illinois rule: false position, in which an end that stays twice counts half."""
    at_low, at_high, moved = excess(low), excess(high), ""
    while high - low > 1:
        share = ONE / 2 if at_low is None or at_high is None else at_low / (at_low - at_high)
        trial = min(max(low + int((share * (high - low)).floor()), low + 1), high - 1)
        found = excess(trial)
        if _is_positive(found):
            if moved == "low" and at_high:
                at_high /= 2
            low, at_low, moved = trial, found, "low"
        else:
            if moved == "high" and at_low:
                at_low /= 2
            high, at_high, moved = trial, found, "high"
    return low


def _simple_fraction(low: fmpq, high: fmpq) -> fmpq:
    """A fraction with few digits that is near both."""
    if high < 1:
        return 1 / _simple_fraction(1 / high, 1 / low)
    largest = 1 << max(0, -log2(high - low) // 2 - 1)
    return to_fmpq(to_fraction(high).limit_denominator(largest))
