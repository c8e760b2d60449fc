"""A finite MDP for other solvers, whose value provably lies in the certified interval.

Above the cut a run ends: it pays the upper bound or, for a probability, succeeds with it. The bound is at least
the value, so the finite MDP's value is at least the lower end. And it satisfies the checked inequalities, so that
value is at most the upper end.
"""

import math
from fractions import Fraction

from ..base.errors import InputError, LimitReached
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import Interval, magnitude, round_to
from ..certificate.result import Result
from ..formats.finite_mdp import FiniteMdp, format_finite_mdp
from ..model.abilities import require
from ..model.unrolling import unrolled


def export(result: Result, format: str = "prism", height: int | None = None) -> str:
    """The text of a PRISM or DRN file. Its head gives the property and the interval."""
    if format not in ("prism", "drn"):
        raise InputError(f"unknown format {format!r}: choose prism or drn")
    return format_finite_mdp(_cut(result, height), format)


def _cut(result: Result, height: int | None) -> FiniteMdp:
    model, counter = result.model, result.model.level(result.start.counter)
    require(model, "export")
    if result.verified.paper:
        raise InputError("only a result of the default method can be exported")
    height = None if height is None else model.level(height)
    if height is not None and height < max(1, counter):
        raise InputError("the height must be at least 1, and at least the start counter")
    height = height or max(1, model.meaning.top or max(counter, 0) + result.findings.close_up_to() + result.period)
    if (height + model.rise) * len(model.states) > DEFAULT_MAX_SIZE:
        raise LimitReached(f"the finite MDP would pass the limit of {DEFAULT_MAX_SIZE:,} states; start lower")
    model = unrolled(model, height)
    above = {
        (target, level + change)
        for rule in model.rules
        for _, change, target in rule.moves()
        for level in range(max(rule.low, height + 1 - change), min(rule.high or height, height) + 1)
    }
    width = result.interval.width
    places = 3 - magnitude(width) if isinstance(width, Fraction) and width else None
    closing, excess = dict[tuple[int, int], Fraction | None](), Fraction(0)
    for state, level in sorted(above):
        bound = result.upper_bound(state, level)
        closing[state, level] = None
        if isinstance(bound, Fraction):
            # Long fractions are rounded up, and the interval is widened by as much.
            short = bound if places is None or bound.denominator < 10**9 else round_to(bound, places, up=True)
            closing[state, level], excess = short, max(excess, short - bound + result.rounding(state, level))
    upper = result.upper
    if excess and upper != math.inf:
        upper += excess if places is None else max(excess, Fraction(10) ** -places)
    return FiniteMdp(
        model, result.start, height, closing, Interval(result.lower, upper), result.maximize, result.question
    )
