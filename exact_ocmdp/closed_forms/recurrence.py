"""The value of a model without choices, as an exact formula in the counter n.

Above the lowest levels, Val(q, n) = Σ c·n^k·λ^n over 1 and the roots λ of the characteristic polynomial
with |λ| ≤ 1. The coefficients come from linear equations, over the modes that these roots give. The proof: the
formula satisfies every equation Val = cost + E[Val] exactly, and no term grows faster than a power of n.
Where the value is finite, which the checker has verified, optional stopping leaves only one such function.
A probability is made a cost first, and `probabilities` says why its formula is the only one.
The equations are solved over the rationals, so their number grows with the degree of the field.
"""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from ..base.errors import InternalError, LimitReached
from ..base.rationals import to_fmpq
from ..base.settings import ball_precision
from ..certificate.result import Result
from ..model.actions import Rule
from ..model.model import Model
from .modes import AllRoots, Mode, OneRoot
from .number_field import NumberField, lies_in_disc

_MAX_UNKNOWNS = 1500  # counted over the rationals
_ONE = fmpq_poly([1])
_UNITY = AllRoots(fmpz_poly([-1, 1]))


class _Term(NamedTuple):
    """n^degree times a mode at n + shift"""

    mode: int
    degree: int
    shift: int


def characteristic(chain: Model, rules: Sequence[Rule]) -> fmpq_poly:
    """det(λ^D · (I - Σ p·λ^d)), by interpolation."""
    size, count = len(chain.states), len(chain.states) * (chain.drop + chain.rise) + 1
    values = []
    for point in range(count):
        matrix = fmpq_mat(size, size)
        for rule in rules:
            matrix[rule.state, rule.state] += point**chain.drop
            for p, d, r in rule.moves():
                matrix[rule.state, r] -= p * point ** (chain.drop + d)
        values.append(matrix.det())
    powers = fmpq_mat([[point**k for k in range(count)] for point in range(count)])
    return fmpq_poly(powers.solve(fmpq_mat(count, 1, values)).entries())


class Recurrence:
    """The unknowns are, for each state, one coefficient for each term and one value for each low level."""

    def __init__(self, chain: Model, fading: Collection[int] | None = None) -> None:
        """With `fading`, the value is bounded, and in these states it tends to 0."""
        self.chain, self.fading = chain, fading or ()
        # The costs bring in the root 1, even where `stop` keeps it out of the characteristic polynomial.
        tail = [chain.rules[index] for index in chain.tail_rules]
        factors = (characteristic(chain, tail) * fmpq_poly([-1, 1])).numer().factor()[1]
        degree = 1 + max(0, *(rule.cost.degree() for rule in tail)) if fading is None else 0
        at_zero = sum(times for factor, times in factors if factor[0] == 0)
        # The root 0 stands for terms that vanish after a few levels.
        self.low = max(0, chain.tail_level - 1 - chain.drop + at_zero)
        whole = [factor for factor, _ in factors if factor[0] != 0 and lies_in_disc(factor)]
        self.field = NumberField([factor for factor, _ in factors if factor[0] != 0 and factor not in whole])
        self.modes: list[Mode] = [
            *map(AllRoots, whole),
            *(OneRoot(self.field, i) for i in range(len(self.field.roots))),
        ]
        self.terms: list[_Term] = []
        self.lasting: list[int] = []  # the places of the terms that do not tend to 0
        for index, polynomial in enumerate(whole + [root.polynomial for root in self.field.roots]):
            times = next(times for factor, times in factors if factor == polynomial)
            if polynomial.is_cyclotomic():  # the value stays within a bounded distance of a polynomial
                times = degree + 1 if polynomial == _UNITY.polynomial else 1
                self.lasting += range(len(self.terms), len(self.terms) + times * self.modes[index].size)
            self.terms += [_Term(index, power, k) for power in range(times) for k in range(self.modes[index].size)]
        self._mode_at = cache(lambda mode, exponent: self.modes[mode].at(exponent))
        self.width = len(self.terms) + self.low
        unknowns = self.width * len(chain.states)
        if unknowns * self.field.modulus.degree() > _MAX_UNKNOWNS:
            raise LimitReached(f"the formula has more than the limit of {_MAX_UNKNOWNS:,} rational coefficients")
        equations = self._low_equations(unknowns) + self._high_equations(unknowns)
        self.values = self.field.solve(equations + [{unknown: _ONE} for unknown in self._vanishing()], unknowns)

    def _vanishing(self) -> list[int]:
        return [state * self.width + place for state in self.fading for place in self.lasting]

    def _combination(self, state: int, level: int) -> dict[int, fmpq_poly]:
        """Val(state, level) in terms of the unknowns."""
        if level <= self.low:
            return {state * self.width + len(self.terms) + level - 1: _ONE} if level > 0 else {}
        return self._formula(state, level)

    def _formula(self, state: int, level: int) -> dict[int, fmpq_poly]:
        return {
            state * self.width + place: level**term.degree * self._mode_at(term.mode, level + term.shift)
            for place, term in enumerate(self.terms)
        }

    def _last_low_level(self) -> int:
        """Above it every equation is a tail action's, and holds formulas only."""
        return max(self.low + self.chain.drop, self.chain.tail_level - 1)

    def _low_equations(self, constant: int) -> list[dict[int, fmpq_poly]]:
        equations = []
        for level in range(1, self._last_low_level() + 1):
            for rule in (rule for rule in self.chain.rules if rule.enabled(level)):
                equation = self._combination(rule.state, level) | {constant: rule.cost(level) * _ONE}
                for p, d, r in rule.moves():
                    for unknown, entry in self._combination(r, level + d).items():
                        equation[unknown] = equation.get(unknown, 0) - p * entry
                equations.append(equation)
        return equations

    def _high_equations(self, constant: int) -> list[dict[int, fmpq_poly]]:
        """The coefficient of each term, D levels back, in Val = cost + E[Val]."""
        equations, drop = list[dict[int, fmpq_poly]](), self.chain.drop
        for rule in (self.chain.rules[index] for index in self.chain.tail_rules):
            by_term: dict[_Term, dict[int, fmpq_poly]] = {
                term: {constant: rule.cost[term.degree] * _ONE} if self.modes[term.mode] == _UNITY else {}
                for term in self.terms
            }
            for (p, d, r), (place, term) in product([(fmpq(-1), 0, rule.state), *rule.moves()], enumerate(self.terms)):
                moved, unknown = self.modes[term.mode].coordinates(term.shift + d + drop), r * self.width + place
                for degree, (shift, entry) in product(range(term.degree + 1), enumerate(moved)):
                    weight = p * math.comb(term.degree, degree) * d ** (term.degree - degree)
                    equation = by_term[_Term(term.mode, degree, shift)]
                    equation[unknown] = equation.get(unknown, 0) - weight * entry
            equations += by_term.values()
        return equations

    def value(self, state: int, level: int) -> fmpq_poly:
        return self._evaluate(self._combination(state, level))

    def _evaluate(self, combination: dict[int, fmpq_poly]) -> fmpq_poly:
        terms = (entry * self.values[unknown] for unknown, entry in combination.items())
        return sum(terms, fmpq_poly([])) % self.field.modulus

    def prove(self) -> None:
        """Substitute the formula into the equations, whatever way it was found.

        Above the low levels, an equation's residual is a combination of the terms. Such a sequence obeys a
        linear recurrence of their number, so it is 0 throughout if it is 0 that many times in a row.
        """
        for level in range(1, self._last_low_level() + len(self.terms) + 2):
            for rule in (rule for rule in self.chain.rules if rule.enabled(level)):
                mean = sum((p * self.value(r, level + d) for p, d, r in rule.moves()), fmpq_poly([]))
                if self.value(rule.state, level) != mean + rule.cost(level):
                    raise InternalError(f"the closed form fails its equation at level {level}")
        if any(self.values[unknown] for unknown in self._vanishing()):
            raise InternalError("the closed form does not tend to 0 where a run can escape")
        with ball_precision(self.field.precision):
            inside = all(abs(self.field.ball(root.element)) < 1 for root in self.field.roots)
        if not (inside and all(lies_in_disc(mode.polynomial) for mode in self.modes if isinstance(mode, AllRoots))):
            raise InternalError("a term of the closed form is not shown to grow at most like a power")

    def hold_against(self, result: Result) -> None:
        with ball_precision(self.field.precision):
            for level in (*range(1, self.low + 4), 10, 100):
                lower, upper = (arb(to_fmpq(Fraction(end))) for end in result.unrounded(0, level))
                value = self.field.ball(self.value(0, level))
                if value.real < lower or value.real > upper or not value.imag.contains(0):
                    raise InternalError(f"the closed form leaves the certified interval at level {level}")

    def formula_at(self, state: int, level: int) -> fmpq_poly:
        """What the formula gives, also at the low levels where it need not hold."""
        return self._evaluate(self._formula(state, level))
