"""Which solver answers which kind of question."""

from collections.abc import Callable

from ..model.kinds import AVERAGE, COST, PROBABILITIES, Kind
from ..model.model import Model
from ..model.question import Question
from .average.solution import average_solution
from .fold.refinement import Effort
from .found import Found
from .probability.solution import probability_solution
from .solution import solution

_SOLVERS: dict[Kind, Callable[[Model, Question, Effort], Found]] = {
    COST: solution,
    AVERAGE: average_solution,
    **dict.fromkeys(PROBABILITIES, probability_solution),
}


def solved(model: Model, question: Question, effort: Effort) -> Found:
    return _SOLVERS[question.kind](model, question, effort)
