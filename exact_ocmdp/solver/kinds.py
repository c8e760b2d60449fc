"""Which solver answers which kind of question."""

from collections.abc import Callable

from ..model.kinds import AVERAGE, COST, PROBABILITIES, Kind
from ..model.model import Model
from ..model.question import Question
from .average.solution import average_solution
from .finite.average import finite_average
from .finite.cost import finite_cost
from .finite.probability import finite_probability
from .fold.refinement import Effort
from .found import Found
from .probability.solution import probability_solution
from .solution import solution

_Solver = Callable[[Model, Question, Effort], Found]
_SOLVERS: dict[Kind, _Solver] = {
    COST: solution,
    AVERAGE: average_solution,
    **dict.fromkeys(PROBABILITIES, probability_solution),
}


_WITHOUT_A_COUNTER: dict[Kind, _Solver] = {
    COST: finite_cost,
    AVERAGE: finite_average,
    **dict.fromkeys(PROBABILITIES, finite_probability),
}


def solved(model: Model, question: Question, effort: Effort) -> Found:
    solvers = _SOLVERS if model.meaning.has_counter else _WITHOUT_A_COUNTER
    return solvers[question.kind](model, question, effort)
