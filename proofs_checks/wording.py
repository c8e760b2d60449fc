"""How the checker writes numbers, models and the reasons for a rejection. Nothing here decides anything."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction


def text(number: Fraction | int | None) -> str:
    """A number written exactly. None is infinity, here and throughout the checker."""
    if number is None:
        return "inf"
    top, bottom = number.numerator, number.denominator
    places = bottom.bit_length()
    if bottom > 1000 and 10**places % bottom == 0:  # its decimals end
        sign, digits, _ = Decimal(top * 10**places // bottom).as_tuple()
        return f"{Decimal((sign, digits, -places)):f}".rstrip("0")
    return f"{Decimal(top)}" if bottom == 1 else f"{Decimal(top)}/{Decimal(bottom)}"


def ratio(numerator: int | None, denominator: int) -> str:
    return text(None if numerator is None else Fraction(numerator, denominator))


def between(lower: Fraction | None, subject: str, upper: Fraction | None) -> str:
    return f"{subject} = {text(lower)}" if lower == upper else f"{text(lower)} <= {subject} <= {text(upper)}"


def action_line(
    title: str, cost: Fraction, low: int, high: int | None, outcomes: Iterable[tuple[Fraction, int, str]]
) -> str:
    steps = ", ".join(f"{text(p)}: {target}({change:+})" for p, change, target in outcomes)
    return f"{title} cost {text(cost)} when {low}..{high or ''} -> {steps}"


def bellman_sides(where: str, value: int, after: int | None, denominator: int, scale: int) -> str:
    return f"at {where}: f = {ratio(value, denominator)}, cost + E[f] = {ratio(after, scale * denominator)}"


def slope_sides(where: str, slope: int, gain: int, denominator: int, scale: int) -> str:
    mean = ratio(slope * scale + gain, scale * denominator)
    return f"above {where}: slope = {ratio(slope, denominator)}, E[slope] = {mean}"
