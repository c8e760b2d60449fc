"""How the work is done. It has no bearing on what the answer means."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..base.limits import DEFAULT_MAX_SIZE

Progress = Callable[[int, Fraction], None]


class Effort(NamedTuple):
    method: str = "auto"
    max_size: int = DEFAULT_MAX_SIZE
    progress: Progress | None = None  # told each height and its gap
    settle: bool = True  # whether the strategy should be good everywhere, if that is cheap
    closes: bool = True  # whether a gap that seems closed is worth making exact
