"""Finding a model by its path or example name, and choosing its reader."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..base.clock import begin
from ..base.errors import InputError, suggestion
from ..base.files import FilePath, plain, read_text
from ..base.given import Number
from ..base.long_numbers import counting_long_numbers
from ..base.notes import collecting_notes, note_each
from ..base.settings import collecting_seldom
from ..base.tokens import Tokens
from ..model.asking import Extras, as_asked
from ..model.configurations import Valuation
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from .property_files import read_property_file
from .request import Declarations, Request
from .text import declared_constants, parse_model, readable_again

_EXAMPLES = Path(__file__).parent.parent / "examples"
PRISM_SUFFIXES = (".nm", ".pm", ".sm", ".prism")
# By ending: what such a file holds, and what to say about it.
_OTHER_FILES = {
    ".drn": (
        r"^\s*@(type|model)",
        "a DRN file lists a finite model state by state, so it has no counter to read. `export` writes such files; "
        "give the .ocmdp or PRISM file that it came from",
    ),
    ".jani": (r"\A\s*\{", "JANI is not read; give the model in the PRISM language, or as a .ocmdp file"),
    ".json": (r"\A\s*\{", "this is JSON, not a model; `ocmdp check` verifies a certificate"),
    ".cnf": (r"^\s*p\s+cnf", "this is a formula, not a model; `ocmdp reduce` turns it into one"),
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
    """A model file's text, ready to be sent to another process."""

    name: str
    text: str

    def is_prism(self) -> bool:
        """By its ending or, if that says nothing, by a module outside comments and quotes."""
        if self.name.lower().endswith((*PRISM_SUFFIXES, ".ocmdp")):
            return self.name.lower().endswith(PRISM_SUFFIXES)
        code = re.sub(r'(?://|#).*|"[^"\n]*"', "", plain(self.text))
        return all(re.search(pattern, code) for pattern in (r"\bmodule\s+\w", r"\bendmodule\b(?!\s*[(\[-])"))

    def constant_names(self, declarations: Declarations | None = None) -> set[str]:
        if self.is_prism():
            from .prism import constants_in

            return constants_in(self.text, self.name, declarations)
        return declared_constants(self.text, self.name)

    @collecting_seldom()
    @counting_long_numbers()
    def model(self, request: Request, constants: Mapping[str, Number] | None = None) -> Model:
        begin("reading the model")
        named = self._names_in_the_goal(request)
        if self.is_prism():
            rewards = re.findall(r'rewards\s*"([^"\n]*)"', plain(self.text))
            request = request._replace(
                measures=tuple(dict.fromkeys([*request.measures, *filter(named.__contains__, rewards)]))
            )
        notes = list[str]()
        try:
            with collecting_notes() as notes:
                model = self._model(request, constants)
        finally:  # a budget may be a constant that only a constraint uses
            note_each(each for each in notes if not any(f"given for {name} is not used" in each for name in named))
        return readable_again(model, partial(self.model, request), constants)

    def _names_in_the_goal(self, request: Request) -> set[str]:
        texts = (text for text in (request.extras.objective, *request.extras.subject_to) if isinstance(text, str))
        return {word.strip('"') for text in texts for word in Tokens(plain(text), self.name).words}

    def _model(self, request: Request, constants: Mapping[str, Number] | None) -> Model:
        if self.is_prism():
            from .prism import parse_prism

            model, notes = parse_prism(self.text, self.name, request, constants or {})
            note_each(notes)
            return as_asked(model, None, request.extras)
        if request.needs_prism():
            raise InputError(
                f"{self.name}: only a PRISM file ({' '.join(PRISM_SUFFIXES)}) takes a counter, a reward, "
                "a property or a ceiling"
            )
        if request.measures:
            raise InputError(
                f"{self.name}: --measure names a reward of a PRISM file. Here a line such as `measure queue = n` "
                "defines a measure, and all of them are reported"
            )
        model = parse_model(self.text, constants, self.name)
        if request.start_state is not None and request.start_counter is None:
            model.configuration(Valuation(request.start_state, 1), "--from")
        if request.start_counter is not None:
            start = request.start_state or model.start.state, request.start_counter
            model = model.but(start=model.configuration(start, "--from"))
        provenance = replace(model.provenance, name=Path(self.name).name)
        return as_asked(model.but(provenance=provenance), request.kind, request.extras)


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
        for ending in (".ocmdp", *PRISM_SUFFIXES):
            if os.path.isfile(name + ending):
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
    properties: FilePath | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    measures: str | Sequence[str] = (),
    objective: str | None = None,
    subject_to: str | Sequence[str] = (),
    within: Number | None = None,
    variance: bool = False,
    **kind: Unpack[KindKeywords],
) -> Model:
    """Read a `.ocmdp` file, a PRISM file, or an example by its name.

    With `average`, all that is asked of the model is about its long-run average. With a file of `properties`,
    `property` may be the name of one of them, and may use their labels and constants.

    >>> load("golden").states
    ('x',)
    """
    request = Request.of(counter, reward, property, ceiling, lift, kind_asked(**kind), measures)
    request = request._replace(extras=Extras.of(objective, subject_to, within, variance))
    if properties is not None:
        request = read_property_file(properties).choosing(request)
    return read_source(path).model(request.starting(None, start_counter), constants)
