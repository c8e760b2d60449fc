"""The pieces of a range as text for a screen, as JSON, and as a table."""

import textwrap
from fractions import Fraction
from typing import Any

from ..base.rationals import decimal_text
from ..base.tokens import quoted
from ..base.words import counted
from ..tasks.ranges import RangePiece, Ranges
from .formula_text import latex_of, pretty, sympy_text
from .latex import escape, tabular
from .summary import strategy_lines
from .tables import as_csv, as_markdown

_SHORT_END, _LONGEST_FORMULA = 24, 300  # characters


def decimal(number: Fraction, places: int) -> str:
    """To the nearest."""
    text = decimal_text(number + Fraction(1, 2 * 10**places), places)
    return text.rstrip("0").rstrip(".") if places else text


def _ends(found: Ranges) -> list[tuple[str, str]]:
    """Two neighbours get the same decimal for the break point between them."""
    ends, last = list[tuple[str, str]](), None
    for piece in found.pieces:
        is_next = last is not None and piece.low - last <= Fraction(2, 10**found.places)
        ends.append((ends[-1][1] if is_next else decimal(piece.low, found.places), decimal(piece.high, found.places)))
        last = piece.high
    return ends


def _interval(name: str, piece: RangePiece, decimals: tuple[str, str]) -> str:
    def shown(exact: Any, approximate: str) -> str:
        return pretty(exact) if exact is not None and len(pretty(exact)) <= _SHORT_END else f"{approximate}…"

    low, high = map(shown, piece.exact_ends, decimals)
    after, before = ("<" if is_open else "≤" for is_open in piece.is_open)
    return f"{low} {after} {name} {before} {high}"


def _value_lines(found: Ranges, piece: RangePiece) -> list[str]:
    subject = f"  {found.result.symbol} {found.result.start}"
    if piece.formula is not None:
        if len(text := pretty(piece.formula)) > _LONGEST_FORMULA:
            return [f"{subject} is a formula of {len(text):,} characters, which --json gives"]
        return [f"{subject} = {text}"]
    values = [value.leading_digits(6) or value.shown(6) for value in piece.values.values()]
    checked = "linearly" if piece.proved else f"not proved: only {counted(len(values), 'point')} checked"
    return [f"{subject} goes from {values[0]} to {values[-1]} ({checked})"]


def ranges_lines(found: Ranges) -> list[str]:
    name, lines = quoted(found.constant), [f"Question: {found.question}."]
    for piece, decimals in zip(found.pieces, _ends(found)):
        strategy = strategy_lines(piece.strategy) if piece.strategy else []
        lines += [_interval(name, piece, decimals), *strategy, *_value_lines(found, piece)]
    for low, high, reason in found.left:
        lines.append(f"Left: {name} from {decimal(low, found.places)} to {decimal(high, found.places)}: {reason}.")
    return [*lines, *textwrap.wrap(_extent(found), 100)]


def _extent(found: Ranges) -> str:
    proved = sum(piece.proved for piece in found.pieces)
    if not proved:
        return "Only points were checked. The independent checker verified the ends of each piece, and nothing between."
    which = "each piece" if proved == len(found.pieces) else f"the {proved} pieces that are not marked otherwise"
    what = "the strategy is optimal" if found.result.model.has_choices else "this holds"
    is_rounded = any(end is None or not end.is_Rational for piece in found.pieces for end in piece.exact_ends)
    margin = f", up to 1e-{found.places} from an end that is not shown as a fraction" if is_rounded else ""
    return f"Verified by the independent checker: {what} throughout {which}{margin}."


def ranges_json(found: Ranges) -> dict[str, Any]:
    def written(piece: RangePiece, ends: tuple[str, str]) -> dict[str, Any]:
        exact = [None if end is None else sympy_text(end) for end in piece.exact_ends]
        formula, latex = (None if piece.formula is None else view(piece.formula) for view in (sympy_text, latex_of))
        head = dict(zip(("from", "to", "exact_from", "exact_to"), (*ends, *exact)))
        strategy = piece.strategy and piece.strategy.described()
        return head | {"strategy": strategy, "formula": formula, "latex": latex, "proved": piece.proved}

    left = [
        {"from": decimal(low, found.places), "to": decimal(high, found.places), "reason": reason}
        for low, high, reason in found.left
    ]
    head = {"constant": found.constant, "question": found.question, "verified": True}
    limit = {"limit": found.limit} if found.limit else {}
    return head | {"pieces": list(map(written, found.pieces, _ends(found))), "left": left} | limit


def ranges_table(found: Ranges, format: str) -> str:
    header = [f"{found.constant} from", "to", "strategy", found.result.symbol, "proved"]
    view, rows = latex_of if format == "tex" else sympy_text, list[list[str]]()
    for piece, ends in zip(found.pieces, _ends(found)):
        strategy = "; ".join(piece.strategy.lines()) if piece.strategy else ""
        formula = "" if piece.formula is None else view(piece.formula)
        rows.append([*ends, strategy, formula, "yes" if piece.proved else "no"])
    rows += [[decimal(low, found.places), decimal(high, found.places), "", "", "left"] for low, high, _ in found.left]
    if format != "tex":
        return (as_csv if format == "csv" else as_markdown)([header, *rows])
    cells = [list(map(escape, header))]
    cells += [[*map(escape, row[:3]), f"${row[3]}$" if row[3] else "", row[4]] for row in rows]
    return tabular("rrlll", cells, [f"Question: {found.question}."])
