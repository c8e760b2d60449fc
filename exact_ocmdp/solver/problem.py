"""All that holds of a model whatever the precision."""

from typing import NamedTuple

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
        asymptote = asymptotic_part(model, question.sign)
        refuse_free_walks(model, asymptote, question)
        return Problem(model, asymptote, finiteness(model, asymptote, max_size))
