"""Bounds on the relative cost h of an average: how much more a run pays in total from one start than from home.

The two functions of the claim only estimate h. Two more, which satisfy their inequalities at each other's rate
everywhere but at home, enclose a solution of the optimality equation (Theorem 24).
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from ..core.bounds import Bound, Moves, read_shape
from ..core.claim import Claim
from ..core.model import Model
from ..core.reading import fields, integer, rational
from ..errors import Malformed, reject
from ..wording import text
from .average import AverageBounds, check_degree, check_from_above, check_from_below, read_bound, sides
from .signs import Ladder, Sum, Summand


class ValueBound(NamedTuple):
    """One bound on a value or a relative cost: a constant, plus these functions with their weights."""

    parts: list[tuple[Fraction, Bound]]
    constant: Fraction = Fraction(0)

    @staticmethod
    def of(f: Bound) -> "ValueBound":
        return ValueBound([(Fraction(1), f)])

    def terms(self, weight: Fraction, state: int, change: int = 0) -> Iterator[Summand]:
        return (Summand(weight * share, f, state, change) for share, f in self.parts)

    def is_finite(self, state: int, level: int) -> bool:
        return level < 1 or all(f.table[state][f.shape.column(level)] is not None for _, f in self.parts)


class ProvedEnd(NamedTuple):
    """The model and the proof that one end of the claim comes from."""

    model: Model
    bounds: AverageBounds


def check_relative(
    value: Any, model: Model, claim: Claim, below: ProvedEnd, above: ProvedEnd
) -> tuple[ValueBound, ValueBound]:
    raw_state, raw_level, raw_margin, *raw_functions = fields(value, "best", "state level margin lower upper")
    home = integer(raw_state, "best.state", 0, len(model.states) - 1), integer(raw_level, "best.level", 1)
    for gain in chain(below.bounds.gains or (), above.bounds.gains or ()):
        if len(set(chain(*gain.table))) > 1:
            raise Malformed("best.relative: it excludes `gains` that differ")
    (low, _), (_, high), margin = below.bounds.rates, above.bounds.rates, rational(raw_margin, "best.margin")
    if margin < 0 or high - low + margin <= 0:
        reject("best-margin", f"the margin {text(margin)} is negative, or leaves no room between the ends")
    lower = _checked(raw_functions[0], below, home, high + margin, is_lower=True)
    upper = _checked(raw_functions[1], above, home, low - margin, is_lower=False)
    if model.objective.among_stable:
        for f in (lower, upper):
            check_degree((above if model.objective.greatest else below).model, f)
    start = claim.state, claim.counter
    if any(f.at(*home) != 0 or f.at(*start) is None for f in (lower, upper)):
        reject("best-home", f"a function is not 0 at {model.place(*home)}, or lacks the start")

    def toward(estimate: Bound, f: Bound, share: Fraction) -> ValueBound:
        at_home = estimate.at(*home) or Fraction(0)
        return ValueBound([(1 - share, estimate), (share, f)], (share - 1) * at_home)

    shares = Fraction(0), (high - low) / (high - low + margin or 1), Fraction(1)
    low_estimate, low_end, lowest = (toward(below.bounds.lower, lower, share) for share in shares)
    high_estimate, high_end, highest = (toward(above.bounds.upper, upper, share) for share in shares)
    ladder = Ladder.of(model, [lower, upper, below.bounds.lower, above.bounds.upper])
    pairs = (lowest, low_estimate), (low_estimate, high_end), (low_end, high_estimate), (high_estimate, highest)
    for smaller, larger in pairs:
        _check_order(model, ladder, smaller, larger, upper if model.objective.greatest else lower)
    return low_end, high_end


def _checked(value: Any, side: ProvedEnd, home: tuple[int, int], rate: Fraction, is_lower: bool) -> Bound:
    """It has the actions of the claim's function on its side."""
    (model, bounds), where = side, "best.lower" if is_lower else "best.upper"
    height, period, function = fields(value, where, "height period function")
    shape = read_shape(height, period, model)
    if shape.height < max(bounds.shape.height, home[1] + 1) or shape.period % bounds.shape.period:
        raise Malformed(f"{where}: its shape must hold that of the proof, and reach above home")
    f = read_bound(function, where, model, shape)
    moves = list(bounds.moves(model, of_all_actions=model.objective.greatest != is_lower, levels=f.levels))

    def part(first: int, stop: int, at_home: bool) -> Moves:
        own = ((action, levels) for action, levels in moves if (action.state == home[0]) == at_home)
        return ((action, range(max(first, levels.start), min(stop, levels.stop))) for action, levels in own)

    list(sides(model, f, part(home[1], home[1] + 1, True), lambda *_: rate))  # no action leaves f, even at home
    away = chain(part(1, f.levels.stop, False), part(1, home[1], True), part(home[1] + 1, f.levels.stop, True))
    (check_from_below if is_lower else check_from_above)(model, f, away, lambda *_: rate)
    return f


def _check_order(model: Model, ladder: Ladder, smaller: ValueBound, larger: ValueBound, of_all: Bound) -> None:
    for state in range(len(model.states)):
        terms = [*larger.terms(Fraction(1), state), *smaller.terms(Fraction(-1), state)]
        difference = Sum([larger.constant - smaller.constant], terms)
        for level in range(1, sum(ladder)):
            if of_all.table[state][of_all.shape.column(level)] is not None:
                signs = difference.signs(level, ladder.period if level >= ladder.top else 0)
                if any(sign is None or sign < 0 for _, sign in signs):
                    reject("best-order", f"the functions are out of order at {model.place(state, level)}, or above")
