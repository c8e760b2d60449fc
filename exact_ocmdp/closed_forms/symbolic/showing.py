"""Rational functions and inequalities as sympy expressions, in the shortest of a few factored forms."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from .functions import Function, Point, sign_of

_READABLE = 60  # terms. A longer formula is only factored


def _shortest(forms: Sequence[Any]) -> Any:
    return min(forms, key=lambda form: len(str(form)))


class Shower:
    """The spare variable is the counter. Each factor is turned so that it is positive at the point."""

    def __init__(self, names: Sequence[str], point: Point, counter: Any = None) -> None:
        self.symbols, self.point = [*map(sympy.Symbol, names), counter], point

    def _polynomial(self, polynomial: Function) -> Any:
        def term(exponents: Sequence[int], c: Any) -> Any:
            powers = (symbol ** int(power) for symbol, power in zip(self.symbols, exponents) if power)
            return sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *powers)

        return sympy.Add(*(term(*each) for each in polynomial.top.terms()))

    def factored(self, function: Function) -> Any:
        scale, factors = function.factors()
        powers = []
        for factor, power in factors:
            is_plain = len(factor.top) == 1 or len(self.point) in factor.variables
            sign = 1 if is_plain else sign_of(factor.at(self.point)) or 1
            scale *= sign ** abs(power)
            powers.append(self._polynomial(factor * sign) ** power)
        number, product = sympy.Rational(int(scale.p), int(scale.q)), sympy.Mul(*powers)
        return sympy.Mul(number, product, evaluate=number == 1 or not product.is_Add)

    def formula(self, function: Function, may_split: int = 2) -> Any:
        """It may be split by the powers of a symbol that is not in its denominator, as a price often is."""
        whole, forms = self.factored(function), []
        may_split *= len(function.top) <= _READABLE and len(function.variables) > 1
        for variable in sorted(function.variables - Function(function.bottom).variables) if may_split else ():
            parts = [(k, part) for k, part in enumerate(function.by_power_of(variable)) if part]
            if len(parts) > 1:
                terms = (self.formula(part, may_split - 1) * self.symbols[variable] ** k for k, part in parts)
                forms.append(sympy.Add(*terms))
        return _shortest(forms) if forms and 3 * len(str(_shortest(forms))) < 4 * len(str(whole)) else whole

    def inequalities(self, conditions: Mapping[Function, bool]) -> list[Any]:
        """Where it can be done, all are solved for the same symbol. Lower bounds come first."""
        linear = ({place for place, degree in enumerate(each.top.degrees()) if degree == 1} for each in conditions)
        common = set(range(len(self.point))).intersection(*linear)
        shown = (self._inequality(each, is_strict, common or each.variables) for each, is_strict in conditions.items())
        return sorted(shown, key=lambda each: (len(each.free_symbols), each.rel_op[0] == "<"))

    def _inequality(self, polynomial: Function, is_strict: bool, variables: set[int]) -> Any:
        """That the polynomial is positive. It is solved for one of these symbols where that is short."""

        def relation(left: Any, right: Any, sign: int) -> Any:
            return sympy.Rel(left, right, (">" if sign > 0 else "<") + ("" if is_strict else "="), evaluate=False)

        forms = []
        for variable in sorted(variables):
            if len(line := polynomial.by_power_of(variable)) == 2 and (sign := sign_of(line[1].at(self.point))):
                symbol, (rest, slope) = self.symbols[variable], line
                if len({sign_of(Function(term).at(self.point)) for term in _terms(slope)}) == 1:  # it keeps its sign
                    forms.append(relation(symbol, self.factored(-rest / slope), sign))
                forms.append(relation(self.factored(slope * sign) * symbol, self.factored(-rest * sign), sign))
        solved = [form for form in forms if form.lhs.is_Symbol and len(str(form)) < 2 * len(str(_shortest(forms)))]
        if forms:
            return _shortest(solved or forms)
        sign = sign_of(polynomial.top.leading_coefficient())
        left = Function(sum(term for term in _terms(polynomial * sign) if term.leading_coefficient() > 0))
        return relation(self.factored(left), self.factored(left - polynomial * sign), sign)


def _terms(polynomial: Function) -> list[Any]:
    return [polynomial.top.context().from_dict({exponents: c}) for exponents, c in polynomial.top.terms()]
