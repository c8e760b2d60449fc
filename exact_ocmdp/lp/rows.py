"""Rows x_s ≤ c + Σ p·x_t: the form that all programs of an MDP share. x is 0 at EXIT."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import EXIT, routes
from ..base.rationals import ONE, ZERO


class Row(NamedTuple):
    state: int
    constant: fmpq
    probabilities: tuple[fmpq, ...]  # they sum to 1, and only one that leads to EXIT may be negative
    targets: tuple[int, ...]

    def value(self, x: Sequence[fmpq]) -> fmpq:
        total = ZERO
        for probability, target in zip(self.probabilities, self.targets):
            if target != EXIT:
                total += probability * x[target]
        return total + self.constant

    def coefficients(self) -> dict[int, fmpq]:
        terms = {self.state: ONE}
        for probability, target in zip(self.probabilities, self.targets):
            if target != EXIT:
                terms[target] = terms.get(target, ZERO) - probability
        return terms


_SURELY = (ONE,)


def cap(state: int, bound: fmpq) -> Row:
    """x_state ≤ bound"""
    return Row(state, bound, _SURELY, (EXIT,))


def weighted(state: int, constant: fmpq, weights: Mapping[int, fmpq]) -> Row:
    """A row whose positive weights, by target, may sum to more or less than 1. EXIT takes up the difference."""
    rest = ONE - sum(weights.values(), ZERO)
    if not rest:
        return Row(state, constant, tuple(weights.values()), tuple(weights))
    return Row(state, constant, (*weights.values(), rest), (*weights, EXIT))


def rows_from(fields: Iterable[tuple[int, fmpq, tuple[fmpq, ...], tuple[int, ...]]]) -> Iterator[Row]:
    """Several times faster than calling `Row`, which matters for a million of them."""
    return map(partial(tuple.__new__, Row), fields)


def negated_rows(rows: Sequence[Row]) -> list[Row]:
    """Most rows of an action share one constant, and later steps gain from that."""
    opposite = {key: -constant for key, constant in {id(row.constant): row.constant for row in rows}.items()}
    return list(rows_from((row[0], opposite[id(row[1])], row[2], row[3]) for row in rows))


def with_constants(rows: Sequence[Row], constants: Iterable[fmpq]) -> list[Row]:
    return list(rows_from((row[0], constant, row[2], row[3]) for row, constant in zip(rows, constants)))


def renumbered(row: Row, numbers: Mapping[int, int]) -> Row:
    """An unknown without a number becomes EXIT."""
    return Row(numbers[row.state], row.constant, row.probabilities, tuple(numbers.get(t, EXIT) for t in row.targets))


def with_known(row: Row, known: Mapping[int, fmpq], numbers: Mapping[int, int]) -> Row:
    """The known values go into the constant, and the other unknowns get these numbers."""
    reached = sum((p * known[t] for p, t in zip(row.probabilities, row.targets) if t in known), ZERO)
    return renumbered(row, numbers)._replace(constant=row.constant + reached)


def within(unknowns: Iterable[int], rows: Iterable[Row]) -> list[Row]:
    """These rows, with the unknowns numbered from 0 in their order."""
    numbers = {unknown: number for number, unknown in enumerate(unknowns)}
    return [renumbered(row, numbers) for row in rows]


class Solved(NamedTuple):
    values: list[fmpq]
    policy: list[int]  # a row for each unknown
    noise: fmpq  # an estimate of the distance to the greatest solution: 0 if the values are exact


Solver = Callable[[int, Sequence[Row], Iterable[int]], Solved]  # from the size, the rows and those to start with


class NoSolution(Exception):
    """The rows have no greatest solution: some form a cycle with a negative mean constant, or never reach EXIT."""


class LostPrecision(Exception):
    """Rounded numbers could not find the solution, nor tell whether there is one."""


def leaking_policy(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> list[int]:
    """A row for each unknown, such that EXIT is surely reached."""
    chosen = routes(rows, range(len(rows)), preferred=preferred)
    if len(chosen) < size:
        raise NoSolution
    return [chosen[unknown] for unknown in range(size)]
