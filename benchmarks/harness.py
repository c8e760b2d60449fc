"""Runs a contestant in a process of its own, under a time limit, and compares two of them."""

import multiprocessing
import os
import re
import signal
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import median, median_low
from typing import NamedTuple

from .contestants import Figures

_REPEAT_BELOW_SECONDS, _REPEATS, _PAIRS = 6, 5, 5


class Timing(NamedTuple):
    seconds: float
    finished: bool
    figures: Figures

    def __str__(self) -> str:
        shown = f"{1000 * self.seconds:.3g} ms" if self.seconds < 0.9995 else f"{self.seconds:.3g} s"
        return shown if self.finished else f"> {shown}"


def _child(pipe: Connection, contestant: Callable[..., Figures], arguments: tuple[object, ...]) -> None:
    os.setpgid(0, 0)  # so that a peer's own subprocess is stopped too
    figures = contestant(lambda: pipe.send(None), *arguments)
    peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert peak
    pipe.send({**figures, "memory": int(peak[1]) * 1024})


def _once(limit: float, contestant: Callable[..., Figures], arguments: tuple[object, ...]) -> Timing:
    context = multiprocessing.get_context("spawn")
    near, far = context.Pipe()
    process = context.Process(target=_child, args=(far, contestant, arguments))
    process.start()
    far.close()
    try:
        near.recv()
        if not near.poll(limit):
            return Timing(limit, False, {})
        figures = near.recv()
        return Timing(figures["seconds"], True, figures)
    finally:
        if process.is_alive() and process.pid:
            os.killpg(process.pid, signal.SIGKILL)
        process.join()


class Entry:
    """One piece of work, with all its timings so far."""

    def __init__(self, run: Callable[[], Timing]) -> None:
        self._run, self._timings = run, list[Timing]()

    @staticmethod
    def of(limit: float, contestant: Callable[..., Figures], *arguments: object) -> "Entry":
        return Entry(lambda: _once(limit, contestant, arguments))

    def again(self) -> Timing:
        self._timings.append(self._run())
        return self._timings[-1]

    @property
    def is_long(self) -> bool:
        first = self._timings[0] if self._timings else self.again()
        return not first.finished or first.seconds >= _REPEAT_BELOW_SECONDS

    @property
    def timing(self) -> Timing:
        """The median of at least five runs, or one run if it is long."""
        while not self.is_long and len(self._timings) < _REPEATS:
            self.again()
        return _middle(self._timings)


class Comparison(NamedTuple):
    top: Timing
    bottom: Timing
    ratios: list[float]

    @property
    def ratio(self) -> float:
        return median(self.ratios)


def paired(top: Entry, bottom: Entry, times: int = _PAIRS) -> Comparison:
    """A shared machine slows down for seconds at a time, so each ratio is that of two runs in a row."""
    if top.is_long or bottom.is_long:
        pairs = [(top.timing, bottom.timing)]
    else:
        pairs = [(top.again(), bottom.again()) for _ in range(times)]
    tops, bottoms = zip(*pairs)
    return Comparison(_middle(tops), _middle(bottoms), [first.seconds / second.seconds for first, second in pairs])


def _middle(timings: Sequence[Timing]) -> Timing:
    middle = median_low(timing.seconds for timing in timings)
    return next(timing for timing in timings if timing.seconds == middle)
