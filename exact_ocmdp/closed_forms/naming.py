"""A solved recurrence in sympy's terms: square roots where they do, and otherwise named roots or sums over roots."""

from itertools import groupby
from typing import Any, NamedTuple

import sympy
from flint import acb, fmpq_poly, fmpz_poly

from ..base.errors import LimitReached
from ..base.rationals import to_fraction
from .modes import AllRoots, power_sum
from .recurrence import Recurrence

_ROOT = sympy.Symbol("λ")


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
    formula = sympy.S.Zero
    for (index, degree), group in groupby(zip(solution.terms, numbers), lambda pair: pair[0][:2]):
        mode, coefficients = solution.modes[index], [c for _, c in group]
        if isinstance(mode, AllRoots):
            formula += _over_all_roots(mode.polynomial, coefficients, n, degree)
        else:
            formula += coefficients[0] * n**degree * roots[mode.root] ** n
    below = numbers[len(solution.terms) :]
    while below and solution.formula_at(0, len(below)) == solution.value(0, len(below)):
        below.pop()
    named = {symbol: root for symbol, root in named.items() if any(x.has(symbol) for x in (formula, *below))}
    return Written(formula, below, named)


def _as_sympy(polynomial: fmpz_poly, variable: Any) -> Any:
    return sympy.Poly([int(c) for c in reversed(polynomial.coeffs())], variable)


def _over_all_roots(polynomial: fmpz_poly, coefficients: list[Any], n: Any, degree: int) -> Any:
    """Up to square roots the terms are written out. Beyond that they are a `RootSum`."""
    written, factor = _as_sympy(polynomial, _ROOT), sum(c * _ROOT**k for k, c in enumerate(coefficients))
    if written.degree() <= 2:
        return sum(sympy.expand(factor.subs(_ROOT, root)) * n**degree * root**n for root in written.all_roots())
    if factor == 0:
        return factor
    return n**degree * sympy.RootSum(written, sympy.Lambda(_ROOT, sympy.factor_terms(factor) * _ROOT**n))


def value_at(formula: Any, n: Any, counter: int) -> Any:
    """sympy would work out a `RootSum` by symmetric functions, which takes minutes."""

    def total(summed: Any) -> Any:
        polynomial, (root,) = fmpq_poly([int(c) for c in reversed(summed.poly.all_coeffs())]), summed.fun.variables
        terms = (term.as_coeff_exponent(root) for term in sympy.Add.make_args(summed.fun.expr.subs(n, 0).expand()))
        return sum(c * to_fraction(power_sum(polynomial, counter + int(k))) for c, k in terms)

    return formula.xreplace({summed: total(summed) for summed in formula.atoms(sympy.RootSum)}).subs(n, counter)


def _sympy_root(polynomial: fmpz_poly, ball: acb) -> Any:
    """The one root of the polynomial that lies in the ball."""
    candidates = _as_sympy(polynomial, sympy.Symbol("x")).all_roots()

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
