"""A PRISM file with its ceiling kept: as the answer if the lifted model has none, and otherwise beside it."""

import time
from collections.abc import Callable
from typing import TypeVar

from ..base.clock import time_left, time_limited
from ..base.errors import InputError, LimitReached
from ..base.notes import collecting_notes, note, note_each
from ..certificate.result import Result
from ..model.model import Model

_Answer = TypeVar("_Answer")

# The second answer is a courtesy, so it may not keep the user waiting much longer than the first did.
_TIMES_THE_FIRST = 3
_SECONDS_ANYWAY = 5
_ENTRIES_ANYWAY = 20_000  # a table of about that many seconds' work


def lifted_or_as_written(model: Model, answer: Callable[[Model], _Answer]) -> tuple[_Answer, float]:
    """The answer for this model or, if that is refused and the user did not insist on lifting, for its file.

    With it come the seconds that a second answer may take.
    """
    ceiling, began = model.ceiling, time.monotonic()
    try:
        found = answer(model)
    except InputError as refusal:
        if ceiling is None or ceiling.read_as_written is None or ceiling.is_forced:
            raise
        try:
            with collecting_notes() as notes:
                found = answer(ceiling.read_as_written())
        except InputError:
            raise refusal from None
        note(f"the ceiling of {ceiling.variable} is kept after all, because without it there is no answer: {refusal}")
        note_each(notes)
    return found, min(time_left(), max(_SECONDS_ANYWAY, _TIMES_THE_FIRST * (time.monotonic() - began)))


def beside(first: Result, seconds: float, answer: Callable[[Model], _Answer]) -> _Answer | None:
    """The same answer for the file as written, if the ceiling was lifted. A note says why, if there is none."""
    ceiling, states = first.model.ceiling, len(first.model.states)
    if ceiling is None or ceiling.read_as_written is None or ceiling.value is None:
        return None
    entries = states * first.model.level(ceiling.value)
    try:
        if entries <= max(_ENTRIES_ANYWAY, _TIMES_THE_FIRST * states * first.height):
            with time_limited(seconds), collecting_notes():  # its notes would pass for notes on the first answer
                return answer(ceiling.read_as_written())
    except InputError as refusal:
        note(f"there is no answer for the file as written: {refusal}")
        return None
    except LimitReached:
        pass
    bound = f"{ceiling.variable} <= {ceiling.value}"
    note(f"the file as written, with {bound}, was not solved too, as that takes longer; --ceiling keep solves it")
    return None
