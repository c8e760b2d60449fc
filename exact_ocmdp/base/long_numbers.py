"""A limit on all the long numbers of one model together. Each may be within its own, and yet they fill the memory."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

from flint import fmpq

from .errors import BeyondLimit
from .limits import MAX_DIGITS_IN_ALL
from .settings import setting

LONG_BITS = 1000  # shorter numbers cannot fill the memory, since there are limits on how many a model has
_bits_left: ContextVar[int | None] = ContextVar("bits_left", default=None)


@contextmanager
def counting_long_numbers() -> Iterator[None]:
    """While a model is read. An outer count goes on."""
    with nullcontext() if _bits_left.get() is not None else setting(_bits_left, MAX_DIGITS_IN_ALL * 10 // 3):
        yield


def count_long_numbers(numbers: Iterable[fmpq], place: str) -> None:
    for number in numbers:
        if (bits := number.height_bits()) > LONG_BITS and (left := _bits_left.get()) is not None:
            _bits_left.set(left - bits)
            if left < bits:
                raise BeyondLimit(
                    f"{place}: up to here, the model's numbers have more than the limit of {MAX_DIGITS_IN_ALL:,} "
                    "digits in all"
                )
