"""prove: a certificate as a theorem in Coq."""

import sys
from argparse import Namespace

from proofs_checks import Rejected

from ..tasks.proving.running import NotAccepted, find_coqc
from ..tasks.proving.theorems import require_name_for_coq, theorem_in
from ..views.theorems import theorem_lines
from .progress import progress_display
from .shared import check_outputs, emit, note_unused, show


def run_prove(options: Namespace) -> int:
    check_outputs(options, options.output)
    if options.output:
        require_name_for_coq(options.output)
    if options.run:
        find_coqc()
    else:
        note_unused(options, ("time_limit",), "Coq is run only with --run")
    # Without a file to write or a run to report on, the output is the Coq source itself.
    shows_source = not (options.output or options.run)

    def report(data: dict[str, object], lines: list[str]) -> None:
        if shows_source and not options.json:
            print(*lines, sep="\n", file=sys.stderr)
        else:
            show(options, data, lines)

    try:
        theorem = theorem_in(options.file)
    except Rejected as error:
        report({"proved": False, "condition": error.condition, "message": str(error)}, [f"REJECTED {error}"])
        return 1
    if options.output:
        theorem.save(options.output)
    if not options.json and options.output:
        print(f"Wrote {options.output}.", flush=True)
    elif not options.json and shows_source:
        emit(theorem.source, None)
    if options.run:
        try:
            with progress_display():
                theorem = theorem.checked()
        except NotAccepted as error:
            report({"proved": False, "file": options.output, "message": str(error)}, [f"NOT PROVED: {error}"])
            return 1
    data: dict[str, object] = {
        "proved": theorem.proved,
        "file": options.output,
        "statements": theorem.statements,
        "left_out": theorem.left_out,
        "notes": theorem.notes,
    }
    report(data | {"source": theorem.source} if shows_source else data, list(theorem_lines(theorem)))
    return 0
