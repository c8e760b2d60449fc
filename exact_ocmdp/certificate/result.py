"""A result is a certificate that the checker has accepted. Its numbers are read from the checker."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import proofs_checks
from proofs_checks.additions.everywhere import Precision
from proofs_checks.core.bounds import Bound

from ..base.clock import begin
from ..base.display import Displayable
from ..base.errors import InputError, InternalError, LimitReached
from ..base.files import FilePath, write_atomically
from ..base.rationals import Interval, Value, to_fraction, with_unlimited_repr
from ..model.model import Model
from ..model.question import DEFAULT_EPSILON, Question
from ..model.strategy import Strategy
from .losses import Losses
from .matching import Match, Mismatch, match
from .writing import Json, to_text


def interval_of(lower: Fraction | None, upper: Fraction | None) -> Interval:
    """From the checker's numbers, in which None is infinity."""
    return Interval(math.inf if lower is None else lower, math.inf if upper is None else upper)


def question_of(model: Model, verified: proofs_checks.Verified) -> str:
    greatest, finite_time = verified.model.objective
    return model.meaning.question(has_choices=model.has_choices, greatest=greatest, finite_time=finite_time)


def strategy_of(model: Model, verified: proofs_checks.Verified, tie: Match) -> Strategy:
    """The strategy of a verified certificate about `model`."""
    rule = dict(zip(verified.model.actions, tie.rules))
    rows = [[rule[action] for action in verified.bounds.strategy[state]] for state in tie.states]
    if verified.paper and (truncation := verified.paper.truncation):
        rows = [[*map(rule.__getitem__, truncation.strategy[q]), sigma[-1]] for q, sigma in zip(tie.states, rows)]
        return Strategy(model, rows, len(rows[0]), 1, switches=bool(truncation.constants))
    return Strategy(model, rows, *verified.bounds.shape)


@with_unlimited_repr
class LinearBounds(NamedTuple):
    """slope·j + low ≤ Val(j) ≤ slope·j + high, wherever the value is finite"""

    slope: Fraction
    low: Fraction
    high: Fraction


@with_unlimited_repr
class AsymptoticBounds(NamedTuple):
    """growth(j) + low ≤ Val(j) ≤ growth(j) + high, for all counter values j ≥ `valid_from`"""

    growth: tuple[Fraction, ...]  # the coefficients of j, j², …
    low: Fraction
    high: Fraction
    valid_from: int

    def growth_at(self, counter: int) -> Fraction:
        return sum((c * counter**power for power, c in enumerate(self.growth, 1)), Fraction(0))


class Remarks(NamedTuple):
    """What the search for an average noticed. The checker has not seen it, so it only ever qualifies an answer."""

    unsettled_from: dict[int, int]
    note: str | None


class Result(Displayable):
    """Certified bounds on an expected cost or a long-run average, and a strategy whose own lies between them.

    `lower` and `upper` are `Fraction`s, or `math.inf`. `history` lists each height tried with its gap.
    """

    def __init__(
        self,
        model: Model,
        certificate: Json,
        history: list[tuple[int, Fraction]] | None = None,
        asked: Question | None = None,
        remarks: Remarks | None = None,
    ) -> None:
        begin("checking the certificate")
        try:
            self.verified = proofs_checks.verify(certificate)
            self._tie = match(self.verified, model)
        except proofs_checks.TooLarge as error:
            raise LimitReached(f"the certificate is too large to check: {error}") from error
        except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
            raise InternalError(f"the checker did not accept the solver's result: {error}") from error
        except Mismatch as error:
            raise InputError(f"the certificate is not about this model: {error}") from None
        claim, evaluated = self.verified.claim, self.verified.strategy_claim
        self.model, self.certificate, self.history, self._asked = model, certificate, history or [], asked
        self.start = model.place(model.numbers[self.verified.model.states[claim.state]], claim.counter)
        model.locate(self.start)
        self.interval = interval_of(claim.lower, claim.upper)
        self.lower, self.upper = self.interval
        self.evaluated = None if evaluated is None else interval_of(evaluated.lower, evaluated.upper)
        self.height, self.period = self.verified.bounds.shape
        self.maximize, self.average = self.verified.model.objective.greatest, self.verified.model.average
        self._remarks = remarks or Remarks({}, None)
        self.precision = self.verified.everywhere or Precision(Fraction(DEFAULT_EPSILON), False)
        if asked and not self.verified.everywhere:
            self.precision = Precision(to_fraction(asked.epsilon), asked.relative)

    @property
    def exact(self) -> bool:
        return self.interval.exact

    @property
    def value(self) -> Value | None:
        """The value if the gap is closed, else None."""
        return self.lower if self.exact else None

    @property
    def places(self) -> int:
        """How many decimals are worth showing, at the precision that was asked for."""
        epsilon, relative = self.precision
        scale = self.lower if relative and isinstance(self.lower, Fraction) else 0
        return self.interval.places_for(epsilon * (scale or 1) or Fraction(DEFAULT_EPSILON))

    @property
    def symbol(self) -> str:
        return "Cost" if self.model.meaning.played else "Max" * self.maximize + ("Avg" if self.average else "Val")

    @property
    def question(self) -> str:
        """What the value is, in words."""
        return question_of(self.model, self.verified)

    @property
    def hint(self) -> str | None:
        """An infinite value may be due to lifting a ceiling."""
        if self.average:
            return self._remarks.note
        if self.lower != math.inf or self.model.meaning.ceiling != "lifted":
            return None
        needs = "" if self.model.meaning.could_keep else ", given a bound that holds the start"
        return f"this is without the ceiling; --ceiling keep solves the file as written{needs}"

    @cached_property
    def strategy(self) -> Strategy:
        strategy = strategy_of(self.model, self.verified, self._tie)
        strategy.unsettled_from = self._remarks.unsettled_from if self.average else self._unsettled_from()
        return strategy

    def _unsettled_from(self) -> dict[int, int]:
        model, losses = self.model, Losses(self.verified)
        choosing = filter(model.has_choice, range(len(model.states)))
        found = ((state, losses.first_unsettled(self._tie.states[state], *self.precision)) for state in choosing)
        return {state: level for state, level in found if level}

    def at(self, state: str, counter: int | None = None) -> Interval:
        """The bounds at any configuration: at('q', 12) or at('q(12)')."""
        where = self.model.configuration(state if counter is None else (state, counter), "at")
        return self.interval if where == self.start else self.unrounded(*self.model.locate(where, "at")).tidied()

    def unrounded(self, state: int, level: int) -> Interval:
        """The certificate's own bounds, by the number of the state."""
        return interval_of(*self.verified.interval(self._tie.states[state], level))

    def upper_bound(self, state: int, level: int) -> Value:
        return self.unrounded(state, level).upper

    def relative_cost(self, state: int, level: int) -> Fraction | None:
        """For an average: the function that bounds the strategy, where it is defined.

        Its differences estimate how much more a run pays in all from one configuration than from another.
        """
        bounds = self.verified.bounds
        return (bounds.lower if self.maximize else bounds.upper).at(self._tie.states[state], level)

    def asymptotic_bounds(self, state: str) -> AsymptoticBounds | None:
        """A polynomial that the state's value stays close to. None unless it is shown finite at all high levels."""
        number = self._tie.states[self.model.numbers[self.model.configuration((state, 1)).state]]
        if self.average:
            return None
        bounds, offset = self.verified.bounds, self.model.meaning.offset
        infinite = [level for level, entry in enumerate(bounds.upper.table[number], 1) if entry is None]
        if infinite and infinite[-1] >= self.height:
            return None

        def extreme(bound: Bound, pick: Callable[[Iterable[int]], int]) -> Fraction:
            entries = (entry for entry in bound.table[number] if entry is not None)
            return Fraction(pick(entries) * bound.unit, bound.denominator)

        in_levels = [power.at(number) for power in bounds.h]
        constant, *growth = (
            sum(
                (math.comb(k, power) * c * (-offset) ** (k - power) for k, c in enumerate(in_levels) if k >= power),
                Fraction(0),
            )
            for power in range(len(in_levels))
        )
        low, high = constant + extreme(bounds.lower, min), constant + extreme(bounds.upper, max)
        return AsymptoticBounds(tuple(growth), low, high, max(infinite, default=0) + 1 + offset)

    def linear_bounds(self, state: str) -> LinearBounds | None:
        """Two parallel lines around the state's finite values. None if there are none."""
        found = self.asymptotic_bounds(state)
        return None if found is None or any(found.growth[1:]) else LinearBounds(found.growth[0], found.low, found.high)

    @cached_property
    def widest_gap(self) -> Value:
        """The most by which the bounds differ at any configuration or, for an average, at any that a run reaches."""
        return self.interval.width if self.average else Losses(self.verified).widest()

    def save_certificate(self, path: FilePath) -> None:
        write_atomically(path, to_text(self.certificate))

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self.model, self.certificate, self.history, self._asked, self._remarks)

    def __repr__(self) -> str:
        return f"<Result: {self.symbol} {self.start} {self.interval.shown(self.places)}>"
