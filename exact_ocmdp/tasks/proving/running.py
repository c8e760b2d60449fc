"""Having Coq check a file."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from ...base.clock import begin, time_left
from ...base.errors import InputError, InternalError, LimitReached
from ...formats.coq.source import NO_AXIOMS


class NotAccepted(InternalError):
    """coqc ended with an error, or found an assumption."""


def find_coqc() -> list[str]:
    """The command that checks a file. From version 9 on Coq is called Rocq, and may come without coqc."""
    if path := shutil.which("coqc"):
        return [path]
    if path := shutil.which("rocq"):
        return [path, "compile"]
    raise InputError("checking it needs coqc or rocq on the PATH: install Coq, on Debian with `apt-get install coq`")


def run_coqc(source: str) -> None:
    """On a copy, since coqc leaves several files beside the one that it checks."""
    begin("running coqc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "claim.v").write_text(source, "utf-8")
        try:
            done = subprocess.run(
                [*find_coqc(), "-noglob", "claim.v"],
                cwd=folder,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=max(0, left) if (left := time_left()) < 10**6 else None,
            )
        except subprocess.TimeoutExpired:
            raise LimitReached("the time limit was reached before coqc had finished") from None
        except OSError as error:
            raise InputError(f"cannot run coqc: {error.strerror}") from None
    if done.returncode < 0 or re.search(r"^Error: (Stack overflow|Out of memory)", done.stderr, re.M):
        raise LimitReached("coqc was stopped, or ran out of memory or stack")
    if done.returncode or done.stdout.strip() != NO_AXIOMS:
        said = (done.stderr if done.returncode else done.stdout).strip()[-2000:] or "it printed nothing"
        raise NotAccepted(f"the Python checker verified it, but Coq (which should be 8.16 or later) says:\n{said}")
