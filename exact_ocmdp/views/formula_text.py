"""A closed form as text for a screen, and as JSON."""

import re
from typing import Any

from flint import fmpz

from ..base.tokens import quoted
from ..tasks.closed_form import ClosedForm
from .summary import question_json, question_lines


def _text(expression: Any) -> str:
    """In sympy's syntax. Its own printer refuses very long integers."""
    from sympy import Symbol, degree
    from sympy.printing.str import StrPrinter

    printer = StrPrinter()
    printer._print_Integer = lambda number: str(fmpz(number.p))
    printer._print_Rational = lambda number: str(fmpz(number.p)) + f"/{fmpz(number.q)}" * (number.q != 1)
    terms = expression.args if expression.is_Add else (expression,)

    def growth(term: Any) -> int:
        """The powers of n first, from the highest, then the constant, then the geometric terms."""
        counters = [symbol for symbol in term.atoms(Symbol) if symbol.name == "n"]
        return 0 if not counters else -int(degree(term, *counters)) if term.is_polynomial(*counters) else 1

    ordered = sorted(terms, key=lambda term: (growth(term), not term.is_Rational))
    return " + ".join(map(printer.doprint, ordered)).replace("+ -", "- ")


def _pretty(expression: Any) -> str:
    text = _text(expression).replace("**", "^").replace("oo", "inf")
    return re.sub(r"\bI\b", "i", re.sub(r"sqrt\((\d+)\)", r"√\1", text))


def closed_form_lines(form: ClosedForm) -> list[str]:
    subject, first = f"{form.result.symbol} {quoted(form.state)}", form.valid_from - len(form.below)
    lines = [f"{subject}(n) = {_pretty(form.formula)}   for n ≥ {form.valid_from}"]
    lines += [f"{subject}({counter}) = {_pretty(value)}" for counter, value in enumerate(form.below, first)]
    for symbol, root in form.roots.items():
        lines.append(
            f"  {symbol} is the root of {str(root.expr).replace('**', '^')} near {_pretty(root.eval_approx(10))}"
        )
    lines += question_lines(form.result)
    if form.formula.is_infinite:
        return [*lines, "Verified by the independent checker."]
    symbol = form.result.symbol
    return [
        *lines,
        f"Proved: it satisfies {symbol} = cost + E[{symbol}] at every level, in exact algebraic arithmetic,",
        "and no term grows faster than a power of n. The independent checker verified that the value is finite.",
    ]


def closed_form_json(form: ClosedForm) -> dict[str, Any]:
    import sympy

    return {
        "state": form.state,
        **question_json(form.result),
        "played": form.result.model.meaning.played or None,
        "formula": _text(form.formula),
        "valid_from": form.valid_from,
        "below": [_text(value) for value in form.below],
        "roots": {str(symbol): str(root) for symbol, root in form.roots.items()},
        "latex": sympy.latex(form.formula) if len(_text(form.formula)) < 4000 else None,
    }
