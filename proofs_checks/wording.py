"""How the checker writes numbers, models and the reasons for a rejection. Nothing here decides anything."""

import json
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

Phrase = list[str | Fraction | None]  # words, and between them the ends of a claim
_MOST_ZEROS = 20  # a smaller decimal gets an exponent


def text(number: Fraction | int | None) -> str:
    """A number written exactly. None is infinity, here and throughout the checker."""
    if number is None:
        return "inf"
    if not isinstance(number, Fraction | int):  # a formula
        return str(number)
    top, bottom = number.numerator, number.denominator
    places = bottom.bit_length()
    if bottom > 1000 and 10**places % bottom == 0:  # its decimals end
        sign, digits, _ = Decimal(top * 10**places // bottom).as_tuple()
        decimal = Decimal((sign, digits, -places))
        mantissa, letter, exponent = f"{decimal:{'e' if decimal.adjusted() < -_MOST_ZEROS else 'f'}}".partition("e")
        return mantissa.rstrip("0").rstrip(".") + letter + exponent
    return f"{Decimal(top)}" if bottom == 1 else f"{Decimal(top)}/{Decimal(bottom)}"


def ratio(numerator: int | None, denominator: int) -> str:
    return text(None if numerator is None else numerator * Fraction(1, denominator))


class Statement(NamedTuple):
    """One thing that a verified certificate says. Whoever shows it chooses how the ends of a claim are written."""

    topic: str
    phrase: Phrase

    def worded(self, number: Callable[[Fraction | None], str] = text) -> str:
        return "".join(part if isinstance(part, str) else number(part) for part in self.phrase)


def between(lower: Fraction | None, subject: str, upper: Fraction | None) -> Phrase:
    if lower == upper:
        return [f"{subject} = ", lower]
    return [lower, f" <= {subject} <= ", upper]


def quoted(name: str) -> str:
    """A name that is not one plain word goes in quotes, so that it cannot pass for the checker's own words."""
    plain = (name.isascii() and name.isidentifier()) or all(
        c in "0123456789_.'" or ((c.islower() or c.isupper()) and c.isalpha()) for c in name
    )
    return name if plain and name[0] not in "0123456789.'" else json.dumps(name)


def action_line(
    title: str,
    costs: list[Fraction],
    low: int,
    high: int | None,
    outcomes: list[tuple[Fraction, int, str]],
    stop: Fraction,
) -> str:
    cost = _polynomial(costs)
    steps = [f"{text(p)}: {target}({change:+})" for p, change, target in outcomes]
    if stop:
        steps.append(f"{text(stop)}: stop")
    return f"{title} cost {cost} when {low}..{high or ''} -> {', '.join(steps)}"


def varying_line(
    title: str, low: int, high: int | None, outcomes: list[tuple[Fraction, int, str]], polynomials: list[list[Fraction]]
) -> str:
    cost, time, stop, *weights = map(_polynomial, polynomials)
    steps = [f"{weight}: {target}({change:+})" for weight, (_, change, target) in zip(weights, outcomes)]
    if any(polynomials[2]):
        steps.append(f"{stop}: stop")
    line = f"{title} cost {cost} time {time} when {low}..{high or ''} -> {', '.join(steps)}"
    return f"{line}  # each over the sum of the weights"


def _polynomial(coefficients: list[Fraction]) -> str:
    return " + ".join(f"{text(c)}*n^{k}" if k else text(c) for k, c in enumerate(coefficients))


def polynomial_text(coefficients: list[Fraction], variable: str) -> str:
    """As in a model file."""
    terms = []
    for power, c in reversed(list(enumerate(coefficients))):
        size = text(c).removeprefix("-")
        factors = ([] if power and size == "1" else [size]) + [variable] * bool(power)
        if size != "0":
            terms.append(f"{'+' if size == text(c) else '-'} {'*'.join(factors)}{f'^{power}' if power > 1 else ''}")
    joined = " ".join(terms) or "+ 0"
    return joined[2:] if joined[0] == "+" else f"-{joined[2:]}"


def range_text(low: int | None, high: int | None) -> str:
    first, last = ("" if end is None else text(end) for end in (low, high))
    return first if first and first == last else f"{first}..{last}"


def bellman_sides(
    where: str, letter: str, value: int, after: int | None, denominator: int, scale: int, cost: str = "cost"
) -> str:
    left, right = ratio(value, denominator), ratio(after, scale * denominator)
    return f"at {where}: {letter} = {left}, {cost} + E[{letter}] = {right}"


def slack_growth(where: str, letter: str, growth: list[int], denominator: int) -> str:
    terms = " + ".join(f"{ratio(c, denominator)}*t^{k}" for k, c in enumerate(growth, 1))
    return f"t levels above {where}: cost + E[{letter}] - {letter} has changed by {terms}"
