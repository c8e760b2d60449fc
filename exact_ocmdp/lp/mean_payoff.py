"""Maximise g subject to x_s + weight·g ≤ c + Σ p·x_t, over the rows of one end component.

With weight 1 and c = E[d] this is the paper's program 𝓛, and g is the trend. With weight -E[d] and
c = cost, g is the cost per level of descent. The method is policy iteration on the exact simplex, at
one factorisation a round. The rows fix x only up to a constant, so one x is pinned to 0. A policy is
then a feasible basis if it has a single recurrent class, and the mean weight in that class is positive.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set

from flint import fmpq

from ..base.graphs import end_components, routes
from ..base.rationals import ONE, ZERO
from .greatest import switched
from .rows import Row, with_constants, within
from .simplex import Optimal, Program, maximize_by_blocks
from .work import Budget


def program_of(size: int, rows: Sequence[Row], weights: Sequence[fmpq]) -> Program:
    """The variables are x_0 … x_(size-1), then g."""
    matrix = [row.coefficients() | {size: weight} for row, weight in zip(rows, weights)]
    return Program([ZERO] * size + [ONE], matrix, [row.constant for row in rows])


def with_one_class(rows: Sequence[Row], policy: list[int], changed: Set[int] = frozenset()) -> list[int]:
    """A basis in which one recurrent class of the policy is kept, and the rest is led to it.

    A class that holds a state whose row was improved is strictly better than the old one.
    """
    classes = end_components(rows, policy)
    best = next((found for found in classes if not changed.isdisjoint(found.states)), classes[0])
    towards = routes(rows, range(len(rows)), best.states, policy)
    return [towards.get(state, row) for state, row in enumerate(policy)] + [len(rows)]


def best_gain(
    size: int,
    rows: Sequence[Row],
    weights: Sequence[fmpq],
    start: list[int] | None = None,
    budget: Budget | None = None,
) -> Optimal:
    """The basis of the result is a policy, followed by the pin of x_0.

    With costs of both signs, a better class may have a mean weight of 0 or less. Then no g suits all the rows.
    """
    program = program_of(size, rows, weights)

    def improve(basis: list[int], violated: Mapping[int, fmpq | float]) -> list[int]:
        return with_one_class(rows, switched(basis[:size], rows, violated), {rows[row].state for row in violated})

    if start is not None:
        return maximize_by_blocks(program, start, improve, budget)
    greedy = switched([0] * size, rows, dict(enumerate(program.bounds)))
    return maximize_by_blocks(program, with_one_class(rows, greedy), improve, budget, may_guess=True)


def gains_of(
    rows: Sequence[Row], usable: Iterable[int], constant: Callable[[int], fmpq]
) -> Iterator[tuple[list[int], Optimal]]:
    """The rows of each maximal end component, with the least mean constant per step that it can keep up."""
    for states, moves in end_components(rows, usable):
        own = with_constants(within(states, map(rows.__getitem__, moves)), map(constant, moves))
        yield moves, best_gain(len(states), own, [ONE] * len(own))
