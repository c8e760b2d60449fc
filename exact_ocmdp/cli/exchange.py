"""convert, export and evaluate: working with other tools."""

import os
import re
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from ..base.errors import InputError
from ..base.files import write_atomically
from ..certificate.numbers import ends
from ..certificate.stored import load_strategy
from ..formats.finite_mdp import property_for
from ..formats.loading import PRISM_SUFFIXES
from ..formats.strategies import as_lines, parse_strategy
from ..formats.text_writing import format_model, in_the_levels_of_its_text
from ..model.actions import Role
from ..model.kinds import UNTIL_A_STOP
from ..model.model import Model
from ..model.question import Query, is_among_stable, is_greatest, question_text
from ..model.strategy import Strategy
from ..tasks.evaluation import Evaluation, evaluation_of
from ..tasks.exporting import export, exported
from ..views.evaluation_summary import evaluation_json, evaluation_lines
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
    offset = model.levels.offset - in_the_levels_of_its_text(model).levels.offset
    greatest = is_greatest(model, maximize)
    if model.prism and not model.prism.unasked:
        yield f"Its value is {question_text(model, greatest=greatest, among_stable=is_among_stable(model, greatest))}."
    if greatest and not (model.asked.rewards and model.kind.counts_cost):
        yield "A model file does not say which optimum is meant: solve it with --max."
    if model.kind.discount:
        yield f"Each line has --{model.kind.option} as a chance to stop. Solve it with --until stop."
    elif model.kind.flag and not (model.levels.counter and model.kind is UNTIL_A_STOP):
        yield f"Solve it with --{model.kind.option}."
    if model.asked.adjusted:
        yield f"Its numbers are those of the file, {model.asked.adjusted}."
    if not model.has_counter:
        yield "The file was read as written, so the counter here never moves."
    elif offset:
        yield f"The counter here is the file's counter {'minus' if offset > 0 else 'plus'} {abs(offset)}."
    if fillers := dict.fromkeys(rule.name for rule in model.rules if rule.role is Role.OUTSIDE):
        yield f"The actions named {' or '.join(fillers)} only fill in where the file says nothing."


def run_export(options: Namespace) -> int:
    check_outputs(options, options.output, options.certificate)
    by_ending = {".drn": "drn", ".npz": "arrays"}.get(Path(options.output or "").suffix.lower(), "prism")
    format = options.format or by_ending
    check_ending(options.output, *{"drn": (".drn",), "arrays": (".npz",)}.get(format, PRISM_SUFFIXES))
    if format == "arrays" and not options.output:
        raise InputError("arrays are written to a file: add -o FILE.npz")
    result = solved(options, model_of(options))
    if format == "arrays":
        from ..formats.arrays import npz_of

        case, interval = exported(result, options.height)
        write_atomically(options.output, npz_of(case.mdp, **ends(interval)))
        print(f"Wrote {options.output}. At its state `start`, {case.question} lies between `lower` and `upper`.")
    else:
        emit(export(result, format, options.height), options.output)
    failure = save_certificate(options, result)
    if options.output and format != "arrays":
        asked = property_for(result.maximize, result.kind)
        print(f"Wrote {options.output}. Check {asked} against the interval at its head.")
    return failure


def strategy_reader(given: str) -> Callable[[Model], Strategy]:
    """A file of that name comes first. A colon after one letter and before a slash belongs to a drive."""
    if os.path.exists(given) or ":" not in re.sub(r"^[A-Za-z]:[\\/]", "", given):
        return partial(load_strategy, given)
    return partial(parse_strategy, as_lines(given), source="the strategy")


def evaluated(options: Namespace) -> Evaluation:
    model = model_of(options)
    query = Query(model.start, options.eps, maximize=options.max)
    with working():
        return evaluation_of(model, strategy_reader(options.strategy), query, options.max_size)


def run_evaluate(options: Namespace) -> int:
    check_outputs(options, options.certificate)
    found = evaluated(options)
    failure = save_certificate(options, found.checked)
    show(options, evaluation_json(found), evaluation_lines(found, found.start))
    return 3 if found.shortfall else failure
