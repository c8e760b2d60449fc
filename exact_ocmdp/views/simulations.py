"""A simulation as text for a screen, and as JSON."""

from fractions import Fraction
from typing import Any

from ..base.rationals import Interval, decimal_text, exact_text, magnitude, short_text
from ..base.words import counted
from ..certificate.numbers import ends
from ..tasks.evaluation import Evaluation
from ..tasks.simulation import Simulation
from .summary import question_json, question_lines, value_lines, variance_json, variance_lines


def _estimate(found: Simulation) -> tuple[str, str, str]:
    """The ends of the confidence interval, with the mean between them."""
    model, (_, _, mean, half_width) = found.result.model, found
    places, low, high = max(0, 1 - magnitude(half_width)) if half_width else 6, mean - half_width, mean + half_width
    return (
        decimal_text(low if model.may_earn else max(Fraction(0), low), places),
        decimal_text(mean + Fraction(1, 2 * 10**places), places),
        decimal_text(min(high, Fraction(1)) if model.kind.ending else high, places, up=True),
    )


def _certified(found: Simulation) -> tuple[str, Interval]:
    if isinstance(subject := found.subject, Evaluation):
        return f"the strategy's {found.result.model.words.noun} from {subject.start}", subject.cost
    return f"{subject.symbol} {subject.start}", subject.interval


def _brief(number: Fraction) -> str:
    return exact_text(number) if number.denominator == 1 else short_text(number, 4, fractions=False)


def simulation_lines(found: Simulation) -> list[str]:
    (low, mean, high), (subject, interval), result = _estimate(found), _certified(found), found.result
    runs = f"{counted(found.runs, 'run')}, seed {found.seed}"
    lines = [f"Simulated mean {mean}, 95% confidence interval [{low}, {high}]  ({runs})"]
    if found.capped:
        cap = f"hit the cap of {found.max_steps:,} steps"
        lines.append(f"{counted(found.capped, 'run')} {cap}, {result.kind.words.cut_short}.")
    lines += value_lines(f"Certified: {subject}", interval, result.places)
    if found.variance is not None:
        deviation = Fraction(Interval(found.variance, found.variance).root(12).lower)
        lines.append(f"Simulated variance {_brief(found.variance)}, standard deviation {_brief(deviation)}")
    if found.quantiles:
        quantity = result.model.levels.name if result.average else f"the {found.clock} until the end"
        values = {level: "too few runs ended" if own is None else _brief(own) for level, own in found.quantiles.items()}
        lines.append(f"Simulated quantiles of {quantity}: {', '.join(map(': '.join, values.items()))}")
    return [*lines, *variance_lines(result), *question_lines(result)]


def simulation_json(found: Simulation) -> dict[str, Any]:
    low, mean, high = _estimate(found)
    data: dict[str, Any] = {**ends(_certified(found)[1]), **question_json(found.result), **variance_json(found.result)}
    data |= {"mean": mean, "confidence_interval": [low, high], "runs": found.runs, "capped": found.capped}
    if found.variance is not None:
        data["sample_variance"] = _brief(found.variance)
    if found.quantiles:
        data["quantiles"] = {level: None if own is None else _brief(own) for level, own in found.quantiles.items()}
    return data | {"seed": found.seed}
