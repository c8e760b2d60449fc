"""The two kinds of program that a fold poses, in whichever arithmetic is handed in."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from ...base.rationals import ZERO
from ...lp.greatest import greatest
from ...lp.rows import Row
from .system import Fold


class Solved(NamedTuple):
    values: list[fmpq]
    policy: list[int]
    noise: fmpq  # 0 if the values are exact


Solver = Callable[[int, Sequence[Row], Iterable[int]], Solved]  # finds the greatest solution of some rows


def exact_solver(max_work: int | None = None, guess: bool = True) -> Solver:
    def solve(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        optimum = greatest(size, rows, preferred, max_work, guess)
        return Solved(optimum.primal, optimum.basis, ZERO)

    return solve


def rounded_solver(bits: int) -> Solver:
    from ...lp.rounded import nearly_greatest

    return lambda size, rows, preferred: Solved(*nearly_greatest(size, rows, preferred, bits))


def least_solution(fold: Fold, indices: Sequence[int], solve: Solver) -> Solved:
    """With ≥ in place of ≤ in these rows. That is minus the greatest solution of their negation."""
    rows = [fold.rows[index] for index in indices]
    rows = [row._replace(constant=-row.constant) if row.constant else row for row in rows]
    first = [place for place, index in enumerate(indices) if fold.level_of[index] < fold.height + fold.period]
    negated = solve(len(fold.places), rows, first)
    return negated._replace(values=[-value for value in negated.values])
