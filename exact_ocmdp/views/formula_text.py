"""A closed form as text for a screen, and as JSON."""

import re
from keyword import iskeyword
from typing import Any

from flint import fmpq, fmpz

from ..base.tokens import quoted
from ..closed_forms.form import ClosedForm
from ..tasks.symbolic_form import SymbolicForm
from .latex import escape
from .summary import question_json, question_lines, strategy_lines


def _positive_first(printer: Any) -> Any:
    """In a sum with the model's constants: mu - lam, where sympy has -lam + mu."""
    ordered = printer._as_ordered_terms

    def terms(expression: Any, order: Any = None) -> list[Any]:
        found = ordered(expression, order)
        if all(symbol.is_integer or symbol.name[0] in "λμ" for symbol in expression.free_symbols):
            return list(found)
        found = found[::-1] if found[0].could_extract_minus_sign() else found
        first = next((term for term in found if not term.could_extract_minus_sign()), found[0])
        return [first, *(term for term in found if term is not first)]

    printer._as_ordered_terms = terms
    return printer


def sympy_text(expression: Any, for_people: bool = False) -> str:
    """Sympy's own printer refuses very long integers, and writes a symbol such as N so that it is not read back."""
    import sympy
    from sympy import RootSum, Symbol, degree
    from sympy.printing.str import StrPrinter

    printer = _positive_first(StrPrinter())
    printer._print_Integer = lambda number: str(fmpz(number.p))
    printer._print_Rational = lambda number: str(fmpq(number.p, number.q))
    if for_people:
        printer._print_Infinity, printer._print_ImaginaryUnit = lambda _: "inf", lambda _: "i"

    def name(symbol: Any) -> str:
        text = symbol.name
        if for_people:
            return text if text.startswith("Σ") else quoted(text)
        return text if text.isidentifier() and not (iskeyword(text) or text in sympy.__all__) else f"Symbol({text!r})"

    printer._print_Symbol = name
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


def pretty(expression: Any) -> str:
    return re.sub(r"sqrt\((\d+)\)", r"√\1", sympy_text(expression, for_people=True).replace("**", "^"))


def _with_sums_named(formula: Any) -> tuple[str, list[str]]:
    """The formula with a Σ for each `RootSum`, and a line on each that says over which roots it runs."""
    import sympy

    sums, lines, names = sorted(formula.atoms(sympy.RootSum), key=str), [], {}
    for number, summed in enumerate(sums, 1):
        sigma, root = f"Σ{number}" if len(sums) > 1 else "Σ", summed.fun.variables[0]
        names[summed] = sympy.Symbol(f"{sigma}[{pretty(summed.fun.expr)}]")
        polynomial = str(summed.poly.as_expr(root)).replace("**", "^")
        lines.append(f"  {sigma} runs over the {summed.poly.degree()} roots {root} of {polynomial}")
    return pretty(formula.xreplace(names)), lines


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
            f"{subject}({first}) = {pretty(value)}"
            if first == last
            else f"{subject}(n) = {pretty(value)}   for {first} ≤ n ≤ {last}"
            for first, last, value in form.pieces
        ]
        lines += holding(form.formula, f"n ≥ {form.valid_from}") if _has_tail(form) else []
    for symbol, root in form.roots.items():
        lines.append(
            f"  {symbol} is the root of {str(root.expr).replace('**', '^')} near {pretty(root.eval_approx(10))}"
        )
    return lines


def _symbolic_lines(form: SymbolicForm) -> list[str]:
    at_start = [f"{form.result.symbol} {form.start} = {pretty(form.value)}"]
    lines = formula_lines(form) if form.depends_on_the_counter else at_start
    if any(" ≤ n ≤ " in line and "/" in line for line in lines):
        lines.append("Where a formula for a range of n divides by 0, --json has each value under `below`.")
    signs = ", ".join(map(pretty, form.signs)) or "all values"
    lines.append(f"This holds for {signs}{', wherever' if form.conditions else '.'}")
    lines += [*(f"  {pretty(condition)}" for condition in form.conditions), f"Question: {form.question}."]
    if form.strategy:
        lines += ["Strategy (optimal for all these values):", *strategy_lines(form.strategy)]
    return [*lines, "Verified by the independent checker, for all these values."]


def closed_form_lines(form: ClosedForm) -> list[str]:
    if isinstance(form, SymbolicForm):
        return _symbolic_lines(form)
    lines = formula_lines(form) + question_lines(form.result)
    if not any(_has_tail(side) and not side.formula.is_infinite for side in (form, form.image) if side):
        return [*lines, "Verified by the independent checker."]
    return [*lines, *proof_lines(form)]


def proof_lines(form: ClosedForm) -> list[str]:
    return [line.format(symbol=form.result.symbol) for line in form.result.kind.words.formula_proof]


def latex_of(formula: Any) -> str:
    import sympy
    from sympy.printing.latex import LatexPrinter

    sums = {summed: sympy.Dummy() for summed in formula.atoms(sympy.RootSum)}
    names = {
        name: rf"\sum_{{{sympy.latex(summed.poly.as_expr(*summed.fun.variables))} = 0}} {sympy.latex(summed.fun.expr)}"
        for summed, name in sums.items()
    }
    for symbol in formula.free_symbols:
        if not re.fullmatch("[A-Za-z]+[0-9]*(_[A-Za-z0-9]+)?|[λμ][0-9]*", symbol.name):
            names[symbol] = rf"\mbox{{{escape(symbol.name)}}}"
        elif symbol.name == "lam":
            names[symbol] = r"\lambda"
    printer = _positive_first(LatexPrinter({"symbol_names": names}))
    return str(printer.doprint(formula.xreplace(sums))).replace("λ", r"\lambda ")


def _symbolic_json(form: SymbolicForm) -> dict[str, Any]:
    return {
        "question": form.question,
        "symbols": [symbol.name for symbol in form.symbols],
        "value": sympy_text(form.value),
        "signs": list(map(sympy_text, form.signs)),
        "conditions": list(map(sympy_text, form.conditions)),
        "latex_conditions": list(map(latex_of, form.conditions)),
        "strategy": form.strategy and form.strategy.described(),
        "verified": True,
    }


def closed_form_json(form: ClosedForm) -> dict[str, Any]:
    low_end = {"low_formula": form.image and sympy_text(form.low_formula), "valid_up_to": form.valid_up_to}
    return {
        "state": form.state,
        **question_json(form.result),
        "played": form.result.model.asked.played or None,
        "formula": sympy_text(form.formula) if _has_tail(form) else None,
        "pieces": [{"from": first, "to": last, "formula": sympy_text(value)} for first, last, value in form.pieces],
        "valid_from": form.valid_from,
        **(low_end if form.image and _has_tail(form.image) else {}),
        "below": [sympy_text(value) for value in form.below],
        "roots": {str(symbol): str(root) for symbol, root in form.roots.items()},
        "latex": latex_of(form.formula) if _has_tail(form) and len(sympy_text(form.formula)) < 4000 else None,
        **(_symbolic_json(form) if isinstance(form, SymbolicForm) else {}),
    }
