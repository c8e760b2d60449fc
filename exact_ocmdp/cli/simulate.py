"""simulate."""

from argparse import Namespace
from fractions import Fraction
from typing import Any

from ..base.errors import InputError
from ..base.files import write_atomically
from ..base.rationals import Interval, decimal_text, exact_text, magnitude, short_text
from ..base.words import counted
from ..certificate.numbers import ends
from ..formats.ranges import split_list
from ..model.model import Model
from ..tasks.evaluation import Evaluation
from ..tasks.simulation import Simulation, simulate, usual_steps
from ..views.plots import image, plot, require_matplotlib
from ..views.summary import question_json, question_lines, value_lines, variance_json, variance_lines
from .exchange import evaluated
from .options import LABELS, labels_of
from .shared import check_outputs, model_of, note_unused, required_ending, saved, show, solved


def run_simulate(options: Namespace) -> int:
    check_outputs(options, options.output)
    if ending := options.output and required_ending(options, ("pdf", "png", "svg")):
        require_matplotlib()
    else:
        note_unused(options, ("paths", *LABELS), "no figure is drawn")
    subject = evaluated(options) if options.strategy else solved(options, model_of(options))
    if isinstance(subject, Evaluation):
        result, interval, symbol = (
            subject.checked,
            subject.cost,
            f"the strategy's {subject.checked.model.words.noun} from",
        )
    else:
        result, interval, symbol = subject, subject.interval, subject.symbol
    if result.is_unmet:
        raise InputError("no strategy meets the constraints, so there is none to play")
    more: dict[str, Any] = {
        "quantiles": split_list(options.quantiles) if options.quantiles else (),
        "paths": options.paths if ending else 0,
    }
    runs, capped, mean, half_width = found = simulate(subject, options.runs, options.seed, options.max_steps, **more)
    places = max(0, 1 - magnitude(half_width)) if half_width else 6
    low = decimal_text(mean - half_width if result.model.may_earn else max(Fraction(0), mean - half_width), places)
    middle, high = (
        decimal_text(mean + Fraction(1, 2 * 10**places), places),
        decimal_text(min(mean + half_width, Fraction(1)) if result.kind.ending else mean + half_width, places, up=True),
    )
    lines = [
        f"Simulated mean {middle}, 95% confidence interval [{low}, {high}]"
        f"  ({counted(runs, 'run')}, seed {options.seed})",
        *value_lines(f"Certified: {symbol} {subject.start}", interval, result.places),
        *_spread_lines(found, result.model),
        *variance_lines(result),
        *question_lines(result),
    ]
    if capped:
        steps = options.max_steps or usual_steps(result)
        lines.insert(
            1,
            f"{counted(capped, 'run')} hit the cap of {steps:,} steps, {result.kind.words.cut_short}.",
        )
    data: dict[str, object] = {
        "mean": middle,
        "confidence_interval": [low, high],
        "runs": runs,
        "capped": capped,
        "seed": options.seed,
    }
    if found.variance is not None:
        data["sample_variance"] = _brief(found.variance)
    if found.quantiles:
        data["quantiles"] = {level: None if own is None else _brief(own) for level, own in found.quantiles.items()}
    show(options, {**ends(interval), **question_json(result), **variance_json(result), **data}, lines)
    return saved(options.output, lambda path: write_atomically(path, image(plot(found, **labels_of(options)), ending)))


def _brief(number: Fraction) -> str:
    return exact_text(number) if number.denominator == 1 else short_text(number, 4, fractions=False)


def _spread_lines(found: Simulation, model: Model) -> list[str]:
    lines = list[str]()
    if found.variance is not None:
        deviation = Fraction(Interval(found.variance, found.variance).root(12).lower)
        lines.append(f"Simulated variance {_brief(found.variance)}, standard deviation {_brief(deviation)}")
    if found.quantiles:
        quantity = model.levels.name if model.kind.counts_time else f"the {found.axes[0]} until the end"
        listed = (
            f"{level}: {'too few runs ended' if own is None else _brief(own)}" for level, own in found.quantiles.items()
        )
        lines.append(f"Simulated quantiles of {quantity}: {', '.join(listed)}")
    return lines
