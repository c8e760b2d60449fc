"""One page that goes from the model, through its linear programs, to the certified value."""

import textwrap
from collections.abc import Iterator
from fractions import Fraction

from ..base.errors import InputError
from ..base.rationals import Interval, brief_bound, exact_text, short_text, to_fraction
from ..certificate.result import Result
from ..model.model import Configuration, Model
from ..model.strategy import Strategy
from ..paper.analysis import Analysis, ComponentAnalysis, Constants, Constraint
from . import html, latex
from .diagram import is_drawable
from .document import (
    Atom,
    Block,
    Bullets,
    Diagram,
    Display,
    Formula,
    Heading,
    Paragraph,
    Table,
    Text,
    formula,
    sentence,
    signed,
    typeset,
    variable,
)
from .summary import checks, counted

_ROWS, _COMPONENTS, _TERMS = 14, 4, 6
_TREND, _DUAL, _PRIMAL = (variable(letter, bar=True) for letter in "xyz")
_COUNTER = variable("j")


def report(result: Result, analysis: Analysis, format: str = "html", title: str = "A one-counter MDP") -> str:
    """The text of a self-contained page: `format` is "html" or "tex"."""
    if format not in ("html", "tex"):
        raise InputError(f"unknown format {format!r}: choose html or tex")
    blocks = [
        Paragraph("The least expected cost until the counter reaches 0 is"),
        Display(value_formula(result.start, result.interval)),
        Heading("The model"), *model_blocks(result.model),
        Heading("Trends, by linear programming"), *_trend_blocks(analysis),
        Heading("Linear bounds"), *_linear_blocks(result, analysis),
        Heading("The value"), *_value_blocks(result),
        Heading("The strategy"), *strategy_blocks(result.strategy), *_loss_blocks(result),
        Heading("What the checker verified"),
        Paragraph("A separate program, which solves nothing, confirmed in exact arithmetic:"),
        Bullets([*checks(result), *checks(analysis.result)[-1:] * bool(analysis.paper)]),
    ]  # fmt: skip
    return html.page(title, blocks) if format == "html" else latex.page(title, blocks)


def _clipped(header: list[Text], rows: Iterator[list[Text]], total: int, noun: str) -> list[Block]:
    shown = [row for _, row in zip(range(total if total <= _ROWS + 4 else _ROWS - 4), rows)]
    rest = [Paragraph(f"The first {len(shown)} of {counted(total, noun)} are shown.")] * (len(shown) < total)
    return [Table(header, shown), *rest]


def _names(states: list[str]) -> str:
    return ", ".join(states[:8]) + (f", … ({len(states):,} in all)" if len(states) > 8 else "")


def _val(state: str, counter: Formula | Atom) -> Formula:
    return formula(Atom("name", "Val"), "(", Atom("name", state), ",", counter, ")")


def value_formula(where: Configuration, interval: Interval) -> Formula:
    subject = _val(where.state, typeset(short_text(Fraction(where.counter), 20)))
    if interval.exact:
        return formula(subject, "=", typeset(short_text(interval.lower, 40)))
    if digits := interval.proved_digits():
        return formula(subject, "=", typeset(digits + "…"))
    lower, upper = map(typeset, interval.decimals())
    return formula(lower, "≤", subject, "≤", upper)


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
            formula(to_fraction(rule.cost)),
            f"{rule.low}..{rule.high or ''}",
            textwrap.shorten(
                ", ".join(f"{short_text(to_fraction(p))}: {model.states[r]}({d:+})" for p, d, r in rule.outcomes()),
                120,
                placeholder=" …",
            ),
        ]
        for rule in model.rules
    )
    table = _clipped(["state", "action", "cost", "levels", "outcomes"], rows, len(model.rules), "action")
    return [Paragraph(f"{size}: too many to draw."), *table]


def _inequality(row: Constraint) -> Formula:
    terms = [formula("+", *[p] * (p != 1), variable("z", r)) for r, p in list(row.successors.items())[:_TERMS]]
    return formula(
        variable("z", row.state),
        "≤ −",
        variable("x"),
        signed(row.drift),
        *terms,
        "+ …" * (len(row.successors) > _TERMS),
    )


def _trend_blocks(analysis: Analysis) -> Iterator[Block]:
    yield Paragraph(
        sentence(
            f"At high counter values a run settles in a maximal end component; this model has "
            f"{len(analysis.components):,}. In each, maximise $ subject to one inequality for each action. The "
            "optimum $ is the trend: the least mean change of the counter per step. The dual solution $ says how "
            "often a best strategy plays each action. It is positive only where the slack is 0, and this "
            "complementary slackness proves both solutions optimal.",
            variable("x"), _TREND, _DUAL,
        )
    )  # fmt: skip
    for component in analysis.components[:_COMPONENTS]:
        yield from _component_blocks(analysis.result.model, component)
    if len(analysis.components) > _COMPONENTS:
        yield Paragraph(f"The first {_COMPONENTS} components are shown.")


def _action(model: Model, state: str, name: str) -> str:
    return name if model.has_choice(model.numbers[state]) else "(no choice)"


def _component_blocks(model: Model, component: ComponentAnalysis) -> Iterator[Block]:
    trend, span = formula(_TREND, "=", component.trend), formula(variable("V"), "=", component.V)
    verdict = sentence("The counter cannot be made to fall here.")
    if component.rate is not None:
        verdict = sentence("Each level of descent costs $ in the long run.", component.rate)
    facts = sentence(" has $, and its potentials $ span $. ", trend, _PRIMAL, span)
    yield Paragraph([f"The component of {_names(component.states)}", *facts, *verdict])
    rows: Iterator[list[Text]] = (
        [
            _action(model, row.state, row.action),
            _inequality(row),
            *map(formula, (component.potentials[row.state], row.slack, row.dual)),
        ]
        for row in component.program
    )
    header: list[Text] = ["action", "inequality", sentence("primal $", _PRIMAL), "slack", sentence("dual $", _DUAL)]
    yield from _clipped(header, rows, len(component.program), "row")


def _line(slope: Fraction, offset: Fraction, up: bool) -> Formula:
    """An offset that is not short is rounded outward."""
    term = signed(offset)
    if max(abs(offset.numerator), offset.denominator) >= 10**4:
        size = typeset(brief_bound(abs(offset), up=up == (offset > 0), digits=4))
        term = formula("+" if offset > 0 else "−", size)
    return formula(*[slope] * (slope != 1), _COUNTER, term)


def _linear_blocks(result: Result, analysis: Analysis) -> Iterator[Block]:
    infinite = [state for state in result.model.states if state not in analysis.slopes]
    if infinite:
        yield Paragraph(
            f"From {_names(infinite)} no strategy is sure to reach a component in which the counter falls, "
            "so the value is infinite at all high counter values."
        )
    if not analysis.slopes:
        return
    which = "each other" if infinite else "each"
    yield Paragraph(
        sentence(f"From {which} state the value stays between two parallel lines in the counter $.", _COUNTER)
    )
    rows: Iterator[list[Text]] = (
        [
            state,
            _line(line.slope, line.low, up=False),
            _line(line.slope, line.high, up=True),
            _action(result.model, state, analysis.sigma[state]),
        ]
        for state in analysis.slopes
        if (line := result.linear_bounds(state))
    )
    header: list[Text] = ["state", "at least", "at most", "best action in the long run"]
    yield from _clipped(header, rows, len(analysis.slopes), "state")
    if analysis.paper and analysis.sharp:
        yield from _constant_blocks(analysis.paper, analysis.sharp, analysis.epsilon)


def _constant_blocks(paper: Constants, sharp: Constants, epsilon: Fraction) -> Iterator[Block]:
    def line(sign: str, letter: str) -> Formula:
        if paper.V is not None:
            return formula("(", _COUNTER, sign, variable(letter), ") / |", _TREND, "|")
        return formula(_COUNTER, "/ |", variable("t", "q"), "|", sign, variable(letter))

    text = sentence(
        "The paper of Brázdil, Kučera, Novotný and Wojtczak (arXiv 1205.1473) uses the lines $ and $. ",
        line("−", "L" if paper.V is None else "V"),
        line("+", "U"),
    )
    if paper.k:
        precision = formula(variable("ε"), "=", epsilon)
        text += sentence("For $ its method cuts the counter off $ levels above the start.", precision, variable("k"))
    yield Paragraph(text)
    rows: list[list[Text]] = [
        [formula(variable(name)), formula(Fraction(original)), formula(Fraction(ours))]
        for name, original, ours in zip(Constants._fields, paper, sharp)
        if original is not None and ours is not None
    ]
    yield Table(["constant", "by the paper's formula", "sharp"], rows)


def _value_blocks(result: Result) -> Iterator[Block]:
    f = variable("f")
    expected = formula(Atom("name", "cost"), "+", Atom("name", "E"), "[", f, "]")
    yield Paragraph(
        sentence(
            "A function with $ for every action is a lower bound. One with $ for a strategy's actions is an upper "
            f"bound. The certificate has one of each: a table up to level {result.height}, continued along the lines "
            f"above with period {result.period}, so that finitely many checks cover all counter values.",
            formula(f, "≤", expected),
            formula(f, "≥", expected),
        )
    )
    yield from interval_blocks(result)
    levels = [1, 2, 3, 10, 100]
    rows: Iterator[list[Text]] = (
        [state, *(_brief(result.at(state, j)) for j in levels)] for state in result.model.states
    )
    header: list[Text] = ["state", *(formula(_COUNTER, "=", Fraction(j)) for j in levels)]
    yield from _clipped(header, rows, len(result.model.states), "state")


def _brief(interval: Interval) -> Formula:
    if interval.exact:
        return formula(interval.lower)
    digits = interval.proved_digits()
    if digits and digits.index(".") < 9:
        return typeset(digits[: max(7, digits.index(".") + 2)] + "…")
    if digits and isinstance(interval.lower, Fraction):
        return formula(interval.lower)
    lower, upper = (typeset(brief_bound(end, up=up, digits=4)) for end, up in zip(interval, (False, True)))
    return formula("[", lower, ",", upper, "]")


def interval_blocks(result: Result) -> list[Block]:
    if result.exact:
        return [Display(value_formula(result.start, result.interval))]
    lower, upper = map(typeset, result.interval.decimals())
    return [
        Display(formula(lower, "≤", _val(result.start.state, typeset(exact_text(result.start.counter))), "≤", upper))
    ]


def strategy_blocks(strategy: Strategy) -> list[Block]:
    model = strategy.model
    states = [name for state, name in enumerate(model.states) if model.has_choice(state)]
    if not states:
        return [Paragraph("No state has a choice.")]
    rows: Iterator[list[Text]] = (
        [name, textwrap.shorten(strategy.describe(name), 200, placeholder=" …")] for name in states
    )
    switch = [Paragraph(f"Once the counter has reached {strategy.switch_at}, each state keeps its action there.")]
    return _clipped(["state", "action, by counter value"], rows, len(states), "state") + switch * bool(
        strategy.switch_at
    )


def _loss_blocks(result: Result) -> Iterator[Block]:
    if result.model.has_choices:
        if gap := result.widest_gap:
            yield Paragraph(
                [
                    "From no configuration does it lose more than ",
                    typeset(brief_bound(gap, up=True)),
                    " against the optimum.",
                ]
            )
        else:
            yield Paragraph("It is optimal from every configuration.")
