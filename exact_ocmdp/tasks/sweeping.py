"""Solving one model for many values of its constants, on several cores or a cluster."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from ..base.errors import InputError, InputNote, LimitReached
from ..base.files import FilePath
from ..base.rationals import Interval, with_unlimited_repr
from ..base.tokens import Number
from ..certificate.writing import to_text
from ..formats.loading import Source, read_source
from ..model.model import Start
from ..model.question import DEFAULT_EPSILON
from .solving import solve

_MAX_WINDOWS_WORKERS = 61  # Windows cannot wait for more processes at once


@with_unlimited_repr
class _Cells(NamedTuple):
    constants: dict[str, Number]
    status: str  # "verified", "limit", "bad input" or "failed"
    interval: Interval | None = None
    certificate: str | None = None  # the text of the file
    message: str = ""


class SweepRow(_Cells):
    """A tuple of five, which also knows the question that it answers."""

    question: str | None = None
    ceiling: str | None = None  # "lifted" or "kept", for a PRISM file


def sweep(
    path: FilePath,
    constants: Mapping[str, Iterable[Number]],
    start: Start | None = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    counter: str | None = None,
    start_counter: Number | None = None,
    reward: str | None = None,
    property: str | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    average: bool = False,
    **options: Any,
) -> list[SweepRow]:
    """One row for each combination of the values, in order. A row that fails says why and spoils no other.

    `options` go to `solve`. Workers are sent the model's text, so they need no shared disk.
    """
    name, text, *_ = read_source(path)
    source = Source(
        name, text, start, start_counter if start is None else None, counter, reward, property, ceiling, lift, average
    )
    choices = [
        [values] if isinstance(values, str) or not isinstance(values, Iterable) else values
        for values in constants.values()
    ]
    settings = [dict(zip(constants, values)) for values in product(*choices)]
    work = partial(_solve_row, source, eps, options)
    pool = executor or ProcessPoolExecutor(_workers(len(settings), jobs))
    futures = [pool.submit(work, setting) for setting in settings]
    rows, notes = [], {}
    interrupted = False
    for setting, future in zip(settings, futures):
        try:
            if interrupted and (future.cancelled() or not future.done()):
                raise KeyboardInterrupt
            row, found = _outcome(future, work, setting, retry=executor is None and not interrupted)
            notes.update(dict.fromkeys(found))
        except KeyboardInterrupt:
            interrupted, row = True, SweepRow(setting, "limit", message="interrupted")
            for pending in futures:
                pending.cancel()
        except Exception as error:
            row = SweepRow(setting, "failed", message=f"{type(error).__name__}: {error}")
        rows.append(row)
    if executor is None:
        pool.shutdown(wait=not interrupted, cancel_futures=True)
    for note in notes:
        warnings.warn(InputNote(note), stacklevel=2)
    return rows


def _workers(rows: int, jobs: int | None) -> int:
    wanted = max(1, min(rows, jobs or os.cpu_count() or 1))
    return min(wanted, _MAX_WINDOWS_WORKERS) if sys.platform == "win32" else wanted


_Outcome = tuple[SweepRow, list[str]]


def _outcome(
    future: "Future[_Outcome]", work: "partial[_Outcome]", setting: dict[str, Number], retry: bool
) -> _Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        if not retry:
            raise
    # One killed worker fails every row still in the pool. Alone, only the guilty one fails again.
    with ProcessPoolExecutor(1) as alone:
        return alone.submit(work, setting).result()


def _solve_row(
    source: Source,
    eps: Number | float,
    options: dict[str, Any],
    setting: dict[str, Number],
) -> _Outcome:
    notes: list[str] = []
    try:
        model, notes = source.model_and_notes(setting)
        result, status, message = solve(model, None, eps, **options), "verified", ""
    except InputError as error:
        return SweepRow(setting, "bad input", message=str(error)), notes
    except LimitReached as limit:
        if limit.result is None:
            return SweepRow(setting, "limit", message=str(limit)), notes
        result, status, message = limit.result, "limit", str(limit)
    row = SweepRow(setting, status, result.interval, to_text(result.certificate), message or result.hint or "")
    row.question, row.ceiling = result.question, model.meaning.ceiling
    return row, notes
