"""Rational functions of the symbols, which the checker's conditions use in place of numbers (Theorem 26).

A formula compares as its value at one point does, and each comparison is recorded. Wherever all of them come out the
same, the conditions hold there too. Formulas are kept as products, and are never reduced, so no gcd is needed.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import add
from typing import Any, NoReturn

from .. import limits
from ..core.reading import StandIn
from ..errors import Malformed
from ..wording import quoted, text
from .polynomials import sign

Terms = dict[tuple[int, ...], int]  # a polynomial: the coefficient of each tuple of exponents
Factor = frozenset[tuple[tuple[int, ...], int]]  # one whose coefficients are coprime, and whose highest is positive
Powers = dict[Factor, int]
Signs = frozenset[int]  # some of -1, 0 and 1
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
ANY_SIGN = POSITIVE | NEGATIVE | ZERO


class Trace:
    """The point, and the signs that products of factors were seen to need."""

    def __init__(self, names: Sequence[str], point: Sequence[Fraction]) -> None:
        self.names, self.point, self._work = names, point, 0
        self.needs: dict[frozenset[tuple[Factor, int]], Signs] = {}
        self._values: dict[Factor, Fraction] = {}

    def value(self, factor: Factor) -> Fraction:
        if factor not in self._values:
            terms = (math.prod(map(pow, self.point, exponents), start=Fraction(c)) for exponents, c in factor)
            self._values[factor] = sum(terms, Fraction(0))
        return self._values[factor]

    def need(self, powers: Powers, allowed: Signs) -> None:
        key = frozenset(powers.items())
        self.needs[key] = self.needs.get(key, ANY_SIGN) & allowed

    def divide_by(self, factor: Factor) -> None:
        """This is recorded at once, since the factor may cancel later."""
        if not self.value(factor):
            raise Malformed("pieces.point: a formula divides by 0 there")
        self.need({factor: 1}, frozenset({sign(self.value(factor))}))

    def expanded(self, number: int, powers: Powers) -> Terms:
        terms = {(0,) * len(self.names): number}
        for factor in sorted(powers, key=len):
            for _ in range(powers[factor]):
                self._work += len(terms) * len(factor)
                limits.on_formulas(self._work)
                product = Counter[tuple[int, ...]]()
                for exponents, c in terms.items():
                    for others, d in factor:
                        product[tuple(map(add, exponents, others))] += c * d
                terms = product
        return terms

    def polynomial(self, terms: Mapping[tuple[int, ...], int]) -> Any:
        terms = {exponents: c for exponents, c in terms.items() if c}
        if not any(map(any, terms)):
            return Fraction(sum(terms.values()))
        content = math.gcd(*terms.values()) * sign(terms[max(terms)])
        return Symbolic(self, Fraction(content), {frozenset((e, c // content) for e, c in terms.items()): 1})

    def product(self, scale: Fraction, powers: Powers) -> Any:
        """A constant is a plain number."""
        powers = {factor: power for factor, power in powers.items() if power}
        return Symbolic(self, scale, powers) if scale and powers else scale

    def text(self, factor: Factor) -> str:
        words = []
        for exponents, c in sorted(factor, reverse=True):
            symbols = [quoted(name) + (f"^{k}" if k > 1 else "") for name, k in zip(self.names, exponents) if k]
            words += ["-" if c < 0 else "+", "*".join([text(abs(c))] * (abs(c) > 1 or not symbols) + symbols)]
        return " ".join(words[1:])


def _parts(number: Any) -> tuple[Fraction, Powers]:
    return (number.scale, number.powers) if isinstance(number, Symbolic) else (Fraction(number), {})


class Symbolic(StandIn):
    """scale · Π factor^power. The conditions clear denominators to be quick, and to them a formula has none."""

    denominator = 1

    def __init__(self, trace: Trace, scale: Fraction, powers: Powers) -> None:
        self.trace, self.scale, self.powers, self.numerator = trace, scale, powers, self

    def as_integer_ratio(self) -> tuple["Symbolic", int]:
        return self, 1

    def __add__(self, other: Any) -> Any:
        scale, powers = _parts(other)
        if not scale:
            return self
        common = {f: min(self.powers.get(f, 0), powers.get(f, 0)) for f in self.powers | powers}
        bottom, terms = self.scale.denominator * scale.denominator, Counter[tuple[int, ...]]()
        for own_scale, own in (self.scale, self.powers), (scale, powers):
            rest = {factor: own.get(factor, 0) - power for factor, power in common.items()}
            terms.update(self.trace.expanded(int(own_scale * bottom), rest))
        return self.trace.polynomial(terms) * self.trace.product(Fraction(1, bottom), common)

    def __mul__(self, other: Any) -> Any:
        scale, powers = _parts(other)
        summed = {f: self.powers.get(f, 0) + powers.get(f, 0) for f in self.powers | powers}
        return self.trace.product(self.scale * scale, summed)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> Any:
        limits.on_exponent(abs(exponent) * max(map(abs, self.powers.values())))
        for factor in self.powers if exponent < 0 else ():
            self.trace.divide_by(factor)
        return self.trace.product(self.scale**exponent, {f: power * exponent for f, power in self.powers.items()})

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (other if isinstance(other, Symbolic) else Fraction(other)) ** -1

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    @property
    def sign(self) -> int:
        """At the point. Nothing is recorded, so no condition may use it."""
        signs: list[int] = [sign(self.trace.value(factor)) ** abs(power) for factor, power in self.powers.items()]
        return sign(self.scale) * math.prod(signs)

    def _compared(self, other: Any, holds_for: Signs) -> bool:
        difference = self - other
        if not isinstance(difference, Symbolic):
            return sign(difference) in holds_for
        holds = difference.sign in holds_for
        alike = holds_for if holds else ANY_SIGN - holds_for
        allowed = alike if alike != POSITIVE | NEGATIVE else {difference.sign}
        self.trace.need(difference.powers, frozenset(each * sign(difference.scale) for each in allowed))
        return holds

    def __lt__(self, other: Any) -> bool:
        return self._compared(other, NEGATIVE)

    def __gt__(self, other: Any) -> bool:
        return self._compared(other, POSITIVE)

    def __le__(self, other: Any) -> bool:
        return not self > other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Symbolic | Fraction | int) and self._compared(other, ZERO)

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> NoReturn:
        """A set would tell two formulas apart, and that would not be recorded."""
        raise Malformed("pieces: a formula stands where a plain number is needed")

    __int__ = __hash__

    def __str__(self) -> str:
        def side(number: int, direction: int) -> list[str]:
            own = ((self.trace.text(f), k * direction) for f, k in self.powers.items() if k * direction > 0)
            words = [(word if word.isidentifier() else f"({word})") + (f"^{k}" if k > 1 else "") for word, k in own]
            return [text(number)] * (number > 1) + sorted(words, key=lambda word: (len(word), word))

        top, bottom = side(abs(self.scale.numerator), 1), side(self.scale.denominator, -1)
        return "-" * (self.scale < 0) + "/".join(["*".join(top) or "1", *bottom])
