"""The best value against the budget for one measure: a convex curve, whose corners are strategies without lotteries.

The line through two corners gives a price. If the priced model has no better strategy, that line is part of the curve.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.clock import checkpoint, time_limited, unlimited
from ..base.display import Displayable
from ..base.errors import STOPS, InputError, LimitReached, why_stopped
from ..base.given import Number
from ..base.limits import DEFAULT_PIECES
from ..base.notes import collecting_notes
from ..base.rationals import (
    ONE,
    ZERO,
    Interval,
    exact_text,
    magnitude,
    round_to,
    to_fmpq,
    to_fraction,
    with_unlimited_repr,
)
from ..certificate.result import Result
from ..model.abilities import require
from ..model.configurations import Start
from ..model.goals import with_goal
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Query
from ..model.strategy import Strategy
from ..solver.columns import Column, Prices
from ..solver.scheme import Effort
from .pricing import PricedOptimum, Pricing


@with_unlimited_repr
class Corner(NamedTuple):
    """`result` is the answer with this budget. Its price is the slope of the curve on the side of looser budgets."""

    budget: Fraction
    value: Interval
    price: Fraction
    strategy: Strategy
    result: Result


@dataclass(frozen=True, repr=False)
class Tradeoff(Displayable):
    """The corners run from the tightest budget to the loosest. The lines between them are within ε of the curve."""

    measure: str
    at_least: bool
    corners: list[Corner]
    beyond: Result | None  # if set, it proves that no strategy meets a budget that is tighter than the first by ε
    is_flat_after: bool  # whether no looser budget than the last gains anything
    shortfall: str | None  # why there are no more corners
    limit: str | None  # the same, if the work was stopped

    def __repr__(self) -> str:
        return f"<Tradeoff against {self.measure}: {len(self.corners)} corners>"


def tradeoff(
    model: Model,
    measure: str,
    start: Start | None = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    at_least: bool = False,
    maximize: bool | None = None,
    max_corners: int = DEFAULT_PIECES,
    time_limit: float | None = None,
    **kind: Unpack[KindKeywords],
) -> Tradeoff:
    """The best value for each bound on a measure. That is an upper bound, or with `at_least` a lower one."""
    model = prepared_for(model, kind_asked(**kind))
    require(model, "tradeoff")
    model = with_goal(model, None, f"{measure} {'>=' if at_least else '<='} 0")
    if model.asked.constraints[0].bound:
        raise InputError(f"{measure}: expected a measure or a sum of multiples of measures, with no constant term")
    curve, limit = _Hull(Pricing(model, Query(start, eps, maximize=maximize).put_to(model), Effort())), None
    with collecting_notes():
        try:
            with time_limited(time_limit):
                shortfall = curve.explore(max_corners)
        except STOPS as stop:
            if not curve.optima:
                raise
            shortfall = limit = why_stopped(stop)
        with unlimited():
            sign = -1 if at_least else 1
            closed = list(curve.closed())[:max_corners]
            results = [curve.certified(optimum, column, measure, sign) for column, optimum in reversed(closed)]
            beyond = None if shortfall else curve.certified(curve.lowest, closed[-1][0], measure, sign, is_unmet=True)
    corners = [
        Corner(
            sign * own.verified.constraints.bounds[0].bound, own.interval, max(own.prices.values()), own.strategy, own
        )
        for own in results
        if own.verified.constraints
    ]
    return Tradeoff(measure, at_least, corners, beyond, not corners[-1].price, shortfall, limit)


class _Hull:
    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.tolerance = pricing, pricing.asked.epsilon / 2
        self.optima, self.columns = dict[fmpq, PricedOptimum](), list[Column]()
        self.lowest: PricedOptimum | None = None  # of the measure alone

    def _solve(self, price: fmpq) -> None:
        optimum = self.pricing.optimum(Prices((price,)))
        if optimum.bound is None:
            raise InputError("the value is infinite whatever the budget, so there is no curve")
        self.columns.append(self.pricing.column(optimum.strategy, optimum))
        self.optima[price] = optimum

    def _hull(self) -> list[Column]:
        """From the loosest budget to the tightest."""
        hull = list[Column]()
        for column in sorted(self.columns, key=lambda each: (each.sums, each.cost)):
            if not hull or column.cost < hull[-1].cost:
                while len(hull) > 1 and _slope(hull[-1], hull[-2]) <= _slope(column, hull[-1]):
                    hull.pop()
                hull.append(column)
        return hull[::-1]

    def _touching(self, *columns: Column) -> PricedOptimum | None:
        """The optimum of the lowest price whose bound is close to all of them."""
        for price, optimum in sorted(self.optima.items(), key=lambda pair: pair[0]):
            if all(each.cost + price * each.sums[0] - (optimum.bound or ZERO) <= self.tolerance for each in columns):
                return optimum
        return None

    def closed(self) -> Iterator[tuple[Column, PricedOptimum]]:
        """The corners up to the first line that is not known to be on the curve, each with the line before it."""
        hull = self._hull()
        for number, column in enumerate(hull):
            if (optimum := self._touching(*hull[max(0, number - 1) : number + 1])) is None:
                return
            yield column, optimum

    def explore(self, max_corners: int) -> str | None:
        """Returns why the tightest budget was not reached."""
        try:
            self._solve(ZERO)
        except (InputError, LimitReached):  # a measure with no price may let the queue grow
            checkpoint()
            self._solve(ONE)
        for _ in range(tuning.PRICE_ROUNDS + 4 * max_corners):
            hull, count = self._hull(), len(list(self.closed()))
            if count == len(hull) and self.lowest and hull[-1].sums[0] - (self.lowest.bound or ZERO) <= self.tolerance:
                return None
            if count >= max_corners:
                return f"the limit of {max_corners} corners was reached"
            price = _slope(hull[count - 1], hull[count]) if count < len(hull) else 2 * max(self.optima).floor() + 2
            try:
                self._solve(fmpq(price) if all(each.is_exact for each in hull) else self.pricing.short(fmpq(price)))
            except InputError as refusal:
                return f"at a higher price, {refusal}"
            if count == len(hull) and self._hull() == hull and self.lowest is None:
                with suppress(InputError):
                    self.lowest = self.pricing.optimum(Prices((ONE,), keeps_cost=False))
        return "the prices did not settle"

    def certified(
        self, optimum: PricedOptimum | None, column: Column, measure: str, sign: int, is_unmet: bool = False
    ) -> Result:
        """With the column's own use of the measure as the budget, or for `is_unmet` a little less."""
        model, budget = self.pricing.model, column.sums[0]
        if not column.is_exact:
            room = self.tolerance / (1 + max(self.optima)) / 4
            budget = to_fmpq(round_to(to_fraction(budget + room / 10), 1 - magnitude(to_fraction(room)), up=True))
        budget -= 2 * self.tolerance if is_unmet else 0
        text = f"{measure} {'<=' if sign > 0 else '>='} {exact_text(sign * budget)}"
        constraint = model.asked.constraints[0]._replace(text=text, bound=budget)
        pricing = Pricing(
            model.but(asked=model.asked._replace(constraints=(constraint,))), self.pricing.asked, Effort()
        )
        if not (optimum and (result := pricing.certified(optimum, column.strategy, is_unmet))):
            raise LimitReached(f"the corner with {text} could not be proved")
        return result


def _slope(looser: Column, tighter: Column) -> fmpq:
    return (tighter.cost - looser.cost) / (looser.sums[0] - tighter.sums[0])
