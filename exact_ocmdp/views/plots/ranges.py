"""The value against one constant, with the break points marked, and below it the thresholds that change."""

from fractions import Fraction

import sympy

from ...base.tokens import quoted
from ...tasks.ranges import RangePiece, Ranges
from .figure import Picture, headed, literal, put_legend

_POINTS = 200  # across the whole range
_THRESHOLDS = 6


def _curve(piece: RangePiece, name: str, steps: int) -> list[tuple[float, float]]:
    """A formula is worked out exactly, since its terms may nearly cancel. An open end can be a pole."""
    if piece.formula is None:
        return [(float(x), float(value.lower)) for x, value in piece.values.items()]
    inner = range(piece.is_open[0], steps + 1 - piece.is_open[1])
    places = (piece.low + (piece.high - piece.low) * Fraction(k, steps) for k in inner)
    return [(float(x), float(piece.formula.xreplace({sympy.Symbol(name): sympy.Rational(x)}))) for x in places]


def figure_of(found: Ranges) -> Picture:
    pieces, result = found.pieces, found.result
    thresholds = [piece.strategy.thresholds() if piece.strategy else {} for piece in pieces]
    played = sorted({choice for own in thresholds for choice in own})
    changing = [choice for choice in played if len({own.get(choice) for own in thresholds}) > 1][:_THRESHOLDS]
    figure = headed([found.question], 6 if changing else 4)
    panels = figure.subplots(2 if changing else 1, sharex=True, squeeze=False)[:, 0]
    for piece in pieces:
        steps = max(4, int(_POINTS * (piece.high - piece.low) / (pieces[-1].high - pieces[0].low)))
        places, values = zip(*_curve(piece, found.constant, steps))
        panels[0].plot(places, values, "-" if piece.proved else ".:", color="C0")
        if piece is not pieces[0]:
            panels[0].plot(places[0], values[0], "o", color="C3", markersize=4, zorder=3)
            for axes in panels:
                axes.axvline(float(piece.low), color="0.85", linewidth=0.8, zorder=0)
    for number, (state, action) in enumerate(changing):
        drawn = [(own[state, action], piece) for own, piece in zip(thresholds, pieces) if (state, action) in own]
        lines = zip(*((level, float(piece.low), float(piece.high)) for level, piece in drawn))
        panels[1].hlines(*lines, color=f"C{number}", label=literal(f"{quoted(state)}: {quoted(action)}"))
    for low, high, _ in found.left:
        panels[0].axvspan(float(low), float(high), color="0.92", zorder=0)
    remarks = {"Grey: left out.": found.left, "Dotted: only points were checked.": not all(p.proved for p in pieces)}
    panels[0].set_title(" ".join(remark for remark, applies in remarks.items() if applies), fontsize=9, loc="left")
    panels[0].set(ylabel=literal(f"{result.symbol} {result.start}"))
    panels[-1].set(xlabel=literal(found.constant))
    if changing:
        panels[1].set(ylabel="played from the counter")
        panels[1].locator_params(axis="y", integer=True)
        put_legend(panels[1])
    return figure
