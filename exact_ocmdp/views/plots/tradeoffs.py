"""The best value against the budget, with its corners marked."""

from ...tasks.tradeoff import Tradeoff
from ..tradeoffs import question_of_curve
from .figure import Picture, headed, literal


def figure_of(found: Tradeoff) -> Picture:
    figure, result = headed([question_of_curve(found)], 4), found.corners[0].result
    axes = figure.add_subplot()
    budgets, values = zip(*((float(corner.budget), float(corner.value.upper)) for corner in found.corners))
    axes.plot(budgets, values, "o-", markersize=4)
    if found.is_flat_after:
        further = budgets[-1] + ((budgets[-1] - budgets[0]) / 8 or (-1 if found.at_least else 1))
        axes.plot([budgets[-1], further], [values[-1]] * 2, color="C0")
    if found.shortfall:
        axes.set_title("Tighter budgets are left out.", fontsize=9, loc="left")
    axes.set(xlabel=literal(f"budget for {found.measure}"), ylabel=literal(f"{result.symbol} {result.start}"))
    return figure
