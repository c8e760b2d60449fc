"""The certified cost of a given strategy: the value of the Markov chain that it induces."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ..base.clock import time_limited
from ..base.errors import InputError, LimitReached
from ..base.files import FilePath
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import Interval
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import certificate
from ..formats.strategies import strategy_for
from ..model.kinds import kind_asked
from ..model.model import Model, Start
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Question
from ..model.strategy import Strategy
from ..solver.chain import chain_of
from ..solver.finiteness import Trapped
from ..solver.fold.refinement import Effort
from ..solver.found import Found
from ..solver.kinds import solved


class Evaluation:
    """`cost` brackets the strategy's expected cost, `optimum` the value, and `distance` their difference."""

    def __init__(self, strategy: Strategy, optimum: Result) -> None:
        assert optimum.evaluated is not None
        self.strategy, self.optimum, self.cost = strategy, optimum, optimum.evaluated
        self.lower, self.upper = self.cost
        larger, smaller = (optimum.interval, self.cost) if optimum.maximize else (self.cost, optimum.interval)
        both_infinite = smaller.lower == math.inf
        self.distance = Interval(Fraction(0), Fraction(0)) if both_infinite else larger.above(smaller)

    def save_certificate(self, path: FilePath) -> None:
        self.optimum.save_certificate(path)

    def __repr__(self) -> str:
        side = "below" if self.optimum.maximize else "above"
        return f"<Evaluation: cost {self.cost}, {self.distance} {side} the optimum>"


def evaluate(
    model: Model,
    strategy: Strategy | Mapping[str, str],
    start: Start | None = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    maximize: bool | None = None,
    average: bool = False,
    time_limit: float | None = None,
    max_size: int | None = None,
) -> Evaluation:
    """Certify a strategy's cost, and its distance from the optimum, each within `eps`.

    >>> from exact_ocmdp import load
    >>> evaluate(load("two_slopes"), {"fork": "sure"}, "fork(30)")
    <Evaluation: cost 91, 19/2 above the optimum>
    """
    model = prepared_for(model, kind_asked(average=average))
    asked, effort = Question.of(model, start, eps, maximize=maximize), Effort(max_size=max_size or DEFAULT_MAX_SIZE)
    question = replace(asked, epsilon=asked.epsilon / 2)
    strategy = strategy_for(model, strategy)
    if len(model.states) * strategy.period * strategy.height > effort.max_size:
        raise LimitReached(f"the strategy's Markov chain is beyond the size limit of {effort.max_size:,} table entries")
    chain, copy = chain_of(strategy), question.level % strategy.period
    of_chain = replace(question, state=copy * len(model.states) + question.state, maximize=False)
    with time_limited(time_limit):
        cost, optimum = _chain_solution(chain, of_chain, effort), solved(model, question, effort)
    if shortfall := cost.shortfall or optimum.shortfall:
        raise LimitReached(shortfall)
    document = certificate(model, question, optimum, evaluated=(strategy, chain, of_chain, cost))
    return Evaluation(strategy, Result(model, document, optimum.history, asked))


def _chain_solution(chain: Model, question: Question, effort: Effort) -> Found:
    try:
        return solved(chain, question, effort)
    except Trapped as trap:
        raise InputError(
            f"from {chain.place(*trap.place)} the strategy may never terminate, although it counts down at higher "
            "levels. Its cost from the given start is outside the method; change what it plays there"
        ) from None
    except InputError as refusal:
        refusal.args = (f"under this strategy, {refusal}",)
        raise
