"""The variance of the total cost under a strategy. Its second moment is another total on the strategy's chain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Protocol, TypeVar

from flint import fmpq, fmpq_poly

from ..base import tuning
from ..base.errors import STOPS, InputError, why_stopped
from ..base.notes import note
from ..base.polynomials import first_positive_level, from_level
from ..base.rationals import ONE, Interval, to_fmpq
from ..certificate.kinds import derived_claim
from ..certificate.numbers import Json, strings
from ..model.actions import Rule
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable, column
from ..model.variation import Variation
from ..solver.chain import chain_of
from ..solver.cost_tables import CostTables
from ..solver.scheme import Effort, Found
from .measuring import total_under


class _HasVariance(Protocol):
    @property
    def variance(self) -> Interval | None: ...


_Answer = TypeVar("_Answer", bound=_HasVariance)


def with_a_close_variance(question: Question, answer: Callable[[Question], _Answer]) -> _Answer:
    """Narrows ε until the variance is within it. Squaring the mean multiplies its error by about twice the mean."""
    closer = replace(question, epsilon=question.epsilon / tuning.FINER_THAN_ASKED)
    for _ in range(tuning.NARROWINGS):
        variance = (result := answer(closer)).variance
        if variance is None or variance.exact:
            return result
        allowed = question.epsilon * (to_fmpq(Fraction(variance.lower)) if question.relative else ONE)
        if variance.width == math.inf:
            share = ONE / 10**10
        elif (width := to_fmpq(Fraction(variance.width))) > allowed:
            share = (allowed or question.epsilon) / width
        else:
            return result
        closer = replace(closer, epsilon=closer.epsilon * share / 100)
    note("the bounds of the variance did not come within eps")
    return result


def variance_section(model: Model, valued: Found, effort: Effort) -> Json | None:
    """If it is asked for. `valued` is about the model, or about the chain of a strategy in it."""
    if not model.asked.variance or valued.shortfall:
        return None
    exponential = strings([index for index, rule in enumerate(model.rules) if model.is_exponential(rule)])
    if valued.interval.lower == math.inf and not valued.question.maximize:
        return {"exponential": exponential, "moments": None}
    if valued.interval.upper == math.inf:
        note("there is no variance, since the strategy is not proved to attain the infinite value")
        return None
    moments, sides = _Moments(valued), list[Json]()
    lower, upper = moments.chain(is_upper=False), moments.chain(is_upper=True)
    for chain in [lower] if lower.rules == upper.rules else [lower, upper]:
        try:
            found = total_under(chain, moments.strategy, valued.question, effort)
        except (InputError, *STOPS) as obstacle:
            note(f"the variance was not found. For the second moment of the cost, {why_stopped(obstacle)}")
            return None
        sides.append({"signed": found.question.signed, **derived_claim(found)})
    return {
        "exponential": exponential,
        "moments": {"height": str(moments.height), "lower": sides[0], "upper": sides[-1]},
    }


class _Moments:
    """Laid out as docs/certificate.md prescribes, since the checker builds these chains too."""

    def __init__(self, valued: Found) -> None:
        self.model, sides = valued.model, [valued, valued]
        if self.model.varies:
            sides = [valued.proof.of_all, valued.proof.own][:: valued.question.sign]
        self.tables: list[CostTables] = [side.proof.tables for side in sides]
        shapes: list[CostTables | StrategyTable] = [*self.tables, valued.strategy]
        self.height = max(*(shape.height for shape in shapes), *map(_one_sign_from, self.model.rules))
        self.period = math.lcm(*(shape.period for shape in shapes))
        levels = range(1, self.height + self.period)
        rows = [[valued.strategy.rule(state, level) for level in levels] for state in range(len(self.model.states))]
        self.strategy = StrategyTable(rows, self.height, self.period)
        self._chain = chain_of(self.model, self.strategy)

    def chain(self, is_upper: bool) -> Model:
        rules = [piece for rule in self._chain.rules for piece in self._pieces(rule, is_upper)]
        return Model.of_rules(self._chain.states, rules, self._chain)

    def _mean(self, state: int, level: int, is_upper: bool) -> fmpq_poly | None:
        """A bound on the value, at this level and at every period above it."""
        tables = self.tables[is_upper]
        entry = (tables.upper if is_upper else tables.lower)[state][column(level, tables.height, tables.period)]
        return None if entry is None else fmpq_poly([power[state] for power in tables.h]) + entry

    def _pieces(self, rule: Rule, is_upper: bool) -> Iterator[Rule]:
        """A step with the mean cost c adds 2·c·Val, less c² if its cost is fixed."""
        copy, state = divmod(rule.state, len(self.model.states))
        square = fmpq(0 if self.model.is_exponential(rule) else -1)
        for level in range(rule.low, (rule.high or 0) + 1):
            own = rule.at(level)
            mean = self._mean(state, level, is_upper == ((cost := own.cost(level)) >= 0))
            added = [] if mean is None else [2 * cost * mean(level) + square * cost**2]
            yield own._replace(cost=fmpq_poly(added), low=level, high=level, time=ONE)
        if rule.high is None:
            costs, whole = (
                (rule.variation.cost, rule.variation.total) if rule.variation else (rule.cost, fmpq_poly([1]))
            )
            is_positive = all(c >= 0 for c in from_level(costs, self.height).coeffs())
            mean = self._mean(state, self.height + (copy - self.height) % self.period, is_upper == is_positive)
            added_cost = fmpq_poly([]) if mean is None else costs * (2 * mean * whole + square * costs)
            if rule.variation:
                yield rule.varying(Variation(added_cost, whole**2, tuple(whole * w for w in rule.variation.weights)))
            else:
                yield rule._replace(cost=added_cost, time=ONE)


def _one_sign_from(rule: Rule) -> int:
    cost = rule.variation.cost if rule.variation else rule.cost
    if rule.high is not None or cost.degree() < 1:
        return 1
    return first_positive_level(cost if cost.leading_coefficient() > 0 else -cost, rule.low)
