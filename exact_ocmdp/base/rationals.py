"""Moving between `fmpq` (inside), `Fraction` (the API) and text, at any number of digits."""

import math
from collections.abc import Collection, Iterable
from dataclasses import fields
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_mat, fmpz

ZERO, ONE = fmpq(0), fmpq(1)

# The only float that stands for a value is math.inf.
Value = Fraction | float
_SHORT_DIGITS = 9
_MOST_ZEROS = 12  # a smaller number is written with an exponent, and at least so many digits:
_LEADING_DIGITS = 7
_Record = TypeVar("_Record", bound=type)


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_fmpq(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def exact_text(number: Value | fmpq) -> str:
    """An integer, `p/q` or `inf`. Unlike `str`, it has no limit on digits."""
    if isinstance(number, float):
        return str(number)
    return str(number if isinstance(number, fmpq) else to_fmpq(number))


def common_denominator(numbers: Iterable[fmpq]) -> fmpz:
    denominator = fmpz(1)
    for number in numbers:
        if denominator % (own := number.q):
            denominator = denominator.lcm(own)
    return denominator


class Scaled(NamedTuple):
    """Numbers over one denominator. A sum of long fractions costs a gcd for each term, and a sum of these none."""

    numerators: list[fmpz]
    denominator: fmpz

    @staticmethod
    def of(numbers: Collection[fmpq]) -> "Scaled":
        numerators, denominator = fmpq_mat(len(numbers), 1, list(numbers)).numer_denom()
        return Scaled(numerators.entries(), denominator)


def log2(number: fmpq) -> int:
    """The binary logarithm of a positive number, give or take 1."""
    return number.p.bit_length() - number.q.bit_length()


def magnitude(number: Fraction) -> int:
    """The e with 10^e ≤ number < 10^(e+1).

    >>> magnitude(Fraction(999)), magnitude(Fraction(1, 1000))
    (2, -3)
    """
    exponent = (number.numerator.bit_length() - number.denominator.bit_length() - 2) * 30103 // 100000 - 1
    while Fraction(10) ** (exponent + 1) <= number:
        exponent += 1
    return exponent


def round_to(number: Fraction, places: int, *, up: bool) -> Fraction:
    unit = Fraction(10) ** -places
    return (math.ceil if up else math.floor)(number / unit) * unit


def round_to_digits(number: Fraction, digits: int, *, up: bool) -> Fraction:
    """A non-negative number at so many significant digits.

    >>> round_to_digits(Fraction(2, 300), 2, up=True)
    Fraction(67, 10000)
    """
    return round_to(number, digits - 1 - magnitude(number), up=up) if number else number


def decimal_text(number: Fraction, places: int, *, up: bool = False) -> str:
    """
    >>> decimal_text(Fraction(2, 3), 3), decimal_text(Fraction(2, 3), 3, up=True)
    ('0.666', '0.667')
    """
    scaled: int = (math.ceil if up else math.floor)(number * 10**places)
    digits = str(fmpz(abs(scaled))).rjust(places + 1, "0")
    return _sign(scaled) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def _sign(number: Fraction | int) -> str:
    return "-" if number < 0 else ""


def short_text(number: Value, digits: int = 7, fractions: bool = True) -> str:
    """A number for people: exact if that is short, else its leading digits and an ellipsis.

    >>> [short_text(x) for x in (Fraction(17, 4), Fraction(1, 10**9), Fraction(2**100, 3))]
    ['17/4', '1e-9', '4.225502…e29']
    """
    if isinstance(number, float):
        return str(number)
    is_simple = max(abs(number.numerator), number.denominator) < 10**digits and number.denominator % 10**4
    if is_simple and (fractions or number.denominator == 1):
        return exact_text(number)
    sign, size = _sign(number), abs(number)
    exponent = magnitude(size)
    shift = 0 if -3 <= exponent < digits - 1 else exponent
    mantissa, places = size / Fraction(10) ** shift, digits - 1 - exponent + shift
    shown = decimal_text(mantissa, places)
    shown = shown.rstrip("0").rstrip(".") if round_to(mantissa, places, up=False) == mantissa else shown + "…"
    return sign + shown + (f"e{shift}" if shift else "")


def brief_bound(number: Value, *, up: bool, digits: int = 2) -> str:
    """A number at a few digits, rounded the safe way.

    >>> brief_bound(Fraction(1, 3 * 10**9), up=True)
    '3.4e-10'
    """
    if isinstance(number, float) or number == 0:
        return exact_text(number)
    if number < 0:
        return f"-{brief_bound(-number, up=not up, digits=digits)}"
    rounded = round_to_digits(number, digits, up=up)
    exponent = magnitude(rounded)
    if -3 <= exponent < 4:
        return decimal_text(rounded, max(0, digits - 1 - exponent))
    return f"{decimal_text(rounded / Fraction(10) ** exponent, digits - 1).rstrip('0').rstrip('.')}e{exponent}"


def _at_most(number: int, most: int | None) -> int:
    return number if most is None else min(number, most)


def is_short(number: Value) -> bool:
    """Whether people can take it in as a fraction. An integer is no longer than its decimal."""
    return (
        isinstance(number, float)
        or number.denominator == 1
        or (number.denominator < 10**_SHORT_DIGITS and abs(number.numerator) < 10 ** (3 * _SHORT_DIGITS))
    )


def leading_decimals(number: Fraction, places: int) -> str:
    """
    >>> [leading_decimals(x, 5) for x in (Fraction(17, 4), Fraction(2, 3), Fraction(1, 3 * 10**40))]
    ['4.25', '0.66666…', '3.333333…e-41']
    """
    if 0 < abs(number) < Fraction(1, 10**_SHORT_DIGITS):
        return short_text(number, 7, fractions=False)
    shown = _sign(number) + decimal_text(abs(number), places)
    if 10**places % number.denominator:
        return shown + "…"
    return shown.rstrip("0").rstrip(".") if places else shown


def with_decimal(number: Value, places: int) -> str:
    """
    >>> [with_decimal(x, 3) for x in (Fraction(7), Fraction(17, 4), Fraction(10**30 + 1, 3 * 10**30))]
    ['7', '17/4 = 4.25', '0.333…']
    """
    if isinstance(number, float) or number.denominator == 1:
        return exact_text(number)
    decimal = leading_decimals(number, places)
    return f"{exact_text(number)} = {decimal}" if is_short(number) else decimal


class Interval(NamedTuple):
    """Certified bounds: each end is a `Fraction` or `math.inf`."""

    lower: Value
    upper: Value

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def width(self) -> Value:
        if self.exact:
            return Fraction(0)
        return math.inf if isinstance(self.upper, float) else self.upper - self.lower

    @property
    def least_size(self) -> Value:
        """The least absolute value of a number inside."""
        return max(self.lower, -self.upper, Fraction(0))

    def above(self, other: "Interval") -> "Interval":
        """Bounds on max(0, x - y) for x in here and a finite y in `other`."""

        def difference(left: Value, right: Value) -> Value:
            if isinstance(left, float):
                return left
            return Fraction(0) if isinstance(right, float) else max(Fraction(0), left - right)

        return Interval(difference(self.lower, other.upper), difference(self.upper, other.lower))

    def root(self, places: int) -> "Interval":
        """Of the square roots. One that is no fraction is rounded outwards."""

        def root(end: Value, up: bool) -> Value:
            if isinstance(end, float):
                return end
            whole = Fraction(math.isqrt(end.numerator), math.isqrt(end.denominator))
            return whole if whole**2 == end else Fraction(math.isqrt(int(end * 100**places)) + up, 10**places)

        return Interval(root(self.lower, False), root(self.upper, True))

    def tidied(self) -> "Interval":
        """Rounded outward to short decimals, which widens it by at most 1/500."""
        if self.exact or isinstance(self.lower, float) or isinstance(self.upper, float):
            return self
        places = 3 - magnitude(self.upper - self.lower)
        return Interval(round_to(self.lower, places, up=False), round_to(self.upper, places, up=True))

    def decimals(self, most: int | None = None) -> tuple[str, str]:
        """Both ends, rounded outward just past the first place in which they can differ, or to `most` places."""
        if exponent := self._exponent(most):
            scaled, places = self._scaled(exponent, most)
            return _with_exponent(scaled.decimals(places), exponent)
        width = self.width
        if isinstance(width, float) or width == 0:
            places = 15 if most is None else most
        else:
            places = _at_most(max(0, 1 - magnitude(width)), most)
        return outward(self, places)

    def proved_digits(self, most: int | None = None) -> str | None:
        """The digits with which every number inside begins, if they reach past the decimal point."""
        if self.exact or isinstance(self.lower, float) or isinstance(self.upper, float):
            return None
        if self.upper < 0:
            return (digits := Interval(-self.upper, -self.lower).proved_digits(most)) and f"-{digits}"
        places = _at_most(max(1, 1 - magnitude(self.upper - self.lower)), most)
        lower, upper = decimal_text(self.lower, places), decimal_text(self.upper, places)
        shared = next((i for i, (a, b) in enumerate(zip(lower, upper)) if a != b), len(lower))
        return lower[:shared] if len(lower) == len(upper) and "." in lower[:shared][:-1] else None

    def leading_digits(self, most: int | None = None) -> str | None:
        """The proved digits with an ellipsis, and with an exponent if they are tiny.

        >>> Interval(Fraction("1.23456781e-50"), Fraction("1.23456789e-50")).leading_digits(11 + 41)
        '1.234567…e-50'
        """
        if exponent := self._exponent(most):
            scaled, places = self._scaled(exponent, most)
            return (digits := scaled.proved_digits(places)) and f"{digits}…e{exponent}"
        return (digits := self.proved_digits(most)) and f"{digits}…"

    def _exponent(self, most: int | None) -> int:
        """Of a tiny interval whose digits would show after many zeros, and otherwise 0."""
        if isinstance(self.upper, float) or self.lower < 0 or not 0 < self.upper < Fraction(1, 10**_MOST_ZEROS):
            return 0
        exponent = magnitude(self.upper)
        return exponent if most is None or most + exponent >= 0 else 0

    def _scaled(self, exponent: int, most: int | None) -> tuple["Interval", int | None]:
        factor = Fraction(10) ** -exponent
        places = None if most is None else max(most + exponent, _LEADING_DIGITS - 1)
        return Interval(self.lower * factor, self.upper * factor), places

    def places_for(self, precision: Fraction) -> int:
        """The decimals worth showing: those that the precision asks for and two more, and at least three digits."""
        smallest = min(precision, self.least_size) if self.least_size else precision
        if not self.lower and self._exponent(None):
            smallest = min(precision, self.upper)
        return max(2, 2 - magnitude(Fraction(smallest)))

    def shown(self, places: int) -> str:
        """With its relation, to follow the name of what it bounds."""
        return f"= {with_decimal(self.lower, places)}" if self.exact else "in [{}, {}]".format(*self.decimals(places))

    def __str__(self) -> str:
        return short_text(self.lower, 40) if self.exact else "[{}, {}]".format(*self.decimals())

    def __repr__(self) -> str:
        return f"Interval({exact_text(self.lower)}, {exact_text(self.upper)})"


def _with_exponent(mantissas: tuple[str, str], exponent: int) -> tuple[str, str]:
    short = (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa for mantissa in mantissas)
    lower, upper = (mantissa if mantissa == "0" else f"{mantissa}e{exponent}" for mantissa in short)
    return lower, upper


def outward(interval: Interval, places: int) -> tuple[str, str]:
    """Both ends as decimals, the lower rounded down and the upper up."""
    lower, upper = (
        "inf" if isinstance(end, float) else decimal_text(end, places, up=up)
        for end, up in zip(interval, (False, True))
    )
    return lower, upper


def unlimited_repr(value: object) -> str:
    """Like `repr`, which refuses integers of more than 4,300 digits, also inside fractions and containers."""
    if type(value) is int:
        return str(fmpz(value))
    if type(value) is Fraction:
        return f"Fraction({fmpz(value.numerator)}, {fmpz(value.denominator)})"
    if type(value) is list:
        return f"[{', '.join(map(unlimited_repr, value))}]"
    if type(value) is tuple:
        return f"({', '.join(map(unlimited_repr, value))}{',' if len(value) == 1 else ''})"
    if type(value) is dict:
        return "{" + ", ".join(f"{key!r}: {unlimited_repr(item)}" for key, item in value.items()) + "}"
    return repr(value)


def with_unlimited_repr(kind: _Record) -> _Record:
    """For a named tuple or a dataclass whose numbers may be long."""
    names = getattr(kind, "_fields", None) or [field.name for field in fields(kind) if field.repr]

    def __repr__(record: object) -> str:
        return (
            f"{type(record).__name__}({', '.join(f'{name}={unlimited_repr(getattr(record, name))}' for name in names)})"
        )

    setattr(kind, __repr__.__name__, __repr__)
    return kind
