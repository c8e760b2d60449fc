"""A finite MDP for other solvers, with an interval that provably holds its value.

Above the cut a run ends: it pays the upper bound or, for a probability, succeeds with it. The bound is at least
the value, so the finite MDP's value is at least the lower end. And it satisfies the checked inequalities, so that
value is at most the upper end. For an average the run must go on, so there the finite MDP is itself solved.
"""

import math
from fractions import Fraction
from typing import Any

from ..base.errors import InputError, LimitReached
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import Interval, magnitude, round_to
from ..certificate.kinds.findings import Reach
from ..certificate.result import Result
from ..formats.clamping import clamped
from ..formats.explicit_text import TEXT_FORMATS, explicit_lines, with_head
from ..formats.finite_mdp import FiniteMdp, format_finite_mdp, interval_lines, listed_cut
from ..model.abilities import require
from ..model.explicit import Asked, ExplicitMdp
from ..model.unrolling import unrolled
from .cases import Case

_CLOSE_ENOUGH = Fraction(1, 10**6)  # relative: how near the default cut of an average tries to come to the model
_MOST_STATES_FOR_THAT = 1000


def export(result: Result, format: str = "prism", height: int | None = None) -> Any:
    """The text of a PRISM or DRN file, whose head gives the property and the interval.

    For "arrays" it is a case of `exact_ocmdp.testing`, which has the arrays and judges answers.
    """
    if format not in (*TEXT_FORMATS, "arrays"):
        raise InputError(f"unknown format {format!r}: choose prism, drn or arrays")
    if format == "arrays":
        case, _ = exported(result, height)
        return case
    if not result.kind.counts_time:
        return format_finite_mdp(_cut(result, height), format)
    case, interval = exported(result, height)
    head = [
        "A one-counter MDP, cut off. A step that would lead higher stays at the top. All steps are made equally long.",
        f"start: {result.start}",
        f"property: {case.prism_property}",
        *interval_lines(interval),
        f"Those ends are certified for this finite MDP. For the model itself, {result.question}, is in:",
        "[{}, {}]".format(*result.interval.decimals()),
    ]
    return with_head(head, explicit_lines(case.mdp, format))


def exported(result: Result, height: int | None) -> tuple[Case, Interval]:
    """The finite MDP state by state, and bounds on its value at the start."""

    def as_case(listed: ExplicitMdp) -> Case:
        name = result.model.provenance.name or "the model"
        return Case(name, lambda: listed, "It is your own model, cut off.", f'export(result, "arrays", {height})')

    if not result.kind.counts_time:
        return as_case(listed_cut(cut := _cut(result, height))), cut.interval
    model, level, asked = result.model, _last_level(result, height), Asked(result.kind.name, result.maximize)
    while True:
        case = as_case(clamped(model, model.locate(result.start), level, result.period, asked))
        interval = case.result.interval.tidied()
        distance = max(interval.above(result.interval).lower, result.interval.above(interval).lower)
        is_final = height is not None or model.levels.top or level * len(model.states) > _MOST_STATES_FOR_THAT
        if is_final or distance <= _CLOSE_ENOUGH * interval.least_size:
            return case, interval
        level *= 2


def _last_level(result: Result, height: int | None) -> int:
    model, (_, counter) = result.model, result.model.locate(result.start)
    require(model, "export")
    if result.verified.paper:
        raise InputError("only a result of the default method can be exported")
    height = None if height is None else model.level(height)
    if height is not None and height < max(1, counter):
        raise InputError(
            f"the height must be at least {model.levels.offset + max(1, counter)}, so that it holds the start"
        )
    height = height or max(1, model.levels.top or max(counter, 0) + result.findings.close_up_to() + result.period)
    if (height + model.rise) * len(model.states) > DEFAULT_MAX_SIZE:
        raise LimitReached(f"the finite MDP would pass the limit of {DEFAULT_MAX_SIZE:,} states; start lower")
    return height


def _cut(result: Result, asked_height: int | None) -> FiniteMdp:
    height = _last_level(result, asked_height)
    model = unrolled(result.model, height)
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
        closing[state, level] = None
        if not result.covers(state, level):
            if result.findings.reach() is Reach.WHERE_A_RUN_CAN_GET:
                continue
            raise InputError(
                f"from {result.model.place(state, level)} no run ends, and a finite MDP cannot say that the greatest "
                "total leaves such strategies aside"
            )
        if isinstance(bound := result.upper_bound(state, level), Fraction):
            # Long fractions are rounded up, and the interval is widened by as much.
            short = bound if places is None or bound.denominator < 10**9 else round_to(bound, places, up=True)
            closing[state, level], excess = short, max(excess, short - bound + result.rounding(state, level))
    upper = result.upper
    if excess and upper != math.inf:
        upper += excess if places is None else max(excess, Fraction(10) ** -places)
    return FiniteMdp(
        model, result.start, height, closing, Interval(result.lower, upper), result.maximize, result.question
    )
