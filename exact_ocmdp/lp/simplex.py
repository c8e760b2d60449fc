"""The exact revised simplex method for: maximise c·x subject to A·x ≤ b, with x free.

It pivots on the dual, min b·y with y·A = c and y ≥ 0, so a basis is a choice of one row for each
variable. For the programs of an MDP that is a policy. The number len(rows) + k stands for an artificial
row that pins x_k to 0. Each pivot costs one sparse factorisation.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from operator import gt
from typing import NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.clock import checkpoint
from ..base.rationals import ONE, ZERO, Scaled
from .rows import NoSolution
from .sparse_lu import Singular, SparseLU
from .work import Budget

# From a basis and the violated rows with their (negative) slacks, a strictly better feasible basis.
BlockRule = Callable[[list[int], Mapping[int, fmpq | float]], list[int]]


class Program(NamedTuple):
    objective: Sequence[fmpq]
    rows: Sequence[Mapping[int, fmpq]]
    bounds: Sequence[fmpq]


@dataclass
class Optimal:
    program: Program
    basis: list[int]
    primal: list[fmpq]
    factors: SparseLU | None  # None if the solution, and its dual, were had without them

    @cached_property
    def dual(self) -> list[fmpq]:
        assert self.factors
        on_basis = dict(zip(self.basis, self.factors.solve_transposed(self.program.objective)))
        return [on_basis.get(row, ZERO) for row in range(len(self.program.rows))]


class Infeasible(NamedTuple):
    multipliers: list[fmpq]  # y ≥ 0 with y·A = 0 and y·b < 0


class Unbounded(NamedTuple):
    point: list[fmpq]  # feasible
    direction: list[fmpq]  # A·d ≤ 0 and c·d > 0


def maximize(program: Program, guess: Sequence[int] | None = None) -> Optimal | Infeasible | Unbounded:
    """Solve any program. A guess that is no feasible basis is ignored.

    >>> one = fmpq(1)
    >>> best = maximize(Program([one, one], [{0: 2 * one, 1: one}, {0: one, 1: 3 * one}], [one, one]))
    >>> best.primal, best.dual
    ([2/5, 1/5], [2/5, 1/5])
    """
    if guess is not None and _is_feasible(program, list(guess)):
        return _pivot(program, list(guess))
    count, size = len(program.rows), len(program.objective)
    signed = [{k: ONE if entry >= 0 else -ONE} for k, entry in enumerate(program.objective)]
    phase_one = Program(program.objective, [*program.rows, *signed], [ZERO] * count + [ONE] * size)
    start = _pivot(phase_one, list(range(count, count + size)))
    assert isinstance(start, Optimal)  # x = 0 is feasible in phase one
    if not any(start.dual[count:]):
        return _pivot(program, start.basis)
    # The dual is infeasible, so start.primal is an improving direction if there is any point at all.
    point = maximize(program._replace(objective=[ZERO] * size))
    return Unbounded(point.primal, start.primal) if isinstance(point, Optimal) else point


def maximize_by_blocks(
    program: Program, basis: list[int], rule: BlockRule, budget: Budget | None = None, may_guess: bool = False
) -> Optimal:
    """From a feasible basis, exchange many rows at once. For an MDP this is policy iteration.

    If the program has a solution, the variables of its objective only fall from round to round. Otherwise this raises
    `NoSolution`. With `may_guess`, a large program is first run in floating point.
    """
    if may_guess and len(program.rows) > len(basis) >= tuning.GUESSED_PROGRAM:
        from .floating import guess_basis

        basis = guess_basis(program.rows, program.bounds, basis, rule)
    earlier: list[fmpq] = []
    while True:
        try:
            current, violated = _price(program, basis, budget)
        except Singular:
            raise NoSolution from None
        if any(compress(map(gt, current.primal, earlier), program.objective)):
            raise NoSolution
        if not violated:
            return current
        basis, earlier = rule(basis, violated), current.primal


def _factor(program: Program, basis: list[int], budget: Budget | None = None) -> SparseLU:
    count, uses = len(program.rows), tuning.SOLUTION_PASSES * sum(map(len, program.rows)) // max(1, len(basis))
    return SparseLU([program.rows[row] if row < count else {row - count: ONE} for row in basis], budget, uses)


def _is_feasible(program: Program, basis: list[int]) -> bool:
    count, size = len(program.rows), len(program.objective)
    if len(basis) == size and all(0 <= row < count + size for row in basis):
        with suppress(Singular):
            weights = _factor(program, basis).solve_transposed(program.objective)
            return all(weight >= 0 if row < count else weight == 0 for row, weight in zip(basis, weights))
    return False


def _price(program: Program, basis: list[int], budget: Budget | None = None) -> tuple[Optimal, dict[int, fmpq]]:
    """The vertex of a basis, and the rows that it violates."""
    count, factors = len(program.rows), _factor(program, basis, budget)
    x = factors.solve([program.bounds[row] if row < count else ZERO for row in basis])
    others, violated = sorted(set(range(count)).difference(basis)), {}
    whole, denominator = Scaled.of(x if others else [])
    for row in others:
        checkpoint()
        slack = program.bounds[row] * denominator
        for variable, coefficient in program.rows[row].items():
            slack -= coefficient * whole[variable]
        if slack < 0:
            violated[row] = slack / denominator
    return Optimal(program, basis, x, factors), violated


def _pivot(program: Program, basis: list[int]) -> Optimal | Infeasible:
    count, size = len(program.rows), len(program.objective)
    seen: set[frozenset[int]] = set()  # the bases since the objective last moved
    careful = False
    while True:
        current, violated = _price(program, basis)
        if not violated:
            return current
        # The most violated row is faster, but may cycle. Bland's rule cannot, and takes over if it does.
        careful = careful or frozenset(basis) in seen
        seen.add(frozenset(basis))
        entering = min(violated) if careful else min(violated, key=violated.__getitem__)
        assert current.factors
        weights = current.factors.solve_transposed(program.objective)
        steps = current.factors.solve_transposed([program.rows[entering].get(k, ZERO) for k in range(size)])
        # An artificial row must keep the weight 0, so it blocks in both directions.
        blocking = [
            (weight / step, row, place)
            for place, (row, weight, step) in enumerate(zip(basis, weights, steps))
            if step > 0 or (step < 0 and row >= count)
        ]
        if not blocking:
            ray = {entering: ONE} | {row: -step for row, step in zip(basis, steps)}
            return Infeasible([ray.get(row, ZERO) for row in range(count)])
        length, _, place = min(blocking)
        if length:
            seen, careful = set(), False
        basis = [*basis[:place], entering, *basis[place + 1 :]]
