"""simulate."""

from argparse import Namespace
from fractions import Fraction

from ..base.errors import InputError
from ..base.rationals import decimal_text, magnitude
from ..base.words import counted
from ..certificate.numbers import ends
from ..tasks.evaluation import Evaluation
from ..tasks.simulation import simulate, usual_steps
from ..views.summary import question_json, question_lines, value_lines
from .exchange import evaluated
from .shared import model_of, show, solved


def run_simulate(options: Namespace) -> int:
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
    runs, capped, mean, half_width = simulate(subject, options.runs, options.seed, options.max_steps)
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
    show(options, {**ends(interval), **question_json(result), **data}, lines)
    return 0
