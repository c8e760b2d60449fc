"""Quasi-birth-death processes, from their blocks."""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from ..base.errors import InputError
from ..base.rationals import ZERO
from ..base.tokens import Number, exact
from ..model.actions import Action
from ..model.model import Model, Start

Matrix = Iterable[Iterable[Number]]
QbdBlock = Matrix | Mapping[str, Matrix]


def from_qbd(
    down: QbdBlock,
    local: QbdBlock,
    up: QbdBlock,
    *,
    rates: bool = False,
    phases: Sequence[str] | None = None,
    start: Start | None = None,
) -> Model:
    """Each block is a square matrix over the phases, or a mapping from actions to such matrices.

    With `rates` the cost is time, and the diagonal of `local` is either 0 or that of a generator.
    An action is not offered in a phase where all its rows are 0.

    >>> from exact_ocmdp import solve
    >>> solve(from_qbd([[3]], [[-5]], [[2]], rates=True)).value
    Fraction(1, 1)
    """
    blocks = {"down": down, "local": local, "up": up}
    named = [list(block) for block in blocks.values() if isinstance(block, Mapping)]
    if any(set(names) != set(named[0]) for names in named):
        raise InputError("the blocks that are given by action must name the same actions")
    actions, names = [], list(phases) if phases is not None else None
    for action in named[0] if named else [None]:
        suffix = "" if action is None else f"[{action!r}]"
        matrices = [
            _matrix(block[action] if isinstance(block, Mapping) and action is not None else block, label + suffix)
            for label, block in blocks.items()
        ]
        names = names or [f"phase{number}" for number in range(len(matrices[0]))]
        size = len(names)
        if len(set(names)) < size:
            raise InputError("phases: a name appears twice")
        for label, matrix in zip(blocks, matrices):
            if len(matrix) != size or any(len(row) != size for row in matrix):
                raise InputError(f"{label}{suffix}: expected {size} rows of {size} entries, one for each phase")
        for phase, name in enumerate(names):
            rows, place = [matrix[phase] for matrix in matrices], f"row {phase} of the blocks{suffix}"
            if rates and rows[1][phase] < 0:
                if total := sum((entry for row in rows for entry in row), ZERO):
                    raise InputError(f"{place}: a generator's row sums to 0, and this one to {total}")
                rows[1][phase] = ZERO
            outcomes = [(e, d, target) for d, row in zip((-1, 0, 1), rows) for e, target in zip(row, names) if e]
            if outcomes or action is None:
                actions.append((phase, Action(name, outcomes, action, rates=rates, place=place)))
    return Model([action for _, action in sorted(actions, key=lambda pair: pair[0])], start)


def _matrix(block: object, label: str) -> list[list[fmpq]]:
    listed = block.tolist() if hasattr(block, "tolist") else block  # numpy and sympy
    rows = list(listed) if isinstance(listed, Iterable) and not isinstance(listed, str) else [None]
    matrix = []
    for i, row in enumerate(rows):
        if not isinstance(row, Iterable) or isinstance(row, str):
            raise InputError(f"{label}: expected a matrix, as a list of rows")
        matrix.append([exact(entry, f"{label}[{i}][{j}]") for j, entry in enumerate(row)])
    return matrix
