"""sweep."""

import re
import sys
from argparse import Namespace
from fractions import Fraction
from itertools import cycle, zip_longest
from pathlib import Path

from ..base.errors import InputError
from ..base.files import write_atomically
from ..base.given import tolerance
from ..base.rationals import to_fraction
from ..formats.loading import read_source
from ..formats.ranges import expanded, split_list
from ..tasks.sweeping import chosen, solve_rows, tasks_of
from ..views.plots import image, plot, require_matplotlib
from ..views.sliders import page_of
from ..views.sweep_tables import LATEX_DIGITS, SweepTable
from .options import LABELS, labels_of
from .outputs import PICTURES, stored_certificates
from .shared import assignments, check_ending, check_outputs, emit, note_unused, request_of

_ENDINGS = {".csv": "csv", ".md": "markdown", ".tex": "latex", ".pdf": "pdf", ".png": "png", ".svg": "svg"}
_ENDINGS |= {".html": "html", ".htm": "html"}


def run_sweep(options: Namespace) -> int:
    check_outputs(options, options.output)
    check_ending(options.output, *_ENDINGS)
    format, folder = _format(options), _folder(options)
    epsilon = _epsilon(options, format)
    if format == "html":
        note_unused(options, ("draw", "threshold", "digits", *LABELS[1:]), "a page is written")
    elif format not in PICTURES:
        note_unused(options, ("draw", *LABELS), "a table is written, and no figure")
    lists = {name: split_list(values) for name, values in assignments(options.const).items()}
    starts = [start for listed in options.start or () for start in _starts_in(listed)]
    counters = [
        each
        for value in split_list(options.start_counter or "")
        if value
        for each in expanded(value, "--start-counter")
    ]
    tasks = tasks_of(lists, starts or None, counters or None, options.within and split_list(options.within))
    if not lists and len(tasks) < 2:
        raise InputError("a sweep needs values, as in --const load=0.5,0.9,0.99 or --const load=0.1:0.1:0.9")
    source = read_source(options.model)
    solving = {"eps": epsilon, "maximize": options.max, "relative": options.relative}
    solving["best_actions"] = options.best_actions or options.threshold is not None
    limits = {"time_limit": options.time_limit, "max_size": options.max_size}
    rows = solve_rows(source, request_of(options), tasks, solving | limits, None, options.jobs)
    # The constants of a PRISM file can change what its ceiling means, so there each row names its question.
    each_asks = format in ("csv", "markdown") and source.is_prism()
    for question in dict.fromkeys(row.question for row in rows if row.question and not each_asks):
        print(f"Question: {question}.", file=sys.stderr)
    several = starts or counters if len(starts or counters) > 1 else []
    labels = [str(row.start or given) for row, given in zip(rows, cycle(several))]
    for row, start in zip_longest(rows, labels):
        if row.message:
            setting = ", ".join([*(f"{name}={value}" for name, value in row.constants.items()), *filter(None, [start])])
            print(f"{row.status} at {setting}: {row.message}", file=sys.stderr)
    paths, failure = stored_certificates([row.certificate for row in rows], folder, Path(options.model).stem)
    if format in PICTURES:
        figure = plot(rows, draw=options.draw, threshold=options.threshold, **labels_of(options))
        write_atomically(options.output, image(figure, format))
        print(f"Wrote {options.output}.")
    elif format == "html":
        write_atomically(options.output, page_of(rows, options.title))
        print(f"Wrote {options.output}.")
    else:
        threshold = None if options.threshold is None else chosen(rows, options.threshold)
        emit(
            SweepTable(rows, labels, paths, options.digits, epsilon, each_asks, threshold).text(format), options.output
        )
    statuses = {row.status for row in rows}
    if "bad input" in statuses:
        return 2
    return failure if statuses == {"verified"} else 3


def _starts_in(listed: str) -> list[str]:
    """x=1,y=2 is one start, and x=1,x=2 two."""
    pieces = split_list(listed)
    variables = [re.fullmatch(r"(\w+)\s*=\s*-?\w+", piece) for piece in pieces]
    names = {found[1] for found in variables if found}
    if all(variables) and 1 < len(names) < len(pieces):
        raise InputError(f"--from {listed[:40]}: put each start in brackets, as in '(x=1,y=0),(x=2,y=0)'")
    return [listed] if all(variables) and len(names) > 1 else pieces


def _format(options: Namespace) -> str:
    by_ending = _ENDINGS.get(Path(options.output or "").suffix.lower(), "csv")
    if options.format and by_ending in (*PICTURES, "html"):
        owner = "a page's" if by_ending == "html" else "a picture's"
        raise InputError(f"{options.output}: this ending is {owner}, and --format asks for a table")
    if by_ending in PICTURES:
        require_matplotlib()
    return str(options.format or by_ending)


def _epsilon(options: Namespace, format: str) -> Fraction:
    """Small enough for the digits, so that a value is seldom too close to call."""
    digits = LATEX_DIGITS if options.digits is None and format == "latex" else options.digits
    epsilon = to_fraction(tolerance(options.eps, "eps"))
    return epsilon if digits is None else min(epsilon, Fraction(1, 10 ** (digits + 4)))


def _folder(options: Namespace) -> Path:
    output = Path(options.output) if options.output else None
    folder = Path(
        options.certificates or (output.with_name(f"{output.stem}-certificates") if output else "sweep-certificates")
    )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    return folder
