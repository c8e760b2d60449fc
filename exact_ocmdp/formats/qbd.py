"""Quasi-birth-death processes, from their blocks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from ..base.errors import InputError
from ..base.given import Number, tolerance
from ..base.notes import note
from ..base.rationals import ONE, ZERO, brief_bound, short_text, to_fraction
from ..model.actions import Action
from ..model.configurations import Start
from ..model.model import Model
from .matrices import Sparse, read_entry, read_matrix

Matrix = Iterable[Iterable[Number]]
QbdBlock = Matrix | Mapping[str, Matrix]
PhaseCosts = Number | Sequence[Number]


def from_qbd(
    down: QbdBlock,
    local: QbdBlock,
    up: QbdBlock,
    *,
    rates: bool = False,
    phases: Sequence[str] | None = None,
    start: Start | None = None,
    cost: PhaseCosts | Mapping[str, PhaseCosts] = 1,
    local0: QbdBlock | None = None,
    up0: QbdBlock | None = None,
    down1: QbdBlock | None = None,
    cost0: PhaseCosts | Mapping[str, PhaseCosts] | None = None,
    rationalize: Number | None = None,
) -> Model:
    """Each block is a matrix over the phases, or a mapping from actions to such matrices.

    With `rates` the cost is paid per unit of time, and the diagonal of `local` is either 0 or that of a generator.
    An action is not offered in a phase where all its rows are 0. `local0`, `up0` and `down1` are the blocks within,
    out of and into level 0, for a long-run average.

    >>> from exact_ocmdp import solve
    >>> solve(from_qbd([[3]], [[-5]], [[2]], rates=True)).value
    Fraction(1, 1)
    >>> solve(from_qbd([[3]], [[-5]], [[2]], rates=True, local0=[[-2]], cost="n"), average=True).value
    Fraction(2, 1)
    """
    if local0 is None and not (up0 is down1 is cost0 is None):
        raise InputError("up0, down1 and cost0 belong to the boundary, which needs local0")
    blocks: dict[str, Any] = {"down": down, "local": local, "up": up, "cost": cost}
    blocks |= {"local0": local0, "up0": up0, "down1": down1, "cost0": cost0}
    named = [list(block) for block in blocks.values() if isinstance(block, Mapping)]
    if any(set(names) != set(named[0]) for names in named):
        raise InputError("the blocks that are given by action must name the same actions")
    reader = _Reader(rates, phases, None if rationalize is None else to_fraction(tolerance(rationalize, "rationalize")))
    names: Sequence[str | None] = named[0] if named else [None]
    actions = [pair for action in names for pair in reader.actions(blocks, action)]
    model = Model([action for _, action in sorted(actions, key=lambda pair: pair[0])], start)
    if rationalize is not None:
        change = f"rationalised, which changed no entry by more than {brief_bound(to_fraction(reader.change), up=True)}"
        note(f"the blocks were {change}")
        return model.but(asked=model.asked._replace(adjusted=f"with the blocks {change}"))
    return model


class _Band(NamedTuple):
    """The levels at which the same blocks apply."""

    when: tuple[int, int | None]
    phases: list[str]
    blocks: list[tuple[int, Sparse, list[str]]]  # each with its change of the counter, and the phases it leads to
    cost: str


class _Reader:
    def __init__(self, rates: bool, phases: Sequence[str] | None, tolerance: Fraction | None) -> None:
        self.rates, self.tolerance, self.names = rates, tolerance, None if phases is None else list(phases)
        self.change = ZERO  # the most by which an entry has been changed

    def actions(self, blocks: Mapping[str, Any], action: str | None) -> Iterator[tuple[int, Action]]:
        """Each with the number of its phase."""
        suffix = "" if action is None else f"[{action!r}]"
        given = {
            label: block[action] if isinstance(block, Mapping) else block
            for label, block in blocks.items()
            if block is not None
        }
        matrices = {
            label: read_matrix(block, label + suffix, self.tolerance)
            for label, block in given.items()
            if not label.startswith("cost")
        }
        self.names = names = self.names or [f"phase{number}" for number in range(len(matrices["down"].rows))]
        if len(set(names)) < len(names):
            raise InputError("phases: a name appears twice")
        for band in _bands(matrices, names):
            for _, matrix, targets in band.blocks:
                matrix.require(len(band.phases), len(targets))
            label = band.cost if band.cost in given else "cost"
            costs = self._costs(given[label], label + suffix, len(band.phases))
            title = "blocks" if band.when[1] is None else "boundary blocks"
            for phase, name in enumerate(band.phases):
                place = f"row {phase} of the {title}{suffix}"
                outcomes = self._outcomes(band, phase, place)
                if outcomes or action is None:
                    number = phase if band.phases is names else len(names) + phase
                    yield number, Action(name, outcomes, action, costs[phase], band.when, self.rates, place)

    def _costs(self, given: Any, label: str, size: int) -> list[Any]:
        listed = given.tolist() if hasattr(given, "tolist") else given
        listed = listed if isinstance(listed, list | tuple) else [listed] * size
        if len(listed) != size:
            raise InputError(f"{label}: expected one cost, or one for each of the {size} phases")
        return [cost if isinstance(cost, str) else self._number(cost, label) for cost in listed]

    def _number(self, cell: object, label: str) -> fmpq:
        value, given = read_entry(cell, label, self.tolerance)
        self.change = max(self.change, abs(value - given))
        return value

    def _outcomes(self, band: _Band, phase: int, place: str) -> list[tuple[fmpq, int, str]]:
        row = {
            (change, targets[column]): entry
            for change, matrix, targets in band.blocks
            for column, entry in sorted(matrix.rows[phase].items())
        }
        diagonal, total = (0, band.phases[phase]), sum((entry.value for entry in row.values()), ZERO)
        scale = ONE
        if self.rates and diagonal in row and row[diagonal].value < 0:
            value, given = row.pop(diagonal)
            if not self._may_mend(total, -value, len(row)):
                raise InputError(
                    f"{place}: a generator's row sums to 0, and this one to {short_text(to_fraction(total))}"
                )
            self.change = max(self.change, abs(value - total - given))
        elif not self.rates and total > 0 and self._may_mend(total - 1, ONE, len(row)):
            scale = total
        self.change = max([self.change, *(abs(value / scale - given) for value, given in row.values())])
        return [(entry.value / scale, *step) for step, entry in row.items() if entry.value]

    def _may_mend(self, error: fmpq, size: fmpq, entries: int) -> bool:
        """A row that is off by more than its rounding explains is wrong, and is not renormalised."""
        return to_fraction(abs(error)) <= (self.tolerance or 0) * to_fraction(size) * (entries + 2)


def _bands(matrices: Mapping[str, Sparse], names: list[str]) -> Iterator[_Band]:
    down, local, up = (matrices[label] for label in ("down", "local", "up"))
    low = 1
    if "local0" in matrices:
        count = len(matrices["local0"].rows)
        empty = names if count == len(names) else [f"boundary{number}" for number in range(count)]
        if empty is not names and not {"up0", "down1"} <= matrices.keys():
            raise InputError("level 0 has another number of phases than the others, so it needs up0 and down1")
        yield _Band((0, 0), empty, [(0, matrices["local0"], empty), (1, matrices.get("up0", up), names)], "cost0")
        if "down1" in matrices:
            yield _Band((1, 1), names, [(-1, matrices["down1"], empty), (0, local, names), (1, up, names)], "cost")
            low = 2
    yield _Band((low, None), names, [(-1, down, names), (0, local, names), (1, up, names)], "cost")
