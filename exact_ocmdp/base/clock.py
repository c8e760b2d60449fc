"""The clock behind a time limit, and the name of the work in hand.

Long loops call `checkpoint`, so a limit needs no signals, and holds for one thread only.
"""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

from .errors import LimitReached
from .settings import setting

_NOTICEABLE = 1  # seconds before a limit, from which stopping early needs an explanation
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def time_limited(seconds: float | None) -> AbstractContextManager[None]:
    """An outer limit goes on holding."""
    return setting(_deadline, min(_deadline.get(), math.inf if seconds is None else time.monotonic() + seconds))


def sparing(seconds: float) -> AbstractContextManager[None]:
    """End so much before the limit."""
    return setting(_deadline, _deadline.get() - seconds)


def unlimited() -> AbstractContextManager[None]:
    return setting(_deadline, math.inf)


def time_left() -> float:
    return math.inf if _deadline.get() == math.inf else _deadline.get() - time.monotonic()


def checkpoint(needed: float = 0.0) -> None:
    """`needed` is how long the next step is expected to take, if it cannot be interrupted."""
    left = time_left()
    if left >= needed:
        return
    if left < _NOTICEABLE:
        raise LimitReached("the time limit was reached")
    raise LimitReached(
        f"the time limit would be passed by the next step, which cannot be interrupted and needs about {needed:.0f} s"
    )


def begin(phase: str) -> None:
    if listener := _listener.get():
        listener(phase)


def listening(listener: Callable[[str], None]) -> AbstractContextManager[None]:
    """Have the name of each phase passed on as it begins."""
    return setting(_listener, listener)
