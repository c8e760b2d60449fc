"""A solution of the rows x_s ≤ c + Σ p·x_t on a binary grid, just below the greatest one.

Each row is tightened by a small margin. Floating point then proposes corrections, and residuals in
integers decide when to stop: once each is within half the margin, the original rows hold exactly.
A round gains about 40 bits. An end component of rows with constant 0 leaves no room for a margin,
so it becomes one unknown, on which its rows hold with equality.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from flint import fmpq, fmpz

from ..base.graphs import EXIT
from ..base.rationals import common_denominator
from .arrays import Collapsed, RowGraph
from .floating import FloatSystem, LostPrecision, MeanSystem, float_probabilities, one_blas_thread
from .ordered import Parts, greatest_in_order
from .rows import NoSolution, Row, Solved, rows_from

_MARGIN = 64  # in steps of the grid
_HUGE = fmpq(1 << 500)
_MANTISSA = 60
_PATIENCE = 3  # rounds without progress
_FEW_PARTS = 4  # setting up the floating point for each of many parts would cost more than it saves


def nearly_greatest(size: int, rows: Sequence[Row], preferred: Iterable[int], bits: int) -> Solved:
    """On the grid 2^-bits. Raises `NoSolution` if doubles do not get there."""
    if not size:
        return Solved([], [], fmpq(0))
    parts = Parts(Collapsed(size, rows))
    if len(parts.cyclic) > _FEW_PARTS or 2 * sum(parts.cyclic) > parts.collapsed.graph.size:
        return _as_one_system(rows, parts.collapsed, preferred, bits)

    def solve_part(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        return _as_one_system(rows, Collapsed(size, rows), preferred, bits)

    return greatest_in_order(rows, parts, preferred, solve_part, bits)


def _as_one_system(rows: Sequence[Row], collapsed: Collapsed, preferred: Iterable[int], bits: int) -> Solved:
    graph, outer = collapsed.graph, list(map(rows.__getitem__, collapsed.kept.tolist()))
    start = graph.routes(np.array([graph.size]), collapsed.positions(preferred))
    if (start < 0).any():
        raise NoSolution
    system = FloatSystem(graph, float_probabilities(outer), start)
    with np.errstate(all="ignore"), one_blas_thread():
        try:
            grid, _ = _refine(system, outer, graph, bits)
        except NoSolution:
            system.restart(np.array([float(max(-_HUGE, min(row.constant, _HUGE))) for row in outer]))
            grid, _ = _refine(system, outer, graph, bits)
        steps = np.abs(system.solve(np.ones(system.size), roughly=True)).max()
    unit = fmpz(1) << bits
    values = [fmpq(value, unit) for value in grid[collapsed.node[:-1]]]
    return Solved(values, collapsed.policy(system.policy), fmpq(2 * _MARGIN * (int(steps) + 1), unit))


_End = tuple[fmpq, list[fmpq]]  # a mean, and the x that proves it


def nearly_least_mean(
    size: int, rows: Sequence[Row], times: Sequence[fmpq], preferred: Iterable[int], bits: int
) -> tuple[_End, _End, list[int]]:
    """Both ends for `means`, and the policy. The rows must form one end component.

    Adding a constant to x changes nothing, so x_0 can be the mean itself. Each row then has one more outcome,
    of the weight -time, and the system is as well conditioned as the run is quick to forget its start.
    """
    distinct = {(id(row.probabilities), time): row.probabilities for row, time in zip(rows, times)}
    with_time = {(key, time): (*odds, -time, time) for (key, time), odds in distinct.items()}
    bordered = list(
        rows_from((row[0], row[1], with_time[id(row[2]), t], (*row[3], 0, EXIT)) for row, t in zip(rows, times))
    )
    graph, moves, unit = RowGraph.of(size, bordered), RowGraph.of(size, rows), fmpz(1) << bits
    start = np.unique(graph.owners, return_index=True)[1]
    liked = np.fromiter(preferred, np.intp)
    start[graph.owners[liked]] = liked
    with np.errstate(all="ignore"), one_blas_thread():
        system = MeanSystem(graph, float_probabilities(bordered), moves, start)
        grid, residuals = _refine(system, bordered, graph, bits)
    below, policy = [fmpq(value, unit) for value in grid[:-1]], system.policy.tolist()
    if all(times[index] for index in policy):
        # The same x serves the upper end, at a mean that is higher by what the policy's rows have to spare.
        spare = int(residuals[policy].max()) + _MARGIN + 2
        return (below[0], below), (below[0] + fmpq(spare, unit) / min(times[i] for i in policy), below), policy
    own = [bordered[index]._replace(constant=-bordered[index].constant) for index in policy]
    with np.errstate(all="ignore"), one_blas_thread():
        graph = RowGraph.of(size, own)
        grid, _ = _refine(FloatSystem(graph, float_probabilities(own), np.arange(size)), own, graph, bits)
    above = [fmpq(-value, unit) for value in grid[:-1]]
    return (below[0], below), (above[0], above), policy


def _refine(system: FloatSystem, rows: Sequence[Row], graph: RowGraph, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """x in steps of the grid, and by how much each tightened row holds."""
    shared = {id(row.probabilities): row.probabilities for row in rows}
    scale_of = {key: common_denominator(own) for key, own in shared.items()}
    weights_of = {key: [int((p * scale_of[key]).p) for p in own] for key, own in shared.items()}
    keys, starts, targets = [id(row.probabilities) for row in rows], graph.starts, graph.targets
    scales = np.array(list(map({key: int(scale) for key, scale in scale_of.items()}.get, keys)), object)
    weights = np.array(list(chain.from_iterable(map(weights_of.__getitem__, keys))), object)
    distinct = {id(row.constant): row.constant for row in rows}
    on_grid = {key: int((constant.p << bits) // constant.q) - _MARGIN for key, constant in distinct.items()}
    constants = np.array([on_grid[id(row.constant)] for row in rows], object)

    x = np.zeros(system.size + 1, object)
    residuals, best, stalled = constants, None, 0
    while True:
        error = int(np.abs(system.least_of_each(residuals)).max())
        if error <= _MARGIN // 2:
            return x, residuals
        length = max(error, int(np.abs(residuals[system.policy]).max())).bit_length()
        best, stalled = (length, 0) if best is None or length < best - 3 else (best, stalled + 1)
        if stalled > _PATIENCE:
            raise LostPrecision
        shift = max(0, length - _MANTISSA)
        # A row with a residual far above the others is never chosen, so its size does not matter.
        correction = system.optimize(np.minimum(residuals >> shift, 1 << 500).astype(np.float64))
        x[:-1] += np.array([int(value) << shift for value in np.rint(correction).tolist()], object)
        residuals = constants + np.add.reduceat(weights * x[targets], starts) // scales - x[system.owners]
