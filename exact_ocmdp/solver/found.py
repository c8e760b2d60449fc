"""What the solver hands on, whatever the kind of question."""

from fractions import Fraction
from typing import NamedTuple, Protocol

from ..base.rationals import Interval
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import StrategyTable


class Remarks(NamedTuple):
    """What the solver noticed on its way. The checker has not seen it, so it only ever qualifies an answer."""

    unsettled_from: dict[int, int]  # by state, the first level at which the action was left in doubt
    note: str | None


NO_REMARKS = Remarks({}, None)


class Found(Protocol):
    @property
    def history(self) -> list[tuple[int, Fraction]]:
        """Each height tried, with its gap."""

    @property
    def shortfall(self) -> str | None:
        """What stopped the work, if the question is not answered."""

    @property
    def remarks(self) -> Remarks: ...

    @property
    def strategy(self) -> StrategyTable: ...

    def interval(self, question: Question) -> Interval: ...


class Derived(NamedTuple):
    """A question about a model that the checker builds for itself, and what was found."""

    model: Model
    question: Question
    found: Found

    @property
    def interval(self) -> Interval:
        return self.found.interval(self.question)


class Opposite:
    """1 less the probability that was found."""

    def __init__(self, solved: Derived) -> None:
        self.solved, found = solved, solved.found
        self.history, self.shortfall = found.history, found.shortfall
        self.remarks, self.strategy = found.remarks, found.strategy

    def interval(self, question: Question) -> Interval:
        lower, upper = self.solved.interval
        return Interval(1 - upper, 1 - lower)
