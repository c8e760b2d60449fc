"""Exact solution of sparse square systems.

Gaussian elimination takes the pivots that cause least fill-in (Markowitz's rule). What is left once
it has filled in goes to FLINT's dense p-adic solver. A chain or a band thus costs linear time,
and a random graph about a third of its dense size.
"""

import heapq
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from ..base import tuning
from ..base.clock import checkpoint, time_left
from ..base.rationals import ZERO, Scaled
from .work import Budget, OverBudget, require_room


class Singular(Exception):
    pass


class Elimination(ABC):
    """The sparse part, in any kind of number."""

    zero: Any
    dense_share: int  # the dense solver takes over once a step fills in one entry in so many
    uses = 1  # how often the caller will compute with each number of a solution

    def __init__(self, matrix: Sequence[Mapping[int, Any]]) -> None:
        self.size = len(matrix)
        self.rows = [{column: entry for column, entry in row.items() if entry} for row in matrix]
        # Each step: pivot row, pivot column, pivot, and (row, multiple of the pivot row taken from it).
        self.steps: list[tuple[int, int, Any, list[tuple[int, Any]]]] = []
        self.core_columns = self._eliminate()
        pivoted = {step[0] for step in self.steps}
        self.core_rows = [row for row in range(self.size) if row not in pivoted]

    def _eliminate(self) -> list[int]:
        """Returns the columns left for the dense solver."""
        rows, zero = self.rows, self.zero
        holders: dict[int, set[int]] = {column: set() for column in range(self.size)}
        for index, row in enumerate(rows):
            for column in row:
                holders[column].add(index)
        # The heap may underestimate a column's fill-in, so it is counted again when the column comes up.
        heap = [(len(holding) - 1, column) for column, holding in holders.items()]
        heap += [(0, next(iter(row))) for row in rows if len(row) == 1]
        heapq.heapify(heap)
        while holders:
            key, column = heapq.heappop(heap)
            holding = holders.get(column)
            if holding is None:
                continue
            if not holding:
                raise Singular
            index = min(holding, key=lambda candidate: len(rows[candidate]))
            cost = (len(holding) - 1) * (len(rows[index]) - 1)
            if cost > key:
                heapq.heappush(heap, (cost, column))
                continue
            is_filling_in = cost > tuning.FREE_FILL_IN + len(holders) ** 2 // self.dense_share
            if is_filling_in and len(holders) <= tuning.LARGEST_CORE:
                break
            index = self._pivot_row(index, holding, column)
            pivot_row = rows[index]
            self._count_step(cost, pivot_row, holding, column)
            pivot = pivot_row.pop(column)
            del holders[column]
            multiples = [(other, rows[other].pop(column) / pivot) for other in holding if other != index]
            for target, entry in pivot_row.items():
                users = holders[target]
                users.discard(index)
                for other, multiple in multiples:
                    updated = rows[other].get(target, zero) - multiple * entry
                    if updated:
                        rows[other][target] = updated
                        users.add(other)
                    else:
                        del rows[other][target]
                        users.discard(other)
                heapq.heappush(heap, (len(users) - 1, target))
            for other, _ in multiples:
                if len(rows[other]) == 1:
                    heapq.heappush(heap, (0, next(iter(rows[other]))))
            self.steps.append((index, column, pivot, multiples))
        return list(holders)

    def solve(self, right: Sequence[Any]) -> list[Any]:
        """The x with A·x = right."""
        right, x = list(right), [self.zero] * self.size
        for row, _, _, multiples in self.steps:
            if right[row]:
                self._count(len(multiples), right[row])
                for other, multiple in multiples:
                    right[other] -= multiple * right[row]
        core = self._solve_core([right[row] for row in self.core_rows]) if self.core_rows else []
        for column, value in zip(self.core_columns, core):
            x[column] = value
        for row, column, pivot, _ in reversed(self.steps):
            total = right[row]
            for other, entry in self.rows[row].items():
                total -= entry * x[other]
            x[column] = total / pivot
            self._count(self.uses, total)
        return x

    def _pivot_row(self, shortest: int, holding: set[int], column: int) -> int:
        return shortest

    def _core(self, matrix_type: Callable[[int, int], Any]) -> Any:
        core = matrix_type(len(self.core_rows), len(self.core_columns))
        position = {column: index for index, column in enumerate(self.core_columns)}
        for index, row in enumerate(self.core_rows):
            for column, entry in self.rows[row].items():
                core[index, position[column]] = entry
        return core

    @abstractmethod
    def _solve_core(self, right: list[Any]) -> list[Any]: ...

    def _count_step(self, fill_in: int, pivot_row: Mapping[int, Any], holding: set[int], column: int) -> None:
        checkpoint()

    def _count(self, operations: int, entry: Any) -> None:
        checkpoint()


class SparseLU(Elimination):
    zero, dense_share = ZERO, tuning.DENSE_SHARE

    def __init__(self, matrix: Sequence[Mapping[int, fmpq]], budget: Budget | None = None, uses: int = 1) -> None:
        self._budget, self.uses, self._work = budget, uses, 0
        super().__init__(matrix)
        bits = max((entry.height_bits() for row in self.core_rows for entry in self.rows[row].values()), default=0)
        if budget and len(self.core_rows) ** 3 * (1 + bits // 128) > tuning.CORE_OPERATIONS * budget.elimination:
            raise OverBudget
        self.core: fmpq_mat = self._core(fmpq_mat)

    def _solve_core(self, right: list[fmpq]) -> list[fmpq]:
        return _dense(self.core, right)

    def _count_step(self, fill_in: int, pivot_row: Mapping[int, fmpq], holding: set[int], column: int) -> None:
        if not self._budget:
            return self._count(fill_in, pivot_row[column])
        self._work += fill_in * _weight(pivot_row[column])
        # The cheapest pivot comes first, so most of those that are left will cost at least as much.
        if self._work + fill_in * max(0, self.size - len(self.steps) - tuning.LARGEST_CORE) > self._budget.elimination:
            raise OverBudget
        entries = [*pivot_row.values(), *(self.rows[row][column] for row in holding)]
        return self._count(fill_in + len(pivot_row), max(entries, key=fmpq.height_bits))

    def _count(self, operations: int, entry: fmpq) -> None:
        """Along a chain the numbers can grow without end, even if the pivots stay short."""
        checkpoint()
        if self._budget:
            self._budget.spend(operations, entry)
        require_room(self.size * entry.height_bits() // 4)  # most entries are far shorter than the longest

    def solve_transposed(self, right: Sequence[fmpq]) -> list[fmpq]:
        """The y with y·A = right."""
        right, y = list(right), [ZERO] * self.size
        for row, column, pivot, _ in self.steps:
            if right[column]:
                y[row] = right[column] / pivot
                for other, entry in self.rows[row].items():
                    right[other] -= entry * y[row]
        core = _dense(self.core.transpose(), [right[column] for column in self.core_columns])
        for row, value in zip(self.core_rows, core):
            y[row] = value
        for row, _, _, multiples in reversed(self.steps):
            for other, multiple in multiples:
                y[row] -= multiple * y[other]
        return y


def _weight(entry: fmpq) -> int:
    """Roughly, the cost of arithmetic on numbers of this size, against that on small ones."""
    return 1 + (entry.height_bits() // 128) ** 2


def _expected_seconds(matrix: fmpq_mat, right: list[fmpz]) -> float:
    """FLINT cannot be interrupted. Under a time limit, a large matrix's corner shows how long the whole will take."""
    if len(right) // tuning.SMALL_CORNER < tuning.LEAST_CORNER or time_left() == math.inf:
        return 0.0
    rough = _seconds_by_corner(matrix, right, tuning.SMALL_CORNER)
    # A small corner can overstate the time severalfold, so a larger one is asked before the work is given up.
    if rough / tuning.LARGE_CORNER**3 < time_left() < rough:
        return _seconds_by_corner(matrix, right, tuning.LARGE_CORNER)
    return rough


def _seconds_by_corner(matrix: fmpq_mat, right: list[fmpz], share: int) -> float:
    size = len(right) // share
    # The diagonal is raised, since a corner may be singular.
    corner = fmpq_mat([[matrix[i, j] + (2 if i == j else 0) for j in range(size)] for i in range(size)])
    began = time.perf_counter()
    with suppress(ZeroDivisionError):
        corner.solve(fmpq_mat(size, 1, right[:size]))
    return (time.perf_counter() - began) * share**3


def _dense(matrix: fmpq_mat, right: list[fmpq]) -> list[fmpq]:
    if not right:
        return []
    # FLINT would clear each row's denominators, and long ones on the right would make the whole matrix long.
    whole, denominator = Scaled.of(right)
    try:
        checkpoint(_expected_seconds(matrix, whole))
        return [entry / denominator for entry in matrix.solve(fmpq_mat(len(right), 1, whole)).entries()]
    except ZeroDivisionError:
        raise Singular from None
