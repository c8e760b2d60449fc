"""Limits on exact work. They count steps and bits, not seconds, so that a result does not depend on the machine."""

import math

from flint import fmpq

from ..base import tuning
from ..base.errors import LimitReached
from ..base.limits import MAX_TABLE_BITS


class OverBudget(Exception):
    """Exact arithmetic would take more work than the caller allowed."""


class Budget:
    def __init__(self, elimination: int, in_all: float = math.inf) -> None:
        """The steps that any one elimination may take, and those of all the work that shares this budget."""
        self.elimination, self._left = elimination, in_all

    def spend(self, operations: int, number: fmpq) -> None:
        """For so many operations on fractions as long as this one."""
        self._left -= operations * math.pow(number.height_bits() / tuning.STEP_BITS, 1.5)
        if self._left < 0:
            raise OverBudget


def steps_for(unknowns: int) -> int:
    return tuning.EXACT_STEPS + tuning.EXACT_STEPS_EACH * unknowns


def require_room(bits: int) -> None:
    """For exact tables. GMP aborts the process if the memory runs out, so that must be foreseen."""
    if bits > MAX_TABLE_BITS:
        raise LimitReached("the exact tables would outgrow the limit of 2^31 bits")
