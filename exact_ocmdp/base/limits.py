"""The limits on input and on work, which docs/limits.md lists, and the clock behind `time_limit`."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import LimitReached

MAX_FILE_BYTES = 200_000_000
MAX_CERTIFICATE_BYTES = 2_000_000_000
MAX_STATES = 200_000
MAX_JUMP = 100_000
MAX_LEVEL = 1_000_000
MAX_DEGREE = 4
MAX_SINGLE_LEVELS = 500_000
MAX_DIGITS = 500_000
MAX_NESTING = 100
MAX_PRISM_STATES = 100_000
DEFAULT_MAX_SIZE = 1_000_000
DEFAULT_MAX_PAPER_SIZE = 10_000

_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limited(seconds: float | None) -> Iterator[None]:
    token = _deadline.set(_deadline.get() if seconds is None else time.monotonic() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def checkpoint() -> None:
    """Long loops call this, so that a time limit needs neither signals nor threads."""
    deadline = _deadline.get()
    if deadline is not None and time.monotonic() > deadline:
        raise LimitReached("the time limit was reached")
