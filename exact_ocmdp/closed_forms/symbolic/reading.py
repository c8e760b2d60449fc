"""A model's numbers as rational functions of some of its constants.

The readers know only numbers. So the model is read with symbol i at its value plus c_i·t^(d^i), for a tiny t = 1/T.
If all degrees are below d, each number of the model is a ratio of two polynomials in t, from which its formula can be
read off. Their coefficients are its digits in the base T. A further reading, at an unrelated point, confirms them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ...base.clock import checkpoint
from ...base.errors import InputError, suggestion
from ...base.limits import MAX_SYMBOL_BITS
from ...base.marks import NoFormula, marking
from ...base.notes import collecting_notes
from ...base.rationals import ZERO, short_text, to_fraction
from ...base.tokens import quoted
from ...certificate.numbers import Json
from ...certificate.writing import model_sections
from ...model.actions import Rule
from ...model.goals import with_goal
from ...model.model import Model
from ...model.preparing import prepared_for
from ...model.variation import Variation
from .functions import FormulaTooLarge, Function, Point, ring_of

MUST_VARY = "the constant must be free to vary, and so cannot set a level, a change or the size of a family"
_PRIME = 1_000_000_007  # T is a power of it, so that a small common divisor of two numbers is invertible
_NUMBER_KEYS = ("cost", "time", "stop", "weights")


def present_values(model: Model, names: Sequence[str]) -> list[fmpq]:
    known = model.provenance.values
    if model.provenance.read_again is None:
        raise InputError("symbols are constants of a model's text, so the model must come from `load` or `parse_model`")
    for name in names:
        if name not in known:
            raise InputError(f"the model uses no numeric constant {quoted(name)}{suggestion(name, known)}")
    return [known[name] for name in names]


def setting_text(names: Sequence[str], point: Point) -> str:
    return ", ".join(f"{quoted(name)} = {short_text(to_fraction(value), 12)}" for name, value in zip(names, point))


def read_at(model: Model, names: Sequence[str], point: Point) -> Model:
    """Asked as `model` is. A ceiling that it has lifted stays lifted, and measures are left out."""
    assert model.provenance.read_again
    with collecting_notes():
        other = prepared_for(model.provenance.read_again(dict(zip(names, point))), model.kind)
    if model.asked.objective and not other.asked.objective:
        other = with_goal(other, model.asked.objective, ())
    if other.prism and other.ceiling:
        other = other.but(prism=replace(other.prism, ceiling=replace(other.ceiling, read_as_written=None)))
    return other.but(start=model.start, measures={}, derived={})


class SymbolicModel:
    """`generic` is the model with the long numbers, and `formula` decodes each of them."""

    def __init__(self, names: Sequence[str], generic: Model, formula: Callable[[fmpq], Function]) -> None:
        self.names, self.generic, self.formula, self.ring = names, generic, formula, ring_of(len(names))
        self.sections: Json = with_each_number(model_sections(generic), lambda text: formula(fmpq(text)))

    @staticmethod
    def of(model: Model, names: Sequence[str], point: Point) -> "SymbolicModel":
        offsets = [fmpq(fmpz(1009) ** (place + 1) % 9973 + 1) for place in range(len(names))]
        near = [value + offset / 10**11 for value, offset in zip(point, offsets)]
        try:
            control = read_at(model, names, near)
        except InputError as error:
            raise InputError(f"{MUST_VARY}; with {setting_text(names, near)}: {error}") from None
        expected, heights = model_sections(control), list[int]()
        with_each_number(expected, lambda text: heights.append(fmpq(text).height_bits()))
        base, degree = fmpz(_PRIME) ** (8 + max(heights) // 5), 2
        while (bits := base.bit_length()) * degree ** len(names) <= MAX_SYMBOL_BITS:
            tiny = [offset / base ** (degree**place) for place, offset in enumerate(offsets)]
            with marking(bits // 2):
                generic = read_at(model, names, [value + step for value, step in zip(point, tiny)])
            found = SymbolicModel(names, generic, _decoder(point, offsets, base, degree))
            if generic.asked.adjusted != control.asked.adjusted:
                raise NoFormula(f"the model's numbers are adjusted as {', '.join(names)} change, so no formula holds")
            if found._agrees(near, expected):
                return found
            degree *= 2
        raise FormulaTooLarge("a number of the model")

    def _agrees(self, point: Point, expected: Json) -> bool:
        try:
            return bool(with_each_number(self.sections, lambda formula: str(formula.at(point))) == expected)
        except ZeroDivisionError:
            return False

    def at(self, point: Point) -> Model:
        """With the same rules as `generic`, whatever reading the file there would merge or split."""
        setting = setting_text(self.names, point)
        number = cache(lambda long: self.formula(long).at(point))
        try:
            rules = [_with_numbers(rule, number) for rule in self.generic.rules]
        except ZeroDivisionError:
            raise InputError(f"with {setting}, a number of the model divides by zero") from None
        for index, rule in enumerate(rules):
            if min(rule.probabilities) <= 0 or rule.time < 0:
                raise InputError(
                    f"{self.generic.written_at(index)}with {setting}, a probability of {self.generic.title(rule)} is "
                    "not positive, or its time is negative. A formula needs values at which each outcome can happen"
                )
        return self.generic.with_rules(rules)


def _with_numbers(rule: Rule, number: Callable[[fmpq], fmpq]) -> Rule:
    def polynomial(old: fmpq_poly) -> fmpq_poly:
        return fmpq_poly(list(map(number, old.coeffs())))

    if own := rule.variation:
        rule = rule._replace(
            variation=Variation(polynomial(own.cost), polynomial(own.time), tuple(map(polynomial, own.weights)))
        )
    odds = tuple(map(number, rule.probabilities))
    return rule._replace(cost=polynomial(rule.cost), time=number(rule.time), probabilities=odds)


def with_each_number(value: Any, change: Callable[[Any], Any], is_number: bool = False) -> Any:
    """A copy of a model's JSON, in which the costs, times and probabilities are changed."""
    if isinstance(value, list):
        return [with_each_number(each, change, is_number) for each in value]
    if not isinstance(value, dict):
        return change(value) if is_number else value
    copy = {key: with_each_number(each, change, key in _NUMBER_KEYS) for key, each in value.items()}
    if "outcomes" in copy:
        copy["outcomes"] = [[with_each_number(weight, change, True), *rest] for weight, *rest in copy["outcomes"]]
    return copy


def _decoder(point: Point, offsets: Point, base: fmpz, degree: int) -> Callable[[fmpq], Function]:
    """Where the degree is too low, the formulas are simply wrong."""
    ring = ring_of(len(point))
    *symbols, spare = ring.gens()
    steps = [(symbol - value) / offset for symbol, value, offset in zip(symbols, point, offsets)]

    @cache
    def formula(number: fmpq) -> Function:
        if number.height_bits() <= base.bit_length() // 2:
            return Function(ring.constant(number))
        checkpoint()
        parts = [list(_digits(whole, base)) for whole in (number.p, number.q)]
        highest = max(map(len, parts)) - 1

        def exponents(power_of_t: int) -> tuple[int, ...]:
            return *(power_of_t // degree**place % degree for place in range(len(point))), 0

        top, bottom = (
            ring.from_dict({exponents(highest - place): digit for place, digit in enumerate(digits) if digit})
            for digits in parts
        )
        if bottom.is_zero() or any(digit.height_bits() > base.bit_length() // 2 for digit in (*parts[0], *parts[1])):
            return Function(ring.constant(ZERO))
        return Function(top.compose(*steps, spare), bottom.compose(*steps, spare))

    return formula


def _digits(whole: fmpz, base: fmpz) -> Iterator[fmpq]:
    """From the lowest. They may be negative, and are fractions if the number was reduced."""
    scale, modulus = fmpz(1), int(base)
    for _ in range(whole.bit_length() // (base.bit_length() - 1) + 2):
        if not whole:
            return
        rest = int(whole % base)
        near = Fraction(rest, modulus).limit_denominator(1 << modulus.bit_length() // 4)
        digit = rest * near.denominator - near.numerator * modulus
        scale *= near.denominator
        whole = (whole * near.denominator - digit) // base
        yield fmpq(digit, scale)
