"""What an accepted certificate shows beside its claim. States have the checker's numbers here."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from proofs_checks import NotProved, Verified
from proofs_checks.additions.everywhere import Precision

from ...base.rationals import Interval, Value, with_unlimited_repr
from ...model.model import Model
from ..numbers import interval_of


@with_unlimited_repr
class AsymptoticBounds(NamedTuple):
    """growth(j) + low ≤ Val(j) ≤ growth(j) + high, for all counter values j ≥ `valid_from`"""

    growth: tuple[Fraction, ...]  # the coefficients of j, j², …
    low: Fraction
    high: Fraction
    valid_from: int

    def growth_at(self, counter: int) -> Fraction:
        return sum((c * counter**power for power, c in enumerate(self.growth, 1)), Fraction(0))


class Reach(Enum):
    """From where the certificate's strategy is shown to lose no more than the widest gap."""

    EVERYWHERE = auto()
    WHERE_A_RUN_CAN_GET = auto()
    START = auto()


class Findings(ABC):
    def __init__(self, verified: Verified) -> None:
        self.verified, self.greatest = verified, verified.model.objective.greatest

    @abstractmethod
    def checks(self, top: int | None = None) -> list[str]:
        """What the checker verified, one phrase each. The levels above `top` only fill in."""

    @abstractmethod
    def argument(self, model: Model) -> str:
        """The idea of the proof in a paragraph, with formulas between $ signs. It holds no text of the user's."""

    def reach(self) -> Reach:
        return Reach.START

    def widest_gap(self) -> Value:
        """Unless the bounds are claimed to be close at other configurations too, it is that at the start."""
        return interval_of(self.verified.claim.lower, self.verified.claim.upper).width

    def first_unsettled(self, state: int, precision: Precision) -> int | None:
        """The first level at which the bounds leave the strategy's action in doubt."""
        return None

    def curve(self, state: int, level: int) -> Interval | None:
        """What a plot against the counter shows."""
        try:
            found = interval_of(*self.verified.interval(state, level))
        except NotProved:
            return None
        return None if found.lower == math.inf else found

    def all_checks(self, top: int | None = None) -> list[str]:
        of_measures = ["the same for each measure, on the strategy's Markov chain"] if self.verified.measures else []
        of_best = ["the sign of what each other action loses"] if self.verified.best else []
        of_variance = ["the same for the second moment of the strategy's cost"] if self.verified.variance else []
        of_shares = ["the flow into each configuration, in a cycle of the strategy"] if self.verified.shares else []
        return [*self.checks(top), *of_measures, *of_variance, *of_shares, *of_best]

    def close_up_to(self) -> int:
        """The level above which the bounds only repeat."""
        return self.verified.bounds.shape.height

    def ties(self, state: int) -> Iterable[tuple[int, str]]:
        """The levels at which the bounds prove another action just as good as the strategy's, each with its name."""
        return ()

    def asymptotic_bounds(self, state: int) -> AsymptoticBounds | None:
        return None

    def rounding(self, state: int, level: int) -> Fraction:
        """By how much the upper bound that the checker reports there may exceed its function."""
        return Fraction(0)

    def _bounded_actions(self) -> tuple[str, str]:
        """For which actions the lower function holds, and for which the upper."""
        if self.greatest:
            return "a strategy's actions", "every action"
        return "every action", "a strategy's actions"

    @property
    def is_finite(self) -> bool:
        """Whether the counter never moves, and all levels are alike."""
        model = self.verified.model
        return model.tail_level == 1 and not any(d for action in model.actions for _, d, _ in action.outcomes)

    def _extent(self, model: Model, above: str) -> str:
        """What the two functions are made of. `above` says how they go on above their tables."""
        if not model.has_counter:
            return "The certificate has one of each, with a number for each state."
        height = self.verified.bounds.shape.height
        last = min(height, model.levels.top or height) + self.verified.model.offset
        return (
            f"The certificate has one of each: a table up to the counter value {last}"
            f"{above if model.levels.top is None else ''}, so that finitely many checks cover all counter values."
        )

    def _bellman_check(self, where: str) -> str:
        if self.is_finite:
            return "the Bellman inequalities in every state"
        height, period = self.verified.bounds.shape
        return f"the Bellman inequalities at every {where} (height {height}, period {period})"


class ConstrainedFindings(Findings):
    def checks(self, top: int | None = None) -> list[str]:
        return [
            f"{self._bellman_check('counter value')}, with the priced measures in the cost",
            "the same for the cost on the strategy's Markov chain",
        ]

    def argument(self, model: Model) -> str:
        return "With each constraint priced into the cost, the optimum bounds all strategies that meet them."


class DeadlineFindings(Findings):
    def checks(self, top: int | None = None) -> list[str]:
        deadline = self.verified.deadline
        assert deadline
        extent = f"{deadline.steps:,} steps over {len(deadline.window.spots):,} configurations"
        weights = ["the Poisson weights of the number of steps"] * deadline.in_time
        return [f"the backward recursion from both sides, for {extent}", *weights]

    def argument(self, model: Model) -> str:
        return "The checker goes back from the deadline step by step, once rounding down and once up."
