"""A certificate with symbols: one model, and for each piece of the symbols' values an ordinary claim with its proof.

A piece is a region, in which formulas take the place of numbers (Theorem 26), or else a list of points (Theorem 28).
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .additions.average import stable_power
from .additions.formulas import POSITIVE, ZERO, Signs, Symbolic, Terms, Trace
from .additions.regions import SignRegion
from .additions.varying import varies
from .certificate import Verified, verify
from .core.reading import fields, flag, integer, items, name, rational
from .errors import Malformed, reject
from .limits import MAX_EXPONENT
from .proofs import is_by_time
from .versions import FORMAT, Json
from .wording import Statement, quoted, text

_ABSENT = dict.fromkeys(("everywhere", "evaluation", "paper"))


class Condition(NamedTuple):
    """A polynomial is positive or, unless it is strict, 0."""

    polynomial: Symbolic
    is_strict: bool

    @property
    def signs(self) -> Signs:
        return POSITIVE if self.is_strict else POSITIVE | ZERO

    def __str__(self) -> str:
        (factor,), relation = self.polynomial.powers, ">" if self.polynomial.scale > 0 else "<"
        return f"{self.polynomial.trace.text(factor)} {relation}{'' if self.is_strict else '='} 0"


class PieceCase(NamedTuple):
    point: list[Fraction]
    verified: Verified


class CheckedPiece(NamedTuple):
    cases: list[PieceCase]
    conditions: list[Condition] | None = None  # if set, its one case holds wherever these do
    holds_between: bool = False  # whether the strategy of its two cases is optimal between their points


class VerifiedPieces(NamedTuple):
    symbols: list[str]
    pieces: list[CheckedPiece]

    @property
    def facts(self) -> list[Statement]:
        """What all cases say alike is said once, at the end."""
        said = [case.verified.statements for piece in self.pieces for case in piece.cases]
        first, found = self.pieces[0].cases[0].verified, list[Statement]()
        common = [fact for fact in first.facts if len(said) > 1 and all(fact.worded() in own for own in said)]
        for cases, conditions, holds_between in self.pieces:
            for point, verified in cases:
                where = f"at {self._place(point)}"
                if conditions is not None:
                    where = f"wherever {' and '.join(map(str, conditions))}" if conditions else "for all values"
                found.append(Statement("piece", [f"{where}:"]))
                own = (fact for fact in verified.facts if fact.worded() not in map(Statement.worded, common))
                found += [Statement(fact.topic, ["  ", *fact.phrase]) for fact in own]
            if holds_between:
                between = "between these two points, their strategy is optimal, and the value changes linearly"
                found.append(Statement("piece", [between]))
        shared = [Statement(fact.topic, ["  ", *fact.phrase]) for fact in common]
        return [*found, Statement("piece", ["in each of these cases:"]), *shared] if shared else found

    @property
    def statements(self) -> list[str]:
        return [fact.worded() for fact in self.facts]

    def models(self) -> list[str]:
        """The one with symbols, if a piece is a region. Otherwise that of each point."""
        shown = []
        for cases, conditions, _ in self.pieces:
            for point, verified in cases:
                if conditions is not None:
                    return verified.models()
                shown.append(f"# At {self._place(point)}:\n{verified.written or verified.model}")
        return shown

    def _place(self, point: Sequence[Fraction]) -> str:
        return ", ".join(f"{quoted(symbol)} = {text(value)}" for symbol, value in zip(self.symbols, point))


class Symbols:
    """The names, and the polynomials from which all formulas are made."""

    def __init__(self, value: Any, shared: Any) -> None:
        names, polynomials = fields(value, "symbols", "names polynomials")
        self.names = [name(each, "symbols.names") for each in items(names, "symbols.names")]
        if not self.names or len(set(self.names)) < len(self.names):
            raise Malformed("symbols.names: expected one or more names, each once")
        self.polynomials = list(map(self._terms, items(polynomials, "symbols.polynomials")))
        self.shared: Json = {}
        if shared is not None:
            keys = "model", "written", "varying"
            self.shared = dict(zip(keys, fields(shared, "shared", "model", written=None, varying=[])))

    def _terms(self, value: Any) -> Terms:
        where, terms = "symbols.polynomials", Terms()
        for term in items(value, where):
            coefficient, *raw = items(term, where, 1 + len(self.names))
            exponents = tuple(integer(each, where, 0, MAX_EXPONENT) for each in raw)
            terms[exponents] = terms.get(exponents, 0) + integer(coefficient, where)
        return terms

    def trace(self, point: Any) -> Trace:
        return Trace(self.names, [rational(x, "pieces.point") for x in items(point, "pieces.point", len(self.names))])

    def formula(self, value: Any, trace: Trace) -> Any:
        scale, powers = fields(value, "a formula", "times powers")
        number: Any = rational(scale, "a formula")
        for pair in items(powers, "a formula"):
            raw_index, raw_power = items(pair, "a formula", 2)
            base = trace.polynomial(self.polynomials[integer(raw_index, "a formula", 0, len(self.polynomials) - 1)])
            if not isinstance(base, Symbolic):
                raise Malformed("symbols.polynomials: one of them is constant")
            number *= base ** integer(raw_power, "a formula")
        return number

    def traced(self, sections: Any, trace: Trace) -> Verified:
        """What holds wherever the signs are as the trace then needs them."""
        fields(sections, "pieces.sections", "objective claim proof")
        if not self.shared or self.shared["varying"]:
            raise Malformed("pieces: a region needs a shared model, without `varying`")
        return self._verified(sections, lambda raw, _: self.formula(raw, trace), has_formulas=True)

    def at(self, sections: Any, trace: Trace) -> Verified:
        def value(raw: Any, _: str) -> Fraction:
            number = self.formula(raw, trace)
            scale, powers = (number.scale, number.powers) if isinstance(number, Symbolic) else (number, {})
            return Fraction(math.prod((trace.value(factor) ** power for factor, power in powers.items()), start=scale))

        own = "" if self.shared else " model written varying"
        fields(sections, "pieces.sections", f"objective claim proof best{own}")
        return self._verified(sections, value, has_formulas=False)

    def _verified(self, sections: Json, number: Callable[[Any, str], Any], has_formulas: bool) -> Verified:
        whole = {"format": FORMAT, "version": "5"} | _ABSENT | self.shared | sections
        return verify(_with_numbers(whole, number), has_formulas=has_formulas)

    def is_linear_in_costs(self, trace: Trace) -> bool:
        """Whether there is a shared model, whose only formulas are costs of degree 1."""
        found = list[bool]()

        def look(raw: Any, key: str) -> None:
            powers = getattr(self.formula(raw, trace), "powers", {})
            degree = sum(power * max(sum(exponents) for exponents, _ in factor) for factor, power in powers.items())
            found.append(key == "cost" and degree <= 1 and all(power > 0 for power in powers.values()))

        _with_numbers(self.shared, look)
        return bool(self.shared) and all(found)


def _with_numbers(value: Any, number: Callable[[Any, str], Any], key: str = "", depth: int = 0) -> Any:
    """A copy of the JSON, with each formula replaced. `number` also gets the last key on the way to it."""
    if depth > 20:
        raise Malformed("pieces: nested too deeply")
    if isinstance(value, list):
        return [_with_numbers(each, number, key, depth + 1) for each in value]
    if isinstance(value, dict) and "powers" not in value:
        return {key: _with_numbers(each, number, key, depth + 1) for key, each in value.items()}
    return number(value, key) if isinstance(value, dict) else value


def verify_pieces(certificate: Any) -> VerifiedPieces:
    """Check a parsed certificate with symbols, or raise `Malformed` or `Rejected`."""
    *head, raw_symbols, shared, raw_pieces = fields(certificate, "certificate", "format version symbols shared pieces")
    if head != [FORMAT, "5"] or not items(raw_pieces, "pieces"):
        raise Malformed(f'certificate: with `symbols` it is an "{FORMAT}" of version 5, and has a piece')
    symbols = Symbols(raw_symbols, shared)
    checks = ((_check_region if isinstance(raw, dict) else _check_points, raw) for raw in raw_pieces)
    return VerifiedPieces(symbols.names, [check(raw, symbols) for check, raw in checks])


def _check_region(value: Any, symbols: Symbols) -> CheckedPiece:
    point, sections, raw_conditions, lemmas = fields(value, "pieces", "point sections conditions lemmas")
    trace = symbols.trace(point)
    verified, region, conditions = symbols.traced(sections, trace), SignRegion(trace), []

    def polynomial(raw: Any) -> Symbolic:
        if not isinstance(number := symbols.formula(raw, trace), Symbolic) or list(number.powers.values()) != [1]:
            raise Malformed("pieces: a condition or a lemma is about one polynomial")
        return number

    for entry in items(raw_conditions, "pieces.conditions"):
        raw, is_strict = fields(entry, "pieces.conditions", "polynomial strict")
        conditions.append(condition := Condition(polynomial(raw), flag(is_strict, "pieces.conditions")))
        if condition.polynomial.sign not in condition.signs:
            reject("region-point", f"{condition} fails at the piece's own point")
        region.assume(condition.polynomial, condition.signs)
    for entry in items(lemmas, "pieces.lemmas"):
        raw, raw_terms = fields(entry, "pieces.lemmas", "polynomial sum")
        subject, terms = polynomial(raw), [symbols.formula(term, trace) for term in items(raw_terms, "pieces.lemmas")]
        if isinstance(rest := sum(terms) - subject, Symbolic) or rest:
            reject("region-lemma", f"{subject} is not the sum of its terms")
        region.assume(subject, region.signs_of_sum(terms), is_implied=True)
    for powers, allowed in trace.needs.items():
        if not region.signs_of_product(dict(powers)) <= allowed:
            needed = Symbolic(trace, Fraction(1), dict(powers))
            reject("region-sign", f"the conditions do not settle the sign of {needed}")
    return CheckedPiece([PieceCase(list(trace.point), verified)], conditions)


def _check_points(value: Any, symbols: Symbols) -> CheckedPiece:
    cases = []
    for entry in items(value, "pieces") or [None]:
        point, sections = fields(entry, "pieces", "point sections")
        trace = symbols.trace(point)
        cases.append(PieceCase(list(trace.point), symbols.at(sections, trace)))
    holds_between = len(cases) == 2 and symbols.is_linear_in_costs(trace) and _share_an_optimum(cases)
    return CheckedPiece(cases, holds_between=holds_between)


def _share_an_optimum(cases: list[PieceCase]) -> bool:
    """Whether both answer the same question, and one strategy is optimal for both."""
    results = [case.verified for case in cases]
    if any(varies(each.model) or each.claim.upper is None for each in results):
        return False
    shapes = [each.bounds.shape for each in results]
    levels = range(1, max(shape.height for shape in shapes) + math.lcm(*(shape.period for shape in shapes)))

    def question_and_strategy(verified: Verified) -> object:
        model, bounds = verified.model, verified.bounds
        numbers = {action: number for number, action in enumerate(model.actions)}
        strategy = [[numbers[row[bounds.shape.column(level)]] for level in levels] for row in bounds.strategy]
        meaning = model.objective._replace(signed=False), stable_power(model), is_by_time(bounds)
        return meaning, verified.claim[:2], strategy

    are_optimal = all(each.claim.lower == each.claim.upper or (each.best and each.best.is_optimal) for each in results)
    return are_optimal and question_and_strategy(results[0]) == question_and_strategy(results[1])
