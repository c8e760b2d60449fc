"""Running a user's own solver on a case of the suite, and reading what it prints."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..base.errors import InputError
from ..base.files import write_atomically
from ..base.tokens import NUMERAL
from .cases import Case

_NUMBER = rf"[-+]?(?:{NUMERAL}(?:/[0-9]+)?|inf(?:inity)?|nan)"
_LAST_LINE = re.compile(rf"[\[(]?\s*({_NUMBER})(?:(?:\s*[,;]\s*|\s+)({_NUMBER}))?\s*[\])]?", re.I)
_PLACEHOLDER = re.compile(r"\{(file|property|question|start)\}")
_READ_BYTES = 1_000_000  # at the end of the output


class NoAnswer(Exception):
    """The solver has crashed, run out of time, or printed no number."""


class OutsideSolver:
    def __init__(self, command: str, format: str, seconds: float, pattern: str | None) -> None:
        try:
            self._words = (
                [word.strip('"') for word in shlex.split(command, posix=False)]
                if os.name == "nt"
                else shlex.split(command)
            )
        except ValueError as error:
            raise InputError(f"--run: {str(error).lower()}") from None
        if not any("{file}" in word for word in self._words[1:]):
            raise InputError("--run needs a program and a place for the case, as in --run 'mysolver {file}'")
        try:
            self._pattern = None if pattern is None else re.compile(pattern, re.M)
        except re.error as error:
            raise InputError(f"--pattern: {error}") from None
        if self._pattern and self._pattern.groups not in (1, 2):
            raise InputError("--pattern needs one group in brackets for the value, or two for the bounds")
        self._format, self._seconds = format, seconds

    def answer(self, case: Case) -> tuple[str, ...]:
        """The text of the value at the start, or of its two bounds."""
        with tempfile.TemporaryDirectory() as folder:
            write_atomically(path := Path(folder, f"{case}.{self._format}"), case.file(self._format))
            filled = {
                "file": path,
                "property": case.prism_property,
                "question": case.question.name,
                "start": case.start,
            }
            output = self._output([_PLACEHOLDER.sub(lambda name: str(filled[name[1]]), word) for word in self._words])
        if self._pattern:
            if not (found := list(self._pattern.finditer(output))):
                raise NoAnswer(f"--pattern matches nothing in its output{_ending(output)}")
            return tuple(group or "" for group in found[-1].groups())
        if not (numbers := _LAST_LINE.fullmatch(_last_line(output))):
            raise NoAnswer(f"its last line is no number, and --pattern does not say where to look{_ending(output)}")
        return tuple(filter(None, numbers.groups()))

    def _output(self, words: list[str]) -> str:
        """Through files, since a pipe would stay open for as long as any process that it has started."""
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            try:
                process = subprocess.Popen(
                    words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
                )
            except OSError as error:
                raise InputError(f"--run: cannot start {words[0]}: {error.strerror}") from None
            try:
                status = process.wait(self._seconds)
            except subprocess.TimeoutExpired:
                raise NoAnswer(f"it did not finish within {self._seconds:g} s") from None
            finally:
                _end(process)
            if status:
                how = f"with the status {status}" if status > 0 else f"by the signal {-status}"
                raise NoAnswer(f"it ended {how}{_ending(_end_of(errors).strip() or _end_of(output))}")
            return _end_of(output)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """With all that it has started."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _end_of(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _READ_BYTES))
    return file.read().decode("utf-8-sig", "replace").replace("\r\n", "\n")


def _last_line(output: str) -> str:
    return output.strip().rpartition("\n")[2].strip()


def _ending(output: str) -> str:
    return f": {_last_line(output)[-120:]!r}" if output.strip() else ", and it printed nothing"
