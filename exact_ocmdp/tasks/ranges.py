"""Cutting the range of one constant into pieces, in each of which one strategy is the best."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from proofs_checks.pieces import CheckedPiece

from ..base.clock import time_limited, unlimited
from ..base.display import Displayable
from ..base.errors import InputError
from ..base.files import FilePath, write_atomically
from ..base.given import Number, exact, tolerance
from ..base.limits import DEFAULT_PIECES
from ..base.notes import collecting_notes
from ..base.rationals import Interval, to_fmpq, to_fraction, with_unlimited_repr
from ..certificate.numbers import Json
from ..certificate.result import Result, question_of
from ..certificate.writing import to_text
from ..closed_forms.symbolic.functions import Function
from ..closed_forms.symbolic.reading import present_values
from ..closed_forms.symbolic.regions import checked
from ..closed_forms.symbolic.showing import Shower
from ..closed_forms.symbolic.values import StateValues
from ..closed_forms.symbolic.writing import Writer, function_of
from ..model.abilities import require
from ..model.configurations import Start
from ..model.kinds import KindKeywords, Unpack, kind_asked
from ..model.model import Model
from ..model.preparing import prepared_for
from ..model.question import DEFAULT_EPSILON, Query
from ..model.strategy import Strategy
from .range_search import RangeSearch, RangeStretch
from .symbolic_form import counter_symbol, optimal_strategy


@with_unlimited_repr
class RangePiece(NamedTuple):
    """`strategy` is optimal from `low` to `high` if `proved` holds, and was otherwise checked at some points only."""

    low: Fraction
    high: Fraction
    strategy: Strategy | None  # None if there is no choice, or the value is infinite
    formula: Any  # a sympy expression, or None
    proved: bool
    exact_ends: tuple[Any, Any]  # the true break points as sympy numbers, or None where they are not known
    is_open: tuple[bool, bool]  # whether each end is itself left out
    values: dict[Fraction, Interval]  # without a formula: the certified value at some points


@with_unlimited_repr
class LeftOver(NamedTuple):
    low: Fraction
    high: Fraction
    reason: str


@dataclass(frozen=True, repr=False)
class Ranges(Displayable):
    constant: str
    pieces: list[RangePiece]
    left: list[LeftOver]
    question: str
    result: Result  # at one point, for its words
    places: int  # the decimals that the ends are good for
    certificate: Json
    limit: str | None = None  # what stopped the work, if anything but the number of pieces did

    def save_certificate(self, path: FilePath) -> None:
        write_atomically(path, to_text(self.certificate))

    def __repr__(self) -> str:
        return f"<Ranges of {self.constant}: {len(self.pieces)} pieces>"


def ranges(
    model: Model,
    vary: Mapping[str, Sequence[Number]],
    start: Start | None = None,
    eps: Number = DEFAULT_EPSILON,
    *,
    maximize: bool | None = None,
    max_pieces: int = DEFAULT_PIECES,
    time_limit: float | None = None,
    **kind: Unpack[KindKeywords],
) -> Ranges:
    """Where each strategy is the best, as one constant varies between two ends. The break points are within `eps`.

    >>> from exact_ocmdp import load
    >>> [str(piece.high) for piece in ranges(load("setup_cost"), {"setup": (80, 120)}, average=True).pieces]
    ['90', '110', '120']
    """
    model = prepared_for(model, kind_asked(**kind))
    require(model, "ranges")
    model = model.but(start=model.configuration(start))
    Query(None, eps, maximize=maximize).put_to(model)
    if not isinstance(vary, Mapping) or len(vary) != 1:
        raise InputError("one constant is varied, as in {'lam': ('1/2', 2)}; `sweep` varies several")
    ((name, ends),) = vary.items()
    present_values(model, [name])
    if isinstance(ends, str) or len(ends) != 2:
        raise InputError(f"the range of {name} is a pair of numbers")
    low, high = (to_fraction(exact(end, f"the range of {name}")) for end in ends)
    if low >= high:
        raise InputError(f"the range of {name} must begin below its end")
    with time_limited(time_limit), collecting_notes():
        search = RangeSearch(model, name, low, high, to_fraction(tolerance(eps, "eps")), maximize)
        limit = search.run(max_pieces)
    with unlimited():
        return _answer(search, limit, f"the limit of {max_pieces} pieces was reached")


def _answer(search: RangeSearch, limit: str | None, shortfall: str) -> Ranges:
    if not (groups := search.groups()):
        raise InputError(f"no value was found in the range of {search.name}: {search.stretches[0].failure}")
    writer = Writer([search.name], search.symbolic.sections if search.symbolic else None)
    certificate = writer.certificate([_written(stretch, writer) for group in groups for stretch in group])
    accepted = iter(checked(certificate).pieces)
    pieces, asked = list[RangePiece](), dict[str, Result]()
    for group in groups:
        first, *_ = (next(accepted) for _ in group)
        piece = _piece(search, group, first)
        if pieces and piece.low < (before := pieces[-1]).high:  # both are optimal where they overlap
            exact_ends = before.exact_ends[1], piece.exact_ends[1]
            piece = piece._replace(low=before.high, exact_ends=exact_ends, is_open=(False, piece.is_open[1]))
        pieces.append(piece)
        asked[question_of(group[0].result.model, first.cases[0].verified)] = group[0].result
    left = []
    for low, high in zip([search.low, *(each.high for each in pieces)], [*(each.low for each in pieces), search.high]):
        if high - low > 2 * search.epsilon:
            failures = (each.failure for each in search.stretches if each.failure and low <= each.low.value <= high)
            left.append(LeftOver(low, high, next(failures, limit or shortfall)))
    question = max(asked, key=len)  # the longest has the provisos of all
    return Ranges(search.name, pieces, left, question, asked[question], search.places, certificate, limit)


def _written(stretch: RangeStretch, writer: Writer) -> Any:
    if stretch.proof is None:
        return [writer.case([to_fmpq(point)], result) for point, result in stretch.results.items()]
    symbol, conditions = Function(stretch.proof.needs.ring.gen(0)), {}
    for (value, is_open, _), sign in (stretch.low, 1), (stretch.high, -1):
        conditions[(symbol * value.denominator - value.numerator) * sign] = is_open
    return stretch.proof.piece(conditions, writer)


def _piece(search: RangeSearch, group: list[RangeStretch], accepted: CheckedPiece) -> RangePiece:
    low, high, result = group[0].low, group[-1].high, group[0].result
    formula, is_proved = _formula(search.name, accepted, result), bool(accepted.conditions or accepted.holds_between)
    strategy = optimal_strategy(result) if is_proved else result.strategy
    has_strategy = result.model.has_choices and result.lower != math.inf
    exact_low, exact_high = (
        sympy.Rational(end.value) if end.value in (search.low, search.high) else end.exact for end in (low, high)
    )
    points = sorted(point for point in search.results if formula is None and low.value <= point <= high.value)
    return RangePiece(
        low.value,
        high.value,
        strategy if has_strategy else None,
        formula,
        is_proved,
        (exact_low, exact_high),
        (low.is_open, high.is_open),
        {point: search.results[point].interval for point in points},
    )


def _formula(name: str, piece: CheckedPiece, result: Result) -> Any:
    (point,), verified = piece.cases[0]
    shower = Shower([name], [to_fmpq(point)], counter_symbol(result.model, [name]))
    if piece.conditions and result.average:
        return shower.formula(function_of(verified.claim.lower, 1))
    if piece.conditions:
        state, level = result.model.locate(result.start)
        return StateValues(verified, result.model, shower, lambda _: state).at(level)
    if piece.holds_between and all(case.verified.claim.lower == case.verified.claim.upper for case in piece.cases):
        ends = [(sympy.Rational(case.point[0]), sympy.Rational(case.verified.claim.lower)) for case in piece.cases]
        return sympy.interpolate(ends, shower.symbols[0])
    return None
