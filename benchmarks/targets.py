"""The ratios that the project holds itself to."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from exact_ocmdp import parse_model

from .cliffs import CLIFFS, FEW_AGENTS
from .contestants import (
    command,
    matrix_methods,
    our_simplex,
    ours_as_written,
    ours_on_blocks,
    qsopt,
    storm_on,
    trend_program,
)
from .families import admission, call_centre, contention, queue, running_on, speeds, tangle, trader, wide_queue
from .field import Field, whole_process
from .harness import Entry

_AS_WRITTEN = {
    "trader": (trader(), "Rmin=? [F cash=0]"),
    "contention": (contention(gives_up=False), "Tmin=? [F left1=0 & left2=0]"),
    "contention with giving up": (contention(gives_up=True), "Pmin=? [F phase1=3 | phase2=3]"),
}
_ADMISSIONS = ((17, 30), (9, 30), (10, 1000), (50, 5))  # arrivals and penalty
_AGREEMENT = 1e-5  # with Storm on a cut-off
_FROZEN_AT = 200  # which changes the average in its seventh decimal
_PRISM_EXAMPLES = {"kanban.sm": ("t=3", "tokens_cell1"), "tandem.sm": ("c=255", "customers")}  # and the reward
_DENSE = {10: 600, 30: 800, 100: 1200}  # phases and goal


class Target(NamedTuple):
    measure: str
    top: Entry
    bottom: Entry
    sign: str  # ≤ or ≥
    goal: float
    tolerance: float | None = None  # if both answer the same question, how closely they must agree


def targets(field: Field) -> Iterator[Target]:
    for group in (_against_storm, _as_written, _against_qsopt, _costs, _averages, _probabilities, _cliffs):
        yield from group(field)
    whole, bare = whole_process("-m", "exact_ocmdp", "solve", "golden"), whole_process("-c", "import flint")
    yield Target("`ocmdp solve golden` ÷ `import flint`, whole processes", whole, bare, "≤", 5)


def _against_storm(field: Field) -> Iterator[Target]:
    us, storm = field.us, field.storm
    for name in ("tangle20", "tangle100", "queue8"):
        yield Target(f"Storm exact ÷ us, {name}", storm(name, "exact"), us(name), "≥", 50, _AGREEMENT)
    for name, goal in {"gadget3": 2, "gadget4": 2, "rover": 2, "rover with sun": 5}.items():
        yield Target(f"us ÷ Storm exact, {name}", us(name), storm(name, "exact"), "≤", goal, _AGREEMENT)
    for name, goal in {"tangle20": 1, "tangle100": 1, "tangle1000": 1, "rover with sun": 12}.items():
        yield Target(f"us ÷ Storm sound, {name}", us(name), storm(name, "sound"), "≤", goal, _AGREEMENT)
    for name in ("queue8, load 0.99", "queue32, load 0.99"):
        yield Target(f"Storm sound ÷ us, {name}", storm(name, "sound"), us(name), "≥", 10, _AGREEMENT)
        yield Target(f"Storm sound at 1e-6 ÷ us, {name}", storm(name, "loose"), us(name), "≥", 10, _AGREEMENT)


def _as_written(field: Field) -> Iterator[Target]:
    for name, asked in _AS_WRITTEN.items():
        own, exact = field.entry(ours_as_written, *asked), field.entry(storm_on, *asked, "exact")
        yield Target(f"us ÷ Storm exact, {name}", own, exact, "≤", 5, 1e-8)
    asked = wide_queue(), "S=? [q=0]"
    own, sound = field.entry(ours_as_written, *asked), field.entry(storm_on, *asked, "sound")
    yield Target("us ÷ Storm sound, wide queue", own, sound, "≤", 8, 1e-5)
    for name, (constant, reward) in _PRISM_EXAMPLES.items() if field.prism_examples else ():
        text = Path(field.prism_examples or "", name).read_text("utf-8")
        asked = text.replace(f"const int {constant[0]};", f"const int {constant};"), f'R{{"{reward}"}}=? [S]'
        own, peer = field.entry(ours_as_written, *asked), field.entry(storm_on, *asked, "default")
        yield Target(f"us ÷ Storm default, {name} at {constant}", own, peer, "≤", 10, 1e-3)


def _against_qsopt(field: Field) -> Iterator[Target]:
    peer = Entry.of(field.limit, qsopt, trend_program(parse_model(tangle(1000))))
    simplex = field.entry(our_simplex, tangle(1000))
    yield Target("QSopt_ex ÷ our simplex, trend program of tangle1000", peer, simplex, "≥", 10, 0)
    yield Target("QSopt_ex on that program ÷ all of tangle1000", peer, field.us("tangle1000"), "≥", 1)


def _costs(field: Field) -> Iterator[Target]:
    us = field.us
    for name in ("tangle100", "queue8"):
        yield Target(f"start 10^18 ÷ start 1, {name}", us(name, 10**18), us(name), "≤", 4)
    yield Target("load 1 − 10^-9 ÷ load 0.9, queue8", us("queue8, load 1 − 10^-9"), us("queue8"), "≤", 4)
    for name in ("tangle20", "queue8"):
        yield Target(f"ε = 1e-100 ÷ ε = 1e-10, {name}", us(name, eps="1e-100"), us(name, eps="1e-10"), "≤", 40)
    both = field.two_at_once("long jumps")
    yield Target("two solves of long jumps at once ÷ one alone", both, us("long jumps"), "≤", 1.5)
    yield Target("a holding cost ÷ the plain question, queue32", us("queue32, holding cost"), us("queue32"), "≤", 3)
    yield Target(
        "the greatest cost ÷ the least, calm queue32", us("calm queue32", most=True), us("calm queue32"), "≤", 3
    )
    far, near = (us("rover", start, method="rounded") for start in (1000, 100))
    yield Target("start 1,000 ÷ start 100, rover, rounded", far, near, "≤", 12)


def _averages(field: Field) -> Iterator[Target]:
    average, plain = field.average(running_on(queue(32, "0.99"))), field.us("queue32, load 0.99")
    yield Target("the long-run average ÷ the plain question, queue32, load 0.99", average, plain, "≤", 3)
    for arrivals, penalty in _ADMISSIONS:
        measure = f"average: admission at load {arrivals / 10:g}, penalty {penalty:,} ÷ two speeds"
        yield Target(measure, field.average(admission(arrivals, penalty)), field.average(speeds()), "≤", 5)
    impatient, frozen = (field.average(call_centre(level)) for level in (None, _FROZEN_AT))
    yield Target("a call centre of 100 agents ÷ the same with frozen rates", impatient, frozen, "≤", 10, 1e-6)
    for phases, goal in _DENSE.items():
        own, peer = field.entry(ours_on_blocks, phases), field.entry(matrix_methods, phases)
        yield Target(f"us ÷ matrix methods, dense queue of {phases} phases", own, peer, "≤", goal, 1e-9)


def _probabilities(field: Field) -> Iterator[Target]:
    easy = field.ruin("1e-2", 1)
    yield Target("ruin: start 10^18 ÷ start 1, investor", field.ruin("1e-2", 10**18), easy, "≤", 4)
    yield Target("ruin: drift 1e-9 ÷ drift 1e-2, investor", field.ruin("1e-9", 1), easy, "≤", 4)
    yield Target("ruin: drift 1e-9 from 10^9 ÷ the same", field.ruin("1e-9", 10**9), easy, "≤", 4)


def _cliffs(field: Field) -> Iterator[Target]:
    for name, cliff in CLIFFS.items():
        yield Target(
            f"{name} ÷ tangle1000", field.entry(command, *cliff.asked), field.us("tangle1000"), "≤", cliff.units
        )
    many, few = (field.entry(command, *cliff.asked) for cliff in (CLIFFS["2,000 agents"], FEW_AGENTS))
    yield Target("2,000 agents ÷ 200 agents", many, few, "≤", 15)
