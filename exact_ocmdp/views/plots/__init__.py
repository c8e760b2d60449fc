"""Pictures, with matplotlib. It is imported only once one is asked for. Floats appear here only as coordinates."""

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ...base.errors import InputError
from ...certificate.result import Result
from ...model.abilities import require
from ...model.model import Model
from ...model.strategy import Strategy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...tasks.distributions import Spread
    from ...tasks.ranges import Ranges
    from ...tasks.simulation import Simulation
    from ...tasks.sweeping import SweepRow  # every command imports this file, and few need multiprocessing
    from ...tasks.tradeoff import Tradeoff
    from .figure import Picture

PLOT_KINDS = ("value", "strategy", "gap", "model", "all")


def plot(
    result: "Result | Model | Sequence[SweepRow] | Ranges | Tradeoff | Spread | Simulation",
    kind: str = "value",
    *,
    up_to: int | None = None,
    k: int | None = None,
    states: Sequence[str] | None = None,
    residual: bool = False,
    strategies: Mapping[str, Strategy | Mapping[str, str]] | None = None,
    draw: str | None = None,
    threshold: str | None = None,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    logarithmic: bool = False,
    size: tuple[float, float] | None = None,
    font_size: float | None = None,
    dpi: int | None = None,
) -> "Figure":
    """Draw a result, a model's diagram, the rows of a sweep, the pieces of a range, a trade-off or a distribution.

    For a result `kind` is "value", "strategy", "gap", "model" or "all". `up_to` is the last counter, `states` are
    those drawn, `residual` takes the asymptote away from the value, and `k` is marked among the gaps.
    The value of each of the `strategies` is drawn beside the best one, with its key as the label.
    In place of the value, a sweep can `draw` a measure, or the `threshold` from which an action is played.
    `logarithmic` is about the vertical axis, `size` is in inches, and `font_size` in points.
    """
    if kind not in PLOT_KINDS:
        raise InputError(f"unknown plot {kind!r}: choose from {', '.join(PLOT_KINDS)}")
    require_matplotlib()
    from ...tasks.distributions import Spread
    from ...tasks.ranges import Ranges
    from ...tasks.simulation import Simulation
    from ...tasks.tradeoff import Tradeoff
    from . import distributions, models, ranges, sweeps, tradeoffs
    from .styling import restyle

    if isinstance(result, Model | Result | Ranges | Tradeoff | Spread | Simulation) and (draw, threshold) != (
        None,
        None,
    ):
        raise InputError("a measure or a threshold is drawn against a parameter, so it needs the rows of a sweep")
    try:
        if isinstance(result, Ranges):
            figure = ranges.figure_of(result)
        elif isinstance(result, Tradeoff):
            figure = tradeoffs.figure_of(result)
        elif isinstance(result, Spread):
            figure = distributions.figure_of(result)
        elif isinstance(result, Simulation):
            figure = distributions.figure_of_paths(result)
        elif not isinstance(result, Model | Result):
            figure = sweeps.figure_of(result, draw, threshold)
        elif isinstance(result, Model) or kind == "model":
            figure = models.figure_of(result if isinstance(result, Model) else result.model)
        else:
            figure = _figure_of(result, kind, up_to, k, states, residual, strategies or {})
    except OverflowError:
        raise InputError("the values are too large to draw") from None
    restyle(figure, title, xlabel, ylabel, logarithmic, size, font_size, dpi)
    return figure


def _figure_of(
    result: Result,
    kind: str,
    up_to: int | None,
    k: int | None,
    states: Sequence[str] | None,
    residual: bool,
    strategies: Mapping[str, Strategy | Mapping[str, str]],
) -> "Picture":
    from ...tasks.evaluation import curves_of
    from . import by_state, results

    require(result.model, "plot")
    drawn = strategies if kind in ("value", "all") else {}
    beside = {label: curves_of(strategy, result) for label, strategy in drawn.items()}
    if not result.model.has_counter and kind != "gap":
        if up_to is not None or residual:
            raise InputError("the model has no counter to draw against; name one with --counter")
        return by_state.figure_of(result, states, beside)
    return results.figure_of(result, kind, results.View.of(result, up_to, states, residual, beside), k)


def require_matplotlib() -> None:
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise InputError('plots need matplotlib: pip install ".[plot]" in the source folder') from None


def image(figure: "Figure", format: str) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format=format)
    return output.getvalue()
