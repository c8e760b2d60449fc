"""Measures: quantities to report under a strategy, beside the cost that it minimises."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field

from ..base.errors import InputError, suggestion
from ..base.limits import MAX_DEGREE, MAX_SINGLE_LEVELS
from ..base.polynomials import Cursor, as_polynomial, first_steady_level, simplest
from ..base.ratios import Ratio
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
        pieces = _pieces(measure, place)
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


def _pieces(measure: Measure, place: str) -> Iterator[Share]:
    """One for each range over which the value is a polynomial that only rises or only falls, as a cost is."""
    amount, (low, high) = amount_of(measure.value, f"{place}: the value"), levels_of(measure.when, place)
    level: int | None = max(0, low)
    for _ in range(MAX_SINGLE_LEVELS):
        if level is None or (high is not None and level > high):
            return
        cursor = Cursor(level)
        cursor.change_at(None if high is None else high + 1)
        with cursor.keeping_ratios():
            value = simplest(amount.at(cursor) if isinstance(amount, Varying) else amount)
        if cursor.pinned or isinstance(value, Ratio) or as_polynomial(value).degree() > MAX_DEGREE:
            if cursor.last is None:
                raise InputError(
                    f"{place}: from level {level} on, a measure must be a polynomial in n of degree at most "
                    f"{MAX_DEGREE}. Bound n, as in min(n, 100), or end the range with `when`"
                )
            value, cursor.last = cursor.number(value), level
        elif as_polynomial(value).degree() > 0 and first_steady_level(as_polynomial(value), max(1, level)) > level:
            value, cursor.last = cursor.number(value), level
        if value:
            yield Share(None, None, level, cursor.last, as_polynomial(value), bool(measure.each))
        level = None if cursor.last is None else cursor.last + 1
    raise InputError(f"{place}: the measure changes its form at more than the limit of {MAX_SINGLE_LEVELS:,} levels")
