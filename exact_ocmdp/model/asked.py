"""What a model's author has asked, in the words that every answer repeats."""

import operator
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ..base.rationals import Interval

_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Threshold(NamedTuple):
    """The bound of a property such as P>=0.5 […]."""

    relation: str
    value: Fraction
    written: str

    def verdict(self, interval: Interval) -> bool | None:
        """None if the interval holds numbers on both sides."""
        at_lower, at_upper = (_RELATIONS[self.relation](end, self.value) for end in interval)
        return at_lower if at_lower == at_upper else None


class TimeBound(NamedTuple):
    """A number of steps or, with rates, a time."""

    limit: fmpq
    in_time: bool = False
    at_the_end: bool = False  # whether the cost at that moment is asked for, and not the total until then

    def words(self, limit: str | None = None) -> str:
        """`limit` takes the place of the number and its unit."""
        lead = ("at" if self.in_time or limit else "after") if self.at_the_end else "within"
        own = f"the time {self.limit}" if self.in_time else f"{self.limit} step{'s' * (self.limit != 1)}"
        return f"{lead} {limit or own}"


Weights = tuple[tuple[str, fmpq], ...]  # a sum of multiples of measures


class MeasureBound(NamedTuple):
    """The sum is at most the bound."""

    text: str
    weights: Weights
    bound: fmpq


class Wording(NamedTuple):
    counted: str = "cost"
    until: str = "the counter reaches 0"
    maximize: bool | None = None  # set if a property says which optimum is meant
    threshold: Threshold | None = None
    played: str = ""  # if the model is the Markov chain of a strategy: that strategy's name
    adjusted: str = ""  # if the reader has changed the author's numbers: by how much
    rewards: bool = False  # the lines have rewards in place of costs, so the greatest value is meant
    objective: str = ""  # if a measure has taken the place of the cost: as it was asked for
    per: Weights = ()  # if that is a ratio: its denominator
    constraints: tuple[MeasureBound, ...] = ()
    deadline: TimeBound | None = None
    variance: bool = False

    @property
    def needs_prices(self) -> bool:
        return bool(self.constraints or self.per)

    @property
    def noun(self) -> str:
        return "reward" if self.rewards else "cost"
