"""Settings that are changed for a while: those of one thread, and those that belong to the whole process."""

import gc
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from threading import Lock, RLock
from typing import TypeVar

from flint import ctx

_NEW_OBJECTS = 1_000_000  # between two collections
_lock = RLock()
_Value = TypeVar("_Value")


@contextmanager
def setting(variable: ContextVar[_Value], value: _Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


class ProcessWide:
    """The first thread to come makes the change, and the last to leave takes it back."""

    def __init__(self, change: Callable[[], AbstractContextManager[object]]) -> None:
        self._change, self._undo, self._lock, self._users = change, ExitStack(), Lock(), 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


@contextmanager
def _patience() -> Iterator[None]:
    """The collector of cycles would walk the tuples of large tables again and again, for up to a third of the time."""
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], _NEW_OBJECTS))  # 0 means never
    yield
    gc.set_threshold(*before)


collecting_seldom = ProcessWide(_patience)


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    """For FLINT's floats. Threads take turns, or else each would put back the precision that another had set."""
    with _lock, ctx.workprec(bits):
        yield
