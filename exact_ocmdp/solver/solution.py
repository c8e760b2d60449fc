"""From a model and a question to bounds that can be certified: the outline of docs/method.md."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..base.rationals import ZERO, Interval
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from .asymptote import Asymptote, TooFewGrowingCosts
from .bound_tables import BoundTables, Entries
from .effort import Effort
from .ending import CanLast, bounds_where_all_end
from .finiteness import Finiteness, Trapped, infinite_part
from .fold.refinement import refine
from .found import NO_REMARKS, Remarks
from .problem import Problem

_MAX_DETOUR = 100  # levels above the start that a run may visit on its way into a trap


class Solution(NamedTuple):
    tables: BoundTables
    finiteness: Finiteness | None  # None if the tables show that every strategy ends the run
    asymptote: Asymptote | None  # None if the tables do not rest on it
    history: list[tuple[int, Fraction]]  # each height with its gap
    shortfall: str | None  # what stopped the work, if the question is not answered
    remarks: Remarks = NO_REMARKS

    @property
    def strategy(self) -> StrategyTable:
        return StrategyTable(self.tables.strategy, self.tables.height, self.tables.period)

    def interval(self, question: Question) -> Interval:
        return self.tables.interval_at(question.state, question.level)


def solution(model: Model, question: Question, effort: Effort) -> Solution:
    if model.may_earn:
        return _where_all_end(model, question, effort)
    try:
        problem = Problem.of(model, question, effort.max_size)
    except TooFewGrowingCosts:
        with suppress(CanLast):
            if not (question.everywhere and question.relative):
                return _where_all_end(model, question, effort)
        raise
    except Trapped as trap:
        if lost := _lost_start(model, trap.asymptote, question, effort.max_size):
            return lost
        raise
    tables, history, shortfall = refine(problem, question, effort)
    return Solution(tables, problem.finiteness, problem.asymptote, history, shortfall)


def _where_all_end(model: Model, question: Question, effort: Effort) -> Solution:
    tables, history, shortfall = bounds_where_all_end(model, question, effort)
    return Solution(tables, None, None, history, shortfall)


def _lost_start(model: Model, asymptote: Asymptote, question: Question, max_size: int) -> Solution | None:
    """The fold cannot bound a model with a lasting trap, but ranks can still show that the start is infinite."""
    detour = min(len(model.states) * (model.drop + model.rise), max(_MAX_DETOUR, model.rise))
    height = max(question.level, model.tail_level) + detour + 1
    if question.everywhere or question.level < 1 or height * len(model.states) > max_size:
        return None
    proof = infinite_part(model, asymptote, max_size, height)
    if proof.is_finite(question.state, question.level):
        return None
    states, levels = range(len(model.states)), range(1, proof.height + 1)
    lower: Entries = [[ZERO if proof.is_finite(q, j) else None for j in levels] for q in states]
    unbounded: Entries = [[None] * proof.height] * len(states)
    played = [[model.enabled(q, j)[0] for j in levels] for q in states]
    tables = BoundTables(proof.height, 1, [[ZERO] * len(states)] * 2, lower, unbounded, played)
    return Solution(tables, proof, None, [], None)
