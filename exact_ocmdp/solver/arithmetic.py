"""In which numbers a table is solved: the cheapest that do the job.

Exact entries grow by some bits for every unknown, so they suit small tables, and those without cycles. Other tables
are rounded to a binary grid, which the checker allows because it needs only inequalities. If rounding explains what is
left of the gap, a finer grid follows, and then exact numbers. All exact work that is optional shares one budget.
"""

from functools import cached_property
from typing import Any

from flint import fmpq

from ..base import tuning
from ..base.graphs import EXIT, strong_components
from ..base.rationals import log2
from ..lp.numbers import EXACT, Numbers
from ..lp.work import Budget, steps_for
from ..model.model import Model
from .scheme import Scheme, Shape


class Arithmetic:
    def __init__(self, scheme: Scheme[Any, Any]) -> None:
        self.scheme, self.model, self.method = scheme, scheme.model, scheme.effort.method
        # A finite model has been tried exactly from the first, if that is affordable.
        self._closes = scheme.effort.closes and self.method != "rounded" and self.model.has_counter
        self.question, self.is_optional = scheme.question, False  # the driver sets these for each goal
        self._extra_bits = 0
        self._confirmed: Shape | None = None  # where a finer grid has been asked whether the gap is closed
        self._budget: Budget | None = None

    def first(self, shape: Shape, stays_exact: bool) -> Numbers:
        """`stays_exact` says that the answer is exact already, so that only an exact table can replace it."""
        if self._suits_exact_numbers(shape) or (self.method == "exact" and not self.is_optional):
            return Numbers(is_small=self.is_small(shape.levels))
        if self.method == "exact" or (stays_exact and self._closes):
            return Numbers(budget=self._shared_budget(shape))
        if self.method == "auto" and not self.model.has_counter and _exact_bits(self.model) <= tuning.FINITE_EXACT_BITS:
            return Numbers(budget=Budget(steps_for(len(self.model.states))))
        return self._rounded(shape)

    def finer(self, used: Numbers, shape: Shape, excess: fmpq) -> Numbers | None:
        """For a gap that is so many times too wide, and all noise."""
        if used.bits is not None and used.bits < self.scheme.grid_bits(shape, self.question):  # ε has become smaller
            return self._rounded(shape)
        if self._extra_bits >= (tuning.OPTIONAL_EXTRA_BITS if self.is_optional else self.scheme.pace.most_extra_bits):
            return None if self.is_optional else EXACT
        self._extra_bits += max(tuning.FINER_BITS, self._extra_bits, log2(excess) + tuning.GUARD_BITS)
        return self._rounded(shape)

    def closing(self, used: Numbers, shape: Shape, is_in_doubt: bool) -> Numbers | None:
        """For a gap that is narrow enough, and all noise. If it is in doubt, a finer grid is asked first."""
        if not self._closes or used.bits is None:
            return None
        if self._confirmed != shape and is_in_doubt:
            self._confirmed = shape
            return Numbers(used.bits + tuning.FINER_BITS, self._shared_budget(shape))
        return Numbers(budget=self._shared_budget(shape))

    def instead_of(self, failed: Numbers, shape: Shape, *, is_solved: bool) -> Numbers | None:
        """After exact numbers were too dear, or rounded ones misled. `is_solved` says that the table has bounds."""
        self._closes = False
        if is_solved or self.method == "exact":
            return None
        if failed.bits is None:
            return self._rounded(shape)
        return None if failed.budget else EXACT

    def for_a_witness(self, shape: Shape) -> Numbers:
        """The proof needs it, so there is no budget."""
        if self.method == "exact" or self._suits_exact_numbers(shape):
            return Numbers(is_small=self.is_small(shape.levels))
        return Numbers(self.scheme.grid_bits(shape, self.question))

    def is_small(self, levels: int) -> bool:
        """Whether exact work is quick. Dense rows make it slow, and so do long numbers."""
        model, states = self.model, len(self.model.states)
        if states > tuning.SMALL_STATES or model.tail_outcomes > tuning.SMALL_OUTCOMES:
            return False
        bits = states * max(levels * self._model_bits, min(levels, model.rise) * self.scheme.row_bits)
        return levels * states <= tuning.SMALL_UNKNOWNS and bits <= tuning.SMALL_BITS

    def _rounded(self, shape: Shape) -> Numbers:
        bits = self.scheme.grid_bits(shape, self.question) + self._extra_bits
        return Numbers(bits, self._shared_budget(shape) if self.is_optional else None)

    def _shared_budget(self, shape: Shape) -> Budget:
        steps = steps_for(shape.levels * len(self.model.states))
        self._budget = self._budget or Budget(steps, in_all=steps)
        return self._budget

    def _suits_exact_numbers(self, shape: Shape) -> bool:
        """One pass solves a model that only counts down. Exact entries then pay if they are short, or close the gap."""
        if self.method == "rounded" or not self.model.has_counter:
            return False
        most_bits = tuning.ONE_PASS_CLOSING_BITS if self.question.level < shape.height else tuning.ONE_PASS_BITS
        takes_one_pass = self._only_counts_down and shape.height * self._model_bits <= most_bits
        return takes_one_pass or self.is_small(shape.levels)

    @cached_property
    def _model_bits(self) -> int:
        return max(n.height_bits() for rule in self.model.rules for n in (*rule.cost.coeffs(), *rule.probabilities))

    @cached_property
    def _only_counts_down(self) -> bool:
        """Whether a run never comes back to a configuration that it has left."""
        return not self.model.rise and all(len(states) == 1 for states in strong_components(_level_moves(self.model)))


def _level_moves(model: Model) -> dict[int, list[int]]:
    """By state, those that it can move to without changing the counter."""
    successors: dict[int, list[int]] = {state: [] for state in range(EXIT, len(model.states))}
    for rule in model.rules:
        successors[rule.state] += (target for change, target in zip(rule.changes, rule.targets) if not change)
    return successors


def _exact_bits(model: Model) -> int:
    """Of a finite model. An entry grows by the bits of a probability for each state on the way to the end."""
    successors, depth = _level_moves(model), dict[int, int]()
    for states in strong_components(successors):
        below = max((depth.get(target, 0) for state in states for target in successors[state]), default=0)
        depth.update(dict.fromkeys(states, below + len(states)))
    odds = {id(rule.probabilities): rule.probabilities for rule in model.rules}.values()
    return sum(depth.values()) * max(p.q.bit_length() - 1 for own in odds for p in own)
