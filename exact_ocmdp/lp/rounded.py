"""A solution of the rows x_s ≤ c + Σ p·x_t on a binary grid, just below the greatest one.

Each row is tightened by a small margin. Floating point then proposes corrections, and residuals in
integers decide when to stop: once each is within half the margin, the original rows hold exactly.
A round gains about 40 bits. An end component of rows with constant 0 leaves no room for a margin,
so it becomes one unknown, on which its rows hold with equality.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np
from flint import fmpq, fmpz

from ..base.graphs import EXIT, end_components
from ..base.rationals import ONE, common_denominator, log2, to_fraction
from .arrays import Collapsed, RowGraph
from .floating import FloatSystem, MeanSystem, Trapped, float_probabilities, one_blas_thread
from .ordered import Parts, greatest_in_order
from .rows import LostPrecision, NegativeCycle, NoSolution, Row, Solved, renumbered

_MARGIN = 64  # in steps of the grid
_HUGE = fmpq(1 << 500)
_MANTISSA = 60
_PATIENCE = 3  # rounds without progress
_FEW_PARTS = 4  # setting up the floating point for each of many parts would cost more than it saves

_Charge = Callable[[np.ndarray], np.ndarray]  # from x, what each row pays for its time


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
        grid = _on_the_grid(system, outer, graph, bits)
        steps = np.abs(system.solve(np.ones(system.size), roughly=True)).max()
    unit = fmpz(1) << bits
    values = [fmpq(value, unit) for value in grid[collapsed.node[:-1]]]
    return Solved(values, collapsed.policy(system.policy), fmpq(2 * _MARGIN * (int(steps) + 1), unit))


def nearly_least_mean(
    size: int, rows: Sequence[Row], times: Sequence[fmpq], preferred: Iterable[int], bits: int
) -> tuple[fmpq, Solved, fmpq]:
    """The rate of `means` for one end component, its solution, and the noise of the rate.

    Adding a constant to x changes nothing, so x_0 can stand for the rate. The system is then as well conditioned as
    the run is quick to forget its start.
    """
    collapsed = Collapsed(size, rows, times)
    graph, kept, unit = collapsed.graph, collapsed.kept.tolist(), fmpz(1) << bits
    outer, times = [rows[index] for index in kept], [times[index] for index in kept]
    distinct = {id(time): time for time in times}
    if not any(distinct.values()):
        raise NoSolution
    # With times of at most 1, a step of the grid in the rate moves no row by more than a step.
    scale = fmpq(2) ** (log2(max(map(abs, distinct.values()))) + 1)
    scaled = {key: to_fraction(time / scale).as_integer_ratio() for key, time in distinct.items()}
    above, below = (np.array(column, object) for column in zip(*(scaled[id(time)] for time in times)))
    with np.errstate(all="ignore"), one_blas_thread():
        shares = (above / below).astype(np.float64)
        system = MeanSystem(graph, float_probabilities(outer), shares, collapsed.positions(preferred))
        grid = _on_the_grid(system, outer, graph, bits, lambda x: above * x[0] // below)
        steps = np.abs(system.solve(np.ones(system.size), roughly=True))
    values = [fmpq(value - grid[0], unit) for value in grid[collapsed.node[:-1]]]
    solved = Solved(values, collapsed.policy(system.policy), fmpq(4 * _MARGIN * (int(steps.max()) + 1), unit))
    return fmpq(grid[0], unit) / scale, solved, fmpq(2 * _MARGIN * (int(steps[0]) + 1), unit) / scale


def _on_the_grid(
    system: FloatSystem, rows: Sequence[Row], graph: RowGraph, bits: int, charge: _Charge | None = None
) -> np.ndarray:
    """x in steps of the grid."""
    try:
        return _refine(system, rows, graph, bits, charge)
    except NoSolution as failure:
        if isinstance(failure, Trapped) and _has_negative_cycle(rows, graph, failure.policy, bits):
            raise NegativeCycle from None
        with suppress(NoSolution):
            system.restart(np.array([float(max(-_HUGE, min(row.constant, _HUGE))) for row in rows]))
            return _refine(system, rows, graph, bits, charge)
        raise


def _has_negative_cycle(rows: Sequence[Row], graph: RowGraph, policy: np.ndarray, bits: int) -> bool:
    """Among the rows of the policy. The margin alone can make a cycle negative, so its mean is found without it."""
    targets = np.split(np.where(graph.targets == graph.size, EXIT, graph.targets), graph.starts[1:])
    played = [rows[row]._replace(state=node, targets=tuple(targets[row].tolist())) for node, row in enumerate(policy)]
    for nodes, _ in end_components(played, range(len(played))):
        numbers = {node: number for number, node in enumerate(nodes)}
        cycle = [renumbered(played[node], numbers) for node in nodes]
        with suppress(NoSolution):
            mean, _, noise = nearly_least_mean(len(cycle), cycle, [ONE] * len(cycle), (), bits)
            if mean + noise < 0:
                return True
    return False


def _refine(system: FloatSystem, rows: Sequence[Row], graph: RowGraph, bits: int, charge: _Charge | None) -> np.ndarray:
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
            return x
        length = max(error, int(np.abs(residuals[system.policy]).max())).bit_length()
        best, stalled = (length, 0) if best is None or length < best - 3 else (best, stalled + 1)
        if stalled > _PATIENCE:
            raise LostPrecision
        shift = max(0, length - _MANTISSA)
        # A row with a residual far above the others is never chosen, so its size does not matter.
        correction = system.optimize(np.minimum(residuals >> shift, 1 << 500).astype(np.float64))
        x[:-1] += np.array([int(value) << shift for value in np.rint(correction).tolist()], object)
        residuals = constants + np.add.reduceat(weights * x[targets], starts) // scales - x[system.owners]
        if charge:
            residuals -= charge(x)
