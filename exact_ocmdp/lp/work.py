"""A limit on exact work that is optional. It counts steps, not seconds, so a result does not depend on the machine."""

import math

from flint import fmpq

_SHORT_BITS = 256  # arithmetic on fractions of this length is one step, about a microsecond


class TooDense(Exception):
    """Exact arithmetic would take more work than the caller allowed."""


class Budget:
    def __init__(self, elimination: int, in_all: float = math.inf) -> None:
        """The steps that any one elimination may take, and those of all the work that shares this budget."""
        self.elimination, self._left = elimination, in_all

    def spend(self, operations: int, number: fmpq) -> None:
        """For so many operations on fractions as long as this one."""
        self._left -= operations * math.pow(number.height_bits() / _SHORT_BITS, 1.5)
        if self._left < 0:
            raise TooDense
