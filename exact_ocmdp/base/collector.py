"""Holding Python's collector of cycles back while large tables are built.

It would walk all of their tuples again and again, which takes up to a third of the time, and they hold no cycles.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_NEW_OBJECTS = 1_000_000  # between two collections


class _Patience:
    """The setting belongs to the process, so the first thread to come sets it, and the last to leave puts it back."""

    def __init__(self) -> None:
        self.lock, self.users, self.before = Lock(), 0, gc.get_threshold()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            if not self.users:
                self.before = gc.get_threshold()
                gc.set_threshold(self.before[0] and max(self.before[0], _NEW_OBJECTS))
            self.users += 1
        try:
            yield
        finally:
            with self.lock:
                self.users -= 1
                if not self.users:
                    gc.set_threshold(*self.before)


collecting_seldom = _Patience()
