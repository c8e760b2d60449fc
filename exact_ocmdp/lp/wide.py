"""Floating point with hundreds of bits, for systems that doubles cannot solve. It too only guesses.

Where a run takes 2^100 steps to end, a solution loses 100 bits. Exact numbers lose none, but grow with every unknown.
These keep their length, so an elimination is about as quick as one on short fractions.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from flint import arb_mat, arf, fmpq
from numpy.typing import NDArray

from ..base import tuning
from ..base.clock import checkpoint
from .arrays import Indices
from .rows import LostPrecision
from .sparse_lu import Elimination, Singular


class WideMatrix:
    """For use within `ball_precision(bits)`."""

    def __init__(self, rows: Sequence[Mapping[int, fmpq]], bits: int) -> None:
        self.rows = [{column: arf(entry) for column, entry in row.items()} for row in rows]
        self.noise = arf(1) / (1 << (bits - tuning.WIDE_SPARE_BITS // 2))  # relative to the values
        self._most_growth = 1 << (bits - tuning.WIDE_SPARE_BITS)
        self._entries = np.array([entry for row in self.rows for entry in row.values()], object)
        self._columns = np.fromiter(chain.from_iterable(self.rows), np.intp)
        self._starts = np.cumsum([0, *map(len, self.rows[:-1])])

    def __matmul__(self, x: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(self._entries * x[self._columns], self._starts)

    def factorized(self, policy: Indices) -> Callable[[NDArray[Any]], NDArray[Any]]:
        try:
            factors = _WideElimination([self.rows[row] for row in policy])
        except Singular:
            raise LostPrecision from None

        def solve(right: NDArray[Any]) -> NDArray[Any]:
            constants = list(map(arf, right.tolist()))
            x = factors.solve(constants)
            if max(map(abs, x)) > max(map(abs, constants)) * self._most_growth:
                raise LostPrecision
            return np.array(x, object)

        return solve


class _WideElimination(Elimination):
    zero, dense_share = arf(0), tuning.WIDE_DENSE_SHARE

    def _pivot_row(self, shortest: int, holding: set[int], column: int) -> int:
        """A small pivot would magnify the rounding errors, unless its row has no other entry."""
        if len(self.rows[shortest]) == 1:
            return shortest
        sizes = {row: abs(self.rows[row][column]) for row in holding}
        least = max(sizes.values()) / tuning.PIVOT_SHARE
        return min((row for row in holding if sizes[row] >= least), key=lambda row: len(self.rows[row]))

    def _solve_core(self, right: list[Any]) -> list[Any]:
        checkpoint(len(right) ** 3 / tuning.WIDE_OPERATIONS_A_SECOND)
        try:
            x = self._core(arb_mat).solve(arb_mat(len(right), 1, right), algorithm="approx")
        except ZeroDivisionError:
            raise LostPrecision from None
        return [arf(entry.mid().man_exp()) for entry in x.entries()]
