"""Numbers between the solver, the JSON of a certificate, and the checker. In the JSON each is a string."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from operator import is_
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ..base.rationals import Interval, Scaled, exact_text

Json = dict[str, Any]


def interval_of(lower: Fraction | None, upper: Fraction | None) -> Interval:
    """From the checker's numbers, in which None is infinity."""
    return Interval(math.inf if lower is None else lower, math.inf if upper is None else upper)


def ends(interval: Interval) -> dict[str, str]:
    return {"lower": exact_text(interval.lower), "upper": exact_text(interval.upper)}


def strings(numbers: Sequence[int | fmpq]) -> list[str]:
    return list(map(str, numbers))


def coefficients(polynomial: fmpq_poly) -> list[str]:
    return strings(polynomial.coeffs() or [0])


def table(rows: Sequence[Sequence[fmpq | None]]) -> Json:
    distinct = {id(entry): entry for row in rows for entry in row if entry is not None}
    numerators, denominator = Scaled.of(distinct.values())
    texts = dict(zip(distinct, map(fmpz.str, numerators))) | {id(None): "inf"}
    return {"denominator": denominator.str(), "rows": [[texts[id(entry)] for entry in row] for row in rows]}


def two_tables(first: Sequence[Sequence[fmpq | None]], second: Sequence[Sequence[fmpq | None]]) -> tuple[Json, Json]:
    """If most entries are shared, the two get one denominator, and those are converted once."""
    shared = sum(map(is_, chain(*first), chain(*second)))
    if 2 * shared < sum(map(len, first)):
        return table(first), table(second)
    both = table([*first, *second])
    return both | {"rows": both["rows"][: len(first)]}, both | {"rows": both["rows"][len(first) :]}


def vector(numbers: Sequence[fmpq]) -> Json:
    written = table([numbers])
    return {"denominator": written["denominator"], "numerators": written["rows"][0]}
