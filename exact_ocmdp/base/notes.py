"""Notes: what the author of some input should know, though the work goes on."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from .errors import InputNote
from .settings import setting

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def note(text: str) -> None:
    """An `InputNote` warning, unless the notes are being collected."""
    if (collected := _collected.get()) is not None:
        collected.append(text)
    else:
        warnings.warn(InputNote(text), stacklevel=_depth_of_caller())


def note_each(texts: Iterable[str]) -> None:
    for text in texts:
        note(text)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Unlike `warnings.catch_warnings`, this holds for one thread only."""
    collected: list[str] = []
    with setting(_collected, collected):
        yield collected


def _depth_of_caller() -> int:
    """A warning should name the line of the user's program, and none of ours."""
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("exact_ocmdp."):
        frame, depth = frame.f_back, depth + 1
    return depth
