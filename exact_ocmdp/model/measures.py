"""Measures: quantities to report under a strategy, beside the cost that it minimises."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field

from flint import fmpq

from ..base.errors import InputError, suggestion
from ..base.limits import MAX_DEGREE, MAX_SINGLE_LEVELS
from ..base.polynomials import Amount, Cursor, first_positive_level, first_steady_level, simplest
from ..base.ratios import ratio_of
from ..base.tokens import Varying, amount_of, quoted
from .actions import Weight, checked_name
from .expansion import levels_of
from .meaning import Share


@dataclass(frozen=True)
class Measure:
    """`value` accrues per unit of time or, with `each`, once a play. Measures of one name add up.

    It counts only in `state`, under `action` and within `when`, as far as these are given.
    """

    name: str
    value: Weight = 1
    state: str | None = None
    action: str | None = None
    when: tuple[int, int | None] = (0, None)
    each: bool = False
    place: str | None = field(default=None, compare=False, repr=False)  # for messages


def shares_of(measures: Iterable[Measure], actions: Mapping[str, Set[str]]) -> dict[str, tuple[Share, ...]]:
    """By name. `actions` has the names of each state's actions."""
    found: dict[str, tuple[Share, ...]] = {}
    for measure in measures:
        if not isinstance(measure, Measure):
            raise InputError(f"a measure is a Measure, not {type(measure).__name__}")
        place = measure.place or f"the measure {measure.name!r}"
        name, (state, action) = checked_name(measure.name, place), _where(measure, actions, place)
        amount, (low, high) = amount_of(measure.value, f"{place}: the value"), levels_of(measure.when, place)
        pieces = pieces_of(amount, max(0, low), high, bool(measure.each), place)
        found[name] = (*found.get(name, ()), *(piece._replace(state=state, action=action) for piece in pieces))
    return found


def _where(measure: Measure, actions: Mapping[str, Set[str]], place: str) -> tuple[str | None, str | None]:
    state, action = (None if name is None else checked_name(name, place) for name in (measure.state, measure.action))
    if state is not None and state not in actions:
        raise InputError(f"{place}: there is no state {quoted(state)}{suggestion(state, actions)}")
    known = set[str]().union(*actions.values()) if state is None else actions[state]
    if action is not None and action not in known:
        owner = "no state has an" if state is None else f"{quoted(state)} has no"
        raise InputError(f"{place}: {owner} action [{quoted(action)}]{suggestion(action, sorted(known))}")
    return state, action


def pieces_of(amount: Amount | Varying, low: int, high: int | None, each: bool, place: str) -> Iterator[Share]:
    """One for each level, until the value is one formula whose polynomials only rise or only fall."""
    level: int | None = low
    for _ in range(MAX_SINGLE_LEVELS):
        if level is None or (high is not None and level > high):
            return
        cursor = Cursor(level)
        cursor.change_at(None if high is None else high + 1)
        with cursor.keeping_ratios():
            value = ratio_of(amount.at(cursor) if isinstance(amount, Varying) else amount)
        top, bottom = value.numerator, value.denominator
        is_formula = not cursor.pinned and top.degree() - bottom.degree() <= MAX_DEGREE
        if not is_formula and cursor.last is None:
            raise InputError(
                f"{place}: from level {level} on, a measure must be a polynomial in n or a ratio of two, and grow like "
                f"n^{MAX_DEGREE} at most. Bound n, as in min(n, 100), or end the range with `when`"
            )
        steady = max(first_steady_level(top, max(1, level)), first_positive_level(bottom, max(1, level)))
        if not is_formula or (steady > level and not isinstance(simplest(value), fmpq)):
            value, cursor.last = ratio_of(value(level)), level
        if value:
            yield Share(None, None, level, cursor.last, value, each)
        level = None if cursor.last is None else cursor.last + 1
    raise InputError(f"{place}: the measure changes its form at more than the limit of {MAX_SINGLE_LEVELS:,} levels")
