"""Formulas for the levels below the tail, such as n·(10 - n) between two barriers.

Their values are already known exactly, so a formula is proved by agreeing with each of them.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import sympy

from ..model.model import Model
from .recurrence import characteristic

_MAX_LEVELS = 2000


class Piece(NamedTuple):
    first: int  # like `last`, a value of the counter
    last: int
    formula: Any


def pieces(chain: Model, values: list[Any], n: Any) -> list[Piece]:
    """`values` are those of the first state from level 1 on. A level without a formula is a piece of its own."""
    found, offset, stop = list[Piece](), chain.levels.offset, len(values) + 1
    edges = {1, stop} | {edge for rule in chain.rules for edge in (rule.low, (rule.high or 0) + 1) if edge < stop}
    for low, high in pairwise(sorted(edges)):
        points = {level + offset: values[level - 1] for level in range(low, high)}
        formula = _fitted(chain, low, points, n)
        if formula is None:
            found += [Piece(counter, counter, value) for counter, value in points.items()]
        else:
            found.append(Piece(low + offset, high - 1 + offset, formula))
    return joined(found, n)


def joined(parts: list[Piece], n: Any) -> list[Piece]:
    """Next to a barrier an action is often split off, though the formula beside it holds there too."""
    kept: list[Piece] = []
    for part in parts:
        while kept:
            narrow, wide = sorted((kept[-1], part), key=lambda piece: piece.last - piece.first)
            values = {counter: narrow.formula.subs(n, counter) for counter in range(narrow.first, narrow.last + 1)}
            if wide.first == wide.last or not _holds(wide.formula, values, n):
                break
            part = Piece(kept.pop().first, part.last, wide.formula)
        kept.append(part)
    return kept


def _holds(formula: Any, points: dict[int, Any], n: Any) -> bool:
    return all(formula.subs(n, counter) == value for counter, value in points.items())


def _fitted(chain: Model, level: int, points: dict[int, Any], n: Any) -> Any:
    """From the rational roots of the actions at `level`, if it takes fewer terms than there are values."""
    rules = [rule for rule in chain.rules if rule.enabled(level)]
    if not 2 < len(points) <= _MAX_LEVELS or not all(value.is_Rational for value in points.values()):
        return None
    roots = {
        sympy.Rational(-int(f[0]), int(f[1])): times
        for f, times in characteristic(chain, rules).numer().factor()[1]
        if f.degree() == 1 and f[0]
    }
    roots[sympy.S.One] = roots.get(sympy.S.One, 0) + 1 + max(0, *(rule.cost.degree() for rule in rules))
    terms = [n**power * root**n for root, times in roots.items() for power in range(times)]
    if len(terms) >= len(points):
        return None
    first = list(points)[: len(terms)]
    weights = sympy.Matrix([[term.subs(n, j) for term in terms] for j in first]).LUsolve(
        sympy.Matrix([points[j] for j in first])
    )
    formula = sum(weight * term for weight, term in zip(weights, terms))
    if not _holds(formula, points, n):
        return None
    if not formula.is_polynomial(n):
        return formula
    lead, factors = sympy.factor_list(formula)
    factors.sort(key=lambda pair: pair[0].is_Add)
    if lead < 0 and factors and factors[-1][1] == 1:  # n·(10 - n), not -n·(n - 10)
        lead, factors[-1] = -lead, (-factors[-1][0], 1)
    return sympy.Mul(lead, *(factor**power for factor, power in factors))
