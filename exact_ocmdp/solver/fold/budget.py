"""How much a fold may cost, where the work is optional or a time limit is near."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from ...base.clock import sparing
from ...model.model import Model

_CERTIFYING_ROWS, _CERTIFYING_MODEL = 8, 12  # as multiples of building the latest fold, and the first
_GRACE = 0.5  # seconds by which they may pass a time limit
_SETTLING_OUTCOMES = 50_000  # in all the rows of a fold: about half a second's work

_Fold = TypeVar("_Fold")


def is_cheap(model: Model, levels: int) -> bool:
    """Whether a fold of so many levels is worth solving for the strategy's sake alone."""
    return sum(len(rule.targets) * ((rule.high or levels) - rule.low + 1) for rule in model.rules) <= _SETTLING_OUTCOMES


class Reserve:
    """Writing and checking a certificate cannot be cut short, so time is set aside for them.

    They pass over the same actions and rows as building a fold does, whose time is therefore the yardstick.
    """

    def __init__(self) -> None:
        self._first_building = self._seconds = 0.0

    def sparing(self) -> AbstractContextManager[None]:
        return sparing(self._seconds)

    def built(self, build: Callable[[], _Fold]) -> _Fold:
        began = time.perf_counter()
        with self.sparing():
            fold = build()
        building = time.perf_counter() - began
        self._first_building = self._first_building or building
        self._seconds = max(0.0, _CERTIFYING_ROWS * building + _CERTIFYING_MODEL * self._first_building - _GRACE)
        return fold
