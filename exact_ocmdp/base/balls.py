"""The precision of FLINT's ball arithmetic, which is one setting for the whole process."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from flint import ctx

_lock = RLock()


@contextmanager
def ball_precision(bits: int) -> Iterator[None]:
    """Threads take turns. Otherwise each would put back the precision that another had set."""
    with _lock, ctx.workprec(bits):
        yield
