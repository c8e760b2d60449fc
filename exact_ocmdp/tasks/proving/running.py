"""Having Coq check a file."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from ...base.clock import begin, time_left
from ...base.errors import InputError, InternalError, LimitReached
from ...formats.coq.source import NO_AXIOMS

_OLDEST = 8, 16
_KILLED = -9  # as a system does when it runs out of memory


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
    done = _call(["-noglob", "claim.v"], source)
    is_exhausted = done.returncode == _KILLED or re.search(r"^Error: (Stack overflow|Out of memory)", done.stderr, re.M)
    if done.returncode and not is_exhausted:
        _require_a_working_coq(source)
    if is_exhausted or done.returncode < 0:
        raise LimitReached("coqc was stopped, or ran out of memory or stack")
    if done.returncode or done.stdout.strip() != NO_AXIOMS:
        raise NotAccepted(f"the Python checker verified it, but Coq says:\n{_said(done)}")


def _require_a_working_coq(source: str) -> None:
    """Otherwise its failure says nothing about the theorem."""
    version = re.search(r"version ([0-9]+)\.([0-9]+)", _call(["--version"], "").stdout)
    if version and (int(version[1]), int(version[2])) < _OLDEST:
        raise InputError(f"this Coq has the {version[0]}, and the proofs need {_OLDEST[0]}.{_OLDEST[1]} or later")
    libraries = "".join(re.findall(r"^From Coq Require .*\n", source, re.M)[:1])
    if (trial := _call(["-noglob", "libraries.v"], libraries)).returncode:
        raise InputError(f"coqc does not start, or lacks its standard library, so nothing was checked:\n{_said(trial)}")


def _said(done: subprocess.CompletedProcess[str]) -> str:
    return (done.stderr if done.returncode else done.stdout).strip()[-2000:] or "it printed nothing"


def _call(arguments: list[str], source: str) -> subprocess.CompletedProcess[str]:
    """The last argument names the file that gets the source, if there is any."""
    with tempfile.TemporaryDirectory() as folder:
        if source:
            Path(folder, arguments[-1]).write_text(source, "utf-8")
        try:
            return subprocess.run(
                [*find_coqc(), *arguments],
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
