"""One page that goes from the model, through its linear programs, to the certified value."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from ..base.errors import InputError
from ..base.rationals import Interval, brief_bound, short_text
from ..base.version import VERSION
from ..certificate.result import AsymptoticBounds, Result
from ..paper.analysis import Analysis, Constants, analysis_beside
from . import html, latex
from .blocks import clipped, interval_blocks, model_blocks, question_blocks, result_strategy_blocks, value_formula
from .document import (
    Atom,
    Block,
    Bullets,
    Code,
    Display,
    Formula,
    Heading,
    Paragraph,
    Table,
    Text,
    formula,
    power_of_counter,
    sentence,
    signed,
    typeset,
    variable,
)
from .report_programs import TREND, action_name, listed, program_blocks
from .summary import checks, statement_lines

_COUNTER = variable("j")


class Page(str):
    """The text of a report. In a notebook it shows itself."""

    shown: str | None = None

    def _repr_html_(self) -> str | None:
        return self.shown


def report(
    result: Result,
    analysis: Analysis | None = None,
    format: str = "html",
    title: str | None = None,
    *,
    whole: bool = False,
) -> str:
    """The text of a self-contained page: `format` is "html" or "tex". With `whole`, no table is cut.

    σ and the paper's constants come from `analysis`, which is made if none is given and the model has one.
    """
    if format not in ("html", "tex"):
        raise InputError(f"unknown format {format!r}: choose html or tex")
    if analysis and not analysis.result.model.acts_like(result.model):
        raise InputError("the analysis is of another model than the result")
    analysis = None if result.maximize else analysis or analysis_beside(result)  # it is about the least cost
    model = result.model
    blocks = [
        Display(value_formula(result)),
        *question_blocks(result),
        Heading("The model"),
        *model_blocks(model, whole),
    ]
    if lines := model.meaning.provenance.lines:
        used = f" (it was solved for {_constants(result)})" * bool(_constants(result))
        blocks += [Paragraph(f"As it was written{used}:"), Code(list(lines))]
    if result.verified.rounds is not None and model.meaning.ceiling != "kept":
        blocks += program_and_growth_blocks(result, analysis, whole)
    blocks += [
        Heading("The average" if result.average else "The value"),
        *(_average_blocks(result) if result.average else _value_blocks(result, whole)),
        Heading("The strategy"), *result_strategy_blocks(result, whole),
        Heading("What the checker verified"),
        Paragraph("A separate program, which solves nothing, confirmed in exact arithmetic:"),
        Bullets([*checks(result), *_analysis_checks(analysis)]),
        Heading("How it was computed"), Table(["setting", "value"], list(_settings(result))),
    ]  # fmt: skip
    title = _title(result) if title is None else title
    if format == "tex":
        return latex.page(title, blocks)
    page = Page(html.page(title, blocks))
    page.shown = html.fragment([Heading(title), *blocks])
    return page


def program_and_growth_blocks(result: Result, analysis: Analysis | None, whole: bool) -> list[Block]:
    return [
        Heading("Trends, by linear programming"), *program_blocks(result, whole),
        Heading("Polynomial bounds" if result.model.cost_grows else "Linear bounds"),
        *_growth_blocks(result, analysis, whole),
    ]  # fmt: skip


def _title(result: Result) -> str:
    name = Path(result.model.meaning.provenance.name).stem or "a one-counter MDP"
    return f"{'Long-run average' if result.average else 'Expected termination'} cost of {name}"


def _constants(result: Result) -> str:
    return ", ".join(f"{name} = {value}" for name, value in result.model.meaning.provenance.constants.items())


def _settings(result: Result) -> Iterator[list[Text]]:
    """All that it takes to compute the same result again."""
    provenance = result.model.meaning.provenance
    (epsilon, relative), switches = result.precision, {"max": result.maximize, "average": result.average}
    words = [f"{option} = {value}" for option, value in provenance.options.items()] + [
        key for key, on in switches.items() if on
    ]
    rows = {
        "model": provenance.name,
        "constants": _constants(result),
        "options": ", ".join(words + ["the paper's method"] * bool(result.verified.paper)),
        "start": str(result.start),
        "precision": f"{'relative' if relative else 'absolute'} {short_text(epsilon, fractions=False)}"
        + ", at every configuration" * bool(result.verified.everywhere),
        "version": f"exact-ocmdp {VERSION}, certificate version {result.verified.model.version}",
    }
    return ([setting, value] for setting, value in rows.items() if value)


def _analysis_checks(analysis: Analysis | None) -> list[str]:
    if analysis is None or not analysis.sigma:
        return []
    constants = f", and {checks(analysis.result)[-1]}" * bool(analysis.paper)
    return [f"in a second certificate, which the command analyze writes: the cost of σ{constants}"]


def _curve(bounds: AsymptoticBounds, offset: Fraction, up: bool) -> Formula:
    """An offset that is not short is rounded outward."""
    terms = [
        formula("+" if c > 0 else "−", *[abs(c)] * (abs(c) != 1), power_of_counter(power))
        for power, c in reversed(list(enumerate(bounds.growth, 1)))
        if c
    ]
    constant = signed(offset)
    if max(abs(offset.numerator), offset.denominator) >= 10**4:
        constant = formula(
            "+" if offset > 0 else "−", typeset(brief_bound(abs(offset), up=up == (offset > 0), digits=4))
        )
    atoms = formula(*terms, constant).atoms or formula(Fraction(0)).atoms
    return Formula(atoms[1:] if atoms[0].text == "+" else atoms)


def _growth_blocks(result: Result, analysis: Analysis | None, whole: bool) -> Iterator[Block]:
    model, verified = result.model, result.verified
    infinite = [state for state, diverges in zip(verified.model.states, verified.diverges) if diverges]
    if infinite:
        yield Paragraph(f"From {listed(infinite)} the value is infinite at all high counter values.")
    curves = {state: bounds for state in model.states if (bounds := result.asymptotic_bounds(state))}
    if not curves:
        return
    shape = "two polynomials that differ by a constant" if model.cost_grows else "two parallel lines"
    text = sentence(
        f"From each {'other ' * bool(infinite)}state the value stays between {shape}, in the counter $.", _COUNTER
    )
    header: list[Text] = ["state", "at least", "at most"]
    late = any(bounds.valid_from > model.meaning.offset + 1 for bounds in curves.values())
    header += [sentence("from $", _COUNTER)] * late
    if analysis:
        text += sentence(" Playing $ at all high counter values costs at most a constant more.", variable("σ"))
        header.append(formula(variable("σ")))
    yield Paragraph(text)
    rows: Iterator[list[Text]] = (
        [
            state,
            _curve(bounds, bounds.low, up=False),
            _curve(bounds, bounds.high, up=True),
            *[formula(Fraction(bounds.valid_from))] * late,
            *([action_name(model, state, analysis.sigma[state])] if analysis else []),
        ]
        for state, bounds in curves.items()
    )
    yield from clipped(header, rows, len(curves), "state", whole)
    if analysis and analysis.paper and analysis.sharp:
        yield from _constant_blocks(analysis.paper, analysis.sharp, analysis)


def _constant_blocks(paper: Constants, sharp: Constants, analysis: Analysis) -> Iterator[Block]:
    def line(sign: str, letter: str) -> Formula:
        if paper.V is not None:
            return formula("(", _COUNTER, sign, variable(letter), ") / |", TREND, "|")
        return formula(_COUNTER, "/ |", variable("t", "q"), "|", sign, variable(letter))

    text = sentence(
        "The paper of Brázdil, Kučera, Novotný and Wojtczak (arXiv 1205.1473) uses the lines $ and $. ",
        line("−", "L" if paper.V is None else "V"),
        line("+", "U"),
    )
    if paper.k:
        precision = formula(variable("ε"), "=", analysis.epsilon)
        text += sentence("For $ it is enough to cut the counter off $ levels above ", precision, variable("k"))
        text.append(f"{analysis.result.start}.")
    yield Paragraph(text)
    rows: list[list[Text]] = [
        [formula(variable(name)), formula(Fraction(original)), formula(Fraction(ours))]
        for name, original, ours in zip(Constants._fields, paper, sharp)
        if original is not None and ours is not None
    ]
    yield Table(["constant", "enough for the paper's formula", "enough for the lines"], rows)


def _value_blocks(result: Result, whole: bool) -> Iterator[Block]:
    f, model = variable("f"), result.model
    expected = formula(Atom("name", "cost"), "+", Atom("name", "E"), "[", f, "]")
    below, above = ("a strategy's actions", "every action")[:: 1 if result.maximize else -1]
    continued = f", continued along the curves above with period {result.period}" * (model.meaning.top is None)
    last = min(result.height, model.meaning.top or result.height) + model.meaning.offset
    if result.verified.rounds is None:
        yield Paragraph("Ranks on the configurations show that a run from the start can be caught in a trap.")
    else:
        yield Paragraph(
            sentence(
                f"A function with $ for {below} is a lower bound. One with $ for {above} is an upper bound. The "
                f"certificate has one of each: a table up to the counter value {last}{continued}, so that finitely "
                "many checks cover all counter values.",
                formula(f, "≤", expected),
                formula(f, "≥", expected),
            )
        )
    yield from interval_blocks(result)
    levels = [level for level in (1, 2, 3, 10, 100) if level <= (model.meaning.top or level)]
    rows: Iterator[list[Text]] = (
        [name, *("" if model.meaning.undefined(q, j) else _brief(result.at(*model.place(q, j))) for j in levels)]
        for q, name in enumerate(model.states)
    )
    header: list[Text] = ["state", *(formula(_COUNTER, "=", Fraction(j + model.meaning.offset)) for j in levels)]
    yield from clipped(header, rows, len(model.states), "state", whole)


def _average_blocks(result: Result) -> Iterator[Block]:
    f, g = variable("f"), variable("g")
    expected = formula(Atom("name", "cost"), "−", g, "·", Atom("name", "time"), "+", Atom("name", "E"), "[", f, "]")
    below, above = ("a strategy's actions", "every action")[:: 1 if result.maximize else -1]
    yield Paragraph(
        sentence(
            f"A function with $ for {below} shows that the average is at least $. One with $ for {above} shows that "
            "it is at most $. The certificate has one of each, as a polynomial in the counter plus a table that "
            "repeats, so that finitely many checks cover all counter values.",
            formula(f, "≤", expected), g, formula(f, "≥", expected), g,
        )
    )  # fmt: skip
    yield from interval_blocks(result)
    yield Paragraph("In the checker's words:")
    yield Bullets([line.strip() for line in statement_lines(result.verified, result.verified.statements[1:4])])


def _brief(interval: Interval) -> Formula:
    if interval.exact:
        return formula(interval.lower)
    digits = interval.proved_digits()
    if digits and (point := digits.index(".")) < 9:
        return typeset(digits[: max(7, point + 2)] + "…")
    if digits:
        return typeset(f"{digits[0]}.{digits[1:7]}…e{point - 1}")
    lower, upper = (typeset(brief_bound(end, up=up, digits=4)) for end, up in zip(interval, (False, True)))
    return formula("[", lower, ",", upper, "]")
