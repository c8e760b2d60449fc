"""What the solver hands on, whatever the kind of question."""

from fractions import Fraction
from typing import NamedTuple, Protocol

from ..base.rationals import Interval
from ..model.question import Question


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

    def interval(self, question: Question) -> Interval: ...
