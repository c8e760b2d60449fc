"""The statement that the bounds are within ε of each other at every configuration."""

from fractions import Fraction
from typing import Any, NamedTuple

from ..core.bounds import Bounds
from ..core.claim import at_most
from ..core.model import Model
from ..core.reading import fields, flag, rational
from ..errors import Malformed, reject
from ..wording import Statement, text
from .ending import EndingBounds


class Precision(NamedTuple):
    epsilon: Fraction
    relative: bool

    def statement(self) -> Statement:
        gap = f"relative {text(self.epsilon)}" if self.relative else text(self.epsilon)
        return Statement("everywhere", [f"the bounds are within {gap} at every configuration"])


def read_precision(value: Any) -> Precision:
    raw_epsilon, raw_relative = fields(value, "everywhere", "epsilon relative")
    epsilon, relative = rational(raw_epsilon, "everywhere.epsilon"), flag(raw_relative, "everywhere.relative")
    if epsilon < 0:
        raise Malformed("everywhere.epsilon: must be at least 0")
    return Precision(epsilon, relative)


def check_everywhere(value: Any, model: Model, bounds: Bounds) -> Precision:
    """The bounds share their polynomials, so the gaps of the checked levels are all the gaps there are."""
    epsilon, relative = precision = read_precision(value)
    if relative and isinstance(bounds, EndingBounds):  # whose lower bound may fall
        raise Malformed("everywhere.relative: a proof with `signed`, or without `infinity`, excludes it")
    if isinstance(bounds, EndingBounds) and bounds.all_end and any(None in row for row in bounds.lower.table):
        raise Malformed("everywhere: the bounds are not defined everywhere")
    for state in range(len(model.states)):
        for level in bounds.lower.levels:
            lower, upper = bounds.lower.at(state, level), bounds.upper.at(state, level)
            if lower is None:
                continue
            if not at_most(upper, lower + (epsilon * lower if relative else epsilon)):
                reject("everywhere", f"at {model.place(state, level)}: from {text(lower)} to {text(upper)}")
    return precision
