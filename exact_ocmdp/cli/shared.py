"""What the commands have in common: reading the model, solving it, and writing output."""

import json
import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from ..base.errors import InputError
from ..base.files import write_atomically
from ..certificate.result import Result
from ..formats.loading import load
from ..model.model import Model
from ..solver.fold.refinement import Progress
from ..tasks.solving import solve
from ..views.summary import progress_line

_QUIET_SECONDS = 0.5


def assignments(settings: Iterable[str], flag: str = "--const") -> dict[str, str]:
    """From NAME=VALUE, of which one argument may hold several: N=5,p=1/3."""
    found: dict[str, str] = {}
    for setting in settings:
        name = None
        for piece in setting.split(","):
            if "=" in piece:
                name, value = (part.strip() for part in piece.split("=", 1))
                if name in found:
                    raise InputError(f"{flag}: {name} is given twice")
                found[name] = value
            elif name is None:
                raise InputError(f"{flag} {setting[:40]}: expected NAME=VALUE")
            else:
                found[name] += "," + piece
    return found


def model_of(options: Namespace, path: str | None = None, constants: dict[str, str] | None = None) -> Model:
    start_counter = options.start_counter
    if start_counter is not None and getattr(options, "start", None):
        raise InputError("give --from or --start-counter, not both")
    if getattr(options, "start", None):
        start_counter = 1  # the file's own start plays no part, so it need not have a value
    given = assignments(options.const) | (constants or {})
    model = load(
        path or options.model,
        given,
        counter=options.counter,
        start_counter=start_counter,
        reward=options.reward,
    )
    if getattr(options, "start", None):
        model.start = model.configuration(options.start, "--from")
    return model


@contextmanager
def progress_display() -> Iterator[Progress | None]:
    """One line on a terminal, once the work has taken a moment."""
    began, shown = time.monotonic(), ""

    def show(height: int, gap: Fraction) -> None:
        nonlocal shown
        if time.monotonic() - began >= _QUIET_SECONDS:
            shown = progress_line(height, gap).ljust(len(shown))
            print(f"\r{shown}", end="", file=sys.stderr, flush=True)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if shown:
            print(f"\r{' ' * (len(shown) + 2)}\r", end="", file=sys.stderr, flush=True)


def solved(options: Namespace, model: Model) -> Result:
    with progress_display() as progress:
        return solve(
            model,
            eps=options.eps,
            relative=getattr(options, "relative", False),
            everywhere=getattr(options, "everywhere", False),
            method=getattr(options, "method", "auto"),
            constants=getattr(options, "constants", None) or "paper",
            time_limit=options.time_limit,
            max_size=options.max_size,
            progress=progress,
        )


def check_outputs(options: Namespace, *outputs: str | None) -> None:
    """Before the work: no output may land on an input or on another output, or in a missing folder."""
    inputs = (getattr(options, key, None) for key in ("model", "file", "claims"))
    taken = {os.path.realpath(path) for path in inputs if path and os.path.exists(path)}
    if options.command == "evaluate":
        taken.add(os.path.realpath(options.strategy))
    for output in filter(None, outputs):
        target = Path(os.path.realpath(output))
        if str(target) in taken:
            raise InputError(f"cannot write {output}: this command also reads or writes that file")
        if target.is_dir() or not (target.parent.is_dir() or os.path.exists(output)):
            raise InputError(
                f"cannot write {output}: {'it is a folder' if target.is_dir() else 'its folder does not exist'}"
            )
        taken.add(str(target))


def save_certificate(options: Namespace, result: Result) -> None:
    if options.certificate:
        result.save_certificate(options.certificate)


def emit(text: str, output: str | None) -> None:
    if output:
        write_atomically(output, text)
    else:
        sys.stdout.write(text)


def show(options: Namespace, data: object, lines: Iterable[str]) -> None:
    print(json.dumps(data, indent=2) if options.json else "\n".join(lines))
