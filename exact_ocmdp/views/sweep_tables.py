"""The rows of a sweep as a table: in full for a spreadsheet, or in LaTeX as a paper wants it."""

import re
import textwrap
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base.rationals import Interval, decimal_text, exact_text, is_short, magnitude, outward
from ..tasks.sweeping import SweepRow
from .latex import escape, tabular
from .tables import as_csv, as_markdown

LATEX_DIGITS = 4
_STRATEGY_LENGTH = 160
_LINE = 66  # characters of 10 to 12 points that fit the text of an article
_FAILED = {"limit": "limit reached", "bad input": "no value", "failed": "failed"}


class SweepTable(NamedTuple):
    rows: Sequence[SweepRow]
    starts: Sequence[str]  # by row; empty if all have the same
    certificates: Sequence[str]  # by row: the path
    digits: int | None
    epsilon: Fraction
    each_asks: bool  # whether the rows may answer different questions
    threshold: tuple[str, str] | None = None  # the state and the action whose first counter value gets a column

    def text(self, format: str) -> str:
        if format == "latex":
            return self._latex()
        return as_csv(self._cells(in_full=True)) if format == "csv" else as_markdown(self._cells(in_full=False))

    def _settings(self) -> list[list[str]]:
        """The header, and then each row."""
        starts = [["from"], *([start] for start in self.starts)] if self.starts else [[]] * (len(self.rows) + 1)
        constants = [list(self.rows[0].constants), *(list(map(str, row.constants.values())) for row in self.rows)]
        return [own + start for own, start in zip(constants, starts)]

    def _cells(self, in_full: bool) -> list[list[str]]:
        header, *settings = self._settings()
        rows = [self._named_cells(row, path, in_full) for row, path in zip(self.rows, self.certificates)]
        columns = ["lower", "upper", "exact", "status", "certificate"]
        if any(row.verdict is not None for row in self.rows):
            columns.append("verdict")
        if self.each_asks:
            columns += ["ceiling", "question"]
        if any(row.strategy for row in self.rows):
            columns.append("strategy")
        if self.threshold:
            columns.append("threshold")
        if any(row.best for row in self.rows):
            columns.append("best_actions")
        if any(row.as_written for row in self.rows):
            columns += ["as_written_lower", "as_written_upper"]
        columns += [f"{name}.{end}" for name in self._measures() for end in ("lower", "upper")]
        body = (setting + [cells[column] for column in columns] for setting, cells in zip(settings, rows))
        return [header + columns, *body]

    def _measures(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.measures))

    def _named_cells(self, row: SweepRow, certificate: str, in_full: bool) -> dict[str, str]:
        lower, upper = self._ends(row.interval, in_full)
        written_lower, written_upper = self._ends(row.as_written, in_full)
        exact = ""
        if row.interval and row.interval.exact and (in_full or is_short(row.interval.lower)):
            exact = exact_text(row.interval.lower)
        measures = {
            f"{name}.{side}": end
            for name in self._measures()
            for side, end in zip(("lower", "upper"), self._ends(row.measures.get(name), in_full))
        }
        return measures | {
            "lower": lower,
            "upper": upper,
            "exact": exact,
            "status": row.status,
            "verdict": {True: "true", False: "false", None: ""}[row.verdict],
            "certificate": certificate,
            "ceiling": row.ceiling or "",
            "question": row.question or "",
            "strategy": _thresholds(row),
            "threshold": self._threshold(row),
            "best_actions": row.best or "",
            "as_written_lower": written_lower,
            "as_written_upper": written_upper,
        }

    def _threshold(self, row: SweepRow) -> str:
        level = row.thresholds.get(self.threshold) if self.threshold else None
        return "" if level is None else exact_text(level)

    def _ends(self, interval: Interval | None, in_full: bool) -> tuple[str, str]:
        """Decimals rounded outward: a spreadsheet would read 17/4 as a date."""
        if interval is None:
            return "", ""
        if self.digits is not None:
            return outward(interval, self.digits)
        lower, upper = interval.decimals(None if in_full else interval.places_for(self.epsilon))
        if lower == upper and "." in lower and "e" not in lower:
            lower = upper = lower.rstrip("0").rstrip(".")
        return lower, upper

    def _latex(self) -> str:
        digits, rows = LATEX_DIGITS if self.digits is None else self.digits, self.rows
        symbol = next((row.symbol for row in rows if row.interval), "Val")
        columns = [list(column) for column in zip(*self._settings())]
        ceilings = [row.ceiling or "" for row in rows]
        if len(set(ceilings) - {""}) > 1:
            columns.append(["ceiling", *ceilings])
        columns.append(
            [symbol, *(_rounded(row.interval, digits) if row.interval else _FAILED[row.status] for row in rows)]
        )
        if any(row.as_written for row in rows):
            columns.append(
                ["as written", *(_rounded(row.as_written, digits) if row.as_written else "" for row in rows)]
            )
        for name in self._measures():
            columns.append(
                [name, *(_rounded(row.measures[name], digits) if name in row.measures else "" for row in rows)]
            )
        if self.threshold:
            columns.append([f"{self.threshold[1]} from", *map(self._threshold, rows)])
        if any(row.best for row in rows):
            columns.append(["best actions", *(row.best or "" for row in rows)])
        layout = "r" * len(columns)
        if any(row.strategy for row in rows):
            room = _LINE - sum(max(map(len, column)) + 3 for column in columns)
            texts = (textwrap.shorten(_thresholds(row), _STRATEGY_LENGTH, placeholder=" …") for row in rows)
            columns.append(["strategy", *texts])
            fits = max(map(len, columns[-1])) <= room
            layout += "l" if fits else rf"p{{{max(0.2, room / _LINE - 0.05):.2f}\linewidth}}"
        cells = [list(map(_typeset, row)) for row in zip(*columns)]
        notes = [f"Question: {question}." for question in dict.fromkeys(row.question for row in rows if row.question)]
        notes.append("Each value is proved to round to the digits shown, or to lie in the interval given.")
        notes += ["The certificates, row by row:", *(f"  {path or 'none'}" for path in self.certificates)]
        return tabular(layout, cells, notes)


class _Scientific(str):
    """A cell that is a formula of ours. As text it is about as long as it will be on the page."""

    @staticmethod
    def of(interval: Interval, most_digits: int) -> "_Scientific":
        exponent = magnitude(Fraction(interval.least_size))
        scaled = Interval(*(end / Fraction(10) ** exponent for end in interval))
        shown = (_rounded(scaled, places) for places in reversed(range(most_digits)))
        mantissa = next((text for text in shown if not text.startswith("[")), _rounded(scaled, 1))
        return _Scientific(f"{mantissa}×10^{exponent}")


def _typeset(cell: str) -> str:
    if isinstance(cell, _Scientific):
        mantissa, _, exponent = cell.partition("×10^")
        return rf"${mantissa} \times 10^{{{exponent}}}$"
    return r"$\infty$" if cell == "inf" else escape(cell)


def _rounded(interval: Interval, digits: int) -> str:
    """To the nearest, if all of the interval rounds alike. A value that would show as 0 keeps its leading digits."""
    half = Fraction(1, 2 * 10**digits)
    if digits and interval.least_size and -half <= interval.lower and interval.upper < half:
        return _Scientific.of(interval, digits)
    lower, upper = ("inf" if isinstance(end, float) else decimal_text(end + half, digits) for end in interval)
    return lower if lower == upper else "[{}, {}]".format(*outward(interval, digits))


def _thresholds(row: SweepRow) -> str:
    """The states whose action changes with the counter come first."""
    described = {state: re.sub(r"\s*# (.*)", r" (\1)", text).strip() for state, text in (row.strategy or {}).items()}
    if len(described) == 1:
        return described.popitem()[1]
    return "; ".join(
        f"{state}: {described[state]}" for state in sorted(described, key=lambda q: ", " not in described[q])
    )
