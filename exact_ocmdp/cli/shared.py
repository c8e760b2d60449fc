"""What the commands have in common: reading the model, solving it, and writing output."""

import io
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..base.errors import STOPS, InputError, why_stopped
from ..base.files import write_atomically
from ..base.notes import collecting_notes, note, note_each
from ..certificate.result import Result
from ..formats.loading import PRISM_SUFFIXES, read_source
from ..formats.property_files import read_property_file
from ..formats.request import Request
from ..model.abilities import WITH_A_VARIANCE, require
from ..model.asking import Extras
from ..model.model import Model
from ..solver.scheme import Progress
from ..tasks.solving import solve
from .progress import progress_display

_FORMAT_ENDINGS = {
    *(".pdf", ".png", ".svg", ".jpg", ".jpeg", ".eps", ".dot", ".html", ".htm", ".json"),
    *(".xls", ".xlsx", ".ods", ".docx", ".tsv", ".csv", ".md", ".tex", ".drn", ".npz", ".ocmdp"),
    *PRISM_SUFFIXES,
}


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


MODEL_OPTIONS = (
    "const",
    "counter",
    "start_counter",
    "reward",
    "measure",
    "property",
    "properties",
    "ceiling",
    "lift",
    "objective",
    "subject_to",
    "within",
    "variance",
)


def request_of(options: Namespace) -> Request:
    """Without the start, of which a sweep or a table of claims has several."""
    request = plain_request_of(options)
    return read_property_file(options.properties).choosing(request) if options.properties else request


def plain_request_of(options: Namespace) -> Request:
    """Also without what a file of properties adds."""
    ceiling, lift = options.ceiling or "auto", options.lift or ()
    measures = [name for listed in options.measure for name in listed.split(",")]
    request = Request.of(options.counter, options.reward, options.property, ceiling, lift, options.question, measures)
    extras = Extras.of(options.objective, options.subject_to, options.within, options.variance)
    if options.variance and options.command not in WITH_A_VARIANCE:
        raise InputError(f"`{options.command}` reports no variance; `solve`, `evaluate`, `sweep` and `simulate` do")
    follows_time = options.command in ("distribution", "simulate") and (options.quantiles or options.output)
    return request._replace(extras=extras, keeps_times=bool(follows_time))


def model_of(options: Namespace, has_one_start: bool = False) -> Model:
    request = request_of(options)._replace(has_one_start=has_one_start)
    request = request.starting(getattr(options, "start", None) or None, options.start_counter)
    with working():
        model = read_source(options.model).model(request, assignments(options.const))
    if not (getattr(options, "symbols", None) or options.command == "tradeoff"):  # these two see to it themselves
        require(model, options.command)
    options.read = model  # for the JSON, should the work stop before any bound is found
    return model


@contextmanager
def working() -> Iterator[Progress | None]:
    """Show the progress on a terminal. Notes wait until that line is gone."""
    notes: list[str] = []
    try:
        with collecting_notes() as notes, progress_display() as progress:
            yield progress
    finally:
        note_each(notes)


def solved(options: Namespace, model: Model) -> Result:
    with working() as progress:
        return solve(model, progress=progress, **solving_options(options))


def solving_options(options: Namespace) -> dict[str, Any]:
    return {
        "eps": options.eps,
        "relative": getattr(options, "relative", False),
        "everywhere": getattr(options, "everywhere", False),
        "maximize": options.max,
        "best_actions": getattr(options, "best_actions", False),
        "method": getattr(options, "method", "auto"),
        "constants": getattr(options, "constants", None) or "paper",
        "time_limit": options.time_limit,
        "max_size": options.max_size,
    }


def note_unused(options: Namespace, names: Iterable[str], reason: str) -> None:
    for name in names:
        value = getattr(options, name)
        if name in options.given or value is True or isinstance(value, list):
            flag = "strategy" if name == "strategies" else name.replace("_", "-")
            note(f"--{flag} is not used, since {reason}")


def check_outputs(options: Namespace, *outputs: str | None) -> None:
    """Before the work: no output may land on an input or on another output, or in a missing folder."""
    inputs = (getattr(options, key, None) for key in ("model", "file", "claims", "properties", "results"))
    taken = {os.path.realpath(path) for path in inputs if path and os.path.exists(path)}
    taken.update(map(os.path.realpath, getattr(options, "strategies", None) or ()))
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


def saved(path: str | None, save: Callable[[str], None]) -> int:
    """The exit status of writing a file beside an answer. A failure is reported, so that the answer is not lost."""
    try:
        if path:
            save(path)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except STOPS as stop:
        print(f"stopped: {why_stopped(stop)}, so {path} was not written", file=sys.stderr)
        return 3
    return 0


def save_certificate(options: Namespace, result: Result) -> int:
    return saved(options.certificate, result.save_certificate)


def check_ending(output: str | None, *own: str) -> None:
    """A file's ending must not promise a format that it does not get."""
    if (ending := Path(output or "").suffix.lower()) in _FORMAT_ENDINGS and ending not in own:
        raise InputError(f"{output}: this command writes no {ending} file; end the name in {' or '.join(own)}")


def required_ending(options: Namespace, known: tuple[str, ...]) -> str:
    ending = Path(options.output).suffix.lower().lstrip(".")
    if ending not in known:
        raise InputError(f"{options.output}: the name must end in one of {' '.join('.' + name for name in known)}")
    return ending


def emit(text: str, output: str | None) -> None:
    """The text of a file. Redirected, it is UTF-8 like all our files, whatever the system's code page."""
    if output:
        write_atomically(output, text)
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.stdout.write(text)


def show(options: Namespace, data: object, lines: Iterable[str]) -> None:
    print(json.dumps(data, indent=2) if options.json else "\n".join(lines))
