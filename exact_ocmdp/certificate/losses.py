"""How much the certificate's strategy can lose from each configuration: the gap between the checked bounds."""

import math
from collections.abc import Iterator
from fractions import Fraction

import proofs_checks

from ..base.rationals import Value


class Losses:
    def __init__(self, verified: proofs_checks.Verified) -> None:
        self.verified, self.lower, self.upper = verified, verified.bounds.lower, verified.bounds.upper
        # Gaps are kept as multiples of one unit, since fractions of the tables' size are slow.
        low, high = self.lower.unit * self.upper.denominator, self.upper.unit * self.lower.denominator
        shared = math.gcd(low, high)
        self.weights = low // shared, high // shared
        self.unit = Fraction(shared, self.lower.denominator * self.upper.denominator)

    def widest(self) -> Value:
        widest = max(max(self._gaps(state)) for state in range(len(self.lower.table)))
        return math.inf if isinstance(widest, float) else widest * self.unit

    def levels_beyond(self, state: int, epsilon: Fraction, relative: bool) -> Iterator[int]:
        """Where the loss may exceed ε. The last period of the levels looked at stands for all higher ones."""
        allowed = epsilon / self.unit
        greatest = self.verified.model.objective.greatest
        for level, gap in enumerate(self._gaps(state), 1):
            unattained = greatest and self.lower.table[state][level - 1] is None  # no strategy is shown to cost inf
            if unattained or (gap and gap > allowed * self._scale(state, level, relative)):
                yield level

    def _scale(self, state: int, level: int, relative: bool) -> Fraction | int:
        return self.verified.interval(state, level)[0] or 0 if relative else 1

    def _gaps(self, state: int) -> Iterator[Fraction | int | float]:
        """From level 1 on, in units. Where the value is infinite there is nothing to lose."""
        shape, paper = self.verified.bounds.shape, self.verified.paper
        below_top = len(paper.truncation.strategy[state]) if paper and paper.truncation else 0
        for level in range(1, below_top + 1):  # the paper's strategy plays its finite MDP here, not σ
            least, most = self.verified.interval(state, level)
            yield 0 if least is None else math.inf if most is None else (most - least) / self.unit
        for level in range(below_top + 1, max(below_top + 1, shape.height) + shape.period):
            low, high = (bound.table[state][shape.column(level)] for bound in (self.lower, self.upper))
            yield 0 if low is None else math.inf if high is None else high * self.weights[1] - low * self.weights[0]
