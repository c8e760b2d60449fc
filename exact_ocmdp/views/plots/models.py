"""The diagram of a model as a picture, or its table if no diagram could be read."""

import textwrap

from matplotlib.patches import Ellipse, PathPatch, Polygon, Rectangle
from matplotlib.path import Path

from ...model.model import Model
from ..diagram import Drawing, drawing_of, fill_of, lines_of, note_a_missing_diagram
from ..lettering import FONT_SIZE
from ..tables import aligned
from ..wording import action_table
from .figure import Picture, literal

_MARGIN = 6  # points
_ROWS, _COLUMN = 60, 70
_TIMES = ["STIXGeneral", "DejaVu Sans"]  # the first comes with matplotlib, and is as wide as the layout expects


def figure_of(model: Model) -> Picture:
    note_a_missing_diagram(model)
    drawing = drawing_of(model)
    return _diagram(drawing) if drawing else _table(model)


def _diagram(drawing: Drawing) -> Picture:
    width, height = drawing.size
    figure = Picture(figsize=((width + 2 * _MARGIN) / 72, (height + 2 * _MARGIN) / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, width + _MARGIN), ylim=(-_MARGIN, height + _MARGIN))
    axes.set_axis_off()
    for vertex in drawing.vertices.values():
        (x, y), (w, h) = vertex.centre, vertex.size
        if fill := fill_of(vertex):
            outline = Rectangle((x - w / 2, y - h / 2), w, h) if vertex.node.shape == "box" else Ellipse((x, y), w, h)
            outline.set(facecolor=fill, edgecolor="black", linewidth=0.8)
            axes.add_patch(outline)
        for line, (_, middle) in lines_of(vertex):
            axes.text(x, middle - FONT_SIZE / 5, literal(line), ha="center", fontsize=FONT_SIZE, family=_TIMES)
    for arrow in drawing.arrows:
        path = Path(arrow.curve, [Path.MOVETO, *[Path.CURVE4] * (len(arrow.curve) - 1)])
        axes.add_patch(PathPatch(path, fill=False, linewidth=0.8))
        if arrow.tip:
            axes.add_patch(Polygon(arrow.head(), color="black", linewidth=0.5))
    return figure


def _table(model: Model) -> Picture:
    header, rows = action_table(model)
    cells = [[textwrap.shorten(cell, _COLUMN, placeholder=" …") for cell in row] for row in [header, *rows[:_ROWS]]]
    head, *body = aligned(cells, indent="")
    lines = [head, "─" * max(map(len, [head, *body])), *body]
    if len(rows) > _ROWS:
        lines.append(f"… and {len(rows) - _ROWS:,} more actions")
    figure = Picture(figsize=((5.45 * max(map(len, lines)) + 2 * _MARGIN) / 72, 13 * (len(lines) + 1) / 72))
    for row, line in enumerate(lines, 1):
        place = _MARGIN / 72 / figure.get_figwidth(), 1 - row / (len(lines) + 1)
        figure.text(*place, literal(line), family="DejaVu Sans Mono", fontsize=9, va="center")
    return figure
