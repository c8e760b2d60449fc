"""A long-run average. Both functions are defined at level 1 only, so there is no stability to prove."""

from ...base.rationals import ZERO
from ...lp.means import NotCommunicating, least_mean
from ...model.model import Model
from ...model.question import Question
from ..average.refusals import apart
from ..average.returns import End
from ..average.solution import AverageSolution, not_negative
from ..fold.refinement import Effort
from ..found import NO_REMARKS
from .rounds import Bounded, Numerics, in_rounds, rows_within


def finite_average(model: Model, question: Question, effort: Effort) -> AverageSolution:
    states, times = range(len(model.states)), [rule.time for rule in model.rules]
    rows, _ = rows_within(model, dict(enumerate(states)), [question.sign * rule.cost[0] for rule in model.rules])
    zeros = [ZERO] * len(states)

    def attempt(numerics: Numerics) -> tuple[tuple[End, End], Bounded]:
        try:
            found = least_mean(len(states), rows, times, (), numerics.bits, numerics.max_work)
        except NotCommunicating as parts:
            raise apart(model, (parts.stray, 1), (parts.core, 1)) from None
        strategy = [[rule, rule] for rule in found.policy]
        lower, upper = (
            End(rate, 2, 1, [zeros, zeros], [[value, None] for value in values], strategy)
            for rate, values in (found.lower, found.upper)
        )
        if question.maximize:
            lower, upper = upper.negated(), lower.negated()
        lower = not_negative(lower)
        return (lower, upper), Bounded([lower.rate], [upper.rate])

    (lower, upper), history, shortfall = in_rounds(model, question, effort, attempt)
    return AverageSolution(lower, upper, zeros, zeros, False, history, NO_REMARKS, shortfall)
