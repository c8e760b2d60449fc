"""The signs that a formula can have where some conditions hold (Lemma 27)."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

from .. import limits
from ..core.model import shifted
from .formulas import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Factor, Powers, Signs, Symbolic, Trace
from .polynomials import sign

_Line = tuple[Any, ...]  # a polynomial in one symbol: its coefficients, the constant first


def _times(left: Iterable[int], right: Iterable[int]) -> Signs:
    return frozenset(one * other for one, other in product(left, right))


def _of_sum(parts: Sequence[Signs]) -> Signs:
    occurring = frozenset[int]().union(*parts)
    if occurring >= POSITIVE | NEGATIVE:
        return ANY_SIGN
    return occurring if all(0 in part for part in parts) else occurring - ZERO


class SignRegion:
    """Where each factor that is listed has one of its signs."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self._known = trace, dict[Factor, Signs]()
        self._conditions = dict[Factor, Signs]()

    def assume(self, number: Symbolic, signs: Signs, is_implied: bool = False) -> None:
        """The number is a multiple of one factor."""
        (factor,) = number.powers
        for known in [self._known] if is_implied else [self._known, self._conditions]:
            known[factor] = known.get(factor, ANY_SIGN) & _times(signs, [sign(number.scale)])

    def signs_of_sum(self, numbers: Iterable[Any]) -> Signs:
        return _of_sum([self._of_number(number) for number in numbers])

    def _of_number(self, number: Any) -> Signs:
        if not isinstance(number, Symbolic):
            return frozenset({sign(number)})
        return _times(self.signs_of_product(number.powers), [sign(number.scale)])

    def signs_of_product(self, powers: Powers) -> Signs:
        signs = POSITIVE
        for factor, power in powers.items():
            if 0 in (own := self.signs_of_factor(factor)) and power < 0:
                return ANY_SIGN
            signs = _times(signs, {each ** abs(power) for each in own})
        return signs

    def signs_of_factor(self, factor: Factor) -> Signs:
        if factor not in self._known:
            evident = _of_sum([self._of_term(*term) for term in factor])
            here = sign(self.trace.value(factor))
            self._known[factor] = frozenset({here}) if len(evident) > 1 and self._keeps(factor, here) else evident
        return self._known[factor]

    def _of_term(self, exponents: tuple[int, ...], coefficient: int) -> Signs:
        signs = frozenset({sign(coefficient)})
        for place, power in enumerate(exponents):
            symbol = frozenset({(tuple(int(other == place) for other in range(len(exponents))), 1)})
            signs = _times(signs, {each**power for each in self._conditions.get(symbol, ANY_SIGN)})
        return signs

    def _keeps(self, factor: Factor, wanted: int) -> bool:
        """For a polynomial in one symbol: at each value it has this sign, or a condition on that symbol fails."""
        if len(symbols := _symbols_in(factor)) > 1 or not wanted:
            return False
        own = [(_line(each), signs) for each, signs in self._conditions.items() if _symbols_in(each) == symbols]
        enough = [*((line, ANY_SIGN - signs) for line, signs in own), (_line(factor), frozenset({wanted}))]
        far = max(_beyond_all_roots(line) for line, _ in enough)
        cuts: list[Any] = sorted(
            {Fraction(-far), Fraction(far), *(Fraction(-line[0], line[1]) for line, _ in own if len(line) == 2)}
        )
        points, cells = list(cuts), list(pairwise(cuts))
        for _ in range(limits.MAX_CELLS):
            if not all(any(sign(shifted(line, x)[0]) in signs for line, signs in enough) for x in points):
                return False
            if not cells:
                return True
            low, high = cells.pop()
            is_done = any(_sign_between(line, low, high) in signs for line, signs in enough)
            points = [] if is_done else [Fraction(low + high, 2)]
            cells += [cell for middle in points for cell in ((low, middle), (middle, high))]
        return False


def _symbols_in(factor: Factor) -> set[int]:
    return {place for exponents, _ in factor for place, power in enumerate(exponents) if power}


def _line(factor: Factor) -> _Line:
    by_power = {sum(exponents): c for exponents, c in factor}
    return tuple(by_power.get(power, 0) for power in range(max(by_power) + 1))


def _beyond_all_roots(line: _Line) -> int:
    """There each lower term is less than 2^-k times the leading one, for the k powers that it lacks."""
    *others, lead = (abs(c).bit_length() for c in line)
    return 2 << int(max(0, *(-((lead - 1 - bits) // k) for k, bits in enumerate(reversed(others), 1))))


@lru_cache(maxsize=10_000)
def _sign_between(line: _Line, low: Fraction, high: Fraction) -> int | None:
    """Put x = low + (high - low)/(1 + t). If all coefficients in t have one sign, so has it for low < x < high."""
    unit, degree = low.denominator * high.denominator, len(line) - 1
    from_low = shifted([c * unit ** (degree - power) for power, c in enumerate(line)], int(low * unit))
    stretched = [c * int((high - low) * unit) ** power for power, c in enumerate(from_low)]
    signs = set(map(sign, shifted(stretched[::-1], 1))) - ZERO
    return signs.pop() if len(signs) == 1 else None
