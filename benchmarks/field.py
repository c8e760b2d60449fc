"""The models of the benchmarks, and who runs on them. Each piece of work is one entry, whichever tables show it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import isclose

from .contestants import Figures, cut_off, ours, storm
from .families import erlang, gadget, holding, investor, long_jumps, queue, rover, tangle
from .harness import Entry, Timing

MODELS: dict[str, Callable[[], str]] = {
    "tangle20": lambda: tangle(20),
    "tangle100": lambda: tangle(100),
    "tangle1000": lambda: tangle(1000),
    "queue8": lambda: queue(8),
    "queue32": lambda: queue(32),
    "queue320": lambda: queue(320),
    "queue8, load 0.99": lambda: queue(8, "0.99"),
    "queue32, load 0.99": lambda: queue(32, "0.99"),
    "queue8, load 1 − 10^-9": lambda: queue(8, "1 - 1e-9"),
    "erlang1000": lambda: erlang(1000),
    "erlang10000": lambda: erlang(10_000),
    "gadget3": lambda: gadget(3),
    "gadget4": lambda: gadget(4),
    "rover": rover,
    "rover with sun": lambda: rover(recharges=True),
    "long jumps": long_jumps,
    "queue32, holding cost": lambda: holding(queue(32)),
    "calm queue32": lambda: queue(32, "1/1000"),
}


class Field:
    def __init__(self, limit: float, prism_examples: str | None = None) -> None:
        """`prism_examples` is a folder with kanban.sm and tandem.sm, which come with PRISM."""
        self.limit, self.prism_examples = limit, prism_examples
        self._entries: dict[tuple[object, ...], Entry] = {}
        self._cut_offs: dict[str, int] = {}

    def entry(self, contestant: Callable[..., Figures], *arguments: object) -> Entry:
        return self._entries.setdefault((contestant, *arguments), Entry.of(self.limit, contestant, *arguments))

    def us(
        self, name: str, counter: int | None = None, eps: str = "1e-9", method: str = "auto", most: bool = False
    ) -> Entry:
        return self.entry(ours, MODELS[name](), counter, eps, method, most)

    def average(self, text: str) -> Entry:
        return self.entry(ours, text, None, "1e-9", "auto", False, True)

    def ruin(self, drift: str, start: int) -> Entry:
        return self.entry(ours, investor(drift), start, "1e-9", "auto", False, False, "zero")

    def cut_off(self, name: str) -> int:
        if name not in self._cut_offs:
            self._cut_offs[name] = cut_off(MODELS[name]())
        return self._cut_offs[name]

    def storm(self, name: str, mode: str) -> Entry:
        return self.entry(storm, MODELS[name](), self.cut_off(name), mode)

    def two_at_once(self, name: str) -> Entry:
        def slower_of_two() -> Timing:
            with ThreadPoolExecutor(2) as pool:
                return max(pool.map(Entry.again, [Entry.of(self.limit, ours, MODELS[name]()) for _ in range(2)]))

        return Entry(slower_of_two)


def whole_process(*command: str) -> Entry:
    """With cached bytecode, which an installed package has too."""

    def run() -> Timing:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        began = time.perf_counter()
        subprocess.run([sys.executable, *command], check=True, capture_output=True, env=environment)
        return Timing(time.perf_counter() - began, True, {})

    return Entry(run)


def require_agreement(name: str, first: Timing, second: Timing, tolerance: float = 1e-5) -> None:
    if first.finished and second.finished:
        values = float(first.figures["value"]), float(second.figures["value"])
        if not isclose(*values, rel_tol=tolerance):
            sys.exit(f"{name}: the two solvers give {values[0]} and {values[1]}")
