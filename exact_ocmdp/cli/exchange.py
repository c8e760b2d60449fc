"""convert, export, compare and evaluate: working with other tools."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..base.errors import InputError, LimitReached
from ..base.files import read_text
from ..base.rationals import exact_text
from ..base.tokens import exact_integer, tolerance
from ..certificate.stored import load_strategy
from ..certificate.writing import ends
from ..formats.claims import parse_claims
from ..formats.finite_mdp import PROPERTY
from ..formats.text import format_model
from ..model.model import Model, Start
from ..tasks.comparison import Comparison, claimed_number, compare
from ..tasks.evaluation import evaluate
from ..tasks.exporting import export
from ..views.summary import value_lines
from .shared import assignments, check_outputs, emit, model_of, save_certificate, show, solved


def run_convert(options: Namespace) -> int:
    check_outputs(options, options.output)
    emit(format_model(model_of(options)), options.output)
    return 0


def run_export(options: Namespace) -> int:
    check_outputs(options, options.output, options.certificate)
    result = solved(options, model_of(options))
    format = options.format or ("drn" if (options.output or "").lower().endswith(".drn") else "prism")
    emit(export(result, format, options.height), options.output)
    save_certificate(options, result)
    if options.output:
        print(f"Wrote {options.output}. Check {PROPERTY} against the interval at its head.")
    return 0


def _compared(options: Namespace, model: Model, claim: str, start: Start | None, allowed: str | None) -> Comparison:
    limits = {"time_limit": options.time_limit, "max_size": options.max_size}
    return compare(model, claim, start, allowed or options.tolerance, relative=options.relative, **limits)


def _comparison_json(comparison: Comparison) -> dict[str, Any]:
    return {
        "verdict": comparison.verdict,
        "claim": exact_text(comparison.claim),
        "from": str(comparison.result.start),
        **ends(comparison.result.interval),
        "error": ends(comparison.error),
        "tolerance": exact_text(comparison.tolerance),
        "relative": comparison.relative,
    }


def _status(verdicts: list[str]) -> int:
    return 1 if "refuted" in verdicts else 3 if "undecided" in verdicts else 0


def run_compare(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    if options.claims:
        return _compare_table(options)
    comparison = _compared(options, model_of(options), options.claim, None, None)
    save_certificate(options, comparison.result)
    show(options, _comparison_json(comparison), [str(comparison)])
    return _status([comparison.verdict])


def _compare_table(options: Namespace) -> int:
    if options.certificate:
        raise InputError("--certificate goes with a single --claim")
    models: dict[tuple[str | None, ...], Model] = {}
    questions = []
    for row in parse_claims(read_text(options.claims), options.claims):  # all of it is read before any work
        try:
            if (key := (row.model, *row.constants)) not in models:
                beside = Path(options.claims).parent / (row.model or "")
                path = str(beside) if beside.is_file() else row.model
                models[key] = model_of(options, path, assignments(row.constants, "const"))
            start = (
                (row.start[0], exact_integer(row.start[1], "the counter"))
                if isinstance(row.start, tuple)
                else row.start
            )
            claimed_number(row.claim)
            tolerance(row.tolerance or 0, "the tolerance")
            questions.append((row, models[key], models[key].configuration(start, "from")))
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
    data, lines = [], []
    for row, model, where in questions:
        try:
            comparison = _compared(options, model, row.claim, where, row.tolerance)
            data.append(_comparison_json(comparison))
            lines.append(f"{row.place}: {comparison}")
        except LimitReached as limit:
            data.append({"verdict": "undecided", "from": str(where), "limit": str(limit)})
            lines.append(f"{row.place}: undecided: {limit}")
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
    verdicts = [entry["verdict"] for entry in data]
    counts = {verdict: verdicts.count(verdict) for verdict in ("confirmed", "refuted", "undecided")}
    show(
        options,
        {**counts, "claims": data},
        [*lines, ", ".join(f"{n} {verdict}" for verdict, n in counts.items())],
    )
    return _status(verdicts)


def run_evaluate(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    model = model_of(options)
    strategy = load_strategy(options.strategy, model)
    found = evaluate(model, strategy, eps=options.eps, time_limit=options.time_limit, max_size=options.max_size)
    save_certificate(options, found.optimum)
    data = {
        **ends(found.cost),
        "optimum": ends(found.optimum.interval),
        "distance": ends(found.distance),
        "verified": True,
    }
    lines = [
        *value_lines(f"The strategy's cost from {model.start}", found.cost),
        *value_lines(f"Val {model.start}", found.optimum.interval),
        *value_lines("Its distance from optimal", found.distance),
        "Both values are verified by the independent checker.",
    ]
    show(options, data, lines)
    return 0
