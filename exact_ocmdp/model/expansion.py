"""From an action as it is written, which may use the counter n, to the rules that it stands for."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from operator import gt, lt
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.graphs import EXIT
from ..base.limits import MAX_DEGREE, MAX_JUMP, MAX_LEVEL, MAX_VARYING_DEGREE
from ..base.long_numbers import count_long_numbers
from ..base.polynomials import COUNTER, Amount, Cursor, as_polynomial, first_steady_level, ratio_text, simplest
from ..base.rationals import ONE, ZERO, short_text, to_fraction
from ..base.ratios import Ratio, ratio_of
from ..base.tokens import Tokens, Varying, amount_of, exact, exact_integer, quoted
from .actions import Action, MadeUp, Role, Rule, checked_name
from .drains import Drains
from .variation import Variation

_ON_ONE_LINE = "each line is an action of its own, so put all its outcomes on that line, with commas between them"
_LONGEST_JUMP_OF_A_RESET = 32  # from further up, the counter is set by draining it
_BOUND_IT = "You can bound n, as in min(n, 50), or end the line's range with `when`, but that is another model"


class _Step(NamedTuple):
    weight: Amount | Varying
    change: int | Amount | Varying
    target: int


class _Span(NamedTuple):
    """The numbers of an action at one level, and how far up its expressions keep their form."""

    level: int
    last: int | None
    is_one_rule: bool  # otherwise each of these levels needs a rule of its own
    weights: list[fmpq]
    moves: list[tuple[int, int]]  # the change and the target of each outcome
    cost: fmpq_poly
    time: fmpq
    variation: Variation | None = None


class Expansion:
    """One rule for each range of levels over which the action stays the same. Only the last one's numbers may vary.

    The levels are those from 1 on or, with `at_zero`, level 0 alone.
    """

    def __init__(
        self, action: Action, numbers: Mapping[str, int], place: str, drains: Drains, at_zero: bool = False
    ) -> None:
        self.action, self.place, self.kind = action, place, "rate" if action.rates else "probability"
        self.state, self.drains = numbers[checked_name(action.state, place)], drains
        self.name = "" if action.name is None else checked_name(action.name, place)
        self.role = action.role if isinstance(action, MadeUp) else Role.PLAYED
        self.cost = _cost(action.cost, f"{place}: the cost")
        self.steps = [_step(outcome, self.kind, numbers, place) for outcome in action.outcomes]
        if action.rates and action.time is not None:
            raise InputError(f"{place}: with rates the time is 1 over their total, so `time` cannot be given too")
        self.time = ONE if action.time is None else amount_of(action.time, f"{place}: the time")
        low, high = levels_of(action.when, place)
        self.low, self.high = (0, 0) if at_zero else (max(1, low), high)
        amounts = self.cost, self.time, *(amount for weight, change, _ in self.steps for amount in (weight, change))
        self.varies = not all(isinstance(amount, fmpq | int) for amount in amounts)
        self._singles_up_to = -1  # the last span is known not to begin at or below this level

    def single_levels(self) -> int:
        """How many rules stand for one level each, because the action changes from level to level."""
        if not self.varies:
            return 0
        spans = self._spans(level_by_level=False)
        return sum(span.last - span.level + 1 for span in spans if not span.is_one_rule and span.last is not None)

    def rules(self) -> Iterator[Rule]:
        return map(self._rule, self._spans(level_by_level=True))

    def _spans(self, level_by_level: bool) -> Iterator[_Span]:
        level, self._singles_up_to = self.low, -1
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
        weights = [cursor.number(_at(step.weight, cursor)) for step in self.steps]
        time, cost = cursor.number(_at(self.time, cursor)), _at(self.cost, cursor)
        moves = self._moves(weights, cursor)
        cost = as_polynomial(cursor.number(cost) if isinstance(cost, Ratio) else cost)
        span = _Span(level, cursor.last, not cursor.pinned and cost.degree() < 1, weights, moves, cost, time)
        if cursor.last is not None or span.is_one_rule:
            return span
        if level > self._singles_up_to:
            first, variation = self._varying_from(span) if cursor.pinned else (self._growing_from(cost, level), None)
            if first == level:
                return span._replace(is_one_rule=True, variation=variation)
            self._singles_up_to = first - 1
        return span._replace(last=self._singles_up_to)

    def _moves(self, weights: list[fmpq], cursor: Cursor) -> list[tuple[int, int]]:
        """The cursor must have seen all else of the line, so that it knows how far the span reaches."""
        changes = [step.change if isinstance(step.change, int) else _at(step.change, cursor) for step in self.steps]
        last, place, moves = cursor.last, f"{self.place}, at level {cursor.level}", []
        for change, weight, (_, _, target) in zip(changes, weights, self.steps):
            if isinstance(change, int):
                moves.append((change, target))
            elif weight and (value := _value_set(change)) is not None and value - cursor.level > MAX_JUMP:
                helper = self.drains.to(target, self._settable(value), from_below=True)
                moves.append((0 if cursor.level else 1, helper))  # a helper state has no action at 0
            elif cursor.level and (far := self._far_reset(change, last)) is not None and cursor.holds(lt, change):
                moves.append((0, self.drains.to(target, far)))
            else:
                number = cursor.number(change)
                moves.append((_change(number, place) if weight else 0, target))
        return moves

    def _far_reset(self, change: Amount, last: int | None) -> int | None:
        """The value, if the change sets the counter, and the span reaches too far above that for jumps."""
        if (value := _value_set(change)) is None or (last is not None and last - value <= _LONGEST_JUMP_OF_A_RESET):
            return None
        return self._settable(value)

    def _settable(self, value: fmpq) -> int:
        if not 0 <= exact_integer(value, f"{self.place}: the counter") < MAX_LEVEL:
            raise InputError(
                f"{self.place}: the counter can be set to a value from 0 to below the limit of {MAX_LEVEL:,}"
            )
        return int(value.p)

    def _growing_from(self, cost: fmpq_poly, level: int) -> int:
        """One rule can stand for all higher levels once its cost only rises or only falls."""
        self._check_degree(cost.degree())
        return first_steady_level(cost, max(1, level))

    def _check_degree(self, degree: int) -> None:
        if degree > MAX_DEGREE:
            raise InputError(f"{self.place}: the cost has degree {degree} in n, beyond the limit of {MAX_DEGREE}")

    def _varying_from(self, span: _Span) -> tuple[int, Variation | None]:
        """The first level from which one rule may do, and if that is this level, the rule's variation."""
        cursor, where = Cursor(span.level), f"{self.place}: from level {span.level} on"
        with cursor.keeping_ratios():
            weights = [_at(step.weight, cursor) for step in self.steps]
            time, cost = _at(self.time, cursor), _at(self.cost, cursor)
            is_formula = not cursor.pinned
            self._moves(span.weights, cursor)
            for amount in (*weights, time):  # each is checked at this level, and must keep its sign
                cursor.holds(gt, amount)
                cursor.holds(lt, amount)
        if cursor.last is not None:
            return cursor.last + 1, None
        if not is_formula:
            raise InputError(
                f"{where}, a number is neither a polynomial in n nor a ratio of two, within the limit of degree "
                f"{MAX_VARYING_DEGREE}. {_BOUND_IT}"
            )
        if cursor.pinned:
            raise InputError(
                f"{where}, a change of the counter keeps changing with n. The brackets hold the change, not the new "
                "value: x(+1) is one up, and x(=5) sets the counter. At high levels no other move is possible"
            )
        _total(span.weights, self.kind, f"{self.place}, at level {span.level}")
        if not self.action.rates and (total := sum(map(ratio_of, weights), ZERO)) != ONE:
            raise InputError(f"{where}, the probabilities sum to {ratio_text(total)[:80]}, not 1")
        variation = Variation.of(cost, time, list(filter(None, weights)))
        if max(each.degree() for each in (variation.cost, variation.time, variation.total)) > MAX_VARYING_DEGREE:
            raise InputError(f"{where}, the numbers have a degree beyond the limit of {MAX_VARYING_DEGREE} in n")
        if variation.time.degree() > variation.total.degree():
            cause = "all rates tend to 0, so that a step takes" if self.action.rates else "a step takes"
            raise InputError(f"{where}, {cause} ever longer, but its time must be bounded. {_BOUND_IT}")
        self._check_degree(variation.cost.degree() - variation.total.degree())
        return variation.steady_from(span.level), variation

    def _rule(self, span: _Span) -> Rule:
        level, last, _, weights, moves, cost, time, variation = span
        here, rates = f"{self.place}, at level {level}" if self.varies else self.place, bool(self.action.rates)
        if time < 0:
            raise InputError(f"{here}: the time {short_text(to_fraction(time))} is negative")
        total = _total(weights, self.kind, here)
        probabilities, changes, targets = zip(*((w / total, *move) for w, move in zip(weights, moves) if w))
        time = time / total if rates else time
        count_long_numbers((*cost.coeffs(), time, *probabilities), here)
        outcomes = probabilities, changes, targets
        rule = Rule(self.state, self.name, cost / total, level, last, *outcomes, time, rates, role=self.role)
        if variation and variation.total.degree() < 1 and max(each.degree() for each in variation.weights) < 1:
            return rule._replace(cost=variation.cost)  # what seemed to vary has cancelled out
        return rule.varying(variation) if variation else rule


def _at(amount: Amount | Varying, cursor: Cursor) -> Amount:
    return amount.at(cursor) if isinstance(amount, Varying) else simplest(amount)


def _value_set(change: Amount) -> fmpq | None:
    """The counter's new value, if that is the same at all levels."""
    value = None if isinstance(change, fmpq) else simplest(change + COUNTER)
    return value if isinstance(value, fmpq) else None


def _cost(value: object, what: str) -> Amount | Varying:
    if isinstance(value, list | tuple) and not isinstance(value, Varying):
        return simplest(fmpq_poly([exact(coefficient, what) for coefficient in value]))
    return amount_of(value, what)


def _step(outcome: object, kind: str, numbers: Mapping[str, int], place: str) -> _Step:
    if not isinstance(outcome, tuple | list) or len(outcome) != 3:
        raise InputError(f"{place}: an outcome is ({kind}, counter change, target)")
    weight = amount_of(outcome[0], f"{place}: a {kind}")
    amount = amount_of(outcome[1], f"{place}: a counter change", Tokens.change)
    change = _change(amount, place) if isinstance(amount, fmpq) else amount
    if outcome[2] is None:
        return _Step(weight, 0, EXIT)
    if (target := checked_name(outcome[2], place)) not in numbers:
        hint = "; to end the run, write stop without brackets" if target == "stop" else suggestion(target, numbers)
        hint = hint or "; give it a line, or write `stop` in its place if the run ends there, which counts as a stop"
        raise InputError(f"{place}: state {quoted(target)} has no action{hint}")
    return _Step(weight, change, numbers[target])


def _change(number: fmpq, place: str) -> int:
    if abs(change := exact_integer(number, f"{place}: a counter change")) > MAX_JUMP:
        raise InputError(f"{place}: a counter change is beyond the limit of ±{MAX_JUMP:,}")
    return change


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
        elif total < 1 and len(weights) == 1:
            cause = f"not 1; {_ON_ONE_LINE}"
        else:
            cause = "not 1; if they are rates, write `rates` before the arrow"
            cause += f". Otherwise, {_ON_ONE_LINE}" if total < 1 else ""
        raise InputError(f"{place}: the probabilities sum to {shown}, {cause}")
    return total


def levels_of(when: object, place: str) -> tuple[int, int | None]:
    if not isinstance(when, tuple | list) or len(when) != 2:
        raise InputError(f"{place}: `when` is (lowest level, highest level or None)")
    low = exact_integer(when[0], f"{place}: a level")
    high = None if when[1] is None else exact_integer(when[1], f"{place}: a level")
    if max(low, high or 0) >= MAX_LEVEL:
        raise InputError(f"{place}: a `when` level must be below the limit of {MAX_LEVEL:,}")
    if (least := min(low, high or 0)) < 0:
        raise InputError(
            f"{place}: the level {short_text(Fraction(least))} is negative, and the counter has no values below 0. "
            "Count from the lowest value that you need: add the same number to all levels, and to the start"
        )
    if high is not None and high < low:
        raise InputError(f"{place}: the `when` range holds no level")
    return low, high
