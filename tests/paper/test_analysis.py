import math
from fractions import Fraction
from itertools import product
from random import Random

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ocmdp import InputError, analyze, load, parse_model, solve

from ..oracle import SEEDS, Oracle, random_paper_model


def inverse_square(x):
    """1/(1 - exp(-x))², by mpmath."""
    with mpmath.workdps(60):
        mantissa, exponent = (1 / mpmath.expm1(-mpmath.mpf(x.numerator) / x.denominator) ** 2).man_exp
    return int(mantissa) * Fraction(2) ** exponent


def just_above(found, formula):
    return formula <= found <= formula * (1 + Fraction(1, 10**13))


def test_the_biased_walk(ocmdp):
    run = ocmdp("analyze", "biased_walk", "--eps", "1e-6", "--json", "--certificate", "c.json")
    u = Fraction(run.json["U"])
    assert run.json["V"] == "0" and just_above(u, 2 + 4 * inverse_square(Fraction(1, 4)))
    assert f"{float(u):.5f}" == "83.75095" and f"{int(run.json['k']):.5e}" == "1.41959e+10"
    assert int(run.json["k"]) == math.ceil((1 + u) * u * 2 * 10**6 - 1)
    assert (run.json["case"], run.json["t"], run.json["sharp"]) == ("B", {"x": "-1/2"}, {"V": "0", "U": "0", "k": "1"})
    assert "suffices" in ocmdp("check", "c.json", "--model", "biased_walk").out


def test_the_program_and_both_its_solutions():
    """Half the time in each state: the trend is (-1/3 - 1)/2, and waiting has slack."""
    analysis = analyze(parse_model("a -> 1/3: b(+1), 2/3: b(-1)\nb [on] -> a(-1)\nb [wait] -> b(0)"))
    (component,) = analysis.components
    assert (component.trend, component.V, component.support) == (Fraction(-2, 3), Fraction(1, 3), ["a", "b"])
    assert [(row.slack, row.dual) for row in component.program] == [(0, 0.5), (0, 0.5), (Fraction(2, 3), 0)]
    assert analysis.sigma["b"] == "on" and analysis.sharp.U == component.V


def test_a_tiny_p_min():
    constants = analyze(load("haddad_monmege")).paper
    assert just_above(constants.U, constants.V + 2 * 199 + 4 * inverse_square(Fraction(3, 10) ** 199 / 199))


def test_the_general_constants():
    text = "pick -> 1/2: slow(0), 1/2: fast(0)\nslow -> 1/4: slow(+1), 3/4: slow(-1)\nfast -> fast(-1)"
    analysis, x = analyze(parse_model(text), "pick(4)", 1), Fraction(1, 4) ** 3 / 3
    assert analysis.t == {"pick": Fraction(-2, 3), "slow": Fraction(-1, 2), "fast": -1} and analysis.case is None
    _, big_l, big_u, k = analysis.paper
    assert just_above(big_u, 2 * (6 + 2 + 4 * inverse_square(Fraction(1, 4)) + 4 * inverse_square(x)))
    assert just_above(big_l, 2 * 4 * inverse_square(x) * 24 * inverse_square(x / 2) + 2 * (3 + big_u))
    assert k == math.ceil((6 + big_u) * (big_u + big_l) + big_l) - 4


def test_the_papers_simplified_bound_on_the_switches_does_not_follow():
    size, p_min = 2, Fraction(1, 2)
    assert 8 * size * inverse_square(p_min**size / (2 * size)) > 8 * 32 * size**2 / p_min**size


def test_outside_the_papers_class():
    analysis = analyze(load("parrondo"))
    assert analysis.paper is None and "either choose or draw" in analysis.why_not
    assert analysis.slopes["r0"] == Fraction(37, 12) and analysis.sharp.k is None
    with pytest.raises(InputError, match="jumps further"):
        solve(load("golden"), method="paper")


@settings(max_examples=120)
@given(SEEDS, st.booleans())
def test_random_models_lie_between_the_linear_bounds(random, connected):
    model = random_paper_model(random, connected)
    analysis, oracle, fold = analyze(model), Oracle(model), solve(model, everywhere=True)
    assert analysis.case or not connected
    for state, slope in analysis.slopes.items():
        for constants, level in product((analysis.paper, analysis.sharp), (1, 2, 6, 10**9)):
            below, above = (constants.V * slope, constants.U * slope) if analysis.case else (constants.L, constants.U)
            lower, upper = slope * level - below, slope * level + above
            assert lower <= fold.at(state, level).upper and fold.at(state, level).lower <= upper
            if level < 10:
                oracle.check((state, level), lower, upper)
    for state in set(model.states) - set(analysis.q_fin):
        assert not oracle.settled((state, len(model.states)))


def formula(seed, variables):
    random = Random(seed)
    clauses = [
        random.sample(range(1, variables + 1), random.randint(1, min(2, variables))) for _ in range(seed % 6 + 1)
    ]
    return [[random.choice([x, -x]) for x in clause] for clause in clauses]
