"""Which solver answers which kind of question."""

from importlib import import_module

from ..model.kinds import AVERAGE, COST, PROBABILITIES, Kind
from ..model.model import Model
from ..model.question import Question
from .fold.refinement import Effort
from .found import Found

# Each is a module and its function. It is imported on first use, so that a command starts quickly.
_SOLVERS: dict[Kind, tuple[str, str]] = {
    COST: ("solution", "solution"),
    AVERAGE: ("average.solution", "average_solution"),
    **dict.fromkeys(PROBABILITIES, ("probability.solution", "probability_solution")),
}
_WITHOUT_A_COUNTER: dict[Kind, tuple[str, str]] = {
    COST: ("finite.cost", "finite_cost"),
    AVERAGE: ("finite.average", "finite_average"),
    **dict.fromkeys(PROBABILITIES, ("finite.probability", "finite_probability")),
}


def solved(model: Model, question: Question, effort: Effort) -> Found:
    module, function = (_SOLVERS if model.meaning.has_counter else _WITHOUT_A_COUNTER)[question.kind]
    found: Found = getattr(import_module(f".{module}", __package__), function)(model, question, effort)
    return found
