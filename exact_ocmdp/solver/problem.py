"""All that holds of a model whatever the precision."""

from typing import NamedTuple

from ..base.clock import begin
from ..model.model import Model
from ..model.question import Question
from .asymptote import Asymptote, asymptotic_part
from .finiteness import Finiteness, finiteness
from .free_walks import refuse_free_walks


class Problem(NamedTuple):
    model: Model
    asymptote: Asymptote
    finiteness: Finiteness

    @staticmethod
    def of(model: Model, question: Question, max_size: int) -> "Problem":
        begin("solving the linear programs")
        asymptote = asymptotic_part(model, question.sign)
        refuse_free_walks(model, asymptote, question)
        begin("finding the infinite values")
        return Problem(model, asymptote, finiteness(model, asymptote, max_size))
