"""python -m benchmarks.questions: how much longer a further question takes than the plain one."""

from collections.abc import Iterator
from pathlib import Path

from .contestants import command
from .families import queue, running_on, tangle
from .harness import Entry, paired
from .pages import DOCS, number, table, write_section

_LIMIT, _PAIRS = 60, 5
_DATA = Path(__file__).parents[1] / "tests/data"


def _cases() -> Iterator[tuple[str, str, str, str, int | None]]:
    """Each is a name, a model, its options, those that are added, and the target if there is one."""
    rows = (line.split("\t") for line in (_DATA / "best/actions.tsv").read_text("utf-8").splitlines()[1:])
    for file, options, _ in rows:
        yield Path(file).stem, (_DATA / "best" / file).read_text("utf-8"), options, "--best-actions", 5
    for added in ("--best-actions", "--variance"):
        yield "queue32", queue(32), "", added, 5
        yield "tangle100", tangle(100), "", added, 5
    yield "power", (_DATA / "tradeoffs/power.ocmdp").read_text("utf-8"), "--average", "--subject-to 'power <= 3/2'", 15
    yield "queue8", queue(8), "", "distribution --up-to 200", 20
    yield "queue8, average", running_on(queue(8)), "--average", "distribution --up-to 200", 20
    yield "queue8", queue(8), "", "--within 1000", None


def main() -> None:
    rows = []
    for name, text, options, added, goal in _cases():
        further, plain = (Entry.of(_LIMIT, command, "m.ocmdp", text, f"{own} {options}") for own in (added, ""))
        found = paired(further, plain, _PAIRS)
        assert found.top.figures["status"] == 0, name
        verdict = "" if goal is None else f"≤ {goal}" if found.ratio <= goal else f"≤ {goal}: **missed**"
        rows.append([f"`{added}`", name, str(found.top), number(found.ratio), verdict])
    write_section(DOCS / "benchmarks.md", "benchmarks.questions", table("Added | Model | Time | Ratio | Target", rows))


if __name__ == "__main__":
    main()
