"""Polynomials in the counter, and expressions that are one such polynomial over each range of levels.

An expression such as min(n, 3) is evaluated at one level, with the counter left symbolic. Each
comparison on the way tells a `Cursor` up to which level its answer holds. A reader thus needs one
evaluation for each range, and not one for each level.
"""

import copyreg
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flint import fmpq, fmpq_poly

from .rationals import ZERO, exact_text
from .ratios import Ratio

Amount = fmpq | fmpq_poly | Ratio  # a number, a polynomial in the counter, or a ratio of two
COUNTER = fmpq_poly([0, 1])

copyreg.pickle(fmpq_poly, lambda polynomial: (fmpq_poly, (polynomial.coeffs(),)))


def as_polynomial(amount: Amount) -> fmpq_poly:
    """It must be one."""
    if isinstance(amount, Ratio):
        assert amount.denominator.is_one()
        return amount.numerator
    return amount if isinstance(amount, fmpq_poly) else fmpq_poly([amount])


def simplest(amount: Amount) -> Amount:
    """A number, unless it depends on the counter, and a polynomial if it is one."""
    if isinstance(amount, fmpq):
        return amount
    if isinstance(amount, Ratio) and amount.denominator.is_one():
        amount = amount.numerator
    return amount[0] if isinstance(amount, fmpq_poly) and amount.degree() < 1 else amount


def with_its_sign(amount: Amount) -> fmpq | fmpq_poly:
    """A number or a polynomial that has the same sign, wherever the amount is defined."""
    amount = simplest(amount)
    return amount.numerator * amount.denominator if isinstance(amount, Ratio) else amount


def from_level(polynomial: fmpq_poly, level: int) -> fmpq_poly:
    """The polynomial in t whose value is that of `polynomial` at level + t."""
    return polynomial(COUNTER + level) if polynomial.degree() > 0 else polynomial


def amount_from_level(amount: Amount, level: int) -> Amount:
    if isinstance(amount, Ratio):
        return amount.from_level(level)
    return amount if isinstance(amount, fmpq) else from_level(amount, level)


def substituted(amount: Amount, variable: fmpq_poly) -> Amount:
    if isinstance(amount, Ratio):
        return Ratio(amount.numerator(variable), amount.denominator(variable))
    return amount if isinstance(amount, fmpq) else amount(variable)


def rises_from(polynomial: fmpq_poly, level: int) -> bool:
    """A sufficient test that it never falls from this level on. If it holds at one level, it holds at all higher."""
    return all(coefficient >= 0 for coefficient in from_level(polynomial, level).coeffs()[1:])


def first_rising_level(polynomial: fmpq_poly, least: int) -> int:
    """Where `rises_from` first holds. The polynomial must be constant, or have a positive leading coefficient."""
    failing, holding = least - 1, least
    while not rises_from(polynomial, holding):
        failing, holding = holding, 2 * holding
    while holding - failing > 1:
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if rises_from(polynomial, middle) else (middle, holding)
    return holding


def first_steady_level(polynomial: fmpq_poly, least: int) -> int:
    """From here on it only rises or only falls, by the test of `rises_from`. It is not 0 here, unless it is always."""
    if polynomial.degree() < 1:
        return least
    level = first_rising_level(polynomial if polynomial.leading_coefficient() > 0 else -polynomial, least)
    return level if polynomial(level) else level + 1


def first_positive_level(polynomial: fmpq_poly, least: int) -> int:
    """The same, for one with a positive leading coefficient that must also have become positive."""
    level = first_steady_level(polynomial, least)
    return level if polynomial(level) >= 0 else next_change(fmpq.__le__, polynomial, level) or level


def ratio_text(amount: Amount, number: Callable[[fmpq], str] = exact_text, counter: str = "n") -> str:
    """
    >>> ratio_text(Ratio(COUNTER * 3, COUNTER + 1)), ratio_text(Ratio(COUNTER - 1, 2 * COUNTER**2))
    ('3*n/(n + 1)', '(n - 1)/(2*n^2)')
    """
    if not isinstance(amount := simplest(amount), Ratio):
        return polynomial_text(as_polynomial(amount), number, counter)
    scale = amount.numerator.denom().lcm(amount.denominator.denom())
    top, bottom = (polynomial_text(part * scale, number, counter) for part in (amount.numerator, amount.denominator))
    return (f"({top})" if " " in top else top) + "/" + (f"({bottom})" if " " in bottom or "*" in bottom else bottom)


def polynomial_text(polynomial: fmpq_poly, number: Callable[[fmpq], str] = exact_text, counter: str = "n") -> str:
    """
    >>> polynomial_text(COUNTER**2 / 2 - COUNTER + 30), polynomial_text(COUNTER * 0)
    ('1/2*n^2 - n + 30', '0')
    """
    terms = []
    for power, coefficient in reversed(list(enumerate(polynomial.coeffs()))):
        if coefficient:
            factors = [] if power and abs(coefficient) == 1 else [number(abs(coefficient))]
            if power:
                factors.append(f"{counter}^{power}" if power > 1 else counter)
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
    written = " ".join(terms) or "+ 0"
    return written[2:] if written[0] == "+" else "-" + written[2:]


class Cursor:
    """The level at which expressions are evaluated, and how far up their form stays the same."""

    keeps_ratios = False  # otherwise dividing by the counter needs the level as a number
    variable = COUNTER  # the counter, as a polynomial in the level

    def __init__(self, level: int = 1, variable: fmpq_poly = COUNTER) -> None:
        self.variable = variable
        self.move_to(level)

    @property
    def value(self) -> int:
        """Of the counter."""
        return int(self.variable(self.level).p)

    def afresh(self) -> "Cursor":
        """At the same level, having seen nothing."""
        cursor = Cursor(self.level, self.variable)
        cursor.keeps_ratios = self.keeps_ratios
        return cursor

    def serves(self, other: "Cursor") -> bool:
        """Whether what was evaluated with this one is right for the other too."""
        last = self.level if self.pinned else self.last
        is_within = self.level <= other.level and (last is None or other.level <= last)
        return is_within and self.keeps_ratios == other.keeps_ratios and self.variable == other.variable

    def take_over(self, other: "Cursor") -> None:
        """What the other has seen."""
        self.pinned |= other.pinned
        self.change_at(None if other.last is None else other.last + 1)

    def in_levels(self, amount: Amount) -> Amount:
        """From an amount in the counter."""
        return amount if self.variable is COUNTER else substituted(amount, self.variable)

    @contextmanager
    def keeping_ratios(self) -> Iterator[None]:
        """It is slower, so it is for the last range of levels, which cannot be taken level by level."""
        self.keeps_ratios = True
        try:
            yield
        finally:
            self.keeps_ratios = False

    def move_to(self, level: int) -> None:
        self.level = level
        self.last: int | None = None  # the last level at which all comparisons so far come out the same
        self.pinned = False  # whether something needed the level as a number, and so holds at this level only

    def number(self, amount: Amount) -> fmpq:
        if isinstance(amount := simplest(amount), fmpq):
            return amount
        self.pinned = True
        return amount(self.level)

    def holds(self, relation: Callable[[fmpq, fmpq], bool], difference: Amount) -> bool:
        """Whether `relation(difference, 0)` is true at this level."""
        if isinstance(difference := with_its_sign(difference), fmpq):
            return relation(difference, ZERO)
        self.change_at(next_change(relation, difference, self.level))
        return relation(difference(self.level), ZERO)

    def change_at(self, level: int | None) -> None:
        if level is not None and (self.last is None or level <= self.last):
            self.last = level - 1

    def extreme(self, least: bool, left: Amount, right: Amount) -> Amount:
        """The minimum, or the maximum. At a tie it is the side that goes on being so."""
        return left if self.holds(tie_rule(left - right), left - right) == least else right


def tie_rule(difference: Amount) -> Callable[[fmpq, fmpq], bool]:
    """`<` or `<=`, whichever answers at a root of the difference as it does at high levels."""
    rises = isinstance(difference := with_its_sign(difference), fmpq_poly) and difference.leading_coefficient() > 0
    return fmpq.__lt__ if rises else fmpq.__le__


def next_change(relation: Callable[[fmpq, fmpq], bool], difference: fmpq_poly, level: int) -> int | None:
    """The first higher level at which `relation(difference, 0)` has the other answer, if there is one."""
    now = relation(difference(level), ZERO)
    if difference.degree() > 1 and _keeps_its_sign(difference, level):
        return None
    candidates = sorted({near for root in _floors_of_roots(difference) for near in (root, root + 1) if near > level})
    return next((near for near in candidates if relation(difference(near), ZERO) != now), None)


def _keeps_its_sign(polynomial: fmpq_poly, level: int) -> bool:
    """A sufficient test, which is much quicker than finding the roots."""
    here, *others = from_level(polynomial, level).coeffs()
    return bool(here) and all(here * coefficient >= 0 for coefficient in others)


def _floors_of_roots(polynomial: fmpq_poly) -> list[int]:
    """Integers among which is the floor of each real root.

    The roots of the derivative cut the line into stretches on which the polynomial is monotone, and
    bisection finds the one root that such a stretch can hold.
    """
    if polynomial.degree() == 1:
        return [int((-polynomial[0] / polynomial[1]).floor())]
    bound = int(max(abs(c / polynomial.leading_coefficient()) for c in polynomial.coeffs()).ceil()) + 1
    turns = sorted(_floors_of_roots(polynomial.derivative()))
    floors = list(turns)
    for low, high in zip([-bound, *(turn + 1 for turn in turns)], [*turns, bound]):
        if low <= high and polynomial(low) * polynomial(high) <= 0:
            at_low = polynomial(low)
            while at_low and high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if polynomial(middle) * at_low > 0 else (low, middle)
            floors += [low, high]
    return floors
