"""A probability or a cost within some steps or some time. The checker works it out again (Theorem 32)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .. import limits
from ..core.bounds import Bounds, Shape
from ..core.claim import Claim, check_claim
from ..core.model import Model, shifted
from ..core.reading import fields, flag, integer, items, rational
from ..errors import Malformed, reject
from ..wording import text
from .opposite import NEVER
from .polynomials import degree, total
from .unfolding import Spot, Stage, Window

_Range = tuple[Fraction, Fraction]


class Deadline(Bounds):
    """It has no tables. `claims` has the ends for each limit, the last of which is the certificate's claim."""

    def __init__(self, value: Any, model: Model, claim: Claim, helpers: list[int]) -> None:
        keys = "limit in_time at_the_end earlier steps depth unit changes"
        limit, in_time, at_the_end, earlier, steps, depth, unit, changes = fields(value, "deadline", keys)
        self.model, self.shape, self.limit = model, Shape(1, 1), rational(limit, "deadline.limit")
        self.in_time, self.at_the_end = flag(in_time, "deadline.in_time"), flag(at_the_end, "deadline.at_the_end")
        self.steps, self.depth = (integer(raw, "deadline", 0, limits.MAX_STEPS) for raw in (steps, depth))
        self.unit, self.is_cost = integer(unit, "deadline.unit", 1), model.objective.question == "cost"
        self.claims = [
            (own, claim._replace(lower=low, upper=high)) for own, low, high in map(_earlier, items(earlier, "deadline"))
        ]
        self.claims.append((self.limit, claim))
        is_valid = (
            own >= 0 and (self.in_time or (own.denominator == 1 and own <= self.steps)) for own, _ in self.claims
        )
        if model.average or (self.at_the_end and not self.is_cost) or not all(is_valid):
            raise Malformed("deadline: it takes a cost or a probability, and limits that its steps reach")
        self._check_times(helpers)
        question = model.objective.question
        at_end = (
            question in ("probability zero", "probability end"),
            question in ("probability stop", "probability end"),
        )
        self.window = Window(model, claim[:2], self.depth, self.is_cost and not self.at_the_end, at_end)
        # By the steps that are left: the configurations at which the strategy then begins to play another action.
        self.changes = defaultdict[int, dict[Spot, int]](dict)
        for entry in items(changes, "deadline.changes"):
            left, state, level, action = (integer(each, "deadline.changes", 0) for each in items(entry, "deadline", 4))
            self.changes[left][state, level] = action
        self._highest = max(claim.counter, model.tail_level)

    def _check_times(self, helpers: list[int]) -> None:
        for action in self.model.actions:
            time, whole = action.varying[1] if action.varying else [action.time], action.varying and action.varying[2:]
            rises = action.state not in helpers and any(change > 0 for _, change, _ in action.outcomes)
            if self.in_time:
                is_valid = min(shifted(time, action.low)) >= 0 and (shifted(time, action.low)[0] > 0 or not whole)
            else:
                is_valid = _trimmed(time) == _trimmed(total(whole)) if whole else action.time in (0, 1)
            if not is_valid or (not any(time) and rises):
                reject("deadline-time", f"the time of {self.model.title(action)} does not suit the deadline")

    def check(self) -> None:
        rate = self._rate() if self.in_time else None
        rows, greatest = self.window.rows(rate), self.model.objective.greatest
        terms = [sum(len(row.weights) + 1 for row in own) for own in rows]
        limits.on_recursion(sum(n * max(0, self.steps - d) for n, d in zip(terms, self.window.depths)), self.unit)
        lows, highs = (self._values(rows, sign, of_all_actions=greatest == (sign < 0)) for sign in (1, -1))
        for limit, claim in self.claims:
            low, high = self._mixed(rate * limit, lows, highs) if rate else (lows[int(limit)], highs[int(limit)])
            check_claim(claim, (low, high) if self.is_cost else (max(low, Fraction(0)), min(high, Fraction(1))))

    def _rate(self) -> Fraction:
        """No configuration of the window is left faster. For a cost, that must hold of all others too."""
        if any(len(steps) > 1 for steps in self.window.steps):
            reject("deadline-choice", "within a time, no configuration may have a choice")
        actions = [own for steps in self.window.steps for _, own, _ in steps] + self.model.actions * self.is_cost
        staying = (sum(p for p, change, target in a.outcomes if (change, target) == (0, a.state)) for a in actions)
        return max(
            (Fraction(1 - p) / a.time for p, a in zip(staying, actions) if a.time), default=Fraction(0)
        ) or Fraction(1)

    def far_bound(self, steps: int) -> tuple[Fraction, int]:
        """On the size of the value of so many steps, and its degree as a polynomial in them."""
        model = self.model
        if not self.is_cost:
            return Fraction(1), 0
        if any(action.varying for action in model.actions):
            raise Malformed("deadline: a cost with varying actions needs all configurations that its steps reach")
        for action in (action for action in model.actions if not action.time):
            for level in action.among(range(1, model.tail_level + 1)):
                self.window.settled((action.state, level))  # which shows that no cycle takes no time
        level, rate = self._highest + model.rise * (steps + 1), self._rate() if self.in_time else 1
        costs: Iterator[Fraction] = (
            shifted([abs(c) for c in a.costs], level)[0]
            * (max(Fraction(1), 1 / a.time, 1 / (a.time * rate)) if a.time else 1)
            for a in model.actions
        )
        highest_degree = max(degree(action.costs) for action in model.actions)
        return (steps + 2) * (1 + len(model.states) * level) * max(costs), highest_degree + 2

    def _values(self, rows: Any, sign: int, of_all_actions: bool) -> list[Fraction]:
        """At the start, for each number of steps: from below, or with the sign -1 from above."""
        window, unit, best = self.window, self.unit, max if self.model.objective.greatest else min
        stage, chosen = Stage(rows, unit, sign), [0] * len(rows)
        is_whole = self.depth >= self.steps or all(-1 not in row.targets for own in rows for row in own)
        far = 0 if is_whole or self._has_the_sign(sign) else -sign * math.ceil(self.far_bound(self.steps)[0] * unit)
        lasts = [sign * math.floor(sign * unit * self._last(number)) for number in range(len(rows))]
        values, found, picks = [*lasts, far], list[Fraction](), stage.firsts[:-1]
        for left in range(self.steps + 1):
            if left:
                spots = window.within(self.steps - left)
                after = stage.after(values, spots)
                self._change(left, chosen, picks)
                if len(after) == spots:
                    values[:spots] = after
                else:
                    values[:spots] = (
                        map(best, stage.each(after, spots)) if of_all_actions else map(after.__getitem__, picks[:spots])
                    )
            mean = sum(chance * values[window.numbers[spot]] for spot, chance in window.start.chances.items())
            found.append(window.start.gained + Fraction(mean, unit))
        return found

    def _has_the_sign(self, sign: int) -> bool:
        """Whether every value is 0, or has this sign."""
        if not self.is_cost:
            return sign > 0
        return all(not a.varying and sign * c >= 0 for a in self.model.actions for c in shifted(a.costs, a.low))

    def _change(self, left: int, chosen: list[int], picks: list[int]) -> None:
        for spot, action in self.changes.get(left, {}).items():
            number = self.window.numbers.get(spot)
            if number is None or action >= len(self.window.steps[number]):
                raise Malformed("deadline.changes: there is no such configuration or action")
            picks[number] += action - chosen[number]
            chosen[number] = action

    def _last(self, number: int) -> Fraction:
        """The value of a configuration when no step is left."""
        if not self.at_the_end:
            return Fraction(self.model.objective.question == NEVER)
        _, level = self.window.spots[number]
        first, *others = (shifted(own.costs, level)[0] / own.time for _, own, _ in self.window.steps[number])
        if any(other != first for other in others):
            raise Malformed("deadline.at_the_end: the actions of a configuration differ in their costs")
        return first

    def _mixed(self, mean: Fraction, lows: list[Fraction], highs: list[Fraction]) -> _Range:
        """The number of steps within the time is Poisson. Its weights are bounded from both sides, up to a factor."""
        size, growth = self.far_bound(self.steps + 1)
        ratio = mean / (self.steps + 2) * Fraction(self.steps + 2, self.steps + 1) ** growth
        if ratio >= 1:
            reject("deadline-steps", f"{self.steps} steps are too few where {text(mean)} are expected")
            return min(lows), max(highs)
        light = heavy = self.unit
        least = most = lightest = heaviest = 0
        for count, (low, high) in enumerate(zip(lows, highs), 1):
            least += math.floor(low * self.unit) * (light if low >= 0 else heavy)
            most += math.ceil(high * self.unit) * (heavy if high >= 0 else light)
            lightest, heaviest = lightest + light, heaviest + heavy
            light = light * mean.numerator // (mean.denominator * count)
            heavy = -(-heavy * mean.numerator // (mean.denominator * count))
        rest = heavy / (1 - ratio)
        wholes, error = (lightest, heaviest + rest), rest * size
        return (
            min((Fraction(least, self.unit) - error) / whole for whole in wholes),
            max((Fraction(most, self.unit) + error) / whole for whole in wholes),
        )

    def words(self, limit: Fraction) -> str:
        when = f"the time {text(limit)}" if self.in_time else f"{text(limit)} step{'s' * (limit != 1)}"
        return f"{('at' if self.in_time else 'after') if self.at_the_end else 'within'} {when}"


def _earlier(value: Any) -> tuple[Fraction, Fraction, Fraction]:
    limit, lower, upper = (rational(each, "deadline.earlier") for each in items(value, "deadline.earlier", 3))
    return limit, lower, upper


def _trimmed(polynomial: list[Fraction]) -> list[Fraction]:
    return polynomial[: degree(polynomial) + 1]
