"""All that holds of a total cost, whatever the precision."""

from typing import NamedTuple

from ..base.clock import begin
from ..base.graphs import EndComponent, end_components
from ..model.model import Model
from ..model.question import Question
from .asymptote import Asymptote, trends_of
from .finiteness import Finiteness, finite_part
from .free_walks import refuse_free_walks


class Problem(NamedTuple):
    model: Model
    asymptote: Asymptote
    finiteness: Finiteness
    counts_steps: bool  # whether a strategy could idle at no cost, and so must be shown to end the run

    @staticmethod
    def of(model: Model, question: Question, max_size: int) -> "Problem":
        """With signed costs it is always the least value: of the negated model, if the greatest is asked for."""
        is_negated = question.signed and question.maximize
        model, sign = (model.negated(), 1) if is_negated else (model, question.sign)
        begin("solving the linear programs")
        asymptote, finiteness = finite_part(model, trends_of(model, sign, model.tail_rules), max_size, question.signed)
        if not question.signed:
            refuse_free_walks(model, asymptote, question)
        return Problem(model, asymptote, finiteness, question.counts_steps or question.signed)


def light_cycles(model: Model, asymptote: Asymptote) -> list[EndComponent]:
    """The end components whose costs all grow more slowly than a checker of version 4 asks."""
    needed = _degree(asymptote) - 1
    light = (index for index in asymptote.safe if needed > 0 and model.rules[index].cost.degree() < needed)
    return end_components(model.rules, light)


def _degree(asymptote: Asymptote) -> int:
    return max((power for power, row in enumerate(asymptote.coefficients) if any(row)), default=0)
