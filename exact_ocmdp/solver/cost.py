"""The scheme for a total cost.

Objects. The asymptote h(q, j) is a polynomial that the value follows at high levels. A bound is f = h + w, where the
table w repeats from some height on. Configurations with an infinite value are found first, and have no entry.

Equations. The lower bound is the greatest f with f ≤ cost + E[f] for all actions. The strategy is read off it, and the
upper bound is the least f with f ≥ cost + E[f] for the strategy's actions. The greatest cost is minus the least of the
negated costs. Its proof shows that every strategy ends the run and needs no sign, so it is tried first for negative
costs. Where some strategy does not end the run, their optimum is taken among those that do.

Stopping rule. The gap shrinks geometrically with the height. It is known to stall only where a walk at cost 0 can rise.
"""

from contextlib import suppress
from typing import NamedTuple

from ..base import tuning
from ..base.clock import begin
from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT, Edge, routes
from ..base.rationals import ONE, ZERO, log2
from ..lp.numbers import Numbers
from ..lp.rows import NoSolution
from ..model.actions import Rule
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable
from .asymptote import Asymptote, Trends, trends_of
from .cost_tables import CostTables, Entries
from .driver import refine
from .earning import (
    CanLast,
    EarnsWithoutBound,
    can_last,
    earning,
    earning_at_high_levels,
    gaining_cycles,
    gains_ever_more,
)
from .finiteness import Finiteness, Trapped, finite_part, infinite_part
from .fold.bounds import FoldBounds, bounds_of, playing_sigma
from .fold.strategies import bound_on_steps
from .fold.system import CostFold, lowest_shape
from .fold.ties import with_ties_settled
from .free_walks import free_climb
from .problem import Problem, light_cycles
from .scheme import Effort, Found, Outlook, Scheme, Shape


class CostProof(NamedTuple):
    tables: CostTables
    finiteness: Finiteness | None  # None if the tables show that every strategy ends the run
    asymptote: Asymptote | None  # None if its programs are not shown
    has_light_cycle: bool = False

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
        try:
            return bounds_of(system, numbers, earlier, goal)
        except NoSolution:
            if self.problem.asymptote.signed and self.problem.asymptote.sign > 0:
                self._refuse_a_cycle_that_gains(system)
            raise

    def _refuse_a_cycle_that_gains(self, fold: CostFold) -> None:
        """At the top, the fold also has cycles that no run has."""
        costs = [fold.model.rules[rule].cost(level) for rule, level in zip(fold.rule_of, fold.level_of)]
        for reach, row in gaining_cycles(fold.rows, costs, fold.level_of):
            if reach < fold.height:
                where = self.model.place(*fold.places[fold.rows[row].state])
                raise earning(self.model, self.question, fold.rule_of[row], f"at {where}", reach)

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
        proof = CostProof(tables._replace(may_be_negative=asymptote.signed), None, None)
        if not (asymptote.signed and asymptote.sign < 0):
            shown = None if asymptote.signed or finiteness.traps else asymptote
            proof = CostProof(proof.tables, finiteness, shown, bool(light_cycles(self.problem.model, asymptote)))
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
    def solved(problem: Problem) -> Found:
        return refine(CostScheme(model, problem, question, effort))

    if question.signed:
        with suppress(CanLast):  # then the optimum is taken among the strategies that end the run
            return solved(_where_all_end(model, question, effort, everywhere=True))
        if not question.among_stable or any(gains_ever_more(model, index, question) for index in model.tail_rules):
            return solved(_where_all_end(model, question, effort, question.everywhere))
    try:
        return solved(_problem(model, question, effort))
    except InputError as refusal:
        if isinstance(refusal, Trapped) and (lost := _lost_start(model, refusal.trends, question, effort.max_size)):
            return lost.found(model, question)
        may_not_matter = isinstance(refusal, Trapped | EarnsWithoutBound)
        if may_not_matter and not (question.everywhere and question.relative):
            with suppress(CanLast):  # then the first refusal says more
                return solved(_where_all_end(model, question, effort, question.everywhere))
        raise


def _problem(model: Model, question: Question, effort: Effort) -> Problem:
    try:
        problem = Problem.of(model, question, effort.max_size)
    except NoSolution:
        raise earning_at_high_levels(model, question) from None
    if question.signed and question.maximize and not _is_finite_at_the_start(problem.finiteness, question):
        start = model.place(question.state, question.level)
        raise InputError(f"from {start} no strategy ends the run in finite expected time, so none has a total")
    return problem


def _is_finite_at_the_start(finiteness: Finiteness, question: Question) -> bool:
    return question.level < 1 or finiteness.is_finite(question.state, question.level)


def _where_all_end(model: Model, question: Question, effort: Effort, everywhere: bool) -> Problem:
    """The greatest cost: of this model or, if the least is asked for, of the negated one.

    Every strategy must end the run from everywhere, or else just from the start.
    """
    worst = model if question.maximize else model.negated()
    worst = worst if everywhere else _without_the_unreached(worst, question.state)
    begin("solving the linear programs")
    trends = trends_of(worst, -1, worst.tail_rules)
    if everywhere and (lost := [state for state in range(len(model.states)) if state not in trends.finite]):
        raise can_last(model, question, f"{model.place(lost[0], model.tail_level)} or higher")
    try:
        asymptote, proof = finite_part(worst, trends, effort.max_size, signed=True)
    except Trapped as trap:
        raise can_last(model, question, model.place(*trap.place)) from None
    if everywhere and proof.ranks:
        raise can_last(model, question, model.place(*min(proof.ranks)))
    if not _is_finite_at_the_start(proof, question):
        raise can_last(model, question, model.place(question.state, question.level))
    return Problem(worst, asymptote, proof, counts_steps=True)


def _without_the_unreached(model: Model, start: int) -> Model:
    """A state that no run gets to just climbs. It is then infinite, and so is left out of the tables."""
    backwards = [Edge(target, (rule.state,)) for rule in model.rules for target in rule.targets if target != EXIT]
    reached = {start, *routes(backwards, range(len(backwards)), [start])}

    def climbing(rule: Rule) -> Rule:
        return rule._replace(probabilities=(ONE,), changes=(1,), targets=(rule.state,))

    return model.with_rules(rule if rule.state in reached else climbing(rule) for rule in model.rules)


def _lost_start(model: Model, trends: Trends, question: Question, max_size: int) -> CostProof | None:
    """No table bounds a model with a lasting trap, but ranks can still show that the start is infinite."""
    detour = min(len(model.states) * (model.drop + model.rise), max(tuning.TRAP_DETOUR, model.rise))
    height = max(question.level, model.tail_level) + detour + 1
    if question.signed or question.everywhere or question.level < 1 or height * len(model.states) > max_size:
        return None
    proof = infinite_part(model, trends, max_size, height)
    if proof.is_finite(question.state, question.level):
        return None
    states, levels = range(len(model.states)), range(1, proof.height + 1)
    lower: Entries = [[ZERO if proof.is_finite(q, j) else None for j in levels] for q in states]
    unbounded: Entries = [[None] * proof.height] * len(states)
    played = [[model.enabled(q, j)[0] for j in levels] for q in states]
    return CostProof(CostTables(proof.height, 1, [[ZERO] * len(states)] * 2, lower, unbounded, played), proof, None)
