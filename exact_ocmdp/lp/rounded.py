"""A solution of the rows x_s ≤ c + Σ p·x_t on a binary grid, just below the greatest one.

Each row is tightened by a small margin. Floating point then proposes corrections, and residuals in
integers decide when to stop: once each is within half the margin, the original rows hold exactly.
A round gains about 40 bits. An end component of rows with constant 0 leaves no room for a margin,
so it becomes one unknown, on which its rows hold with equality.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz

from ..base.graphs import EXIT, end_components, routes
from ..base.rationals import common_denominator
from .floating import FloatSystem, LostPrecision, flatten
from .rows import NoSolution, Row, leaking_policy

_MARGIN = 64  # in steps of the grid
_HUGE = fmpq(1 << 500)
_MANTISSA = 60
_PATIENCE = 3  # rounds without progress


class Approximation(NamedTuple):
    values: list[fmpq]
    policy: list[int]
    noise: fmpq  # an estimate of the distance to the greatest solution


def nearly_greatest(size: int, rows: Sequence[Row], preferred: Iterable[int], bits: int) -> Approximation:
    """On the grid 2^-bits. Raises `NoSolution` if doubles do not get there."""
    if not size:
        return Approximation([], [], fmpq(0))
    flat = end_components(rows, (index for index, row in enumerate(rows) if not row.constant))
    node = np.arange(size + 1)
    for component in flat:
        node[component.states] = component.states[0]
    node = np.unique(node, return_inverse=True)[1]
    inner = {index for component in flat for index in component.moves}
    kept = [index for index in range(len(rows)) if index not in inner]
    outer = [rows[index] for index in kept]

    # A collapsed component starts with the row of its member that is nearest to EXIT.
    position = {index: place for place, index in enumerate(kept)}
    start = np.zeros(node[EXIT], np.intp)
    nodes = node.tolist()
    for state, index in reversed(leaking_policy(size, rows, preferred).items()):
        if index in position:
            start[nodes[state]] = position[index]
    owners, starts, targets, probabilities = flatten(outer)
    system = FloatSystem(nodes[EXIT], node[owners], starts, node[targets], probabilities, start)
    with np.errstate(all="ignore"):
        try:
            grid = _refine(system, outer, starts[:-1], node[targets], bits)
        except NoSolution:
            system.restart(np.array([float(max(-_HUGE, min(row.constant, _HUGE))) for row in outer]))
            grid = _refine(system, outer, starts[:-1], node[targets], bits)
        steps = np.abs(system.solve(np.ones(system.size))).max()

    chosen = {rows[kept[place]].state: kept[place] for place in system.policy.tolist()}
    chosen |= routes(rows, inner, [state for part in flat for state in part.states if state in chosen])
    unit = fmpz(1) << bits
    values = [fmpq(value, unit) for value in grid[node[:size]]]
    return Approximation(values, [chosen[s] for s in range(size)], fmpq(2 * _MARGIN * (int(steps) + 1), unit))


def _refine(system: FloatSystem, rows: Sequence[Row], starts: np.ndarray, targets: np.ndarray, bits: int) -> np.ndarray:
    shared = {id(row.probabilities): row.probabilities for row in rows}
    scale_of = {key: int(common_denominator(own)) for key, own in shared.items()}
    weights_of = {key: [int((p * scale_of[key]).p) for p in own] for key, own in shared.items()}
    scales = np.array([scale_of[id(row.probabilities)] for row in rows], object)
    weights = np.array(list(chain.from_iterable(weights_of[id(row.probabilities)] for row in rows)), object)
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
