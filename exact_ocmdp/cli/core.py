"""solve, check and examples."""

import sys
from argparse import Namespace

from ..base.errors import InputError, LimitReached
from ..base.files import read_text
from ..base.limits import MAX_CERTIFICATE_BYTES
from ..formats.loading import example_text, examples
from ..views.summary import result_json, result_lines
from .shared import check_outputs, model_of, save_certificate, show, solved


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
    from proofs_checks import Rejected

    from ..base.rationals import exact_text
    from ..certificate.result import interval_of
    from ..certificate.stored import difference, read_certificate
    from ..certificate.writing import ends

    def rejected(condition: str, message: str) -> int:
        show(options, {"verified": False, "condition": condition, "message": message}, [f"REJECTED {message}"])
        return 1

    model = model_of(options) if options.model else None
    try:
        verified = read_certificate(read_text(options.file, MAX_CERTIFICATE_BYTES), options.file)
    except Rejected as error:
        return rejected(error.condition, str(error))
    statements, claim = list(verified.statements), verified.claim
    if model:
        if found := difference(verified, model):
            return rejected("same-model", f"the certificate is not about {options.model}: {found}")
        statements.append(f"the certificate is about {options.model}")
    interval = interval_of(claim.lower, claim.upper)
    data = {
        "verified": True,
        **ends(interval),
        "state": verified.model.states[claim.state],
        "counter": exact_text(claim.counter),
    }
    lines = [str(verified.model)] * options.show_model + ["VERIFIED", *(f"  {line}" for line in statements)]
    show(options, data | {"statements": statements}, lines)
    return 0


def run_examples(options: Namespace) -> int:
    if options.name:
        print(example_text(options.name), end="")
        return 0
    known = examples()
    for name, description in known.items():
        print(f"{name.ljust(max(map(len, known)))}  {description}")
    return 0
