"""compare: one claim, or a table of them."""

import sys
from argparse import Namespace
from functools import cache
from pathlib import Path
from typing import Any

from ..base.errors import InputError, LimitReached
from ..base.files import read_text
from ..base.notes import note
from ..base.rationals import exact_text
from ..base.tokens import exact_integer
from ..certificate.numbers import ends
from ..formats.claims import ClaimRow, parse_claims
from ..formats.loading import Source, read_source
from ..formats.request import Request
from ..model.model import Model, Start, read_configuration
from ..tasks.comparison import Comparison, compare
from ..views.summary import question_json, question_lines
from .shared import assignments, check_outputs, model_of, request_of, save_certificate, show

_VERDICTS = ("confirmed", "refuted", "undecided", "bad input")


def _compared(options: Namespace, model: Model, claim: str, start: Start | None, allowed: str | None) -> Comparison:
    limits = {"time_limit": options.time_limit, "max_size": options.max_size}
    comparison: Comparison = compare(
        model, claim, start, allowed or options.tolerance, relative=options.relative, maximize=options.max, **limits
    )
    return comparison


def _comparison_json(comparison: Comparison) -> dict[str, Any]:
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


def _status(verdicts: list[str]) -> int:
    """That of the worst verdict."""
    for verdict, status in (("bad input", 2), ("refuted", 1), ("undecided", 3)):
        if verdict in verdicts:
            return status
    return 0


def run_compare(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    if options.claims:
        return _compare_table(options)
    if options.ignore_column:
        raise InputError("--ignore-column goes with --claims")
    comparison = _compared(options, model_of(options), options.claim, None, None)
    save_certificate(options, comparison.result)
    show(options, _comparison_json(comparison), [str(comparison), *question_lines(comparison.result)])
    return _status([comparison.verdict])


class _Models:
    """The models of a table's rows, each read once."""

    def __init__(self, options: Namespace) -> None:
        self.options, self.constants = options, assignments(options.const)
        self.request = request_of(options).starting(options.start or None, options.start_counter)
        self.source, self._read = cache(self._source), cache(self._model)

    def of(self, row: ClaimRow) -> tuple[Model, Start | None]:
        source, request = self.source(row.model), self.request
        state, counter = _start_of(row)
        if source.is_prism():  # what its ceiling means depends on the start
            request = request._replace(ceiling=row.ceiling or request.ceiling, property=self._property_of(row))
            if counter is not None:
                request = request._replace(start_state=state, start_counter=counter)
        elif row.property:
            raise InputError(
                f"the title asks `{row.property}`, and only a PRISM file takes a property. If {source.name} is "
                "meant to answer the same question, remove the title"
            )
        elif row.ceiling:
            note(f"the column `ceiling` is not used for {source.name}, which is not a PRISM file")
        model = self._read(source, request, row.constants)
        if counter is None:
            return model, model.start
        if state is None and len(model.states) > 1:
            raise InputError("the model has several states, so the counter needs a column `state` beside it")
        return model, model.configuration((state or model.states[0], counter), "from")

    def _property_of(self, row: ClaimRow) -> str | None:
        given = self.request.property
        if row.property and given and "".join(row.property.split()) not in "".join(given.split()):
            raise InputError(f"the title asks `{row.property}`, and --property asks `{given}`; give only one of them")
        return row.property or given

    def _source(self, name: str | None) -> Source:
        beside = Path(self.options.claims).parent / (name or "")
        return read_source(str(beside) if beside.is_file() else name or self.options.model)

    def _model(self, source: Source, request: Request, constants: tuple[str, ...]) -> Model:
        return source.model(request, self.constants | assignments(constants, "const"))


def _start_of(row: ClaimRow) -> tuple[str | None, int | None]:
    if row.start is None:
        return None, None
    if isinstance(row.start, tuple) and not row.start[0]:
        return None, exact_integer(row.start[1], "the counter")
    return read_configuration(row.start, "from")


def _compare_table(options: Namespace) -> int:
    if options.certificate:
        raise InputError("--certificate goes with a single --claim")
    models = _Models(options)
    models.source(None)  # a default model that cannot be found is no fault of a row
    rows, unused = parse_claims(
        read_text(options.claims),
        options.claims,
        lambda name: models.source(name).constant_names(),
        options.ignore_column,
        options.counter or "n",
    )
    if unannounced := [name for name in unused if name not in options.ignore_column]:
        note(f"{options.claims}: these columns are not used: {', '.join(unannounced)}")
    data, lines, last_question = [], [], list[str]()
    for row in rows:
        entry, line, question = _judged(options, models, row)
        data.append(entry)
        lines.append(f"{row.place}: {line}")
        if question and question != last_question:
            lines += [f"  {each}" for each in question]
            last_question = question
    verdicts = [entry["verdict"] for entry in data]
    counts = {verdict: verdicts.count(verdict) for verdict in _VERDICTS}
    total = ", ".join(f"{n} {verdict}" for verdict, n in counts.items() if n or verdict != "bad input")
    show(options, {**counts, "unused_columns": unused, "claims": data}, [*lines, total])
    return _status(verdicts)


def _judged(options: Namespace, models: _Models, row: ClaimRow) -> tuple[dict[str, Any], str, list[str]]:
    """The row's JSON, its line, and the lines that name its question."""
    where, setting = None, f" at {' '.join(row.constants)}" if row.constants else ""
    try:
        if row.error:
            raise InputError(row.error)
        model, where = models.of(row)
        comparison = _compared(options, model, row.claim, where, row.tolerance)
    except LimitReached as limit:
        return {"verdict": "undecided", "from": str(where), "limit": str(limit)}, f"undecided{setting}: {limit}", []
    except InputError as error:
        print(f"error: {row.place}: {error}", file=sys.stderr)
        return {"verdict": "bad input", "message": f"{row.place}: {error}"}, "bad input", []
    entry = _comparison_json(comparison) | {"constants": assignments(row.constants, "const")}
    line = f"{comparison},{setting}" if setting else str(comparison)
    return entry, line, question_lines(comparison.result)
