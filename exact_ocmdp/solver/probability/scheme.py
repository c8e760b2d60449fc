"""The scheme for the probability that a run ends in a given way.

Objects. A table that repeats cannot bound the ruin of a rising walk. So t periods above its table, a bound is
w + u·ρ^t, with a limit w and a ratio ρ for each state and residue.

Equations. An upper bound has f ≥ E[f] and a lower bound f ≤ E[f], where f is 1 at the end that is asked for and 0 at
any other. One holds for all actions, and the other for the strategy's. The lower bound also needs witnesses that no run
goes on for ever where it is positive. For one height, `estimate` solves a finite MDP that is close to the model, which
gives a strategy. From that, `ratios` finds each ρ. With w and ρ fixed, the inequalities are linear, and `bounds` solves
them. `attempt` does all this once.

Stopping rule. The gap shrinks geometrically with the height, or else it stalls and the work ends.
"""

import math

from flint import fmpq

from ...base import tuning
from ...base.clock import begin
from ...base.errors import LimitReached
from ...base.graphs import end_components
from ...base.limits import SMALLEST_RELATIVE_PROBABILITY
from ...base.rationals import log2
from ...lp.numbers import Numbers
from ...model.model import Model
from ...model.question import Question
from ..components import cycle_gcd
from ..scheme import Effort, Found, Outlook, Scheme, Shape
from .attempt import Attempts
from .system import ProbabilityFold
from .tables import ProbabilityTables, smallest_written


class ProbabilityScheme(Scheme[ProbabilityFold, ProbabilityTables]):
    """Every height is a multiple of the period, so that a residue means the same in all tables."""

    pace = tuning.PROBABILITY_PACE

    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        super().__init__(model, question, effort)
        begin("solving the linear programs")
        components = end_components(model.rules, model.tail_rules)
        period = math.lcm(*(cycle_gcd(model.rules, component) or 1 for component in components))
        period *= 1 + (model.rise + model.drop) // (tuning.LONGEST_POWER * period)
        self._begin_anew(self.usable_period(period), _root_bits(question))

    def _begin_anew(self, period: int, root_bits: int) -> None:
        assert self.question.kind.ending
        self.attempts = Attempts(self.model, self.question.kind.ending, period, self.question.maximize, root_bits)
        self.row_bits = root_bits * (self.model.rise + self.model.drop) // period

    def first(self) -> Shape:
        return self._shape(self.model.tail_level + self.model.drop + 1)

    def _shape(self, least_height: int) -> Shape:
        period = self.attempts.period
        return Shape(least_height + -least_height % period, period)

    def system(self, shape: Shape) -> ProbabilityFold:
        return ProbabilityFold(self.model, self.attempts.ending, *shape)

    def attempt(
        self, system: ProbabilityFold, numbers: Numbers, earlier: ProbabilityTables | None, goal: Question
    ) -> ProbabilityTables:
        if system.period != self.attempts.period or _root_bits(goal) > self.attempts.root_bits:
            self._begin_anew(system.period, max(_root_bits(goal), self.attempts.root_bits))
        return self.attempts.at(system, numbers)

    def floor(self, height: int, goal: Question) -> int:
        """The levels below the tail are solved as they are, and so are those up to a high start within the table."""
        holds_a_high_start = self.pace.patience <= goal.level < height and not goal.everywhere
        return max(self.model.tail_level - 1, goal.level if holds_a_high_start else 0)

    def advise(self, latest: ProbabilityTables | None, outlook: Outlook, goal: Question) -> Shape:
        height, period = outlook.last
        if latest and goal.relative and latest.interval(goal) == (0, smallest_written(goal)):
            raise LimitReached(f"the probability is below 1e-{SMALLEST_RELATIVE_PROBABILITY}, too small to write")
        longest = min(tuning.MOST_TAIL_NODES // len(self.model.states), self.highest(1) // tuning.PERIODS_IN_THE_LIMIT)
        if outlook.is_slow and period < (longer := self.attempts.better_period()) <= longest:
            self._begin_anew(longer, self.attempts.root_bits)
            return self._shape(height)
        if not outlook.has_stalled:
            return self._shape(outlook.height)
        if height <= goal.level < self.highest(period) - self.pace.patience and not goal.everywhere:
            return self._shape(goal.level + self.pace.patience)
        raise LimitReached("the gap shrinks too slowly to reach eps within the size limit")

    def grid_bits(self, shape: Shape, question: Question) -> int:
        """The grid must resolve what is left of a ratio's margin, at the size that the term has at the top."""
        bits = _root_bits(question) + tuning.PROBABILITY_GUARD_BITS
        if ratios := [ratio for ratio in self.attempts.ratios() if ratio < 1]:
            shrinking = shape.height // shape.period * -math.log2(max(float(min(ratios)), 1e-300))
            bits += min(math.ceil(shrinking), tuning.DEPTH_BITS) - 2 * log2(1 - max(ratios))
        return bits

    def found(self, best: ProbabilityTables, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        return best.found(self.question, precision)


def _root_bits(question: Question) -> int:
    return tuning.ROOT_BITS - log2(min(question.epsilon, fmpq(1, 10**tuning.LEADING_DIGITS)))
