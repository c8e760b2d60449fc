"""Which solver answers which kind of question."""

from dataclasses import replace
from importlib import import_module

from ..model.kinds import AVERAGE, COST, PROBABILITIES
from ..model.model import Model
from ..model.question import Question
from .effort import Effort
from .found import Derived, Found, Opposite

# Each is a module and its function. It is imported on first use, so that a command starts quickly.
_SOLVERS = {
    COST.name: ("solution", "solution"),
    AVERAGE.name: ("average.solution", "average_solution"),
    **{kind.name: ("probability.solution", "probability_solution") for kind in PROBABILITIES},
}
_WITHOUT_A_COUNTER = {
    COST.name: ("finite.cost", "finite_cost"),
    AVERAGE.name: ("finite.average", "finite_average"),
    **{kind.name: ("finite.probability", "finite_probability") for kind in PROBABILITIES},
}


def solved(model: Model, question: Question, effort: Effort) -> Found:
    if kind := question.kind.opposite:
        model, question = model.with_meaning(kind=kind), replace(question, kind=kind, maximize=not question.maximize)
        return Opposite(Derived(model, question, solved(model, question, effort)))
    if model.varies:
        from .varying.solution import varying_solution

        return varying_solution(model, question, effort, solved)
    module, function = (_SOLVERS if model.meaning.has_counter else _WITHOUT_A_COUNTER)[question.kind.name]
    found: Found = getattr(import_module(f".{module}", __package__), function)(model, question, effort)
    return found
