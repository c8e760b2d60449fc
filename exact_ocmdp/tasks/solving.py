"""From a model to a checked result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from ..base.clock import time_limited
from ..base.errors import STOPS, InputError, LimitReached, why_stopped
from ..base.given import Number
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.notes import note
from ..base.settings import collecting_seldom
from ..certificate.best import best_section
from ..certificate.result import Result
from ..model.abilities import require
from ..model.asking import Extras, as_asked
from ..model.configurations import Start
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.question import DEFAULT_EPSILON, Query, Question
from ..solver.kinds import solved
from ..solver.scheme import METHODS, Effort, Progress
from .as_written import beside, lifted_or_as_written
from .deciding import with_best_actions
from .measuring import measured
from .variance import variance_section, with_a_close_variance


@collecting_seldom()
def answer(model: Model, question: Question, effort: Effort, asked: Question | None = None) -> Result:
    """Solve, write the certificate, and have it checked. `asked` sets the digits shown."""
    if model.asked.variance:
        return with_a_close_variance(question, lambda closer: _answer(model, closer, effort, asked or question))
    return _answer(model, question, effort, asked)


def _answer(model: Model, question: Question, effort: Effort, asked: Question | None) -> Result:
    try:
        if model.asked.deadline:
            from .deadlines import within_the_deadline

            return within_the_deadline(model, question, asked)
        if model.asked.needs_prices:
            from .constrained import constrained

            return constrained(model, question, effort)
        found = solved(model, question, effort)
    except InputError as refusal:
        if (ceiling := model.ceiling) and ceiling.read_as_written and ceiling.is_forced:
            refusal.args = (f"{refusal}. Or solve the file as written, with --ceiling keep",)
        raise
    has_strategy = effort.settle and found.interval.lower != math.inf
    plain = effort._replace(decides_up_to=0)
    measures = measured(model, found.strategy, asked or question, plain) if has_strategy else []
    try:
        best = best_section(found) if effort.decides_up_to and not found.shortfall else None
    except STOPS as stop:
        best, found = None, found._replace(shortfall=f"{why_stopped(stop)} before the best actions were decided")
    result = Result.of(found, asked, measures=measures, best=best, variance=variance_section(model, found, plain))
    if found.shortfall and found.narrowed_to:
        if result.verdict is None:
            raise LimitReached(f"{found.shortfall} before the threshold was decided", result)
    elif found.shortfall:
        raise LimitReached(found.shortfall, result)
    return result


def _decided(model: Model, asked: Question, question: Question, effort: Effort) -> Result:
    """If the model's property has a threshold, the bounds must lie on one side of it."""
    if (threshold := model.asked.threshold) is None:
        return answer(model, question, effort, asked)
    result = answer(model, replace(question, is_open=lambda bounds: threshold.verdict(bounds) is None), effort, asked)
    if result.verdict is None:
        raise LimitReached("the bounds still hold the threshold, which may be the value itself", result)
    return result


def solve(
    model: Model,
    start: Start | None = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    relative: bool = False,
    everywhere: bool = False,
    maximize: bool | None = None,
    best_actions: bool = False,
    objective: str | None = None,
    subject_to: str | Sequence[str] = (),
    within: Number | None = None,
    variance: bool = False,
    method: str = "auto",
    constants: str = "paper",
    time_limit: float | None = None,
    max_size: int | None = None,
    progress: Progress | None = None,
    **kind: Unpack[KindKeywords],
) -> Result:
    """Bound the least expected cost from `start` within `eps`, and have the checker verify it.

    With `maximize` it is the greatest expected cost, and the strategy is the worst one.
    With `average` the run goes on for ever, and the cost per unit of time is bounded. With `until="stop"`, a
    `discount` or a `discount_rate` it goes on at 0 too, and the total is bounded.
    With `best_actions` the checker also rules out actions, at all counter values.
    An `objective` is a measure that takes the place of the cost, and `subject_to` bounds measures: "power <= 3/2".
    `within` is a deadline, in steps or, with rates, in time. `variance` adds that of the cost under the strategy.
    A limit or Ctrl-C raises `LimitReached`, whose `result` is the best certified result so far.

    >>> from exact_ocmdp import load
    >>> solve(load("parrondo"), "r0(1)").value
    Fraction(17, 4)
    """
    model = as_asked(model, kind_asked(**kind), Extras.of(objective, subject_to, within, variance))
    if (model.asked.needs_prices or model.asked.deadline) and (best_actions or method == "paper"):
        require(model, "best actions" if best_actions else "paper")
    if method not in (*METHODS, "paper"):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}, paper")
    if not isinstance(constants, str):
        raise InputError("`constants` belongs to the method 'paper'; a model's constants are given to `load`")
    if method == "paper" and best_actions:
        raise InputError("the method 'paper' rules out no action; ask for the best actions without it")
    if method == "paper" and model.asked.variance:
        raise InputError("the method 'paper' finds no variance; ask for it without that method")
    if method != "paper" and constants != "paper":
        note("`constants` is not used, since it belongs to the method 'paper'")
    query = Query(model.configuration(start), eps, relative, everywhere, maximize)
    effort = Effort(method, max_size or DEFAULT_MAX_SIZE, progress)
    as_written = partial(_answer_as_written, query._replace(everywhere=False), effort.max_size)

    def first_answer(model: Model) -> Result:
        question = query.put_to(model)
        if method == "paper":
            from ..paper.method import solve_as_in_the_paper

            if model.measures:
                note("the measures are not reported with the method 'paper'")

            return solve_as_in_the_paper(model, question, constants, max_size)
        if best_actions:
            return with_best_actions(model, question, effort, partial(_decided, model, question))
        return _decided(model, question, question, effort)

    with time_limited(time_limit):
        try:
            result, seconds = lifted_or_as_written(model, first_answer)
        except LimitReached as limit:
            if (
                limit.result is not None and limit.result.model.ceiling
            ):  # no more work is begun, but a note says how to get the second answer
                limit.result = _Lifted(limit.result, as_written, seconds=0)
            raise
    return _Lifted(result, as_written, seconds) if result.model.ceiling else result


def _answer_as_written(query: Query, max_size: int, model: Model) -> Result:
    return answer(model, query.put_to(model), Effort(max_size=max_size, settle=False))


class _Lifted(Result):
    """The same result, which can also solve its file with the ceiling kept."""

    def __init__(self, result: Result, solve: Callable[[Model], Result], seconds: float) -> None:
        vars(self).update(vars(result))
        self._arguments = result, solve, seconds

    @cached_property
    def as_written(self) -> Result | None:
        result, solve, seconds = self._arguments
        return beside(result, seconds, solve)

    def __reduce__(self) -> tuple[object, ...]:
        return _Lifted, self._arguments
