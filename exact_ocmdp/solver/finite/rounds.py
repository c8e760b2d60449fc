"""Solving a finite model exactly if that is affordable, and otherwise on ever finer grids."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import fmpq

from ...base.clock import begin
from ...base.errors import STOPS, NothingFound, why_stopped
from ...base.graphs import EXIT, strong_components
from ...base.rationals import ZERO, log2, to_fraction
from ...lp.greatest import GUESS_FROM
from ...lp.rows import NoSolution, Row, Solver
from ...lp.work import Budget, TooDense
from ...model.model import Model
from ...model.question import Question
from ..effort import Effort
from ..fold.arithmetic import elimination_steps
from ..fold.gaps import USABLE_SHARE
from ..fold.solvers import exact_solver, ordered_solver, rounded_solver

_GUARD_BITS = (80, 400, 2000)  # by which the grids are finer than ε
_AFFORDABLE_BITS = 2**27  # in all the entries of an exact solution

_Tables = TypeVar("_Tables")


class Numerics(NamedTuple):
    """Exact, or on the grid 2^-bits."""

    bits: int | None
    budget: Budget | None = None

    def solver(self, size: int) -> Solver:
        if self.bits is not None:
            return rounded_solver(self.bits)
        exact = exact_solver(self.budget)
        return exact if size < GUESS_FROM else ordered_solver(exact)


class Bounded(NamedTuple):
    """By state, or once for all states. None is infinity."""

    lower: Sequence[fmpq | None]
    upper: Sequence[fmpq | None]


def in_rounds(
    model: Model, question: Question, effort: Effort, attempt: Callable[[Numerics], tuple[_Tables, Bounded]]
) -> tuple[_Tables, list[tuple[int, Fraction]], str | None]:
    """The tables, the history, and what stopped the work if the question is not answered."""
    best, history = None, []
    try:
        for numerics in _rounds(model, question, effort.method):
            begin("solving the model exactly" if numerics.bits is None else "solving the model")
            try:
                best, bounded = attempt(numerics)
            except (TooDense, NoSolution, OverflowError):
                if numerics == Numerics(None):
                    raise
                continue
            ends = list(zip(*bounded))
            watched = ends if question.everywhere or len(ends) == 1 else [ends[question.state]]
            gaps = [(high - low, max(low, -high)) for low, high in watched if low is not None and high is not None]
            history.append((1, to_fraction(max((gap for gap, _ in gaps), default=ZERO))))
            if all(
                gap <= USABLE_SHARE * question.epsilon * (size if question.relative else 1) or not gap
                for gap, size in gaps
            ):
                break
    except STOPS as stop:
        if best is None:
            raise NothingFound(why_stopped(stop)) from None
        return best, history, why_stopped(stop)
    assert best is not None
    return best, history, None


def _rounds(model: Model, question: Question, method: str) -> Iterator[Numerics]:
    if method == "auto" and _exact_bits(model) <= _AFFORDABLE_BITS:
        yield Numerics(None, Budget(elimination_steps(len(model.states))))
    if method != "exact":
        yield from (Numerics(guard - min(0, log2(question.epsilon))) for guard in _GUARD_BITS)
    yield Numerics(None)


def _exact_bits(model: Model) -> int:
    """Roughly, an exact entry grows by the bits of a probability for each state that lies on the way to the end."""
    successors: dict[int, list[int]] = {state: [] for state in range(len(model.states))}
    for rule in model.rules:
        successors[rule.state] += rule.targets
    successors[EXIT], depth = [], dict[int, int]()
    for states in strong_components(successors):
        below = max((depth.get(target, 0) for state in states for target in successors[state]), default=0)
        depth.update(dict.fromkeys(states, below + len(states)))
    odds = {id(rule.probabilities): rule.probabilities for rule in model.rules}.values()
    return sum(depth.values()) * max(p.q.bit_length() - 1 for own in odds for p in own)


def rows_within(model: Model, numbers: dict[int, int], constants: Sequence[fmpq]) -> tuple[list[Row], list[int]]:
    """The rules that start and stay among these states, as rows over their numbers, and which rules they are."""
    numbers, rows, rules = numbers | {EXIT: EXIT}, [], []
    for index, (rule, constant) in enumerate(zip(model.rules, constants)):
        if rule.state in numbers and None not in (targets := tuple(map(numbers.get, rule.targets))):
            rows.append(Row(numbers[rule.state], constant, rule.probabilities, targets))  # type: ignore[arg-type]
            rules.append(index)
    return rows, rules
