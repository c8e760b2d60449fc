"""Matrices as users hold them: lists, or those of numpy, scipy and sympy. They are read into sparse exact rows."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from ..base.errors import InputError
from ..base.given import RoundedFloat, exact
from ..base.rationals import ZERO, to_fmpq


class Entry(NamedTuple):
    value: fmpq
    given: fmpq  # differs from the value only if a float was rationalised


class Sparse(NamedTuple):
    label: str
    rows: list[dict[int, Entry]]
    widths: set[int]

    def require(self, height: int, width: int) -> None:
        if len(self.rows) != height or self.widths - {width}:
            raise InputError(f"{self.label}: expected {height} rows of {width} entries, one for each phase")


def read_matrix(block: Any, label: str, tolerance: Fraction | None) -> Sparse:
    """Floats that are no short decimals are refused, unless there is a tolerance to rationalise them within."""
    cells: Iterable[tuple[int, int, object]]
    if hasattr(block, "tocoo") and len(block.shape) == 2:
        height, widths, coordinates = block.shape[0], {block.shape[1]}, block.tocoo()
        cells = zip(coordinates.row.tolist(), coordinates.col.tolist(), coordinates.data.tolist())
    else:
        listed = list(_rows(block.tolist() if hasattr(block, "tolist") else block, label))
        height, widths = len(listed), set(map(len, listed))
        cells = ((i, j, cell) for i, row in enumerate(listed) for j, cell in enumerate(row))
    rows: list[dict[int, Entry]] = [{} for _ in range(height)]
    for i, j, cell in cells:
        value, given = read_entry(cell, f"{label}[{i}][{j}]", tolerance)
        if value:
            earlier = rows[i].get(j, Entry(ZERO, ZERO))  # a sparse matrix may list a cell twice, and means the sum
            rows[i][j] = Entry(earlier.value + value, earlier.given + given)
    return Sparse(label, rows, widths)


def read_entry(cell: Any, what: str, tolerance: Fraction | None) -> Entry:
    try:
        return Entry(value := exact(cell, what), value)
    except RoundedFloat as refusal:
        if tolerance is None:
            raise InputError(
                f"{refusal}, or pass rationalize=1e-12 to have such floats replaced by fractions near them"
            ) from None
    return Entry(to_fmpq(_simple_near(float(cell), tolerance)), to_fmpq(Fraction(float(cell))))


def _simple_near(number: float, tolerance: Fraction) -> Fraction:
    """A fraction with a small denominator, within a relative tolerance.

    >>> _simple_near(1 / 3, Fraction(1, 10**12))
    Fraction(1, 3)
    """
    value, largest = Fraction(number), 1
    while abs((near := value.limit_denominator(largest)) - value) > tolerance * abs(value):
        largest *= 4
    return near


def _rows(listed: object, label: str) -> Iterator[list[object]]:
    def entries(sequence: object) -> list[object]:
        if not isinstance(sequence, Iterable) or isinstance(sequence, str):
            raise InputError(f"{label}: expected a matrix, as a list of rows")
        return list(sequence)

    return map(entries, entries(listed))
