"""CSV as programs and spreadsheets save it: with any delimiter, titles, decimal commas and groups of thousands."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..base.errors import InputError

_DELIMITERS = ",;\t|"
_MOST_TITLES = 20
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# For each decimal mark: numbers written with it, with or without groups of thousands.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+)(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class Record(NamedTuple):
    place: str
    cells: list[str]


class Sheet(NamedTuple):
    delimiter: str
    titles: list[Record]
    header: Record
    body: list[Record]


def read_sheet(text: str, source: str, score: Callable[[list[str]], int]) -> Sheet | None:
    """The header is the early row with the best score, under any delimiter. None if no row scores above 0."""
    limit = csv.field_size_limit(max(len(text), 1 << 17))  # process-wide, so it is put back
    try:
        candidates = [
            (score(record.cells), -position, delimiter == ",", delimiter)
            for delimiter in _DELIMITERS
            for position, record in zip(range(_MOST_TITLES), _records(text, delimiter, source))
        ]
        if not candidates or not (best := max(candidates))[0]:
            return None
        position, delimiter = -best[1], best[-1]
        records = list(_records(text, delimiter, source))
    finally:
        csv.field_size_limit(limit)
    return Sheet(delimiter, records[:position], records[position], records[position + 1 :])


def _records(text: str, delimiter: str, source: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield Record(f"{source}:{reader.line_num}", [cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(f"{source}:{reader.line_num}: {error}") from None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that some cell clearly uses."""
    fitting = ({mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)} for cell in cells)
    return {mark for fits in fitting if len(fits) == 1 for mark in fits}


def plain_number(cell: str, marks: set[str], delimiter: str) -> str:
    """With a decimal point and no groups. `marks` are the decimal marks that other cells clearly use."""
    fits = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)]
    if not fits:
        return cell
    mark = fits[0]
    if _GROUPED_OR_DECIMAL.fullmatch(cell):
        own = cell[-4]
        if not (marks == {own} or (not marks and (own == "." or delimiter == ";"))):
            raise InputError(
                f"{cell} may be a decimal or a group of thousands; "
                f"write {cell.replace(',', '.')}e0 or {cell.replace(own, '')}"
            )
        mark = own
    return re.sub(r"[ ',.]", lambda found: "." if found[0] == mark else "", cell)
