"""All that holds of a model whatever the precision."""

from typing import NamedTuple

from ..model.model import Model
from .finiteness import Finiteness, finiteness
from .linear import LinearPart, linear_part


class Problem(NamedTuple):
    model: Model
    linear: LinearPart
    finiteness: Finiteness

    @staticmethod
    def of(model: Model, max_size: int) -> "Problem":
        linear = linear_part(model)
        return Problem(model, linear, finiteness(model, linear, max_size))
