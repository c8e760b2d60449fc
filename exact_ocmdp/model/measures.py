"""Measures: quantities to report under a strategy, beside the cost that it minimises."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from ..base.amounts import Varying, amount_at
from ..base.clock import checkpoint
from ..base.errors import InputError, suggestion
from ..base.given import amount_of
from ..base.limits import MAX_DEGREE, MAX_SINGLE_LEVELS
from ..base.polynomials import Amount, Cursor, first_positive_level, first_steady_level, simplest
from ..base.ratios import Ratio, ratio_of
from ..base.tokens import NOT_RANDOM, Expression, Tokens, quoted
from .actions import Weight, checked_name
from .counter import Levels, Range, Side, Unsaid, common, range_of
from .derived import try_out

_ALL_LEVELS = Unsaid((0, None))


@dataclass(frozen=True)
class Measure:
    """`value` accrues per unit of time or, with `each`, once a play. Measures of one name add up.

    It counts only in `state`, under `action` and within `when`, as far as these are given. A value that names earlier
    measures, as in "waiting / let_in", is that expression in their results.
    """

    name: str
    value: Weight = 1
    state: str | None = None
    action: str | None = None
    when: Range = _ALL_LEVELS
    each: bool = False
    place: str | None = field(default=None, compare=False, repr=False)  # for messages


class Share(NamedTuple):
    """A part of a measure. None stands for every state or action. All is in the counter as users see it."""

    state: str | None
    action: str | None
    low: int | None
    high: int | None
    value: Ratio
    each: bool  # it accrues once a play, and not per unit of time


class Named(NamedTuple):
    """A line's state and name."""

    state: str
    action: str
    when: Range | None  # None if the name was made up, for want of one


def shares_of(
    measures: Iterable[Measure], lines: Sequence[Named], levels: Levels
) -> tuple[dict[str, tuple[Share, ...]], dict[str, Expression]]:
    """By name: the measures that accrue, and those that are expressions in others."""
    found, derived = dict[str, tuple[Share, ...]](), dict[str, Expression]()
    for measure in measures:
        if not isinstance(measure, Measure):
            raise InputError(f"a measure is a Measure, not {type(measure).__name__}")
        place = measure.place or f"the measure {measure.name!r}"
        name, earlier = checked_name(measure.name, place), frozenset({*found, *derived} - {levels.name})
        amount = amount_of(measure.value, f"{place}: the value", Tokens.amount, levels.name, earlier)
        if isinstance(amount, Expression) and amount.draws:
            raise InputError(f"{place}: a measure {NOT_RANDOM.format(amount.draws[-1].distribution)}")
        is_derived = isinstance(amount, Expression) and amount.unknowns != {levels.name}
        if name in derived or (is_derived and name in found):
            raise InputError(
                f"{place}: a measure that is an expression in others has one line, and {quoted(name)} has two"
            )
        if is_derived and isinstance(amount, Expression):
            derived[name] = _checked_expression(measure, amount, place)
            continue
        shares = (
            piece._replace(state=state, action=action)
            for state, action, counters in _where(measure, lines, place, levels)
            for side in levels.sides
            if counters and (own := side.levels(counters, 1 if levels.counter else 0))
            for piece in pieces_of(amount, *own, bool(measure.each), place, side)
        )
        found[name] = (*found.get(name, ()), *shares)
    return found, derived


def _checked_expression(measure: Measure, expression: Expression, place: str) -> Expression:
    if (
        expression.uses_counter
        or measure.state
        or measure.action
        or measure.each
        or not isinstance(measure.when, Unsaid)
    ):
        raise InputError(
            f"{place}: an expression in other measures is worked out from their results, so it cannot use the counter, "
            "and has no state, action, `when` or `each`"
        )
    try_out(expression)
    return expression


def _where(
    measure: Measure, lines: Sequence[Named], place: str, levels: Levels
) -> list[tuple[str | None, str | None, Range | None]]:
    """A name that the author has given means only those lines, also if it was made up for another."""
    state, action = (None if name is None else checked_name(name, place) for name in (measure.state, measure.action))
    when, own = range_of(measure.when, place, levels), [line for line in lines if state in (None, line.state)]
    if state is not None and not own:
        states = (line.state for line in lines)
        raise InputError(f"{place}: there is no state {quoted(state)}{suggestion(state, states)}")
    meant = [line for line in own if line.action == action]
    if action is not None and not meant:
        owner = "no state has an" if state is None else f"{quoted(state)} has no"
        hint = suggestion(action, sorted(line.action for line in own))
        raise InputError(f"{place}: {owner} action [{quoted(action)}]{hint}")
    given = [(line.state, line.when) for line in meant if line.when]
    if 0 < len(given) < len(meant):
        return [(owner, action, common(when, counters)) for owner, counters in given]
    return [(state, action, when)]


def pieces_of(amount: Amount | Varying, low: int, high: int | None, each: bool, place: str, side: Side) -> list[Share]:
    """One for each level, until the value is one formula whose polynomials only rise or only fall.

    The single levels are counted before any is made, so that too many are refused at once.
    """
    singles, formulas = list[range](), list[Share]()
    level, room = low, MAX_SINGLE_LEVELS
    while high is None or level <= high:
        value, steady, last = _form_at(amount, Cursor(level, side.variable), high, place)
        if (room := room - (steady - level)) < 0:
            raise InputError(
                f"{place}: the measure needs a value of its own at each level until it only rises or only falls, and "
                f"those are more than the limit of {MAX_SINGLE_LEVELS:,} levels. End its range with `when`"
            )
        if steady > level:
            singles.append(range(level, steady))
            level = steady
            continue
        if value:
            formulas.append(Share(None, None, *side.counters(level, last), ratio_of(side.in_the_counter(value)), each))
        if last is None:
            break
        level = last + 1
    values = (
        (side.counter(level), _number_at(amount, Cursor(level, side.variable)))
        for levels in singles
        for level in levels
    )
    numbers = [Share(None, None, counter, counter, ratio_of(value), each) for counter, value in values if value]
    return sorted(numbers + formulas, key=lambda share: -math.inf if share.low is None else share.low)


def _form_at(amount: Amount | Varying, cursor: Cursor, high: int | None, place: str) -> tuple[Ratio, int, int | None]:
    """The formula, the level from which one share will do, and the last level that has this form."""
    checkpoint()
    level = cursor.level
    cursor.change_at(None if high is None else high + 1)
    with cursor.keeping_ratios():
        value = ratio_of(amount_at(amount, cursor))
    top, bottom, last = value.numerator, value.denominator, cursor.last
    if cursor.pinned or top.degree() - bottom.degree() > MAX_DEGREE:
        if last is None:
            raise InputError(
                f"{place}: from level {cursor.value} on, a measure must be a polynomial in n or a ratio of two, and "
                f"grow like n^{MAX_DEGREE} at most. End its range with `when`, or measure something else, as with "
                "min(n, 100)"
            )
        return value, last + 1, last
    if isinstance(simplest(value), fmpq):
        return value, level, last
    steady = max(first_steady_level(top, max(1, level)), first_positive_level(bottom, max(1, level)))
    return value, steady if last is None else min(steady, last + 1), last


def _number_at(amount: Amount | Varying, cursor: Cursor) -> fmpq:
    checkpoint()
    return cursor.number(amount_at(amount, cursor))
