"""From a model to a checked result."""

from fractions import Fraction
from typing import NamedTuple

from ..base.errors import InputError, LimitReached
from ..base.limits import DEFAULT_MAX_SIZE, time_limited
from ..base.tokens import Number
from ..certificate.result import Result
from ..certificate.writing import Json, certificate, proof_section
from ..model.model import Model, Start
from ..model.question import DEFAULT_EPSILON, Question
from ..solver.fold.arithmetic import METHODS
from ..solver.fold.refinement import Effort, Progress, refine
from ..solver.problem import Problem


class Unchecked(NamedTuple):
    certificate: Json
    history: list[tuple[int, Fraction]]
    shortfall: str | None  # what stopped the work, if the question is not answered


def unchecked_answer(model: Model, question: Question, effort: Effort) -> Unchecked:
    """The outline of docs/method.md, up to the check."""
    problem = Problem.of(model, effort.max_size)
    tables, history, shortfall = refine(problem, question, effort)
    precision = {"epsilon": str(question.epsilon), "relative": question.relative}
    document = certificate(
        model,
        question.start,
        tables.interval_at(question.state, question.counter),
        proof_section(model, tables, problem.finiteness, problem.linear),
        everywhere=precision if question.everywhere and not shortfall else None,
    )
    return Unchecked(document, history, shortfall)


def answer(model: Model, question: Question, effort: Effort) -> Result:
    document, history, shortfall = unchecked_answer(model, question, effort)
    result = Result(model, document, history)
    if shortfall:
        raise LimitReached(shortfall, result)
    return result


def solve(
    model: Model,
    start: Start | None = None,
    eps: Number | float = DEFAULT_EPSILON,
    *,
    relative: bool = False,
    everywhere: bool = False,
    method: str = "auto",
    constants: str = "paper",
    time_limit: float | None = None,
    max_size: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Bound the least expected cost from `start` within `eps`, and have the checker verify it.

    A limit or Ctrl-C raises `LimitReached`, whose `result` is the best certified result so far.

    >>> from exact_ocmdp import load
    >>> solve(load("parrondo"), "r0(1)").value
    Fraction(17, 4)
    """
    question = Question.of(model, start, eps, relative, everywhere)
    if method not in (*METHODS, "paper"):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}, paper")
    with time_limited(time_limit):
        if method == "paper":
            from ..paper.method import solve_as_in_the_paper

            return solve_as_in_the_paper(model, question, constants, max_size)
        return answer(model, question, Effort(method, max_size or DEFAULT_MAX_SIZE, progress))
