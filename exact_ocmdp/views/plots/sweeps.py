"""The value against a parameter: the first that takes several values. The others each get a line."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ...base.errors import InputError
from ...base.rationals import to_fraction
from ...base.tokens import exact, given_text
from ...tasks.sweeping import SweepRow
from .figure import Picture, headed, literal, put_legend

_Setting = dict[str, object]


def figure_of(rows: Sequence[SweepRow]) -> Picture:
    if not all(isinstance(row, SweepRow) for row in rows):
        raise InputError("`plot` takes a result, a model, or the rows of a sweep")
    drawn = [(row, row.interval) for row in rows if row.interval and row.interval.upper != math.inf]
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
    axes.set(xlabel=literal(across), ylabel=literal(subject))
    if all(place.denominator == 1 for points in lines.values() for place, _, _ in points):
        axes.locator_params(axis="x", integer=True)
    if missing := len(rows) - len(drawn):
        axes.set_title(f"Not drawn: {missing} of {len(rows)} rows, which have no finite value", fontsize=9)
    if len(lines) > 1:
        put_legend(axes)
    return figure


def _setting(row: SweepRow) -> _Setting:
    assert row.start is not None
    return {**row.constants, "start counter": row.start.counter, "start state": row.start.state}
