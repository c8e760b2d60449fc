"""The long-run share of time at each value of the counter, under a strategy (Theorem 31).

A run is a sequence of cycles from one configuration, its home. The certificate has a lower bound on the visits to
each configuration in a cycle. What that leaves out is bounded by the time that it takes to get home.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

from ..core.claim import EndsAt
from ..core.model import Action, Model, well_formed
from ..core.reading import fields, integer, items
from ..errors import reject
from ..wording import Statement, between, text
from .varying import at_level

_DIGITS = 15


def until_home(chain: Model, state: int, level: int) -> Model:
    """Each step costs its time, and the run stops at home."""

    def pieces(action: Action) -> Iterator[Action]:
        is_home = action.state == state and action.enabled(level)
        for low, high in (
            [(action.low, level - 1), (level + 1, action.high)] if is_home else [(action.low, action.high)]
        ):
            if high is None or low <= high:
                piece = Action(action.state, action.label, [action.time], low, high, action.outcomes, action.stop)
                piece.varying = action.varying and [action.varying[1], *action.varying[1:]]
                yield piece
        if is_home:
            yield Action(state, "home", [Fraction(0)], level, level, [], Fraction(1))

    objective = chain.objective._replace(question="cost", greatest=False, finite_time=True, signed=False)
    return well_formed(Model(chain.states, [p for a in chain.actions for p in pieces(a)], objective, chain.offset))


class Shares:
    def __init__(self, visits: Any, home: tuple[int, int], chain: Model, model: Model, time_home: EndsAt) -> None:
        raw_denominator, rows = fields(visits, "shares.visits", "denominator rows")
        unit = integer(raw_denominator, "shares.visits", 1)
        counts = {
            (state, level): count
            for state, row in enumerate(items(rows, "shares.visits", len(chain.states)))
            for level, raw in enumerate(items(row, "shares.visits"), 1)
            if (count := integer(raw, "shares.visits", 0))
        }
        # All three are in units of the visits.
        self._times, self._missing = defaultdict[int, Fraction](Fraction), Fraction(0)
        inflow = defaultdict[tuple[int, int], Fraction](Fraction)
        for (state, level), count in counts.items():
            action = at_level(chain, chain.enabled(state, level)[0], level)
            self._times[model.unfolded(state % len(model.states), level)[1]] += count * action.time
            for p, change, target in action.outcomes:
                inflow[target, level + change] += count * p
        self._whole = sum(self._times.values(), Fraction(0))
        if counts.get(home) != unit or self._whole <= 0:
            reject("shares-home", f"{chain.place(*home)} must have one visit, and a cycle must take time")
        for spot in sorted((counts.keys() | inflow.keys()) - {home}):
            rest, time = inflow[spot] - counts.get(spot, 0), time_home(*spot)[1]
            if rest < 0 or time is None:
                reject("shares-flow", f"{chain.place(*spot)} has more visits than flow in, or no bound on the way home")
            else:
                self._missing += rest * time

    def between(self, low: int, high: int, outside: bool = False) -> tuple[Fraction, Fraction]:
        """The share of these values of the counter, or of all others."""
        time = sum((self._times.get(n, Fraction(0)) for n in range(low, high + 1)), Fraction(0))
        return self._share(self._whole - time if outside else time)

    def up_to(self, counters: range) -> Iterator[tuple[Fraction, Fraction]]:
        """For each of them, the share of all values that are no higher."""
        time = sum((own for n, own in self._times.items() if n < counters.start), Fraction(0))
        for counter in counters:
            time += self._times.get(counter, 0)
            yield self._share(time)

    def _share(self, time: Fraction) -> tuple[Fraction, Fraction]:
        most = (self._whole + self._missing) or 1
        return _rounded(time / most, ROUND_FLOOR), _rounded((time + self._missing) / most, ROUND_CEILING)

    def statements(self, low: int, high: int) -> Iterator[Statement]:
        def statement(ends: tuple[Fraction, Fraction], where: str) -> Statement:
            return Statement("share", between(ends[0], f"the long-run share of time with the counter {where}", ends[1]))

        yield from (statement(self.between(n, n), f"at {text(n)}") for n in range(low, high + 1))
        yield statement(self.between(low, high, outside=True), "elsewhere")


def _rounded(number: Fraction, rounding: str) -> Fraction:
    context = Context(prec=_DIGITS, rounding=rounding, Emin=MIN_EMIN)
    return Fraction(context.divide(Decimal(number.numerator), Decimal(number.denominator)))
