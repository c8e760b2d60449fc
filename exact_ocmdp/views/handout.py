"""What a report shows of a probability as a function of the counter: its formula, if it has a short one, and a plot."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..base.clock import time_limited
from ..base.errors import InputError, LimitReached
from ..base.notes import collecting_notes
from ..certificate.extent import counters_drawn
from ..certificate.result import Result
from ..closed_forms.form import ClosedForm
from ..tasks.closed_form import closed_form
from .document import Atom, Block, Chart, Code, Display, Heading, Paragraph, formula, variable
from .formula_text import formula_lines, proof_lines

_CURVES = 6
# A formula is only sought where that is quick, and only shown where it is short.
_MAX_ORDER, _MAX_LEVELS, _SECONDS = 8, 200, 5
_MAX_LINES, _MAX_LENGTH = 8, 400


def formula_blocks(result: Result) -> Iterator[Block]:
    form = _closed_form(result)
    lines = formula_lines(form) if form else []
    if form is None or len(lines) > _MAX_LINES or max(map(len, lines)) > _MAX_LENGTH:
        return
    yield Heading("The formula")
    if form.image or len(lines) > len(form.pieces) + 1:  # it has two sides, or names roots that further lines explain
        yield Code(lines)
    else:
        yield from (_piece(form, first, last, value) for first, last, value in form.pieces)
        yield _piece(form, form.valid_from, None, form.formula)
    yield Paragraph(" ".join(proof_lines(form)))


def _closed_form(result: Result) -> ClosedForm | None:
    model = result.model
    order = len(model.states) * (model.drop + model.rise)
    if model.has_choices or model.levels.top or order > _MAX_ORDER or model.tail_level > _MAX_LEVELS:
        return None
    try:
        with collecting_notes(), time_limited(_SECONDS):  # the notes were given with the result
            return closed_form(model, result.start.state)
    except (InputError, LimitReached):
        return None


def _piece(form: ClosedForm, first: int, last: int | None, value: Any) -> Display:
    import sympy

    counter = formula(Fraction(first)) if first == last else formula(variable("n"))
    subject = formula(Atom("name", form.result.symbol), "(", Atom("name", form.state), ",", counter, ")")
    equation = formula(subject, "=", Atom("set", sympy.latex(value), sympy.mathml(value, printer="presentation")))
    if first == last:
        return Display(equation)
    levels = formula(variable("n"), "≥", Fraction(first))
    if last is not None:
        levels = formula(Fraction(first), "≤", variable("n"), "≤", Fraction(last))
    return Display(
        formula(equation, Atom("set", r"\quad\text{for }", '<mspace width="1em"/><mtext>for&#160;</mtext>'), levels)
    )


def chart_of(result: Result) -> Chart:
    model, counters = result.model, counters_drawn(result)
    curves = {}
    for state in sorted(model.own_states, key=lambda state: state != result.start.state)[:_CURVES]:
        ends = (result.curve(*model.levels.spot(model.numbers[state], counter)) for counter in counters)
        curves[state] = [None if end is None else float(end.lower) for end in ends]
    return Chart(counters, curves, result.symbol, model.levels.label)
