"""The random integers that a model can draw."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, takewhile
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from .arithmetic import power
from .errors import InputError
from .limits import MAX_DRAWN
from .marks import refuse_symbols
from .rationals import ONE, ZERO
from .rounding import PLACES, nearest, record_rounding
from .settings import ball_precision

Chances = Sequence[tuple[int, fmpq]]  # each value with its probability, which is positive
_BITS = 256
_UNIT = fmpq(1, 10**PLACES)


class _OutOfRange(Exception):
    """Of a parameter."""


def _integer(number: fmpq, what: str) -> int:
    if number.q != 1:
        raise _OutOfRange(f"{what} must be an integer")
    return int(number.p)


def _few(values: int | fmpq) -> None:
    if values > MAX_DRAWN:
        raise _OutOfRange(f"it has more values than the limit of {MAX_DRAWN:,}")


def _uniform(first: fmpq, last: fmpq) -> Chances:
    low, high = _integer(first, "each end"), _integer(last, "each end")
    if high < low:
        raise _OutOfRange("the first end must not lie above the second")
    _few(high - low + 1)
    return [(value, fmpq(1, high - low + 1)) for value in range(low, high + 1)]


def _binomial(trials: fmpq, p: fmpq) -> Chances:
    if (size := _integer(trials, "the number of trials")) < 0:
        raise _OutOfRange("the number of trials must not be negative")
    if not 0 <= p <= 1:
        raise _OutOfRange("the probability must lie between 0 and 1")
    _few(size + 1)
    power(fmpq(p.q), trials, "binomial")  # which refuses probabilities with too many digits
    chances = ((k, fmpz.bin_uiui(size, k) * p**k * (1 - p) ** (size - k)) for k in range(size + 1))
    return [pair for pair in chances if pair[1]]


def require_chance_of_success(p: fmpq, place: str) -> None:
    if not 0 < p <= 1:
        raise InputError(f"{place}: in geometric({str(p)[:40]}), the probability must be above 0 and at most 1")


def _geometric(p: fmpq) -> Chances:
    _few(3 * PLACES / p)
    with ball_precision(_BITS):
        tails = (arb(1 - p) ** k for k in count())
        return _rounded(tail * arb(p) for tail in takewhile(lambda tail: tail > arb(_UNIT), tails))


def _poisson(mean: fmpq) -> Chances:
    if mean < 0:
        raise _OutOfRange("the mean must not be negative")
    _few(2 * mean)

    def terms() -> Iterator[arb]:
        value, term, tail = 0, (-arb(mean)).exp(), arb(1)
        while tail > arb(_UNIT):
            yield term
            value, term, tail = value + 1, term * arb(mean) / (value + 1), tail - term

    with ball_precision(_BITS):
        return _rounded(terms())


def _rounded(terms: Iterator[arb]) -> Chances:
    """The probabilities of 0, 1, 2, … What the cut and the rounding leave over goes to the likeliest value."""
    rounded = list(map(nearest, terms))
    rounded[rounded.index(max(rounded))] += ONE - sum(rounded, ZERO)
    return [pair for pair in enumerate(rounded) if pair[1]]


class Distribution(NamedTuple):
    parameters: tuple[str, ...]
    chances: Callable[..., Chances]
    is_exact: Callable[..., bool] = lambda *parameters: True  # otherwise its tail is cut


DISTRIBUTIONS = {
    "uniform": Distribution(("first", "last"), _uniform),
    "binomial": Distribution(("trials", "p"), _binomial),
    "geometric": Distribution(("p",), _geometric, lambda p: p == 1),
    "poisson": Distribution(("mean",), _poisson, lambda mean: mean == 0),
}


@lru_cache(maxsize=64)  # the lines of a family draw the same
def _chances(name: str, parameters: tuple[fmpq, ...]) -> Chances:
    return DISTRIBUTIONS[name].chances(*parameters)


def chances_of(name: str, parameters: tuple[fmpq, ...], place: str) -> Chances:
    """
    >>> chances_of("binomial", (fmpq(2), fmpq(1, 3)), "here")
    [(0, 4/9), (1, 4/9), (2, 1/9)]
    """
    if name == "geometric":
        require_chance_of_success(parameters[0], place)
    try:
        chances = _chances(name, parameters)
    except _OutOfRange as cause:
        raise InputError(f"{place}: in {name}({', '.join(str(each)[:40] for each in parameters)}), {cause}") from None
    except InputError as cause:
        raise InputError(f"{place}: in {cause}") from None
    if not DISTRIBUTIONS[name].is_exact(*parameters):
        record_rounding(name, place)
        refuse_symbols(parameters[0], place, f"stands in {name}, which is rounded")
    return chances
