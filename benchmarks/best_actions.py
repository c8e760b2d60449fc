"""python -m benchmarks.best_actions: how much longer an answer takes with --best-actions."""

from pathlib import Path

from .contestants import command
from .families import queue, tangle
from .harness import Entry, paired
from .pages import DOCS, number, table, write_section

_LIMIT, _PAIRS, _TARGET = 60, 5, 5
_DATA = Path(__file__).parents[1] / "tests/data/best"


def _cases() -> list[tuple[str, str, str]]:
    """Each is a name, a model and its options."""
    rows = (line.split("\t") for line in (_DATA / "actions.tsv").read_text("utf-8").splitlines()[1:])
    known = [(Path(file).stem, (_DATA / file).read_text("utf-8"), options) for file, options, _ in rows]
    return [*known, ("queue32", queue(32), ""), ("tangle100", tangle(100), "")]


def main() -> None:
    ratios = {}
    for name, text, options in _cases():
        best, plain = (Entry.of(_LIMIT, command, "m.ocmdp", text, options + flag) for flag in (" --best-actions", ""))
        ratios[name] = paired(best, plain, _PAIRS).ratio
    slow = [name for name, ratio in ratios.items() if ratio > _TARGET]
    verdict = f"**missed** by {', '.join(slow)}" if slow else "met"
    figures = table(" | ".join(ratios), [list(map(number, ratios.values()))])
    write_section(
        DOCS / "benchmarks.md",
        "benchmarks.best_actions",
        f"{figures}\nThe target is at most {_TARGET}. It is {verdict}.\n",
    )


if __name__ == "__main__":
    main()
