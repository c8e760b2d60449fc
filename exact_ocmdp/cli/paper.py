"""analyze, reduce and tour."""

import os
import sys
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from ..base.errors import InputError
from ..base.files import read_text, write_atomically
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import brief_bound, exact_text
from ..formats.dimacs import parse_dimacs
from ..formats.text_writing import format_model
from ..paper.analysis import analyze
from ..paper.reduction import reduce_cnf
from ..views.analysis_summary import analysis_json, analysis_lines
from .shared import check_ending, check_outputs, emit, model_of, required_ending, save_certificate, show, working


def run_analyze(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    if options.max:
        raise InputError(
            "the paper's quantities are about the least cost; `report --max` shows the programs of the greatest"
        )
    model = model_of(options)
    with working():
        analysis = analyze(model, eps=options.eps)
    failure = save_certificate(options, analysis.result)
    show(options, analysis_json(analysis) if options.json else None, analysis_lines(analysis))
    return failure


def run_reduce(options: Namespace) -> int:
    check_outputs(options, options.output)
    check_ending(options.output, ".ocmdp")
    clauses = parse_dimacs(read_text(options.file), options.file)
    reduction = reduce_cnf(clauses, from_one=options.from_one, halves=options.halves)
    big_k, big_n, gap = exact_text(reduction.K), exact_text(reduction.N), exact_text(reduction.gap)
    satisfiable = f"at most N - {gap}" if options.from_one else "N - 1"
    facts = [
        f"From a formula with {reduction.variables} variables and, after padding, {reduction.clauses} clauses.",
        f"K = {big_k}",
        f"N = {big_n}",
        f"Val {reduction.model.start} is N if the formula is unsatisfiable, and {satisfiable} if it is satisfiable.",
    ]
    if (entries := len(reduction.model.states) * reduction.K) > DEFAULT_MAX_SIZE:
        print(
            f"note: `solve` cannot finish this model: its table needs about {brief_bound(Fraction(entries), up=False)} "
            f"entries, and the default limit is {DEFAULT_MAX_SIZE:,}. That is the hardness which the reduction shows",
            file=sys.stderr,
        )
    text = "".join(f"# {fact}\n" for fact in facts) + format_model(reduction.model)
    if options.output or not options.json:
        emit(text, options.output)
    if options.output or options.json:
        data = {"K": big_k, "N": big_n, "gap": gap, "start": str(reduction.model.start)}
        show(options, data if options.output else data | {"model": text}, facts)
    return 0


def run_tour(options: Namespace) -> int:
    if os.path.lexists(options.output):
        raise InputError(f"{options.output} exists, and may hold your own work; name another file with -o")
    required_ending(options, ("ipynb",))
    package = Path(__file__).parents[1]
    installed, in_a_clone = package / "examples" / "tour.ipynb", package.parent / "docs" / "tour.ipynb"
    write_atomically(options.output, (installed if installed.exists() else in_a_clone).read_bytes())
    print(f"Wrote {options.output}. Open it with Jupyter.")
    return 0
