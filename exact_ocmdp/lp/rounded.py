"""A solution of the rows x_s ≤ c + Σ p·x_t on a binary grid, just below the greatest one.

Each row is tightened by a small margin. Floating point then proposes corrections, and residuals in
integers decide when to stop: once each is within half the margin, the original rows hold exactly.
A round gains about 40 bits. An end component of rows with constant 0 leaves no room for a margin,
so it becomes one unknown, on which its rows hold with equality.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz

from ..base import tuning
from ..base.graphs import EXIT, end_components
from ..base.rationals import ONE, ZERO, common_denominator, log2, to_fraction
from ..base.settings import ball_precision
from .arrays import Collapsed, RowGraph
from .floating import EndlessPolicy, FloatSystem, MeanSystem, float_probabilities, floating_point
from .ordered import Components, greatest_in_order
from .rows import LostPrecision, NoSolution, Row, Solved, within
from .wide import WideMatrix

_HUGE = fmpq(1 << 500)


class _Times(NamedTuple):
    """By row."""

    numerators: np.ndarray
    denominators: np.ndarray


def nearly_greatest(
    size: int, rows: Sequence[Row], preferred: Iterable[int], bits: int, may_widen: bool = True
) -> Solved:
    """On the grid 2^-bits. Raises `LostPrecision` if floating point does not get there."""
    if not size:
        return Solved([], [], fmpq(0))
    components = Components(Collapsed(size, rows))
    if len(components.cyclic) > tuning.FEW_COMPONENTS or 2 * sum(components.cyclic) > components.collapsed.graph.size:
        return _as_one_system(rows, components.collapsed, preferred, bits, may_widen)

    def solve_component(size: int, rows: Sequence[Row], preferred: Iterable[int]) -> Solved:
        return _as_one_system(rows, Collapsed(size, rows), preferred, bits, may_widen)

    return greatest_in_order(rows, components, preferred, solve_component, bits)


def _as_one_system(
    rows: Sequence[Row], collapsed: Collapsed, preferred: Iterable[int], bits: int, may_widen: bool
) -> Solved:
    graph, outer = collapsed.graph, list(map(rows.__getitem__, collapsed.kept.tolist()))
    start = graph.routes(np.array([graph.size]), collapsed.positions(preferred))
    if (start < 0).any():
        raise NoSolution
    system = FloatSystem(graph, float_probabilities(outer), start)
    with floating_point():
        grid, steps = _on_the_grid(system, outer, graph, bits, may_widen)
    unit = fmpz(1) << bits
    values = [fmpq(value, unit) for value in grid[collapsed.node[:-1]]]
    return Solved(values, collapsed.policy(system.policy), fmpq(2 * tuning.MARGIN * (int(steps.max()) + 1), unit))


def nearly_least_mean(
    size: int, rows: Sequence[Row], times: Sequence[fmpq], preferred: Iterable[int], bits: int, may_widen: bool = True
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
    with floating_point():
        shares = (above / below).astype(np.float64)
        system = MeanSystem(graph, float_probabilities(outer), shares, collapsed.positions(preferred))
        grid, steps = _on_the_grid(system, outer, graph, bits, may_widen, _Times(above, below))
    values = [fmpq(value - grid[0], unit) for value in grid[collapsed.node[:-1]]]
    solved = Solved(values, collapsed.policy(system.policy), fmpq(4 * tuning.MARGIN * (int(steps.max()) + 1), unit))
    return fmpq(grid[0], unit) / scale, solved, fmpq(2 * tuning.MARGIN * (int(steps[0]) + 1), unit) / scale


def _on_the_grid(
    system: FloatSystem, rows: Sequence[Row], graph: RowGraph, bits: int, may_widen: bool, times: _Times | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """x in steps of the grid, and by how much a change of 1 in all constants would move each entry."""

    def attempt() -> tuple[np.ndarray, np.ndarray]:
        try:
            grid = _refine(system, rows, graph, bits, times)
        except EndlessPolicy as trap:
            if _has_negative_cycle(_over_nodes(graph, rows, trap.policy), bits):
                raise NoSolution from None
            raise
        return grid, np.abs(system.solve(np.ones(system.size), roughly=True))

    try:
        return attempt()
    except LostPrecision as failure:
        with suppress(LostPrecision):  # wider floats come next
            system.restart(np.array([float(max(-_HUGE, min(row.constant, _HUGE))) for row in rows]))
            return attempt()
        if isinstance(failure, EndlessPolicy) or not may_widen:
            raise
    matrix = [row.coefficients() for row in _over_nodes(graph, rows, range(len(rows)))]
    for row, numerator, denominator in zip(matrix, *times) if times else ():
        row[0] = row.get(0, ZERO) + fmpq(numerator, denominator)
    for precision in tuning.WIDE_BITS:
        with ball_precision(precision), suppress(LostPrecision):  # wider ones still come next
            system.widen(WideMatrix(matrix, precision))
            return attempt()
    raise LostPrecision


def _over_nodes(graph: RowGraph, rows: Sequence[Row], indices: Iterable[int]) -> list[Row]:
    """These rows, over the unknowns of the graph."""
    owners, starts = graph.owners.tolist(), graph.starts.tolist()
    targets = np.where(graph.targets == graph.size, EXIT, graph.targets).tolist()
    return [
        rows[i]._replace(state=owners[i], targets=tuple(targets[starts[i] : starts[i] + len(rows[i].targets)]))
        for i in indices
    ]


def _has_negative_cycle(played: Sequence[Row], bits: int) -> bool:
    """The margin alone can make a cycle negative, so its mean is found without it."""
    for nodes, _ in end_components(played, range(len(played))):
        cycle = within(nodes, map(played.__getitem__, nodes))
        mean, _, noise = nearly_least_mean(len(cycle), cycle, [ONE] * len(cycle), (), bits)
        if mean + noise < 0:
            return True
    return False


def _refine(system: FloatSystem, rows: Sequence[Row], graph: RowGraph, bits: int, times: _Times | None) -> np.ndarray:
    shared = {id(row.probabilities): row.probabilities for row in rows}
    scale_of = {key: common_denominator(own) for key, own in shared.items()}
    weights_of = {key: [int((p * scale_of[key]).p) for p in own] for key, own in shared.items()}
    keys, starts, targets = [id(row.probabilities) for row in rows], graph.starts, graph.targets
    scales = np.array(list(map({key: int(scale) for key, scale in scale_of.items()}.get, keys)), object)
    weights = np.array(list(chain.from_iterable(map(weights_of.__getitem__, keys))), object)
    distinct = {id(row.constant): row.constant for row in rows}
    on_grid = {key: int((constant.p << bits) // constant.q) - tuning.MARGIN for key, constant in distinct.items()}
    constants = np.array([on_grid[id(row.constant)] for row in rows], object)

    x = np.zeros(system.size + 1, object)
    residuals, best, stalled = constants, None, 0
    while True:
        error = int(np.abs(system.least_of_each(residuals)).max())
        if error <= tuning.MARGIN // 2:
            return x
        length = max(error, int(np.abs(residuals[system.policy]).max())).bit_length()
        best, stalled = (length, 0) if best is None or length < best - 3 else (best, stalled + 1)
        if stalled > tuning.IDLE_ROUNDS:
            raise LostPrecision
        x[:-1] += system.correction(residuals, length)
        residuals = constants + np.add.reduceat(weights * x[targets], starts) // scales - x[system.owners]
        if times:
            residuals -= times.numerators * x[0] // times.denominators
