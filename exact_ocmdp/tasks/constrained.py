"""The best value under constraints, or the best ratio.

Each round solves the model at some prices, which bounds the value and gives a strategy. The best mixture of the
strategies so far bounds it from the other side, and gives the next prices. Last, the mixture becomes one strategy.
"""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq

from ..base import tuning
from ..base.clock import checkpoint, unlimited
from ..base.errors import STOPS, InputError, LimitReached, why_stopped
from ..base.notes import collecting_notes
from ..base.rationals import ONE, ZERO, to_fmpq
from ..certificate.result import Result
from ..model.goals import weights_text
from ..model.model import Model
from ..model.question import Question
from ..solver.columns import Column, Mix, Prices, best_mix, violated
from ..solver.scheme import Effort
from .mixing import as_one_strategy
from .pricing import PricedOptimum, Pricing


def constrained(model: Model, question: Question, effort: Effort) -> Result:
    return _Rounds(Pricing(model, question, effort)).result()


class _Rounds:
    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.bounds = pricing, [constraint.bound for constraint in pricing.constraints]
        self.columns, self.tried = list[Column](), dict[Prices, PricedOptimum | InputError | LimitReached]()
        self.best: tuple[fmpq, PricedOptimum] | None = None  # the best bound so far
        self.scale = ONE  # of the prices, while no mixture meets the constraints

    def _tolerance(self, value: fmpq) -> fmpq:
        asked = self.pricing.asked
        return asked.epsilon * (abs(value) or 1) if asked.relative else asked.epsilon

    def _solved(self, prices: Prices) -> PricedOptimum | None:
        """None if the priced model has no answer, as when a price leaves a queue too cheap to be stable."""
        if prices not in self.tried:
            try:
                with collecting_notes():
                    optimum = self.pricing.optimum(prices)
                    if optimum.bound is not None:
                        column = self.pricing.column(optimum.strategy, optimum)
                        self.columns += [] if column in self.columns else [column]
                self.tried[prices] = optimum
                self._note_bound(optimum)
            except (InputError, LimitReached) as obstacle:
                checkpoint()
                self.tried[prices] = obstacle
        return known if isinstance(known := self.tried[prices], PricedOptimum) else None

    def _note_bound(self, optimum: PricedOptimum) -> None:
        if optimum.bound is None or not optimum.prices.keeps_cost:
            return
        value = optimum.bound - self.pricing.allowance(optimum.prices)
        if self.pricing.per and value < 0:
            return
        value = optimum.prices.rate if self.pricing.per else value
        if self.best is None or value > self.best[0]:
            self.best = value, optimum

    def _near(self, prices: Prices, known: Prices) -> PricedOptimum:
        """At these prices or, if they have no answer, on the way from them to those that have one."""
        for _ in range(tuning.PRICE_RETREATS):
            if optimum := self._solved(prices):
                return optimum
            halfway = tuple((one + other) / 2 for one, other in zip(prices.prices, known.prices))
            prices = Prices(halfway, (prices.rate + known.rate) / 2)
        obstacle = next(each for each in self.tried.values() if not isinstance(each, PricedOptimum))
        raise obstacle

    def result(self) -> Result:
        count = len(self.bounds)
        rate = fmpq(2 * self.pricing.asked.sign if self.pricing.per else 0)
        last = self._near(Prices((ZERO,) * count), Prices((fmpq(2),) * count, rate))
        if last.bound is None:
            return self._without_a_value(last)
        mix, shortfall = None, f"the prices did not settle in {tuning.PRICE_ROUNDS} rounds"
        try:
            for number in range(tuning.PRICE_ROUNDS):
                if direction := violated(self.columns, self.bounds):
                    if unmet := self._unmet(direction, number):
                        return unmet
                    self.scale *= 4
                    prices = tuple(self.scale * weight for weight in direction)
                    last = self._near(self._short(Prices(prices, last.prices.rate)), last.prices)
                elif isinstance(found := best_mix(self.columns, self.bounds), Prices):
                    self._require_a_denominator(found)
                elif self._is_close(mix := found):
                    return self._certified(mix, "the mixture of the best strategies is not one stationary strategy")
                else:
                    last = self._next(mix, last)
        except STOPS as stop:
            if isinstance(stop, LimitReached) and stop.result:
                raise
            shortfall = why_stopped(stop)
        if mix is None or self.best is None:
            raise LimitReached(f"{shortfall}, before a strategy was found that meets the constraints")
        return self._certified(mix, shortfall)

    def _without_a_value(self, optimum: PricedOptimum) -> Result:
        """No strategy has a finite time."""
        if self.pricing.asked.maximize:
            raise InputError("without the constraints the greatest value is infinite, so they cannot be priced")
        result = self.pricing.certified(optimum, optimum.strategy)
        assert result
        return result

    def _is_close(self, mix: Mix) -> bool:
        return self.best is not None and mix.prices.rate - self.best[0] <= self._tolerance(mix.prices.rate) / 2

    def _next(self, mix: Mix, last: PricedOptimum) -> PricedOptimum:
        before, prices = (len(self.tried), len(self.columns)), self._short(mix.prices)
        optimum = self._near(prices if self.pricing.per else prices._replace(rate=ZERO), last.prices)
        if self.pricing.per and (len(self.columns) == before[1] or self._is_close(mix)):
            # Just short of the best ratio, each strategy with a denominator loses. So one without shows itself.
            short = self._near(prices._replace(rate=prices.rate - self._tolerance(prices.rate) / 4), last.prices)
            if self.pricing.column(short.strategy).per <= 0:
                self._refuse_denominator()
        if len(self.tried) == before[0]:
            raise LimitReached("the prices stopped changing")
        return optimum

    def _short(self, prices: Prices) -> Prices:
        """Long digits would only slow the work down, unless they can make the answer exact."""
        if all(column.is_exact for column in self.columns):
            return prices
        short = self.pricing.short
        return Prices(tuple(map(short, prices.prices)), short(prices.rate), prices.keeps_cost)

    def _unmet(self, direction: Sequence[fmpq], number: int) -> Result | None:
        """The model without its cost is often harder, so higher prices are tried first."""
        if number < tuning.PRICES_BEFORE_UNMET:
            return None
        optimum = self._solved(prices := self._short(Prices(tuple(direction), keeps_cost=False)))
        if optimum and optimum.bound is not None and optimum.bound > self.pricing.allowance(prices):
            return self.pricing.certified(optimum, optimum.strategy, is_unmet=True)
        return None

    def _require_a_denominator(self, prices: Prices) -> None:
        known = len(self.columns)
        if not self._solved(prices) or len(self.columns) == known:
            self._refuse_denominator()

    def _refuse_denominator(self) -> None:
        model = self.pricing.model
        raise InputError(
            f"the denominator {weights_text(model.asked.per)} of {model.asked.objective} can be 0 in the long run, "
            "under a strategy that is no worse than the others. So the ratio has no best value"
        )

    def _certified(self, mix: Mix, shortfall: str) -> Result:
        assert self.best
        pricing, result = self.pricing, None
        try:
            result = pricing.certified(self.best[1], as_one_strategy(pricing, self._with_room(mix)))
        except STOPS as stop:
            shortfall = why_stopped(stop)
        if result and to_fmpq(Fraction(result.interval.width)) <= self._tolerance(mix.prices.rate):
            return result
        feasible = [each for each in self.columns if each.per > 0 and not violated([each], self.bounds)]
        if result is None and feasible:
            with unlimited():
                result = pricing.certified(self.best[1], min(feasible, key=lambda each: each.cost / each.per).strategy)
        raise LimitReached(shortfall, result)

    def _with_room(self, mix: Mix) -> tuple[Mix, Sequence[fmpq]]:
        """Where numbers are not exact, the strategy must keep clear of the bounds for that to be proved."""
        if all(column.is_exact for _, column in mix.shares):
            return mix, self.bounds
        room = self._tolerance(mix.prices.rate) * min(ONE, *(c.per for _, c in mix.shares if c.per > 0))
        bounds = [bound - room / (100 * (1 + sum(mix.prices.prices, ZERO))) for bound in self.bounds]
        tighter = None if violated(self.columns, bounds) else best_mix(self.columns, bounds)
        return (tighter, bounds) if isinstance(tighter, Mix) else (mix, self.bounds)
