"""The scheme for a total cost.

Objects. The asymptote h(q, j) is a polynomial that the value follows at high levels. A bound is f = h + w, where the
table w repeats from some height on. Configurations with an infinite value are found first, and have no entry.

Equations. The lower bound is the greatest f with f ≤ cost + E[f] for all actions. The strategy is read off it, and the
upper bound is the least f with f ≥ cost + E[f] for the strategy's actions. The greatest cost is minus the least of the
negated costs. Its proof shows that every strategy ends the run and needs no sign, so it also serves negative costs.

Stopping rule. The gap shrinks geometrically with the height. It is known to stall only where a walk at cost 0 can rise.
"""

from contextlib import suppress
from typing import NamedTuple

from ..base import tuning
from ..base.clock import begin
from ..base.errors import InputError, LimitReached
from ..base.rationals import ZERO, log2
from ..lp.numbers import Numbers
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from .asymptote import Asymptote, TooFewGrowingCosts, asymptote_of
from .cost_tables import CostTables, Entries
from .driver import refine
from .finiteness import Finiteness, Trapped, finiteness, infinite_part
from .fold.bounds import FoldBounds, bounds_of, playing_sigma
from .fold.strategies import bound_on_steps
from .fold.system import CostFold, lowest_shape
from .fold.ties import with_ties_settled
from .free_walks import free_climb
from .problem import Problem
from .scheme import Effort, Found, Outlook, Scheme, Shape


class CostProof(NamedTuple):
    tables: CostTables
    finiteness: Finiteness | None  # None if the tables show that every strategy ends the run
    asymptote: Asymptote | None  # None if the tables do not rest on it

    def found(self, model: Model, question: Question) -> Found:
        tables = self.tables
        strategy = StrategyTable(tables.strategy, tables.height, tables.period)
        return Found(model, question, tables.interval_at(question.state, question.level), strategy, self)


class CostScheme(Scheme[CostFold, FoldBounds]):
    pace = tuning.COST_PACE

    def __init__(
        self, model: Model, problem: Problem, question: Question, effort: Effort, plays_sigma: bool = False
    ) -> None:
        """`plays_sigma` asks for σ and its cost, in place of the best strategy."""
        super().__init__(model, question, effort)
        self.problem, self.plays_sigma = problem, plays_sigma
        # If every action that can raise the counter lowers it on average, a run seldom gets far above its start.
        hardly_rises = all(rule.drift < 0 for rule in model.rules if max(rule.changes) > 0)
        self.above_start = question.level + 1 if hardly_rises else 0

    def first(self) -> Shape:
        height, period = lowest_shape(self.problem)
        is_dear = height * len(self.model.states) > tuning.OVERHEAD_UNKNOWNS and not self.question.everywhere
        if is_dear and height < self.above_start <= 2 * tuning.LEAP * height:  # the second table would hold the start
            height = max(height, min(self.above_start + _climb(self.model, self.question), self.highest(period)))
        if self.usable_period(period) == period:
            return Shape(height, period)
        holding_start = self.question.level + self.model.drop + 1
        return Shape(max(height, holding_start) if holding_start <= self.highest(1) else height)

    def system(self, shape: Shape) -> CostFold:
        return CostFold(self.problem, *shape)

    def attempt(self, system: CostFold, numbers: Numbers, earlier: FoldBounds | None, goal: Question) -> FoldBounds:
        return bounds_of(system, numbers, earlier, goal)

    def floor(self, height: int, goal: Question) -> int:
        return self.above_start if self.model.rise and self.above_start < height and not goal.everywhere else 0

    def advise(self, latest: FoldBounds | None, outlook: Outlook, goal: Question) -> Shape:
        model, asymptote, _, counts_steps = self.problem
        if latest:
            latest.require_room_to_grow()
        if latest and outlook.has_stalled and counts_steps and (action := free_climb(model, asymptote)):
            raise LimitReached(
                f"the gap has stopped shrinking, since at cost 0 the counter can wander off upwards, by {action}"
            )
        height = max(outlook.height, outlook.last.period)
        if self.above_start and not goal.everywhere and self.above_start <= tuning.LEAP * height:
            if outlook.last.height < self.above_start:
                height = self.above_start + _climb(model, goal)
            else:
                height = max(height, self.above_start + 2 * tuning.CLIMB * model.rise)
        return outlook.last._replace(height=height)

    def is_settled(self, attempt: FoldBounds, goal: Question) -> bool:
        return next(attempt.unsettled(goal), None) is None

    def found(self, best: FoldBounds, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        _, asymptote, finiteness, counts_steps = self.problem
        best = playing_sigma(best, numbers) if self.plays_sigma else with_ties_settled(best)
        tables = best.tables(bound_on_steps(best.fold, best.choice, numbers) if counts_steps else None)
        if self.question.maximize:
            tables = tables.negated()
        proof = CostProof(tables, finiteness, asymptote)
        if asymptote.signed:
            proof = CostProof(tables._replace(may_be_negative=True), None, None)
        return proof.found(self.model, self.question)


def _climb(model: Model, question: Question) -> int:
    """A guess at how far above the start a table must reach, if that adds little to a table that is high already.

    If E[θ^d] ≤ 1 for every action, a run climbs m levels with a chance of at most θ^-m.
    """
    least, most = tuning.CLIMB * model.rise, question.level // 2
    if not 0 < least < most:
        return least
    rising = (rule for rule in map(model.rules.__getitem__, model.tail_rules) if max(rule.changes) > 0)
    steps = {(tuple(map(float, rule.probabilities)), rule.changes) for rule in rising}
    for levels in range(least, most + 1, max(model.rise, most // tuning.CLIMB_GUESSES)):
        growth = min(max(1, -log2(question.epsilon)) / levels, 1000 / model.rise)  # log2 θ, within the range of doubles
        if all(sum(p * 2 ** (growth * d) for p, d in zip(*step)) <= 1 for step in steps):
            return levels
    return least


def total_cost(model: Model, question: Question, effort: Effort) -> Found:
    try:
        problem = (
            _where_all_end(model, question, effort) if question.signed else Problem.of(model, question, effort.max_size)
        )
    except TooFewGrowingCosts:
        with suppress(CanLast):  # then the first refusal says more
            if not (question.everywhere and question.relative):
                return refine(CostScheme(model, _where_all_end(model, question, effort), question, effort))
        raise
    except Trapped as trap:
        if lost := _lost_start(model, trap.asymptote, question, effort.max_size):
            return lost.found(model, question)
        raise
    return refine(CostScheme(model, problem, question, effort))


class CanLast(InputError):
    """Some strategy may keep a run going for an infinite expected time."""


def can_last(model: Model, where: object) -> CanLast:
    earning = next((index for index, rule in enumerate(model.rules) if rule.may_earn), None)
    cause = "a cost is negative"
    if earning is not None:
        cause = f"{model.written_at(earning)}{model.title(model.rules[earning])} has a negative cost"
    return CanLast(
        f"{cause}, and from {where} a run can go on for an infinite expected time. A total with negative costs is "
        "answered only where every strategy ends the run, as it does with a discount and no cycle of time 0. "
        "A long-run average takes costs of either sign"
    )


def _where_all_end(model: Model, question: Question, effort: Effort) -> Problem:
    """The greatest cost: of this model or, if the least is asked for, of the negated one."""
    worst = model if question.maximize else model.negated()
    begin("solving the linear programs")
    asymptote = asymptote_of(worst, -1, worst.tail_rules, signed=True)
    if lost := [state for state in range(len(model.states)) if state not in asymptote.finite]:
        raise can_last(model, f"{model.place(lost[0], model.tail_level)} or higher")
    try:
        proof = finiteness(worst, asymptote, effort.max_size)
    except Trapped as trap:
        raise can_last(model, model.place(*trap.place)) from None
    if proof.ranks:
        raise can_last(model, model.place(*min(proof.ranks)))
    return Problem(worst, asymptote, proof, counts_steps=True)


def _lost_start(model: Model, asymptote: Asymptote, question: Question, max_size: int) -> CostProof | None:
    """No table bounds a model with a lasting trap, but ranks can still show that the start is infinite."""
    detour = min(len(model.states) * (model.drop + model.rise), max(tuning.TRAP_DETOUR, model.rise))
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
    return CostProof(CostTables(proof.height, 1, [[ZERO] * len(states)] * 2, lower, unbounded, played), proof, None)
