"""The errors that reach users. The command line maps each to an exit status."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any


class OcmdpError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(OcmdpError, ValueError):
    """Bad input. The message names the place and the cause."""


class BeyondLimit(InputError):
    """The input is too large, whichever way it is read."""


class InputNote(UserWarning):
    """Something about the input that its author should know, though it was read."""


class LimitReached(OcmdpError):
    """A limit stopped the work. `result` is the best certified `Result` so far, or None."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class NothingFound(LimitReached):
    """A limit stopped one search before it had bounds. An earlier search may have some, so `reason` leaves that out."""

    def __init__(self, reason: str | None, missing: str = "any bound was found") -> None:
        super().__init__(f"{reason} before {missing}")
        self.reason = str(reason)

    def __reduce__(self) -> tuple[object, ...]:
        return LimitReached, self.args


class InternalError(OcmdpError):
    """The solver produced something that the checker did not accept."""


# What can cut the work short, and still leave the bounds found so far.
STOPS = LimitReached, KeyboardInterrupt, MemoryError


def why_stopped(stop: BaseException, *, has_bounds: bool = False) -> str:
    if has_bounds and isinstance(stop, NothingFound):
        return stop.reason
    if isinstance(stop, LimitReached | InputError):
        return str(stop)
    return "out of memory" if isinstance(stop, MemoryError) else "interrupted"


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """' (did you mean x?)' for the nearest known word, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(word.casefold()[:200], by_folded, n=1, cutoff=cutoff)
    return f" (did you mean {by_folded[near[0]]}?)" if near else ""
