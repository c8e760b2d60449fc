"""Policy iteration in floating point. What it returns is a guess: exact arithmetic has the last word.

A round in doubles is hundreds of times cheaper than one in rationals, and the policy that it ends on is
nearly always the optimal one. A round costs one sparse LU factorisation or, where that would fill
in, some steps of BiCGSTAB. This module, `wide` and `rounded` hold all the floating point of the solver.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from typing import Any, cast

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg
from threadpoolctl import ThreadpoolController

from ..base import tuning
from ..base.clock import checkpoint, time_left
from ..base.settings import ProcessWide
from .arrays import Indices, RowGraph
from .rows import LostPrecision, NoSolution, Row
from .wide import WideMatrix

Floats = NDArray[np.float64]

_MANTISSA = 60  # bits of an integer that go into a double
_BYTES_A_ROW, _BYTES_AN_ENTRY = 500, 720  # what SuperLU sets aside at first
_TINY = 1e-300  # for probabilities that underflow: their edges must stay in the graph


# OpenBLAS's threads gain nothing on these sizes, and spin against those of other processes.
one_blas_thread = ProcessWide(partial(ThreadpoolController().limit, limits=1, user_api="blas"))


@contextmanager
def floating_point() -> Iterator[None]:
    """All work in floats happens within this."""
    try:
        with np.errstate(all="ignore"), one_blas_thread():
            yield
    except OverflowError:
        raise LostPrecision from None


class EndlessPolicy(LostPrecision):
    """A policy that seemed better does not surely reach EXIT. The rows may have no solution, or floats misled."""

    def __init__(self, policy: Indices) -> None:
        self.policy = policy


def _band(matrix: Any) -> float:
    """How far the entries lie from the diagonal, in a good order. An LU takes about its square for each row."""
    # Leave out the unknowns that many rows lead to. Each adds only one dense column to an LU,
    # but would make the band look far wider than it is.
    ordinary = np.flatnonzero(np.bincount(matrix.indices, minlength=matrix.shape[0]) <= tuning.HUB_ROWS)
    matrix = matrix[ordinary][:, ordinary]
    if not matrix.nnz:
        return 0.0
    position = np.argsort(csgraph.reverse_cuthill_mckee(matrix))
    entries = matrix.tocoo()
    return float(np.mean(np.abs(position[entries.row] - position[entries.col])))


def _factorize(matrix: Any) -> Callable[[Floats], Floats]:
    """SuperLU cannot be interrupted, so under a time limit it is only begun if it should end in time."""
    entries = matrix.tocoo()
    is_narrow = matrix.shape[0] < tuning.LARGE_SYSTEM or np.abs(entries.row - entries.col).max() <= tuning.NARROW_BAND
    if not is_narrow and time_left() < math.inf:
        checkpoint(matrix.shape[0] * _band(matrix) ** 2 / tuning.OPERATIONS_A_SECOND)
    # Short of memory, SuperLU prints a line of its own. This raises MemoryError first, and touches no page.
    np.empty(_BYTES_A_ROW * matrix.shape[0] + _BYTES_AN_ENTRY * matrix.nnz, dtype=np.uint8)
    try:
        factors = linalg.splu(matrix.tocsc(), permc_spec="NATURAL" if is_narrow else "COLAMD")
    except RuntimeError as error:
        if "alloc" in str(error).lower():
            raise MemoryError from None
        raise LostPrecision from None
    return cast(Callable[[Floats], Floats], factors.solve)


class FloatSystem:
    """Rows x_s ≤ c + Σ p·x_t in arrays, with a current policy. The constants come with each call.

    `probabilities` has one entry for each edge of the graph.
    """

    def __init__(self, graph: RowGraph, probabilities: Floats, policy: Indices) -> None:
        size, owners, _, targets = graph
        self.size, self.owners, self.policy = size, owners, policy
        count = len(owners)
        source = graph.per_edge(np.arange(count))
        # A row's diagonal entry is 1 - p for its own loop. If p is near 1, that subtraction loses all
        # digits, so the entry is found by adding up the other probabilities.
        leaves = targets != owners[source]
        source, targets, probabilities = source[leaves], targets[leaves], probabilities[leaves]
        self.steps = sparse.csr_matrix((probabilities, (source, targets)), shape=(count, size + 1))
        self.outflow = np.bincount(source, probabilities, count).astype(np.float64)
        self.matrix = (self._diagonal(self.outflow) - self.steps[:, :size]).tocsr()
        self.by_owner = np.argsort(owners, kind="stable")
        self.first_of_owner = np.searchsorted(owners[self.by_owner], np.arange(size))
        self._solver: Callable[[Floats], Floats] | None = None
        self._iterations = self._worthwhile_iterations()
        self._first_policy = policy
        self._wide: WideMatrix | None = None

    def widen(self, matrix: WideMatrix) -> None:
        """Begin again, and compute with this matrix from now on."""
        self._wide = matrix
        self._adopt(self._first_policy)

    def correction(self, residuals: NDArray[Any], length: int) -> NDArray[Any]:
        """The values, if these integers are the constants. `length` is the number of bits of those that matter."""
        if self._wide:
            return np.array(list(map(int, self.optimize(residuals))), object)
        shift = max(0, length - _MANTISSA)
        # A row with a residual far above the others is never chosen, so its size does not matter.
        values = self.optimize(np.minimum(residuals >> shift, 1 << 500).astype(np.float64))
        return np.array([int(value) << shift for value in np.rint(values).tolist()], object)

    def _diagonal(self, entries: Floats) -> Any:
        """Each row's entry, in the column of its owner."""
        count = len(self.owners)
        return sparse.csr_matrix((entries, (np.arange(count), self.owners)), shape=(count, self.size))

    def _worthwhile_iterations(self) -> int:
        """How many Krylov steps cost as much as a banded LU, or 0 if the LU is cheap anyway."""
        if self.size < tuning.LARGE_SYSTEM:
            return 0
        iterations = min(int(_band(self.matrix[self.policy]) ** 2 / 4), tuning.MOST_ITERATIONS)
        return iterations if iterations > tuning.FEWEST_ITERATIONS else 0

    def solve(self, right: Floats, roughly: bool = False) -> Floats:
        """The values of the current policy, if its rows have the constants `right`."""
        checkpoint()
        if self._wide:
            self._solver = self._solver or self._wide.factorized(self.policy)
            return self._solver(right)
        if self._solver is None and self._iterations:
            basis, aim = self.matrix[self.policy], tuning.ROUGH_RESIDUAL if roughly else tuning.FINE_RESIDUAL
            x, failed = linalg.bicgstab(
                basis, right, rtol=aim, maxiter=self._iterations, callback=lambda _: checkpoint()
            )
            residual_allowed = 1e-11 if failed else 1e-8
            if np.abs(basis @ x - right).max() <= (0.1 if roughly else residual_allowed) * np.abs(right).max():
                return np.asarray(x)
            self._iterations = 0
        self._solver = self._solver or _factorize(self.matrix[self.policy])
        x = self._solver(right)
        if not np.isfinite(x).all():
            raise LostPrecision
        return x

    def least_of_each(self, per_row: NDArray[Any]) -> NDArray[Any]:
        return np.minimum.reduceat(per_row[self.by_owner], self.first_of_owner)

    def optimize(self, constants: Floats) -> Floats:
        """Improve the policy until it is stable, and return its values. Rounding errors can make it go in circles."""
        seen = set[int]()
        for _ in range(tuning.MOST_POLICIES):
            x = self.solve(constants[self.policy])
            seen.add(hash(self.policy.tobytes()))
            policy = self._improved(self.policy, x, constants - (self._wide or self.matrix) @ x)
            if policy is None:
                break
            self._adopt(policy)
            if hash(self.policy.tobytes()) in seen:
                return self.solve(constants[self.policy])
        return x

    def _adopt(self, policy: Indices) -> None:
        if not self._leaks(policy):
            raise EndlessPolicy(policy)
        self.policy, self._solver = policy, None

    def restart(self, constants: Floats) -> None:
        """Leave a policy that takes astronomically long to reach EXIT.

        Under a slight discount every policy is well-conditioned, and the best one is a good start.
        """
        discount = tuning.RESTART_DISCOUNT * np.where(self.outflow > 0, self.outflow, 1)
        policy, discounted = self.policy, self.matrix + self._diagonal(discount)
        for _ in range(tuning.MOST_POLICIES):
            checkpoint()
            x = _factorize(discounted[policy])(constants[policy])
            improved = self._improved(policy, x, constants - discounted @ x)
            if improved is None:
                break
            policy = improved
        self._adopt(policy)

    def _improved(self, policy: Indices, x: Floats, slack: Floats) -> Indices | None:
        relative_noise = self._wide.noise if self._wide else tuning.FLOAT_NOISE
        noise = relative_noise * np.abs(x).max() + 10 * np.abs(slack[policy]).max()
        better = np.flatnonzero((slack == self.least_of_each(slack)[self.owners]) & (slack < -noise))[::-1]
        if not len(better):
            return None
        policy = policy.copy()
        policy[self.owners[better]] = better
        return policy

    def _leaks(self, policy: Indices) -> bool:
        graph = self.steps[policy]
        graph.resize((self.size + 1, self.size + 1))
        return len(csgraph.breadth_first_order(graph.T, self.size, return_predecessors=False)) > self.size


class MeanSystem(FloatSystem):
    """Rows with a time each, and no EXIT. The unknown 0 also stands for the rate at which the times are charged."""

    def __init__(self, graph: RowGraph, probabilities: Floats, times: Floats, preferred: Indices) -> None:
        policy = np.unique(graph.owners, return_index=True)[1]
        policy[graph.owners[preferred]] = preferred
        super().__init__(graph, probabilities, policy)
        in_first_column = times, (np.arange(len(times)), np.zeros(len(times), np.intp))
        self.matrix += sparse.csr_matrix(in_first_column, shape=self.matrix.shape)
        self.moves, self.has_negative_time = graph, times.min() < 0
        self._adopt(policy)

    def _adopt(self, policy: Indices) -> None:
        self.policy, self._solver = self._with_one_class(policy), None
        # With the constants 1, the rate is one over the mean time.
        if self.has_negative_time and self.solve(np.ones(self.size), roughly=True)[0] <= 0:
            raise NoSolution

    def _with_one_class(self, policy: Indices) -> Indices:
        """Of several closed classes one is kept, and the rest led to it. One with an improved row is a better one."""
        is_played = np.zeros(len(self.moves.owners), np.bool_)
        is_played[policy] = True
        chain = self.moves.restricted(is_played)
        component = chain.strong_components()
        sources = chain.per_edge(component[chain.owners])
        closed = np.setdiff1d(component[:-1], sources[sources != component[chain.targets]])
        if len(closed) == 1:
            return policy
        improved = np.intersect1d(closed, component[:-1][policy != self.policy])
        goals = np.flatnonzero(component[:-1] == (improved if len(improved) else closed)[0])
        towards = self.moves.routes(goals, policy)
        return np.where(towards < 0, policy, towards)


def float_probabilities(rows: Sequence[Row]) -> Floats:
    """Row after row. The rows of one action share one tuple of probabilities, which is converted once."""
    shared = {id(row.probabilities): row.probabilities for row in rows}
    floats = {key: [int(p.p) / int(p.q) or _TINY for p in own] for key, own in shared.items()}
    return np.fromiter(chain.from_iterable([floats[id(row.probabilities)] for row in rows]), np.float64)


def guess_basis(
    rows: Sequence[Mapping[int, fmpq]],
    limits: Sequence[fmpq],
    basis: list[int],
    rule: Callable[[list[int], Mapping[int, fmpq | float]], list[int]],
) -> list[int]:
    """Run a block rule of the simplex, for the program rows · x ≤ limits."""
    count, size = len(rows), len(basis)
    with suppress(LostPrecision, NoSolution), floating_point():  # the basis reached so far is still a guess
        entries = [(float(entry), index, k) for index, row in enumerate(rows) for k, entry in row.items()]
        values, indices, variables = zip(*entries)
        matrix = sparse.csr_matrix((values, (indices, variables)), shape=(count, size))
        matrix = sparse.vstack([matrix, sparse.identity(size)], format="csr")
        bounds = np.array([float(bound) for bound in limits] + [0.0] * size)
        for _ in range(tuning.MOST_POLICIES):
            checkpoint()
            x = _factorize(matrix[basis])(bounds[basis])
            slack = (bounds - matrix @ x)[:count]
            violated = np.flatnonzero(slack < -tuning.FLOAT_NOISE * (1 + np.abs(x).max()))
            if not len(violated):
                break
            basis = rule(basis, {int(row): float(slack[row]) for row in violated})
    return basis
