"""A bound whose table, at higher levels, approaches its limits geometrically. For a probability, h is 0.

t periods above a level of the table's last period, f = h + w + u·ρ^t. Each state and residue has its own limit w
and ratio ρ, and w + u is the table's entry. The inequalities use exact powers. Only a claim can be so far up that
its power has to be rounded, and then each product is rounded in the safe direction.
"""

from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, cast

from .. import limits
from ..core.bounds import Bound, Shape
from ..core.model import Action, Model
from ..core.reading import Vector, fields, items, quotient, rational, remembering, vanishes, vector
from ..errors import Malformed, reject
from ..wording import text


class Approach(NamedTuple):
    """How f goes on above one entry of the last period."""

    limit: Fraction  # w
    distance: Fraction  # u
    ratio: Fraction  # ρ


def place_in_period(model: Model, shape: Shape, state: int, level: int) -> int:
    """Where a vector over the last period has its entry for a level from the height on."""
    return (level - shape.height) % shape.period * len(model.states) + state


class GeometricBound(Bound):
    def __init__(self, value: Any, where: str, model: Model, shape: Shape, h: list[Vector] | None = None) -> None:
        table, raw_limits, raw_ratios = fields(value, where, "table limits ratios")
        super().__init__(table, where, model, shape, h or [Vector(1, [0] * len(model.states))])
        self.counts_cost = h is not None
        if not self.counts_cost and any(None in row for row in self.table):
            raise Malformed(f"{where}: a probability is not infinite")
        self.model, size = model, len(model.states) * shape.period
        self.at_end = self.denominator if model.objective.question in ("probability zero", "probability end") else 0
        self.at_stop = 1 if model.objective.question in ("probability stop", "probability end") else 0
        w = vector(raw_limits, f"{where}.limits", size)
        read, where_ratios = remembering(rational), f"{where}.ratios"
        ratios = [read(ratio, where_ratios) for ratio in items(raw_ratios, where_ratios, size)]
        for ratio in ratios:
            if not 0 < ratio.numerator < ratio.denominator:
                reject("ratio-range", f"{where} has the ratio {text(ratio)}, which is not between 0 and 1")
        last_period = range(shape.height, shape.height + shape.period)
        entries = [self._scaled_entry(state, level) for level in last_period for state in range(len(model.states))]
        distances = [entry * w.denominator - limit * self.denominator for entry, limit in zip(entries, w.numerators)]
        u = Vector(self.denominator * w.denominator, distances)
        self._approach_at = cache(lambda place: Approach(w.at(place), u.at(place), ratios[place]))
        self._limits, self.is_flat = w, all(map(vanishes, distances))
        if self.is_flat:
            return
        # `Bound` has repeated the last period. Up to the highest outcome that is checked, put the true values there.
        above = range(last_period.stop, self.levels.stop + model.rise)
        longest = max(ratio.denominator.bit_length() for ratio in ratios)
        limits.on_ratios(where, longest, self.periods_above(above.stop), len(model.states) * len(above))
        for state, row in enumerate(self.values):
            for level in (level for level in above if row[level - 1] is not None):
                row[level - 1] += cast(Any, self.faded(state, level) * self.denominator)

    def _costs(self, action: Action) -> list[int]:
        """For a probability no cost is counted, but a stop may be the end that is asked for."""
        return super()._costs(action) if self.counts_cost else [self.at_stop * action.scaled_stop * self.denominator]

    def periods_above(self, level: int) -> int:
        return max(level - self.shape.height, 0) // self.shape.period

    def entry(self, state: int, level: int) -> Fraction:
        """Of the table, in the column of this level."""
        return quotient(self._scaled_entry(state, level), self.denominator)

    def _scaled_entry(self, state: int, level: int) -> int:
        entry = self.table[state][self.shape.column(level)]
        return 0 if entry is None else entry * self.unit

    def approach(self, state: int, level: int) -> Approach:
        """For a level from the height on."""
        return self._approach_at(place_in_period(self.model, self.shape, state, level))

    def scaled_limit(self, state: int, level: int) -> int:
        """w, times a positive number."""
        return self._limits.numerators[place_in_period(self.model, self.shape, state, level)]

    def faded(self, state: int, level: int) -> Fraction:
        """By how much f differs from h plus the entry. It is exact, so not for levels far above the table."""
        if not (periods := self.periods_above(level)):
            return Fraction(0)
        _, distance, ratio = self.approach(state, level)
        return Fraction(0) if vanishes(distance) else distance * (ratio**periods - 1)

    def at(self, state: int, level: int) -> Any:
        if level <= 0:
            return Fraction(self.at_end or 0, self.denominator)
        repeating = super().at(state, level)
        return None if repeating is None else repeating + self.faded(state, level)

    def slower_parts(self, action: Action, level: int, slack: int) -> list[Fraction]:
        """The slack of an action in the last period: in the limit, then with the terms of the greatest ratio, and so
        on, short of the whole. `slack` is the whole, on the scale of `after`.
        """
        if level < self.repeats_from or self.is_flat:
            return []
        terms = []
        for weight, change, target in [*action.outcomes, (Fraction(-1), 0, action.state)]:
            _, distance, ratio = self.approach(target, level + change)
            if not vanishes(distance):
                terms.append((ratio, weight * distance * ratio ** self.periods_above(level + change)))
        parts = [quotient(slack, action.scale * self.denominator)]
        for _, alike in groupby(sorted(terms, key=itemgetter(0)), itemgetter(0)):
            parts.append(parts[-1] - sum(term for _, term in alike))
        return parts[:0:-1]

    def around(self, state: int, level: int) -> list[Fraction]:
        """A number below f and one above it, at any level."""
        if periods := self.periods_above(level):
            limit, distance, ratio = self.approach(state, level)
            if not vanishes(distance) and periods * ratio.denominator.bit_length() > limits.EXACT_POWER_BITS:
                return sorted(limit + distance * power(ratio, periods, way) for way in (ROUND_FLOOR, ROUND_CEILING))
        return [self.at(state, level)] * 2


def power(ratio: Fraction, exponent: int, rounding: str) -> Fraction:
    """ratio^exponent for a ratio between 0 and 1, by squaring, with every step rounded the same way."""
    digits = limits.POWER_DIGITS + ratio.denominator.bit_length()
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, traps=[])
    base, result = context.divide(Decimal(ratio.numerator), Decimal(ratio.denominator)), Decimal(1)
    for bit in f"{exponent:b}":
        result = context.multiply(result, result)
        if bit == "1":
            result = context.multiply(result, base)
        # The remaining steps would only lower it. A power of 8 is above that of 10, and takes no time to make.
        if result.adjusted() < -limits.SMALLEST_POWER:
            return Fraction(1, 1 << 3 * limits.SMALLEST_POWER) if rounding == ROUND_CEILING else Fraction(0)
    return Fraction(result)
