"""A table of another solver's results on the cases of the suite."""

import re
from typing import NamedTuple

from ..base.errors import InputError
from ..base.files import plain
from ..base.given import exact
from ..base.notes import note
from ..base.tokens import NUMERAL
from .spreadsheets import decimal_marks, plain_number, read_sheet

_COLUMNS = {"case": "case", "file": "case", "name": "case", "value": "value", "result": "value", "state": "state"}
_COLUMNS |= {"lower": "lower", "upper": "upper"}
_FOLDER_OR_ENDING = re.compile(r"^.*[/\\]|\.(?:prism|drn|npz)$", re.I)


class ResultRow(NamedTuple):
    place: str
    case: str
    state: int | None  # None for the start
    numbers: tuple[str, ...]  # the value, or a lower and an upper bound. Each is empty if the solver gave none


def read_results(text: str, source: str) -> list[ResultRow]:
    sheet = read_sheet(plain(text), source, lambda cells: len({_COLUMNS.get(cell.lower()) for cell in cells} - {None}))
    header = [_COLUMNS.get(cell.lower()) for cell in sheet.header.cells] if sheet else []
    answers = sorted(name for name in header if name and name not in ("case", "state"))
    if answers == ["lower", "upper", "value"]:
        header, answers = [None if name in ("lower", "upper") else name for name in header], ["value"]
    if (
        sheet is None
        or header.count("case") != 1
        or answers not in (["value"], ["lower", "upper"])
        or header.count("state") > 1
    ):
        raise InputError(
            f"{source}: expected a header with one column `case`, one `value` or else `lower` and `upper`, and "
            "perhaps one `state`"
        )
    if unused := [cell for cell, known in zip(sheet.header.cells, header) if cell and not known]:
        note(f"{sheet.header.place}: not used: the column(s) {', '.join(unused)}")
    records = [(place, dict(zip(header, cells)), cells[len(header) :]) for place, cells in sheet.body]
    marks, rows = decimal_marks(cells.get(name, "") for _, cells, _ in records for name in answers), []
    for place, cells, beyond in records:
        if any(beyond):
            raise InputError(f"{place}: the row has more cells than the header; put a decimal comma in quotes")
        state = _state(cells["state"], place) if cells.get("state") else None
        try:
            numbers = tuple(plain_number(cells.get(name, ""), marks, sheet.delimiter) for name in answers)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        rows.append(ResultRow(place, _FOLDER_OR_ENDING.sub("", cells.get("case", "")), state, numbers))
    if not rows:
        raise InputError(f"{source}: the table has no row")
    return rows


def _state(cell: str, place: str) -> int:
    """A column with empty cells is often saved with decimals, as in 2.0."""
    written = re.sub(",0$", "", cell)
    if not re.fullmatch(NUMERAL, written) or (number := exact(written, place)).q != 1:
        raise InputError(f"{place}: the state must be a number from 0, not {cell[:40]!r}")
    return int(number.p)


def read_names(text: str, source: str) -> dict[str, str]:
    """A list of cases, one a line, with comments after #. Each name has its place."""
    lines = (line.partition("#")[0].strip() for line in plain(text).split("\n"))
    return {name: f"{source}:{number}" for number, name in enumerate(lines, 1) if name}
