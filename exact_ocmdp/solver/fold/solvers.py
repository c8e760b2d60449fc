"""The two kinds of program that a fold poses, in whichever arithmetic is handed in."""

from collections.abc import Iterable, Sequence
from functools import partial

from ...base.rationals import ZERO
from ...lp.greatest import greatest
from ...lp.rows import Row, Solved, Solver, rows_from
from .system import Fold


def exact_solver(max_work: int | None = None, guess: bool = True) -> Solver:
    def solve(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        optimum = greatest(size, rows, preferred, max_work, guess)
        return Solved(optimum.primal, optimum.basis, ZERO)

    return solve


def ordered_solver(solve_part: Solver) -> Solver:
    """For large folds, since it needs scipy."""
    from ...lp.arrays import Collapsed
    from ...lp.ordered import Parts, greatest_in_order

    def solve(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        if not size:
            return Solved([], [], ZERO)
        return greatest_in_order(rows, Parts(Collapsed(size, rows)), preferred, solve_part)

    return solve


def rounded_solver(bits: int) -> Solver:
    from ...lp.rounded import nearly_greatest

    return partial(nearly_greatest, bits=bits)


def least_solution(fold: Fold, indices: Sequence[int], solve: Solver, near: Solved | None = None) -> Solved:
    """With ≥ in place of ≤ in these rows. That is minus the greatest solution of their negation.

    Given the exact lower bound as `near`, only the difference from it is solved for. That is mostly 0.
    """
    own = list(map(fold.rows.__getitem__, indices))
    if near:
        x, tight = near.values, near.policy
        constants = [ZERO if tight[row.state] == i else x[row.state] - row.value(x) for i, row in zip(indices, own)]
    else:
        # Most rows of an action share one constant, and later steps gain from that.
        opposite = {key: -constant for key, constant in {id(row.constant): row.constant for row in own}.items()}
        constants = [opposite[id(row.constant)] for row in own]
    rows = list(rows_from((row[0], constant, row[2], row[3]) for row, constant in zip(own, constants)))
    first = [place for place, index in enumerate(indices) if fold.level_of[index] < fold.height + fold.period]
    negated = solve(len(fold.places), rows, first)
    if near:
        return negated._replace(
            values=[low - value if value else low for low, value in zip(near.values, negated.values)]
        )
    return negated._replace(values=[-value for value in negated.values])
