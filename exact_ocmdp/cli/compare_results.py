"""compare, for the RESULT comments of a PRISM property file."""

from argparse import Namespace

from ..base.errors import InputError
from ..certificate.numbers import ends
from ..formats.claims import ClaimRow
from ..formats.expected_results import expected_results
from ..formats.loading import read_source
from ..formats.property_files import PropertyFile
from ..model.model import Model
from ..tasks.property_files import declared_constants
from ..tasks.solving import solve
from ..views.summary import question_json, question_lines
from .judging import Judgement, compared, judgement, report_on
from .shared import assignments, plain_request_of

_PRISMS_TOLERANCE = "1e-5"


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
