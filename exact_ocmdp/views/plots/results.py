"""Pictures of a result: its value, its strategy, and how its gap shrank."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from ...base.errors import InputError
from ...base.rationals import Interval, Value, brief_bound, magnitude
from ...certificate.extent import counters_drawn
from ...certificate.result import Result
from ...model.abilities import require
from .figure import Picture, headed, literal, put_legend
from .strategies import StrategyPanel, so_many_states

_STATES, _LEVELS = 6, 10_000
_MARKERS = "os^Dv<>ph*"
_ValueAt = Callable[[int, int], Interval | None]  # from a state and a level


class View(NamedTuple):
    """What part of a result is drawn."""

    counters: range
    states: list[str] | None  # None if they are ours to choose
    residual: bool
    beside: Mapping[str, _ValueAt]  # given strategies, by label

    @staticmethod
    def of(
        result: Result, up_to: int | None, states: Sequence[str] | None, residual: bool, beside: Mapping[str, _ValueAt]
    ) -> "View":
        model = result.model
        if up_to is not None and not 1 <= model.level(up_to) <= _LEVELS:
            lowest = 1 + model.levels.offset
            raise InputError(f"a plot reaches up to a counter between {lowest} and {lowest + _LEVELS - 1:,}")
        if residual:
            require(model, "residual")
        if residual and model.levels.top is not None:
            raise InputError("a model with a last level has no asymptote to take away")
        if states is not None:
            listed = [states] if isinstance(states, str) else states
            states = [model.configuration((state, 1), "states").state for state in listed]
        return View(counters_drawn(result, up_to), list(states or ()) or None, residual, beside)


class _Curve(NamedTuple):
    state: str
    ends: list[Interval | None]  # by level; None where there is no finite value
    note: str
    is_best: bool


def figure_of(result: Result, kind: str, view: View, k: int | None) -> Picture:
    """A panel with nothing to draw is left out. If that leaves none, the picture says why."""
    curves = _curves(result, view) if kind in ("value", "all") else []
    choosing = [state for state in result.strategy.choosing_states() if state in (view.states or [state])]
    strategy = StrategyPanel(result, view.counters, choosing)
    has_strategy = kind in ("strategy", "all") and not strategy.is_empty
    gaps = sum(bool(gap) for _, gap in result.history)
    has_gaps = gaps > 1 if kind == "all" else kind == "gap" and (gaps or k)
    wanted = ((3.4, curves), (strategy.inches, has_strategy), (2.8, has_gaps))
    heights = [inches for inches, is_drawn in wanted if is_drawn]
    figure = headed([result.question], 0.5 + (sum(heights) or 0.6))
    if not heights:
        figure.text(0.5, 0.35, _why_nothing(result, kind, bool(choosing)), ha="center")
        return figure
    panels = iter(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    if curves:
        _values(next(panels), result, view, curves)
    if has_strategy:
        strategy.draw(next(panels))
    if has_gaps:
        _gaps(next(panels), result, k)
    return figure


def _why_nothing(result: Result, kind: str, has_choices: bool) -> str:
    if kind == "gap":
        return "The first table already had no gap."
    return "No state has a choice." if kind == "strategy" and not has_choices else "There is no finite value to draw."


def _curves(result: Result, view: View) -> list[_Curve]:
    """With given strategies, only the start's state is drawn, unless others are asked for."""
    model, curves = result.model, []
    states = [result.start.state] if view.beside else sorted(model.own_states, key=lambda q: q != result.start.state)
    for state in view.states or states:
        spots = [model.levels.spot(model.numbers[state], counter) for counter in view.counters]
        growth = result.asymptotic_bounds(state)
        for label, value_at in [(None, result.curve), *view.beside.items()]:
            ends = [value_at(*spot) for spot in spots]
            missing = (spot for spot, end in zip(spots, ends) if not end)
            note = " (∞ in part)" if any(not model.levels.undefined(*spot) for spot in missing) else ""
            if not result.kind.depends_on_start:  # there a curve only leaves out what no run reaches
                note = ""
            if view.beside:
                note = f", {'best' if label is None else literal(label)}{note}"
            if view.residual and growth:
                taken = map(growth.growth_at, view.counters)
                ends = [end and Interval(end.lower - part, end.upper - part) for end, part in zip(ends, taken)]
            if (any(ends) or label is not None) and (growth or not view.residual):
                curves.append(_Curve(state, ends, note, label is None))
        if len(curves) == _STATES and not view.states:
            break
    return curves


def _values(axes: Axes, result: Result, view: View, curves: list[_Curve]) -> None:
    model, handles, has_bounds = result.model, list[Line2D](), False
    counters = view.counters
    for number, (state, ends, note, is_best) in enumerate(curves):
        colour, marker = f"C{number % 10}", _MARKERS[number % len(_MARKERS)] if len(counters) <= 60 else ""
        lower, upper = (
            [float(end[side]) if end and end[side] != math.inf else math.nan for end in ends] for side in (0, 1)
        )
        style, label = "-" if is_best else ":", literal(state) + note
        handles += axes.plot(counters, lower, style, color=colour, marker=marker, markersize=4, lw=1, label=label)
        axes.vlines(counters, lower, upper, color=colour, linewidth=1)
        # Beside the residual, or many curves, the bounds would only clutter the picture.
        if (
            not (view.residual or view.beside)
            and len(curves) <= 3
            and (bounds := result.asymptotic_bounds(state))
            and not model.levels.top
        ):
            valid, has_bounds = [counter for counter in counters if counter >= bounds.valid_from], True
            for constant in (bounds.low, bounds.high):
                axes.plot(valid, [float(bounds.growth_at(j) + constant) for j in valid], "--", color=colour, lw=0.7)
    shape = "polynomial" if model.cost_grows else "linear"
    if has_bounds:
        handles.append(Line2D([], [], linestyle="--", color="grey", lw=0.7, label=f"its {shape} bounds"))
    title, label = model.words.curve_title, model.words.curve_label.format(symbol=result.symbol)
    if view.residual:
        title, label = f"{title}, less its {shape} growth", f"{label} − asymptote"
    shown = so_many_states(len({curve.state for curve in curves}), len(model.own_states))
    limits = counters[0] - 0.5, counters[-1] + 0.5
    axes.set(title=title + shown, xlabel=literal(model.levels.label), ylabel=label, xlim=limits)
    axes.locator_params(axis="x", integer=True)
    put_legend(axes, handles)


def _log10(number: Value) -> float:
    exponent = magnitude(Fraction(number))
    return exponent + math.log10(Fraction(number) / Fraction(10) ** exponent)


def _gaps(axes: Axes, result: Result, k: int | None) -> None:
    """The axes hold logarithms, since gaps and k can lie beyond the range of floats."""
    powers = FuncFormatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    steps = [_log10(height) for height, _ in result.history]
    open_gaps = [(step, _log10(gap)) for step, (_, gap) in zip(steps, result.history) if gap]
    if open_gaps:
        axes.plot(*zip(*open_gaps), "o-", label="the tables tried\n(only the last is checked)")
        axes.set_ylim(math.floor(axes.get_ylim()[0]), math.ceil(axes.get_ylim()[1]))
    else:
        axes.set_yticks([])
    if result.exact and steps:
        axes.axvline(steps[-1], color="C2", label="exact from here")
    if k:
        axes.axvline(
            _log10(k), color="C3", linestyle="--", label=f"the paper's k ≈ {brief_bound(Fraction(k), up=True)}"
        )
    axes.yaxis.set_major_formatter(powers)
    axes.xaxis.set_major_formatter(powers)
    axes.set_xlim(-0.05, max(1, math.ceil(axes.get_xlim()[1])))
    axes.locator_params(axis="both" if open_gaps else "x", integer=True)
    axes.set(title="The gap against the height", xlabel="height", ylabel="upper − lower bound")
    put_legend(axes)
