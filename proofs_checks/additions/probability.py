"""The probability that a run ends in a given way: all that such a claim rests on, beside the core's model.

f is 1 where the run has ended as asked, and 0 at any other end. A function with f ≥ 0 and f ≥ E[f] is an upper
bound. One with f ≤ E[f] is a lower bound if no run can go on for ever with f above 0. A variant shows that such
a run would have to climb without bound, and a potential that it cannot (Lemma 12 to Theorem 14).
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any, cast

from ..core.bounds import Bound, Bounds, Moves, read_shape, read_strategy
from ..core.claim import Ends
from ..core.model import Action, Model
from ..core.reading import Vector, fields, quotient, vector
from ..errors import reject
from ..wording import ratio, text
from .everywhere import Precision
from .geometric import GeometricBound, place_in_period


class ProbabilityBounds(Bounds):
    """Two functions and a strategy of one shape, and the witnesses of the lower function."""

    lower: GeometricBound
    upper: GeometricBound

    def __init__(self, value: Any, model: Model) -> None:
        keys = "height period lower upper strategy variant potential"
        height, period, lower, upper, strategy, variant, potential = fields(value, "proof", keys)
        shape, size = read_shape(height, period, model), len(model.states)
        below = GeometricBound(lower, "proof.lower", model, shape)
        above = GeometricBound(upper, "proof.upper", model, shape)
        super().__init__(shape, below, above, read_strategy(strategy, model, shape))
        the_level = [Vector(1, [0] * size), Vector(1, [1] * size)]
        self.variant = Bound(variant, "proof.variant", model, self.shape, the_level)
        self.variant.at_end = None
        self.potential = vector(potential, "proof.potential", size * self.shape.period)

    def interval(self, state: int, level: int) -> Ends:
        (lower, _), (_, upper) = self.lower.around(state, level), self.upper.around(state, level)
        return max(lower, Fraction(0)), min(upper, Fraction(1))

    def gap(self, state: int, level: int) -> Fraction:
        """At least upper f - lower f, at all the levels that share this one's column (Lemma 15)."""
        in_table = self.upper.entry(state, level) - self.lower.entry(state, level)
        if level < self.shape.height:
            return in_table
        low, high = self.lower.approach(state, level), self.upper.approach(state, level)
        apart = abs(high.ratio - low.ratio) / (1 - min(high.ratio, low.ratio))
        return max(in_table, high.limit - low.limit) + apart * min(abs(low.distance), abs(high.distance))


def check_probability(value: Any, model: Model) -> ProbabilityBounds:
    bounds, greatest = ProbabilityBounds(value, model), model.objective.greatest
    _check_upper(model, bounds.upper, bounds.moves(model, of_all_actions=greatest))
    _check_lower(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest))
    _check_variant(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest), bounds.variant)
    _check_potential(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest), bounds.potential)
    return bounds


def check_gaps(precision: Precision, model: Model, bounds: ProbabilityBounds) -> None:
    for state, level in _table(model, bounds.lower):
        if (gap := bounds.gap(state, level)) > precision.epsilon:
            reject("probability-everywhere", f"from {model.place(state, level)} the gap may be {text(gap)}")


def has_the_same_zeros(model: Model, bounds: ProbabilityBounds) -> bool:
    """Whether each entry and limit of the lower f is positive where that of the upper f is, and else is 0 too."""
    places = _table(model, bounds.lower)
    pairs = (pair for place in places for pair in zip(_extremes(bounds.lower, *place), _extremes(bounds.upper, *place)))
    return all(low > 0 or low == high for low, high in pairs)


def meaning(model: Model, event: str | None = None) -> str:
    falls = f"the counter falls to {text(model.offset)} or below"
    events = {
        "probability zero": f"{falls} before the run stops",
        "probability stop": f"the run stops before {falls}",
        "probability end": f"{falls} or the run stops",
        "probability never": f"the counter stays above {text(model.offset)} for ever, and the run never stops",
    }
    optimum = "greatest" if model.objective.greatest else "least"
    return f"the {optimum} probability that {event or events[model.objective.question]}"


def _table(model: Model, f: Bound) -> Iterator[tuple[int, int]]:
    return product(range(len(model.states)), range(1, sum(f.shape)))


def _extremes(f: GeometricBound, state: int, level: int) -> list[int]:
    """Numbers with the signs of the entry and, in the last period, of its limit. f lies between those two."""
    entry = cast(int, f.values[state][level - 1])
    return [entry] if level < f.shape.height else [entry, f.scaled_limit(state, level)]


def _check_upper(model: Model, f: GeometricBound, moves: Moves) -> None:
    for state, level in _table(model, f):
        if any(x < 0 for x in _extremes(f, state, level)):
            reject("probability-upper-sign", f"f is negative at {model.place(state, level)}, or in its limit")
    for action, level, slack in _slacks(f, moves):
        if slack > 0:
            reject("probability-upper", _shown(model, f, action, level, slack))
        if wrong := [part for part in f.slower_parts(action, level, slack) if part > 0]:
            reject("probability-upper-tail", _shown_above(model, action, level, max(wrong)))


def _check_lower(model: Model, f: GeometricBound, moves: Moves) -> None:
    for action, level, slack in _slacks(f, moves):
        if slack < 0:
            reject("probability-lower", _shown(model, f, action, level, slack))
        if wrong := [part for part in f.slower_parts(action, level, slack) if part < 0]:
            reject("probability-lower-tail", _shown_above(model, action, level, min(wrong)))


def _slacks(f: GeometricBound, moves: Moves) -> Iterator[tuple[Action, int, int]]:
    """E[f] - f at each level, times action.scale · denominator."""
    for action, levels in moves:
        for level, value, after in zip(levels, f.along(action.state, levels), f.after(action, levels)):
            assert value is not None and after is not None
            yield action, level, after - value * action.scale


def _check_variant(model: Model, f: GeometricBound, moves: Moves, variant: Bound) -> None:
    """Wherever f is positive there is a variant, and each action may lower it or lead to where there is none."""
    for state, level in _table(model, f):
        if variant.values[state][level - 1] is None and any(x > 0 for x in _extremes(f, state, level)):
            reject("variant-covers", f"f is positive at {model.place(state, level)} or above, with no variant")
    for action, levels in moves:
        if action.stop:
            continue
        landings = (variant.along(target, levels, change) for _, change, target in action.outcomes)
        for level, own, *following in zip(levels, variant.along(action.state, levels), *landings):
            if own is not None and all(other is not None and other >= own for other in following):
                reject("variant-falls", f"at {model.move(action, level)}: no outcome has a lower variant")


def _check_potential(model: Model, f: GeometricBound, moves: Moves, z: Vector) -> None:
    """As long as the limit of f stays positive, the level plus z does not rise on average."""

    def at(state: int, level: int) -> int:
        return level * z.denominator + z.numerators[place_in_period(model, f.shape, state, level)]

    for action, levels in moves:
        for level in range(max(levels.start, f.repeats_from), levels.stop):
            change = sum([w * at(r, level + d) for w, d, r in action.weights]) - action.scale * at(action.state, level)
            touched = [(action.state, level), *((r, level + d) for _, d, r in action.outcomes)]
            if not action.stop and all(f.scaled_limit(*place) > 0 for place in touched) and change > 0:
                mean = ratio(change, action.scale * z.denominator)
                reject("no-escape", f"at {model.move(action, level)}: level + z changes by {mean}")


def _shown(model: Model, f: GeometricBound, action: Action, level: int, slack: int) -> str:
    value = f.at(action.state, level)
    mean = value + quotient(slack, action.scale * f.denominator)
    return f"at {model.move(action, level)}: f = {text(value)}, E[f] = {text(mean)}"


def _shown_above(model: Model, action: Action, level: int, part: Fraction) -> str:
    return f"above {model.move(action, level)}: the terms of E[f] - f that last longest sum to {text(part)}"
