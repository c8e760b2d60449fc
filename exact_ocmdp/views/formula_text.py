"""A closed form as text for a screen, and as JSON."""

import re
from typing import Any

from flint import fmpq, fmpz

from ..base.tokens import quoted
from ..tasks.closed_form import ClosedForm
from .summary import question_json, question_lines


def _text(expression: Any) -> str:
    """In sympy's syntax. Its own printer refuses very long integers."""
    from sympy import RootSum, Symbol, degree
    from sympy.printing.str import StrPrinter

    printer = StrPrinter()
    printer._print_Integer = lambda number: str(fmpz(number.p))
    printer._print_Rational = lambda number: str(fmpq(number.p, number.q))
    terms = expression.args if expression.is_Add else (expression,)

    def growth(term: Any) -> int:
        """The powers of n first, from the highest, then the constant, then the geometric terms and their sums."""
        counters = [symbol for symbol in term.atoms(Symbol) if symbol.name == "n"]
        if any(symbol.name.startswith("Σ") for symbol in term.atoms(Symbol)) or term.has(RootSum):
            return 2
        if not counters:
            return 0
        return -int(degree(term, *counters)) if term.is_polynomial(*counters) else 1

    ordered = sorted(terms, key=lambda term: (growth(term), not term.is_Rational))
    return " + ".join(map(printer.doprint, ordered)).replace("+ -", "- ")


def _pretty(expression: Any) -> str:
    text = _text(expression).replace("**", "^").replace("oo", "inf")
    return re.sub(r"\bI\b", "i", re.sub(r"sqrt\((\d+)\)", r"√\1", text))


def _with_sums_named(formula: Any) -> tuple[str, list[str]]:
    """The formula with a Σ for each `RootSum`, and a line on each that says over which roots it runs."""
    import sympy

    sums, lines, names = sorted(formula.atoms(sympy.RootSum), key=str), [], {}
    for number, summed in enumerate(sums, 1):
        sigma, root = f"Σ{number}" if len(sums) > 1 else "Σ", summed.fun.variables[0]
        names[summed] = sympy.Symbol(f"{sigma}[{_pretty(summed.fun.expr)}]")
        polynomial = str(summed.poly.as_expr(root)).replace("**", "^")
        lines.append(f"  {sigma} runs over the {summed.poly.degree()} roots {root} of {polynomial}")
    return _pretty(formula.xreplace(names)), lines


def _has_tail(form: ClosedForm) -> bool:
    import sympy

    return form.formula is not sympy.nan


def formula_lines(form: ClosedForm) -> list[str]:
    subject = f"{form.result.symbol} {quoted(form.state)}"

    def holding(formula: Any, counters: str) -> list[str]:
        text, sums = _with_sums_named(formula)
        return [f"{subject}(n) = {text}   for {counters}", *sums]

    if form.image and not form.pieces and form.low_formula == form.formula:
        lines = holding(form.formula, "all n")
    else:
        lines = holding(form.low_formula, f"n ≤ {form.valid_up_to}") if form.image and _has_tail(form.image) else []
        lines += [
            f"{subject}({first}) = {_pretty(value)}"
            if first == last
            else f"{subject}(n) = {_pretty(value)}   for {first} ≤ n ≤ {last}"
            for first, last, value in form.pieces
        ]
        lines += holding(form.formula, f"n ≥ {form.valid_from}") if _has_tail(form) else []
    for symbol, root in form.roots.items():
        lines.append(
            f"  {symbol} is the root of {str(root.expr).replace('**', '^')} near {_pretty(root.eval_approx(10))}"
        )
    return lines


def closed_form_lines(form: ClosedForm) -> list[str]:
    lines = formula_lines(form) + question_lines(form.result)
    if not any(_has_tail(side) and not side.formula.is_infinite for side in (form, form.image) if side):
        return [*lines, "Verified by the independent checker."]
    return [*lines, *proof_lines(form)]


def proof_lines(form: ClosedForm) -> list[str]:
    return [line.format(symbol=form.result.symbol) for line in form.result.kind.words.formula_proof]


def _latex(formula: Any) -> str:
    import sympy

    sums = {summed: sympy.Dummy() for summed in formula.atoms(sympy.RootSum)}
    names = {
        name: rf"\sum_{{{sympy.latex(summed.poly.as_expr(*summed.fun.variables))} = 0}} {sympy.latex(summed.fun.expr)}"
        for summed, name in sums.items()
    }
    return str(sympy.latex(formula.xreplace(sums), symbol_names=names)).replace("λ", r"\lambda ")


def closed_form_json(form: ClosedForm) -> dict[str, Any]:
    low_end = {"low_formula": form.image and _text(form.low_formula), "valid_up_to": form.valid_up_to}
    return {
        "state": form.state,
        **question_json(form.result),
        "played": form.result.model.asked.played or None,
        "formula": _text(form.formula) if _has_tail(form) else None,
        "pieces": [{"from": first, "to": last, "formula": _text(value)} for first, last, value in form.pieces],
        "valid_from": form.valid_from,
        **(low_end if form.image and _has_tail(form.image) else {}),
        "below": [_text(value) for value in form.below],
        "roots": {str(symbol): str(root) for symbol, root in form.roots.items()},
        "latex": _latex(form.formula) if _has_tail(form) and len(_text(form.formula)) < 4000 else None,
    }
