"""What the forms of `compare` share: judging a claim, and reporting on many."""

import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from ..base.errors import InputError, LimitReached
from ..base.rationals import exact_text
from ..certificate.numbers import ends
from ..formats.claims import ClaimRow
from ..model.configurations import Start
from ..model.model import Model
from ..tasks.bounding import BoundComparison
from ..tasks.comparison import Comparison, compare
from ..views.best_actions import span_json
from ..views.summary import question_json, question_lines
from .shared import assignments, show

_VERDICTS = ("confirmed", "refuted", "undecided", "bad input")
Judgement = tuple[dict[str, Any], str, list[str]]  # a claim's JSON, its line, and the lines that name its question


def compared(
    options: Namespace, model: Model, claim: str, start: Start | None, allowed: str | None, relative: bool = False
) -> Comparison:
    limits = {"time_limit": options.time_limit, "max_size": options.max_size}
    allowed, relative = allowed or options.tolerance, relative or options.relative
    comparison: Comparison = compare(model, claim, start, allowed, relative=relative, maximize=options.max, **limits)
    return comparison


def _bound_json(comparison: BoundComparison) -> dict[str, Any]:
    result = comparison.result
    data: dict[str, Any] = {
        "verdict": comparison.verdict,
        "claim": comparison.claim,
        "from": str(result.start),
        **ends(result.interval),
    }
    if failure := comparison.failure:
        counter = exact_text(failure.where.counter) if result.model.has_counter else None
        data["fails_at"] = {"counter": counter, **ends(failure.value), "bound": exact_text(failure.bound)}
    return data | {"open": [span_json(result.model, *span[:3]) for span in comparison.open]} | question_json(result)


def comparison_json(comparison: Comparison | BoundComparison) -> dict[str, Any]:
    if isinstance(comparison, BoundComparison):
        return _bound_json(comparison)
    data = {
        "verdict": comparison.verdict,
        "claim": exact_text(comparison.claim),
        "from": str(comparison.result.start),
        **ends(comparison.result.interval),
        **question_json(comparison.result),
        "error": ends(comparison.error),
        "tolerance": exact_text(comparison.tolerance),
        "relative": comparison.relative,
        "nearest_double": comparison.is_nearest_double,
    }
    if kept := comparison.as_written:
        data["as_written"] = {"verdict": kept.verdict, **ends(kept.result.interval)}
    return data


def judgement(comparison: Comparison) -> Judgement:
    return comparison_json(comparison), str(comparison), question_lines(comparison.result, briefly=True)


def status_of(verdicts: list[str]) -> int:
    """That of the worst verdict."""
    for verdict, status in (("bad input", 2), ("refuted", 1), ("undecided", 3)):
        if verdict in verdicts:
            return status
    return 0


def report_on(
    options: Namespace,
    rows: list[ClaimRow],
    judged: Callable[[ClaimRow], Judgement],
    more: dict[str, Any],
    remarks: list[str],
    start_of: Callable[[ClaimRow], Start | None] = lambda row: None,
) -> int:
    data, lines, last_question = [], [], list[str]()
    for row in rows:
        entry, line, question = _of_one_row(row, judged, start_of)
        data.append(entry)
        lines.append(f"{row.place}: {line}")
        if question and question != last_question:
            lines += [f"  {each}" for each in question]
            last_question = question
    verdicts = [entry["verdict"] for entry in data]
    counts = {verdict: verdicts.count(verdict) for verdict in _VERDICTS}
    total = ", ".join(f"{n} {verdict}" for verdict, n in counts.items() if n or verdict != "bad input")
    show(options, {**counts, **more, "claims": data}, [*lines, *remarks, total])
    return status_of(verdicts)


def _of_one_row(
    row: ClaimRow, judged: Callable[[ClaimRow], Judgement], start_of: Callable[[ClaimRow], Start | None]
) -> Judgement:
    setting = f" at {' '.join(row.constants)}" if row.constants else ""
    try:
        if row.error:
            raise InputError(row.error)
        entry, line, question = judged(row)
    except LimitReached as limit:
        return (
            {"verdict": "undecided", "from": str(start_of(row)), "limit": str(limit)},
            f"undecided{setting}: {limit}",
            [],
        )
    except InputError as error:
        print(f"error: {row.place}: {error}", file=sys.stderr)
        return {"verdict": "bad input", "message": f"{row.place}: {error}"}, "bad input", []
    entry |= {"constants": assignments(row.constants, "const")} | ({"property": row.property} if row.property else {})
    return entry, f"{line},{setting}" if setting else line, question
