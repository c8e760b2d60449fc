"""All that holds of a total cost, whatever the precision."""

from typing import NamedTuple

from ..base.clock import begin
from ..model.model import Model
from ..model.question import Question
from .asymptote import Asymptote, asymptote_of
from .finiteness import Finiteness, finiteness
from .free_walks import refuse_free_walks


class Problem(NamedTuple):
    model: Model
    asymptote: Asymptote
    finiteness: Finiteness
    counts_steps: bool  # whether a strategy could idle at cost 0, and so must be shown to end the run

    @staticmethod
    def of(model: Model, question: Question, max_size: int) -> "Problem":
        begin("solving the linear programs")
        asymptote = asymptote_of(model, question.sign, model.tail_rules)
        refuse_free_walks(model, asymptote, question)
        begin("finding the infinite values")
        return Problem(model, asymptote, finiteness(model, asymptote, max_size), question.counts_steps)
