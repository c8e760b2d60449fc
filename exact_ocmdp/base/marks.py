"""While a model is read with symbols, whatever depends on one has a very long denominator.

Such a number must not steer the reader, as it would in a comparison: the formula would hold on one side only.
"""

from contextlib import AbstractContextManager
from contextvars import ContextVar

from flint import fmpq, fmpq_poly

from .errors import InputError
from .ratios import Ratio, ratio_of
from .settings import setting

_marked_from: ContextVar[int] = ContextVar("marked_from", default=0)


class NoFormula(InputError):
    """Something is no rational function of the symbols."""


def marking(bits: int) -> AbstractContextManager[None]:
    return setting(_marked_from, bits)


def is_marking() -> bool:
    return bool(_marked_from.get())


def refuse_symbols(amount: fmpq | fmpq_poly | Ratio, place: str, use: str, *, shapes_the_model: bool = False) -> None:
    if not (bits := _marked_from.get()):
        return
    ratio = ratio_of(amount)
    coefficients = [*ratio.numerator.coeffs(), *ratio.denominator.coeffs()]
    if any(coefficient.q.bit_length() > bits for coefficient in coefficients):
        if len(coefficients) > 2:
            raise InputError(f"{place}: a symbol is compared with the counter, and so sets a level")
        if shapes_the_model:
            raise InputError(f"{place}: a symbol {use}")
        raise NoFormula(f"{place}: a symbol {use}, so the model's numbers are no rational functions of it")
