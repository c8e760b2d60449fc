"""Which period the fold has, and which heights are tried.

The gap shrinks geometrically with the height, at the rate at which the model forgets its control
state. Two heights tell that rate, so the third is usually the last. Each fold costs about as much as
all earlier ones together, which is why the next height is extrapolated rather than just doubled.
"""

from flint import fmpq

from ...base.rationals import log2
from ...model.question import Question
from ..problem import Problem

History = list[tuple[int, fmpq]]  # each height that had a solution, with its gap


class Heights:
    def __init__(self, problem: Problem, question: Question, max_size: int) -> None:
        model, linear, finiteness = problem
        # A huge period would fill the table on its own. Period 1 converges too, if the start lies within the table.
        self.period = linear.period if 4 * linear.period * len(model.states) <= max_size else 1
        self.greatest = max_size // len(model.states) - self.period - model.rise + 1
        self.first = max(finiteness.height + model.drop, self.period)
        if self.period != linear.period and question.counter + model.drop < self.greatest:
            self.first = max(self.first, question.counter + model.drop + 1)

    def after(self, height: int, excess: fmpq | None, history: History) -> int | None:
        """The height to try next, or None at the size limit."""
        return None if height >= self.greatest else min(self.greatest, _extrapolated(height, excess, history))


def _extrapolated(height: int, excess: fmpq | None, history: History) -> int:
    if excess is not None and len(history) >= 2:
        (earlier, wide), (latest, narrow) = history[-2:]
        bits_gained = log2(wide / narrow) if wide and narrow else 0
        if bits_gained >= 2 and latest == height:
            # Aim 3 bits and a tenth too far, and leap further the better the rate is known.
            needed = (log2(excess) + 3) * (height - earlier) * 11 // (10 * bits_gained) + 1
            return height + max(height // 4, min(needed, (15 if bits_gained >= 10 else 3) * height))
    return 2 * height
