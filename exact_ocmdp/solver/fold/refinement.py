"""Solve ever higher folds until the gap is small enough.

Every fold that has a solution gives valid bounds, so work that a limit cuts short still has an answer.
`heights` chooses the folds, `arithmetic` solves them, and `gaps` says when to stop.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...base.errors import LimitReached
from ...base.limits import DEFAULT_MAX_SIZE
from ...base.rationals import to_fraction
from ...lp.rows import NoSolution
from ...model.question import Question
from ..bound_tables import BoundTables
from ..problem import Problem
from .arithmetic import Arithmetic, check_room_to_grow
from .bracket import Bracket
from .gaps import excess, gap
from .heights import Heights, History
from .system import Fold
from .ties import with_ties_settled

Progress = Callable[[int, Fraction], None]


class Effort(NamedTuple):
    """How the work is done. It has no bearing on what the answer means."""

    method: str = "auto"
    max_size: int = DEFAULT_MAX_SIZE
    progress: Progress | None = None  # told each height and its gap


class Refined(NamedTuple):
    tables: BoundTables
    history: list[tuple[int, Fraction]]  # each height with its gap
    shortfall: str | None  # what stopped the work, if the question is not answered


def refine(problem: Problem, question: Question, effort: Effort) -> Refined:
    refinement, shortfall = _Refinement(problem, question, effort), None
    try:
        answer = refinement.raise_height()
        refinement.best = with_ties_settled(refinement.spread(answer))
    except LimitReached as limit:
        shortfall = str(limit)
    except KeyboardInterrupt:
        shortfall = "interrupted"
    except MemoryError:
        shortfall = "out of memory"
    if refinement.best is None:
        raise LimitReached(f"{shortfall} before any bound was found")
    history = [(height, to_fraction(width)) for height, width in refinement.history]
    return Refined(refinement.best.tables(), history, shortfall)


class _Refinement:
    def __init__(self, problem: Problem, question: Question, effort: Effort) -> None:
        self.problem, self.question, self.effort = problem, question, effort
        self.heights = Heights(problem, question, effort.max_size)
        self.arithmetic = Arithmetic(problem.model, question, effort.method)
        self.best: Bracket | None = None  # the tightest bracket so far
        self.history: History = []

    def raise_height(self) -> Bracket:
        height: int | None = self.heights.first
        latest, missed_by = None, None
        while height is not None and height <= self.heights.greatest:
            with suppress(NoSolution):  # cheap actions at low levels can make a low fold infeasible
                latest = self._solve(height, latest)
                missed_by = excess(latest, self.question)
                if missed_by <= 1 or self._is_tightest(latest):
                    self.best = latest
                self.history.append((height, gap(latest, self.question)))
                if self.effort.progress:
                    self.effort.progress(height, to_fraction(self.history[-1][1]))
                if missed_by <= 1:
                    return latest
                check_room_to_grow(latest)
            height = self.heights.after(height, missed_by, self.history)
        raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached")

    def spread(self, best: Bracket) -> Bracket:
        """While it costs next to nothing, make the strategy good from other configurations too."""
        everywhere, height = replace(self.question, everywhere=True), 2 * best.fold.height
        while (
            excess(best, everywhere) > 1
            and height <= self.heights.greatest
            and self.arithmetic.is_small(3 * (height + self.heights.period))
        ):
            with suppress(NoSolution, LimitReached):
                wider = self._solve(height, best)
                if self._is_tightest(wider):
                    self.best = best = wider
                    self.history.append((height, gap(best, self.question)))
            height *= 2
        return best

    def _solve(self, height: int, earlier: Bracket | None) -> Bracket:
        return self.arithmetic.solve(Fold(self.problem, height, self.heights.period), earlier, self._keep)

    def _keep(self, current: Bracket) -> None:
        self.best = current

    def _is_tightest(self, current: Bracket) -> bool:
        return self.best is None or gap(current, self.question) <= gap(self.best, self.question)
