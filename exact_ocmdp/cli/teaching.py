"""report, plot, closed-form, simulate and tour."""

import os
from argparse import Namespace
from fractions import Fraction
from pathlib import Path

from ..base.errors import InputError
from ..base.files import write_atomically
from ..base.rationals import decimal_text, magnitude
from ..base.tokens import Tokens
from ..base.words import counted
from ..certificate.numbers import ends
from ..certificate.result import Result
from ..certificate.stored import load_strategy
from ..formats.ranges import split_list
from ..model.abilities import why_not
from ..model.model import Model
from ..model.question import note_unused_input
from ..model.strategy import Strategy
from ..paper.analysis import analyze, why_no_analysis
from ..paper.constants import why_no_constants
from ..solver.finiteness import Trapped
from ..tasks.closed_form import closed_form
from ..tasks.simulation import simulate, usual_steps
from ..views.diagram import to_dot
from ..views.formula_text import closed_form_json, closed_form_lines
from ..views.plots import image, plot, require_matplotlib
from ..views.report import report
from ..views.summary import question_json, question_lines, value_lines
from .options import LABELS, labels_of
from .shared import assignments, check_outputs, model_of, note_unused, save_certificate, show, solved


def _ending(options: Namespace, known: tuple[str, ...]) -> str:
    ending = Path(options.output).suffix.lower().lstrip(".")
    if ending not in known:
        raise InputError(f"{options.output}: the name must end in one of {' '.join('.' + name for name in known)}")
    return ending


def run_report(options: Namespace) -> int:
    format = "tex" if _ending(options, ("html", "htm", "tex")) == "tex" else "html"
    check_outputs(options, options.output, options.certificate)
    result = solved(options, model_of(options))
    write_atomically(options.output, report(result, format=format, whole=options.whole))
    print(f"Wrote {options.output}.")
    return save_certificate(options, result)


def run_plot(options: Namespace) -> int:
    ending = _ending(options, ("png", "svg", "pdf", "dot", "gv"))
    check_outputs(options, options.output)
    model = model_of(options)
    if ending in ("dot", "gv") or options.kind == "model":
        note_unused_input(model)
        note_unused(
            options, ("states", "residual", "up_to", "eps", "relative", "max", "strategies"), "only the model is drawn"
        )
    elif options.kind in ("strategy", "gap"):
        note_unused(options, ("residual", "strategies"), "the value is not drawn")
    if options.kind == "gap":
        note_unused(options, ("states", "up_to"), "only the gap is drawn")

    if ending in ("dot", "gv"):
        if "kind" in options.given and options.kind != "model":
            note_unused(options, ("kind",), f"a .{ending} file holds only the model")
        note_unused(options, LABELS, f"a .{ending} file holds only the model")
        write_atomically(options.output, to_dot(model))
    elif options.kind == "model":
        write_atomically(options.output, image(plot(model, **labels_of(options)), ending))
    else:
        require_matplotlib()
        # The pictures show many configurations, so all of them should be right.
        options.everywhere = options.kind != "gap" and not why_not(model, "everywhere")
        options.everywhere &= not (options.relative and why_not(model, "relative everywhere"))
        marks_k = options.kind in ("gap", "all") and not (
            options.max or why_no_analysis(model) or why_no_constants(model)
        )
        paper = analyze(model, eps=options.eps).paper if marks_k else None
        result = _solved_for_pictures(options, model)
        figure = plot(
            result, options.kind, up_to=options.up_to, k=paper.k if paper else None,
            strategies=_labelled(options.strategies or [], result.model),
            states=options.states and list(map(_state, split_list(options.states))), residual=options.residual,
            **labels_of(options),
        )  # fmt: skip
        write_atomically(options.output, image(figure, ending))
    print(f"Wrote {options.output}.")
    return 0


def _labelled(paths: list[str], model: Model) -> dict[str, Strategy]:
    """By the names of their files, or by the whole paths if those are alike."""
    stems = [Path(path).stem for path in paths]
    labels = stems if len(set(stems)) == len(stems) else paths
    return {label: load_strategy(path, model) for label, path in zip(labels, paths)}


def _state(written: str) -> str:
    return Tokens(written, "--states").name("a state") if written.startswith('"') else written


def _solved_for_pictures(options: Namespace, model: Model) -> Result:
    try:
        return solved(options, model)
    except Trapped:  # no other configuration can be bounded, but the start may still be shown infinite
        options.everywhere = False
        return solved(options, model)


def run_closed_form(options: Namespace) -> int:
    model = model_of(options)
    if options.strategy:
        form = closed_form(model, strategy=load_strategy(options.strategy, model))
    else:
        form = closed_form(model, strategy=assignments(options.play, "--play") if options.play else None)
    # Each view fits formulas to the low levels, which is slow, so only the one that is shown is made.
    show(options, closed_form_json(form) if options.json else {}, [] if options.json else closed_form_lines(form))
    return 0


def run_simulate(options: Namespace) -> int:
    result = solved(options, model_of(options))
    runs, capped, mean, half_width = simulate(result, options.runs, options.seed, options.max_steps)
    places = max(0, 1 - magnitude(half_width)) if half_width else 6
    low = decimal_text(mean - half_width if result.model.may_earn else max(Fraction(0), mean - half_width), places)
    middle, high = (
        decimal_text(mean + Fraction(1, 2 * 10**places), places),
        decimal_text(min(mean + half_width, Fraction(1)) if result.kind.ending else mean + half_width, places, up=True),
    )
    lines = [
        f"Simulated mean {middle}, 95% confidence interval [{low}, {high}]"
        f"  ({counted(runs, 'run')}, seed {options.seed})",
        *value_lines(f"Certified: {result.symbol} {result.start}", result.interval, result.places),
        *question_lines(result),
    ]
    if capped:
        steps = options.max_steps or usual_steps(result)
        lines.insert(
            1,
            f"{counted(capped, 'run')} hit the cap of {steps:,} steps, {result.kind.words.cut_short}.",
        )
    data = {
        "mean": middle,
        "confidence_interval": [low, high],
        "runs": runs,
        "capped": capped,
        "seed": options.seed,
    }
    show(options, {**ends(result.interval), **question_json(result), **data}, lines)
    return 0


def run_tour(options: Namespace) -> int:
    if os.path.lexists(options.output):
        raise InputError(f"{options.output} exists, and may hold your own work; name another file with -o")
    _ending(options, ("ipynb",))
    package = Path(__file__).parents[1]
    installed, in_a_clone = package / "examples" / "tour.ipynb", package.parent / "docs" / "tour.ipynb"
    write_atomically(options.output, (installed if installed.exists() else in_a_clone).read_bytes())
    print(f"Wrote {options.output}. Open it with Jupyter.")
    return 0
