"""prove: a certificate as a theorem in Coq."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from proofs_checks import Rejected, Verified

from ..base.errors import InputError
from ..base.files import read_text
from ..base.limits import MAX_PROVED_BYTES
from ..certificate.stored import parse_and_verify
from ..tasks.proving import NO_AXIOMS, NotAccepted, Theorem, find_coqc, run_coqc, theorem_of
from ..views.summary import statement_lines
from .progress import progress_display
from .shared import check_outputs, emit, note_unused


def run_prove(options: Namespace) -> int:
    check_outputs(options, options.output)
    if options.output and not re.fullmatch(r"[A-Za-z]\w*\.v", Path(options.output).name, re.ASCII):
        raise InputError(f"{options.output}: coqc needs a name like c.v: a letter, then letters, digits or _, and .v")
    if options.run:
        find_coqc()
    else:
        note_unused(options, ("time_limit",), "Coq is run only with --run")
    # Without a file to write or a run to report on, the output is the Coq source itself.
    report = sys.stdout if options.output or options.run else sys.stderr
    try:
        certificate, verified = parse_and_verify(read_text(options.file, MAX_PROVED_BYTES), options.file)
    except Rejected as error:
        print(f"REJECTED {error}", file=report)
        return 1
    try:
        theorem = theorem_of(certificate, verified)
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from None
    if options.output or not options.run:
        emit(theorem.source, options.output)
    if options.output:
        print(f"Wrote {options.output}.", flush=True)
    heading = "Once coqc accepts it, this is proved:"
    if options.run:
        try:
            with progress_display():
                run_coqc(theorem.source)
        except NotAccepted as error:
            print(f"NOT PROVED: the Python checker verified it, but Coq (which should be 8.16 or later) says:\n{error}")
            return 1
        heading = f"PROVED by coqc ({NO_AXIOMS})"
    print(heading, *_statements(theorem, verified), sep="\n", file=report)
    return 0


def _statements(theorem: Theorem, verified: Verified) -> Iterator[str]:
    caveats = [fact for fact in theorem.covered.facts if fact.topic == "lifted"]  # no part of the theorem
    yield from statement_lines([fact for fact in theorem.covered.facts if fact not in caveats])
    yield from (f"Note: {caveat.worded()}." for caveat in caveats)
    if verified.paper and verified.paper.truncation:
        yield "That is what the bounds show without the paper's finite MDP, and the strategy in it is σ."
    if theorem.left_out:
        yield "Left out, and verified by the Python checker only:"
        yield from statement_lines(theorem.left_out)
