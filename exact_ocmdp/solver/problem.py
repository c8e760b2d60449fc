"""All that holds of a total cost, whatever the precision."""

from typing import NamedTuple

from ..base.clock import begin
from ..base.errors import InputError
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
        _refuse_a_light_climb(model, asymptote)
        if not question.signed:
            refuse_free_walks(model, asymptote, question)
        return Problem(model, asymptote, finiteness, question.counts_steps or question.signed)


class TooFewGrowingCosts(InputError):
    """The model fails the checker's `lower-degree`."""


def light_cycles(model: Model, asymptote: Asymptote) -> list[EndComponent]:
    """The end components whose costs all grow more slowly than the asymptote needs."""
    needed = _degree(asymptote) - 1
    light = (index for index in asymptote.safe if needed > 0 and model.rules[index].cost.degree() < needed)
    return end_components(model.rules, light)


def _degree(asymptote: Asymptote) -> int:
    return max((power for power, row in enumerate(asymptote.coefficients) if any(row)), default=0)


def _refuse_a_light_climb(model: Model, asymptote: Asymptote) -> None:
    rules = (model.rules[index] for cycle in light_cycles(model, asymptote) for index in cycle.moves)
    if rising := next((rule for rule in rules if max(rule.changes) > 0), None):
        growth = "n" if (needed := _degree(asymptote) - 1) == 1 else f"n^{needed}"
        raise TooFewGrowingCosts(
            f"some costs grow like {growth}, but by {model.title(rising)} the counter can rise again and again without "
            f"one being paid. Such a model is outside the method; give that action a cost that grows like {growth}"
        )
