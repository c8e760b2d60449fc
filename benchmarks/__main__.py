"""python -m benchmarks [--limit SECONDS] [--output FILE]. Needs Linux, stormpy, QSopt_ex's esolver and Coq."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product
from math import isclose
from pathlib import Path
from statistics import median

from exact_ocmdp import parse_model
from exact_ocmdp.base.files import write_atomically
from exact_ocmdp.formats.loading import example_text

from .contestants import coq, cut_off, our_simplex, ours, ours_as_written, qsopt, storm, storm_on, trend_program
from .families import (
    clamped_prism,
    contention,
    erlang,
    gadget,
    holding,
    investor,
    long_jumps,
    queue,
    rover,
    running_on,
    tangle,
    trader,
)
from .harness import Timing, measure

MARKER = "<!-- Everything below is written by `python -m benchmarks`. -->"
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
BESIDE_STORM = [
    *("tangle20", "tangle100", "tangle1000", "queue8", "queue8, load 0.99", "queue32, load 0.99"),
    *("gadget3", "gadget4", "rover", "rover with sun"),
]
AS_WRITTEN = {
    "trader": (trader(), "Rmin=? [F cash=0]"),
    "contention": (contention(gives_up=False), "Tmin=? [F left1=0 & left2=0]"),
    "contention with giving up": (contention(gives_up=True), "Pmin=? [F phase1=3 | phase2=3]"),
}
AVERAGE_CUT_OFFS = (64, 256, 2048)
NEARLY_FAIR, RUIN_CUT_OFFS = ("1e-3", 100), (300, 1000, 5000)  # a drift and a start, and the cut-offs for Storm
COQ_TARGETS = {"biased_walk": None, "two_slopes": 60, "tangle20": 120, "tangle100": None, "erlang1000": None}  # seconds


def _table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count(" | ") + 1), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"


def _ratio(top: Timing, bottom: Timing) -> str:
    if not bottom.finished:
        return f"< {_number(top.seconds / bottom.seconds)}" if top.finished else "unknown"
    return ("" if top.finished else "> ") + _number(top.seconds / bottom.seconds)


def _beside(own: Timing, peer: Timing) -> list[str]:
    checking = str(Timing(float(peer.figures["checking"]), True, {})) if peer.finished else ""
    return [f"{peer} ({_ratio(own, peer)})", checking]


def _two_at_once(limit: float) -> Timing:
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: measure(limit, ours, long_jumps()), range(2)), key=lambda run: run.seconds)


def _process(*command: str) -> Timing:
    seconds = []
    for _ in range(15):
        began = time.perf_counter()
        subprocess.run([sys.executable, *command], check=True, capture_output=True)
        seconds.append(time.perf_counter() - began)
    return Timing(median(seconds), True, {})


def _averages(limit: float) -> tuple[Timing, str]:
    """Our time for the mean queue of queue32 at load 0.99, and a table with Storm's on some cut-offs."""
    text = running_on(queue(32, "0.99"))
    own = measure(limit, ours, text, None, "1e-9", "auto", False, True)
    value = float(own.figures["value"])
    rows = [["us, certified", "none", str(own), f"{value:.9f}", ""]]
    for ceiling, mode in product(AVERAGE_CUT_OFFS, ("default", "loose")):
        peer = measure(limit, storm, text, ceiling, mode, True)
        rows.append(_cut_off_row(mode, ceiling, peer, value))
    return own, _table("Solver | Cut-off | Time | Average | Off by", rows)


def _ruin(limit: float, drift: str, start: int) -> Timing:
    return measure(limit, ours, investor(drift), start, "1e-9", "auto", False, False, "zero")


def _probabilities(limit: float) -> str:
    """The least probability of ruin, beside Storm's on some cut-offs."""
    drift, start = NEARLY_FAIR
    own, model = _ruin(limit, drift, start), parse_model(f"start low({start})\n{investor(drift)}")
    value = float(own.figures["value"])
    rows = [["us, certified", "none", str(own), f"{value:.9f}", ""]]
    for ceiling, mode in product(RUIN_CUT_OFFS, ("default", "loose", "exact")):
        peer = measure(limit, storm_on, clamped_prism(model, ceiling, escapes=True), 'Pmin=? [F "done"]', mode)
        rows.append(_cut_off_row(mode, ceiling, peer, value))
    return _table("Solver | Cut-off | Time | Probability | Off by", rows)


def _cut_off_row(mode: str, ceiling: int, peer: Timing, value: float) -> list[str]:
    found = [f"{peer.figures['value']:.9f}", f"{abs(peer.figures['value'] - value):.1e}"] if peer.finished else [""] * 2
    return [f"Storm {'sound at 1e-6' if mode == 'loose' else mode}", f"{ceiling:,}", str(peer), *found]


def _in_coq() -> str:
    """The first model is so small that its time is that of the proofs, which every file repeats."""
    texts = {name: MODELS[name]() if name in MODELS else example_text(name) for name in COQ_TARGETS}
    runs = {name: measure(300, coq, text) for name, text in texts.items()}
    rows = []
    for (name, run), goal in zip(runs.items(), COQ_TARGETS.values()):
        size = _number(float(run.figures["file"]) / 1e3) if run.finished else ""
        met = [f"< {goal} s", "yes" if run.seconds < goal else "**no**"] if goal else ["", ""]
        rows.append([name, size, str(run), _ratio(run, runs["biased_walk"]), *met])
    return _table("Model | File, kB | coqc | ÷ biased_walk | Target | Met", rows)


def tables(limit: float) -> str:
    @cache
    def us(
        name: str, counter: int | None = None, eps: str = "1e-9", method: str = "auto", most: bool = False
    ) -> Timing:
        print(f"timing {name}", file=sys.stderr)
        return measure(limit, ours, MODELS[name](), counter, eps, method, most)

    targets: list[list[str]] = []

    def target(measure_: str, top: Timing, bottom: Timing, sign: str, goal: float) -> None:
        ratio = top.seconds / bottom.seconds
        met = bottom.finished and ratio >= goal if sign == "≥" else top.finished and ratio <= goal
        targets.append(
            [measure_, f"{top} ÷ {bottom}", _ratio(top, bottom), f"{sign} {goal:g}", "yes" if met else "**no**"]
        )

    peers = []
    for name in BESIDE_STORM:
        own, text = us(name), MODELS[name]()
        ceiling = cut_off(text)
        exact, sound, loose = (measure(limit, storm, text, ceiling, mode) for mode in ("exact", "sound", "loose"))
        for peer in (exact, sound, loose):
            if (
                peer.finished
                and own.finished
                and not isclose(peer.figures["value"], own.figures["value"], rel_tol=1e-5)
            ):
                sys.exit(f"{name}: Storm gives {peer.figures['value']}, and we give {float(own.figures['value'])}")
        peers.append(
            [name, str(own), f"{ceiling:,}", *(cell for peer in (exact, sound, loose) for cell in _beside(own, peer))]
        )
        if name in ("tangle20", "tangle100", "queue8"):
            target(f"Storm exact ÷ us, {name}", exact, own, "≥", 50)
        if name.startswith(("rover", "gadget")):
            target(f"us ÷ Storm exact, {name}", own, exact, "≤", 5 if name.startswith("rover") else 2)
        if name.startswith("tangle"):
            target(f"us ÷ Storm sound, {name}", own, sound, "≤", 1)
        if "0.99" in name:
            target(f"Storm sound ÷ us, {name}", sound, own, "≥", 10)
            target(f"Storm sound at 1e-6 ÷ us, {name}", loose, own, "≥", 10)

    for name, (text, question) in AS_WRITTEN.items():
        own, exact = measure(limit, ours_as_written, text, question), measure(limit, storm_on, text, question, "exact")
        if own.finished and exact.finished and not isclose(own.figures["value"], exact.figures["value"], rel_tol=1e-8):
            sys.exit(f"{name}: Storm gives {exact.figures['value']}, and we give {float(own.figures['value'])}")
        target(f"us ÷ Storm exact, {name}, {own.figures.get('states', 0):,} states", own, exact, "≤", 5)

    simplex = measure(limit, our_simplex, tangle(1000))
    peer = measure(limit, qsopt, trend_program(parse_model(tangle(1000))))
    if peer.finished and simplex.finished and peer.figures["value"] != simplex.figures["value"]:
        sys.exit("QSopt_ex finds another trend than we do")
    target("QSopt_ex ÷ our simplex, trend program of tangle1000", peer, simplex, "≥", 10)
    target("QSopt_ex on that program ÷ all of tangle1000", peer, us("tangle1000"), "≥", 1)
    for name in ("tangle100", "queue8"):
        target(f"start 10^18 ÷ start 1, {name}", us(name, 10**18), us(name), "≤", 4)
    target("load 1 − 10^-9 ÷ load 0.9, queue8", us("queue8, load 1 − 10^-9"), us("queue8"), "≤", 4)
    for name in ("tangle20", "queue8"):
        target(f"ε = 1e-100 ÷ ε = 1e-10, {name}", us(name, None, "1e-100"), us(name, None, "1e-10"), "≤", 40)
    target("two solves of long jumps at once ÷ one alone", _two_at_once(limit), us("long jumps"), "≤", 1.5)
    target("a holding cost ÷ the plain question, queue32", us("queue32, holding cost"), us("queue32"), "≤", 3)
    average, averages = _averages(limit)
    target("the long-run average ÷ the plain question, queue32, load 0.99", average, us("queue32, load 0.99"), "≤", 8)
    target("the greatest cost ÷ the least, calm queue32", us("calm queue32", most=True), us("calm queue32"), "≤", 3)
    easy = _ruin(limit, "1e-2", 1)
    target("ruin: start 10^18 ÷ start 1, investor", _ruin(limit, "1e-2", 10**18), easy, "≤", 4)
    target("ruin: drift 1e-9 ÷ drift 1e-2, investor", _ruin(limit, "1e-9", 1), easy, "≤", 4)
    target("ruin: drift 1e-9 from 10^9 ÷ the same", _ruin(limit, "1e-9", 10**9), easy, "≤", 4)
    far, near = (us("rover", start, method="rounded") for start in (1000, 100))
    target("start 1,000 ÷ start 100, rover, rounded", far, near, "≤", 12)
    if far.finished and near.finished:
        more, less = (float(run.figures["memory"]) / 1e6 for run in (far, near))
        met = "yes" if more <= 12 * less else "**no**"
        targets.append(["the same, peak memory", f"{more:.0f} MB ÷ {less:.0f} MB", _number(more / less), "≤ 12", met])
    done = {name: us(name).figures for name in MODELS if us(name).finished}
    worst = max(done, key=lambda name: done[name]["checking"] / done[name]["seconds"])
    checking, total = float(done[worst]["checking"]), float(done[worst]["seconds"])
    target(
        f"checking ÷ solving, at its worst ({worst})",
        Timing(checking, True, {}),
        Timing(total - checking, True, {}),
        "≤",
        1,
    )
    whole = _process("-m", "exact_ocmdp", "solve", "golden")
    target("`ocmdp solve golden` ÷ `import flint`, whole processes", whole, _process("-c", "import flint"), "≤", 5)

    growth = []
    for name in ("tangle100", "tangle1000", "queue32", "queue320", "erlang1000", "erlang10000"):
        sizes = (
            [_number(float(done[name][key]) / 1e6) for key in ("memory", "certificate")] if name in done else ["", ""]
        )
        growth.append(
            [
                name,
                f"{len(parse_model(MODELS[name]()).states):,}",
                str(us(name)),
                str(done.get(name, {}).get("height", "")),
                *sizes,
            ]
        )

    storms = " | ".join(f"Storm {mode} | checking" for mode in ("exact", "sound", "sound at 1e-6"))
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "scipy", "stormpy"))
    return (
        f"Machine: {processor[1] if processor else platform.machine()}, {os.cpu_count()} cores. "
        f"Python {platform.python_version()}, {libraries}. Time limit: {limit:g} s.\n\n"
        f"## Targets\n\n{_table('Measure | Times | Ratio | Target | Met', targets)}\n"
        "## Beside Storm\n\nIn brackets: our time ÷ Storm's. Each `checking` is the part of the time to its left\n"
        f"that remains once Storm has built the model.\n\n{_table(f'Model | Us | Cut-off | {storms}', peers)}\n"
        f"## A long-run average\n\nThe least mean queue of queue32 at load 0.99.\n\n{averages}\n"
        f"## A probability\n\nThe least probability of ruin of the investor at a drift of {NEARLY_FAIR[0]}, from a "
        f"counter of {NEARLY_FAIR[1]:,}.\n\n{_probabilities(limit)}\n"
        "## Ten times the states\n\n"
        f"{_table('Model | States | Time | Height | Peak memory, MB | Certificate, MB', growth)}\n"
        f"## The proof in Coq\n\n{_in_coq()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--limit", type=float, default=45, help="seconds for one run (default: %(default)s)")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent.parent / "docs" / "benchmarks.md")
    options = parser.parse_args()
    if not find_spec("stormpy") or not shutil.which("esolver") or not shutil.which("coqc"):
        sys.exit('The peers are missing: pip install ".[storm]", and apt-get install qsopt-ex coq')
    head = options.output.read_text("utf-8").split(MARKER)[0] if options.output.exists() else ""
    written = tables(options.limit)
    write_atomically(options.output, f"{head}{MARKER}\n\n{written}")
    print(written)


if __name__ == "__main__":
    main()
