"""Claimed values, as other solvers and their users hand them in."""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from flint import fmpq

from ..base.arithmetic import numeral
from ..base.errors import InputError
from ..base.files import plain
from ..base.given import Number, exact, is_float
from ..base.rationals import ZERO, Value, to_fraction
from ..base.tokens import NUMERAL
from ..model.configurations import Start

Claimed = Number
ManyClaims = Iterable[Claimed] | Mapping[Start, Claimed]
Starts = Start | Iterable[Start] | None

_STORMS_WORDS = re.compile(r"^result\b[^:]*:|\(approx\.[^()]*\)$")  # around its exact number


class NotANumber(InputError):
    """The claim is NaN."""


def claimed_number(claim: object, place: str = "the claim") -> tuple[Value, fmpq]:
    """The number, and half a unit of its last written decimal. Integers and fractions are exact.

    >>> claimed_number("115/119 (approx. 0.966)"), claimed_number("0.97")
    ((Fraction(115, 119), 0), (Fraction(97, 100), 1/200))
    """
    written = plain(str(claim)).strip().lower() if isinstance(claim, str | Decimal) or is_float(claim) else ""
    written = _STORMS_WORDS.sub("", written).strip()
    if written in ("inf", "+inf", "infinity", "+infinity"):
        return math.inf, ZERO
    if written.lstrip("+-") == "nan":
        raise NotANumber(f"{place}: nan is not a number")
    if written.lstrip("#") in ("n/a", "na"):  # a spreadsheet's word for a missing value
        raise InputError(f"{place}: {written.upper()} is not a number")
    value, unit = to_fraction(exact(written or claim, place)), ZERO
    if re.fullmatch(f"[-+]?{NUMERAL}", written) and "." in written:
        mantissa, _, exponent = written.partition("e")
        unit = numeral(f"1e{exponent or 0}", place) / fmpq(10) ** len(mantissa.partition(".")[2])
    return value, unit / 2


def is_many(claim: object) -> bool:
    return isinstance(claim, Iterable) and not isinstance(claim, str | bytes) and getattr(claim, "ndim", 1) > 0


def listed_claims(claim: Any, start: Any) -> list[tuple[Any, Start | None, str]]:
    """Each claim with its start, and its name for messages."""
    if not is_many(claim):
        return [(claim[()] if hasattr(claim, "ndim") else claim, start, "the claim")]
    if isinstance(claim, Mapping):
        if start is not None:
            raise InputError("a mapping of claims has its own starts")
        claims, starts = list(claim.values()), list(claim)
    else:
        claims = list(claim)
        starts = list(start) if is_several(start) else [start] * len(claims)
    if not claims:
        raise InputError("there are no claims")
    if len(starts) != len(claims):
        raise InputError(f"there are {len(claims):,} claims for {len(starts):,} starts")
    if any(map(is_many, claims)):
        raise InputError("the claims must be a flat list; flatten them, and their starts alike")
    return [(each, where, f"claim {number}") for number, (each, where) in enumerate(zip(claims, starts))]


def is_several(start: Any) -> bool:
    """Whether it lists starts, and is not the one start ('q', 12)."""
    if isinstance(start, tuple | list) and len(start) == 2:
        if not isinstance(start[1], str):
            return is_many(start[1])
        return "=" in start[1] or ("(" in start[1] and not start[1].startswith("("))
    return is_many(start)
