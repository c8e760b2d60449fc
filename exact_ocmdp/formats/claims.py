"""A CSV table of claimed values, as programs and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from ..base.files import plain

_COLUMNS = {
    **{name: name for name in ("claim", "from", "state", "counter", "tolerance", "model", "const")},
    **{"value": "claim", "result": "claim", "start": "from", "configuration": "from", "constants": "const"},
}
_NUMERIC = ("claim", "tolerance", "counter")
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# For each decimal mark: numbers written with it, with or without groups of thousands.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+)(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class ClaimRow(NamedTuple):
    place: str
    claim: str
    start: str | tuple[str, str] | None
    tolerance: str | None
    model: str | None
    constants: list[str]  # each NAME=VALUE


def parse_claims(text: str, source: str) -> list[ClaimRow]:
    text = plain(text)
    limit = csv.field_size_limit(max(len(text), 1 << 17))  # process-wide, so it is put back
    try:
        delimiter, header, records = _table(text, source)
    finally:
        csv.field_size_limit(limit)
    if ("state" in header) != ("counter" in header) or ("state" in header and "from" in header):
        raise InputError(f"{source}: give the configuration in a column `from`, or in `state` and `counter`")
    numbers = [record[key] for _, record in records for key in _NUMERIC if record.get(key)]
    fitting = [{mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)} for cell in numbers]
    marks = {mark for fits in fitting if len(fits) == 1 for mark in fits}
    rows = []
    for place, record in records:
        for key in _NUMERIC:
            record[key] = _number(record.get(key, ""), marks, delimiter, place)
        if not record["claim"]:
            raise InputError(f"{place}: the claim is empty")
        if bool(record.get("state")) != bool(record["counter"]):
            raise InputError(f"{place}: a state needs its counter, and a counter its state")
        start = (record["state"], record["counter"]) if record["counter"] else record.get("from") or None
        constants = re.findall(r"[^\s;]+", re.sub(r"\s*=\s*", "=", record.get("const", "")))
        rows.append(
            ClaimRow(
                place,
                record["claim"],
                start,
                record["tolerance"] or None,
                record.get("model") or None,
                constants,
            )
        )
    if not rows:
        raise InputError(f"{source}: no claims below the header")
    return rows


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[str, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield f"{source}:{reader.line_num}", [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{source}:{reader.line_num}: {error}") from None


def _table(text: str, source: str) -> tuple[str, list[str], list[tuple[str, dict[str, str]]]]:
    """The header is the row that names most columns, under any delimiter. Rows above it are titles."""
    candidates = []
    for delimiter in ",;\t|":
        for position, (_, cells) in zip(range(20), _records(text, delimiter, source)):
            header = [_COLUMNS.get(cell.casefold(), cell) for cell in cells]
            if "claim" in header:
                candidates.append(
                    (sum(name in _COLUMNS for name in header), -position, delimiter == ",", delimiter, header)
                )
    if not candidates:
        raise InputError(f"{source}: no header row with a column `claim`")
    _, minus_position, _, delimiter, header = max(candidates)
    (header_place, _), *below = list(_records(text, delimiter, source))[-minus_position:]
    for name in header:
        if name in _COLUMNS and header.count(name) > 1:
            raise InputError(f"{header_place}: two columns give the {name}")
        # Other columns are the user's own, but a misspelt one would silently change the question.
        if name not in _COLUMNS and (near := suggestion(name, _COLUMNS, cutoff=0.75)):
            raise InputError(f"{header_place}: unknown column {name!r}{near}")
    records = []
    for place, cells in below:
        if any(cells[len(header) :]):
            raise InputError(f"{place}: more cells than the header has; put a number with a decimal comma in quotes")
        if [_COLUMNS.get(cell.casefold(), cell) for cell in cells] != header:
            records.append((place, dict(zip(header, cells))))
    return delimiter, header, records


def _number(cell: str, marks: set[str], delimiter: str, place: str) -> str:
    """With a decimal point and no groups. `marks` are the decimal marks that other cells clearly use."""
    fits = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)]
    if not fits:
        return cell
    mark = fits[0]
    if _GROUPED_OR_DECIMAL.fullmatch(cell):
        own = cell[-4]
        if not (marks == {own} or (not marks and (own == "." or delimiter == ";"))):
            raise InputError(
                f"{place}: {cell} may be a decimal or a group of thousands; "
                f"write {cell.replace(',', '.')}e0 or {cell.replace(own, '')}"
            )
        mark = own
    return re.sub(r"[ ',.]", lambda found: "." if found[0] == mark else "", cell)
