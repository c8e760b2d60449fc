"""The part of a report that shows why the answer is true: the first inequalities, and the identity for all others."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from proofs_checks.additions.signs import Series

from ..certificate.result import Result
from ..certificate.working import Working
from .document import (
    Atom,
    Block,
    Formula,
    Paragraph,
    Table,
    Text,
    formula,
    sentence,
    sum_of,
    typeset,
    variable,
    with_formulas,
)

_LEVELS, _ACTIONS, _ROWS, _WHOLE_ROWS = 4, 4, 12, 200
_F, _T = variable("f"), variable("t")


def working_blocks(result: Result, whole: bool) -> Iterator[Block]:
    model, working = result.model, Working(result)
    yield Paragraph(with_formulas(result.kind.words.preface + result.findings.argument(model)))
    start, _ = model.locate(result.start)
    others = (state for state in range(len(model.states)) if state != start and not model.is_helper(state))
    states = [start, *islice(others, _WHOLE_ROWS if whole else _ROWS)]
    most = _WHOLE_ROWS if whole else _ROWS
    if rows := _inequality_rows(result, working, states, most):
        yield Paragraph(_introduction(result, working))
        yield Table(["at", formula(_F), "action", with_formulas(f"${_right_side(result)}$")[1], "slack"], rows)
    if model.has_counter and (table := _identity_table(result, working, states, most)):
        yield Paragraph(_above(result, working))
        yield table


def _right_side(result: Result) -> str:
    if not result.kind.counts_cost:
        return "E [ f ]"
    return f"{result.model.asked.noun}{' − g · time' if result.average else ''} + E [ f ]"


def _introduction(result: Result, working: Working) -> Text:
    model, side = result.model, "upper" if working.is_upper else "lower"
    slack = f"f − ( {_right_side(result)} )" if working.is_upper else f"{_right_side(result)} − f"
    text = with_formulas(
        f"Here is the {side} function{' at the first counter values' * model.has_counter}. The slack is ${slack}$. "
        "It is never negative, and where it is 0 the action attains $f$."
    )
    if result.average:
        text += sentence(" At the start, $.", formula(variable("g"), "=", working.rate(*model.locate(result.start))))
    if any(rule.rates for rule in model.rules):
        text.append(" With rates, a step lasts until the next event.")
    if model.kind.discount:
        text.append(" The discount is a chance to stop in each step.")
    return text


def _action(name: str, is_played: bool, has_rivals: bool) -> str:
    return f"{name} (played)" if is_played and has_rivals else name


def _inequality_rows(result: Result, working: Working, states: list[int], most: int) -> list[list[Text]]:
    """The lowest levels, and then the two between which the start's state first changes its action."""
    model, rows = result.model, list[list[Text]]()

    def add(state: int, level: int) -> None:
        found = list(working.inequalities(state, level))
        if (left_out := len(found) - _most_actions(most)) > 0:
            found = sorted(found, key=lambda step: math.inf if step.slack is None else step.slack)[:-left_out]
        for number, (action, is_played, value, after, slack, _) in enumerate(found):
            head: list[Text] = ["", ""] if number else [model.place(state, level).briefly(), formula(value)]
            rows.append([*head, _action(action, is_played, len(found) > 1), _number(after), _number(slack)])
        if left_out > 0:
            rows.append(["", "", f"{left_out:,} more", "", "no less"])

    levels, shown = range(1, 1 + (_LEVELS if model.has_counter else 1)), set[tuple[int, int]]()
    for place in ((state, level) for level in levels for state in states):
        if len(rows) < most:
            add(*place)
            shown.add(place)
    names = [model.rules[index].name for index in result.strategy.rows[states[0]]]
    settled = range(2, min(len(names) + 1, result.strategy.unsettled_from.get(states[0], len(names) + 1)))
    if change := next((level for level in settled if names[level - 1] != names[level - 2]), None):
        for place in sorted({(states[0], change - 1), (states[0], change)} - shown):
            add(*place)
    return rows


def _most_actions(rows: int) -> int:
    return _ACTIONS if rows == _ROWS else rows


def _number(number: Fraction | None) -> Formula:
    return typeset("inf") if number is None else formula(number)


def _above(result: Result, working: Working) -> Text:
    text = sentence("Higher up, one identity covers all counter values of a state, for $", formula(_T, "="))
    text.append(" 0, 1, 2, ….")
    if not result.kind.counts_cost:
        return [*text, " The checker adds up the terms of each slack from the slowest on, and finds no sum negative."]
    return [*text, " No slack has a negative coefficient, so it is never negative."]


def _identity_table(result: Result, working: Working, states: list[int], most: int) -> Table | None:
    model, rows = result.model, list[list[Text]]()
    for state in states:
        for level in range(working.repeats_from, working.repeats_from + min(working.period, most)):
            found = list(working.identities(state, level)) if len(rows) < most else []
            name, counter = model.place(state, level)
            step = Fraction(working.period * model.levels.side_of(state).sign)
            where = formula(Atom("name", name), "(", sum_of([(Fraction(counter), formula()), (step, formula(_T))]), ")")
            for number, (action, is_played, value, slack) in enumerate(found[: _most_actions(most)]):
                head: list[Text] = ["", ""] if number else [where, _series(value)]
                rows.append([*head, _action(action, is_played, len(found) > 1), _series(slack)])
            if (left_out := len(found) - _most_actions(most)) > 0:
                rows.append(["", "", f"{left_out:,} more", ""])
    return Table(["at", formula(_F), "action", "slack"], rows) if rows else None


def _series(series: Series | None) -> Formula:
    if series is None:
        return typeset("inf")
    powers = [formula(), formula(_T), *(formula(Atom("power", "t", str(k))) for k in range(2, len(series.polynomial)))]
    geometric = (
        (weight, formula("(", ratio, Atom("power", ")", "t")))
        for ratio, weight in sorted(series.weights.items(), reverse=True)
    )
    return sum_of([*zip(series.polynomial, powers), *geometric])
