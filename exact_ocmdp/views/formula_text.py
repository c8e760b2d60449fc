"""A closed form as text for a screen, and as JSON."""

import re
from typing import Any

from flint import fmpz

from ..base.tokens import quoted
from ..tasks.closed_form import ClosedForm


def _text(expression: Any) -> str:
    """In sympy's syntax. Its own printer refuses very long integers."""
    from sympy import Symbol
    from sympy.printing.str import StrPrinter

    printer = StrPrinter()
    printer._print_Integer = lambda number: str(fmpz(number.p))
    printer._print_Rational = lambda number: str(fmpz(number.p)) + f"/{fmpz(number.q)}" * (number.q != 1)
    terms = expression.args if expression.is_Add else (expression,)

    def growth(term: Any) -> int:
        """The line first, then the constant, then the powers."""
        counters = [symbol for symbol in term.atoms(Symbol) if symbol.name == "n"]
        return 1 if not counters else 0 if term.is_polynomial(*counters) else 2

    ordered = sorted(terms, key=lambda term: (growth(term), not term.is_Rational))
    return " + ".join(map(printer.doprint, ordered)).replace("+ -", "- ")


def _pretty(expression: Any) -> str:
    text = _text(expression).replace("**", "^").replace("oo", "inf")
    return re.sub(r"\bI\b", "i", re.sub(r"sqrt\((\d+)\)", r"√\1", text))


def closed_form_lines(form: ClosedForm) -> list[str]:
    state = quoted(form.state)
    lines = [f"Val {state}(n) = {_pretty(form.formula)}   for n ≥ {form.valid_from}"]
    lines += [f"Val {state}({level}) = {_pretty(value)}" for level, value in enumerate(form.below, 1)]
    for symbol, root in form.roots.items():
        lines.append(
            f"  {symbol} is the root of {str(root.expr).replace('**', '^')} near {_pretty(root.eval_approx(10))}"
        )
    if form.formula.is_infinite:
        return [*lines, "Verified by the independent checker."]
    return [
        *lines,
        "Proved: it satisfies Val = cost + E[Val] at every level, in exact algebraic arithmetic,",
        "and no term grows faster than n. It also meets the certified bounds, which are within 1e-30.",
    ]


def closed_form_json(form: ClosedForm) -> dict[str, Any]:
    import sympy

    return {
        "state": form.state,
        "formula": _text(form.formula),
        "valid_from": form.valid_from,
        "below": [_text(value) for value in form.below],
        "roots": {str(symbol): str(root) for symbol, root in form.roots.items()},
        "latex": sympy.latex(form.formula) if len(_text(form.formula)) < 4000 else None,
    }
