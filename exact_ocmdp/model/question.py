"""What is asked of a model. It is read and validated once, and then passed down."""

from dataclasses import dataclass

from flint import fmpq

from ..base.errors import InputError
from ..base.tokens import Number, tolerance
from .model import Configuration, Model, Start

DEFAULT_EPSILON = "1e-9"


@dataclass(frozen=True)
class Question:
    start: Configuration
    state: int  # the number of the start's state
    epsilon: fmpq  # the widest gap allowed
    relative: bool = False  # whether that is a share of the lower bound
    everywhere: bool = False  # whether it must be met at every configuration

    @staticmethod
    def of(
        model: Model, start: Start | None, eps: Number | float, relative: bool = False, everywhere: bool = False
    ) -> "Question":
        if not isinstance(model, Model):
            raise InputError(f"expected a Model, not {type(model).__name__}; `load` reads one from a file")
        where, epsilon = model.configuration(start), tolerance(eps, "eps")
        if not epsilon:
            raise InputError("eps must be positive; a gap that closes is reported as exact at any eps")
        return Question(where, model.numbers[where.state], epsilon, bool(relative), bool(everywhere))

    @property
    def counter(self) -> int:
        return self.start.counter
