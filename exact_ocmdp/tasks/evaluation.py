"""The certified cost of a given strategy: the value of the Markov chain that it induces."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ..base.errors import InputError, LimitReached
from ..base.files import FilePath
from ..base.limits import DEFAULT_MAX_SIZE, time_limited
from ..base.rationals import ZERO, Interval
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import Json, ends, proof_section, strings
from ..formats.strategies import counterless
from ..model.model import Configuration, Model, Start
from ..model.question import DEFAULT_EPSILON, Question
from ..model.strategy import Strategy
from ..solver.bound_tables import BoundTables, Entries
from ..solver.chain import chain_of
from ..solver.finiteness import Trapped, finiteness, infinite_part
from ..solver.fold.refinement import Effort, refine
from ..solver.linear import linear_part
from ..solver.problem import Problem
from .solving import unchecked_answer


class Evaluation:
    """`cost` brackets the strategy's expected cost, `optimum` the value, and `distance` their difference."""

    def __init__(self, strategy: Strategy, optimum: Result) -> None:
        assert optimum.evaluated is not None
        self.strategy, self.optimum, self.cost = strategy, optimum, optimum.evaluated
        self.lower, self.upper = self.cost
        if optimum.lower == math.inf:  # no strategy does better
            self.distance = Interval(Fraction(0), Fraction(0))
        else:
            self.distance = self.cost.above(optimum.interval)

    def save_certificate(self, path: FilePath) -> None:
        self.optimum.save_certificate(path)

    def __repr__(self) -> str:
        return f"<Evaluation: cost {self.cost}, {self.distance} above the optimum>"


def evaluate(
    model: Model,
    strategy: Strategy | Mapping[str, str],
    start: Start | None = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    time_limit: float | None = None,
    max_size: int | None = None,
) -> Evaluation:
    """Certify a strategy's cost, and its distance from the optimum, each within `eps`.

    >>> from exact_ocmdp import load
    >>> evaluate(load("two_slopes"), {"fork": "sure"}, "fork(30)")
    <Evaluation: cost 91, 19/2 above the optimum>
    """
    question, limit = Question.of(model, start, eps), max_size or DEFAULT_MAX_SIZE
    question = replace(question, epsilon=question.epsilon / 2)
    if not isinstance(strategy, Strategy):
        strategy = counterless(model, strategy)
    elif (strategy.model.states, strategy.model.rules) != (model.states, model.rules):
        raise InputError(
            "the strategy belongs to another model; carry it over with parse_strategy(str(strategy), model)"
        )
    if len(model.states) * strategy.period * strategy.height > limit:
        raise LimitReached(f"the strategy's Markov chain is beyond the size limit of {limit:,} table entries")
    with time_limited(time_limit):
        copy = question.counter % strategy.period
        cost, proof = _chain_proof(
            chain_of(strategy), replace(question, state=copy * len(model.states) + question.state), limit
        )
        document, history, shortfall = unchecked_answer(model, question, Effort(max_size=limit))
    if shortfall:
        raise LimitReached(shortfall)
    table = {
        "height": str(strategy.height),
        "period": str(strategy.period),
        "switches": strategy.switch_at is not None,
        "rows": [strings(row) for row in strategy.rows],
    }
    document["evaluation"] = {"strategy": table, **ends(cost), "proof": proof}
    return Evaluation(strategy, Result(model, document, history))


def _chain_proof(chain: Model, question: Question, max_size: int) -> tuple[Interval, Json]:
    linear = linear_part(chain)
    try:
        problem = Problem(chain, linear, finiteness(chain, linear, max_size))
    except Trapped as trap:
        # The fold cannot bound such a chain, but ranks can still show that the start is lost.
        margin = min(len(chain.states) * (chain.drop + chain.rise), 100) + 1
        height = max(question.counter, chain.tail_level) + margin
        proof = infinite_part(chain, linear, max_size, height) if height * len(chain.states) <= max_size else None
        if proof is None or proof.is_finite(question.state, question.counter) or question.counter < 1:
            where = Configuration(chain.states[trap.place[0]], trap.place[1])
            raise InputError(
                f"from {where} the strategy may never terminate, although it counts down at higher levels. "
                "Its cost from the given start is outside the method; change what it plays there"
            ) from None
        states, levels = range(len(chain.states)), range(1, proof.height + 1)
        lower: Entries = [[ZERO if proof.is_finite(q, j) else None for j in levels] for q in states]
        played = [[chain.enabled(q, j)[0] for j in levels] for q in states]
        zeros = [ZERO] * len(states)
        bounds = BoundTables(proof.height, 1, zeros, zeros, lower, [[None] * proof.height] * len(states), played)
        return Interval(math.inf, math.inf), proof_section(chain, bounds, proof, None)
    bounds, _, shortfall = refine(problem, question, Effort(max_size=max_size))
    if shortfall:
        raise LimitReached(shortfall)
    return bounds.interval_at(question.state, question.counter), proof_section(
        chain, bounds, problem.finiteness, linear
    )
