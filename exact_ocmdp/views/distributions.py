"""A distribution as text for a screen, as JSON, and as a table."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..base.rationals import Interval, exact_text, is_short, magnitude, short_text
from ..base.words import counted
from ..certificate.numbers import ends
from ..tasks.distributions import Spread
from .latex import escape, tabular
from .summary import strategy_lines
from .tables import aligned, as_csv, as_markdown

_ROWS, _DIGITS = 30, 7


def label_of(found: Spread) -> str:
    return {"counter": found.result.model.levels.name, "time": "time up to"}.get(found.quantity, found.quantity)


def _chance(interval: Interval) -> str:
    if interval.exact and is_short(interval.lower) and Fraction(interval.lower).denominator < 1000:
        return exact_text(interval.lower)
    if not interval.lower:
        return f"at most {interval.decimals(2 - magnitude(Fraction(interval.upper)))[1]}"
    places = _DIGITS - 1 - magnitude(Fraction(interval.lower))
    lower, upper = (round(Fraction(end), places) for end in interval)
    if lower != upper:
        return "[{}, {}]".format(*interval.decimals(places))
    return f"{Decimal(lower.numerator) / lower.denominator:g}"


def _value(number: Fraction | float) -> str:
    return short_text(number, 12, fractions=False) if Fraction(number).denominator > 1 else exact_text(number)


def _quantile(interval: Interval | None) -> str:
    if interval is None:
        return "outside the values listed; --up-to lists more"
    return (
        _value(interval.lower) if interval.exact else f"between {_value(interval.lower)} and {_value(interval.upper)}"
    )


def _rows(found: Spread, in_full: bool) -> list[list[str]]:
    named = [*((_value(value), chance) for value, chance in found.probabilities.items()), ("the rest", found.tail)]
    if in_full:
        return [[label_of(found), "lower", "upper"], *([name, *chance.decimals()] for name, chance in named)]
    return [
        [label_of(found), f"probability, rounded to {_DIGITS} digits"],
        *([name, _chance(chance)] for name, chance in named),
    ]


def distribution_lines(found: Spread) -> list[str]:
    rows = _rows(found, in_full=False)
    if (left_out := len(rows) - _ROWS - 3) > 1:
        rows[_ROWS + 1 : -2] = [["…", f"({counted(left_out, 'more value')}, which --json and -o list)"]]
    lines = [f"Question: {found.question}.", *aligned(rows)]
    if found.quantiles:
        lines += ["Quantiles:", *(f"  {level}: {_quantile(value)}" for level, value in found.quantiles.items())]
    if found.strategy and found.strategy.choosing_states():
        lines += ["Strategy:", *strategy_lines(found.strategy)]
    return [*lines, "Verified by the independent checker."]


def distribution_json(found: Spread) -> dict[str, Any]:
    """A quantile is null unless it is known exactly. Its bounds are null if it lies outside the values listed."""
    quantiles = found.quantiles.items()
    return {
        "question": found.question,
        "quantity": found.quantity,
        "probabilities": {exact_text(value): ends(chance) for value, chance in found.probabilities.items()},
        "tail": ends(found.tail),
        "quantiles": {level: exact_text(own.lower) if own and own.exact else None for level, own in quantiles},
        "quantile_bounds": {level: own and ends(own) for level, own in quantiles},
        "strategy": found.strategy.described() if found.strategy else {},
        "verified": True,
    }


def distribution_table(found: Spread, format: str) -> str:
    rows = _rows(found, in_full=format == "csv")
    if format == "tex":
        return tabular("rl", [list(map(escape, row)) for row in rows], [f"Question: {found.question}."])
    return (as_csv if format == "csv" else as_markdown)(rows)
