"""The best value among the strategies that keep sums of measures within bounds (Theorem 29).

One end is the value of a strategy that is shown to meet them. For the other, each constraint gets a price, which
turns it into a cost. No strategy that meets it loses by that, so the optimum of the priced model is a bound.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.claim import Claim, Ends, at_most, read_ends
from ..core.model import Model, read_objective, well_formed
from ..core.reading import fields, flag, items, name, rational
from ..errors import Malformed, reject
from ..wording import Phrase, Statement, between, quoted, text
from .measures import CheckedMeasure, CheckedTerms, repriced

Weights = dict[str, Fraction]  # by measure


class CheckedConstraint(NamedTuple):
    """The weighted sum is at most the bound."""

    weights: Weights
    bound: Fraction
    price: Fraction


class Constraints:
    def __init__(self, value: Any, model: Model, claim: Claim, measures: Sequence[CheckedMeasure]) -> None:
        keys = "bounds per unmet objective lower upper"
        raw_bounds, per, unmet, objective, *ends = fields(value, "constraints", keys)
        self.model, self.claim, self.measures = model, claim, {measure.name: measure for measure in measures}
        self.bounds = list(map(self._constraint, items(raw_bounds, "constraints.bounds")))
        self.per = None if per is None else self._weights(per)  # the denominator, if the value is a ratio
        self.is_unmet, self.objective = flag(unmet, "constraints.unmet"), read_objective(objective)
        self.priced_claim = Claim(claim.state, claim.counter, *read_ends(ends))
        self.sign = -1 if model.objective.greatest else 1
        if self.objective[:2] != model.objective[:2] or (self.per is not None and not model.average):
            raise Malformed("constraints: they need the certificate's question and optimum, and `per` an average")
        self.is_infinite = claim.lower is None
        if self.is_infinite != (claim.upper is None) or self.is_unmet > self.is_infinite:
            raise Malformed("claim: with constraints, both ends are finite or both are inf, as they are if unmet")

    def _weights(self, value: Any) -> Weights:
        where, weights = "constraints, weights", Weights()
        for measure, weight in (items(pair, where, 2) for pair in items(value, where)):
            if name(measure, where) not in self.measures or measure in weights:
                raise Malformed(f"{where}: {quoted(measure)} is not among the measures, or appears twice")
            weights[measure] = rational(weight, where)
        return weights

    def _constraint(self, value: Any) -> CheckedConstraint:
        weights, *numbers = fields(value, "constraints.bounds", "weights bound price")
        return CheckedConstraint(self._weights(weights), *(rational(each, "constraints.bounds") for each in numbers))

    @property
    def _end_for_all(self) -> Fraction:
        """The end of the claim that no strategy passes."""
        return (self.claim.lower if self.sign > 0 else self.claim.upper) or Fraction(0)

    def priced(self) -> Model:
        """Without the model's own cost, if no strategy is to meet the constraints."""
        terms: CheckedTerms = {}
        for label, measure in self.measures.items():
            factor = self.sign * sum(each.price * each.weights.get(label, 0) for each in self.bounds)
            factor -= self._end_for_all * (self.per or {}).get(label, 0)
            for action, own in measure.terms.items() if factor else ():
                terms.setdefault(action, []).extend(term.times(Fraction(factor)) for term in own)
        pieces = (repriced(terms, a, a.low, a.high, keeps_cost=not self.is_unmet) for a in self.model.actions)
        actions = [piece for own in pieces for piece in own]
        priced = Model(self.model.states, actions, self.objective, self.model.offset)
        priced.mirrored = self.model.mirrored
        return well_formed(priced)

    def _sum(self, weights: Weights) -> Ends:
        """Under the evaluated strategy. Without finite bounds on each measure, there are none."""
        lower = upper = Fraction(0)
        for label, weight in weights.items():
            _, _, low, high = self.measures[label].claim
            if low is None or high is None:
                return None, None
            lower, upper = lower + min(weight * low, weight * high), upper + max(weight * low, weight * high)
        return lower, upper

    def check(self, evaluated: Claim) -> None:
        """Once the claim about the priced model has been verified."""
        if any(each.price < 0 for each in self.bounds):
            reject("constraint-price", "a price is negative")
        optimum = self.priced_claim.lower if self.sign > 0 else self.priced_claim.upper
        allowed = sum((each.price * each.bound for each in self.bounds), Fraction(0))
        allowed += self.sign * self._end_for_all if self.per is None else 0
        if optimum is None:
            holds = self.sign > 0
        elif self.is_infinite:
            holds = self.is_unmet and self.sign * optimum > allowed
        else:
            holds = self.sign * optimum >= allowed
        if not holds:
            reject("constraint-bound", f"the priced model's value of {text(optimum)} does not prove the claim")
        if not self.is_infinite:
            self._check_strategy(evaluated)

    def _check_strategy(self, evaluated: Claim) -> None:
        for constraint in self.bounds:
            if not at_most(reached := self._sum(constraint.weights)[1], constraint.bound):
                reject("constraint-met", f"under the strategy, {_sum_text(constraint.weights)} may be {text(reached)}")
        divisors = (Fraction(1),) if self.per is None else self._sum(self.per)
        own, end = (evaluated.upper, self.claim.upper) if self.sign > 0 else (evaluated.lower, self.claim.lower)
        assert end is not None
        for divisor in divisors:
            if (
                own is None
                or evaluated.upper is None
                or divisor is None
                or divisor <= 0
                or self.sign * own > self.sign * end * divisor
            ):
                reject("constraint-value", f"the strategy's value is not shown to be within {text(end)}")

    def statements(self, symbol: str, strategies: str) -> list[Statement]:
        """`strategies` are those for which the priced model's bound holds."""
        claim, listed = (
            self.claim,
            " and ".join(f"{_sum_text(each.weights)} <= {text(each.bound)}" for each in self.bounds),
        )
        if self.is_infinite:
            return [Statement("claim", [f"from {self.model.place(*claim[:2])}, none of the {strategies} has {listed}"])]
        among = f", among the {strategies}{listed and ' with '}{listed}"
        found = [
            Statement("claim", [*between(claim.lower, f"{symbol} {self.model.place(*claim[:2])}", claim.upper), among])
        ]
        if self.per is not None:
            side = "at least" if self.sign > 0 else "at most"
            ratio: Phrase = [
                f"{symbol} is the cost divided by {_sum_text(self.per)}: under each of them, the cost less "
            ]
            found.append(Statement("ratio", [*ratio, self._end_for_all, f" times that averages {side} 0"]))
        moving = "that average" if self.per is not None else f"the {'lower' if self.sign > 0 else 'upper'} end"
        for weights, _, price in self.bounds:
            slack = f"for each unit by which the bound on {_sum_text(weights)} is raised, {moving} gives way by "
            found.append(Statement("price", [slack, price]))
        return [*found, Statement("strategy", ["the evaluated strategy is one of them, and is within these bounds"])]


def _sum_text(weights: Weights) -> str:
    terms = (f"{'' if weight == 1 else f'{text(weight)}*'}{quoted(label)}" for label, weight in weights.items())
    return " + ".join(terms) or "0"
