"""python -m benchmarks: the targets, and the times beside other solvers. Needs Linux, stormpy, QSopt_ex and Coq."""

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
from exact_ocmdp.formats.loading import example_text

from .cliffs import CLIFFS, MOST_MEMORY
from .contestants import command, coq, storm, storm_on
from .families import clamped_prism, investor, queue, running_on
from .field import MODELS, Field, require_agreement
from .harness import Entry, Timing, paired
from .pages import DOCS, number, table, write_section
from .targets import Target, targets

AVERAGE_CUT_OFFS = (64, 256)
NEARLY_FAIR, RUIN_CUT_OFFS = ("1e-3", 100), (1000, 5000)  # a drift and a start, and the cut-offs for Storm
COQ_TARGET = 15  # seconds, for each model of a few states
LARGE_FOR_COQ = ("tangle20", "tangle100", "erlang1000", "queue32, average")


def _ratio(top: Timing, bottom: Timing, ratio: float | None = None) -> str:
    shown = number(ratio or top.seconds / bottom.seconds)
    if not bottom.finished:
        return f"< {shown}" if top.finished else "unknown"
    return shown if top.finished else f"> {shown}"


def _goal(text: str, is_met: bool) -> str:
    return text if is_met else f"{text}: **missed**"


def _target_row(target: Target) -> list[str]:
    top, bottom, ratios = found = paired(target.top, target.bottom)
    if target.tolerance is not None:
        require_agreement(target.measure, top, bottom, target.tolerance)
    if target.sign == "≥":
        is_met = bottom.finished and found.ratio >= target.goal
    else:
        is_met = top.finished and found.ratio <= target.goal
    spread = f" ({number(min(ratios))}–{number(max(ratios))})" if len(ratios) > 1 else ""
    goal = _goal(f"{target.sign} {target.goal:,g}", is_met)
    row = [target.measure, str(top), _ratio(top, bottom, found.ratio) + spread, goal]
    print(" | ".join(row), file=sys.stderr)
    return row


def _targets(field: Field) -> str:
    rows = list(map(_target_row, targets(field)))
    far, near = (field.us("rover", start, method="rounded").timing for start in (1000, 100))
    if far.finished and near.finished:
        more, less = (float(run.figures["memory"]) / 1e6 for run in (far, near))
        figures = [f"{more:.0f} MB", number(more / less), _goal("≤ 12", more <= 12 * less)]
        rows.append(["peak memory: start 1,000 ÷ start 100, rover, rounded", *figures])
    done = {name: timing.figures for name in MODELS if (timing := field.us(name).timing).finished}
    worst = max(done, key=lambda name: done[name]["checking"] / done[name]["seconds"])
    checking = Timing(float(done[worst]["checking"]), True, {})
    solving = Timing(float(done[worst]["seconds"]) - checking.seconds, True, {})
    figures = [str(checking), _ratio(checking, solving), _goal("≤ 1", checking <= solving)]
    rows.append([f"checking ÷ solving, at its worst ({worst})", *figures])
    return table("Measure | Numerator | Ratio | Target", [*rows, _memory_of_the_cliffs(field)])


def _memory_of_the_cliffs(field: Field) -> list[str]:
    """Their values are compared on the way."""
    memory = {}
    for name, cliff in CLIFFS.items():
        run = field.entry(command, *cliff.asked).timing
        if cliff.value is not None:
            require_agreement(name, run, Timing(0, True, {"value": cliff.value}))
        if cliff.is_small and run.finished:
            memory[name] = float(run.figures["memory"])
    worst = max(memory, key=memory.__getitem__)
    goal = _goal(f"≤ {MOST_MEMORY / 1e6:.0f} MB", memory[worst] <= MOST_MEMORY)
    return [f"peak memory, pricing to unreached, at its worst ({worst})", f"{memory[worst] / 1e6:.0f} MB", "", goal]


def _on_cut_offs(quantity: str, own: Timing, peers: dict[tuple[int, str], Entry]) -> str:
    """`peers` has Storm's runs, by cut-off and mode."""
    value = float(own.figures["value"])
    rows = [["us, certified", "none", str(own), f"{value:.9f}", ""]]
    for (ceiling, mode), entry in peers.items():
        peer, found = entry.timing, ["", ""]
        if peer.finished:
            found = [f"{peer.figures['value']:.9f}", f"{abs(peer.figures['value'] - value):.1e}"]
        rows.append([f"Storm {mode}", f"{ceiling:,}", str(peer), *found])
    return table(f"Solver | Cut-off | Time | {quantity} | Off by", rows)


def _averages(field: Field) -> str:
    text = running_on(queue(32, "0.99"))
    peers = {(ceiling, "default"): field.entry(storm, text, ceiling, "default", True) for ceiling in AVERAGE_CUT_OFFS}
    return _on_cut_offs("Average", field.average(text).timing, peers)


def _probabilities(field: Field) -> str:
    drift, start = NEARLY_FAIR
    model, peers = parse_model(f"start low({start})\n{investor(drift)}"), {}
    for ceiling, mode in product(RUIN_CUT_OFFS, ("default", "exact")):
        text = clamped_prism(model, ceiling, escapes=True)
        peers[ceiling, mode] = field.entry(storm_on, text, 'Pmin=? [F "done"]', mode)
    return _on_cut_offs("Probability", field.ruin(drift, start).timing, peers)


def _growth(field: Field) -> str:
    rows = []
    for name in ("tangle100", "tangle1000", "queue32", "queue320", "erlang1000", "erlang10000"):
        run, sizes = field.us(name).timing, ["", "", ""]
        if run.finished:
            megabytes = (number(float(run.figures[key]) / 1e6) for key in ("memory", "certificate"))
            sizes = [str(run.figures["height"]), *megabytes]
        rows.append([name, f"{len(parse_model(MODELS[name]()).states):,}", str(run), *sizes])
    return table("Model | States | Time | Height | Peak memory, MB | Certificate, MB", rows)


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
    rows = []
    for name, claim in claims.items():
        run = Entry.of(300, coq, *claim).again()
        size = number(float(run.figures["file"]) / 1e3) if run.finished else ""
        goal = "" if name in LARGE_FOR_COQ else _goal(f"≤ {COQ_TARGET} s", run.seconds <= COQ_TARGET)
        rows.append([name, size, str(run), goal])
    return table("Model | File, kB | coqc | Target", rows)


def tables(field: Field) -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("python-flint", "scipy", "stormpy"))
    return (
        f"Machine: {processor[1] if processor else platform.machine()}, {os.cpu_count()} cores. "
        f"Python {platform.python_version()}, {libraries}. Time limit: {field.limit:g} s.\n\n"
        f"## Targets\n\n{_targets(field)}\n"
        f"## On a cut-off\n\nThe least mean queue of queue32 at load 0.99:\n\n{_averages(field)}\n"
        f"The least probability of ruin of the investor at a drift of {NEARLY_FAIR[0]}, from a "
        f"counter of {NEARLY_FAIR[1]:,}:\n\n{_probabilities(field)}\n"
        f"## Ten times the states\n\n{_growth(field)}\n"
        f"## The proof in Coq\n\n{_in_coq()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run (default: %(default)s)")
    parser.add_argument("--output", type=Path, default=DOCS / "benchmarks.md")
    parser.add_argument("--only", metavar="PATTERN", help="just show the targets that match, and write no file")
    parser.add_argument("--prism-examples", metavar="FOLDER", help="where PRISM's kanban.sm and tandem.sm are")
    options = parser.parse_args()
    if not find_spec("stormpy") or not shutil.which("esolver") or not shutil.which("coqc"):
        sys.exit('The peers are missing: pip install ".[storm]", and apt-get install qsopt-ex coq')
    field = Field(options.limit, options.prism_examples)
    if options.only:
        for target in targets(field):
            if re.search(options.only, target.measure):
                _target_row(target)
        return
    write_section(options.output, "benchmarks", tables(field))


if __name__ == "__main__":
    main()
