"""compare: one claim, a table of them, or the RESULT comments of a PRISM property file."""

from argparse import Namespace
from functools import cache
from pathlib import Path

from ..base.errors import InputError
from ..base.files import read_text
from ..base.given import exact_integer
from ..base.notes import note
from ..certificate.numbers import ends
from ..formats.claims import ClaimRow, parse_claims
from ..formats.expected_results import expected_results, is_property_file
from ..formats.loading import Source, read_source
from ..formats.property_files import PropertyFile, read_property_file
from ..formats.request import Request
from ..model.configurations import Start, Valuation, read_configuration
from ..model.model import Model
from ..tasks.property_files import declared_constants
from ..tasks.solving import solve
from ..views.summary import question_json, question_lines
from .judging import Judgement, compared, comparison_json, judgement, report_on, status_of
from .shared import assignments, check_outputs, model_of, plain_request_of, request_of, save_certificate, show

_PRISMS_TOLERANCE = "1e-5"


def run_compare(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    if options.certificate and options.claim is None:
        raise InputError("--certificate goes with a single --claim")
    if options.claims and is_property_file(read_text(options.claims)):
        if options.properties:
            raise InputError("--claims and --properties both name a file of properties; give only one")
        return compare_results(options, read_property_file(options.claims))
    if options.claims:
        return _compare_table(options)
    if options.claim is None and options.properties:
        return compare_results(options, read_property_file(options.properties))
    if options.claim is None:
        raise InputError("give the claims with --claim NUMBER, --claims FILE or --properties FILE")
    if options.ignore_column:
        raise InputError("--ignore-column goes with --claims")
    comparison = compared(options, model_of(options), options.claim, None, None)
    failure = save_certificate(options, comparison.result)
    show(options, comparison_json(comparison), [str(comparison), *question_lines(comparison.result)])
    return status_of([comparison.verdict]) or failure


class _Models:
    """The models of a table's rows, each read once."""

    def __init__(self, options: Namespace) -> None:
        self.options, self.constants = options, assignments(options.const)
        self.request = request_of(options).starting(options.start or None, options.start_counter)
        self.source, self._read = cache(self._source), cache(self._model)

    def of(self, row: ClaimRow) -> tuple[Model, Start | None]:
        source, request = self.source(row.model), self.request
        state, counter = start = _start_of(row)
        if source.is_prism():  # what its ceiling means depends on the start
            request = request._replace(ceiling=row.ceiling or request.ceiling, property=self._property_of(row))
            if counter is not None:
                is_valuation = isinstance(start, Valuation)
                request = request._replace(start_state=state, start_counter=None if is_valuation else counter)
        elif row.property:
            raise InputError(
                f"the title asks `{row.property}`, and only a PRISM file takes a property. If {source.name} is "
                "meant to answer the same question, remove the title"
            )
        elif row.ceiling:
            note(f"the column `ceiling` is not used for {source.name}, which is not a PRISM file")
        model = self._read(source, request, row.constants)
        if counter is None or not model.has_counter:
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
    models = _Models(options)
    models.source(None)  # a default model that cannot be found is no fault of a row
    rows, unused = parse_claims(
        read_text(options.claims),
        options.claims,
        lambda name: models.source(name).constant_names(models.request.declarations),
        options.ignore_column,
        options.counter or "n",
    )
    if unannounced := [name for name in unused if name not in options.ignore_column]:
        note(f"{options.claims}: these columns are not used: {', '.join(unannounced)}")

    starts: dict[ClaimRow, Start | None] = {}

    def judged(row: ClaimRow) -> Judgement:
        model, starts[row] = models.of(row)
        return judgement(compared(options, model, row.claim, starts[row], row.tolerance))

    return report_on(options, rows, judged, {"unused_columns": unused}, [], starts.get)


def compare_results(options: Namespace, listing: PropertyFile) -> int:
    source, given = read_source(options.model), assignments(options.const)
    request = plain_request_of(options).starting(options.start or None, options.start_counter)
    declared, rows = declared_constants(source, listing, given), expected_results(listing, given, options.property)
    by_place = {expected.place: listed for listed in listing.properties for expected in listed.expected}

    def judged(row: ClaimRow) -> Judgement:
        listed = by_place[row.place]
        constants = listing.constants_for(listed, given | assignments(row.constants, "RESULT"), declared)
        model = source.model(listing.asking(request, listed), constants)
        if model.asked.threshold or row.claim.lower() in ("true", "false"):
            return _judgement_of_a_verdict(options, model, row.claim.lower())
        allowed = options.tolerance or _PRISMS_TOLERANCE
        return judgement(compared(options, model, row.claim, None, allowed, relative=not options.tolerance))

    remarks = []
    if not options.tolerance:
        remarks.append(
            f"Such results come from iteration, so they are judged at the relative {_PRISMS_TOLERANCE} that PRISM's "
            "own tests allow; --tolerance sets another."
        )
    return report_on(options, rows, judged, {}, remarks)


def _judgement_of_a_verdict(options: Namespace, model: Model, claim: str) -> Judgement:
    if model.asked.threshold is None or claim not in ("true", "false"):
        raise InputError("a property with a threshold is true or false, and any other has a number")
    result = solve(model, maximize=options.max, time_limit=options.time_limit, max_size=options.max_size)
    verdict = "confirmed" if result.verdict == (claim == "true") else "refuted"
    entry = {"verdict": verdict, "claim": claim, "from": str(result.start), **ends(result.interval)}
    line = f"{verdict}: claim {claim}, {result.symbol} {result.start.briefly()} {result.interval.shown(result.places)}"
    return entry | question_json(result), line, question_lines(result)
