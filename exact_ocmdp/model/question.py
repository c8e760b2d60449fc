"""What is asked of a model. It is read and validated once, and then passed down."""

from dataclasses import dataclass

from flint import fmpq

from ..base.errors import InputError
from ..base.tokens import Number, tolerance
from .long_run import asked_of
from .model import Model, Start

DEFAULT_EPSILON = "1e-9"


@dataclass(frozen=True)
class Question:
    state: int
    level: int
    epsilon: fmpq  # the widest gap allowed
    relative: bool = False  # whether that is a share of the lower bound
    everywhere: bool = False  # whether it must be met at every configuration
    maximize: bool = False  # the greatest expected cost, not the least

    @staticmethod
    def of(
        model: Model,
        start: Start | None,
        eps: Number | float,
        *,
        relative: bool = False,
        everywhere: bool = False,
        maximize: bool | None = None,
    ) -> "Question":
        """Without `maximize`, the model's own property decides, and else the least cost is meant."""
        model = asked_of(model, average=False)
        (state, level), epsilon = model.locate(model.configuration(start)), tolerance(eps, "eps")
        if not epsilon:
            raise InputError("eps must be positive; a gap that closes is reported as exact at any eps")
        if model.meaning.average and level < 1:
            raise InputError(f"a run that goes on for ever starts with a counter of {model.meaning.offset + 1} or more")
        if model.meaning.average and everywhere:
            raise InputError("a long-run average is one number for all starts, so `everywhere` does not apply")
        stated = model.meaning.maximize
        if maximize is not None and stated is not None and bool(maximize) != stated:
            raise InputError(f"the property asks for the {'maximum' if stated else 'minimum'}; ask for the other there")
        return Question(state, level, epsilon, bool(relative), bool(everywhere), bool(maximize or stated))

    @property
    def sign(self) -> int:
        """The solver finds the least value of sign · cost."""
        return -1 if self.maximize else 1
