"""python -m benchmarks [--limit SECONDS] [--output FILE] [--only PATTERN]. Needs Linux, stormpy, QSopt_ex and Coq."""

import argparse
import os
import platform
import re
import shutil
import sys
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from exact_ocmdp import parse_model
from exact_ocmdp.base.files import write_atomically
from exact_ocmdp.formats.loading import example_text

from .contestants import coq, storm, storm_on
from .families import clamped_prism, investor, queue, running_on
from .field import MODELS, Field, require_agreement
from .harness import Entry, Timing, paired
from .targets import Target, targets

MARKER = "<!-- Everything below is written by `python -m benchmarks`. -->"
BESIDE_STORM = [
    *("tangle20", "tangle100", "tangle1000", "queue8", "queue8, load 0.99", "queue32, load 0.99"),
    *("gadget3", "gadget4", "rover", "rover with sun"),
]
AVERAGE_CUT_OFFS = (64, 256, 2048)
NEARLY_FAIR, RUIN_CUT_OFFS = ("1e-3", 100), (300, 1000, 5000)  # a drift and a start, and the cut-offs for Storm
COQ_TARGETS = {"two_slopes": 60, "tangle20": 120}  # seconds


def _table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count(" | ") + 1), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"


def _ratio(top: Timing, bottom: Timing, ratio: float | None = None) -> str:
    shown = _number(ratio or top.seconds / bottom.seconds)
    if not bottom.finished:
        return f"< {shown}" if top.finished else "unknown"
    return shown if top.finished else f"> {shown}"


def _verdict(is_met: bool) -> str:
    return "yes" if is_met else "**no**"


def _target_row(target: Target) -> list[str]:
    top, bottom, ratios = found = paired(target.top, target.bottom)
    if target.tolerance is not None:
        require_agreement(target.measure, top, bottom, target.tolerance)
    if target.sign == "≥":
        is_met = bottom.finished and found.ratio >= target.goal
    else:
        is_met = top.finished and found.ratio <= target.goal
    spread = f"{_number(min(ratios))} to {_number(max(ratios))}" if len(ratios) > 1 else ""
    figures = [f"{top} ÷ {bottom}", _ratio(top, bottom, found.ratio), spread, f"{target.sign} {target.goal:,g}"]
    row = [target.measure, *figures, _verdict(is_met)]
    print(" | ".join(row), file=sys.stderr)
    return row


def _targets(field: Field) -> str:
    rows = list(map(_target_row, targets(field)))
    far, near = (field.us("rover", start, method="rounded").timing for start in (1000, 100))
    if far.finished and near.finished:
        more, less = (float(run.figures["memory"]) / 1e6 for run in (far, near))
        figures = [f"{more:.0f} MB ÷ {less:.0f} MB", _number(more / less), "", "≤ 12", _verdict(more <= 12 * less)]
        rows.append(["peak memory: start 1,000 ÷ start 100, rover, rounded", *figures])
    done = {name: timing.figures for name in MODELS if (timing := field.us(name).timing).finished}
    worst = max(done, key=lambda name: done[name]["checking"] / done[name]["seconds"])
    checking = Timing(float(done[worst]["checking"]), True, {})
    solving = Timing(float(done[worst]["seconds"]) - checking.seconds, True, {})
    figures = [f"{checking} ÷ {solving}", _ratio(checking, solving), "", "≤ 1", _verdict(checking <= solving)]
    rows.append([f"checking ÷ solving, at its worst ({worst})", *figures])
    return _table("Measure | Times | Ratio | Range | Target | Met", rows)


def _beside_storm(field: Field) -> str:
    rows = []
    for name in BESIDE_STORM:
        own = field.us(name).timing
        rows.append([name, str(own), f"{field.cut_off(name):,}"])
        for peer in (field.storm(name, mode).timing for mode in ("exact", "sound", "loose")):
            require_agreement(name, own, peer)
            rows[-1] += [str(peer), str(Timing(float(peer.figures["checking"]), True, {})) if peer.finished else ""]
    storms = " | ".join(f"Storm {mode} | checking" for mode in ("exact", "sound", "sound at 1e-6"))
    return _table(f"Model | Us | Cut-off | {storms}", rows)


def _on_cut_offs(quantity: str, own: Timing, peers: dict[tuple[int, str], Entry]) -> str:
    """`peers` has Storm's runs, by cut-off and mode."""
    value = float(own.figures["value"])
    rows = [["us, certified", "none", str(own), f"{value:.9f}", ""]]
    for (ceiling, mode), entry in peers.items():
        peer, found = entry.timing, ["", ""]
        if peer.finished:
            found = [f"{peer.figures['value']:.9f}", f"{abs(peer.figures['value'] - value):.1e}"]
        rows.append([f"Storm {'sound at 1e-6' if mode == 'loose' else mode}", f"{ceiling:,}", str(peer), *found])
    return _table(f"Solver | Cut-off | Time | {quantity} | Off by", rows)


def _averages(field: Field) -> str:
    text, runs = running_on(queue(32, "0.99")), product(AVERAGE_CUT_OFFS, ("default", "loose"))
    peers = {(ceiling, mode): field.entry(storm, text, ceiling, mode, True) for ceiling, mode in runs}
    return _on_cut_offs("Average", field.average(text).timing, peers)


def _probabilities(field: Field) -> str:
    drift, start = NEARLY_FAIR
    model, peers = parse_model(f"start low({start})\n{investor(drift)}"), {}
    for ceiling, mode in product(RUIN_CUT_OFFS, ("default", "loose", "exact")):
        text = clamped_prism(model, ceiling, escapes=True)
        peers[ceiling, mode] = field.entry(storm_on, text, 'Pmin=? [F "done"]', mode)
    return _on_cut_offs("Probability", field.ruin(drift, start).timing, peers)


def _growth(field: Field) -> str:
    rows = []
    for name in ("tangle100", "tangle1000", "queue32", "queue320", "erlang1000", "erlang10000"):
        run, sizes = field.us(name).timing, ["", "", ""]
        if run.finished:
            megabytes = (_number(float(run.figures[key]) / 1e6) for key in ("memory", "certificate"))
            sizes = [str(run.figures["height"]), *megabytes]
        rows.append([name, f"{len(parse_model(MODELS[name]()).states):,}", str(run), *sizes])
    return _table("Model | States | Time | Height | Peak memory, MB | Certificate, MB", rows)


def _in_coq() -> str:
    """The first model is so small that its time is that of the proofs, which each file of a cost repeats."""
    claims: dict[str, tuple[str, dict[str, object]]] = {
        **{name: (example_text(name), {}) for name in ("biased_walk", "two_slopes")},
        **{name: (MODELS[name](), {}) for name in ("tangle20", "tangle100", "erlang1000")},
        "fares, discounted": (example_text("fares"), {"discount_rate": "1/10"}),
        "setup_cost, average": (example_text("setup_cost"), {"average": True}),
        "queue32, average": (running_on(queue(32)), {"average": True}),
        "call_centre, average": (example_text("call_centre"), {"average": True}),
        "ruin, probability": (example_text("ruin"), {"probability": "zero"}),
        "investor, probability": (investor(NEARLY_FAIR[0]), {"probability": "zero"}),
    }
    runs = {name: Entry.of(300, coq, *claim).again() for name, claim in claims.items()}
    rows = []
    for name, run in runs.items():
        goal = COQ_TARGETS.get(name)
        size = _number(float(run.figures["file"]) / 1e3) if run.finished else ""
        met = [f"< {goal} s", _verdict(run.seconds < goal)] if goal else ["", ""]
        rows.append([name, size, str(run), _ratio(run, runs["biased_walk"]), *met])
    return _table("Model | File, kB | coqc | ÷ biased_walk | Target | Met", rows)


def tables(field: Field) -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "scipy", "stormpy"))
    return (
        f"Machine: {processor[1] if processor else platform.machine()}, {os.cpu_count()} cores. "
        f"Python {platform.python_version()}, {libraries}. Time limit: {field.limit:g} s.\n\n"
        f"## Targets\n\n{_targets(field)}\n"
        "## Beside Storm\n\nEach `checking` is the part of the time to its left that remains once Storm has built the "
        f"model.\n\n{_beside_storm(field)}\n"
        f"## A long-run average\n\nThe least mean queue of queue32 at load 0.99.\n\n{_averages(field)}\n"
        f"## A probability\n\nThe least probability of ruin of the investor at a drift of {NEARLY_FAIR[0]}, from a "
        f"counter of {NEARLY_FAIR[1]:,}.\n\n{_probabilities(field)}\n"
        f"## Ten times the states\n\n{_growth(field)}\n"
        f"## The proof in Coq\n\n{_in_coq()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--limit", type=float, default=45, help="seconds for one run (default: %(default)s)")
    parser.add_argument("--output", type=Path, default=Path(__file__).parent.parent / "docs" / "benchmarks.md")
    parser.add_argument("--only", metavar="PATTERN", help="just show the targets that match, and write no file")
    options = parser.parse_args()
    if not find_spec("stormpy") or not shutil.which("esolver") or not shutil.which("coqc"):
        sys.exit('The peers are missing: pip install ".[storm]", and apt-get install qsopt-ex coq')
    field = Field(options.limit)
    if options.only:
        for target in targets(field):
            if re.search(options.only, target.measure):
                _target_row(target)
        return
    head = options.output.read_text("utf-8").split(MARKER)[0] if options.output.exists() else ""
    written = tables(field)
    write_atomically(options.output, f"{head}{MARKER}\n\n{written}")
    print(written)


if __name__ == "__main__":
    main()
