"""prove: a certificate as a theorem in Coq."""

import re
import sys
from argparse import Namespace
from pathlib import Path

from proofs_checks import Rejected

from ..base.errors import InputError
from ..base.files import read_text
from ..base.limits import MAX_PROVED_BYTES
from ..certificate.stored import parse_and_verify
from ..tasks.proving import NO_AXIOMS, NotAccepted, find_coqc, run_coqc, theorem_of
from ..views.summary import statement_lines
from .progress import progress_display
from .shared import check_outputs, emit


def run_prove(options: Namespace) -> int:
    check_outputs(options, options.output)
    if options.output and not re.fullmatch(r"[A-Za-z]\w*\.v", Path(options.output).name, re.ASCII):
        raise InputError(f"{options.output}: coqc needs a name like c.v: a letter, then letters, digits or _, and .v")
    if options.run:
        find_coqc()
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
    lines = [f"Wrote {options.output}."] * bool(options.output)
    if options.run:
        print(*lines, sep="", end="\n" * len(lines), flush=True)
        try:
            with progress_display():
                run_coqc(theorem.source)
        except NotAccepted as error:
            print(f"NOT PROVED: the Python checker verified the certificate, but coqc says:\n{error}")
            return 1
        lines = [f"PROVED by coqc ({NO_AXIOMS})"]
    else:
        lines.append("Once coqc accepts it, this is proved:")
    lines += statement_lines(theorem.covered, theorem.covered.statements)
    if theorem.left_out:
        lines += ["Left out, and verified by the Python checker only:", *statement_lines(verified, theorem.left_out)]
    print("\n".join(lines), file=report)
    return 0
