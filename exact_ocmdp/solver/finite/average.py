"""A long-run average. Both functions are defined at level 1 only, so there is no stability to prove."""

from ...base.graphs import closed_parts
from ...base.rationals import ZERO
from ...lp.means import least_mean
from ...lp.rows import NoSolution
from ...model.model import Model
from ...model.question import Question
from ..average.ends import End, Ends
from ..average.potentials import Instants
from ..average.refusals import apart
from ..average.solution import AverageSolution
from ..effort import Effort
from ..found import NO_REMARKS
from .rounds import Bounded, Numerics, in_rounds, rows_within


def finite_average(model: Model, question: Question, effort: Effort) -> AverageSolution:
    states, times = range(len(model.states)), [rule.time for rule in model.rules]
    rows, _ = rows_within(model, dict(enumerate(states)), [question.sign * rule.cost[0] for rule in model.rules])
    zeros, parts = [ZERO] * len(states), closed_parts(len(states), rows)
    if len(parts) > 1:
        raise apart(model, (parts[1][0], 1), (parts[0][0], 1))

    def attempt(numerics: Numerics) -> tuple[Ends, Bounded]:
        mean = least_mean(len(states), rows, times, (), numerics.bits, numerics.budget, parts)
        if mean.apart:
            raise NoSolution if numerics.bits else apart(model, *((state, 1) for state in mean.apart))
        values, policy, noise = mean.solved
        lower = End(mean.rate, 2, 1, [zeros, zeros], [[value, None] for value in values])
        upper = lower
        if noise:  # the same function serves the upper end, at the highest rate that a row of the policy needs
            upper = lower._replace(rate=max((rows[i].value(values) - values[rows[i].state]) / times[i] for i in policy))
        ends = Ends.of(lower, upper, [[rule, rule] for rule in policy], question.maximize, model.may_earn)
        return ends, Bounded([ends.lower.rate], [ends.upper.rate])

    ends, history, shortfall = in_rounds(model, question, effort, attempt)
    return AverageSolution(ends, zeros, Instants(zeros, ZERO), False, history, NO_REMARKS, shortfall)
