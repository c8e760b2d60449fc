"""The numbers of an action that never stop changing with the counter."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.graphs import EXIT
from ..base.polynomials import Amount, first_positive_level, first_steady_level, from_level
from ..base.rationals import ZERO
from ..base.ratios import without_denominators


class ActionNumbers(NamedTuple):
    """Of an ordinary action. An outcome may have the probability 0."""

    cost: fmpq_poly
    time: fmpq
    probabilities: list[fmpq]


class Variation(NamedTuple):
    """Polynomials in the level. Over the sum of the weights, they are the cost, the time and the probabilities."""

    cost: fmpq_poly
    time: fmpq_poly
    weights: tuple[fmpq_poly, ...]

    @staticmethod
    def of(cost: Amount, time: Amount, weights: Sequence[Amount]) -> "Variation":
        """Equal actions get equal polynomials."""
        polynomials = without_denominators([cost, time, *weights])
        scale = sum(polynomials[2:], fmpq_poly([])).leading_coefficient()
        scaled_cost, scaled_time, *scaled = (polynomial / scale for polynomial in polynomials)
        return Variation(scaled_cost, scaled_time, tuple(scaled))

    @property
    def total(self) -> fmpq_poly:
        return sum(self.weights, fmpq_poly([]))

    def stop_and_moves(self, targets: Sequence[int]) -> tuple[fmpq_poly, list[fmpq_poly]]:
        """The weight of stopping, and those of the other outcomes."""
        moves = [weight for weight, target in zip(self.weights, targets) if target != EXIT]
        return self.total - sum(moves, fmpq_poly([])), moves

    def moved(self, levels: int) -> "Variation":
        cost, time, *weights = (from_level(each, -levels) for each in (self.cost, self.time, *self.weights))
        return Variation(cost, time, tuple(weights))

    def at(self, level: int) -> ActionNumbers:
        return _shared(fmpq_poly([self.cost(level)]), self.time(level), [weight(level) for weight in self.weights])

    def steady_from(self, level: int) -> int:
        """From here on each polynomial only rises or only falls, and no weight or time is negative.

        Clearing a denominator that is negative at low levels turns all their signs there.
        """
        positive = (first_positive_level(each, level) for each in (self.time, *self.weights))
        return max(first_steady_level(self.cost, level), *positive)

    def parts(self, cut: int) -> Iterator[ActionNumbers]:
        """From the cut on, the action is a mixture of these. docs/certificate.md lays them out."""
        per_step, remainder = divmod(self.cost, self.total)
        coefficients = (from_level(each, cut).coeffs() for each in (remainder, self.time, *self.weights))
        for rest, time, *weights in zip_longest(*coefficients, fillvalue=ZERO):
            yield _shared(rest + per_step * sum(weights, ZERO), time, weights)


def _shared(cost: fmpq_poly, time: fmpq, weights: list[fmpq]) -> ActionNumbers:
    total = sum(weights, ZERO)
    return ActionNumbers(cost / total, time / total, [weight / total for weight in weights])
