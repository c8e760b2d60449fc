"""What is done to every picture once it is drawn: its heading, its labels, and its size for a page or a slide."""

import textwrap

import numpy as np
from matplotlib.cbook import is_math_text
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import Patch
from matplotlib.text import Text

from ...base.errors import InputError
from ..lettering import FONT_SIZE
from .figure import Picture, literal

_USUAL_FONT, _HEADING_FONT = 10, 9
_LETTERS = 135  # that fit an inch, at the font size 1
_LEAST_PIXELS, _MOST_PIXELS = 1000, 16_000  # of the longer side


def restyle(
    figure: Picture,
    title: str | None,
    xlabel: str | None,
    ylabel: str | None,
    logarithmic: bool,
    size: tuple[float, float] | None,
    font_size: float | None,
    dpi: int | None,
) -> None:
    if size is not None and not (len(size) == 2 and all(1 <= side <= 100 for side in size)):
        raise InputError("a figure's width and height must each lie between 1 and 100 inches")
    if font_size is not None and not 4 <= font_size <= 100:
        raise InputError("a figure's font size must lie between 4 and 100 points")
    if logarithmic:
        _make_logarithmic(figure)
    scale = (font_size or _USUAL_FONT) / _USUAL_FONT
    if figure.get_layout_engine() is None:  # a diagram, whose letters must keep fitting its boxes
        own = figure.get_size_inches()
        scale = min(size / own) if size else (font_size or FONT_SIZE) / FONT_SIZE
        figure.set_size_inches(*own * scale)
    else:
        width, height = size or figure.get_size_inches() * max(1, scale) ** 0.5
        figure.set_size_inches(width, height)
    _relabel(figure, title, xlabel, ylabel, scale)
    _scale_pens(figure, scale)
    longest = max(figure.get_size_inches())
    figure.resolution = dpi or max(figure.resolution, round(_LEAST_PIXELS / longest))
    if dpi is not None and not (10 <= dpi <= _MOST_PIXELS / longest):
        raise InputError(f"the resolution must be at least 10, and give at most {_MOST_PIXELS:,} pixels a side")


def _make_logarithmic(figure: Picture) -> None:
    curves = [line for axes in figure.axes[:1] for line in axes.lines if line.get_transform() is axes.transData]
    heights = np.concatenate([[], *(np.asarray(line.get_ydata(), float) for line in curves)])
    if not (heights > 0).any() or (heights < 0).any():
        raise InputError("a logarithmic axis needs a curve of positive values")
    least, most = heights[heights > 0].min(), heights[heights > 0].max()
    figure.axes[0].set(ylim=(least / 2, most * 2), yscale="log")


def _scale_pens(figure: Picture, scale: float) -> None:
    """Ticks are made when the picture is drawn, and take after the first of their axis."""
    for artist in figure.findobj() if scale != 1 else ():
        if isinstance(artist, Text):
            artist.set_fontsize(float(artist.get_fontsize()) * scale)
        elif isinstance(artist, Line2D):
            artist.set(linewidth=artist.get_linewidth() * scale, markersize=artist.get_markersize() * scale)
        elif isinstance(artist, Patch):
            artist.set_linewidth(artist.get_linewidth() * scale)


def _heading(figure: Picture, scale: float) -> str:
    """The first panel's title joins the question, so that two titles are not stacked."""
    lines = [literal(f"Question: {question}") for question in figure.questions]
    if own := figure.axes[0].get_title() if figure.axes else "":
        lines[0] = f"{own}. {lines[0]}"
    letters = int(_LETTERS * figure.get_figwidth() / (_HEADING_FONT * scale))
    return "\n".join(textwrap.fill(line, max(20, letters)) for line in lines)


def _relabel(figure: Picture, title: str | None, xlabel: str | None, ylabel: str | None, scale: float) -> None:
    """The labels are those of the first panel. They are the user's own, so $…$ in them is a formula."""
    if title is not None:
        figure.suptitle(title, fontsize=12)
    elif figure.questions:
        figure.suptitle(_heading(figure, scale), fontsize=_HEADING_FONT)
    labels = {"xlabel": xlabel, "ylabel": ylabel}
    for axes in figure.axes[:1]:
        axes.title.set_text("")
        axes.set(**{name: text for name, text in labels.items() if text is not None})
    for name, text in {"title": title, **labels}.items():
        try:
            for line in filter(is_math_text, (text or "").split("\n")):
                MathTextParser("path").parse(line)
        except ValueError:
            raise InputError(rf"the {name} has a formula that cannot be set; write \$ for a dollar sign") from None
