"""Actions as users give them, and the rules that the solver makes of them."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from ..base.amounts import Varying
from ..base.errors import InputError
from ..base.given import Number
from ..base.graphs import EXIT
from ..base.polynomials import Amount, as_polynomial, from_level, simplest
from ..base.rationals import ONE, ZERO, with_unlimited_repr
from ..base.ratios import Ratio, quotient
from ..base.tokens import Draw
from .counter import Range, Unsaid
from .variation import ActionNumbers, Variation

Weight = Number | Amount | Varying
UNDEFINED = "undefined"  # the name shown where the model says nothing


class Role(Enum):
    """Why an action exists. Only this tells a made-up one from the author's, who may use any name."""

    PLAYED = auto()  # it is part of the author's model
    GAP = auto()  # it fills in where a state has no action
    OUTSIDE = auto()  # it fills in where a PRISM file is in error, or above its ceiling
    DECIDED = auto()  # the target of a PRISM property holds, or is missed for good
    HELPER = auto()  # it moves the counter to the value to which it is set
    DRAW = auto()  # it finishes a random change of the counter
    MISSED = auto()  # the run has come to another end than the one that is asked about


class UnsaidCost(int):
    """A cost that was left out. Beside rewards it is 0."""


_USUAL_COST, _USUAL_LEVELS = UnsaidCost(1), Unsaid((1, None))


@dataclass(frozen=True)
class Stop:
    """The target of an outcome that ends the run, at the end of this name."""

    name: str


@with_unlimited_repr
@dataclass(frozen=True, repr=False)
class Action:
    """One action of a state. Each outcome is (probability, counter change, target), and the target None stops the run.

    `when` is (lowest level, highest level), with None for an open end. With `rates`, the outcomes carry rates in
    place of probabilities, and `cost` is paid per unit of time. A string may use the counter, as in "min(n, 3)".
    A cost may also be the list of a polynomial's coefficients, the constant first. The change "=8" sets the counter.
    Level 0 counts only if the run goes on there. `time` is how long the action takes, if it has no rates.
    A change may be random, as in "-uniform(1, 6)". `draw` names random integers, as in {"d": "poisson(2)"}, for the
    cost, the probabilities and the changes to use. A `reward` takes the place of the cost.
    """

    state: str
    outcomes: Sequence[tuple[Weight, Weight, str | Stop | None]]
    name: str | None = None
    cost: Weight | Sequence[Number] = _USUAL_COST
    when: Range = _USUAL_LEVELS
    rates: bool = False
    place: str | None = field(default=None, compare=False, repr=False)  # for messages
    time: Weight | None = None
    draw: Mapping[str, str | Draw] | None = None
    reward: Weight | Sequence[Number] | None = None


@dataclass(frozen=True, repr=False)
class MadeUp(Action):
    """An action that a reader adds to the author's."""

    role: Role = Role.OUTSIDE


@dataclass(frozen=True, repr=False)
class DrawnFirst(Action):
    """If its cost depends on a draw, it is played in a state of its own for each value."""


class Rule(NamedTuple):
    """An action as the solver holds it: states are numbers, and the target EXIT stops the run.

    In a model that was read, only a rule without a highest level has a cost that is not constant, or a variation.
    That cost only rises or only falls. With a variation, the other numbers only stand in: `at` gives those of a level.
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

    variation: Variation | None = None
    role: Role = Role.PLAYED
    ends: tuple[str, ...] = ()  # by outcome, the name of its end or nothing. It is empty if no end has a name

    def with_numbers(self, numbers: ActionNumbers, low: int, high: int | None) -> "Rule":
        """An ordinary rule, without the outcomes that cannot happen."""
        drawn = (outcome for outcome in zip(numbers.probabilities, self.changes, self.targets) if outcome[0])
        odds, changes, targets = zip(*drawn)
        cost, time, _ = numbers
        ends = tuple(end for end, p in zip(self.ends, numbers.probabilities) if p)
        rest = time, self.rates, None, self.role, ends
        return Rule(self.state, self.name, cost, low, high, odds, changes, targets, *rest)

    def at(self, level: int) -> "Rule":
        return self.with_numbers(self.variation.at(level), level, level) if self.variation else self

    def varying(self, variation: Variation) -> "Rule":
        """With this variation, none of whose weights is 0."""
        return self.with_numbers(variation.at(self.low), self.low, self.high)._replace(variation=variation)

    @property
    def formulas(self) -> tuple[Amount, fmpq | Ratio, list[fmpq | Ratio]]:
        """The cost, the time and the probabilities, whether or not they vary."""
        if self.variation is None:
            return self.cost, self.time, list(self.probabilities)
        cost, time, weights = self.variation
        total = self.variation.total
        return quotient(cost, total), quotient(time, total), [quotient(weight, total) for weight in weights]

    def with_formulas(self, cost: Amount, time: fmpq | Ratio, odds: Sequence[fmpq | Ratio]) -> "Rule":
        numbers = [p for p in odds if isinstance(p, fmpq)]
        if isinstance(time, Ratio) or isinstance(simplest(cost), Ratio) or len(numbers) < len(odds):
            return self.varying(Variation.of(cost, time, odds))
        return self.with_numbers(ActionNumbers(as_polynomial(cost), time, numbers), self.low, self.high)

    def enabled(self, level: int) -> bool:
        return self.low <= level and (self.high is None or level <= self.high)

    def outcomes(self) -> Iterable[tuple[fmpq, int, int]]:
        return zip(self.probabilities, self.changes, self.targets)

    def moves(self) -> Iterator[tuple[fmpq, int, int]]:
        """The outcomes that do not stop the run."""
        return (outcome for outcome in self.outcomes() if outcome[2] != EXIT)

    def acts_like(self, other: "Rule", timed: bool) -> bool:
        time = self.time if timed else other.time
        return self._replace(time=time, rates=other.rates, role=other.role, ends=other.ends) == other

    def moved(self, levels: int) -> "Rule":
        """The same, so many levels higher."""
        high = None if self.high is None else self.high + levels
        cost, variation = from_level(self.cost, -levels), self.variation and self.variation.moved(levels)
        return self._replace(cost=cost, low=self.low + levels, high=high, variation=variation)

    def negated(self) -> "Rule":
        variation = self.variation and self.variation._replace(cost=-self.variation.cost)
        return self._replace(cost=-self.cost, variation=variation)

    @property
    def may_earn(self) -> bool:
        """Whether its cost is negative, or may fall."""
        cost = self.variation.cost if self.variation else self.cost
        return bool(cost[0] < 0 if cost.degree() < 1 else min(from_level(cost, self.low).coeffs()) < 0)

    @property
    def cost_trend(self) -> int:
        """1 or -1 if its cost per unit of time grows or falls without bound, and otherwise 0."""
        cost, time = (self.variation.cost, self.variation.time) if self.variation else (self.cost, fmpq_poly([1]))
        if self.high is not None or cost.degree() <= max(0, time.degree()):
            return 0
        return 1 if cost.leading_coefficient() > 0 else -1

    @property
    def is_filler(self) -> bool:
        return self.role is Role.GAP

    @property
    def only_ends(self) -> bool:
        """Whether a reader has added it in order to end the run. It is then no step."""
        return self.is_filler or (self.role in (Role.DECIDED, Role.OUTSIDE) and self.targets == (EXIT,))

    @property
    def is_played(self) -> bool:
        return self.role is Role.PLAYED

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
    return Rule(state, UNDEFINED, fmpq_poly([]), low, high, (ONE,), (0,), (EXIT,), role=Role.GAP)


def falling(state: int, level: int) -> Rule:
    """A filler for the lowest level, which ends the run without a stop."""
    return Rule(state, UNDEFINED, fmpq_poly([]), level, level, (ONE,), (-1,), (state,), role=Role.GAP)


def unused_name(name: str, taken: set[str]) -> str:
    """For something that is made up. It is then taken too."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def checked_name(value: object, place: str) -> str:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise InputError(f"{place}: a name must be a string of one or more printable characters")
    return unicodedata.normalize("NFC", value)
