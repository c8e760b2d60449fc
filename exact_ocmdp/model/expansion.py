"""From an action as it is written, which may use the counter n, to the rules that it stands for."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.graphs import EXIT
from ..base.limits import MAX_DEGREE, MAX_JUMP, MAX_LEVEL
from ..base.polynomials import Amount, Cursor, as_polynomial, first_rising_level, polynomial_text, simplest
from ..base.rationals import ONE, ZERO, short_text, to_fraction
from ..base.tokens import Varying, amount_of, exact, exact_integer, quoted
from .actions import Action, Rule, checked_name


class _Span(NamedTuple):
    """The numbers of an action at one level, and how far up its expressions keep their form."""

    level: int
    last: int | None
    is_one_rule: bool  # otherwise each of these levels needs a rule of its own
    weights: list[fmpq]
    cost: fmpq_poly
    time: fmpq


class Expansion:
    """One rule for each range of levels over which the action stays the same. Only the last one's cost may grow.

    The levels are those from 1 on or, with `at_zero`, level 0 alone.
    """

    def __init__(self, action: Action, numbers: Mapping[str, int], place: str, at_zero: bool = False) -> None:
        self.action, self.place, self.kind = action, place, "rate" if action.rates else "probability"
        self.state = numbers[checked_name(action.state, place)]
        self.name = "" if action.name is None else checked_name(action.name, place)
        self.cost = _cost(action.cost, f"{place}: the cost")
        self.steps = [_step(outcome, self.kind, numbers, place) for outcome in action.outcomes]
        if action.rates and action.time is not None:
            raise InputError(f"{place}: with rates the time is 1 over their total, so `time` cannot be given too")
        self.time = ONE if action.time is None else amount_of(action.time, f"{place}: the time")
        low, high = levels_of(action.when, place)
        self.low, self.high = (max(0, low), 0) if at_zero else (max(1, low), high)
        amounts = self.cost, self.time, *(weight for weight, _, _ in self.steps)
        self.varies = not all(isinstance(amount, fmpq) for amount in amounts)

    def single_levels(self) -> int:
        """How many rules stand for one level each, because the action changes from level to level."""
        if not self.varies:
            return 0
        spans = self._spans(level_by_level=False)
        return sum(span.last - span.level + 1 for span in spans if not span.is_one_rule and span.last is not None)

    def rules(self) -> Iterator[Rule]:
        return map(self._rule, self._spans(level_by_level=True))

    def _spans(self, level_by_level: bool) -> Iterator[_Span]:
        level = self.low
        while self.high is None or level <= self.high:
            checkpoint()
            span = self._span_at(level)
            if level_by_level and not span.is_one_rule:
                span = span._replace(last=level, cost=as_polynomial(span.cost(level)))
            yield span
            if span.last is None:
                return
            if span.last >= MAX_LEVEL:
                raise InputError(f"{self.place}: the line still changes its form at the limit of level {MAX_LEVEL:,}")
            level = span.last + 1

    def _span_at(self, level: int) -> _Span:
        cursor = Cursor(level)
        cursor.change_at(None if self.high is None else self.high + 1)
        weights = [cursor.number(_at(weight, cursor)) for weight, _, _ in self.steps]
        time = cursor.number(_at(self.time, cursor))
        steps_change = cursor.pinned
        cost = as_polynomial(_at(self.cost, cursor))
        if cursor.last is not None:
            return _Span(level, cursor.last, not cursor.pinned and cost.degree() < 1, weights, cost, time)
        self._check_tail(cost, cursor, steps_change)
        # One rule can stand for all higher levels once a growing cost is positive and never falls again.
        final = first_rising_level(cost, max(1, level)) if cost.degree() > 0 else level
        if final > level or (cost.degree() > 0 and cost(level) <= 0):
            return _Span(level, max(level, final - 1), False, weights, cost, time)
        return _Span(level, None, True, weights, cost, time)

    def _check_tail(self, cost: fmpq_poly, cursor: Cursor, steps_change: bool) -> None:
        where = f"{self.place}: from level {cursor.level} on"
        advice = "Bound it, as in min(n, 3), or end the line's range with `when`"
        if steps_change:
            what = f"a {self.kind}" if self.action.time is None else f"a {self.kind} or the time"
            raise InputError(f"{where}, {what} keeps changing with n. {advice}")
        if cursor.pinned:
            raise InputError(
                f"{where}, the cost is not a polynomial in n within the limit of degree {MAX_DEGREE}. {advice}"
            )
        if cost.degree() > MAX_DEGREE:
            raise InputError(
                f"{self.place}: the cost has degree {cost.degree()} in n, beyond the limit of {MAX_DEGREE}"
            )
        if cost.degree() > 0 and cost.leading_coefficient() < 0:
            raise InputError(f"{self.place}: the cost {polynomial_text(cost)[:80]} is negative at high levels")

    def _rule(self, span: _Span) -> Rule:
        level, last, _, weights, cost, time = span
        here, rates = f"{self.place}, at level {level}" if self.varies else self.place, bool(self.action.rates)
        if cost(level) < 0:
            raise InputError(f"{here}: the cost {short_text(to_fraction(cost(level)))} is negative")
        if time < 0:
            raise InputError(f"{here}: the time {short_text(to_fraction(time))} is negative")
        total = _total(weights, self.kind, here)
        drawn = [(weight / total, change, target) for weight, (_, change, target) in zip(weights, self.steps) if weight]
        probabilities, changes, targets = zip(*drawn)
        time = time / total if rates else time
        return Rule(self.state, self.name, cost / total, level, last, probabilities, changes, targets, time, rates)


def _at(amount: Amount | Varying, cursor: Cursor) -> Amount:
    return amount.at(cursor) if isinstance(amount, Varying) else amount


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
