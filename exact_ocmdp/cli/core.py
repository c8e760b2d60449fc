"""solve, check and examples."""

import sys
from argparse import Namespace

from proofs_checks import Rejected, Verified, verify_either
from proofs_checks.wording import Statement

from ..base.errors import InputError, LimitReached
from ..base.limits import MAX_CERTIFICATE_BYTES
from ..base.notes import collecting_notes, note_each
from ..base.rationals import exact_text
from ..certificate.kinds import findings_of, kind_of
from ..certificate.matching import Mismatch, match, prepared_as, require_the_same_question
from ..certificate.numbers import ends
from ..certificate.result import interval_at_start, question_of
from ..certificate.stored import certificate_text, parse_and_verify
from ..formats.loading import example_text, examples, read_source
from ..model.abilities import require
from ..model.configurations import Configuration, Valuation
from ..model.model import Model
from ..views.summary import result_json, result_lines, statement_lines
from .shared import (
    MODEL_OPTIONS,
    assignments,
    check_outputs,
    emit,
    model_of,
    request_of,
    save_certificate,
    saved,
    show,
    solved,
)


def run_solve(options: Namespace) -> int:
    if options.constants and options.method != "paper":
        raise InputError("--constants belongs to --method paper; a model's constants are set with --const")
    if options.properties and options.property is None:
        from .properties import solve_each

        return solve_each(options)
    check_outputs(options, options.certificate, options.save_strategy)
    try:
        has_one_start = not (options.everywhere or options.save_strategy)
        model = model_of(options, has_one_start)
        if options.save_strategy:
            require(model, "--save-strategy")
        result, limit = solved(options, model), None
    except LimitReached as reached:
        if reached.result is None:
            raise
        result, limit = reached.result, str(reached)
        print(f"stopped: {limit}; this is the best certified interval so far", file=sys.stderr)
    failures = save_certificate(options, result), saved(options.save_strategy, lambda path: result.strategy.save(path))
    if options.json:
        show(options, result_json(result) | ({"limit": limit} if limit else {}), [])
    else:
        show(options, None, result_lines(result))
    return max(*failures, 3 if limit else 0)


def run_check(options: Namespace) -> int:
    def rejected(condition: str, message: str) -> int:
        show(options, {"verified": False, "condition": condition, "message": message}, [f"REJECTED {message}"])
        return 1

    for option in MODEL_OPTIONS:
        if getattr(options, option) and not options.model:
            raise InputError(f"--{option.replace('_', '-')} says how to read a model, so it needs --model")
    try:
        text = certificate_text(options.file, MAX_CERTIFICATE_BYTES)
        certificate, verified = parse_and_verify(text, options.file, verify_either)
    except Rejected as error:
        return rejected(error.condition, str(error))
    if not isinstance(verified, Verified):
        from .closed_form import check_pieces

        return check_pieces(options, certificate, verified, rejected)
    if options.max and not verified.model.objective.greatest:
        return rejected("same-question", "the certificate is about the least value, not the greatest")
    if options.variance and not verified.variance:
        return rejected("same-question", "the certificate has no variance")
    kind, claim = kind_of(verified), verified.claim
    try:
        require_the_same_question(verified, options.question or kind)
    except Mismatch as mismatch:
        return rejected("same-question", f"the certificate{str(mismatch).removeprefix('it')}")
    is_told = options.question in (None, kind) or kind.discount or kind.end
    if not (is_told or options.model):
        raise InputError(
            f"a certificate has --{options.question.flag} only in its model, so confirming it needs --model"
        )
    facts, about = list(verified.facts), {}
    state, counter = verified.model.unfolded(claim.state, claim.counter)
    start = Configuration(verified.model.states[state], counter)
    if options.model:
        try:
            model = _model_of_claim(options, verified, start)
        except Mismatch as mismatch:
            return rejected("same-model", f"the certificate is not about {options.model}: {mismatch}")
        question = question_of(model, verified)
        facts.append(Statement("model", [f"the certificate is about {options.model}: {question}"]))
        about = {"question": question} | ({"ceiling": model.ceiling_outcome} if model.ceiling_outcome else {})
    if findings_of(verified).is_finite:
        facts.append(Statement("finite", ["the counter never moves, so this is a claim about a finite model"]))
    data = {
        "verified": True,
        **ends(interval_at_start(verified)),
        "state": start.state,
        "counter": exact_text(start.counter),
        "maximize": verified.model.objective.greatest,
    }
    if kind.flag:
        data[kind.flag] = kind.choice or True
    lines = [str(verified.written or verified.model)] if options.show_model else []
    lines += ["VERIFIED", *statement_lines(facts)]
    lines += ["The checker tested:", *(f"  {phrase}" for phrase in findings_of(verified).all_checks())]
    show(options, data | about | {"statements": [fact.worded() for fact in facts]}, lines)
    return 0


def _model_of_claim(options: Namespace, verified: Verified, start: Configuration) -> Model:
    """What a PRISM file's ceiling means depends on how it was solved, so each way is tried."""
    source, asked = read_source(options.model), request_of(options)
    if asked.property is None:
        asked = asked._replace(kind=asked.kind or kind_of(verified))
    if source.is_prism():
        asked = asked._replace(
            measures=tuple(each.name for each in verified.measures if each.name != "cost" or '"cost"' in source.text)
        )
    asked = asked._replace(extras=asked.extras._replace(variance=bool(options.variance or verified.variance)))
    counter = start.counter if options.start_counter is None else options.start_counter
    requests = [asked.starting(None, counter)]
    if source.is_prism() and asked.counter is None and options.start_counter is None and Valuation(*start).values():
        requests = [asked.starting(Valuation(*start)), asked]  # it was solved as written
    elif source.is_prism() and asked.counter is None:
        requests.append(asked)
    elif source.is_prism() and asked.ceiling == "auto" and not asked.lift:
        requests += [requests[0]._replace(ceiling="keep"), asked.starting(None, options.start_counter)]
    if source.is_prism():  # `solve` may have read only what its runs can reach
        requests = [request._replace(has_one_start=True) for request in requests] + requests
    if verified.deadline and options.within is None:  # unless the property has it
        extras = asked.extras._replace(within=verified.deadline.limit)
        requests += [request._replace(extras=extras) for request in requests]

    failures = []
    for request in dict.fromkeys(requests):
        try:
            with collecting_notes() as notes:
                model = source.model(request, assignments(options.const))
            match(verified, model := prepared_as(verified, model))
            if verified.model.lifted and model.ceiling_outcome == "kept":
                raise Mismatch("its ceiling is lifted")
        except InputError as failure:
            failures.append(failure)
            continue
        model.locate(start, "the certificate's start")
        note_each(notes)
        return model
    if verified.model.lifted and len(requests) > 1 and isinstance(failures[0], Mismatch):
        raise Mismatch(f"{failures[0]}. The certificate was made with the ceiling lifted: try --ceiling lift")
    raise failures[0]


def run_examples(options: Namespace) -> int:
    if options.name:
        emit(example_text(options.name), None)
        return 0
    known = examples()
    for name, description in known.items():
        print(f"{name.ljust(max(map(len, known)))}  {description}")
    return 0
