"""The greatest rate g at which some x has x_s ≤ c - g·time + Σ p·x_t in all rows. No row leads to EXIT.

That is the least mean of constant per unit of time that a policy can keep up. Policy iteration finds it in a closed
class, at one linear system a round. The other unknowns then follow, as the greatest solution of their rows. A time may
be negative, but a cycle whose mean time is not positive can leave the rows without a solution.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import closed_classes, end_components
from ..base.rationals import ONE, ZERO
from .mean_payoff import best_gain, with_one_class
from .numbers import Numbers
from .rows import LostPrecision, NoSolution, Row, Solved, cap, with_constants, with_known, within


class Mean(NamedTuple):
    rate: fmpq
    solved: Solved
    noise: fmpq  # an estimate of the distance to the greatest rate: 0 if it is exact
    apart: tuple[int, int] | None = None  # an unknown from which a run can stay away from the second one


def least_mean(
    size: int,
    rows: Sequence[Row],
    times: Sequence[fmpq],
    preferred: Iterable[int],
    numbers: Numbers,
    classes: list[list[int]] | None = None,
) -> Mean:
    """The preferred rows are none, or a policy whose cycles take time.

    `classes` are the closed classes, if they are known.
    """
    program = _Program(rows, times, set(preferred), numbers)
    classes = classes or closed_classes(size, rows)
    means = [program.mean_of(component, program.rows_of(component)) for component in classes]
    if len(classes) == 1:
        with suppress(NoSolution):  # then a cycle outside that class is cheaper
            return means[0] if len(classes[0]) == size else program.extended(size, classes[0], means[0])
    return program.of_several_classes(size, classes, means)


def mean_of_component(
    rows: Sequence[Row], times: Sequence[fmpq], unknowns: list[int], indices: list[int], numbers: Numbers
) -> Mean:
    """For one end component, with its rows. Raises `NoSolution` if none of its cycles takes time."""
    program = _Program(rows, times, set(), numbers)
    if any(times[index] <= 0 for index in indices):
        program = program._replace(preferred=program.slowest_policy(unknowns, indices))
    return program.mean_of(unknowns, indices)


def highest_rate(rows: Iterable[Row], times: Iterable[fmpq], values: Sequence[fmpq]) -> fmpq:
    """The least rate at which these values satisfy the rows with ≥. Every time must be positive."""
    return max((row.value(values) - values[row.state]) / time for row, time in zip(rows, times))


class _Program(NamedTuple):
    rows: Sequence[Row]
    times: Sequence[fmpq]
    preferred: set[int]
    numbers: Numbers

    def rows_of(self, unknowns: Iterable[int]) -> list[int]:
        members = set(unknowns)
        return [index for index, row in enumerate(self.rows) if row.state in members]

    def mean_of(self, unknowns: list[int], indices: list[int]) -> Mean:
        """For one end component. Its values and its policy are in the order of `unknowns`."""
        rows, times = self.rows, self.times
        if len(indices) < len(rows):
            rows, times = within(unknowns, map(rows.__getitem__, indices)), [times[index] for index in indices]
        liked = [place for place, index in enumerate(indices) if index in self.preferred]
        rate, solved, noise = self._of_one_component(len(unknowns), rows, times, liked)
        return Mean(rate, solved._replace(policy=[indices[place] for place in solved.policy]), noise)

    def extended(self, size: int, core: list[int], mean: Mean) -> Mean:
        """Raises `NoSolution` if a run does better to stay away from the core."""
        values, policy = dict(zip(core, mean.solved.values)), dict(zip(core, mean.solved.policy))
        numbers = {unknown: number for number, unknown in enumerate(u for u in range(size) if u not in values)}
        indices = self.rows_of(numbers)
        rows = [with_known(self._charged(index, mean.rate), values, numbers) for index in indices]
        rest = self.numbers.greatest(
            len(numbers), rows, [place for place, i in enumerate(indices) if i in self.preferred]
        )
        values.update(zip(numbers, rest.values))
        policy.update(zip(numbers, (indices[place] for place in rest.policy)))
        everywhere = [values[u] for u in range(size)], [policy[u] for u in range(size)]
        return mean._replace(solved=Solved(*everywhere, mean.solved.noise + rest.noise))

    def of_several_classes(self, size: int, classes: list[list[int]], means: list[Mean]) -> Mean:
        """The cheapest end component sets the rate. The policy is the best within each closed class, so not all of its
        rows hold with equality."""
        candidates, closed = list(zip(classes, means)), {unknown for component in classes for unknown in component}
        for unknowns, indices in end_components(self.rows, self.rows_of(set(range(size)) - closed)):
            with suppress(NoSolution):  # its cycles may take no time
                slowest = self.slowest_policy(unknowns, indices)
                candidates.append((unknowns, self._replace(preferred=slowest).mean_of(unknowns, indices)))
        cheapest, mean = min(candidates, key=lambda candidate: candidate[1].rate)
        rate = mean.rate - mean.noise
        rows = [self._charged(index, rate) for index in range(len(self.rows))]
        solved = self.numbers.greatest(size, rows + [cap(component[0], ZERO) for component in classes], self.preferred)
        for component, own in zip(classes, means):
            for unknown, index in zip(component, own.solved.policy):
                solved.policy[unknown] = index
        other = next((component for component in classes if component is not cheapest), cheapest)
        return Mean(rate, solved, 2 * mean.noise, (cheapest[0], other[0]))

    def slowest_policy(self, unknowns: list[int], indices: list[int]) -> set[int]:
        """Of an end component. Raises `NoSolution` if even that takes no time on average."""
        rows = with_constants(self.rows, (-time for time in self.times))
        mean = self._replace(rows=rows, times=[ONE] * len(rows), preferred=set()).mean_of(unknowns, indices)
        if mean.rate + mean.noise >= 0:
            raise NoSolution
        return set(mean.solved.policy)

    def _charged(self, index: int, rate: fmpq) -> Row:
        row = self.rows[index]
        return row._replace(constant=row.constant - rate * self.times[index])

    def _of_one_component(
        self, size: int, rows: Sequence[Row], times: Sequence[fmpq], preferred: list[int]
    ) -> tuple[fmpq, Solved, fmpq]:
        if self.numbers.bits is not None:
            from .rounded import nearly_least_mean

            may_widen = self.numbers.budget is None
            with suppress(LostPrecision):  # then only exact numbers can tell
                return nearly_least_mean(size, rows, times, preferred, self.numbers.bits, may_widen)
        start = with_one_class(rows, sorted(preferred, key=lambda place: rows[place].state)) if preferred else None
        optimum = best_gain(size, rows, times, start, self.numbers.budget)
        return optimum.primal[-1], Solved(optimum.primal[:-1], optimum.basis[:-1], ZERO), ZERO
