"""sweep."""

import sys
from argparse import Namespace
from hashlib import sha256
from pathlib import Path

from ..base.errors import InputError
from ..base.files import write_atomically
from ..base.rationals import Interval, exact_text
from ..formats.loading import read_source
from ..tasks.sweeping import sweep
from ..views.tables import WRITERS
from .shared import assignments, check_ending, check_outputs, emit

_ENDINGS = {".csv": "csv", ".md": "markdown", ".tex": "latex"}


def _ends(interval: Interval | None) -> tuple[str, str]:
    """Decimals rounded outward: a spreadsheet would read 17/4 as a date."""
    if interval is None:
        return "", ""
    lower, upper = interval.decimals()
    if lower == upper:
        lower = upper = lower.rstrip("0").rstrip(".") if "." in lower else lower
    return lower, upper


def run_sweep(options: Namespace) -> int:
    check_outputs(options, options.output)
    format = options.format or _ENDINGS.get(Path(options.output or "").suffix.lower(), "csv")
    check_ending(options.output, *_ENDINGS)
    lists = {
        name: [value.strip() for value in values.split(",")] for name, values in assignments(options.const).items()
    }
    if not lists:
        raise InputError("a sweep needs values, as in --const load=0.5,0.9,0.99")
    output = Path(options.output) if options.output else None
    folder = Path(
        options.certificates or (output.with_name(f"{output.stem}-certificates") if output else "sweep-certificates")
    )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is not a folder")
    rows = sweep(
        options.model, lists, options.start, options.eps, jobs=options.jobs,
        counter=options.counter, start_counter=options.start_counter, reward=options.reward,
        property=options.property, ceiling=options.ceiling or "auto", lift=options.lift or (), maximize=options.max,
        average=options.average,
        relative=options.relative, time_limit=options.time_limit, max_size=options.max_size,
    )  # fmt: skip
    # The constants of a PRISM file can change what its ceiling means, so there each row names its question.
    each_asks = read_source(options.model).is_prism()
    table = [[*lists, "lower", "upper", "exact", "status", "certificate", *["ceiling", "question"] * each_asks]]
    for question in dict.fromkeys(row.question for row in rows if row.question and not each_asks):
        print(f"Question: {question}.", file=sys.stderr)
    for row in rows:
        path = _store(row.certificate, folder, Path(options.model).stem) if row.certificate else ""
        exact = exact_text(row.interval.lower) if row.interval and row.interval.exact else ""
        table.append([*map(str, row.constants.values()), *_ends(row.interval), exact, row.status, path])
        table[-1] += [row.ceiling or "", row.question or ""] * each_asks
        if row.message:
            setting = ", ".join(f"{name}={value}" for name, value in row.constants.items())
            print(f"{row.status} at {setting}: {row.message}", file=sys.stderr)
    emit(WRITERS[format](table), options.output)
    statuses = {row.status for row in rows}
    return 2 if "bad input" in statuses else 0 if statuses == {"verified"} else 3


def _store(certificate: str, folder: Path, stem: str) -> str:
    """Named by its content, so that a later sweep never replaces a certificate that an earlier table cites."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create {folder}: {error.strerror}") from None
    path = folder / f"{stem}-{sha256(certificate.encode()).hexdigest()[:12]}.json"
    write_atomically(path, certificate)
    return path.as_posix()
