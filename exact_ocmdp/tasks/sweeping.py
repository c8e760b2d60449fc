"""Solving one model for many values of its constants, on several cores or a cluster."""

import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product
from types import MappingProxyType
from typing import Any, NamedTuple, cast

from ..base.display import Displayable
from ..base.errors import InputError, LimitReached, suggestion
from ..base.files import FilePath
from ..base.given import Number
from ..base.notes import collecting_notes, note_each
from ..base.rationals import Interval
from ..certificate.extent import Curves, sampled_curves
from ..certificate.result import Result
from ..certificate.writing import to_text
from ..formats.claimed import Starts, is_several
from ..formats.loading import Source, read_source
from ..formats.property_files import read_property_file
from ..formats.ranges import MAX_ROWS, expanded
from ..formats.request import Request
from ..model.asking import Extras
from ..model.configurations import Configuration, Start, read_configuration
from ..model.kinds import KindKeywords, kind_asked
from ..model.question import DEFAULT_EPSILON
from .solving import solve

_DEADLINE = "deadline"
_MAX_WINDOWS_WORKERS = 61  # Windows cannot wait for more processes at once


class _Cells(NamedTuple):
    constants: dict[str, Number]
    status: str  # "verified", "limit", "bad input" or "failed"
    interval: Interval | None = None
    certificate: str | None = None  # the text of the file
    message: str = ""


class SweepRow(_Cells, Displayable):
    """A tuple of five, which also knows the question that it answers."""

    question: str | None = None
    ceiling: str | None = None  # "lifted" or "kept", for a PRISM file
    start: Configuration | None = None  # None if the model could not be read, and no start was given
    as_written: Interval | None = None  # with the ceiling kept, if one with a value was lifted
    symbol: str = "Val"
    verdict: bool | None = None  # if the property has a threshold
    strategy: dict[str, str] | None = None  # for each state with a choice, its actions by counter value
    measures: Mapping[str, Interval] = MappingProxyType({})
    # By state and action, the lowest counter value at which the strategy plays it, if it is settled there.
    thresholds: Mapping[tuple[str, str], int] = MappingProxyType({})
    best: str | None = None  # if the best actions were asked for: "only best", "ties", "open from 82" or "open"
    curves: Curves | None = None
    source = Source("", "")
    listed = ""  # its start, if the sweep has several

    def __repr__(self) -> str:
        return f"<SweepRow {self.constants}: {self.status}, {self.interval or self.message}>"


class SweepRows(list[SweepRow], Displayable):
    """In the order of their settings."""


def sweep(
    path: FilePath,
    constants: Mapping[str, Iterable[Number]],
    start: Starts = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    counter: str | None = None,
    start_counter: Number | Iterable[Number] | None = None,
    reward: str | None = None,
    property: str | None = None,
    properties: FilePath | None = None,
    ceiling: str = "auto",
    lift: str | Sequence[str] = (),
    measures: str | Sequence[str] = (),
    within: Number | Iterable[Number] | None = None,
    **options: Any,
) -> SweepRows:
    """One row for each combination of the values and starts, in order. A row that fails says why and spoils no other.

    A value may be a range, such as "0.1:0.1:0.9". Several deadlines are listed beside the constants, as "deadline".
    The `options` are those of `solve`. Workers are sent the model's text, so they need no shared disk.
    """
    kind = kind_asked(**{key: options.pop(key) for key in KindKeywords.__annotations__ if key in options})
    request = Request.of(counter, reward, property, ceiling, lift, kind, measures)
    goal = options.pop("objective", None), options.pop("subject_to", ())
    request = request._replace(extras=Extras.of(*goal, variance=options.pop("variance", False)))
    if properties is not None:
        request = read_property_file(properties).choosing(request)
    tasks = tasks_of(constants, start, start_counter, within)
    return solve_rows(read_source(path), request, tasks, {"eps": eps, **options}, executor, jobs)


def chosen(rows: Sequence[SweepRow], written: str) -> tuple[str, str]:
    """The state and the action of a threshold, from ACTION or STATE=ACTION."""
    played = sorted({choice for row in rows for choice in row.thresholds})
    found = [(state, action) for state, action in played if written in (action, f"{state}={action}")]
    if not found:
        hint = suggestion(written, (action for _, action in played))
        raise InputError(f"no strategy of the sweep chooses {written} at a settled level{hint}")
    if len(found) > 1:
        raise InputError(f"several states play {written}; name one, as in {'='.join(found[0])}")
    return found[0]


class Task(NamedTuple):
    """What differs from row to row."""

    constants: dict[str, Number]
    start: Start | None
    start_counter: Number | None
    within: Number | None
    setting: dict[str, Number]  # the constants, and the deadline if there are several


def tasks_of(
    constants: Mapping[str, Iterable[Number]],
    start: Starts,
    start_counter: Number | Iterable[Number] | None,
    within: Number | Iterable[Number] | None = None,
) -> list[Task]:
    deadlines = [None] if within is None else _values(within, "--within")
    if deadlines[1:] and _DEADLINE in constants:
        raise InputError(f"the column of --within is called {_DEADLINE}, and so is a constant")
    if start is not None and start_counter is not None:
        raise InputError("give --from or --start-counter, not both")
    starts = list(cast(Iterable[Start], start)) if is_several(start) else [cast(Start, start)]
    counters = [None] if start_counter is None else _values(start_counter, "the start counter")
    choices = [_values(values, name) for name, values in constants.items()]
    if len(deadlines) * len(starts) * len(counters) * math.prod(map(len, choices)) > MAX_ROWS:
        raise InputError(f"the sweep has more than the limit of {MAX_ROWS:,} rows")
    tasks = list[Task]()
    for limit, values, where, counter in product(deadlines, product(*choices), starts, counters):
        own, listed = dict(zip(constants, values)), {_DEADLINE: limit} if deadlines[1:] and limit is not None else {}
        tasks.append(Task(own, where, counter, limit, listed | own))
    return tasks


def solve_rows(
    source: Source,
    request: Request,
    tasks: list[Task],
    options: dict[str, Any],
    executor: Executor | None,
    jobs: int | None,
) -> SweepRows:
    work = partial(_solve_row, source, request, options)
    pool = executor or ProcessPoolExecutor(_workers(len(tasks), jobs))
    futures = [pool.submit(work, task) for task in tasks]
    rows, notes = SweepRows(), {}
    has_starts = len({(str(task.start), str(task.start_counter)) for task in tasks}) > 1
    interrupted = False
    for task, future in zip(tasks, futures):
        try:
            if interrupted and (future.cancelled() or not future.done()):
                raise KeyboardInterrupt
            row, found = _outcome(future, work, task, retry=executor is None and not interrupted)
            notes.update(dict.fromkeys(found))
        except KeyboardInterrupt:
            interrupted, row = True, SweepRow(task.setting, "limit", message="interrupted")
            for pending in futures:
                pending.cancel()
        except Exception as error:
            row = SweepRow(task.setting, "failed", message=f"{type(error).__name__}: {error}")
        with suppress(InputError):
            row.start = row.start or (None if task.start is None else read_configuration(task.start, "start"))
        row.source, row.listed = source, str(task.start or task.start_counter) if has_starts else ""
        rows.append(row)
    if executor is None:
        pool.shutdown(wait=not interrupted, cancel_futures=True)
    note_each(notes)
    return rows


def _values(given: Number | Iterable[Number], what: str) -> list[Number]:
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    values: list[Number] = []
    for value in listed:
        values += expanded(value, what) if isinstance(value, str) else [value]
    return values


def _workers(rows: int, jobs: int | None) -> int:
    wanted = max(1, min(rows, jobs or os.cpu_count() or 1))
    return min(wanted, _MAX_WINDOWS_WORKERS) if sys.platform == "win32" else wanted


_Outcome = tuple[SweepRow, list[str]]


def _outcome(future: "Future[_Outcome]", work: "partial[_Outcome]", task: Task, retry: bool) -> _Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        if not retry:
            raise
    # One killed worker fails every row still in the pool. Alone, only the guilty one fails again.
    with ProcessPoolExecutor(1) as alone:
        return alone.submit(work, task).result()


def _solve_row(source: Source, request: Request, options: dict[str, Any], task: Task) -> _Outcome:
    with collecting_notes() as notes:
        try:
            request = request._replace(extras=request.extras._replace(within=task.within))
            model = source.model(request.starting(task.start, task.start_counter), task.constants)
            row = _row_of(task, solve(model, **options), "verified")
        except InputError as error:
            row = SweepRow(task.setting, "bad input", message=str(error))
        except LimitReached as limit:
            if limit.result is None:
                row = SweepRow(task.setting, "limit", message=str(limit))
            else:
                row = _row_of(task, limit.result, "limit", str(limit))
    return row, notes


def _row_of(task: Task, result: Result, status: str, message: str = "") -> SweepRow:
    row = SweepRow(task.setting, status, result.interval, to_text(result.certificate), message or result.caveat or "")
    row.question, row.ceiling = result.question, result.model.ceiling_outcome
    row.start, row.symbol, row.verdict = result.start, result.symbol, result.verdict
    row.curves = sampled_curves(result)
    row.as_written = result.as_written.interval if result.as_written else None
    row.measures = result.measures | ({"variance of the cost": result.variance} if result.variance else {})
    if (deadline := result.model.asked.deadline) and (task.within is None or _DEADLINE in task.setting):
        row.question = row.question.replace(deadline.words(), deadline.words("the deadline"))
    if result.model.has_choices and not deadline and abs(result.lower) != math.inf:
        row.best = result.best.summary if result.best else None
        row.thresholds = result.strategy.thresholds()
        row.strategy = result.strategy.described()
    return row
