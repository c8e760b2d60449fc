"""How much the certificate's strategy can lose from each configuration: the gap between the checked bounds."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import proofs_checks
from proofs_checks.additions.everywhere import Precision
from proofs_checks.core.model import Action

from ...base.rationals import Value
from .findings import Findings, Reach


class Losses(Findings):
    """The findings of a proof whose bounds hold at every configuration."""

    def __init__(self, verified: proofs_checks.Verified) -> None:
        super().__init__(verified)
        self.lower, self.upper = verified.bounds.lower, verified.bounds.upper
        # Gaps are kept as multiples of one unit, since fractions of the tables' size are slow.
        low, high = self.lower.unit * self.upper.denominator, self.upper.unit * self.lower.denominator
        shared = math.gcd(low, high)
        self.weights = low // shared, high // shared
        self.unit = Fraction(shared, self.lower.denominator * self.upper.denominator)

    def reach(self) -> Reach:
        return Reach.START if self.verified.paper and self.verified.paper.truncation else Reach.EVERYWHERE

    def widest_gap(self) -> Value:
        return self._widest

    @cached_property
    def _widest(self) -> Value:
        widest = max(max(self._gaps(state)) for state in range(len(self.lower.table)))
        return math.inf if isinstance(widest, float) else widest * self.unit

    def first_unsettled(self, state: int, precision: Precision) -> int | None:
        """The first level at which another action may be better than the strategy's by more than ε."""
        epsilon, relative = precision
        verified, shape, gaps = self.verified, self.verified.bounds.shape, list(self._gaps(state))
        truncated, actions = verified.paper and verified.paper.truncation, verified.model.actions_of[state]
        greatest, in_units = verified.model.objective.greatest, epsilon / self.unit
        levels = range(1, len(gaps) + 1) if truncated else self.lower.levels
        for level in levels:
            gap = gaps[level - 1 if truncated else shape.column(level)]
            # For the greatest cost, no strategy is shown to attain an infinite value.
            unattained = greatest and self.lower.table[state][shape.column(level)] is None
            scale = abs(verified.interval(state, level)[0] or Fraction(0)) if relative and gap else Fraction(1)
            if unattained or (gap and gap > in_units * scale):
                played = verified.bounds.strategy[state][shape.column(level)]
                enabled = [action for action in actions if action.enabled(level)]
                rivals = (action for action in enabled if action is not played)
                if len(enabled) > 1 and (
                    unattained or truncated or any(self._lead(a, level) > epsilon * scale for a in rivals)
                ):
                    return level
        return None

    def ties(self, state: int) -> Iterator[tuple[int, str]]:
        """If the bounds meet everywhere they are the value, so an action that attains them loses nothing."""
        bounds, value = self.verified.bounds, self.lower
        if self._widest or self.verified.paper:
            return
        for rival in self.verified.model.actions_of[state]:
            levels = rival.among(value.levels)
            for level, own, after in zip(levels, value.along(state, levels), value.after(rival, levels)):
                is_played = bounds.strategy[state][bounds.shape.column(level)] is rival
                if not is_played and own is not None and own * rival.scale == after:
                    yield level, rival.label

    def _lead(self, rival: Action, level: int) -> Value:
        """The most by which it may beat the strategy's action. By the tail conditions, that does not grow higher up."""
        greatest = self.verified.model.objective.greatest
        theirs, ours = (self.upper, self.lower) if greatest else (self.lower, self.upper)
        (after,), own = theirs.after(rival, range(level, level + 1)), ours.at(rival.state, level)
        if after is None or own is None:
            return Fraction(0) if after is None and not greatest else math.inf
        lead = own - Fraction(after, rival.scale * theirs.denominator)
        return -lead if greatest else lead

    def _gaps(self, state: int) -> Iterator[Fraction | int | float]:
        """From level 1 on, in units. Where the value is infinite there is nothing to lose."""
        shape, paper = self.verified.bounds.shape, self.verified.paper
        below_top = len(paper.truncation.strategy[state]) if paper and paper.truncation else 0
        for level in range(1, below_top + 1):  # the paper's strategy plays its finite MDP here, not σ
            least, most = self.verified.interval(state, level)
            if least is None or most is None:
                yield 0 if least is None else math.inf
            else:
                yield (most - least) / self.unit
        for level in range(below_top + 1, max(below_top + 1, shape.height) + shape.period):
            low, high = (bound.table[state][shape.column(level)] for bound in (self.lower, self.upper))
            if low is None or high is None:
                yield 0 if low is None else math.inf
            else:
                yield high * self.weights[1] - low * self.weights[0]
