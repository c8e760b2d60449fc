"""closed-form and ranges, and checking their certificates."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from proofs_checks.pieces import VerifiedPieces
from proofs_checks.wording import Statement

from ..base.clock import unlimited
from ..base.errors import InputError
from ..base.files import plain
from ..base.given import exact
from ..base.rationals import exact_text
from ..certificate.kinds import kind_of
from ..certificate.matching import Mismatch, require_the_same_question
from ..certificate.numbers import Json
from ..certificate.stored import load_strategy
from ..closed_forms.symbolic.regions import is_about
from ..tasks.closed_form import closed_form
from ..tasks.ranges import ranges
from ..tasks.symbolic_form import SymbolicForm
from ..views.formula_text import closed_form_json, closed_form_lines
from ..views.ranges import ranges_json, ranges_lines, ranges_table
from ..views.summary import statement_lines
from .outputs import TableOrFigure
from .shared import assignments, check_outputs, model_of, saved, show, working


def run_closed_form(options: Namespace) -> int:
    if options.certificate and not options.symbols:
        raise InputError("--certificate needs --symbols; for a formula in the counter alone, `solve` writes one")
    check_outputs(options, options.certificate)
    model = model_of(options)
    played = assignments(options.play, "--play") if options.play else None
    strategy = load_strategy(options.strategy, model) if options.strategy else played
    with working():
        form = closed_form(model, strategy=strategy, symbols=",".join(options.symbols), maximize=options.max)
    status = saved(options.certificate, form.save_certificate) if isinstance(form, SymbolicForm) else 0
    # Each view fits formulas to the low levels, which is slow, so only the one that is shown is made.
    show(options, closed_form_json(form) if options.json else {}, [] if options.json else closed_form_lines(form))
    return status


def run_ranges(options: Namespace) -> int:
    name, sign, ends = (part.strip() for part in plain(options.vary).partition("="))
    low, dots, high = ends.partition("..")
    if not (name and sign and dots) or "=" in ends:
        raise InputError(f"--vary {options.vary[:40]}: expected one constant and its range, as in --vary lam=1/2..2")
    if name in assignments(options.const):
        raise InputError(f"{name} is varied, so --const cannot set it")
    output = TableOrFigure(options)
    first, last = (exact(end, f"--vary {name}") for end in (low, high))
    try:  # a PRISM file may give the constant no value
        model = model_of(Namespace(**vars(options) | {"const": [*options.const, f"{name}={(first + last) / 2}"]}))
    except InputError:  # `ranges` then says what is wrong with the values between the ends
        model = model_of(Namespace(**vars(options) | {"const": [*options.const, f"{name}={first}"]}))
    with working():
        found = ranges(model, {name: (low, high)}, eps=options.eps, maximize=options.max, max_pieces=options.max_pieces)
    if found.limit:
        print(f"stopped: {found.limit}; these are the pieces so far", file=sys.stderr)

    with unlimited():
        show(options, ranges_json(found) if options.json else {}, [] if options.json else ranges_lines(found))
        failures = saved(options.certificate, found.save_certificate), output.save(found, partial(ranges_table, found))
    return max(*failures, 3 if found.limit else 0)


def check_pieces(
    options: Namespace, certificate: Json, verified: VerifiedPieces, rejected: Callable[[str, str], int]
) -> int:
    """`check`, for a certificate with symbols."""
    cases = [case for piece in verified.pieces for case in piece.cases]
    (point, first), facts = cases[0], verified.facts
    try:
        for _, own in cases:
            require_the_same_question(own, options.question or kind_of(first))
            if options.max and not own.model.objective.greatest:
                raise Mismatch("it is about the least value, not the greatest")
    except Mismatch as mismatch:
        return rejected("same-question", f"the certificate{str(mismatch).removeprefix('it')}")
    if options.model:
        given = assignments(options.const)
        options.const += (f"{name}={exact_text(x)}" for name, x in zip(verified.symbols, point) if name not in given)
        options.question = options.question or (None if options.property else kind_of(first))
        if not is_about(certificate, verified, model_of(options)):
            return rejected("same-model", f"the certificate is not about {options.model} with these symbols")
        facts.append(Statement("model", [f"the certificate is about {options.model}"]))
    data = {"verified": True, "symbols": verified.symbols, "statements": [fact.worded() for fact in facts]}
    show(options, data, [*(verified.models() if options.show_model else []), "VERIFIED", *statement_lines(facts)])
    return 0
