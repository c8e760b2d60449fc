"""The tables that the benchmarks write into the docs."""

from pathlib import Path

from exact_ocmdp.base.files import write_atomically

DOCS = Path(__file__).parent.parent / "docs"
_END = "<!-- End. -->"


def table(header: str, rows: list[list[str]]) -> str:
    lines = [header.split(" | "), ["---"] * (header.count(" | ") + 1), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2g}" if value < 10 else f"{value:.0f}"


def write_section(page: Path, module: str, text: str) -> None:
    """In place of what this module wrote there last, or else at the end of the page."""
    marker = f"<!-- Written by `python -m {module}`. -->"
    before, _, rest = (page.read_text("utf-8") if page.exists() else "").partition(marker)
    after = rest.partition(_END)[2] or "\n"
    write_atomically(page, f"{before}{marker}\n\n{text}\n{_END}{after}")
    print(text)
