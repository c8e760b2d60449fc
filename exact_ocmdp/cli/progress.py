"""One line on a terminal that says what is being done, once the work has taken a moment."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from threading import Event, Thread

from ..base.clock import listening
from ..solver.scheme import Progress
from ..views.summary import progress_line

_QUIET_SECONDS = 0.5
_TICK = 0.2


class _StatusLine:
    def __init__(self) -> None:
        self.began, self.phase, self.gap, self.shown = time.monotonic(), "", "", ""
        self.done = Event()

    def on_phase(self, phase: str) -> None:
        self.phase = phase
        self.draw()

    def on_gap(self, height: int, gap: Fraction) -> None:
        self.gap = progress_line(height, gap)
        self.draw()

    def keep_drawing(self) -> None:
        """From a thread, since a phase may run for long without a word."""
        while not self.done.wait(_TICK):
            self.draw()

    def draw(self) -> None:
        if (seconds := time.monotonic() - self.began) >= _QUIET_SECONDS:
            self.shown = "; ".join(filter(None, (self.gap, self.phase, f"{seconds:.0f} s"))).ljust(len(self.shown))
            print(f"\r{self.shown}", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    line = _StatusLine()
    ticker = Thread(target=line.keep_drawing, daemon=True)
    ticker.start()
    try:
        with listening(line.on_phase):
            yield line.on_gap
    finally:
        line.done.set()
        ticker.join()
        if line.shown:
            print(f"\r{' ' * (len(line.shown) + 2)}\r", end="", file=sys.stderr, flush=True)
