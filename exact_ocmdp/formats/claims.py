"""A table of claimed values: what each column means, and which question each row is about."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

from ..base.errors import InputError, suggestion
from ..base.files import plain
from ..base.notes import note
from .spreadsheets import Record, Sheet, decimal_marks, plain_number, read_sheet

_COLUMNS = {
    **{name: name for name in ("claim", "from", "state", "counter", "tolerance", "model", "const", "ceiling")},
    **{"value": "claim", "result": "claim", "start": "from", "configuration": "from", "constants": "const"},
}
_CEILINGS = {"": None, "auto": "auto", "lift": "lift", "lifted": "lift", "keep": "keep", "kept": "keep"}
_NUMERIC = ("claim", "tolerance", "counter")
_REMARKS = ("note", "notes", "comment", "comments")  # headings that say themselves that the column is for people
# Any property of PRISM's, also one that is not answered. PRISM writes it above each table of results.
_PROPERTY = re.compile(
    r"\b(?:(?:filter|multi)\s*\(.*\)"
    r"|(?:[PRST]|LRA)\s*(?:min|max)?\s*(?:\{[^}]*\}\s*(?:min|max)?\s*)?(?:=\s*\?|[<>]=?[^\[]*)\s*\[.*\])"
)


class ClaimRow(NamedTuple):
    place: str
    claim: str = ""
    start: str | tuple[str, str] | None = None  # the state is empty if only the counter is given
    tolerance: str | None = None
    model: str | None = None
    constants: tuple[str, ...] = ()  # each NAME=VALUE
    ceiling: str | None = None
    property: str | None = None  # of the nearest title above it
    error: str | None = None  # why the row cannot be used


class ClaimTable(NamedTuple):
    rows: list[ClaimRow]
    unused: list[str]  # the columns that play no part


def parse_claims(
    text: str,
    source: str,
    constants_of: Callable[[str | None], set[str]],
    ignored: Collection[str] = (),
    counter: str = "n",
) -> ClaimTable:
    """`constants_of` gives the constants of a row's model, or for None of the default one.

    `ignored` are the columns that the user has said play no part, and `counter` is what the model calls its counter.
    """
    if (sheet := read_sheet(plain(text), source, _known_headings)) is None:
        raise InputError(f"{source}: no header row with a column `claim`")
    if not (lines := _lines_with_properties(sheet)):
        raise InputError(f"{source}: no claims below the header")

    header = _headings(sheet.header.cells)
    known: dict[str | None, set[str]] = {}
    for model in dict.fromkeys(dict(zip(header, line.cells)).get("model") or None for line, _ in lines):
        with suppress(InputError):  # the rows of that model will say what is wrong with it
            known[model] = constants_of(model)
    constants = set[str]().union(*known.values())
    header = [_constant_meant(name, constants) for name in header]
    _check_header(sheet.header, header, constants, ignored)
    unused = _unused_columns(header, [line.cells for line, _ in lines], constants)
    _refuse_telling_columns(sheet.header.place, unused, ignored, counter)

    records = [dict(zip(header, line.cells)) for line, _ in lines]
    numeric = [*_NUMERIC, *(name for name in header if name in constants)]
    marks = decimal_marks(record[key] for record in records for key in numeric if record.get(key))
    rows = []
    for ((place, cells), property), record in zip(lines, records):
        try:
            if any(cells[len(header) :]):
                raise InputError("more cells than the header has; put a number with a decimal comma in quotes")
            record |= {key: plain_number(record.get(key, ""), marks, sheet.delimiter) for key in numeric}
            own = known.get(record.get("model") or None, set())
            columns = [name for name in header if name in own or (name in constants and record[name])]
            rows.append(_row(place, record, columns)._replace(property=property))
        except InputError as error:
            rows.append(ClaimRow(place, error=str(error)))
    return ClaimTable(rows, list(unused))


def _headings(cells: list[str]) -> list[str]:
    return [_COLUMNS.get(cell.casefold(), cell) for cell in cells]


def _known_headings(cells: list[str]) -> int:
    headings = _headings(cells)
    return sum(name in _COLUMNS for name in headings) if "claim" in headings else 0


def _lines_with_properties(sheet: Sheet) -> list[tuple[Record, str | None]]:
    """The rows of claims. A file may hold several tables with the same header, each under its own title."""

    def words(record: Record) -> str:
        return sheet.delimiter.join(filter(None, record.cells))

    current = None
    for title in sheet.titles:
        if found := _PROPERTY.search(words(title)):
            current = found[0]
        elif not title.cells[0].startswith("sep="):
            note(f"{title.place}: this line stands above the header, and is not read")

    header, lines = _headings(sheet.header.cells), []
    is_header = [_headings(record.cells) == header for record in sheet.body]
    for record, repeats_header, heads_a_table in zip(sheet.body, is_header, [*is_header[1:], False]):
        if heads_a_table and (found := _PROPERTY.search(words(record))):
            current = found[0]
        elif not repeats_header:
            lines.append((record, current))
    return lines


def _constant_meant(column: str, constants: set[str]) -> str:
    """Spreadsheets capitalise headings. Short names are left alone, since n and N are often two things."""
    alike = [name for name in constants if name.casefold() == column.casefold()]
    return alike[0] if len(alike) == 1 and len(column) > 2 and column not in _COLUMNS else column


def _check_header(written: Record, header: list[str], constants: set[str], ignored: Collection[str]) -> None:
    place = written.place
    if ("state" in header and "counter" not in header) or ("counter" in header and "from" in header):
        raise InputError(f"{place}: give the configuration in a column `from`, or in `state` and `counter`")
    for cell, name in zip(written.cells, header):
        is_used = name in _COLUMNS or name in constants
        if name in _COLUMNS and cell in constants:
            raise InputError(
                f"{place}: the column {cell!r} may give the {name} or the model's constant {cell}; "
                f"write {cell.swapcase()!r} for the first, and use the column `const` for the second"
            )
        if is_used and header.count(name) > 1:
            raise InputError(f"{place}: two columns give the {name}")
        # Other columns are the user's own, but a misspelt one would silently change the question.
        near = suggestion(name, constants, cutoff=1) or suggestion(name, _COLUMNS.keys() - {"ceiling"}, cutoff=0.75)
        if near and not is_used and name not in ignored:
            raise InputError(f"{place}: unknown column {name!r}{near}")


def _unused_columns(header: list[str], rows: list[list[str]], constants: set[str]) -> dict[str, set[str]]:
    """Each with the different entries that it has."""
    unused: dict[str, set[str]] = {}
    for position, name in enumerate(header):
        entries = {cells[position] for cells in rows if position < len(cells) and cells[position]}
        if name not in _COLUMNS and name not in constants and (name or entries):
            unused.setdefault(name or f"number {position + 1}", set()).update(entries)
    return unused


def _refuse_telling_columns(place: str, unused: dict[str, set[str]], ignored: Collection[str], counter: str) -> None:
    """A column that varies may be what tells the rows' questions apart. Without it, false claims could be confirmed."""
    for name in ignored:
        if name not in unused:
            raise InputError(f"--ignore-column: the table has no unused column {name!r}{suggestion(name, unused)}")
    for name, entries in unused.items():
        if name in ignored or name.casefold() in _REMARKS:
            continue
        if name.casefold() == counter.casefold():
            cause = "is not read. If it gives the counter at the start, call it `counter`"
        elif len(entries) > 1:
            cause = "differs from row to row, but is neither a constant of the model nor a known column"
        else:
            continue
        raise InputError(f"{place}: the column {name!r} {cause}. If it plays no part, say --ignore-column {name!r}")


def _row(place: str, record: dict[str, str], constant_columns: list[str]) -> ClaimRow:
    if not record["claim"]:
        raise InputError("the claim is empty")
    if record.get("state") and not record["counter"]:
        raise InputError("a state needs its counter")
    if (ceiling := record.get("ceiling", "").casefold()) not in _CEILINGS:
        raise InputError(f"the ceiling is lifted or kept, not {ceiling[:40]!r}")
    for name in constant_columns:
        if not record[name]:
            raise InputError(f"the constant {name} is empty")
    start = (record.get("state", ""), record["counter"]) if record["counter"] else record.get("from") or None
    constants = re.findall(r"[^\s;]+", re.sub(r"\s*=\s*", "=", record.get("const", "")))
    constants += [f"{name}={record[name]}" for name in constant_columns]
    tolerance, model = record["tolerance"] or None, record.get("model") or None
    return ClaimRow(place, record["claim"], start, tolerance, model, tuple(constants), _CEILINGS[ceiling])
