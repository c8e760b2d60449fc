"""What all pictures share."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Publishers refuse Type 3 fonts. The salt and the missing dates make a picture the same each time.
_SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "exact-ocmdp"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that shows itself in a notebook without a magic, and embeds TrueType fonts however it is saved."""

    questions: Sequence[str] = ()  # that it answers
    resolution = 150.0  # at which it is saved, in pixels per inch

    def savefig(self, *arguments: Any, **options: Any) -> None:
        options.setdefault("dpi", self.resolution)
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
    figure.questions = questions
    return figure


def literal(text: str) -> str:
    """matplotlib reads $…$ as a formula, and hides a label that starts with _."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if text.startswith("_") else escaped


def put_legend(axes: Axes, handles: Sequence[Artist] | None = None, columns: int = 1) -> None:
    axes.legend(handles=handles, ncols=columns, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
