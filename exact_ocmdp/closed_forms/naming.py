"""A solved recurrence in sympy's terms: square roots where they do, and named roots otherwise."""

from typing import Any, NamedTuple

import sympy
from flint import acb, fmpz_poly

from ..base.errors import LimitReached
from ..base.rationals import to_fraction
from .recurrence import Recurrence


class Written(NamedTuple):
    formula: Any
    below: list[Any]  # the values at the first levels, where the formula does not hold yet
    roots: dict[Any, Any]


def written(solution: Recurrence, n: Any) -> Written:
    roots, named = [], dict[Any, Any]()
    for root in solution.field.roots:
        exact = _sympy_root(root.polynomial, root.ball)
        for inner in exact.atoms(sympy.CRootOf):
            symbol = sympy.Symbol(f"λ{len(named) + 1}")
            named[symbol], exact = inner, exact.subs(inner, symbol)
        roots.append(exact)
    numbers = [
        sympy.expand(
            sum(to_fraction(c) * sympy.prod(r**e for r, e in zip(roots, powers)) for powers, c in number.items())
        )
        for number in solution.field.in_roots(solution.values[: solution.width])
    ]
    formula = sum(
        (c * n**term.degree * roots[term.root] ** n for c, term in zip(numbers, solution.terms)), sympy.S.Zero
    )
    below = numbers[len(solution.terms) :]
    while below and solution.formula_at(0, len(below)) == solution.value(0, len(below)):
        below.pop()
    named = {symbol: root for symbol, root in named.items() if any(x.has(symbol) for x in (formula, *below))}
    return Written(formula, below, named)


def _sympy_root(polynomial: fmpz_poly, ball: acb) -> Any:
    """The one root of the polynomial that lies in the ball."""
    written = sympy.Poly([int(c) for c in reversed(polynomial.coeffs())], sympy.Symbol("x"))
    candidates = written.all_roots()

    def distance(root: Any) -> Any:
        value = root.xreplace({inner: inner.eval_approx(60) for inner in root.atoms(sympy.CRootOf)}).evalf(60)
        return abs(
            value
            - sympy.Float(ball.real.mid().str(60, radius=False), 60)
            - sympy.I * sympy.Float(ball.imag.mid().str(60, radius=False), 60)
        )

    nearest, *others = sorted(((distance(root), i) for i, root in enumerate(candidates)))
    if others and others[0][0] < 1e-40:
        raise LimitReached("the roots lie too close together to name")
    return candidates[nearest[1]]
