"""One page that goes from the model to the certified value, and shows why that is true."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.rationals import Interval, brief_bound, short_text
from ..base.version import VERSION
from ..certificate.kinds.findings import AsymptoticBounds
from ..certificate.result import Result
from ..model.abilities import require
from ..model.actions import Role
from ..paper.analysis import Analysis, Constants, analysis_beside
from . import html, latex
from .blocks import (
    clipped,
    interval_blocks,
    measure_blocks,
    model_blocks,
    question_blocks,
    result_strategy_blocks,
    value_formula,
)
from .diagram import note_a_missing_diagram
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
    sum_of,
    typeset,
    variable,
)
from .handout import chart_of, formula_blocks
from .report_programs import TREND, action_name, listed, program_blocks
from .report_working import working_blocks
from .summary import checks, statement_lines

if TYPE_CHECKING:
    from ..tasks.sweeping import SweepRow

_COUNTER = variable("n")
_TINY = Fraction(1, 1000)


class Page(str):
    """The text of a report. In a notebook it shows itself."""

    shown: str | None = None

    def _repr_html_(self) -> str | None:
        return self.shown


def _of_a_sweep(rows: "Sequence[SweepRow]", title: str | None) -> Page:
    from .sliders import page_of

    text = Page(page_of(rows, title))
    text.shown = f'<iframe srcdoc="{escape(text)}" sandbox="allow-scripts" width="100%" height="800"></iframe>'
    return text


def report(
    result: "Result | Sequence[SweepRow]",
    analysis: Analysis | None = None,
    format: str = "html",
    title: str | None = None,
    *,
    whole: bool = False,
) -> str:
    """The text of a self-contained page: `format` is "html" or "tex". With `whole`, no table is cut.

    σ and the paper's constants come from `analysis`, which is made if none is given and the model has one.
    The rows of a sweep give a page with a slider for each constant.
    """
    if format not in ("html", "tex"):
        raise InputError(f"unknown format {format!r}: choose html or tex")
    if not isinstance(result, Result):
        if format != "html" or analysis:
            raise InputError("the page of a sweep is HTML, and takes no analysis")
        return _of_a_sweep(result, title)
    require(result.model, "report")
    if analysis and not analysis.result.model.acts_like(result.model):
        raise InputError("the analysis is of another model than the result")
    analysis = None if result.maximize else analysis or analysis_beside(result)  # it is about the least cost
    model = result.model
    note_a_missing_diagram(model)
    blocks = [
        Display(value_formula(result)),
        *question_blocks(result),
        Heading("The model"),
        *model_blocks(model, whole, with_text=False),
    ]
    if lines := model.provenance.lines:
        used = f" (it was solved for {_constants(result)})" if _constants(result) else ""
        blocks += [Paragraph(f"As it was written{used}:"), Code(list(lines))]
    if result.kind.has_handout:
        blocks += formula_blocks(result)
    blocks += [Heading(result.kind.words.heading), *_answer_blocks(result, whole)]
    if model.has_choices or not result.kind.has_handout:
        blocks += [Heading("The strategy"), *result_strategy_blocks(result, whole)]
    if result.measures or result.variance:
        blocks += [Heading("The measures"), *measure_blocks(result)]
    blocks += [Heading("Why it is true"), *working_blocks(result, whole)]
    # The programs are about the helper states too, and about whatever fills in at high levels.
    is_all_played = all(model.rules[index].role in (Role.PLAYED, Role.DECIDED) for index in model.tail_rules)
    if result.verified.rounds is not None and model.ceiling_outcome != "kept" and is_all_played and not model.made_up:
        blocks += program_and_growth_blocks(result, analysis, whole)
    blocks += [
        Heading("What the checker verified"),
        Paragraph("A separate program, which solves nothing, confirmed in exact arithmetic:"),
        Bullets([*checks(result), *_analysis_checks(analysis)]),
        Heading("How it was computed"), Table(["setting", "value"], list(_settings(result))),
    ]  # fmt: skip
    title = _title(result) if title is None else title
    if format == "tex":
        return latex.page(title, blocks)
    page = Page(html.page(title, html.fragment(blocks)))
    page.shown = html.fragment([Heading(title), *blocks])
    return page


def program_and_growth_blocks(result: Result, analysis: Analysis | None, whole: bool) -> list[Block]:
    return [
        Heading("Trends, by linear programming"), *program_blocks(result, whole),
        Heading("Polynomial bounds" if result.model.cost_grows else "Linear bounds"),
        *_growth_blocks(result, analysis, whole),
    ]  # fmt: skip


def _title(result: Result) -> str:
    name = Path(result.model.provenance.name).stem or "a one-counter MDP"
    return result.model.words.report_title.format(name=name)


def _constants(result: Result) -> str:
    return ", ".join(f"{name} = {value}" for name, value in result.model.provenance.constants.items())


def _settings(result: Result) -> Iterator[list[Text]]:
    """All that it takes to compute the same result again."""
    provenance = result.model.provenance
    epsilon, relative = result.precision
    options = [f"{option} = {value}" for option, value in provenance.options.items()]
    if result.maximize:
        options.append("max")
    if result.kind.flag:
        options.append(result.kind.option)
    if result.best:
        options.append("best-actions")
    if result.verified.paper:
        options.append("the paper's method")
    precision = f"{'relative' if relative else 'absolute'} {short_text(epsilon, fractions=False)}"
    rows = {
        "model": provenance.name,
        "constants": _constants(result),
        "options": ", ".join(options),
        "start": str(result.start),
        "precision": f"{precision}, at every configuration" if result.verified.everywhere else precision,
        "version": f"exact-ocmdp {VERSION}, certificate version {result.certificate['version']}",
    }
    return ([setting, value] for setting, value in rows.items() if value)


def _analysis_checks(analysis: Analysis | None) -> list[str]:
    if analysis is None or not analysis.sigma:
        return []
    constants = f", and {checks(analysis.result)[-1]}" if analysis.paper else ""
    return [f"in a second certificate, which the command analyze writes: the cost of σ{constants}"]


def _curve(bounds: AsymptoticBounds, offset: Fraction, up: bool) -> Formula:
    """An offset that is not short is rounded outward."""
    terms = [(c, formula(power_of_counter(power))) for power, c in reversed(list(enumerate(bounds.growth, 1)))]
    if max(abs(offset.numerator), offset.denominator) < 10**4:
        return sum_of([*terms, (offset, formula())])
    size = typeset(brief_bound(abs(offset), up=up == (offset > 0), digits=4))
    return sum_of([*terms, (offset / abs(offset), size)])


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
        f"From each {'other ' if infinite else ''}state the value stays between {shape}, in the counter $.", _COUNTER
    )
    header: list[Text] = ["state", "at least", "at most"]
    late = any(bounds.valid_from > model.levels.offset + 1 for bounds in curves.values())
    if late:
        header.append(sentence("from $", _COUNTER))
    if analysis:
        text += sentence(" Playing $ at all high counter values costs at most a constant more.", variable("σ"))
        header.append(formula(variable("σ")))
    yield Paragraph(text)

    def row(state: str, bounds: AsymptoticBounds) -> list[Text]:
        cells: list[Text] = [state, _curve(bounds, bounds.low, up=False), _curve(bounds, bounds.high, up=True)]
        if late:
            cells.append(formula(Fraction(bounds.valid_from)))
        if analysis:
            cells.append(action_name(model, state, analysis.sigma[state]))
        return cells

    yield from clipped(header, map(row, curves, curves.values()), len(curves), "state", whole)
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


def _answer_blocks(result: Result, whole: bool) -> Iterator[Block]:
    yield from interval_blocks(result)
    if result.kind.has_handout and result.model.has_counter:
        yield chart_of(result)
    if result.kind.depends_on_start:
        yield from _values_by_start(result, whole)
    else:
        facts = [fact for fact in result.verified.facts if fact.topic not in ("claim", "evaluation", "measure", "best")]
        yield Paragraph("In the checker's words:")
        yield Bullets([line.strip() for line in statement_lines(facts)])


def _values_by_start(result: Result, whole: bool) -> Iterator[Block]:
    model = result.model
    top = result.findings.close_up_to() if model.varies else model.levels.top
    levels, starts_at_zero = model.levels, model.is_shifted and model.levels.offset == -1 and model.has_counter
    counters = [0, 1, 2, 10, 100] if starts_at_zero else [levels.offset + level for level in (1, 2, 3, 10, 100)]
    if levels.mirrored:
        counters = [levels.offset + level for level in (-9, 0, 1, 2, 11)]
    counters = [counter for counter in counters if levels.spot(0, counter)[1] <= (top or math.inf)]

    def cell(state: int, level: int) -> Text:
        has_value = not levels.undefined(state, level) and result.covers(state, level)
        return _brief(result.at(*model.place(state, level))) if has_value else ""

    rows: Iterator[list[Text]] = (
        [name, *(cell(*levels.spot(state, value)) for value in counters)] for state, name in enumerate(model.own_states)
    )
    counter = Atom("name", levels.name) if levels.counter else _COUNTER
    header: list[Text] = ["state", *(formula(counter, "=", Fraction(value)) for value in counters)]
    header = header if model.has_counter else ["state", result.symbol]
    yield from clipped(header, rows, len(model.own_states), "state", whole)


def _brief(interval: Interval) -> Formula:
    if interval.exact:
        return formula(interval.lower)
    if 0 < interval.upper < _TINY and (digits := interval.leading_digits(interval.places_for(Fraction(1)))):
        return typeset(digits)
    digits = interval.proved_digits()
    if digits and (point := digits.index(".")) < 9:
        return typeset(digits[: max(7, point + 2)] + "…")
    if digits and interval.lower > 0:
        return typeset(f"{digits[0]}.{digits[1:7]}…e{point - 1}")
    lower, upper = (typeset(brief_bound(end, up=up, digits=4)) for end, up in zip(interval, (False, True)))
    return formula("[", lower, ",", upper, "]")
