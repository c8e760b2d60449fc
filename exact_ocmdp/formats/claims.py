"""A CSV table of claimed values, as programs and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from ..base.files import plain

_COLUMNS = {
    **{name: name for name in ("claim", "from", "state", "counter", "tolerance", "model", "const", "ceiling")},
    **{"value": "claim", "result": "claim", "start": "from", "configuration": "from", "constants": "const"},
}
_CEILINGS = {"": None, "auto": "auto", "lift": "lift", "lifted": "lift", "keep": "keep", "kept": "keep"}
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
    claim: str = ""
    start: str | tuple[str, str] | None = None
    tolerance: str | None = None
    model: str | None = None
    constants: tuple[str, ...] = ()  # each NAME=VALUE
    ceiling: str | None = None
    error: str | None = None  # why the row cannot be used


class ClaimTable(NamedTuple):
    rows: list[ClaimRow]
    unused: list[str]  # the columns that play no part


def parse_claims(text: str, source: str, constants_of: Callable[[str | None], set[str]]) -> ClaimTable:
    """`constants_of` gives the constants of a row's model, or for None of the default one."""
    text = plain(text)
    limit = csv.field_size_limit(max(len(text), 1 << 17))  # process-wide, so it is put back
    try:
        delimiter, header_place, written, lines = _table(text, source)
    finally:
        csv.field_size_limit(limit)
    if not lines:
        raise InputError(f"{source}: no claims below the header")
    header = [_COLUMNS.get(cell.casefold(), cell) for cell in written]
    known: dict[str | None, set[str]] = {}
    for model in dict.fromkeys(dict(zip(header, cells)).get("model") or None for _, cells in lines):
        with suppress(InputError):  # the rows of that model will say what is wrong with it
            known[model] = constants_of(model)
    constants = set[str]().union(*known.values())
    header = [_constant_meant(name, constants) for name in header]
    records = [dict(zip(header, cells)) for _, cells in lines]
    _check_header(written, header, constants, header_place)

    numeric = [*_NUMERIC, *(name for name in header if name in constants)]
    numbers = [record[key] for record in records for key in numeric if record.get(key)]
    fitting = [{mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(cell)} for cell in numbers]
    marks = {mark for fits in fitting if len(fits) == 1 for mark in fits}
    rows = []
    for (place, cells), record in zip(lines, records):
        try:
            if any(cells[len(header) :]):
                raise InputError("more cells than the header has; put a number with a decimal comma in quotes")
            record |= {key: _number(record.get(key, ""), marks, delimiter) for key in numeric}
            own = known.get(record.get("model") or None, set())
            rows.append(
                _row(place, record, [name for name in header if name in own or (name in constants and record[name])])
            )
        except InputError as error:
            rows.append(ClaimRow(place, error=str(error)))
    filled = {position for _, cells in lines for position, cell in enumerate(cells) if cell}
    unused = [
        name or f"number {position + 1}"
        for position, name in enumerate(header)
        if name not in _COLUMNS and name not in constants and (name or position in filled)
    ]
    return ClaimTable(rows, unused)


def _constant_meant(column: str, constants: set[str]) -> str:
    """Spreadsheets capitalise headings. Short names are left alone, since n and N are often two things."""
    alike = [name for name in constants if name.casefold() == column.casefold()]
    return alike[0] if len(alike) == 1 and len(column) > 2 and column not in _COLUMNS else column


def _check_header(written: list[str], header: list[str], constants: set[str], place: str) -> None:
    if ("state" in header) != ("counter" in header) or ("state" in header and "from" in header):
        raise InputError(f"{place}: give the configuration in a column `from`, or in `state` and `counter`")
    for cell, name in zip(written, header):
        if name in _COLUMNS and cell in constants:
            raise InputError(
                f"{place}: the column {cell!r} may give the {name} or the model's constant {cell}; "
                f"write {cell.swapcase()!r} for the first, and use the column `const` for the second"
            )
        if (name in _COLUMNS or name in constants) and header.count(name) > 1:
            raise InputError(f"{place}: two columns give the {name}")
        # Other columns are the user's own, but a misspelt one would silently change the question.
        near = suggestion(name, constants, cutoff=1) or suggestion(name, _COLUMNS.keys() - {"ceiling"}, cutoff=0.75)
        if near and name not in _COLUMNS and name not in constants:
            raise InputError(f"{place}: unknown column {name!r}{near}")


def _row(place: str, record: dict[str, str], constant_columns: list[str]) -> ClaimRow:
    if not record["claim"]:
        raise InputError("the claim is empty")
    if bool(record.get("state")) != bool(record["counter"]):
        raise InputError("a state needs its counter, and a counter its state")
    if (ceiling := record.get("ceiling", "").casefold()) not in _CEILINGS:
        raise InputError(f"the ceiling is lifted or kept, not {ceiling[:40]!r}")
    for name in constant_columns:
        if not record[name]:
            raise InputError(f"the constant {name} is empty")
    start = (record["state"], record["counter"]) if record["counter"] else record.get("from") or None
    constants = re.findall(r"[^\s;]+", re.sub(r"\s*=\s*", "=", record.get("const", "")))
    constants += [f"{name}={record[name]}" for name in constant_columns]
    tolerance, model = record["tolerance"] or None, record.get("model") or None
    return ClaimRow(place, record["claim"], start, tolerance, model, tuple(constants), _CEILINGS[ceiling])


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[str, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield f"{source}:{reader.line_num}", [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{source}:{reader.line_num}: {error}") from None


def _table(text: str, source: str) -> tuple[str, str, list[str], list[tuple[str, list[str]]]]:
    """The delimiter, the header with its place, and the rows below it with theirs.

    The header is the row that names most columns, under any delimiter. Rows above it are titles.
    """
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
    (header_place, written), *below = list(_records(text, delimiter, source))[-minus_position:]
    lines = [line for line in below if [_COLUMNS.get(cell.casefold(), cell) for cell in line[1]] != header]
    return delimiter, header_place, written, lines


def _number(cell: str, marks: set[str], delimiter: str) -> str:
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
