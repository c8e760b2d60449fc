"""Solve ever higher folds until the gap is small enough.

Every fold that has a solution gives valid bounds, so work that a limit cuts short still has an answer.
`heights` chooses the folds, `arithmetic` solves them, and `gaps` says when to stop.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...base.clock import begin, unlimited
from ...base.errors import STOPS, LimitReached, NothingFound, why_stopped
from ...base.rationals import to_fraction
from ...lp.rows import NoSolution
from ...model.question import Question
from ..bound_tables import BoundTables
from ..effort import Effort
from ..free_walks import free_climb
from ..problem import Problem
from .arithmetic import Arithmetic, check_room_to_grow
from .bracket import Bracket, playing_sigma
from .budget import Reserve, is_cheap
from .gaps import excess, gap, is_settled
from .heights import Heights, History, has_stalled
from .steps import bound_on_steps
from .system import CostFold
from .ties import with_ties_settled


class Refined(NamedTuple):
    tables: BoundTables
    history: list[tuple[int, Fraction]]  # each height with its gap
    shortfall: str | None  # what stopped the work, if the question is not answered


def refine(problem: Problem, question: Question, effort: Effort, with_sigma: bool = False) -> Refined:
    """`with_sigma` asks for σ and its cost, in place of the best strategy."""
    refinement, shortfall = Refinement(problem, question, effort), None
    try:
        refinement.raise_height()
        with suppress(LimitReached):  # the question is answered, and the rest is optional
            refinement.settle()
    except STOPS as stop:
        shortfall = why_stopped(stop)
    if (best := refinement.best) is None:
        raise NothingFound(shortfall)
    with unlimited():  # bounds that were found in time are still completed
        solve = refinement.arithmetic.solver_for(best.fold)
        best = playing_sigma(best, solve) if with_sigma else with_ties_settled(best)
        steps = bound_on_steps(best.fold, best.choice, solve) if problem.model.has_free_cycle else None
    history = [(height, to_fraction(width)) for height, width in refinement.history]
    return Refined(best.tables(steps), history, shortfall)


class Refinement:
    def __init__(self, problem: Problem, question: Question, effort: Effort) -> None:
        self.problem, self.question, self.effort = problem, question, effort
        self.heights = Heights(problem, question, effort.max_size)
        self.arithmetic = Arithmetic(problem.model, question, effort)
        self.best: Bracket | None = None  # the tightest bracket so far
        self.reserve = Reserve()
        self.history: History = []
        self.widest: History = []  # the same, with the widest gap at any configuration

    def raise_height(self) -> None:
        height: int | None = self.heights.first
        latest = missed_by = None
        while height is not None and height <= self.heights.greatest:
            with suppress(NoSolution):  # cheap actions at low levels can make a low fold infeasible
                begin(f"solving the table of height {height:,}")
                fold = self._fold(height)
                with self.reserve.sparing():
                    latest = self.arithmetic.solve(fold, latest, self._keep)
                missed_by = excess(latest, self.question)
                if missed_by <= 1 or self._is_tightest(latest):
                    self.best = latest
                self.history.append((height, gap(latest, self.question)))
                if self._is_cheap(height):
                    self.widest.append((height, gap(latest, replace(self.question, everywhere=True))))
                if self.effort.progress:
                    self.effort.progress(height, to_fraction(self.history[-1][1]))
                if missed_by <= 1:
                    return
                if not latest.noise:
                    check_room_to_grow(latest.upper)
                self._check_progress()
            height = self.heights.after(height, missed_by, self.history)
        raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")

    def settle(self) -> None:
        """While it is cheap, make the strategy good everywhere. A threshold near a table's top may be an artefact."""
        assert self.best is not None
        everywhere, latest, widest = replace(self.question, everywhere=True), self.best, self.widest
        heights = Heights(self.problem, everywhere, self.effort.max_size)
        height: int | None = latest.fold.height
        while height is not None and self._is_cheap(height) and (missed_by := excess(latest, everywhere)) > 1:
            height = heights.after(height, missed_by, widest)
            if height is None or not self._is_cheap(height):
                return
            if not self._costs_nothing(height) and is_settled(latest, self.question):
                return
            with suppress(NoSolution):
                begin(f"settling the strategy at height {height:,}")
                fold = self._fold(height)
                with self.reserve.sparing():
                    latest = self.arithmetic.solve_cheaply(fold, latest, everywhere)
                widest.append((height, gap(latest, everywhere)))
                if gap(latest, self.question) and not gap(self.best, self.question):
                    return  # an exact answer is not given up
                if excess(latest, self.question) <= 1 and widest[-1][1] <= gap(self.best, everywhere):
                    self.best = latest
                    self.history.append((height, gap(latest, self.question)))

    def _check_progress(self) -> None:
        """One kind of model is known to stall, and is not left to run into the size limit."""
        model, asymptote, _ = self.problem
        stalled = has_stalled(self.history, self.heights.first)
        if stalled and model.has_free_cycle and (action := free_climb(model, asymptote)):
            raise LimitReached(
                f"the gap has stopped shrinking, since at cost 0 the counter can wander off upwards, by {action}"
            )

    def _costs_nothing(self, height: int) -> bool:
        return self.arithmetic.costs_nothing(height + self.heights.period)

    def _is_cheap(self, height: int) -> bool:
        model, levels = self.problem.model, height + self.heights.period
        if not (model.has_choices and self.effort.settle):  # no strategy will be shown
            return self._costs_nothing(height)
        return is_cheap(model, levels)

    def _fold(self, height: int) -> CostFold:
        return self.reserve.built(lambda: CostFold(self.problem, height, self.heights.period))

    def _keep(self, current: Bracket) -> None:
        self.best = current

    def _is_tightest(self, current: Bracket) -> bool:
        return self.best is None or gap(current, self.question) <= gap(self.best, self.question)
