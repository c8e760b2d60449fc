"""A distribution with its quantiles marked, and the paths of a simulation."""

from ...base.errors import InputError
from ...tasks.distributions import Spread
from ...tasks.simulation import Simulation
from ..distributions import label_of
from .figure import Picture, headed, literal


def figure_of(found: Spread) -> Picture:
    figure = headed([found.question], 4)
    axes = figure.add_subplot()
    values, chances = zip(*((float(value), float(chance.lower)) for value, chance in found.probabilities.items()))
    if found.quantity == "time":
        axes.stairs(chances[1:], values, fill=True)
    else:
        axes.vlines(values, 0, chances, linewidth=max(0.5, min(8, 250 / len(values))))
        axes.locator_params(axis="x", integer=True)
    axes.plot(values, chances, linestyle="")  # a logarithmic axis takes its range from this curve
    for level, quantile in found.quantiles.items():
        if quantile:
            axes.axvline(place := float(quantile.upper), color="C1", linestyle=":")
            axes.text(place, 1.01, literal(level), transform=axes.get_xaxis_transform(), ha="center", fontsize=8)
    axes.set(xlabel=literal(label_of(found).removesuffix(" up to")), ylabel="probability")
    return figure


def figure_of_paths(found: Simulation) -> Picture:
    if not found.paths:
        raise InputError("the simulation has kept no run to draw; give `simulate` a number of `paths`")
    figure = headed([f"{found.result.question} (simulated runs)"], 4)
    axes = figure.add_subplot()
    for path in found.paths:
        axes.step(*zip(*((float(time), counter) for time, counter in path)), where="post", linewidth=1)
    axes.set(xlabel=found.clock, ylabel=literal(found.result.model.levels.name))
    axes.locator_params(axis="y", integer=True)
    return figure
