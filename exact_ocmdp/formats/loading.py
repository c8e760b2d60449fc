"""Finding a model by its path or example name, and choosing its reader."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..base.errors import InputError, InputNote, suggestion
from ..base.files import FilePath, read_text
from ..base.tokens import Number, exact_integer
from ..model.model import Configuration, Model
from .text import parse_model

_EXAMPLES = Path(__file__).parent.parent / "examples"
PRISM_SUFFIXES = (".nm", ".pm", ".sm", ".prism")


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
    counter: str | None = None
    start_counter: Number | None = None
    reward: str | None = None

    def model_and_notes(self, constants: Mapping[str, Number] | None) -> tuple[Model, list[str]]:
        start = None if self.start_counter is None else exact_integer(self.start_counter, "the start counter")
        if self.name.lower().endswith(PRISM_SUFFIXES):
            from .prism import parse_prism

            return parse_prism(self.text, self.name, self.counter, start, self.reward, constants or {})
        if self.counter is not None or self.reward is not None:
            raise InputError(f"{self.name}: only a PRISM file ({' '.join(PRISM_SUFFIXES)}) takes a counter or a reward")
        model = parse_model(self.text, constants, self.name)
        if start is not None:
            model.start = Configuration(model.start.state, start)
        return model, []


def read_source(path: FilePath) -> Source:
    """A file of that name wins over an example."""
    name = os.fspath(path)
    if os.path.exists(name) and not os.path.isdir(name):
        return Source(name, read_text(name))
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
) -> Model:
    """Read a `.ocmdp` file, a PRISM file (name its `counter`), or an example by its name.

    >>> load("golden").states
    ('x',)
    """
    source = read_source(path)._replace(counter=counter, start_counter=start_counter, reward=reward)
    model, notes = source.model_and_notes(constants)
    for note in notes:
        warnings.warn(InputNote(note), stacklevel=2)
    return model
