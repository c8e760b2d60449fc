"""python -m benchmarks.at_random: the times of thousands of small models, in units of the time of tangle1000."""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

from .contestants import Figures, command
from .families import tangle
from .pages import DOCS, number, table, write_section
from .random_models import random_case
from .unanswered import by_cause

_ALLOWED = 2  # units
_UNIT_EVERY = 250  # models, so that the unit is measured under the same load as they are
_TIME_LIMIT = 120  # seconds


def _solved(seed: int | None) -> Figures:
    """Without a seed it solves tangle1000."""
    text, options = (tangle(1000), "") if seed is None else random_case(seed)
    return command(lambda: None, "m.ocmdp", text, f"{options} --time-limit {_TIME_LIMIT}")


def summary(count: int) -> str:
    seeds = [each for seed in range(count) for each in ([seed] if seed % _UNIT_EVERY else [None, seed])]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        runs = list(zip(seeds, pool.map(_solved, seeds)))
        messages = {seed: str(run["message"]) for seed, run in runs if seed is not None and run["status"]}
        unanswered = by_cause(messages, sum(seed is not None and "value" in run for seed, run in runs), pool.map)
    unit = median(float(run["seconds"]) for seed, run in runs if seed is None)
    ranked = sorted((float(run["seconds"]) / unit, seed) for seed, run in runs if seed is not None)
    statuses = [run["status"] for seed, run in runs if seed is not None]
    too_slow = [str(seed) for units, seed in reversed(ranked) if units > _ALLOWED]
    figures = [ranked[math.ceil(share * count) - 1][0] for share in (0.5, 0.999, 1)]
    counts = [f"{statuses.count(status):,}" for status in (0, 2, 3)]
    header = "Answered | Refused | Stopped | Unit | Median | 99.9th percentile | Slowest"
    verdict = f"**missed** by the seeds {', '.join(too_slow)}" if too_slow else "met"
    return (
        f"{table(header, [[*counts, f'{number(unit)} s', *map(number, figures)]])}\n"
        f"The target is at most {_ALLOWED} units for each. It is {verdict}.\n\n{unanswered}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.at_random")
    parser.add_argument("--count", type=int, default=3000, help="the number of models (default: %(default)s)")
    parser.add_argument("--show", type=int, metavar="SEED", help="just print this model and its options")
    options = parser.parse_args()
    if options.show is None:
        write_section(DOCS / "benchmarks.md", "benchmarks.at_random", summary(options.count))
    else:
        text, asked = random_case(options.show)
        print(f"# ocmdp solve FILE {asked}\n{text}", end="")


if __name__ == "__main__":
    main()
