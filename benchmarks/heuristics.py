"""python -m benchmarks.heuristics: what each heuristic of the solver is worth, on a model that it is meant for."""

import argparse
import re
import sys

from .cliffs import CLIFFS
from .contestants import command
from .families import call_centre, rover, tangle, trader, wide_queue
from .harness import Entry, paired
from .pages import DOCS, number, table, write_section
from .random_models import random_case

_LIMIT, _PAIRS = 30, 3
_NEVER = "1e99"
_OVERLOAD = """start a(1)
a when 1..1499 rates -> 1.37: a(+1), 1: a(-1), 0.3: b(0)
b when 1..1499 rates -> 0.91: b(+1), 1.1: b(-1), 0.2: a(0)
a when 1500.. -> a(-1)
b when 1500.. -> b(-1)"""

_MODELS = {
    "call centre": ("m.ocmdp", call_centre(), "--average"),
    "overloaded queue": ("m.ocmdp", _OVERLOAD, ""),
    "pricing": CLIFFS["pricing"].asked,
    **{f"seed {seed}": ("m.ocmdp", *random_case(seed)) for seed in (2141, 2839)},
    "rover": ("m.nm", rover(), "--counter e"),
    "rover, rounded": ("m.nm", rover(), "--counter e --method rounded"),
    "rover with sun": ("m.nm", rover(recharges=True), "--counter e"),
    "tangle20": ("m.ocmdp", tangle(20), ""),
    "trader": ("m.nm", trader(), "--property 'Rmin=? [F cash=0]'"),
    "wide queue": ("m.sm", wide_queue(), "--property 'S=? [q=0]'"),
}

# Each with the setting that switches it off, and its model.
HEURISTICS = {
    "a table that holds the start": ("LEAP=0", "rover with sun"),
    "treating small tables as free": ("OVERHEAD_UNKNOWNS=0", "tangle20"),
    "guessing the climb": ("CLIMB_GUESSES=1", "rover with sun"),
    "leaping to the last temptation": ("LONGEST_LEAP=3", "pricing"),
    "guessing the first cut": ("LONGEST_ESTIMATE=0", "call centre"),
    "stopping an end near the cut": (f"CUT_REACH={_NEVER}", "seed 2839"),
    "one exact pass": ("ONE_PASS_CLOSING_BITS=0", "rover"),
    "exact programs by component": (f"LARGE_PROGRAM={_NEVER}", "rover"),
    "rounded programs by component": ("FEW_COMPONENTS=-1", "rover, rounded"),
    "end components in numpy": ("ARRAY_PASSES=0", "rover"),
    "guessing the first basis": (f"GUESSED_PROGRAM={_NEVER}", "trader"),
    "BiCGSTAB": (f"FEWEST_ITERATIONS={_NEVER}", "wide queue"),
    "keeping the order of a band": ("NARROW_BAND=0", "seed 2141"),
    "restarting under a discount": ("RESTART_DISCOUNT=0", "pricing"),
    "wide floats": ("WIDE_BITS=()", "overloaded queue"),
}


def _row(heuristic: str) -> list[str]:
    setting, model = HEURISTICS[heuristic]
    off, on = (Entry.of(_LIMIT, command, *_MODELS[model], tuned) for tuned in (setting, ""))
    found = paired(off, on, _PAIRS)
    row = [heuristic, model, number(found.ratio) if found.top.finished else f"> {number(found.ratio)}"]
    print(" | ".join(row), file=sys.stderr)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.heuristics")
    parser.add_argument("--only", metavar="PATTERN", help="just show those that match, and write no file")
    only = parser.parse_args().only
    rows = [_row(heuristic) for heuristic in HEURISTICS if re.search(only or "", heuristic)]
    if not only:
        write_section(DOCS / "benchmarks.md", "benchmarks.heuristics", table("Heuristic | Model | Off ÷ on", rows))


if __name__ == "__main__":
    main()
