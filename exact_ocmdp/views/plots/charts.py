"""The plot of a report."""

import math

from ..document import Chart
from .figure import Picture, literal, put_legend


def figure_of(chart: Chart) -> Picture:
    figure = Picture(figsize=(6, 3), layout="constrained")
    axes = figure.add_subplot()
    for label, values in chart.curves.items():
        heights = [math.nan if value is None else value for value in values]
        axes.plot(chart.counters, heights, marker="o" if len(values) <= 60 else "", markersize=4, label=literal(label))
    axes.set(xlabel=literal(chart.counter), ylabel=chart.label, ylim=(-0.03, 1.03))
    axes.locator_params(axis="x", integer=True)
    if len(chart.curves) > 1:
        put_legend(axes)
    return figure
