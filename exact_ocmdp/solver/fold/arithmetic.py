"""Solving one fold in the cheapest arithmetic that does the job.

Exact entries grow by some bits for every unknown, so exact tables suit small folds, and those without
cycles. Others are rounded to a binary grid, which the checker allows because it needs only inequalities.
If what is left of the gap is just the rounding, the true gap has probably closed. Exact tables are then
guessed from the rounded ones or, within a budget, computed.
"""

from collections.abc import Callable
from contextlib import suppress

from flint import fmpq

from ...base.errors import LimitReached
from ...base.graphs import strong_components
from ...base.rationals import ONE, log2
from ...lp.rows import NoSolution, Solver
from ...lp.work import Budget, TooDense
from ...model.model import Model
from ...model.question import Question
from ..effort import Effort
from .bracket import Bracket, bracket
from .gaps import excess, is_mere_noise
from .snapping import snapped
from .solvers import exact_solver, ordered_solver, rounded_solver, suppress_if_in_doubt, with_fallback
from .system import CostFold, Fold

METHODS = ("auto", "exact", "rounded")

# Up to these sizes exact tables take less time than importing scipy.
_SMALL_STATES, _SMALL_OUTCOMES, _SMALL_UNKNOWNS, _SMALL_BITS = 10, 150, 400, 20_000
_ONE_PASS_BITS = 256  # the height times the bits of the model's numbers: about the length of an exact entry
_NEAR_MISS = 100
_GUARD_BITS = 36  # the grid is this much finer than ε, since every step of a run adds one rounding error
CLOSING_BITS = 128  # a gap that is still mere noise with this much more precision is taken to be closed
_CLOSING_WORK, _CLOSING_WORK_EACH = 500_000, 10  # the steps that proving it closed may cost: in all, and per unknown
_MAX_EXACT_BITS = 2**31


class Arithmetic:
    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        self.model, self.question, self.method = model, question, effort.method
        self.closes = effort.closes and effort.method != "rounded"
        self.model_bits = max(
            n.height_bits() for rule in model.rules for n in (*rule.cost.coeffs(), *rule.probabilities)
        )
        self.counts_down = _only_counts_down(model)
        cheapest = min([ONE] + [abs(cost) for rule in model.rules if (cost := rule.cost(rule.low))])
        self.bits = _GUARD_BITS - log2(min(question.epsilon, fmpq(1, 1000)) * cheapest)

    def is_small(self, levels: int, top_bits: int = 0) -> bool:
        """Whether exact work is quick enough to begin with. Dense rows make it slow, and seldom close the gap.

        `top_bits` is the length of the numbers in the rows that reach above the table.
        """
        reaching_above = min(levels, self.model.rise) * len(self.model.states)
        is_short = reaching_above * top_bits <= _SMALL_BITS
        return self.model.tail_outcomes <= _SMALL_OUTCOMES and self._is_affordable(levels) and is_short

    def _is_affordable(self, levels: int) -> bool:
        states = len(self.model.states)
        size = levels * states
        return states <= _SMALL_STATES and size <= _SMALL_UNKNOWNS and size * self.model_bits <= _SMALL_BITS

    def budget(self, fold: Fold) -> Budget | None:
        """For making a fold exact once its gap seems closed."""
        return None if self._is_affordable(fold.height + fold.period - 1) else closing_budget(len(fold.places))

    def finer_than(self, noise: fmpq) -> int:
        """The bits of a second grid. Where runs are astronomically long, their noise dwarfs the guard bits."""
        return self.bits + CLOSING_BITS + max(0, log2(max(noise, self.question.epsilon) / self.question.epsilon))

    def costs_nothing(self, levels: int) -> bool:
        return self.is_small(3 * levels)

    def solve(self, fold: CostFold, earlier: Bracket | None, keep: Callable[[Bracket], None]) -> Bracket:
        """`keep` is given a bracket that already answers the question, before work that only makes it exact."""
        if self.rounds(fold):
            with suppress_if_in_doubt():
                return self._rounded(fold, earlier, keep)
        return self._exactly(fold, earlier)

    def solve_cheaply(self, fold: CostFold, earlier: Bracket, question: Question) -> Bracket:
        """For optional work: a fold that would need large exact tables raises `NoSolution`."""
        if self.rounds(fold):
            found = bracket(fold, rounded_solver(self.bits), earlier, lambda current: excess(current, question) <= 1)
            if not self.closes or not is_mere_noise(found, question):
                return found
            if self.budget(fold) is None:
                return self._exactly(fold, found)
            finer = bracket(fold, rounded_solver(self.bits + CLOSING_BITS), found, lambda _: True)
            return snapped(finer) or min(found, finer, key=lambda current: excess(current, question))
        if not (self._is_small_fold(fold) or self.counts_down):
            raise NoSolution
        return self._exactly(fold, earlier)

    def solver_for(self, fold: Fold) -> Solver:
        """For a single program, whose solution need not be exact."""
        if not self.rounds(fold):
            return self._exact(fold)
        return with_fallback(rounded_solver(self.bits), lambda *program: self._exact(fold)(*program))

    def _is_small_fold(self, fold: Fold) -> bool:
        return self.is_small(fold.height + fold.period - 1)

    def rounds(self, fold: Fold) -> bool:
        if self.method != "auto":
            return self.method == "rounded"
        # One pass solves a model that only counts down. Exact entries pay if they are short, or can close the gap.
        most_bits = _ONE_PASS_BITS * (16 if self.question.level < fold.height else 1)
        return not (self._is_small_fold(fold) or (self.counts_down and fold.height * self.model_bits <= most_bits))

    def _exact(self, fold: Fold) -> Solver:
        return exact_solver(guess=False) if self._is_small_fold(fold) else ordered_solver(exact_solver())

    def _exactly(self, fold: CostFold, earlier: Bracket | None) -> Bracket:
        return bracket(fold, self._exact(fold), earlier, _is_closed)

    def _suffices(self, current: Bracket) -> bool:
        return excess(current, self.question) <= 1

    def _rounded(self, fold: CostFold, earlier: Bracket | None, keep: Callable[[Bracket], None]) -> Bracket:
        missed_before = excess(earlier, self.question) if earlier else None

        def worth_improving(current: Bracket) -> bool:
            """Not if the fold is plainly too low, and raising the height is seen to work."""
            missed = excess(current, self.question)
            return missed < _NEAR_MISS or (missed_before is not None and 2 * missed > missed_before)

        bits = self.bits
        for _ in range(2):
            earlier = latest = bracket(fold, rounded_solver(bits), earlier, self._suffices, worth_improving)
            if not is_mere_noise(latest, self.question) or (not self.closes and self._suffices(latest)):
                return latest
            if self.method != "rounded" and (closed := snapped(latest)):
                return closed
            bits = self.finer_than(latest.noise)
        if not self._suffices(latest):
            return bracket(fold, self._exact(fold), latest, self._suffices)
        keep(latest)
        with suppress(TooDense, NoSolution, LimitReached):
            return bracket(fold, ordered_solver(exact_solver(self.budget(fold), guess=False)), latest, _is_closed)
        return latest


def closing_solver(unknowns: int) -> Solver:
    """Exact, within the budget for work that is optional. Beyond that it raises `TooDense`."""
    return ordered_solver(exact_solver(closing_budget(unknowns), guess=False))


def closing_budget(unknowns: int) -> Budget:
    steps = elimination_steps(unknowns)
    return Budget(steps, in_all=steps)


def elimination_steps(unknowns: int) -> int:
    return _CLOSING_WORK + _CLOSING_WORK_EACH * unknowns


def _only_counts_down(model: Model) -> bool:
    """Whether a run never comes back to a configuration that it has left."""
    if model.rise:
        return False
    level_with: dict[int, list[int]] = {state: [] for state in range(len(model.states))}
    for rule in model.rules:
        level_with[rule.state] += (r for _, d, r in rule.moves() if not d)
    return all(len(states) == 1 for states in strong_components(level_with))


def check_room_to_grow(exact_table: list[fmpq]) -> None:
    """Exact tables of twice the height have about four times the bits."""
    if 4 * sum(value.height_bits() for value in exact_table) > _MAX_EXACT_BITS:
        raise LimitReached("the exact tables would outgrow the limit of 2^31 bits")


def _is_closed(current: Bracket) -> bool:
    return current.lower == current.upper
