"""The numbers in which a program of rows is solved: exact ones, or those of a binary grid."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..base import tuning
from ..base.rationals import ZERO
from .greatest import greatest
from .rows import LostPrecision, Row, Solved, negated_rows
from .work import Budget


class Numbers(NamedTuple):
    bits: int | None = None  # of the grid 2^-bits. None is exact
    budget: Budget | None = None  # of optional work. It limits exact numbers, and rules out floats wider than doubles
    is_small: bool = False  # whether exact work takes less time than importing scipy would

    def greatest(self, size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        """The greatest solution or, on a grid, one just below it. The search starts from the preferred rows."""
        preferred = list(preferred)
        if self.bits is not None:
            from .rounded import nearly_greatest

            with suppress(LostPrecision):  # then only exact numbers can tell
                return nearly_greatest(size, rows, preferred, self.bits, may_widen=self.budget is None)
        if self.is_small or size < tuning.LARGE_PROGRAM:
            return self._by_the_simplex(size, rows, preferred)
        from .arrays import Collapsed
        from .ordered import Components, greatest_in_order

        components = Components(Collapsed(size, rows))
        return greatest_in_order(rows, components, preferred, self._by_the_simplex, budget=self.budget)

    def least(self, size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        """With ≥ in place of ≤. That is minus the greatest solution of the negated rows."""
        negated = self.greatest(size, negated_rows(rows), preferred)
        return negated._replace(values=[-value for value in negated.values])

    def _by_the_simplex(self, size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        optimum = greatest(size, rows, preferred, self.budget, may_guess=not self.is_small)
        return Solved(optimum.primal, optimum.basis, ZERO)


EXACT = Numbers()
