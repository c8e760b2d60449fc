"""The pieces that reports and notebooks share: a model, a value and a strategy."""

import re
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from ..base.graphs import EXIT
from ..base.rationals import Interval, exact_text, short_text, to_fraction
from ..certificate.result import Result
from ..model.model import Model
from ..model.strategy import Strategy
from .diagram import cost_text, is_drawable, range_text
from .document import Atom, Block, Diagram, Display, Formula, Paragraph, Table, Text, formula, typeset
from .summary import counted, shortened, strategy_reach, why_no_strategy

_ROWS = 14


def clipped(header: list[Text], rows: Iterator[list[Text]], total: int, noun: str) -> list[Block]:
    shown = [row for _, row in zip(range(total if total <= _ROWS + 4 else _ROWS - 4), rows)]
    rest = [Paragraph(f"The first {len(shown)} of {counted(total, noun)} are shown.")] * (len(shown) < total)
    return [Table(header, shown), *rest]


def _subject(result: Result, counter: str) -> Formula:
    return formula(Atom("name", result.symbol), "(", Atom("name", result.start.state), ",", typeset(counter), ")")


def value_formula(result: Result) -> Formula:
    subject, interval = _subject(result, short_text(Fraction(result.start.counter), 20)), result.interval
    if interval.exact:
        return formula(subject, "=", typeset(short_text(interval.lower, 40)))
    if digits := interval.proved_digits():
        return formula(subject, "=", typeset(digits + "…"))
    return _between(interval, subject)


def interval_blocks(result: Result) -> list[Block]:
    subject = _subject(result, exact_text(result.start.counter))
    return [Display(value_formula(result) if result.exact else _between(result.interval, subject))]


def _between(interval: Interval, subject: Formula) -> Formula:
    lower, upper = map(typeset, interval.decimals())
    return formula(lower, "≤", subject, "≤", upper)


def question_blocks(result: Result) -> list[Block]:
    return [Paragraph(f"This is {result.question}."), *[Paragraph(f"Note: {result.hint}.")] * bool(result.hint)]


def model_blocks(model: Model) -> list[Block]:
    size = f"{counted(len(model.states), 'state')} and {counted(len(model.rules), 'action')}"
    if is_drawable(model):
        legend = (
            "In a box the controller chooses; in a circle, or at a dot, chance does. An edge gives its probability "
            "and the change of the counter. A step costs 1 unless it says otherwise. The start state is shaded."
        )
        return [Paragraph(f"{size}. {legend}"), Diagram(model)]
    rows: Iterator[list[Text]] = (
        [
            model.states[rule.state],
            rule.name,
            cost_text(model, rule),
            range_text(model, rule),
            textwrap.shorten(
                ", ".join(
                    f"{short_text(to_fraction(p))}: {'stop' if r == EXIT else f'{model.states[r]}({d:+})'}"
                    for p, d, r in rule.outcomes()
                ),
                120,
                placeholder=" …",
            ),
        ]
        for rule in model.rules
    )
    table = clipped(["state", "action", "cost", "counter", "outcomes"], rows, len(model.rules), "action")
    return [Paragraph(f"{size}: too many to draw."), *table]


def strategy_blocks(strategy: Strategy) -> list[Block]:
    states = strategy.choosing_states()
    if not states:
        return [Paragraph("No state has a choice.")]
    rows: Iterator[list[Text]] = (
        [name, re.sub(r"# (not settled from \S+)$", r"(\1)", shortened(strategy.describe(name), 200))]
        for name in states
    )
    blocks = clipped(["state", "action, by counter value"], rows, len(states), "state")
    if strategy.switch_level:
        blocks.append(
            Paragraph(f"Once the counter has reached {strategy.switch_at}, each state keeps its action there.")
        )
    return blocks


def result_strategy_blocks(result: Result) -> list[Block]:
    if reason := why_no_strategy(result):
        return [Paragraph(f"Strategy: {reason}.")]
    return [
        *strategy_blocks(result.strategy),
        Paragraph(f"The checked bounds cover this strategy: {strategy_reach(result)}."),
    ]
