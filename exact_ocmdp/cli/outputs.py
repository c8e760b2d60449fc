"""Files that several commands write beside their answer: a table or a figure, and a folder of certificates."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from ..base.files import make_folder, write_atomically
from ..views.plots import image, plot, require_matplotlib
from .options import LABELS, labels_of
from .shared import check_outputs, note_unused, required_ending, saved

_TABLES = ("csv", "md", "tex")
PICTURES = ("pdf", "png", "svg")


class TableOrFigure:
    """The option -o. Its faults are found before the work."""

    def __init__(self, options: Namespace, has_table: bool = True) -> None:
        check_outputs(options, options.output, getattr(options, "certificate", None))
        known = (*_TABLES, *PICTURES) if has_table else PICTURES
        self.options, self.ending = options, required_ending(options, known) if options.output else ""
        if self.ending in PICTURES:
            require_matplotlib()
        else:
            note_unused(options, LABELS, "no figure is drawn")

    def save(self, subject: Any, table: Callable[[str], str] | None = None) -> int:
        """`table` takes the file's ending. Returns the exit status."""

        def write(path: str) -> None:
            if self.ending in PICTURES or table is None:
                write_atomically(path, image(plot(subject, **labels_of(self.options)), self.ending))
            else:
                write_atomically(path, table(self.ending))

        return saved(self.options.output, write)


def stored_certificates(texts: Sequence[str | None], folder: Path, stem: str) -> tuple[list[str], int]:
    """The path of each, and then the exit status. After a failure the others get none.

    Each is named by its content, so that a later run never replaces a certificate that an earlier table cites.
    """
    paths = [""] * len(texts)
    for number, text in enumerate(texts):
        if text:
            path = (folder / f"{stem}-{sha256(text.encode()).hexdigest()[:12]}.json").as_posix()
            if failure := saved(path, partial(_write, text, folder)):
                return paths, failure
            paths[number] = path
    return paths, 0


def _write(certificate: str, folder: Path, path: str) -> None:
    make_folder(folder)
    write_atomically(path, certificate)
