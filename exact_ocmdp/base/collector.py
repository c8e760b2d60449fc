"""Holding Python's collector of cycles back while large tables are built.

It would walk all of their tuples again and again, which takes up to a third of the time, and they hold no cycles.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from .process_wide import ProcessWide

_NEW_OBJECTS = 1_000_000  # between two collections


@contextmanager
def _patience() -> Iterator[None]:
    before = gc.get_threshold()
    gc.set_threshold(before[0] and max(before[0], _NEW_OBJECTS))  # 0 means never
    yield
    gc.set_threshold(*before)


collecting_seldom = ProcessWide(_patience)
