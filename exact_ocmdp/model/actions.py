"""Actions as users give them, and the rules that the solver makes of them."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.polynomials import Amount, from_level
from ..base.rationals import ONE, ZERO, with_unlimited_repr
from ..base.tokens import Number, Varying
from .meaning import UNDEFINED

Weight = Number | Amount | Varying


@with_unlimited_repr
@dataclass(frozen=True, repr=False)
class Action:
    """One action of a state. Each outcome is (probability, counter change, target), and the target None stops the run.

    `when` is (lowest level, highest level or None). With `rates`, the outcomes carry rates in place of
    probabilities, and `cost` is paid per unit of time. A string may use the counter, as in "min(n, 3)".
    A cost may also be the list of a polynomial's coefficients, the constant first.
    Only a long-run average looks at level 0, and at `time`: how long the action takes, if it has no rates.
    """

    state: str
    outcomes: Sequence[tuple[Weight, int, str | None]]
    name: str | None = None
    cost: Weight | Sequence[Number] = 1
    when: tuple[int, int | None] = (1, None)
    rates: bool = False
    place: str | None = field(default=None, compare=False, repr=False)  # for messages
    time: Weight | None = None


class Rule(NamedTuple):
    """An action as the solver holds it: states are numbers, and the target EXIT stops the run.

    Only a rule without a highest level has a cost that is not constant. That cost is positive and never falls.
    """

    state: int
    name: str
    cost: fmpq_poly
    low: int
    high: int | None
    probabilities: tuple[fmpq, ...]
    changes: tuple[int, ...]
    targets: tuple[int, ...]
    time: fmpq = ONE
    rates: bool = False  # whether it was written with rates: the probabilities and the cost, over the time

    def enabled(self, level: int) -> bool:
        return self.low <= level and (self.high is None or level <= self.high)

    def outcomes(self) -> Iterable[tuple[fmpq, int, int]]:
        return zip(self.probabilities, self.changes, self.targets)

    def moves(self) -> Iterator[tuple[fmpq, int, int]]:
        """The outcomes that do not stop the run."""
        return (outcome for outcome in self.outcomes() if outcome[2] != EXIT)

    def acts_like(self, other: "Rule", timed: bool) -> bool:
        return self._replace(time=self.time if timed else other.time, rates=other.rates) == other

    def moved(self, levels: int) -> "Rule":
        """The same, so many levels higher."""
        high = None if self.high is None else self.high + levels
        return self._replace(cost=from_level(self.cost, -levels), low=self.low + levels, high=high)

    @property
    def is_filler(self) -> bool:
        if self.name != UNDEFINED:
            return False
        return self in (stopping(self.state, self.low, self.high), falling(self.state, self.low))

    @property
    def has_unit_cost(self) -> bool:
        return self.cost.is_one()

    @property
    def stop(self) -> fmpq:
        if EXIT not in self.targets:
            return ZERO
        return sum((p for p, r in zip(self.probabilities, self.targets) if r == EXIT), ZERO)

    @property
    def drift(self) -> fmpq:
        return sum((p * d for p, d in zip(self.probabilities, self.changes) if d), ZERO)

    def mean(self, values: Sequence[fmpq | fmpz], power: int = 0) -> fmpq:
        """E[value_r · d^power], where the value is 0 once the run has stopped."""
        if not power:
            return sum((p * values[r] for p, r in zip(self.probabilities, self.targets) if r != EXIT), ZERO)
        return sum((p * d**power * values[r] for p, d, r in self.outcomes() if d), ZERO)


def stopping(state: int, low: int, high: int | None) -> Rule:
    """A filler for levels at which a state has no action."""
    return Rule(state, UNDEFINED, fmpq_poly([]), low, high, (ONE,), (0,), (EXIT,))


def falling(state: int, level: int) -> Rule:
    """A filler for the lowest level, which ends the run without a stop."""
    return Rule(state, UNDEFINED, fmpq_poly([]), level, level, (ONE,), (-1,), (state,))


def checked_name(value: object, place: str) -> str:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise InputError(f"{place}: a name must be a string of one or more printable characters")
    return unicodedata.normalize("NFC", value)
