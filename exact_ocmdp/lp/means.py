"""The least mean of constant per unit of time that a policy can keep up, with a function that proves each end.

The lower end g has an x with x_s ≤ c - g·time + Σ p·x_t in all rows, and the upper end one with ≥ in the rows of a
policy. The rows must have one closed part, the core. Policy iteration solves that, at one linear system a round. The
other unknowns then follow from the core's, as the greatest solution of their rows.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import EXIT, end_components, strong_components
from ..base.rationals import ZERO, Interval, to_fmpq, to_fraction
from .greatest import greatest
from .mean_payoff import best_gain
from .rows import NoSolution, Row, Solved


class MeanEnd(NamedTuple):
    rate: fmpq
    values: list[fmpq]


class Means(NamedTuple):
    lower: MeanEnd
    upper: MeanEnd
    policy: list[int]


class NotCommunicating(Exception):
    """From `stray` a run cannot get to `core`, or does better to stay away from it."""

    def __init__(self, stray: int, core: int) -> None:
        self.stray, self.core = stray, core


def least_mean(
    size: int,
    rows: Sequence[Row],
    times: Sequence[fmpq],
    preferred: Iterable[int],
    bits: int | None,
    max_work: int | None = None,
) -> Means:
    """Exactly, or on the grid 2^-bits. Raises `NoSolution` if doubles do not get there."""
    core = _core(size, rows)
    if len(core) == size:
        return _of_the_core(size, rows, times, preferred, bits, max_work)
    numbers, liked = {unknown: number for number, unknown in enumerate(core)}, set(preferred)
    inside = [index for index, row in enumerate(rows) if row.state in numbers]
    own = [_renumbered(rows[index], numbers) for index in inside]
    first = (place for place, index in enumerate(inside) if index in liked)
    found = _of_the_core(len(core), own, [times[index] for index in inside], first, bits, max_work)

    others = {unknown: number for number, unknown in enumerate(u for u in range(size) if u not in numbers)}

    def extended(end: MeanEnd, indices: list[int], sign: int) -> tuple[MeanEnd, list[int]]:
        known = dict(zip(core, end.values))
        leading_in = [_leading_in(rows[index], end.rate * times[index], known, others, sign) for index in indices]
        values, policy, _ = _greatest(len(others), leading_in, bits, max_work)
        known.update(zip(others, (sign * value for value in values)))
        return MeanEnd(end.rate, [known[unknown] for unknown in range(size)]), [indices[place] for place in policy]

    outside = [index for index, row in enumerate(rows) if row.state in others]
    try:
        lower, way_in = extended(found.lower, outside, 1)
    except NoSolution:
        if bits is not None:
            raise
        raise NotCommunicating(end_components(rows, outside)[0].states[0], core[0]) from None
    upper = lower if bits is None else extended(found.upper, way_in, -1)[0]
    chosen = {rows[index].state: index for index in (*way_in, *(inside[place] for place in found.policy))}
    return Means(lower, upper, [chosen[unknown] for unknown in range(size)])


def _core(size: int, rows: Sequence[Row]) -> list[int]:
    successors: dict[int, list[int]] = {unknown: [] for unknown in range(size)}
    for row in rows:
        successors[row.state] += row.targets
    parts = map(set, strong_components(successors))
    core, *others = (sorted(part) for part in parts if all(part.issuperset(successors[each]) for each in part))
    if others:
        raise NotCommunicating(others[0][0], core[0])
    return core


def _renumbered(row: Row, numbers: dict[int, int]) -> Row:
    return Row(numbers[row.state], row.constant, row.probabilities, tuple(numbers.get(t, EXIT) for t in row.targets))


def _leading_in(row: Row, charge: fmpq, known: dict[int, fmpq], numbers: dict[int, int], sign: int) -> Row:
    """With the values of the core put into its constant."""
    reached = sum((p * known[t] for p, t in zip(row.probabilities, row.targets) if t in known), ZERO)
    return _renumbered(row, numbers)._replace(constant=sign * (row.constant - charge + reached))


def _greatest(size: int, rows: Sequence[Row], bits: int | None, max_work: int | None) -> Solved:
    if bits is None:
        optimum = greatest(size, rows, max_work=max_work)
        return Solved(optimum.primal, optimum.basis, ZERO)
    from .rounded import nearly_greatest

    return nearly_greatest(size, rows, (), bits)


def _of_the_core(
    size: int,
    rows: Sequence[Row],
    times: Sequence[fmpq],
    preferred: Iterable[int],
    bits: int | None,
    max_work: int | None,
) -> Means:
    if bits is None:
        optimum = best_gain(size, rows, times, max_work=max_work)
        end = MeanEnd(optimum.primal[-1], optimum.primal[:-1])
        return Means(end, end, optimum.basis[:-1])
    from .rounded import nearly_least_mean

    (low, below), (high, above), policy = nearly_least_mean(size, rows, times, preferred, bits)
    short = Interval(to_fraction(low), to_fraction(high)).tidied()  # no time is negative, so each end may move outward
    return Means(MeanEnd(to_fmpq(Fraction(short.lower)), below), MeanEnd(to_fmpq(Fraction(short.upper)), above), policy)
