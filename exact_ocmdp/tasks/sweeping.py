"""Solving one model for many values of its constants, on several cores or a cluster."""

import math
import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple, cast

from ..base.errors import InputError, InputNote, LimitReached
from ..base.files import FilePath
from ..base.rationals import Interval, with_unlimited_repr
from ..base.tokens import Number
from ..certificate.writing import to_text
from ..formats.claimed import Starts, is_several
from ..formats.loading import Source, read_source
from ..formats.ranges import MAX_ROWS, expanded
from ..model.model import Configuration, Start, read_configuration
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
    start: Configuration | None = None  # None if the model could not be read, and no start was given
    symbol: str = "Val"
    strategy: dict[str, str] | None = None  # for each state with a choice, its actions by counter value


def sweep(
    path: FilePath,
    constants: Mapping[str, Iterable[Number]],
    start: Starts = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    counter: str | None = None,
    start_counter: Number | Iterable[Number] | None = None,
    reward: str | None = None,
    property: str | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    average: bool = False,
    **options: Any,
) -> list[SweepRow]:
    """One row for each combination of the values and starts, in order. A row that fails says why and spoils no other.

    A value may be a range, such as "0.1:0.1:0.9".
    `options` go to `solve`. Workers are sent the model's text, so they need no shared disk.
    """
    name, text, *_ = read_source(path)
    source = Source(name, text, None, None, counter, reward, property, ceiling, lift, average)
    sources = [
        source._replace(start=each)
        for each in (cast(Iterable[Start], start) if is_several(start) else [cast(Start, start)])
    ]
    if start is None and start_counter is not None:
        sources = [source._replace(start_counter=each) for each in _values(start_counter, "the start counter")]
    choices = [_values(values, name) for name, values in constants.items()]
    if len(sources) * math.prod(map(len, choices)) > MAX_ROWS:
        raise InputError(f"the sweep has more than the limit of {MAX_ROWS:,} rows")
    tasks = [(each, dict(zip(constants, values))) for values in product(*choices) for each in sources]
    works = [partial(_solve_row, each, eps, options) for each, _ in tasks]
    pool = executor or ProcessPoolExecutor(_workers(len(tasks), jobs))
    futures = [pool.submit(work, setting) for work, (_, setting) in zip(works, tasks)]
    rows, notes = [], {}
    interrupted = False
    for (each, setting), work, future in zip(tasks, works, futures):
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
        with suppress(InputError):
            row.start = row.start or (None if each.start is None else read_configuration(each.start, "start"))
        rows.append(row)
    if executor is None:
        pool.shutdown(wait=not interrupted, cancel_futures=True)
    for note in notes:
        warnings.warn(InputNote(note), stacklevel=2)
    return rows


def _values(given: Number | Iterable[Number], what: str) -> list[Number]:
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return [each for value in listed for each in (expanded(value, what) if isinstance(value, str) else [value])]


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
    row.question, row.ceiling, row.start, row.symbol = (
        result.question,
        model.meaning.ceiling,
        result.start,
        result.symbol,
    )
    if model.has_choices and result.lower != math.inf:
        row.strategy = {state: result.strategy.describe(state) for state in result.strategy.choosing_states()}
    return row, notes
