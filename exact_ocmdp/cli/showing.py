"""report and plot."""

from argparse import Namespace
from pathlib import Path

from ..base.files import write_atomically
from ..base.tokens import Tokens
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
from ..views.diagram import to_dot
from ..views.plots import image, plot, require_matplotlib
from ..views.report import report
from .options import LABELS, labels_of
from .shared import check_outputs, model_of, note_unused, required_ending, save_certificate, solved


def run_report(options: Namespace) -> int:
    format = "tex" if required_ending(options, ("html", "htm", "tex")) == "tex" else "html"
    check_outputs(options, options.output, options.certificate)
    result = solved(options, model_of(options))
    write_atomically(options.output, report(result, format=format, whole=options.whole))
    print(f"Wrote {options.output}.")
    return save_certificate(options, result)


def run_plot(options: Namespace) -> int:
    ending = required_ending(options, ("png", "svg", "pdf", "dot", "gv"))
    check_outputs(options, options.output)
    model = model_of(options)
    if ending in ("dot", "gv") or options.kind == "model":
        note_unused_input(model)
        note_unused(
            options,
            ("states", "residual", "up_to", "eps", "relative", "max", "best_actions", "strategies"),
            "only the model is drawn",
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
