"""Certificates with symbols, and the two things that they add to the checker: formulas and regions."""

import math
import operator
from fractions import Fraction
from random import Random

import pytest

import proofs_checks
from proofs_checks import limits
from proofs_checks.additions.formulas import POSITIVE, ZERO, Symbolic, Trace
from proofs_checks.additions.regions import SignRegion

from .forgeries.pieces import HONEST, ONLY_AT_POINTS, STABLE, P, fading, formula, walk
from .forging import altered, paths, verdict

BETWEEN = "between these two points, their strategy is optimal, and the value changes linearly"


def test_a_region_states_its_conditions_and_its_formula():
    verified = proofs_checks.verify_either(HONEST["a walk"])
    assert verified.statements[:2] == ["wherever p > 0 and 2*p - 1 < 0:", "  Val x(1) = -1/(2*p - 1)"]
    assert verified.models() == ["x [go] cost 1 when 1.. -> p: x(+1), -(p - 1): x(-1)"]


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_certificate_is_accepted(name):
    statements = proofs_checks.verify_either(HONEST[name]).statements
    assert (BETWEEN in statements) == name.startswith("one strategy at two points")


@pytest.mark.parametrize("name", ONLY_AT_POINTS)
def test_nothing_is_said_between_points_unless_the_value_is_concave(name):
    statements = proofs_checks.verify_either(ONLY_AT_POINTS[name]).statements
    assert statements[0].startswith("at p = ") and BETWEEN not in statements


def test_the_ordinary_conditions_reject_a_wrong_formula():
    wrong = altered(walk(STABLE), {"pieces.0.sections.claim.upper": formula((P, 1))})
    assert verdict(wrong).startswith("Rejected claim-upper")
    # It is right at the point 1/4, and nowhere else.
    assert verdict(altered(wrong, {"pieces.0.sections.claim.upper": "2"})).startswith("Rejected region-sign")


def test_no_entry_may_have_another_type():
    for certificate in HONEST.values():
        for path, _ in paths(certificate):
            assert verdict(altered(certificate, {path: 0.5})).startswith("Malformed"), path


def test_a_geometric_term_of_a_cost_needs_symbols():
    (piece,), shared = (certificate := fading((1, 2, "1/2")))["pieces"], certificate["shared"]
    plain = {"format": certificate["format"], "version": "5", "everywhere": None, "evaluation": None, "paper": None}
    assert verdict(plain | shared | piece["sections"]).startswith("Malformed bounds.lower")
    with pytest.raises(proofs_checks.Malformed, match=r"^certificate: it has `symbols`"):
        proofs_checks.verify(certificate)


def _value(number, point):
    if not isinstance(number, Symbolic):
        return number
    trace = Trace("xy", point)
    return number.scale * math.prod(trace.value(factor) ** power for factor, power in number.powers.items())


def _random_expression(random, depth):
    if not depth:
        leaf = random.choice([0, 1, Fraction(random.randint(-4, 4), 3)])
        return lambda symbols: symbols[leaf] if isinstance(leaf, int) else leaf
    sign = random.choice([operator.add, operator.sub, operator.mul, operator.truediv])
    left, right = (_random_expression(random, random.randrange(depth)) for _ in range(2))
    return lambda symbols: sign(left(symbols), right(symbols))


def test_a_comparison_comes_out_the_same_wherever_its_needs_are_met():
    random, met = Random(1), 0
    points = [[Fraction(random.randint(-6, 6), 3) for _ in "xy"] for _ in range(25)]
    for _ in range(300):
        left, right = _random_expression(random, 4), _random_expression(random, 3)
        relation = random.choice([operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne])
        trace = Trace("xy", random.choice(points))
        symbols = [trace.polynomial({(1, 0): 1}), trace.polynomial({(0, 1): 1})]
        try:
            number, answer = left(symbols), relation(left(symbols), right(symbols))
        except (ZeroDivisionError, proofs_checks.Malformed):
            continue
        for point in points:
            signs = (Symbolic(Trace("xy", point), Fraction(1), dict(powers)).sign for powers in trace.needs)
            if all(sign in allowed for sign, allowed in zip(signs, trace.needs.values())):
                assert relation(left(point), right(point)) == answer and _value(number, point) == left(point)
                met += 1
    assert met > 2000


def test_a_region_never_rules_out_a_sign_that_occurs():
    random, settled = Random(2), 0
    grid = [Fraction(k, 6) for k in range(-30, 31)]
    for _ in range(400):
        trace = Trace("x", [random.choice(grid)])
        drawn = ({(k,): random.randint(-4, 4) for k in range(random.randint(1, 3))} for _ in range(3))
        target, *conditions = (trace.polynomial(terms | {(len(terms),): random.randint(1, 3)}) for terms in drawn)
        region, inside = SignRegion(trace), grid
        for condition in conditions:
            signs = {condition.sign or 1} | (ZERO if not condition.sign or random.random() < 0.5 else set())
            region.assume(condition, frozenset(signs))
            inside = [x for x in inside if Symbolic(Trace("x", [x]), condition.scale, condition.powers).sign in signs]
        possible = region.signs_of_sum([target])
        assert {Symbolic(Trace("x", [x]), target.scale, target.powers).sign for x in inside} <= possible
        settled += len(possible) == 1
    assert settled > 100


def test_nothing_is_known_of_a_ratio_whose_denominator_may_be_0():
    trace = Trace("x", [Fraction(1)])
    region, x = SignRegion(trace), trace.polynomial({(1,): 1})
    region.assume(x, POSITIVE | ZERO)
    assert region.signs_of_sum([x]) == {0, 1} and region.signs_of_sum([1 / x]) == {-1, 0, 1}


def test_the_needs_of_one_formula_add_up():
    trace = Trace("x", [Fraction(0)])
    x = trace.polynomial({(1,): 1})
    assert x >= 0 and x <= 0 and list(trace.needs.values()) == [ZERO]


def _signs_of(terms, *conditions):
    """Of a polynomial in x, where each of these lines is positive. The point is 1/4."""
    trace = Trace("x", [Fraction(1, 4)])
    region = SignRegion(trace)
    for constant, slope in conditions:
        region.assume(trace.polynomial({(0,): constant, (1,): slope}), POSITIVE)
    return region.signs_of_sum([trace.polynomial({(power,): c for power, c in enumerate(terms)})])


def test_a_sign_is_found_up_to_a_root_and_not_beyond_a_far_one(monkeypatch):
    assert _signs_of([-1, 2, 3], (0, 1), (1, -3)) == {-1}  # its roots are -1 and 1/3
    assert _signs_of([1, 1], (0, 1)) == {1}
    assert _signs_of([-1000, 1], (0, 1)) == {-1, 0, 1}
    monkeypatch.setattr(limits, "MAX_CELLS", 1)
    assert _signs_of([-1, 2, 3], (0, 1), (1, -3)) == {-1, 0, 1}


def test_the_work_on_formulas_is_limited(monkeypatch):
    """Multiplying out (x + 1)² takes 2 + 4 products."""
    for limit, least, work in (
        ("MAX_FORMULA_WORK", 6, lambda line: line**2 + 1),
        ("MAX_EXPONENT", 6, lambda line: (line**2) ** 3),
    ):
        monkeypatch.setattr(limits, limit, least)
        work(Trace("x", [Fraction(1)]).polynomial({(1,): 1, (0,): 1}))
        monkeypatch.setattr(limits, limit, least - 1)
        with pytest.raises(proofs_checks.TooLarge, match=r"^pieces: .* limit$"):
            work(Trace("x", [Fraction(1)]).polynomial({(1,): 1, (0,): 1}))


def test_a_geometric_bound_is_infinite_where_its_table_is():
    (piece,) = proofs_checks.verify_either(HONEST["a geometric term beside a state without a bound"]).pieces
    lower = piece.cases[0].verified.bounds.lower
    assert (lower.at(0, 3), lower.at(1, 3)) == (2 - Fraction(2, 8), None)
