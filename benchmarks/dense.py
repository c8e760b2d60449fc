"""Dense quasi-birth-death queues with integer rates, and their mean level by logarithmic reduction in doubles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]

_SCALE = 10_000  # so that the load can be set closely with whole rates


def dense_blocks(phases: int, load: float = 0.9) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """The generator's blocks down, local, up, and local at level 0."""
    down, local, up = np.random.default_rng(phases).integers(1, 10, (3, phases, phases))
    np.fill_diagonal(local, 0)
    down, local, up = _SCALE * down, _SCALE * local, round(_SCALE * load * down.sum() / up.sum()) * up
    return down, local - np.diag((down + local + up).sum(1)), up, local - np.diag((local + up).sum(1))


def mean_level(down: Matrix, local: Matrix, up: Matrix, local0: Matrix) -> float:
    one = np.eye(len(local))
    fall, rise = np.linalg.solve(-local, down), np.linalg.solve(-local, up)
    passage, climb = fall, rise
    while climb.max() > 1e-17:
        stay = np.linalg.inv(one - fall @ rise - rise @ fall)
        fall, rise = stay @ fall @ fall, stay @ rise @ rise
        passage, climb = passage + climb @ fall, climb @ rise
    rate = up @ np.linalg.inv(-local - up @ passage)
    total = np.linalg.inv(one - rate)
    balance = (local0 + rate @ down).T.copy()
    balance[-1] = total.sum(1)
    return float(np.linalg.solve(balance, one[-1]) @ rate @ total @ total.sum(1))
