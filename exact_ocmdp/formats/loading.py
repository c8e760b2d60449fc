"""Finding a model by its path or example name, and choosing its reader."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base.clock import begin
from ..base.errors import InputError, InputNote, suggestion
from ..base.files import FilePath, plain, read_text
from ..base.tokens import Number, exact_integer
from ..model.long_run import asked_of
from ..model.model import Model, Start, read_configuration
from .text import declared_constants, parse_model

_EXAMPLES = Path(__file__).parent.parent / "examples"
PRISM_SUFFIXES = (".nm", ".pm", ".sm", ".prism")
CEILINGS = ("auto", "lift", "keep")
# By ending: what such a file holds, and what to say about it.
_OTHER_FILES = {
    ".drn": (
        r"^\s*@(type|model)",
        "a DRN file lists a finite model state by state, so it has no counter to read. `export` writes such files; "
        "give the .ocmdp or PRISM file that it came from",
    ),
    ".jani": (r"\A\s*\{", "JANI is not read; give the model in the PRISM language, or as a .ocmdp file"),
    ".json": (r"\A\s*\{", "JSON, and no model; `ocmdp check` verifies a certificate"),
    ".cnf": (r"^\s*p\s+cnf", "a formula, and no model; `ocmdp reduce` makes one of it"),
}


def examples() -> dict[str, str]:
    """The names of the example models, each with its one-line description."""
    paths = sorted(_EXAMPLES.glob("*.ocmdp"))
    return {path.stem: path.read_text("utf-8").split("\n")[0].lstrip("# ") for path in paths}


def example_text(name: str, complaint: str = "no such example") -> str:
    stem, known = name.removesuffix(".ocmdp"), examples()
    if stem not in known:
        raise InputError(f"{name}: {complaint}{suggestion(stem, known)}")
    return read_text(_EXAMPLES / f"{stem}.ocmdp")


class Source(NamedTuple):
    """A model file's text with the options for reading it, ready to be sent to another process."""

    name: str
    text: str
    start: Start | None = None
    start_counter: Number | None = None
    counter: str | None = None
    reward: str | None = None
    property: str | None = None
    ceiling: str = "auto"
    lift: str | Sequence[str] = ()
    average: bool = False

    def is_prism(self) -> bool:
        """By its ending or, if that says nothing, by a module outside comments and quotes."""
        if self.name.lower().endswith((*PRISM_SUFFIXES, ".ocmdp")):
            return self.name.lower().endswith(PRISM_SUFFIXES)
        code = re.sub(r'(?://|#).*|"[^"\n]*"', "", plain(self.text))
        return all(re.search(pattern, code) for pattern in (r"\bmodule\s+\w", r"\bendmodule\b(?!\s*[(\[-])"))

    def constant_names(self) -> set[str]:
        if self.is_prism():
            from .prism import constants_in

            return constants_in(self.text, self.name)
        return declared_constants(self.text, self.name)

    def model_and_notes(self, constants: Mapping[str, Number] | None) -> tuple[Model, list[str]]:
        """A PRISM file is read for its start, which bears on what its ceiling means."""
        begin("reading the model")
        if self.start is not None and self.start_counter is not None:
            raise InputError("give --from or --start-counter, not both")
        if self.ceiling not in CEILINGS:
            raise InputError(f"unknown ceiling {self.ceiling!r}: choose from {', '.join(CEILINGS)}")
        state, counter = (None, None) if self.start is None else read_configuration(self.start, "--from")
        if self.start_counter is not None:
            counter = exact_integer(self.start_counter, "the start counter")
        lift = tuple(name.strip() for name in (self.lift.split(",") if isinstance(self.lift, str) else self.lift))
        if self.is_prism():
            from .prism import Request, parse_prism

            request = Request(
                self.counter, state, counter, self.reward, self.property, self.ceiling, lift, self.average
            )
            model, notes = parse_prism(self.text, self.name, request, constants or {})
            return self._signed(model), notes
        if {self.counter, self.reward, self.property} != {None} or self.ceiling != "auto" or lift:
            raise InputError(
                f"{self.name}: only a PRISM file ({' '.join(PRISM_SUFFIXES)}) takes a counter, a reward, "
                "a property or a ceiling"
            )
        model = parse_model(self.text, constants, self.name)
        if counter is not None:
            model.start = model.configuration((state or model.start.state, counter), "--from")
        return self._signed(asked_of(model, average=True) if self.average else model), []

    def _signed(self, model: Model) -> Model:
        lift = self.lift if isinstance(self.lift, str) else ",".join(self.lift)
        given = {"counter": self.counter, "reward": self.reward, "property": self.property, "lift": lift}
        options = {key: value for key, value in (given | {"ceiling": model.meaning.ceiling}).items() if value}
        provenance = replace(model.meaning.provenance, name=Path(self.name).name, options=options)
        model.meaning = replace(model.meaning, provenance=provenance)
        return model

    def model(self, constants: Mapping[str, Number] | None) -> Model:
        """The notes become warnings."""
        model, notes = self.model_and_notes(constants)
        for note in notes:
            warnings.warn(InputNote(note), stacklevel=3)
        return model


def read_source(path: FilePath) -> Source:
    """A file of that name wins over an example."""
    name = os.fspath(path)
    if os.path.exists(name) and not os.path.isdir(name):
        source = Source(name, read_text(name))
        for ending, (opening, what) in _OTHER_FILES.items():
            if name.lower().endswith(ending) and re.search(opening, plain(source.text[:10_000]), re.M):
                raise InputError(f"{name}: {what}")
        return source
    if name.removesuffix(".ocmdp") not in examples():
        for ending in (ending for ending in (".ocmdp", *PRISM_SUFFIXES) if os.path.isfile(name + ending)):
            raise InputError(f"{name}: no such file or example (did you mean {name}{ending}?)")
    if os.path.isdir(name) and name not in examples():
        raise InputError(f"{name}: a folder, not a model file")
    return Source(name, example_text(name, "no such file or example"))


def load(
    path: FilePath,
    constants: Mapping[str, Number] | None = None,
    *,
    counter: str | None = None,
    start_counter: Number | None = None,
    reward: str | None = None,
    property: str | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    average: bool = False,
) -> Model:
    """Read a `.ocmdp` file, a PRISM file (name its `counter`), or an example by its name.

    With `average`, all that is asked of the model is about its long-run average.

    >>> load("golden").states
    ('x',)
    """
    name, text, *_ = read_source(path)
    return Source(name, text, None, start_counter, counter, reward, property, ceiling, lift, average).model(constants)
