"""Exact tables read off rounded ones, where the gap closes on simple fractions.

Elimination can meet huge numbers on its way to a simple solution. Guessing the fractions and testing
them against the rows costs one pass.
"""

from dataclasses import replace

from flint import fmpq, fmpz

from ...base.rationals import ZERO, log2, to_fmpq, to_fraction
from .bracket import Bracket


def snapped(rounded: Bracket) -> Bracket | None:
    """One exact table that is both bounds, or None."""
    if any(upper - lower > 4 * rounded.noise for lower, upper in zip(rounded.lower, rounded.upper)):
        return None
    largest = 1 << max(0, -log2(rounded.noise) // 2 - 4)  # no two such fractions lie within the noise
    values, denominator = [], fmpz(1)
    for lower, upper in zip(rounded.lower, rounded.upper):
        value = fmpq((lower * denominator).ceil(), denominator)  # entries mostly share a denominator
        if value > upper:
            value = to_fmpq(to_fraction(lower).limit_denominator(largest))
            if not lower <= value <= upper:
                return None
            denominator = value.q
        values.append(value)
    for row, rule in zip(rounded.fold.rows, rounded.fold.rule_of):
        slack = row.value(values) - values[row.state]
        if slack < 0 or (slack and rule == rounded.choice[row.state]):
            return None
    return replace(rounded, lower=values, upper=values, noise=ZERO)
