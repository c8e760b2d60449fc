"""From an action as it is written, which may use the counter n, to the rules that it stands for."""

from collections.abc import Iterator, Mapping
from operator import gt, le, lt
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.amounts import Varying, amount_at
from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.given import amount_of, exact, exact_integer
from ..base.graphs import EXIT
from ..base.limits import MAX_DEGREE, MAX_JUMP, MAX_LEVEL, MAX_VARYING_DEGREE
from ..base.long_numbers import count_long_numbers
from ..base.polynomials import COUNTER, Amount, Cursor, as_polynomial, first_steady_level, ratio_text, simplest
from ..base.rationals import ONE, ZERO, short_text, to_fraction
from ..base.ratios import Ratio, ratio_of
from ..base.tokens import NOT_RANDOM, Expression, Tokens, quoted
from .actions import Action, MadeUp, Role, Rule, Stop, checked_name
from .counter import LevelRange, Levels, Side
from .drains import Drains
from .kinds import checked_end
from .variation import Variation

_ON_ONE_LINE = "each line is an action of its own, so put all its outcomes on that line, with commas between them"
_LONGEST_JUMP_OF_A_RESET = 32  # from further up, the counter is set by draining it
_BOUND_IT = "You can bound {0}, as in min({0}, 50), or end the line's range with `when`, but that is another model"


class Layout(NamedTuple):
    """What all lines of a model refer to."""

    numbers: Mapping[str, int]  # of the states, without their mirror images
    levels: Levels
    drains: Drains


class _Step(NamedTuple):
    weight: Amount | Varying
    change: int | Amount | Varying
    target: int
    end: str = ""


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

    All its levels lie on one side of the counter.
    """

    def __init__(self, action: Action, place: str, layout: Layout, side: Side, levels: LevelRange) -> None:
        self.action, self.place, self.kind = action, place, "rate" if action.rates else "probability"
        (numbers, self.axis, self.drains), self.side, (self.low, self.high) = layout, side, levels
        self.state = numbers[checked_name(action.state, place)] + side.first_state
        self.name = "" if action.name is None else checked_name(action.name, place)
        self.role = action.role if isinstance(action, MadeUp) else Role.PLAYED
        self.counter, self.variable = self.axis.name, side.variable
        self.cost = cost_of(action.cost, f"{place}: the cost", self.counter)
        self.steps = [self._step(outcome, numbers) for outcome in action.outcomes]
        if action.rates and action.time is not None:
            raise InputError(f"{place}: with rates the time is 1 over their total, so `time` cannot be given too")
        self.time = ONE if action.time is None else _fixed(action.time, f"{place}: the time", self.counter)
        amounts = self.cost, self.time, *(amount for step in self.steps for amount in (step.weight, step.change))
        self.varies = not all(isinstance(amount, fmpq | int) for amount in amounts)
        self._singles_up_to = -1  # the last span is known not to begin at or below this level

    def _step(self, outcome: object, numbers: Mapping[str, int]) -> _Step:
        weight, amount, target = outcome_of(outcome, self.kind, self.place, self.counter)
        change = _change(amount, self.place) if isinstance(amount, fmpq) else amount
        if not isinstance(target, str):
            return _Step(
                weight, 0, EXIT, checked_end(checked_name(target.name, self.place), self.place) if target else ""
            )
        if target not in numbers:
            hint = "; to end the run, write stop without brackets" if target == "stop" else suggestion(target, numbers)
            hint = (
                hint or "; give it a line, or write `stop` in its place if the run ends there, which counts as a stop"
            )
            raise InputError(f"{self.place}: state {quoted(target)} has no action{hint}")
        return _Step(weight, change, numbers[target])

    def _at_level(self, level: int) -> str:
        return f"{self.place}, at level {self.side.counter(level)}"

    def single_levels(self) -> int:
        """How many rules stand for one level each, because the action changes from level to level."""
        if not (self.varies or self.axis.mirrored):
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
        cursor = Cursor(level, self.variable)
        cursor.change_at(None if self.high is None else self.high + 1)
        weights = [cursor.number(amount_at(step.weight, cursor)) for step in self.steps]
        time, cost = cursor.number(amount_at(self.time, cursor)), amount_at(self.cost, cursor)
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
        steps = [self._in_levels(step, bool(weight), cursor) for step, weight in zip(self.steps, weights)]
        last, moves = cursor.last, []
        for (change, target), weight in zip(steps, weights):
            if isinstance(change, int):
                moves.append((change, target))
            elif weight and (value := value_set(change)) is not None and value - cursor.level > MAX_JUMP:
                helper = self.drains.to(target, self._settable(value, target), from_below=True)
                moves.append((0 if cursor.level else 1, helper))  # a helper state has no action at 0
            elif (
                cursor.level and (far := self._far_reset(change, target, last)) is not None and cursor.holds(lt, change)
            ):
                moves.append((0, self.drains.to(target, far)))
            else:
                number = cursor.number(change)
                moves.append((_change(number, self._at_level(cursor.level)) if weight else 0, target))
        return moves

    def _in_levels(self, step: _Step, can_happen: bool, cursor: Cursor) -> tuple[int | Amount, int]:
        """The change of the level, and the target. One that crosses the fold leads to the other side."""
        change = step.change if isinstance(step.change, int) else amount_at(step.change, cursor)
        if not self.axis.mirrored or step.target == EXIT:
            return change, step.target
        change = change * self.side.sign
        stays = isinstance(change, int) and cursor.level + change > 0
        if stays or not can_happen or not cursor.holds(le, landing := change + COUNTER):
            return change, step.target + self.side.first_state
        return simplest(1 - landing - COUNTER), step.target + self.axis.mirrored - self.side.first_state

    def _far_reset(self, change: Amount, target: int, last: int | None) -> int | None:
        """The value, if the change sets the counter, and the span reaches too far above that for jumps."""
        if (value := value_set(change)) is None or (last is not None and last - value <= _LONGEST_JUMP_OF_A_RESET):
            return None
        return self._settable(value, target)

    def _settable(self, value: fmpq, target: int) -> int:
        """`value` is a level."""
        level, declared = exact_integer(value, f"{self.place}: the counter"), self.axis.counter
        if declared and not (declared.holds(counter := self.axis.value(target, level)) and level < MAX_LEVEL):
            beyond = f"the limit of {MAX_LEVEL:,} levels" if declared.holds(counter) else f"its range, {declared}"
            raise InputError(f"{self.place}: the counter is set to {str(fmpq(counter))[:40]}, which is beyond {beyond}")
        if not 0 <= level < MAX_LEVEL:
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
            raise InputError(
                f"{self.place}: the cost has degree {degree} in {self.counter}, beyond the limit of {MAX_DEGREE}"
            )

    def _varying_from(self, span: _Span) -> tuple[int, Variation | None]:
        """The first level from which one rule may do, and if that is this level, the rule's variation."""
        cursor, name = Cursor(span.level, self.variable), self.counter
        where, advice = (
            f"{self.place}: from level {cursor.value} {'on' if self.side.sign > 0 else 'down'}",
            _BOUND_IT.format(name),
        )
        with cursor.keeping_ratios():
            weights = [amount_at(step.weight, cursor) for step in self.steps]
            time, cost = amount_at(self.time, cursor), amount_at(self.cost, cursor)
            is_formula = not cursor.pinned
            self._moves(span.weights, cursor)
            for amount in (*weights, time):  # each is checked at this level, and must keep its sign
                cursor.holds(gt, amount)
                cursor.holds(lt, amount)
        if cursor.last is not None:
            return cursor.last + 1, None
        if not is_formula:
            raise InputError(
                f"{where}, a number is neither a polynomial in {name} nor a ratio of two, within the limit of degree "
                f"{MAX_VARYING_DEGREE}. {advice}"
            )
        if cursor.pinned:
            raise InputError(
                f"{where}, a change of the counter keeps changing with {name}. The brackets hold the change, not the "
                "new value: x(+1) is one up, and x(=5) sets the counter. At high levels no other move is possible"
            )
        total_of(span.weights, self.kind, self._at_level(span.level))
        if not self.action.rates and (total := sum(map(ratio_of, weights), ZERO)) != ONE:
            shown = ratio_text(self.side.in_the_counter(total), counter=name)
            raise InputError(f"{where}, the probabilities sum to {shown[:80]}, not 1")
        variation = Variation.of(cost, time, list(filter(None, weights)))
        if max(each.degree() for each in (variation.cost, variation.time, variation.total)) > MAX_VARYING_DEGREE:
            raise InputError(f"{where}, the numbers have a degree beyond the limit of {MAX_VARYING_DEGREE} in {name}")
        if variation.time.degree() > variation.total.degree():
            cause = "all rates tend to 0, so that a step takes" if self.action.rates else "a step takes"
            raise InputError(f"{where}, {cause} ever longer, but its time must be bounded. {advice}")
        self._check_degree(variation.cost.degree() - variation.total.degree())
        return variation.steady_from(span.level), variation

    def _rule(self, span: _Span) -> Rule:
        level, last, _, weights, moves, cost, time, variation = span
        here, rates = self._at_level(level) if self.varies else self.place, bool(self.action.rates)
        if time < 0:
            raise InputError(f"{here}: the time {short_text(to_fraction(time))} is negative")
        total = total_of(weights, self.kind, here)
        probabilities, changes, targets = zip(*((w / total, *move) for w, move in zip(weights, moves) if w))
        time = time / total if rates else time
        count_long_numbers((*cost.coeffs(), time, *probabilities), here)
        outcomes = probabilities, changes, targets
        rule = Rule(self.state, self.name, cost / total, level, last, *outcomes, time, rates, role=self.role)
        if any(step.end for step in self.steps):
            rule = rule._replace(ends=tuple(step.end for step, weight in zip(self.steps, weights) if weight))
        if variation and variation.total.degree() < 1 and max(each.degree() for each in variation.weights) < 1:
            return rule._replace(cost=variation.cost)  # what seemed to vary has cancelled out
        return rule.varying(variation) if variation else rule


def value_set(change: Amount) -> fmpq | None:
    """The counter's new value, if that is the same at all levels."""
    value = None if isinstance(change, fmpq) else simplest(change + COUNTER)
    return value if isinstance(value, fmpq) else None


def _fixed(value: object, what: str, counter: str, unknowns: frozenset[str] = frozenset()) -> Amount | Varying:
    """An amount with no distribution in it."""
    amount = amount_of(value, what, Tokens.amount, counter, unknowns)
    if isinstance(amount, Expression) and amount.draws:
        raise InputError(f"{what} {NOT_RANDOM.format(amount.draws[-1].distribution)}")
    return amount


def cost_of(value: object, what: str, counter: str, unknowns: frozenset[str] = frozenset()) -> Amount | Varying:
    if isinstance(value, list | tuple):
        return simplest(fmpq_poly([exact(coefficient, what) for coefficient in value]))
    return _fixed(value, what, counter, unknowns)


def outcome_of(
    outcome: object, kind: str, place: str, counter: str, unknowns: frozenset[str] = frozenset()
) -> tuple[Amount | Varying, Amount | Varying, str | Stop | None]:
    if not isinstance(outcome, tuple | list) or len(outcome) != 3:
        raise InputError(f"{place}: an outcome is ({kind}, counter change, target)")
    weight, change, target = outcome
    return (
        _fixed(weight, f"{place}: a {kind}", counter, unknowns),
        amount_of(change, f"{place}: a counter change", Tokens.change, counter, unknowns),
        target if target is None or isinstance(target, Stop) else checked_name(target, place),
    )


def _change(number: fmpq, place: str) -> int:
    if abs(change := exact_integer(number, f"{place}: a counter change")) > MAX_JUMP:
        raise InputError(f"{place}: a counter change is beyond the limit of ±{MAX_JUMP:,}")
    return change


def total_of(weights: list[fmpq], kind: str, place: str) -> fmpq:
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
