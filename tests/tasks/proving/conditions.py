"""The conditions that the certificate page names, and those of the Coq checkers."""

import re
from pathlib import Path

from exact_ocmdp.formats.coq.source import proof_sources

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/certificate.md").read_text("utf-8")
SECTIONS = {part.split("\n")[0]: part for part in PAGE.split("\n## ")}
ONLY_IN_PYTHON = ("Linear programs", "Constraints", "Variances", "Shares of time", "Deadlines", "The best actions")
ONLY_IN_PYTHON += ("Symbols", "The paper's constants")
COVERED_PAGE = "".join(part for title, part in SECTIONS.items() if title not in ONLY_IN_PYTHON)
NAMED = set(re.findall(r"^\| `([a-z-]+)` \|", COVERED_PAGE, re.M))
SOURCES = proof_sources()
COVERED = set(re.findall(r'\("([a-z-]+)"(?:%string)?,', "".join(SOURCES[n] for n in SOURCES if "Examples" not in n)))
# One test takes the place of these, and its conditions have other names.
OF_THE_RENDERING = {name for name in NAMED | COVERED if name.startswith(("written-", "part-", "switch-"))}
