"""The two kinds of program that a fold poses, in whichever arithmetic is handed in."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from operator import itemgetter

from ...base.graphs import EXIT
from ...base.rationals import ZERO
from ...lp.greatest import greatest
from ...lp.rows import NegativeCycle, NoSolution, Row, Solved, Solver, negated_rows, with_constants
from ...lp.work import Budget
from .system import Fold


def exact_solver(budget: Budget | None = None, guess: bool = True) -> Solver:
    def solve(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        optimum = greatest(size, rows, preferred, budget, guess)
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


@contextmanager
def suppress_if_in_doubt() -> Iterator[None]:
    """Rounded work that finds no solution ends quietly, so that exact work can follow, unless there clearly is none."""
    try:
        yield
    except NegativeCycle:
        raise
    except NoSolution:
        pass


def with_fallback(rounded: Solver, exact: Solver) -> Solver:
    def solve(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        preferred = list(preferred)
        with suppress_if_in_doubt(), suppress(OverflowError):
            return rounded(size, rows, preferred)
        return exact(size, rows, preferred)

    return solve


def least_solution(fold: Fold, indices: Sequence[int], solve: Solver, near: Solved | None = None) -> Solved:
    """With ≥ in place of ≤ in these rows of the fold. The policy of the result means nothing.

    Given the exact lower bound as `near`, only the difference from it is solved for. That is mostly 0.
    """
    own = list(map(fold.rows.__getitem__, indices))
    if near is None:
        return reversed_solver(solve)(len(fold.places), own, fold.at_own_levels(indices))
    x, tight = near.values, near.policy
    constants = [ZERO if tight[row.state] == i else x[row.state] - row.value(x) for i, row in zip(indices, own)]
    # If the counter never rises, the difference is 0 below the lowest row that leaves something to spare. Within the
    # last period, though, a row can wrap round to a higher level.
    lowest = min((fold.places[row.state][1] for row, spare in zip(own, constants) if spare), default=1)
    skipped = 0 if fold.model.rise else bisect_left(fold.places, min(lowest, fold.height), key=itemgetter(1))
    kept = [place for place, row in enumerate(own) if row.state >= skipped]
    rows = with_constants([own[place] for place in kept], [constants[place] for place in kept])
    if skipped:
        rows = [
            Row(q - skipped, c, odds, tuple(max(EXIT, t - skipped) for t in targets)) for q, c, odds, targets in rows
        ]
    negated = solve(len(x) - skipped, rows, fold.at_own_levels([indices[place] for place in kept]))
    above = [low - value if value else low for low, value in zip(x[skipped:], negated.values)]
    return Solved(x[:skipped] + above, [], negated.noise)


def reversed_solver(solve: Solver) -> Solver:
    """For the least solution, with ≥ in place of ≤. That is minus the greatest solution of the negated rows."""

    def least(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        negated = solve(size, negated_rows(rows), preferred)
        return negated._replace(values=[-value for value in negated.values])

    return least
