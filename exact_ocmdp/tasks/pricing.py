"""Solving a model whose constraints are turned into costs, and the numbers of the strategies that come of it."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.clock import checkpoint
from ..base.errors import InputError, LimitReached
from ..base.rationals import ONE, ZERO, Interval, magnitude, round_to_digits, to_fmpq, to_fraction
from ..base.tokens import quoted
from ..certificate.constraints import constraints_section
from ..certificate.result import Result
from ..certificate.writing import Measured
from ..model.asked import Weights
from ..model.model import Model
from ..model.question import Query, Question
from ..model.strategy import Strategy, StrategyTable
from ..model.terms import Terms, combined_terms, priced
from ..solver.chain import chain_of, under
from ..solver.columns import Column, Prices
from ..solver.kinds import solved
from ..solver.scheme import Effort, Found, Remarks
from .measuring import measured, total_under


class PricedOptimum(NamedTuple):
    prices: Prices
    found: Found
    strategy: StrategyTable  # in the rules of the model itself

    @property
    def bound(self) -> fmpq | None:
        """No strategy has a lower priced cost. For the greatest value, that is the negated cost. None is infinite."""
        question, (lower, upper) = self.found.question, self.found.interval
        end = upper if question.maximize else lower
        return None if isinstance(end, float) else question.sign * to_fmpq(end)


class Pricing:
    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        self.model, self.asked, self.effort = model, question, effort._replace(progress=None)
        self.question = replace(question, everywhere=False, is_open=None)
        self.constraints, self.per = model.asked.constraints, model.asked.per
        self._columns, self._seeks_exact = dict[StrategyTable, Column](), True

    def _sharpen(self, prices: Prices) -> None:
        """An error in a measure counts times its price."""
        weight = (1 + sum(prices.prices, abs(prices.rate))).ceil()
        self.question = replace(self.question, epsilon=self.asked.epsilon / (tuning.FINER_THAN_ASKED * weight))

    def optimum(self, prices: Prices) -> PricedOptimum:
        self._sharpen(prices)
        factors = {name: -self.question.sign * prices.rate * weight for name, weight in self.per}
        for price, constraint in zip(prices.prices, self.constraints):
            for name, weight in constraint.weights:
                factors[name] = factors.get(name, ZERO) + self.question.sign * price * weight
        model, origins = priced(self.model, factors, prices.keeps_cost)
        # Whatever the model's lines are, a strategy that never ends must not pass for the one that gains the most.
        model = model.but(asked=model.asked._replace(rewards=self.question.maximize))
        place = self.model.place(self.question.state, self.question.level)
        question = Query(place, to_fraction(self.question.epsilon), maximize=self.question.maximize).put_to(model)
        found = solved(model, question, self.effort)
        if found.shortfall:
            raise LimitReached(found.shortfall)
        # Exact numbers for the strategy are dear, and of no use beside a bound that is not exact.
        self._seeks_exact = found.interval.exact
        rows, height, period = found.strategy[:3]
        strategy = Strategy(self.model, [[origins[index] for index in row] for row in rows], height, period)
        return PricedOptimum(prices, found, strategy.table)

    def total(self, strategy: StrategyTable, terms: Terms | None) -> tuple[fmpq, fmpq]:
        """Without terms, that of the cost."""
        effort = self.effort._replace(closes=self._seeks_exact)
        found = total_under(chain_of(self.model, strategy, terms), strategy, self.question, effort)
        lower, upper = found.interval
        if found.shortfall or isinstance(lower, float) or isinstance(upper, float):
            raise LimitReached(found.shortfall or "a strategy on the way has an infinite cost")
        return to_fmpq(lower), to_fmpq(upper)

    def _sum(self, strategy: StrategyTable, weights: Weights) -> tuple[fmpq, fmpq]:
        return self.total(strategy, combined_terms(self.model, dict(weights)))

    def column(self, strategy: StrategyTable, optimum: PricedOptimum | None = None) -> Column:
        """If the strategy is that of an optimum with the cost in it, its cost follows from the other numbers."""
        if strategy not in self._columns:
            sums = [self._sum(strategy, constraint.weights) for constraint in self.constraints]
            per = self._sum(strategy, self.per) if self.per else (ONE, ONE)
            is_exact = all(lower == upper for lower, upper in (*sums, per))
            known = (
                optimum if optimum and optimum.prices.keeps_cost and math.inf not in optimum.found.interval else None
            )
            value = [to_fmpq(Fraction(end)) for end in known.found.interval] if known else self.total(strategy, None)
            best, cost = sorted(self.question.sign * end for end in value)
            is_exact &= best == cost
            if known:
                cost -= sum((price * lower for price, (lower, _) in zip(known.prices.prices, sums)), ZERO)
                cost += max(known.prices.rate * end for end in per) if self.per else 0
            highest = tuple(upper for _, upper in sums)
            self._columns[strategy] = Column(strategy, cost, per[0], highest, is_exact)
        return self._columns[strategy]

    def short(self, price: fmpq) -> fmpq:
        """With no more digits than ε calls for."""
        size, epsilon = abs(to_fraction(price)), to_fraction(self.question.epsilon)
        rounded = round_to_digits(size, 9 + max(0, magnitude(size or epsilon), -magnitude(epsilon)), up=True)
        return to_fmpq(rounded if price > 0 else -rounded)

    def allowance(self, prices: Prices) -> fmpq:
        """What a strategy that just meets the constraints is charged."""
        return sum((price * each.bound for price, each in zip(prices.prices, self.constraints)), ZERO)

    def certified(self, optimum: PricedOptimum, strategy: StrategyTable, is_unmet: bool = False) -> Result | None:
        """None if the strategy is not shown to meet the constraints."""
        model, sign = self.model, self.question.sign
        self._sharpen(optimum.prices)
        effort = self.effort._replace(settle=False, closes=optimum.found.interval.exact)
        own = solved(chain_of(model, strategy), under(strategy, self.question), effort)
        measures = measured(model, strategy, self.question, effort)
        interval = Interval(math.inf, math.inf)
        if not is_unmet and optimum.bound is not None:
            sums = (_ends(each.weights, measures)[1] <= each.bound for each in self.constraints)
            divisors = _ends(self.per, measures) if self.per else (ONE, ONE)
            if not all(sums) or divisors[0] <= 0 or math.inf in own.interval:
                return None
            attained = max(sign * to_fmpq(Fraction(end)) / divisor for end in own.interval for divisor in divisors)
            bound = optimum.prices.rate if self.per else (optimum.bound or ZERO) - self.allowance(optimum.prices)
            interval = Interval(*sorted(to_fraction(sign * end) for end in (bound, attained)))
            interval = interval if self.per else interval.tidied()
        found = optimum.found._replace(model=model, question=self.question, interval=interval, remarks=Remarks({}))
        section = constraints_section(model, optimum.found, optimum.prices.prices, is_unmet)
        return Result.of(
            found, self.asked, evaluated=(strategy, own), measures=measures, priced=(optimum.found, section)
        )


def _ends(weights: Weights, measures: list[Measured]) -> tuple[fmpq, fmpq]:
    """Of the weighted sum, as the checker works them out."""
    known, lower, upper = {measure.name: measure.chain.interval for measure in measures}, ZERO, ZERO
    for name, weight in weights:
        ends = [weight * to_fmpq(end) for end in known.get(name, ()) if not isinstance(end, float)]
        if len(ends) < 2:
            checkpoint()
            raise InputError(f"the measure {quoted(name)} has no finite value under the strategy that was found")
        lower, upper = lower + min(ends), upper + max(ends)
    return lower, upper
