"""The constants V, U and L and the height k: by the paper's formulas, and sharp."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq

from ..base.rationals import ONE, ZERO, round_to_digits, to_fmpq, to_fraction
from ..base.settings import ball_precision
from ..model.actions import Rule
from ..model.model import Model
from ..solver.asymptote import Asymptote
from ..solver.components import SolvedComponent

_DIGITS = 15
_MAX_POWER_BITS = 400_000
# The checker bounds exp by a series, to 30 digits. This keeps our constants above its bound too.
_ALLOWANCE = 1 + fmpq(1, 10**25)


class Envelope(NamedTuple):
    """On Q_fin: slope·j - unit·lower ≤ Val ≤ the cost of σ ≤ slope·j + unit·upper.

    Strongly connected, these are V and U, and the unit is 1/|x̄|. Otherwise L and U, and it is 1.
    """

    lower: fmpq
    upper: fmpq
    unit: fmpq


def why_not_of_the_papers_kind(model: Model) -> str | None:
    if model.has_stop or model.levels.offset:
        return "the paper's runs end only when the counter reaches 0"
    for rule in model.rules:
        where = model.title(rule)
        if not rule.cost.is_one():
            return f"the paper has unit costs, and {where} has another"
        if max(map(abs, rule.changes)) > 1:
            return f"the paper moves the counter by at most 1, and {where} jumps further"
        if (rule.low, rule.high) != (1, None):
            return f"the paper's actions are enabled at all levels, and {where} has a `when` range"
        if len(rule.targets) > 1 and len(model.rules_of[rule.state]) > 1:
            return f"the paper's states either choose or draw at random, and {where} does both"
    return None


def why_no_constants(model: Model) -> str | None:
    if (_least_probability(model.rules).q.bit_length() - 1) * len(model.states) > _MAX_POWER_BITS:
        return why_not_of_the_papers_kind(model) or f"p_min^|Q| has more than the limit of {_MAX_POWER_BITS:,} bits"
    return why_not_of_the_papers_kind(model)


def is_strongly_connected(model: Model, asymptote: Asymptote) -> bool:
    return any(len(component.states) == len(model.states) for component in asymptote.components)


def span(component: SolvedComponent) -> fmpq:
    """V of the component."""
    potentials = component.trend.primal[:-1]
    return max(potentials) - min(potentials)


def rounded_up(number: fmpq) -> fmpq:
    """A non-negative number as it is if it is short, else to 15 digits."""
    if number.height_bits() <= 50:
        return number
    return to_fmpq(round_to_digits(to_fraction(number), _DIGITS, up=True))


def original_envelope(model: Model, asymptote: Asymptote) -> Envelope:
    """For a model of the paper's kind whose Q_fin is not empty."""
    n = len(model.states)
    if is_strongly_connected(model, asymptote):
        component = asymptote.components[0]
        return Envelope(span(component), rounded_up(_component_u(model, component)), asymptote.slopes[0])
    rates = [(component, component.rate.primal[-1]) for component in asymptote.components if component.rate]
    slowest = max(rate for _, rate in rates)  # 1/|x̄_0|
    inside = max(_component_u(model, part) for part, rate in rates if rate == asymptote.slopes[part.states[0]])
    rarest = _least_probability(model.rules) ** n
    waiting = 4 * _inverse_square(rarest / n)
    upper = rounded_up(slowest * (2 * n + inside + waiting))
    switches = 8 * n * _inverse_square(rarest / (2 * n))  # K'
    per_switch = slowest * max(waiting, 1 + max(map(span, asymptote.components)))  # K
    return Envelope(rounded_up(per_switch * switches + slowest * (n + upper)), upper, ONE)


def truncation_height(
    model: Model, asymptote: Asymptote, envelope: Envelope, state: int, counter: int, epsilon: fmpq
) -> tuple[int, fmpq]:
    """The least k that the paper's argument allows, and the error that it then guarantees."""
    size, below, above = len(model.states), envelope.lower * envelope.unit, envelope.upper * envelope.unit
    start = above + (asymptote.slopes[state] * counter if state in asymptote.finite else max(asymptote.slopes) * size)
    risk = start * (above + below)
    top = int(((risk / epsilon + below) / envelope.unit).ceil())
    top = max(top, counter + 1, size if len(asymptote.finite) < size else 0)
    return top - counter, risk / (envelope.unit * top - below) if risk else ZERO


def _least_probability(rules: Sequence[Rule]) -> fmpq:
    return min(p for rule in rules for p in rule.probabilities)


def _component_u(model: Model, component: SolvedComponent) -> fmpq:
    n = len(component.states)
    rarest = _least_probability([model.rules[index] for index in component.rules]) ** n
    return span(component) + 2 * n + 4 * _inverse_square(rarest / n)


def _inverse_square(x: fmpq) -> fmpq:
    """Just above 1/(1 - exp(-x))². `expm1` keeps its precision however small x is."""
    with ball_precision(160):
        mantissa, exponent = (1 / arb(-x).expm1() ** 2).upper().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent) * _ALLOWANCE
