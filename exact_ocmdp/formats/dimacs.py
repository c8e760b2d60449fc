"""Formulas in the DIMACS CNF format."""

import re

from ..base.errors import InputError
from ..base.files import plain

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,9})\s+([0-9]{1,9})", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,9}")


def parse_dimacs(text: str, source: str = "<text>") -> list[list[int]]:
    """
    >>> parse_dimacs("c a comment\\np cnf 2 2\\n1 -2 0\\n2\\n0")
    [[1, -2], [2]]
    """
    header, clauses, clause = None, [], []
    for number, line in enumerate(plain(text).split("\n"), 1):
        place, line = f"{source}:{number}", line.strip()
        if line == "%":  # the files of SATLIB end like this
            break
        if not line or line[0] in "cC#":
            continue
        if header is None:
            if not (match := _HEADER.fullmatch(line)):
                raise InputError(f"{place}: expected the line `p cnf VARIABLES CLAUSES`, found {line[:40]!r}")
            header = place, int(match[1]), int(match[2])
            continue
        for word in line.split():
            if not _LITERAL.fullmatch(word):
                raise InputError(f"{place}: expected a literal such as 3 or -3, found {word[:40]!r}")
            if abs(int(word)) > header[1]:
                raise InputError(f"{place}: the literal {word} is beyond the {header[1]} variables of the header")
            if int(word):
                clause.append(int(word))
            else:
                clauses.append(clause)
                clause = []
    if header is None:
        raise InputError(f"{source}: the line `p cnf VARIABLES CLAUSES` is missing")
    if clause:
        clauses.append(clause)
    if len(clauses) != header[2]:
        raise InputError(f"{header[0]}: {header[2]} clauses are announced, but {len(clauses)} follow; each ends in 0")
    return clauses
