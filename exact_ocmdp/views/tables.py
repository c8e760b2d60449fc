"""Tables of plain text as CSV, Markdown or aligned lines. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Sequence

from ..base.tokens import NUMERAL

Rows = Sequence[Sequence[str]]  # the first is the header

_IS_NUMBER = re.compile(f"[-+]?{NUMERAL}").fullmatch


def as_csv(rows: Rows) -> str:
    """A spreadsheet would run a cell that starts like a formula, so it gets an apostrophe."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        ["'" + cell if cell.lstrip()[:1] in tuple("=+-@") and not _IS_NUMBER(cell) else cell for cell in row]
        for row in rows
    )
    return output.getvalue()


def as_markdown(rows: Rows) -> str:
    cells = [[re.sub(r"([\\`*_|<>\[\]&$~])", r"\\\1", " ".join(cell.split())) for cell in row] for row in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in [cells[0], ["---"] * len(cells[0]), *cells[1:]])


def aligned(rows: Rows, indent: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths))).rstrip() for row in rows]
