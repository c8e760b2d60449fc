"""Some of the inequalities that the checker verified, with their numbers."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.additions.average import AverageBounds
from proofs_checks.additions.polynomials import total
from proofs_checks.additions.signs import Series, Sum, Summand
from proofs_checks.core.model import Action
from proofs_checks.proofs import VaryingBounds

from .result import Result


class WorkedStep(NamedTuple):
    action: str
    is_played: bool
    value: Fraction  # f
    after: Fraction | None  # cost + E[f], or what the question has in its place. None is infinite
    slack: Fraction | None
    time: Fraction


class Identity(NamedTuple):
    """Each series has a term for each period above the level."""

    action: str
    is_played: bool
    value: Series
    slack: Series | None


class Working:
    """About the function that holds for every action. States have the model's numbers."""

    def __init__(self, result: Result) -> None:
        verified, self._result = result.verified.opposite or result.verified, result
        self._played, self.is_upper = verified.bounds, verified.model.objective.greatest
        self._model, self._bounds = verified.model, verified.bounds
        if isinstance(verified.bounds, VaryingBounds):
            self._model, self._bounds = verified.bounds.sides()[self.is_upper]
        self._f = self._bounds.upper if self.is_upper else self._bounds.lower
        self.repeats_from, self.period = self._f.repeats_from, self._f.shape.period

    def rate(self, state: int, level: int) -> Fraction:
        """The g of an average."""
        if not isinstance(self._bounds, AverageBounds):
            return Fraction(0)
        return self._bounds.rate(self.is_upper, self._result.checked_states[state], level)

    def inequalities(self, state: int, level: int) -> Iterator[WorkedStep]:
        own = self._result.checked_states[state]
        for action, is_played in self._actions(state, level):
            value = self._f.at(own, level)
            assert value is not None
            after = self._after(action, self.rate(state, level)).at(level)
            slack = None if after is None else value - after if self.is_upper else after - value
            yield WorkedStep(action.label, is_played, value, after, slack, action.time)

    def identities(self, state: int, level: int) -> Iterator[Identity]:
        """For a level of the last period."""
        own = Summand(Fraction(1), self._f, self._result.checked_states[state])
        for action, is_played in self._actions(state, level):
            value = Sum([Fraction(0)], [own]).series(level, self.period)
            assert value is not None
            after, sign = self._after(action, self.rate(state, level)), -1 if self.is_upper else 1
            terms = (
                term._replace(weight=sign * term.weight) for term in [*after.terms, own._replace(weight=Fraction(-1))]
            )
            slack = Sum([sign * c for c in after.polynomial], terms).series(level, self.period)
            yield Identity(action.label, is_played, value, slack)

    def _actions(self, state: int, level: int) -> Iterator[tuple[Action, bool]]:
        """None where the function is not finite, or where the model only fills in."""
        model, own = self._result.model, self._result.checked_states[state]
        is_real = model.rules[model.enabled(state, level)[0]].is_played and not model.levels.undefined(state, level)
        if is_real and self._f.at(own, level) is not None:
            played = self._played.strategy[own][self._played.shape.column(level)].label
            yield from ((action, action.label == played) for action in self._model.enabled(own, level))

    def _after(self, action: Action, rate: Fraction) -> Sum:
        paid = total([self._f.paid(action), [-rate * action.time]])
        return Sum(paid, (Summand(p, self._f, r, d) for p, d, r in action.outcomes))
