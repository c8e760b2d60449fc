"""suite."""

from argparse import Namespace
from collections import Counter
from decimal import Context
from pathlib import Path

from ..base.errors import InputError
from ..base.files import make_folder, read_text, write_atomically
from ..base.given import tolerance
from ..base.rationals import Interval
from ..base.words import counted
from ..formats.arrays import npz_of
from ..formats.claimed import claimed_number
from ..formats.explicit_text import TEXT_FORMATS
from ..formats.results_tables import ResultRow, read_results
from ..testing import Case, case, cases
from ..views.tables import as_csv
from .shared import note_unused, show

_DIGITS = 25
_NAMED = 3  # of the cases that a table lacks


def run_suite(options: Namespace) -> int:
    filters = {name: getattr(options, name) for name in ("question", "trap", "size")}
    chosen = cases(**filters, doubles=options.doubles, seed=options.seed)
    if options.results:
        return _judge(options, chosen)
    note_unused(options, ("tolerance", "allow_missing"), "no results are judged")
    if not chosen:
        raise InputError("no case has this question, trap and size together")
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
        for format in TEXT_FORMATS:
            write_atomically(folder / f"{each.name}.{format}", each.text(format))
        write_atomically(folder / f"{each.name}.npz", npz_of(each.mdp))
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
    """The cases that the table leaves out are counted among those chosen."""
    tolerance(options.tolerance, "--tolerance")
    rows: dict[str, list[ResultRow]] = {}
    for row in read_results(read_text(options.results), options.results):
        rows.setdefault(row.case, []).append(row)
    entries, lines, tally = [], [], Counter[str]()
    for name, own in rows.items():
        try:
            judged = case(name)
        except InputError as error:
            raise InputError(f"{own[0].place}: {error}") from None
        unread = list(filter(None, map(_why_no_number, own)))
        wrong = [error for row in own if not _why_no_number(row) for error in _errors(judged, row, options.tolerance)]
        errors, is_excused = wrong + unread, judged.beyond_doubles and options.doubles
        verdict = "right" if not errors else "beyond doubles" if is_excused else "wrong"
        entries.append({"case": name, "verdict": verdict, "errors": errors, "mistake": judged.mistake})
        tally["without a number" if verdict == "wrong" and not wrong else verdict] += 1
        if verdict == "wrong":
            more = f" (and {len(errors) - 1:,} more)" if len(errors) > 1 else ""
            lines.append(f"{name}: {errors[0]}{more}")
        if verdict == "wrong" and wrong:
            lines.append(f"  It catches this: {judged.mistake}")
            if judged.beyond_doubles:
                lines.append(f"  Double precision may not be enough: {judged.beyond_doubles}")
    missing = [each.name for each in chosen if each.name not in rows]
    is_incomplete = bool(missing) and not options.allow_missing
    if is_incomplete:
        named = ", ".join(missing[:_NAMED]) + (", …" if len(missing) > _NAMED else "")
        lines.append(f"No result for {counted(len(missing), 'case')}, which fails without --allow-missing: {named}")
    others = "".join(f", {tally[word]} {word}" for word in ("without a number", "beyond doubles") if tally[word])
    lines.append(f"{tally['right']} right, {tally['wrong']} wrong{others}, {len(missing)} not in the table")
    show(options, {"results": entries, "missing": missing}, lines)
    return 1 if tally["wrong"] or tally["without a number"] or is_incomplete else 0


def _why_no_number(row: ResultRow) -> str | None:
    if not row.value:
        return f"{row.place}: the cell is empty, which is not a number"
    try:
        claimed_number(row.value.removeprefix("-"))  # which lets -inf pass
    except InputError:  # such as "timeout", or NaN
        return f"{row.place}: {row.value[:40]!r} is not a number"
    return None


def _errors(judged: Case, row: ResultRow, allowed: str) -> list[str]:
    state = judged.start if row.state is None else row.state
    if state >= len(judged.values):
        if state == len(judged.values) and judged.question.discount != 1:  # the files add it for the discount
            return []
        raise InputError(f"{row.place}: {judged} has the states 0 to {len(judged.values) - 1}")
    return [f"{row.place}: {error}" for error in judged.errors({state: row.value}, allowed)]
