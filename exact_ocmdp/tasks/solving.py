"""From a model to a checked result."""

from ..base.clock import time_limited
from ..base.errors import InputError, LimitReached
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import certificate
from ..model.kinds import kind_asked
from ..model.model import Model, Start
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Question
from ..solver.fold.arithmetic import METHODS
from ..solver.fold.refinement import Effort, Progress
from ..solver.kinds import solved


def answer(model: Model, question: Question, effort: Effort) -> Result:
    """Solve, write the certificate, and have it checked."""
    try:
        found = solved(model, question, effort)
    except InputError as refusal:
        if model.meaning.bound and model.meaning.bound.read_as_written:
            refusal.args = (f"{refusal}. Or solve the file as written, with --ceiling keep",)
        raise
    result = Result(model, certificate(model, question, found), found.history, question, found.remarks)
    if found.shortfall:
        raise LimitReached(found.shortfall, result)
    return result


def solve(
    model: Model,
    start: Start | None = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    relative: bool = False,
    everywhere: bool = False,
    maximize: bool | None = None,
    average: bool = False,
    method: str = "auto",
    constants: str = "paper",
    time_limit: float | None = None,
    max_size: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Bound the least expected cost from `start` within `eps`, and have the checker verify it.

    With `maximize` it is the greatest expected cost, and the strategy is the worst one.
    With `average` the run goes on for ever, and the cost per unit of time is bounded.
    A limit or Ctrl-C raises `LimitReached`, whose `result` is the best certified result so far.

    >>> from exact_ocmdp import load
    >>> solve(load("parrondo"), "r0(1)").value
    Fraction(17, 4)
    """
    model = prepared_for(model, kind_asked(average=average))
    question = Question.of(model, start, eps, relative=relative, everywhere=everywhere, maximize=maximize)
    if method not in (*METHODS, "paper"):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}, paper")
    with time_limited(time_limit):
        if method == "paper":
            from ..paper.method import solve_as_in_the_paper

            return solve_as_in_the_paper(model, question, constants, max_size)
        return answer(model, question, Effort(method, max_size or DEFAULT_MAX_SIZE, progress))
