"""Actions as users give them, and the rules that the solver makes of them."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.errors import InputError, suggestion
from ..base.graphs import EXIT
from ..base.limits import MAX_DEGREE, MAX_JUMP, MAX_LEVEL, MAX_SINGLE_LEVELS
from ..base.polynomials import Amount, Cursor, as_polynomial, from_level, polynomial_text, rises_from, simplest
from ..base.rationals import ONE, ZERO, short_text, to_fraction, with_unlimited_repr
from ..base.tokens import Number, Varying, amount_of, exact, exact_integer, quoted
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
        return self.name == UNDEFINED and self == stopping(self.state, self.low, self.high)

    @property
    def has_unit_cost(self) -> bool:
        return self.cost.is_one()

    @property
    def stop(self) -> fmpq:
        return sum((p for p, r in zip(self.probabilities, self.targets) if r == EXIT), ZERO)

    @property
    def drift(self) -> fmpq:
        return sum((p * d for p, d in zip(self.probabilities, self.changes) if d), ZERO)

    def mean(self, values: Sequence[fmpq], power: int = 0) -> fmpq:
        """E[value_r · d^power], where the value is 0 once the run has stopped."""
        if not power:
            return sum((p * values[r] for p, r in zip(self.probabilities, self.targets) if r != EXIT), ZERO)
        return sum((p * d**power * values[r] for p, d, r in self.outcomes() if d), ZERO)


def stopping(state: int, low: int, high: int | None) -> Rule:
    """A filler for levels at which a state has no action."""
    return Rule(state, UNDEFINED, fmpq_poly([]), low, high, (ONE,), (0,), (EXIT,))


def checked_name(value: object, place: str) -> str:
    if not isinstance(value, str) or not value or not value.isprintable():
        raise InputError(f"{place}: a name must be a string of one or more printable characters")
    return unicodedata.normalize("NFC", value)


def rules_of(action: Action, numbers: Mapping[str, int], place: str, at_zero: bool = False) -> Iterator[Rule]:
    """One rule for each range of levels over which the action stays the same, but for a last cost that may grow.

    They are those from level 1 on or, with `at_zero`, the one of level 0.
    """
    kind = "rate" if action.rates else "probability"
    state, name = numbers[checked_name(action.state, place)], action.name
    name = "" if name is None else checked_name(name, place)
    given_cost = _cost(action.cost, f"{place}: the cost")
    steps = [_step(outcome, kind, numbers, place) for outcome in action.outcomes]
    if action.rates and action.time is not None:
        raise InputError(f"{place}: with rates the time is 1 over their total, so `time` cannot be given too")
    given_time = ONE if action.time is None else amount_of(action.time, f"{place}: the time")
    low, high = levels_of(action.when, place)
    low, high = (max(0, low), 0) if at_zero else (max(1, low), high)
    varies = not all(isinstance(amount, fmpq) for amount in (given_cost, *(weight for weight, _, _ in steps)))

    cursor = Cursor(low)
    while high is None or cursor.level <= high:
        level, here = cursor.level, f"{place}, at level {cursor.level}" if varies else place
        cursor.change_at(None if high is None else high + 1)
        weights = [cursor.number(_at(weight, cursor)) for weight, _, _ in steps]
        cost, time = as_polynomial(_at(given_cost, cursor)), cursor.number(_at(given_time, cursor))
        if cursor.last is None:
            _check_tail(cost, cursor, kind if action.time is None else f"{kind} or the time", place)
        if cursor.pinned or (cost.degree() > 0 and not _is_final(cost, cursor)):
            if (cursor.last or level) - level > MAX_SINGLE_LEVELS:
                raise InputError(f"{place}: it stands for more than the limit of {MAX_SINGLE_LEVELS:,} actions")
            cost, cursor.last = as_polynomial(cost(level)), level
        if cost(level) < 0:
            raise InputError(f"{here}: the cost {short_text(to_fraction(cost(level)))} is negative")
        if time < 0:
            raise InputError(f"{here}: the time {short_text(to_fraction(time))} is negative")
        total = _total(weights, kind, here)
        drawn = [(weight / total, change, target) for weight, (_, change, target) in zip(weights, steps) if weight]
        probabilities, changes, targets = zip(*drawn)
        time = time / total if action.rates else time
        yield Rule(
            state, name, cost / total, level, cursor.last, probabilities, changes, targets, time, bool(action.rates)
        )
        if cursor.last is None:
            return
        if cursor.last >= MAX_LEVEL:
            raise InputError(f"{place}: the line still changes its form at the limit of level {MAX_LEVEL:,}")
        cursor.move_to(cursor.last + 1)


def _at(amount: Amount | Varying, cursor: Cursor) -> Amount:
    return amount.at(cursor) if isinstance(amount, Varying) else amount


def _is_final(cost: fmpq_poly, cursor: Cursor) -> bool:
    """Whether one rule with this cost can stand for all higher levels."""
    return cursor.last is None and cost(cursor.level) > 0 and rises_from(cost, cursor.level)


def _check_tail(cost: fmpq_poly, cursor: Cursor, kind: str, place: str) -> None:
    if cursor.pinned:
        raise InputError(
            f"{place}: from level {cursor.level} on, a {kind} keeps changing with n, or the cost is no polynomial. "
            "Bound it, as in min(n, 3), or end the line's range with `when`"
        )
    if cost.degree() > MAX_DEGREE:
        raise InputError(f"{place}: the cost has degree {cost.degree()} in n, beyond the limit of {MAX_DEGREE}")
    if cost.degree() > 0 and cost.leading_coefficient() < 0:
        raise InputError(f"{place}: the cost {polynomial_text(cost)[:80]} is negative at high levels")


def _cost(value: object, what: str) -> Amount | Varying:
    if isinstance(value, list | tuple) and not isinstance(value, Varying):
        return simplest(fmpq_poly([exact(coefficient, what) for coefficient in value]))
    return amount_of(value, what)


def _step(outcome: object, kind: str, numbers: Mapping[str, int], place: str) -> tuple[Amount | Varying, int, int]:
    if not isinstance(outcome, tuple | list) or len(outcome) != 3:
        raise InputError(f"{place}: an outcome is ({kind}, counter change, target)")
    weight = amount_of(outcome[0], f"{place}: a {kind}")
    change = exact_integer(outcome[1], f"{place}: a counter change")
    if abs(change) > MAX_JUMP:
        raise InputError(f"{place}: a counter change is beyond the limit of ±{MAX_JUMP:,}")
    if outcome[2] is None:
        return weight, 0, EXIT
    if (target := checked_name(outcome[2], place)) not in numbers:
        hint = "; to end the run, write stop without brackets" if target == "stop" else suggestion(target, numbers)
        hint = hint or "; give it a line, or write `stop` in its place if the run ends there"
        raise InputError(f"{place}: state {quoted(target)} has no action{hint}")
    return weight, change, numbers[target]


def _total(weights: list[fmpq], kind: str, place: str) -> fmpq:
    for weight in weights:
        if weight < 0:
            raise InputError(f"{place}: the {kind} {short_text(to_fraction(weight))} is negative")
    total = sum(weights, ZERO)
    if kind == "rate" and total == 0:
        raise InputError(f"{place}: all rates are 0")
    if kind != "rate" and total != 1:
        shown, excess = short_text(to_fraction(total), 40), short_text(to_fraction(total - 1))
        if abs(total - 1) * 100 <= len(weights):
            cause = f"which is {excess} off 1; decimals are read exactly, so write a third as 1/3"
        else:
            cause = "not 1; if they are rates, write `rates` before the arrow"
        raise InputError(f"{place}: the probabilities sum to {shown}, {cause}")
    return total


def levels_of(when: object, place: str) -> tuple[int, int | None]:
    if not isinstance(when, tuple | list) or len(when) != 2:
        raise InputError(f"{place}: `when` is (lowest level, highest level or None)")
    low = exact_integer(when[0], f"{place}: a level")
    high = None if when[1] is None else exact_integer(when[1], f"{place}: a level")
    if max(low, high or 0) >= MAX_LEVEL:
        raise InputError(f"{place}: a `when` level must be below the limit of {MAX_LEVEL:,}")
    if high is not None and high < max(0, low):
        raise InputError(f"{place}: the `when` range holds no level")
    return low, high
