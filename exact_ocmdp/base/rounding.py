"""Numbers that are not rational, and tails without an end. A model may have them rounded, and its question says so."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from flint import arb, fmpq

from .errors import InputError
from .limits import MAX_DIGITS
from .marks import refuse_symbols
from .settings import ball_precision, setting

PLACES = 30
FUNCTIONS = ("exp", "log", "sqrt")
_GUARD_BITS = 256
_rounded: ContextVar[set[str] | None] = ContextVar("rounded", default=None)


@contextmanager
def allowing_rounding(apart: bool = False) -> Iterator[set[str]]:
    """Gives the names of the functions and distributions that get rounded. An outer set goes on, unless `apart`."""
    outer = None if apart else _rounded.get()
    names = set[str]() if outer is None else outer
    with setting(_rounded, names):
        yield names


def record_rounding(name: str, place: str) -> None:
    if (names := _rounded.get()) is None:
        raise InputError(f"{place}: this number must be rational, so in place of {name} put in a decimal close to it")
    names.add(name)


def rounding_text(names: set[str]) -> str:
    """For the question."""
    if not names:
        return ""
    *others, last = sorted(names)
    return f"with {', '.join(others)}{' and ' if others else ''}{last} rounded at 1e-{PLACES}"


def nearest(number: arb, places: int = PLACES) -> fmpq:
    """The ball must be far narrower than the last place."""
    mantissa, exponent = number.mid().man_exp()
    scale = fmpq(10) ** places
    return (mantissa * fmpq(2) ** int(exponent) * scale + fmpq(1, 2)).floor() / scale


def function_value(name: str, argument: fmpq, place: str) -> fmpq:
    """Exact if it is rational. Otherwise it has 30 decimals, or as many digits if it is small.

    >>> function_value("sqrt", fmpq(9, 4), "here")
    3/2
    """
    refuse_symbols(argument, place, f"stands in {name}")
    if (name == "sqrt" and argument < 0) or (name == "log" and argument <= 0):
        raise InputError(f"{place}: {name}({str(argument)[:40]}) is not defined")
    if name == "exp" and abs(argument) > 2 * MAX_DIGITS:
        raise InputError(f"{place}: a power has more than the limit of {MAX_DIGITS:,} digits")
    if (name == "exp" and argument == 0) or (name == "log" and argument == 1):
        return 1 - argument
    if name == "sqrt" and (root := fmpq(argument.p.isqrt(), argument.q.isqrt())) ** 2 == argument:
        return root
    record_rounding(name, place)
    whole_bits = 2 * max(0, int(argument.ceil())) if name == "exp" else 0
    with ball_precision(_GUARD_BITS + 2 * argument.height_bits() + whole_bits):
        value: arb = getattr(arb(argument), name)()
        leading_zeros = -int(nearest(abs(value).log() / arb(10).log()).ceil())
        return nearest(value, PLACES + max(0, leading_zeros))
