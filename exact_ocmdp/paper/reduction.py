"""From a formula in conjunctive normal form to a model whose value tells whether it is satisfiable."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count, cycle, islice, pairwise
from typing import NamedTuple

from flint import fmpz

from ..base.display import displayable
from ..base.errors import InputError
from ..base.limits import MAX_STATES
from ..base.rationals import with_unlimited_repr
from ..model.actions import Action
from ..model.model import Model

_HALF = Fraction(1, 2)


@with_unlimited_repr
@displayable
class Reduction(NamedTuple):
    """From `model.start` the value is N if the formula is unsatisfiable, and at most N - gap if not."""

    model: Model
    K: int  # the product of the first m primes
    N: int
    gap: Fraction
    clauses: int  # after padding
    variables: int


def reduce_cnf(clauses: Iterable[Sequence[int]], *, from_one: bool = False, halves: bool = False) -> Reduction:
    """Clauses are lists of non-zero integers, as in DIMACS.

    `from_one` adds the gadget that raises the counter, so that it starts at 1.
    `halves` makes every probability 1/2.

    >>> reduce_cnf([[1, 2], [-1], [-2]])[1:3]
    (6, 35)
    """
    formula = _padded(clauses, halves)
    n, m = len(formula), max(abs(literal) for clause in formula for literal in clause)
    primes = list(islice((number for number in count(2) if fmpz(number).is_prime()), min(m, 1000)))
    raising_states = m * m if from_one else 0
    if (n + 1) * sum(primes) + 3 * n + raising_states > MAX_STATES:
        raise InputError(f"with {m} variables and {n} clauses the model would pass the limit of {MAX_STATES:,} states")
    extra = n.bit_length() - 2 if halves else 0  # the steps that a tree of coins takes over one die

    actions = [action for i, prime in enumerate(primes, 1) for action in _variable_gadget(i, prime, n)]
    for number, clause in enumerate(formula, 1):
        for literal in dict.fromkeys(clause):
            entries = [1] if literal > 0 else range(2, primes[-literal - 1] + 1)
            actions += [_step(f"c{number}", 0, f"q{abs(literal)}_{entry}_1") for entry in entries]
    if halves:
        nodes = ["", "phi", *(f"t{k}" for k in range(2, n)), *(f"c{k}" for k in range(1, n + 1))]
        actions += [Action(nodes[k], [(_HALF, 0, nodes[2 * k]), (_HALF, 0, nodes[2 * k + 1])]) for k in range(1, n)]
    else:
        actions.append(Action("phi", [(Fraction(1, n), 0, f"c{k}") for k in range(1, n + 1)]))
    actions += [_step("p", 0, "phi"), _step("p", 0, "d1"), _step(f"d{n}", 0, "p")]
    actions += [_step(f"d{k}", -1 if k == 4 + extra else 0, f"d{k + 1}") for k in range(1, n)]

    product = math.prod(primes)
    if not from_one:
        return Reduction(Model(actions, ("p", product)), product, product * (n + 1) - n + 4 + extra, Fraction(1), n, m)
    chain = ["p", *(f"g{k}" for k in range(1, m * m + 1))]
    actions += [Action(state, [(_HALF, 1, below), (_HALF, 1, chain[-1])]) for below, state in pairwise(chain)]
    value = (n + 2) * (2 ** (m * m + 1) - 2) + 5 + extra
    return Reduction(Model(actions, (chain[-1], 1)), product, value, Fraction(1, 4), n, m)


def _padded(clauses: Iterable[Sequence[int]], halves: bool) -> list[Sequence[int]]:
    """No empty clause, and five or more: a power of two for `halves`. Repeating a clause changes nothing."""
    formula: list[Sequence[int]] = []
    for clause in clauses:
        if not all(isinstance(literal, int) and literal for literal in clause):
            raise InputError("a literal is a non-zero integer")
        formula += [clause] if clause else [[1], [-1]]
    size = max(5, len(formula))
    return list(islice(cycle(formula or [[1, -1]]), 1 << (size - 1).bit_length() if halves else size))


def _step(state: str, change: int, target: str) -> Action:
    return Action(state, [(1, change, target)])


def _variable_gadget(variable: int, prime: int, n: int) -> list[Action]:
    """A ring of `prime` segments. Each takes n + 1 steps to count down once; only the first does it at once."""

    def change(segment: int, step: int) -> int:
        counting_step = 1 if segment == 1 else n + 1
        return -1 if step == counting_step else 0

    ring = [(j, k) for j in range(1, prime + 1) for k in range(1, n + 2)]
    return [
        _step(f"q{variable}_{j}_{k}", change(j, k), f"q{variable}_{next_j}_{next_k}")
        for (j, k), (next_j, next_k) in zip(ring, ring[1:] + ring[:1])
    ]
