"""From a model to a checked result."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..base.clock import time_limited
from ..base.collector import collecting_seldom
from ..base.errors import InputError, LimitReached, why_stopped
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.notes import note
from ..base.rationals import to_fmpq
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import certificate
from ..model.configurations import Start
from ..model.kinds import kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Question
from ..solver.effort import Effort, Progress
from ..solver.fold.arithmetic import METHODS
from ..solver.kinds import solved
from ..solver.measuring import measured
from .as_written import beside, lifted_or_as_written, seconds_for_the_second

_REFINEMENTS = 5


@collecting_seldom()
def answer(model: Model, question: Question, effort: Effort) -> Result:
    """Solve, write the certificate, and have it checked."""
    try:
        found = solved(model, question, effort)
    except InputError as refusal:
        if (ceiling := model.meaning.bound) and ceiling.read_as_written and ceiling.is_forced:
            refusal.args = (f"{refusal}. Or solve the file as written, with --ceiling keep",)
        raise
    has_strategy = effort.settle and found.interval(question).lower != math.inf
    measures = measured(model, found.strategy, question, effort) if has_strategy and model.meaning.measures else []
    document = certificate(model, question, found, measures=measures)
    result = Result(model, document, found.history, question, found.remarks)
    if found.shortfall:
        raise LimitReached(found.shortfall, result)
    return result


def decided(model: Model, question: Question, effort: Effort) -> Result:
    """If the model's property has a threshold, the bounds are refined until they lie on one side of it."""
    result = answer(model, question, effort)
    for round_ in range(_REFINEMENTS):
        if model.meaning.threshold is None or result.verdict is not None:
            return result
        # Bounds that still hold the threshold suggest that it is the value, which only exact tables can show.
        is_exact = round_ == _REFINEMENTS - 1 and model.meaning.ceiling == "kept"
        if not is_exact:
            width = min(to_fmpq(Fraction(result.interval.width)), question.epsilon)
            question = replace(question, epsilon=width / 10 ** (10 << round_), everywhere=False, relative=False)
        try:
            result = answer(model, question, effort._replace(method="exact") if is_exact else effort)
        except LimitReached as limit:
            if limit.result is None or limit.result.verdict is None:
                reason = why_stopped(limit, has_bounds=True)
                raise LimitReached(f"{reason} before the threshold was decided", limit.result or result) from None
            result = limit.result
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
    average: bool = False,
    probability: str | None = None,
    until: str | None = None,
    discount: Number | None = None,
    discount_rate: Number | None = None,
    method: str = "auto",
    constants: str = "paper",
    time_limit: float | None = None,
    max_size: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Bound the least expected cost from `start` within `eps`, and have the checker verify it.

    With `maximize` it is the greatest expected cost, and the strategy is the worst one.
    With `average` the run goes on for ever, and the cost per unit of time is bounded. With `until="stop"`, a
    `discount` or a `discount_rate` it goes on at 0 too, and the total is bounded.
    A limit or Ctrl-C raises `LimitReached`, whose `result` is the best certified result so far.

    >>> from exact_ocmdp import load
    >>> solve(load("parrondo"), "r0(1)").value
    Fraction(17, 4)
    """
    model = prepared_for(model, kind_asked(average, probability, until, discount, discount_rate))
    if method not in (*METHODS, "paper"):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}, paper")
    if not isinstance(constants, str):
        raise InputError("`constants` belongs to the method 'paper'; a model's constants are given to `load`")
    if method != "paper" and constants != "paper":
        note("`constants` is not used, since it belongs to the method 'paper'")
    where, effort = model.configuration(start), Effort(method, max_size or DEFAULT_MAX_SIZE, progress)
    ask = partial(Question.of, start=where, eps=eps, relative=relative, maximize=maximize)

    def first_answer(model: Model) -> Result:
        question = ask(model, everywhere=everywhere)
        if method == "paper":
            from ..paper.method import solve_as_in_the_paper

            if model.meaning.measures:
                note("the measures are not reported with the method 'paper'")

            return solve_as_in_the_paper(model, question, constants, max_size)
        return decided(model, question, effort)

    began = time.monotonic()
    with time_limited(time_limit):
        try:
            result = lifted_or_as_written(model, first_answer)
        except LimitReached as limit:
            if limit.result is not None:  # no more work is begun, but a note says how to get the second answer
                limit.result.solve_as_written = partial(_second_answer, ask, effort.max_size, 0)
            raise
        seconds = seconds_for_the_second(time.monotonic() - began)
    result.solve_as_written = partial(_second_answer, ask, effort.max_size, seconds)
    return result


def _second_answer(ask: Callable[[Model], Question], max_size: int, seconds: float, first: Result) -> Result | None:
    effort = Effort(max_size=max_size, settle=False)
    return beside(first, seconds, lambda written: answer(written, ask(written), effort))
