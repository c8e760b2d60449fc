"""The certificate of a probability: writing its proof, and reading what it shows."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from proofs_checks import Verified
from proofs_checks.additions.geometric import GeometricBound
from proofs_checks.additions.probability import ProbabilityBounds

from ...base.rationals import ONE, Value
from ...model.model import Model
from ..numbers import Json, strings, table, vector
from .losses import Losses

if TYPE_CHECKING:  # the solver is imported only if it is needed
    from ...solver.probability.bounds import GeometricTable
    from ...solver.probability.tables import ProbabilityTables


def proof(model: Model, found: ProbabilityTables) -> Json:
    fold, _, lower, upper, choice, variant, potential = found

    def function(curve: GeometricTable) -> Json:
        # Where a bound is flat, its entry is its limit, and any ratio will do.
        ratios = [ONE / 2 if ratio == 1 else ratio for ratio in curve.ratios]
        return {
            "table": table(fold.tabulated(curve.entries)),
            "limits": vector(curve.limits),
            "ratios": strings(ratios),
        }

    return {
        "height": str(fold.height),
        "period": str(fold.period),
        "lower": function(lower),
        "upper": function(upper),
        "strategy": list(map(strings, fold.strategy(choice))),
        "variant": table([[variant[unknown] for unknown in row] for row in fold.table]),
        "potential": vector(potential),
    }


def bounds_of(verified: Verified) -> ProbabilityBounds:
    assert isinstance(verified.bounds, ProbabilityBounds)
    return verified.bounds


class ProbabilityFindings(Losses):
    def _gaps(self, state: int) -> Iterator[Fraction | int | float]:
        """An entry of the last period stands for all the levels above it, where the gap may be wider."""
        bounds = bounds_of(self.verified)
        for level, gap in enumerate(super()._gaps(state), 1):
            yield gap if level < bounds.shape.height else bounds.gap(state, level) / self.unit

    def checks(self, top: int | None = None) -> list[str]:
        return [self._bellman_check("counter value"), "that no run goes on for ever where the lower bound is positive"]

    def argument(self, model: Model) -> str:
        below, above = self._bounded_actions()
        extent = self._extent(model, ", above which it approaches a limit geometrically")
        return (
            "Let $f$ be 1 where a run has ended as asked, and 0 at any other end. A function with $f ≥ 0$ and "
            f"$f ≥ E [ f ]$ for {above} is an upper bound. One with $f ≤ E [ f ]$ for {below} is a lower bound, if "
            f"no run can go on for ever where it is positive. {extent}"
        )

    def widest_gap(self) -> Value:
        return min(super().widest_gap(), Fraction(1))

    def rounding(self, state: int, level: int) -> Fraction:
        upper = self.verified.bounds.upper
        assert isinstance(upper, GeometricBound)
        below, above = upper.around(state, level)
        return above - below
