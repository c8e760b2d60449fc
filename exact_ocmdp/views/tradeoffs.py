"""The corners of a trade-off as text for a screen, as JSON, and as a table."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..base.rationals import Interval, brief_bound, exact_text, short_text, to_fraction
from ..certificate.numbers import ends
from ..tasks.tradeoff import Corner, Tradeoff
from .latex import escape, tabular
from .summary import shortened
from .tables import aligned, as_csv, as_markdown

_STRATEGY_WIDTH = 90


def question_of_curve(found: Tradeoff) -> str:
    result = found.corners[0].result
    return result.question.replace(
        result.model.asked.constraints[0].text, f"{found.measure} {_relation(found)} a budget"
    )


def _relation(found: Tradeoff) -> str:
    return ">=" if found.at_least else "<="


def _number(number: Fraction) -> str:
    return short_text(number, 9, fractions=number.denominator < 1000)


def _value(value: Interval) -> str:
    return _number(Fraction(value.lower)) if value.exact else value.leading_digits(8) or str(value)


def _rows(found: Tradeoff, in_full: bool) -> list[list[str]]:
    def row(corner: Corner) -> list[str]:
        strategy = "; ".join(corner.strategy.lines())
        if in_full:  # a spreadsheet would read 17/4 as a date
            budget, price = (Interval(number, number).decimals()[0] for number in (corner.budget, corner.price))
            return [budget, *corner.value.decimals(), price, strategy]
        budget, price = map(_number, (corner.budget, corner.price))
        return [budget, _value(corner.value), price, shortened(strategy, _STRATEGY_WIDTH)]

    values = ["lower", "upper"] if in_full else [found.corners[0].result.symbol]
    return [[found.measure, *values, "price", "strategy"], *map(row, found.corners)]


def tradeoff_lines(found: Tradeoff) -> list[str]:
    first, last = (_number(found.corners[place].budget) for place in (0, -1))
    gap = max(Fraction(corner.value.width) for corner in found.corners)
    is_exact = not gap and all(
        abs(looser.value.lower - tighter.value.lower) == tighter.price * abs(looser.budget - tighter.budget)
        for tighter, looser in pairwise(found.corners)
    )
    closeness = "is" if is_exact else f"is within {brief_bound(found.corners[0].result.precision.epsilon, up=True)} of"
    lines = [f"Question: {question_of_curve(found)}.", *aligned(_rows(found, in_full=False))]
    if len(found.corners) > 1:
        lines.append(f"For budgets from {first} to {last}, the value {closeness} the line between two corners.")
    if found.is_flat_after:
        lines.append(f"A looser budget than {last} gains nothing{'' if is_exact else ' more than that'}.")
    if found.beyond:
        lines.append(f"No strategy has {found.measure} {_relation(found)} {short_text(_beyond(found), 12)}.")
    else:
        lines.append(f"Left: tighter budgets than {first}, since {found.shortfall}.")
    return [*lines, "Verified by the independent checker."]


def _beyond(found: Tradeoff) -> Fraction:
    assert found.beyond
    bound = found.beyond.model.asked.constraints[0].bound
    return to_fraction(bound) * (-1 if found.at_least else 1)


def tradeoff_json(found: Tradeoff, certificates: Sequence[str]) -> dict[str, Any]:
    corners: list[dict[str, Any]] = [
        {
            "budget": exact_text(corner.budget),
            **ends(corner.value),
            "price": exact_text(corner.price),
            "strategy": corner.strategy.described(),
            "certificate": path or None,
        }
        for corner, path in zip(found.corners, certificates)
    ]
    head = {"measure": found.measure, "question": question_of_curve(found), "verified": True, "corners": corners}
    extent = {"from": corners[0]["budget"], "to": None if found.is_flat_after else corners[-1]["budget"]}
    return head | extent | {"left": found.shortfall} | ({"limit": found.limit} if found.limit else {})


def tradeoff_table(found: Tradeoff, format: str) -> str:
    rows = _rows(found, in_full=format == "csv")
    if format == "tex":
        return tabular("rrrl", [list(map(escape, row)) for row in rows], [f"Question: {question_of_curve(found)}."])
    return (as_csv if format == "csv" else as_markdown)(rows)
