"""Pictures of a result, with matplotlib. Floats appear here only as coordinates."""

import io
import math
from fractions import Fraction
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.rationals import Value, brief_bound, magnitude
from ..certificate.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = ("value", "strategy", "gap")
_STATES, _ROWS, _LEVELS = 6, 30, 10_000


def plot(result: Result, kind: str = "value", *, up_to: int | None = None, k: int | None = None) -> "Figure":
    """`kind` is "value", "strategy", "gap" or "all". `up_to` is the last counter; `k` is marked among the gaps."""
    if kind not in (*KINDS, "all"):
        raise InputError(f"unknown plot {kind!r}: choose from {', '.join(KINDS)}, all")
    if up_to is not None and not 1 <= up_to <= _LEVELS:
        raise InputError(f"a plot reaches up to a counter between 1 and {_LEVELS:,}")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError(
            'plots need matplotlib: pip install ".[plot]" in the source folder, or pip install matplotlib'
        ) from None
    strategy = result.strategy
    kinds = [name for name in KINDS if name != "strategy" or result.model.has_choices] if kind == "all" else [kind]
    levels = range(1, 1 + (up_to or min(200, max(12, 3 * strategy.height // 2 + 2 * strategy.period))))
    figure = Figure(figsize=(7.5, 3.8 * len(kinds)), layout="constrained")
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


def _values(axes: "Axes", result: Result, levels: range) -> None:
    model = result.model
    states = sorted(model.states, key=lambda state: state != result.start.state)[:_STATES]
    for number, state in enumerate(states):
        colour, intervals = f"C{number}", [result.at(state, level) for level in levels]
        lower, upper = ([float(end) if end != math.inf else math.nan for end in side] for side in zip(*intervals))
        line = result.linear_bounds(state)
        label = _literal(state) + ("" if line else " (∞)" if all(map(math.isnan, lower)) else " (∞ beyond)")
        axes.plot(levels, lower, "o" if len(levels) <= 60 else "-", color=colour, markersize=4, label=label)
        axes.vlines(levels, lower, upper, color=colour, linewidth=1)
        for offset in (line.low, line.high) if line else ():
            axes.plot(
                levels,
                [float(line.slope * j + offset) for j in levels if line],
                "--",
                color=colour,
                linewidth=0.8,
            )
    if all(result.at(state, 1).lower == math.inf and not result.linear_bounds(state) for state in states):
        _say(axes, "The value is infinite.")
    shown = f" ({len(states)} of {len(model.states):,} states)" * (len(states) < len(model.states))
    axes.set(title=f"The value between its linear bounds{shown}", xlabel="counter", ylabel="least expected cost")
    axes.set_xlim(0, levels[-1] + 0.5)
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _strategy(axes: "Axes", result: Result, levels: range) -> None:
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    model = result.model
    choosing = [name for state, name in enumerate(model.states) if model.has_choice(state)]
    states = choosing[:_ROWS]
    axes.set_title("The strategy" + f" ({len(states)} of {len(choosing):,} states)" * (len(states) < len(choosing)))
    if not states:
        axes.set_axis_off()
        _say(axes, "No state has a choice.")
        return
    played = [[None if result.at(q, j).lower == math.inf else result.strategy(q, j) for j in levels] for q in states]
    names = list(dict.fromkeys(name for row in played for name in row))
    palette = colormaps["tab10" if len(names) <= 10 else "tab20"]
    colours = {name: palette(i % palette.N) if name else (0.9, 0.9, 0.9, 1.0) for i, name in enumerate(names)}
    extent = (0.5, levels[-1] + 0.5, len(states) - 0.5, -0.5)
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
    handles = [Patch(color=colours[name], label=_literal(name or "any (value ∞)")) for name in names[:14]]
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _log10(number: Value) -> float:
    exponent = magnitude(Fraction(number))
    return exponent + math.log10(Fraction(number) / Fraction(10) ** exponent)


def _gaps(axes: "Axes", result: Result, k: int | None) -> None:
    """Both axes hold logarithms, since gaps and k can lie beyond the range of floats."""
    from matplotlib.ticker import FuncFormatter

    open_gaps = [(_log10(height), _log10(gap)) for height, gap in result.history if gap]
    closed = [height for height, gap in result.history if not gap]
    if open_gaps:
        axes.plot(*zip(*open_gaps), "o-", label="the fold")
        axes.set_ylim(math.floor(axes.get_ylim()[0]), math.ceil(axes.get_ylim()[1]))
    else:
        axes.set_yticks([])
    if closed:
        axes.axvline(_log10(closed[0]), color="C2", label=f"exact from height {closed[0]}")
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
    if result.history or k:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
