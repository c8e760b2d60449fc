"""Pictures of a result, with matplotlib. Floats appear here only as coordinates."""

import io
import math
import textwrap
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.rationals import Interval, Value, brief_bound, magnitude
from ..certificate.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = ("value", "strategy", "gap")
_STATES, _ROWS, _DEFAULT_LEVELS, _LEVELS = 6, 30, 1000, 10_000
# No action's name holds a line break.
_NO_VALUE, _UNSETTLED = "no finite value\n", "not settled\n"
_GREYS = {_NO_VALUE: (0.92, 0.92, 0.92, 1.0), _UNSETTLED: (0.72, 0.72, 0.72, 1.0)}


def plot(result: Result, kind: str = "value", *, up_to: int | None = None, k: int | None = None) -> "Figure":
    """`kind` is "value", "strategy", "gap" or "all". `up_to` is the last counter; `k` is marked among the gaps."""
    if kind not in (*KINDS, "all"):
        raise InputError(f"unknown plot {kind!r}: choose from {', '.join(KINDS)}, all")
    if up_to is not None and not 1 <= result.model.level(up_to) <= _LEVELS:
        raise InputError(f"a plot reaches up to a counter between 1 and {_LEVELS:,}")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(
            'plots need matplotlib: pip install ".[plot]" in the source folder, or pip install matplotlib'
        ) from None
    strategy = result.strategy
    kinds = [name for name in KINDS if name != "strategy" or result.model.has_choices] if kind == "all" else [kind]
    last = min(_DEFAULT_LEVELS, max(12, 3 * strategy.height // 2 + 2 * strategy.period))
    last = last if up_to is None else result.model.level(up_to)
    levels = range(1, 1 + max(1, min(last, result.model.meaning.top or last)))
    figure = Figure(figsize=(7.5, 3.8 * len(kinds)), layout="constrained")
    figure.suptitle(_literal(textwrap.fill(f"Question: {result.question}", 110)), fontsize=9)
    for row, name in enumerate(kinds, 1):
        axes = figure.add_subplot(len(kinds), 1, row)
        try:
            if name == "gap":
                _gaps(axes, result, k)
            else:
                (_values if name == "value" else _strategy)(axes, result, levels)
        except OverflowError:
            raise InputError("the values are too large to draw") from None
    return figure


def image(figure: "Figure", format: str) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format=format, dpi=150)
    return output.getvalue()


def _literal(text: str) -> str:
    """matplotlib reads $…$ as a formula, and hides a label that starts with _."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def _say(axes: "Axes", text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)


def _intervals(result: Result, state: int, levels: range) -> list[Interval | None]:
    """None where the model's file gives no value."""
    return [None if result.model.meaning.undefined(state, j) else result.unrounded(state, j) for j in levels]


def _values(axes: "Axes", result: Result, levels: range) -> None:
    model, offset = result.model, result.model.meaning.offset
    states = sorted(model.states, key=lambda state: state != result.start.state)[:_STATES]
    counters, anything_finite = [level + offset for level in levels], False
    for number, state in enumerate(states):
        colour, intervals = f"C{number}", _intervals(result, model.numbers[state], levels)
        lower, upper = (
            [float(ends[side]) if ends and ends[side] != math.inf else math.nan for ends in intervals]
            for side in (0, 1)
        )
        infinite = [bool(ends and ends.lower == math.inf) for ends in intervals]
        anything_finite |= not all(infinite)
        label = _literal(state) + (" (∞)" if all(infinite) else " (∞ in part)" if any(infinite) else "")
        axes.plot(counters, lower, "o" if len(levels) <= 60 else "-", color=colour, markersize=4, label=label)
        axes.vlines(counters, lower, upper, color=colour, linewidth=1)
        if curve := result.asymptotic_bounds(state):
            valid = [counter for counter in counters if counter >= curve.valid_from]
            for constant in (curve.low, curve.high):
                axes.plot(
                    valid, [float(curve.growth_at(j) + constant) for j in valid], "--", color=colour, linewidth=0.8
                )
    if not anything_finite:
        _say(axes, "The value is infinite.")
    shown = f" ({len(states)} of {len(model.states):,} states)" * (len(states) < len(model.states))
    bounds = f" between its {'polynomial' if model.cost_grows else 'linear'} bounds" * (model.meaning.top is None)
    axes.set(title=f"The value{bounds}{shown}", xlabel="counter", ylabel=result.symbol)
    axes.set_xlim(offset, counters[-1] + 0.5)
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _played(result: Result, state: str, levels: range) -> Iterator[str]:
    model, strategy, number = result.model, result.strategy, result.model.numbers[state]
    for level, interval in zip(levels, _intervals(result, number, levels)):
        if interval is None or interval.lower == math.inf:
            yield _NO_VALUE
        elif level >= strategy.unsettled_from.get(number, math.inf):
            yield _UNSETTLED
        else:
            yield model.rules[strategy.rule(number, level)].name


def _strategy(axes: "Axes", result: Result, levels: range) -> None:
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    choosing, offset = result.strategy.choosing_states(), result.model.meaning.offset
    states = choosing[:_ROWS]
    axes.set_title("The strategy" + f" ({len(states)} of {len(choosing):,} states)" * (len(states) < len(choosing)))
    if not states:
        axes.set_axis_off()
        _say(axes, "No state has a choice.")
        return
    played = [list(_played(result, state, levels)) for state in states]
    names = sorted(dict.fromkeys(name for row in played for name in row), key=lambda name: name not in _GREYS)
    actions = [name for name in names if name not in _GREYS]
    palette = colormaps["tab10" if len(actions) <= 10 else "tab20"]
    colours = {name: palette(i % palette.N) for i, name in enumerate(actions)} | _GREYS
    extent = (offset + 0.5, offset + levels[-1] + 0.5, len(states) - 0.5, -0.5)
    axes.imshow(
        [[colours[name] for name in row] for row in played],
        aspect="auto",
        extent=extent,
        interpolation="nearest",
    )
    axes.hlines([row + 0.5 for row in range(len(states) - 1)], *extent[:2], color="white", linewidth=1)
    axes.set_yticks(range(len(states)), [_literal(state) for state in states], fontsize=10 if len(states) < 15 else 6)
    axes.set_xlabel("counter")
    axes.locator_params(axis="x", integer=True)
    handles = [Patch(color=colours[name], label=_literal(name.strip())) for name in names[:14]]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _log10(number: Value) -> float:
    exponent = magnitude(Fraction(number))
    return exponent + math.log10(Fraction(number) / Fraction(10) ** exponent)


def _gaps(axes: "Axes", result: Result, k: int | None) -> None:
    """Both axes hold logarithms, since gaps and k can lie beyond the range of floats."""
    from matplotlib.ticker import FuncFormatter

    open_gaps = [(_log10(height), _log10(gap)) for height, gap in result.history if gap]
    if open_gaps:
        axes.plot(*zip(*open_gaps), "o-", label="the folds tried\n(only the last is checked)")
        axes.set_ylim(math.floor(axes.get_ylim()[0]), math.ceil(axes.get_ylim()[1]))
    else:
        axes.set_yticks([])
    if result.exact:
        axes.axvline(_log10(result.height), color="C2", label=f"exact at height {result.height}")
    if k:
        axes.axvline(
            _log10(k),
            color="C3",
            linestyle="--",
            label=f"the paper's k ≈ {brief_bound(Fraction(k), up=True)}",
        )
    powers = FuncFormatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(powers)
    axes.set_xlim(-0.05, max(1, math.ceil(axes.get_xlim()[1])))
    axes.locator_params(axis="both" if open_gaps else "x", integer=True)
    axes.set(title="The gap against the height", xlabel="height", ylabel="upper − lower bound")
    if open_gaps or result.exact or k:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
