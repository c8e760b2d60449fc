"""The rows of a sweep as one page with sliders. Every number is worded here; the script only picks and draws."""

import json
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.given import given_text
from ...base.rationals import Interval
from ...model.question import DEFAULT_EPSILON
from ...tasks.sweeping import SweepRow
from ..document import Code, Heading, Paragraph
from ..html import fragment, page
from ..summary import shortened

_STATES, _WIDTH, _LINES = 12, 200, 300
_FAILED = {"limit": "A limit was reached", "bad input": "There is no value", "failed": "The solver failed"}
_BODY = """<noscript><p>The sliders need JavaScript.</p></noscript>
<form id="sliders"></form>
<div aria-live="polite"><p id="value"></p><p id="remarks"></p></div>
<p id="question"></p>
<section id="strategy"><h2>The strategy</h2><dl></dl></section>
<section id="measures"><h2>The measures</h2><dl></dl></section>
<section id="curves"><h2></h2><svg role="img"></svg><p id="legend"></p></section>"""


def page_of(rows: Sequence[SweepRow], title: str | None = None) -> str:
    if not rows or not all(isinstance(row, SweepRow) for row in rows):
        raise InputError("`report` takes a result, or the rows of a sweep")
    if not any(row.interval for row in rows):
        raise InputError("no row of the sweep has a value to show")
    settings, source = list(map(_setting, rows)), rows[0].source
    values = {name: list(dict.fromkeys(each[name] for each in settings)) for name in settings[0]}
    places = {name: {value: str(place) for place, value in enumerate(own)} for name, own in values.items()}
    data = {
        "sliders": list(values.items()),
        "rows": {",".join(places[n][v] for n, v in own.items()): _entry(row) for own, row in zip(settings, rows)},
    }
    # Without a "<", no name can end the script.
    stored = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
    style, script = ((Path(__file__).parent / name).read_text("utf-8") for name in ("page.css", "page.js"))
    lines = source.text.splitlines()
    model = fragment(
        [
            Heading("The model"),
            Paragraph("The sliders replace the values in it."),
            Code(lines if len(lines) <= _LINES else [*lines[:_LINES], "…"]),
        ]
    )
    scripts = f'<script id="data" type="application/json">{stored}</script>\n<script>\n{script}</script>'
    return page(title or Path(source.name).name, f"{_BODY}\n{model}\n{scripts}", style)


def _setting(row: SweepRow) -> dict[str, str]:
    return {name: given_text(value) for name, value in row.constants.items()} | (
        {"start ": row.listed} if row.listed else {}
    )


def interval_text(interval: Interval) -> str:
    """With its relation."""
    places = interval.places_for(Fraction(DEFAULT_EPSILON))
    digits = interval.width <= Fraction(DEFAULT_EPSILON) and not interval.exact and interval.leading_digits(places)
    return f"= {digits}" if digits else interval.shown(places)


def _entry(row: SweepRow) -> dict[str, Any]:
    remarks = []
    if row.status in _FAILED:
        remarks.append(f"{_FAILED[row.status]}: {row.message}.")
    elif row.message:
        remarks.append(f"Note: {row.message}.")
    if row.interval is None:
        return {"value": "No verified value", "remarks": " ".join(remarks)}
    if row.as_written:
        remarks.append(f"As the file is written, the value {interval_text(row.as_written)}.")
    if row.verdict is not None:
        remarks.append(f"The property is {str(row.verdict).lower()}.")
    played = [[state, shortened(text, _WIDTH)] for state, text in (row.strategy or {}).items()]
    more = [["…", f"and {len(played) - _STATES:,} more states"]] if len(played) > _STATES else []
    return {
        "value": f"{row.symbol} {row.start} {interval_text(row.interval)}",
        "remarks": " ".join([*remarks, "Verified by the independent checker."]),
        "question": f"This is {row.question}.",
        "strategy": played[:_STATES] + more,
        "measures": [[name, interval_text(interval).removeprefix("= ")] for name, interval in row.measures.items()],
        "curves": row.curves and row.curves._asdict(),
    }
