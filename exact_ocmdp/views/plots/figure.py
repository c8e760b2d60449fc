"""What all pictures share."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from ...base.errors import InputError

# Publishers refuse Type 3 fonts. The salt and the missing dates make a picture the same each time.
_SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "exact-ocmdp"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that shows itself in a notebook without a magic, and embeds TrueType fonts however it is saved."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        if (metadata := _UNDATED.get(options.get("format", ""))) is not None:
            options.setdefault("metadata", metadata)
        with matplotlib.rc_context(_SAVING):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        output = io.BytesIO()
        self.savefig(output, format="png", dpi=100)
        return output.getvalue()


def headed(questions: Sequence[str], height: float) -> Picture:
    figure = Picture(figsize=(7, height), layout="constrained")
    lines = (textwrap.fill(f"Question: {question}", 105) for question in questions)
    figure.suptitle(literal("\n".join(lines)), fontsize=9)
    return figure


def relabel(figure: Figure, title: str | None, xlabel: str | None, ylabel: str | None) -> None:
    """The labels are those of the first panel. They are the user's own, so $…$ in them is a formula."""
    if title is not None:
        figure.suptitle(title, fontsize=12)
        if len(figure.axes) == 1:
            figure.axes[0].set_title("")
    labels = {"xlabel": xlabel, "ylabel": ylabel}
    for axes in figure.axes[:1]:
        axes.set(**{name: text for name, text in labels.items() if text is not None})
    for name, text in {"title": title, **labels}.items():
        try:
            for line in filter(is_math_text, (text or "").split("\n")):
                MathTextParser("path").parse(line)
        except ValueError:
            raise InputError(rf"the {name} has a formula that cannot be set; write \$ for a dollar sign") from None


def literal(text: str) -> str:
    """matplotlib reads $…$ as a formula, and hides a label that starts with _."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if text.startswith("_") else escaped


def put_legend(axes: Axes, handles: Sequence[Artist] | None = None, columns: int = 1) -> None:
    axes.legend(handles=handles, ncols=columns, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
