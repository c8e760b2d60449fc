"""Rows whose unknowns must be equal within each of some classes, such as the average within an end component."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from .numbers import Numbers
from .rows import Row, cap, negated_rows, renumbered


class Tied(NamedTuple):
    unknowns: Sequence[int]
    bound: fmpq | None  # on their common value


class ByClass(NamedTuple):
    values: list[fmpq]
    rows: list[int]  # those of a best policy: one for each class that does not take its bound, and each other unknown


def greatest_by_class(size: int, rows: Sequence[Row], classes: Sequence[Tied], numbers: Numbers) -> ByClass:
    """The rows that stay within a class are left out. If those are all end components, rounding is harmless."""
    merged = {unknown: number for number, tied in enumerate(classes) for unknown in tied.unknowns}
    alone = [unknown for unknown in range(size) if unknown not in merged]
    merged.update((unknown, number) for number, unknown in enumerate(alone, len(classes)))
    leaving = [i for i, row in enumerate(rows) if any(merged[target] != merged[row.state] for target in row.targets)]
    caps = [cap(number, tied.bound) for number, tied in enumerate(classes) if tied.bound is not None]
    system = [renumbered(rows[index], merged) for index in leaving] + caps
    solved = numbers.greatest(len(classes) + len(alone), system, range(len(leaving), len(system)))
    played = [leaving[row] for row in solved.policy if row < len(leaving)]
    return ByClass([solved.values[merged[unknown]] for unknown in range(size)], played)


def least_by_class(size: int, rows: Sequence[Row], classes: Sequence[Tied], numbers: Numbers) -> ByClass:
    """With ≥ in place of ≤, also for the bounds."""
    negated = [Tied(unknowns, None if bound is None else -bound) for unknowns, bound in classes]
    values, played = greatest_by_class(size, negated_rows(rows), negated, numbers)
    return ByClass([-value for value in values], played)
