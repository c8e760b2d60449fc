"""convert, export and evaluate: working with other tools."""

from argparse import Namespace
from collections.abc import Iterator

from ..certificate.numbers import ends
from ..certificate.stored import load_strategy
from ..formats.finite_mdp import property_for
from ..formats.loading import PRISM_SUFFIXES
from ..formats.text import format_model
from ..model.meaning import ABOVE_CEILING, UNDEFINED
from ..model.model import Model
from ..model.preparing import shift_of
from ..model.question import is_greatest
from ..tasks.evaluation import evaluate
from ..tasks.exporting import export
from ..views.summary import question_json, question_lines, value_lines
from .shared import check_ending, check_outputs, emit, model_of, save_certificate, show, solved, working


def run_convert(options: Namespace) -> int:
    check_outputs(options, options.output)
    check_ending(options.output, ".ocmdp")
    model = model_of(options)
    emit(
        "".join(f"# {line}\n" for line in _lost_in_conversion(model, options.max)) + format_model(model), options.output
    )
    return 0


def _lost_in_conversion(model: Model, maximize: bool | None) -> Iterator[str]:
    """What the format has no words for."""
    meaning, offset = model.meaning, model.meaning.offset + shift_of(model)
    greatest = is_greatest(model, maximize)
    if meaning.commands:
        question = meaning.question(has_choices=model.has_choices, greatest=greatest, finite_time=False)
        yield f"Its value is {question}."
    if greatest:
        yield "A model file does not say which optimum is meant: solve it with --max."
    if meaning.kind.flag:
        yield f"Solve it with --{meaning.kind.flag}."
    if offset:
        yield f"The counter here is the file's, {'less' if offset > 0 else 'plus'} {abs(offset)}."
    if meaning.commands and any(rule.name in (UNDEFINED, ABOVE_CEILING) for rule in model.rules):
        yield f"The actions {UNDEFINED} and {ABOVE_CEILING} only fill in where the file says nothing."


def run_export(options: Namespace) -> int:
    check_outputs(options, options.output, options.certificate)
    format = options.format or ("drn" if (options.output or "").lower().endswith(".drn") else "prism")
    check_ending(options.output, *((".drn",) if format == "drn" else PRISM_SUFFIXES))
    result = solved(options, model_of(options))
    emit(export(result, format, options.height), options.output)
    save_certificate(options, result)
    if options.output:
        print(f"Wrote {options.output}. Check {property_for(result.maximize)} against the interval at its head.")
    return 0


def run_evaluate(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    model = model_of(options)
    strategy = load_strategy(options.strategy, model)
    with working():
        found = evaluate(
            model,
            strategy,
            eps=options.eps,
            maximize=options.max,
            time_limit=options.time_limit,
            max_size=options.max_size,
        )
    save_certificate(options, found.optimum)
    data = {
        **ends(found.cost),
        "optimum": ends(found.optimum.interval),
        "distance": ends(found.distance),
        **question_json(found.optimum),
        "verified": True,
    }
    places = found.optimum.places
    lines = [
        *value_lines(f"The strategy's {model.meaning.kind.words.noun} from {model.start}", found.cost, places),
        *value_lines(f"{found.optimum.symbol} {model.start}", found.optimum.interval, places),
        *value_lines(
            f"Its distance from {'the maximum' if found.optimum.maximize else 'optimal'}", found.distance, places
        ),
        *question_lines(found.optimum),
        "Both values are verified by the independent checker.",
    ]
    show(options, data, lines)
    return 0
