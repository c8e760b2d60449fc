"""closed-form."""

from argparse import Namespace

from ..certificate.stored import load_strategy
from ..tasks.closed_form import closed_form
from ..views.formula_text import closed_form_json, closed_form_lines
from .shared import assignments, model_of, show


def run_closed_form(options: Namespace) -> int:
    model = model_of(options)
    if options.strategy:
        form = closed_form(model, strategy=load_strategy(options.strategy, model))
    else:
        form = closed_form(model, strategy=assignments(options.play, "--play") if options.play else None)
    # Each view fits formulas to the low levels, which is slow, so only the one that is shown is made.
    show(options, closed_form_json(form) if options.json else {}, [] if options.json else closed_form_lines(form))
    return 0
