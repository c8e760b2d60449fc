"""A probability as a cost, so that the same recurrence gives its closed form.

Each step costs its probability of ending the run as asked. A bounded solution of the equations is then the
probability if it tends to 0 along every run that never ends. Such a run is trapped among finitely many
configurations, or rises in a closed class. The certificate shows where either can happen: only where the lower
bound, or its limit, is not positive.
"""

from collections.abc import Iterator
from itertools import groupby

from flint import fmpq, fmpq_poly

from ..base.errors import LimitReached
from ..base.graphs import EXIT, end_components
from ..base.rationals import ZERO
from ..certificate.kinds.probability import bounds_of
from ..certificate.result import Result
from ..model.actions import Rule, stopping
from ..model.model import Model
from .recurrence import Recurrence

_UNDECIDED = "the bounds do not tell where the probability is 0, so no formula can be proved"


def recurrence_of_probability(result: Result) -> Recurrence:
    """`result` is about a model without choices, whose states the checker numbers alike."""
    chain, bounds = result.model, bounds_of(result.verified)
    height, period = bounds.shape
    closed = {state for component in end_components(chain.rules, chain.tail_rules) for state in component.states}
    rules, fading = list[Rule](), []
    for state in range(len(chain.states)):
        lower, upper = ([f.approach(state, height + c) for c in range(period)] for f in (bounds.lower, bounds.upper))
        is_zero = [not bounds.upper.entry(state, level) for level in range(1, height)]
        if not all(zero or bounds.lower.entry(state, level) > 0 for level, zero in enumerate(is_zero, 1)):
            raise LimitReached(_UNDECIDED)
        zero_above = [not (each.limit or each.distance) for each in upper]
        if not all(zero or (low.limit >= 0 and low.limit + low.distance > 0) for zero, low in zip(zero_above, lower)):
            raise LimitReached(_UNDECIDED)
        if not any(each.limit for each in upper):
            fading.append(state)
        elif state in closed and not any(each.limit > 0 for each in lower):
            raise LimitReached(_UNDECIDED)
        rules += _priced(chain, state, [*is_zero, all(zero_above)])
    return Recurrence(Model.of_rules(chain.states, rules, chain), fading)


def _priced(chain: Model, state: int, is_zero: list[bool]) -> Iterator[Rule]:
    """Where the probability is 0, the run stops at no cost. The last level of `is_zero` stands for all higher ones."""

    def rule_at(level: int) -> Rule:
        if is_zero[level - 1]:
            return stopping(state, 1, None)
        (index,) = chain.enabled(state, level)
        rule = chain.rules[index]
        return rule._replace(cost=fmpq_poly([_chance_of_ending(chain, rule, level)]), low=1, high=None)

    low = 1
    for rule, run in groupby(map(rule_at, range(1, len(is_zero) + 1))):
        high = low + len(list(run)) - 1
        yield rule._replace(low=low, high=None if high == len(is_zero) else high)
        low = high + 1


def _chance_of_ending(chain: Model, rule: Rule, level: int) -> fmpq:
    asked = chain.kind.ending
    assert asked is not None
    return sum(
        (p for p, d, r in rule.outcomes() if (asked.at_stop if r == EXIT else asked.at_zero and level + d <= 0)), ZERO
    )
