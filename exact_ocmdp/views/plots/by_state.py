"""A result without a counter: one row for each state, with its value and the strategy's action there."""

import math
from collections.abc import Callable, Mapping, Sequence

from ...base.rationals import Interval
from ...certificate.result import Result
from .figure import Picture, headed, literal, put_legend

_ROWS = 30
_MARKERS = "osD^v"


def figure_of(
    result: Result, states: Sequence[str] | None, beside: Mapping[str, Callable[[int, int], Interval | None]]
) -> Picture:
    """By default the start, and then the first states in the order of their values."""
    model = result.model
    listed = [states] if isinstance(states, str) else states
    places = [model.configuration(state, "states") for state in listed or ()]
    numbers = [model.numbers[place.state] for place in places]
    numbers = numbers or list(dict.fromkeys([model.numbers[result.start.state], *range(len(model.states))]))[:_ROWS]
    figure = headed([result.question], 1.6 + 0.22 * len(numbers))
    axes = figure.add_subplot()
    for position, (label, value_at) in enumerate([("best", result.curve), *beside.items()]):
        ends = (value_at(number, 1) for number in numbers)
        values = [math.nan if end is None else float(end.lower) for end in ends]
        axes.plot(values, range(len(numbers)), _MARKERS[position % len(_MARKERS)], markersize=5, label=literal(label))

    def row_label(number: int) -> str:
        action = f": {model.rules[result.strategy.rule(number, 1)].name}" if model.has_choice(number) else ""
        missing = "" if result.curve(number, 1) else f" ({result.kind.words.no_curve})"
        return literal(f"{model.place(number, 1)}{action}{missing}")

    axes.set_yticks(range(len(numbers)), list(map(row_label, numbers)), fontsize=7)
    shown = f" ({len(numbers)} of {len(model.states):,} states)" if len(numbers) < len(model.states) else ""
    label = model.words.curve_label.format(symbol=result.symbol)
    axes.set(title=model.words.curve_title + shown, xlabel=label, ylim=(len(numbers) - 0.5, -0.5))
    axes.grid(axis="y", linewidth=0.3)
    if beside:
        put_legend(axes)
    return figure
