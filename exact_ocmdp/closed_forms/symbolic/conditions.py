"""From all the signs that the checker needs to a few conditions, with lemmas by which it finds that these suffice."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from flint import fmpq

from proofs_checks.additions.formulas import POSITIVE, ZERO, Signs, Trace
from proofs_checks.additions.regions import SignRegion

from ...base import tuning
from ...base.clock import checkpoint
from ...base.rationals import to_fraction
from ...certificate.numbers import Json
from .functions import FormulaTooLarge, Function, Point, ring_of, sign_of
from .writing import Writer, polynomial_of, terms_of

Inequalities = dict[Function, bool]  # each irreducible polynomial is ≥ 0, and > 0 if it is marked as strict


class Needs:
    """What a run of the checker has recorded, broken into irreducible factors."""

    def __init__(self, trace: Trace, point: Point) -> None:
        self.trace, self.point, self.ring = trace, point, ring_of(len(point))
        self.inequalities: Inequalities = {}
        self.reducible: dict[Function, None] = {}
        for powers, allowed in trace.needs.items():
            factors = list[tuple[Function, int]]()
            for factor, power in powers:
                _, own = (whole := polynomial_of(factor, len(point))).factors()
                factors += ((each, times * power) for each, times in own)
                if [times for _, times in own] != [1]:
                    self.reducible[whole] = None
            for wanted in sorted(allowed - ZERO) or (1, -1):
                self._add(factors, wanted, is_strict=0 not in allowed)

    def _add(self, factors: list[tuple[Function, int]], wanted: int, is_strict: bool) -> None:
        """Each factor keeps the sign that it has at the point. One that is 0 there gets the sign that is missing."""
        signs = [(factor, power, sign_of(factor.at(self.point))) for factor, power in factors]
        wanted *= math.prod((sign or 1) ** abs(power) for _, power, sign in signs)
        for factor, power, sign in signs:
            if is_strict or power < 0 or power % 2:
                sign, wanted = (sign, wanted) if sign else (wanted, 1)
                self.inequalities[factor * sign] = is_strict or power < 0 or self.inequalities.get(factor * sign, False)

    def signs_of_symbols(self) -> Inequalities:
        symbols = map(Function, self.ring.gens())
        return {symbol * sign_of(value): True for symbol, value in zip(symbols, self.point) if value}

    def fewest(self) -> Inequalities:
        """Beside the signs of the symbols. The simplest and tightest come first, since the others tend to follow."""
        given, found = self.signs_of_symbols(), Inequalities()
        deduction = Deduction(self, given)
        for polynomial in sorted(self.inequalities, key=self._rank):
            if not deduction.shows(polynomial, self.inequalities[polynomial]):
                found[polynomial] = self.inequalities[polynomial]
                deduction = Deduction(self, given | found)
        for polynomial in list(found)[: tuning.FEW_CONDITIONS]:
            others = {other: is_strict for other, is_strict in found.items() if other != polynomial}
            deduction = Deduction(self, given | others)
            if deduction.shows(polynomial, found[polynomial]) and deduction.shows_all():
                found = others
        return found

    def _rank(self, polynomial: Function) -> tuple[bool, int, fmpq]:
        """The last entry is roughly the share by which the symbols may change."""
        slopes = (Function(polynomial.top.derivative(place)).at(self.point) * x for place, x in enumerate(self.point))
        degree = polynomial.top.total_degree()
        return degree > 1, len(polynomial.variables), degree * polynomial.at(self.point) / (sum(map(abs, slopes)) or 1)

    def written(self, conditions: Inequalities, writer: Writer) -> Json:
        """The keys `conditions` and `lemmas` of a piece."""
        deduction = Deduction(self, conditions)
        if len(self.point) > 1:  # for one symbol, the checker needs no help
            deduction.shows_all()
        listed = [{"polynomial": writer.encoded(each), "strict": strict} for each, strict in conditions.items()]
        lemmas = [
            {"polynomial": writer.product(1, [(each, 1)]), "sum": [writer.product(*term.factors()) for term in terms]}
            for each, terms in [*deduction.lemmas, *((whole, [whole]) for whole in self.reducible)]
        ]
        return {"conditions": listed, "lemmas": lemmas}


class Deduction:
    """A search for lemmas. The checker's own `SignRegion` says what follows from them."""

    def __init__(self, needs: Needs, conditions: Mapping[Function, bool]) -> None:
        self.needs, self.conditions, self.lemmas = needs, conditions, list[tuple[Function, list[Function]]]()
        self._trace = Trace(needs.trace.names, needs.trace.point)
        self._region, self._tried = SignRegion(self._trace), set[Function]()
        for polynomial, is_strict in conditions.items():
            self._region.assume(self._for_the_checker(polynomial), POSITIVE if is_strict else POSITIVE | ZERO)

    def _for_the_checker(self, function: Function) -> Any:
        scale, factors = function.factors()
        powers = (self._trace.polynomial(terms_of(factor)) ** power for factor, power in factors)
        return math.prod(powers, start=to_fraction(scale))

    def _signs(self, terms: list[Function]) -> Signs:
        return self._region.signs_of_sum(map(self._for_the_checker, terms))

    def shows_all(self) -> bool:
        return all(self.shows(*inequality) for inequality in self.needs.inequalities.items())

    def shows(self, polynomial: Function, is_strict: bool, is_inner: bool = False) -> bool:
        """Within a search, only conditions without further symbols are used, so that it ends."""
        wanted = POSITIVE if is_strict else POSITIVE | ZERO
        if not self._signs([polynomial]) <= wanted and polynomial not in self._tried:
            self._tried.add(polynomial)
            with suppress(FormulaTooLarge):  # it then stays a condition
                self._search(polynomial, is_inner)
        return self._signs([polynomial]) <= wanted

    def _search(self, polynomial: Function, is_inner: bool) -> None:
        for terms in self._decompositions(polynomial, is_inner):
            checkpoint()
            if all(map(self._may_serve, terms)) and all(map(self._is_not_negative, terms)):
                self.lemmas.append((polynomial, terms))
                self._region.assume(self._for_the_checker(polynomial), self._signs(terms), is_implied=True)
                if self._signs([polynomial]) == POSITIVE:
                    return

    def _may_serve(self, term: Function) -> bool:
        return bool(Function(term.bottom).at(self.needs.point)) and term.at(self.needs.point) >= 0

    def _is_not_negative(self, term: Function) -> bool:
        for factor, power in term.factors()[1]:
            oriented = factor * (sign_of(factor.at(self.needs.point)) or 1)
            if (
                not self.shows(oriented, is_strict=power < 0, is_inner=True)
                and power % 2
                and factor.at(self.needs.point)
            ):
                return False
        return self._signs([term]) <= POSITIVE | ZERO

    def _decompositions(self, polynomial: Function, is_inner: bool) -> Iterator[list[Function]]:
        """Sums of products of conditions, with coefficients that have one symbol less."""
        variables = polynomial.variables
        usable = [condition for condition in self.conditions if condition.variables <= variables or not is_inner]
        needs_help = len(variables.union(*(condition.variables for condition in usable))) > 1
        for variable in sorted(variables, key=polynomial.top.degrees().__getitem__) if needs_help else ():
            lines = [(each, line) for each in usable if len(line := each.by_power_of(variable)) == 2]
            one = polynomial**0
            for (first, line), (second, other) in product(lines, [(one, [one, one * 0]), *lines]):
                slopes = line[1].at(self.needs.point), other[1].at(self.needs.point)
                if slopes[0] and (second is one or slopes[0] > 0 > slopes[1]):
                    yield from _in_terms_of(polynomial.by_power_of(variable), first, line, second, other)
        # By Pólya's theorem, enough of these factors clear a positive form of negative coefficients.
        symbols = (each for each in usable if each.top.total_degree() == len(each.top) == 1)
        total = sum(symbol for symbol in symbols if symbol.variables <= variables)
        if isinstance(total, Function) and len(total.top) > 1:
            for power in (1, 4):
                terms = (polynomial * total**power).top.terms()
                yield [Function(total.top.context().from_dict({exponents: c})) / total**power for exponents, c in terms]


def _in_terms_of(
    coefficients: list[Function], first: Function, line: list[Function], second: Function, other: list[Function]
) -> Iterator[list[Function]]:
    """A polynomial in x as Σ q_k·first^k·second^(d-k), where these two are the lines in x that are given."""
    if determinant := line[1] * other[0] - line[0] * other[1]:
        # With s for first/second, both x and 1 are multiples of second/determinant.
        s = Function(spare := first.top.context().gens()[-1])
        x, one, degree = other[0] * s - line[0], line[1] - other[1] * s, len(coefficients) - 1
        whole = sum((c * x**k * one ** (degree - k) for k, c in enumerate(coefficients)), s * 0)
        parts = enumerate(whole.by_power_of(spare.context().nvars() - 1))
        yield [q * first**k * second ** (degree - k) / determinant**degree for k, q in parts if q]
