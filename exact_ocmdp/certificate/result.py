"""A result is a certificate that the checker has accepted. Its numbers are read from the checker."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import proofs_checks
from proofs_checks.core.bounds import Bound

from ..base.errors import InternalError, LimitReached
from ..base.files import FilePath, write_atomically
from ..base.rationals import Interval, Value
from ..model.model import Configuration, Model
from ..model.strategy import Strategy
from .writing import Json, to_text


def interval_of(lower: Fraction | None, upper: Fraction | None) -> Interval:
    """From the checker's numbers, in which None is infinity."""
    return Interval(math.inf if lower is None else lower, math.inf if upper is None else upper)


def strategy_of(model: Model, verified: proofs_checks.Verified) -> Strategy:
    """The strategy of a verified certificate about `model`."""
    number = {action: index for index, action in enumerate(verified.model.actions)}
    rows = [[number[action] for action in row] for row in verified.bounds.strategy]
    if verified.paper and (truncation := verified.paper.truncation):
        rows = [[*(number[action] for action in low), sigma[-1]] for low, sigma in zip(truncation.strategy, rows)]
        return Strategy(model, rows, len(rows[0]), 1, switches=bool(truncation.constants))
    return Strategy(model, rows, *verified.bounds.shape)


class LinearBounds(NamedTuple):
    """slope·j + low ≤ Val(j) ≤ slope·j + high"""

    slope: Fraction
    low: Fraction
    high: Fraction


class Result:
    """Certified bounds on the least expected cost, and a strategy whose cost lies between them.

    `lower` and `upper` are `Fraction`s, or `math.inf`. `history` lists each height tried with its gap.
    """

    def __init__(self, model: Model, certificate: Json, history: list[tuple[int, Fraction]] | None = None) -> None:
        try:
            self.verified = proofs_checks.verify(certificate)
        except proofs_checks.TooLarge as error:
            raise LimitReached(f"the certificate is too large to check: {error}") from error
        except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
            raise InternalError(f"the checker did not accept the solver's result: {error}") from error
        claim = self.verified.claim
        self.model, self.certificate, self.history = model, certificate, history or []
        self.start = Configuration(model.states[claim.state], claim.counter)
        self.interval = interval_of(claim.lower, claim.upper)
        self.lower, self.upper = self.interval
        evaluated = self.verified.strategy_claim
        self.evaluated = None if evaluated is None else interval_of(evaluated.lower, evaluated.upper)
        self.height, self.period = self.verified.bounds.shape

    @property
    def exact(self) -> bool:
        return self.interval.exact

    @property
    def value(self) -> Value | None:
        """The value if the gap is closed, else None."""
        return self.lower if self.exact else None

    @cached_property
    def strategy(self) -> Strategy:
        return strategy_of(self.model, self.verified)

    def at(self, state: str, counter: int | None = None) -> Interval:
        """The bounds at any configuration: at('q', 12) or at('q(12)')."""
        where = self.model.configuration(state if counter is None else (state, counter), "at")
        if where == self.start:
            return self.interval
        return interval_of(*self.verified.interval(self.model.numbers[where.state], where.counter)).tidied()

    def upper_bound(self, state: int, level: int) -> Value:
        """The certificate's own bound, not rounded, by the number of the state."""
        return interval_of(*self.verified.interval(state, level)).upper

    def linear_bounds(self, state: str) -> LinearBounds | None:
        """Two parallel lines around the state's finite values. None if its value is infinite in the end."""
        number, bounds = self.model.numbers[self.model.configuration((state, 1)).state], self.verified.bounds
        if bounds.upper.table[number][-1] is None:
            return None
        offset = bounds.offsets.at(number)

        def extreme(bound: Bound, pick: Callable[[Iterable[int]], int]) -> Fraction:
            entries = (entry for entry in bound.table[number] if entry is not None)
            return offset + Fraction(pick(entries) * bound.unit, bound.denominator)

        return LinearBounds(bounds.slopes.at(number), extreme(bounds.lower, min), extreme(bounds.upper, max))

    @cached_property
    def widest_gap(self) -> Value:
        """The most by which the bounds differ at any configuration at all."""
        lower, upper = self.verified.bounds.lower, self.verified.bounds.upper
        shared = math.gcd(lower.unit * upper.denominator, upper.unit * lower.denominator)
        low_unit, high_unit = (
            lower.unit * upper.denominator // shared,
            upper.unit * lower.denominator // shared,
        )
        widest = 0
        for low, high in zip(chain(*lower.table), chain(*upper.table)):
            if low is not None:
                if high is None:
                    return math.inf
                widest = max(widest, high * high_unit - low * low_unit)
        return Fraction(widest * shared, lower.denominator * upper.denominator)

    def save_certificate(self, path: FilePath) -> None:
        write_atomically(path, to_text(self.certificate))

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self.model, self.certificate, self.history)

    def __repr__(self) -> str:
        return f"<Result: Val {self.start} {'=' if self.exact else 'in'} {self.interval}>"
