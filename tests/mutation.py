"""Mutation testing of the checker with mutmut: python -m tests.mutation

It fails unless the surviving mutants are exactly those that checker/equivalent_mutants.txt explains.
"""

import contextlib
import io
import shutil
import subprocess
import sys
from pathlib import Path

EXPLAINED = Path(__file__).parent / "checker" / "equivalent_mutants.txt"


def mutmut(*arguments):
    from mutmut.__main__ import cli

    with contextlib.redirect_stdout(io.StringIO()) as output:
        cli(arguments, standalone_mode=False)
    return output.getvalue().splitlines()


def survivors():
    """Each as its module and its changed line, which outlast the numbering of the mutants."""
    for line in mutmut("results"):
        name, verdict = line.strip().split(": ")
        if verdict != "timeout":  # a checker that hangs accepts nothing
            changed = (" ".join(row[1:].split()) for row in mutmut("show", name) if row.startswith("+ "))
            yield f"{name.split('.')[-2]}: {' '.join(changed)}"


if __name__ == "__main__":
    shutil.rmtree("mutants", ignore_errors=True)
    subprocess.run([sys.executable, "-m", "mutmut", "run"], check=True)
    found = set(survivors())
    explained = {line for line in EXPLAINED.read_text("utf-8").splitlines() if line and not line.startswith("#")}
    print(*(f"survives: {line}" for line in sorted(found - explained)), sep="\n")
    print(*(f"no longer survives: {line}" for line in sorted(explained - found)), sep="\n")
    print(f"{len(found & explained)} explained, {len(found - explained)} unexplained")
    sys.exit(found != explained)
