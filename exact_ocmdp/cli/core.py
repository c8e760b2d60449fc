"""solve, check and examples."""

import sys
from argparse import Namespace

from proofs_checks import Rejected, Verified

from ..base.errors import InputError, LimitReached
from ..base.files import read_text
from ..base.limits import MAX_CERTIFICATE_BYTES
from ..base.rationals import exact_text
from ..certificate.matching import Mismatch, match
from ..certificate.result import interval_of, question_of
from ..certificate.stored import read_certificate
from ..certificate.writing import ends
from ..formats.loading import example_text, examples
from ..model.model import Configuration, Model
from ..views.summary import result_json, result_lines, statement_lines
from .shared import MODEL_OPTIONS, assignments, check_outputs, emit, model_of, save_certificate, show, solved, source_of


def run_solve(options: Namespace) -> int:
    if options.constants and options.method != "paper":
        raise InputError("--constants belongs to --method paper; a model's constants are set with --const")
    check_outputs(options, options.certificate, options.strategy)
    try:
        result, limit = solved(options, model_of(options)), None
    except LimitReached as reached:
        if reached.result is None:
            raise
        result, limit = reached.result, str(reached)
        print(f"stopped: {limit}; this is the best certified interval so far", file=sys.stderr)
    save_certificate(options, result)
    if options.strategy:
        result.strategy.save(options.strategy)
    if options.json:
        show(options, result_json(result) | ({"limit": limit} if limit else {}), [])
    else:
        show(options, None, result_lines(result))
    return 3 if limit else 0


def run_check(options: Namespace) -> int:
    def rejected(condition: str, message: str) -> int:
        show(options, {"verified": False, "condition": condition, "message": message}, [f"REJECTED {message}"])
        return 1

    for option in (option for option in MODEL_OPTIONS if getattr(options, option) and not options.model):
        raise InputError(f"--{option.replace('_', '-')} says how to read a model, so it needs --model")
    try:
        verified = read_certificate(read_text(options.file, MAX_CERTIFICATE_BYTES), options.file)
    except Rejected as error:
        return rejected(error.condition, str(error))
    if options.max and not verified.model.objective.greatest:
        return rejected("same-question", "the certificate is about the least cost, not the greatest")
    if options.average and not verified.model.average:
        return rejected("same-question", "the certificate is about the cost until the end, not a long-run average")
    statements, claim, about = list(verified.statements), verified.claim, {}
    start = Configuration(verified.model.states[claim.state], claim.counter + verified.model.offset)
    if options.model:
        try:
            model = _model_of_claim(options, verified, start)
        except Mismatch as mismatch:
            return rejected("same-model", f"the certificate is not about {options.model}: {mismatch}")
        question = question_of(model, verified)
        statements.append(f"the certificate is about {options.model}: {question}")
        about = {"question": question} | ({"ceiling": model.meaning.ceiling} if model.meaning.ceiling else {})
    data = {
        "verified": True,
        **ends(interval_of(claim.lower, claim.upper)),
        "state": start.state,
        "counter": exact_text(start.counter),
        "maximize": verified.model.objective.greatest,
        **({"average": True} if verified.model.average else {}),
    }
    lines = [str(verified.model)] * options.show_model + ["VERIFIED", *statement_lines(verified, statements)]
    show(options, data | about | {"statements": statements}, lines)
    return 0


def _model_of_claim(options: Namespace, verified: Verified, start: Configuration) -> Model:
    """A PRISM file is read for the certificate's start, as it was when it was solved."""
    source = source_of(options, options.model)
    if source.property is None:
        source = source._replace(average=verified.model.average)
    if source.start_counter is None:
        source = source._replace(start_counter=start.counter)
    model = source.model(assignments(options.const))
    match(verified, model)
    model.locate(start, "the certificate's start")
    return model


def run_examples(options: Namespace) -> int:
    if options.name:
        emit(example_text(options.name), None)
        return 0
    known = examples()
    for name, description in known.items():
        print(f"{name.ljust(max(map(len, known)))}  {description}")
    return 0
