"""The value, a measure or a threshold against the first parameter that varies. The others each get a line."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...base.errors import InputError, suggestion
from ...base.given import exact, given_text
from ...base.rationals import Interval, to_fraction
from ...base.tokens import quoted
from ...tasks.sweeping import SweepRow, chosen
from .figure import Picture, headed, literal, put_legend

_Setting = dict[str, object]


class _Quantity(NamedTuple):
    by_row: list[Interval | None]
    label: str = ""
    missing: str = "which have no finite value"


def figure_of(rows: Sequence[SweepRow], measure: str | None, threshold: str | None) -> Picture:
    if not all(isinstance(row, SweepRow) for row in rows):
        raise InputError("`plot` takes a result, a model, or the rows of a sweep")
    quantity = _quantity(rows, measure, threshold)
    drawn = [(row, ends) for row, ends in zip(rows, quantity.by_row) if ends and ends.upper != math.inf]
    if not drawn:
        raise InputError("no row of the sweep has a finite value to draw")
    settings = [_setting(row) for row, _ in drawn]
    varying = [name for name in settings[0] if len({given_text(setting[name]) for setting in settings}) > 1]
    across = next((name for name in (*varying, *settings[0]) if name != "start state"), "start counter")
    lines: dict[str, list[tuple[Fraction, float, float]]] = {}
    for setting, (_, (lower, upper)) in zip(settings, drawn):
        label = ", ".join(f"{name} = {given_text(setting[name])}" for name in varying if name != across)
        lines.setdefault(label, []).append((to_fraction(exact(setting[across], across)), float(lower), float(upper)))

    figure = headed(list(dict.fromkeys(row.question for row, _ in drawn if row.question))[:3], 4)
    axes, first = figure.add_subplot(), drawn[0][0]
    for number, (label, points) in enumerate(lines.items()):
        places, lowers, uppers = zip(*((float(place), lower, upper) for place, lower, upper in sorted(points)))
        style = ["-", "--", ":", "-."][number // 10 % 4]
        axes.plot(
            places,
            lowers,
            style,
            marker="o" if len(points) <= 60 else "",
            markersize=4,
            color=f"C{number % 10}",
            label=literal(label),
        )
        axes.vlines(places, lowers, uppers, color=f"C{number % 10}")
    start_varies = any(name.startswith("start ") for name in varying)
    subject = first.symbol if start_varies else f"{first.symbol} {first.start}"
    axes.set(xlabel=literal(across), ylabel=literal(quantity.label or subject))
    if threshold is not None:
        axes.locator_params(axis="y", integer=True, min_n_ticks=1)
    if all(place.denominator == 1 for points in lines.values() for place, _, _ in points):
        axes.locator_params(axis="x", integer=True)
    if missing := len(rows) - len(drawn):
        axes.set_title(f"Not drawn: {missing} of {len(rows)} rows, {quantity.missing}", fontsize=9, loc="left")
    if len(lines) > 1:
        put_legend(axes)
    return figure


def _quantity(rows: Sequence[SweepRow], measure: str | None, threshold: str | None) -> _Quantity:
    if measure is not None and threshold is not None:
        raise InputError("a figure shows a measure or a threshold, not both")
    if threshold is not None:
        state, action = chosen(rows, threshold)
        levels = (row.thresholds.get((state, action)) for row in rows)
        ends = [None if level is None else Interval(Fraction(level), Fraction(level)) for level in levels]
        label = f"counter from which {quoted(state)} plays {quoted(action)}"
        is_proved = all(row.best in ("only best", "ties") for row, level in zip(rows, ends) if level is None)
        return _Quantity(ends, label, f"in which it is {'never played' if is_proved else 'played at no settled level'}")
    if measure is None:
        return _Quantity([row.interval for row in rows])
    known = {name for row in rows for name in row.measures}
    if measure not in known:
        raise InputError(f"no row of the sweep has the measure {quoted(measure)}{suggestion(measure, known)}")
    return _Quantity([row.measures.get(measure) for row in rows], measure)


def _setting(row: SweepRow) -> _Setting:
    assert row.start is not None
    return {**row.constants, "start counter": row.start.counter, "start state": row.start.state}
