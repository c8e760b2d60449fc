"""The pieces that reports and notebooks share: a model, a value and a strategy."""

import re
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from ..base.rationals import exact_text, short_text, with_decimal
from ..base.words import counted
from ..certificate.result import Result
from ..model.actions import Role
from ..model.model import Model
from ..model.strategy import Strategy
from .diagram import drawing_of, lacks_graphviz, legend
from .document import Atom, Block, Code, Diagram, Display, Formula, Paragraph, Table, Text, formula, typeset
from .summary import (
    choice_lines,
    measure_heading,
    measure_text,
    schedule_lines,
    second_answer,
    shortened,
    strategy_reach,
    variance_lines,
    verdict_lines,
    why_no_strategy,
)
from .wording import action_table, shown_rules

_ROWS = 14


def clipped(header: list[Text], rows: Iterator[list[Text]], total: int, noun: str, whole: bool) -> list[Block]:
    shown = [row for _, row in zip(range(total if whole or total <= _ROWS + 4 else _ROWS - 4), rows)]
    blocks: list[Block] = [Table(header, shown)]
    if len(shown) < total:
        blocks.append(Paragraph(f"The first {len(shown)} of {counted(total, noun)} are shown."))
    return blocks


def _subject(result: Result, counter: str) -> Formula:
    if not result.model.has_counter:
        return formula(Atom("name", result.symbol), "(", Atom("name", result.start.state), ")")
    return formula(Atom("name", result.symbol), "(", Atom("name", result.start.state), ",", typeset(counter), ")")


def value_formula(result: Result) -> Formula:
    subject, interval = _subject(result, short_text(Fraction(result.start.counter), 20)), result.interval
    if interval.exact:
        values = with_decimal(interval.lower, result.places).split(" = ")
        return formula(subject, *(formula("=", typeset(value)) for value in values))
    if digits := interval.leading_digits(result.places):
        return formula(subject, "=", typeset(digits))
    return _between(result, subject)


def interval_blocks(result: Result) -> list[Block]:
    subject = _subject(result, exact_text(result.start.counter))
    return [Display(value_formula(result) if result.exact else _between(result, subject))]


def _between(result: Result, subject: Formula) -> Formula:
    lower, upper = map(typeset, result.interval.decimals(result.places))
    return formula(lower, "≤", subject, "≤", upper)


def question_blocks(result: Result) -> list[Block]:
    blocks: list[Block] = [Paragraph(f"This is {result.question}.")]
    blocks += map(Paragraph, verdict_lines(result))
    if result.hint:
        blocks.append(Paragraph(f"Note: {result.hint}."))
    return [*blocks, *map(Paragraph, second_answer(result))]


def model_blocks(model: Model, whole: bool = False, with_text: bool = True) -> list[Block]:
    """Without `with_text`, the caller shows the file's lines."""
    names = [(rule.state, rule.name) for rule in shown_rules(model) if rule.role is not Role.DRAW]
    actions = len(set(names) if model.provenance.has_shorthand else names)  # there one line may make many rules
    size = f"{counted(len(model.own_states), 'state')} and {counted(actions, 'action')}"
    if drawing := drawing_of(model):
        return [Paragraph(f"{size}. {legend(drawing)}"), Diagram(drawing)]
    if model.provenance.lines and model.provenance.has_shorthand and not whole:  # a table would repeat its lines
        return [Paragraph(f"{size}."), *([Code(list(model.provenance.lines))] if with_text else [])]
    header, rows = action_table(model)
    cells: Iterator[list[Text]] = (
        [*row[:-1], row[-1] if whole else textwrap.shorten(row[-1], 120, placeholder=" …")] for row in rows
    )
    has_cost_rates = model.kind.counts_cost and any(rule.rates for rule in model.rules)
    rates = f" With rates, a {model.asked.noun} is paid per unit of time." if has_cost_rates else ""
    reason = "needs pygraphviz, which is not installed" if lacks_graphviz(model) else "would be hard to read"
    return [
        Paragraph(f"{size}: a diagram of them {reason}.{rates}"),
        *clipped([*header], cells, len(rows), "action", whole),
    ]


def strategy_blocks(strategy: Strategy, whole: bool = False) -> list[Block]:
    states = strategy.choosing_states()
    if not states:
        return [Paragraph("No state has a choice.")]
    rows: Iterator[list[Text]] = (
        [name, re.sub(r"# (not settled [-a-z0-9, ]+)$", r"(\1)", line if whole else shortened(line, 200))]
        for name, line in zip(states, map(strategy.describe, states))
    )
    blocks = clipped(
        ["state", "action, by counter value" if strategy.model.has_counter else "action"],
        rows,
        len(states),
        "state",
        whole,
    )
    if strategy.switch_level:
        blocks.append(
            Paragraph(f"Once the counter has reached {strategy.switch_at}, each state keeps its action there.")
        )
    return blocks


def measure_blocks(result: Result) -> list[Block]:
    rows: list[list[Text]] = [
        [name, measure_text(interval, result).removeprefix("= ")] for name, interval in result.measures.items()
    ]
    spread: list[Block] = list(map(Paragraph, variance_lines(result)))
    return [*spread, Paragraph(f"{measure_heading(result)}:"), Table(["measure", "value"], rows)] if rows else spread


def result_strategy_blocks(result: Result, whole: bool = False) -> list[Block]:
    if reason := why_no_strategy(result):
        return [Paragraph(f"Strategy: {reason}.")]
    if result.schedule:
        return list(map(Paragraph, schedule_lines(result)))
    return [
        *strategy_blocks(result.strategy, whole),
        Paragraph(f"The checked bounds cover this strategy: {strategy_reach(result)}."),
        *map(Paragraph, choice_lines(result)),
    ]
