"""suite."""

from argparse import Namespace
from decimal import Context
from pathlib import Path

from ..base.errors import InputError
from ..base.files import make_folder, read_text, write_atomically
from ..base.given import tolerance
from ..base.rationals import Interval
from ..base.words import counted
from ..formats.explicit_text import TEXT_FORMATS
from ..formats.results_tables import ResultRow, read_names, read_results
from ..tasks.outside import OutsideSolver
from ..tasks.verdicts import CaseVerdict, of_a_run, of_rows
from ..testing import Case, case, cases
from ..views.suite_reports import failure_lines, failures, junit, tally, verdicts_json
from ..views.tables import as_csv
from .shared import check_outputs, note_unused, saved, show, working

_DIGITS = 25
_NAMED = 3  # of the cases that a table lacks


def run_suite(options: Namespace) -> int:
    filters = {name: getattr(options, name) for name in ("question", "trap", "size")}
    chosen = cases(**filters, doubles=options.doubles, seed=options.seed)
    if not options.run:
        note_unused(options, ("format", "time_limit", "pattern"), "no command is run")
    if not (chosen or options.results):
        raise InputError("no case has this question, trap and size together")
    if options.results or options.run:
        return _judge(options, chosen)
    note_unused(options, ("tolerance", "allow_missing", "junit", "known", "save_known"), "no results are judged")
    if options.output:
        _write(Path(options.output), chosen)
    entries = [{"case": each.name, "mistake": each.mistake, "beyond_doubles": each.beyond_doubles} for each in chosen]
    listing = [f"{each.name}: {each.mistake}" for each in chosen]
    written = [f"Wrote {counted(len(chosen), 'case')} to {options.output}, with expected.csv and values.csv."]
    show(options, {"cases": entries}, written if options.output else listing)
    return 0


def _write(folder: Path, chosen: list[Case]) -> None:
    make_folder(folder)
    expected = [["case", "question", "property", "states", "start", "value", "beyond_doubles", "mistake"]]
    values = [["case", "state", "value"]]
    for each in chosen:
        for format in (*TEXT_FORMATS, "npz"):
            write_atomically(folder / f"{each.name}.{format}", each.file(format))
        facts = [each.question.name, each.prism_property, str(len(each.values)), str(each.start), _decimal(each.value)]
        expected.append([each.name, *facts, each.beyond_doubles, each.mistake])
        values += [[each.name, str(state), _decimal(value)] for state, value in enumerate(each.values)]
    write_atomically(folder / "values.csv", as_csv(values))
    write_atomically(folder / "expected.csv", as_csv(expected))


def _decimal(value: Interval) -> str:
    if isinstance(value.lower, float):
        return "inf"
    return str(Context(prec=_DIGITS).divide(value.lower.numerator, value.lower.denominator)).lower()


def _judge(options: Namespace, chosen: list[Case]) -> int:
    tolerance(options.tolerance, "--tolerance")
    check_outputs(options, options.junit, options.save_known)
    listed = read_names(read_text(options.known), options.known) if options.known else {}
    known = {_named(name, place).name for name, place in listed.items()}
    verdicts = _of_runs(options, chosen) if options.run else _of_a_table(options)
    judged = {verdict.case.name for verdict in verdicts}
    missing = [CaseVerdict(each, unread=["the table has no row for it"]) for each in chosen if each.name not in judged]

    def excused(verdict: CaseVerdict) -> CaseVerdict:
        is_beyond = verdict.case.beyond_doubles and options.doubles
        return verdict._replace(excuse="known" if verdict.case.name in known else "beyond doubles" if is_beyond else "")

    verdicts, required = list(map(excused, verdicts)), [] if options.allow_missing else list(map(excused, missing))
    lines, lacking = failure_lines(verdicts), [verdict.case.name for verdict in required if not verdict.excuse]
    if lacking:
        named = ", ".join(lacking[:_NAMED]) + (", …" if len(lacking) > _NAMED else "")
        lines.append(f"No result for {counted(len(lacking), 'case')}, which fails without --allow-missing: {named}")
    lines.append(tally(verdicts) + ("" if options.run else f", {len(missing)} not in the table"))
    show(options, verdicts_json(verdicts) | {"missing": [verdict.case.name for verdict in missing]}, lines)
    failing = "".join(f"{verdict.case}\n" for verdict in verdicts + required if verdict.word in ("wrong", "known"))
    unsaved = (
        saved(options.junit, lambda path: write_atomically(path, junit(verdicts + required))),
        saved(options.save_known, lambda path: write_atomically(path, failing)),
    )
    return max(*unsaved, int(bool(lacking or failures(verdicts))))


def _named(name: str, place: str) -> Case:
    try:
        return case(name)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _of_a_table(options: Namespace) -> list[CaseVerdict]:
    rows: dict[str, list[ResultRow]] = {}
    for row in read_results(read_text(options.results), options.results):
        rows.setdefault(row.case, []).append(row)
    return [of_rows(_named(name, own[0].place), own, options.tolerance) for name, own in rows.items()]


def _of_runs(options: Namespace, chosen: list[Case]) -> list[CaseVerdict]:
    solver = OutsideSolver(options.run, options.format, options.time_limit, options.pattern)
    with working():
        return [of_a_run(each, solver, options.tolerance) for each in chosen]
