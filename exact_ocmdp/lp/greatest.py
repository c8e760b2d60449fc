"""The greatest x with x_s ≤ c + Σ p·x_t for each row of s, where x is 0 at EXIT.

Slopes, offsets, rays, the fold and the paper's finite MDP are all programs of this kind. The method
is policy iteration, run as block pivots of the exact simplex. It starts from a policy that surely
reaches EXIT, which is a feasible basis, and stays feasible because a row is only ever exchanged for a
strictly better one. Each round costs one exact factorisation.

A row's weights may sum to more than 1. If such rows have a solution, the values still only fall from round
to round. So a value that rises shows that they have none.
"""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from ..base.graphs import routes
from ..base.rationals import ONE
from .rows import NoSolution, Row, leaking_policy
from .simplex import Optimal, Program, maximize_by_blocks
from .work import Budget


def switched(policy: list[int], rows: Sequence[Row], violated: Mapping[int, fmpq | float]) -> list[int]:
    """Each state takes its most violated row."""
    policy = list(policy)
    worst: dict[int, fmpq | float] = {}
    for index, slack in violated.items():
        state = rows[index].state
        if state not in worst or slack < worst[state]:  # type: ignore[operator]
            worst[state], policy[state] = slack, index
    return policy


def greatest(
    size: int, rows: Sequence[Row], preferred: Iterable[int] = (), budget: Budget | None = None, may_guess: bool = False
) -> Optimal:
    """The basis of the result is a policy: one tight row for each unknown."""
    policy = leaking_policy(size, rows, preferred)

    def improve(basis: list[int], violated: Mapping[int, fmpq | float]) -> list[int]:
        basis = switched(basis, rows, violated)
        if len(routes(rows, basis, preferred=basis)) < size:
            raise NoSolution
        return basis

    program = Program([ONE] * size, [row.coefficients() for row in rows], [row.constant for row in rows])
    return maximize_by_blocks(program, policy, improve, budget, may_guess)
