import math
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exact_ocmdp import LimitReached, analyze, evaluate, load, parse_model, solve

from ..oracle import SEEDS, random_paper_model


def test_the_step_into_the_top_level_counts():
    """From x(1) with k = 1: 1 + Val x(2)/4 = 2. Without the step's own cost it would be 3/4 + 4/4."""
    assert solve(load("biased_walk"), method="paper", constants="sharp").value == 2


def test_splitting_an_edge_adds_a_step():
    assert solve(parse_model("x -> 1/4: y(+1), 3/4: x(-1)\ny -> x(0)")).value == Fraction(5, 2)


def test_the_papers_own_constants_where_k_is_small():
    result = solve(parse_model("x -> x(-1)"), "x(3)", 1, method="paper")
    assert result.lower <= 3 == result.upper and result.strategy.switch_at > 100


def test_case_a_is_exact():
    model = load("finite_only_when_low")
    assert analyze(model).case == "A" and analyze(model).paper is None
    assert [solve(model, ("a", j), method="paper").value for j in (0, 1, 2, 3, 99)] == [0, 1, 3, math.inf, math.inf]


def test_a_vast_k_is_refused_at_once():
    with pytest.raises(LimitReached, match=r"k = 14195945964, .* default method, --constants sharp"):
        solve(load("biased_walk"), eps="1e-6", method="paper")


@settings(max_examples=120)
@given(SEEDS, st.booleans())
def test_the_papers_method_agrees_with_the_fold(random, connected):
    model, eps = random_paper_model(random, connected), Fraction(1, 2)
    start = random.choice(model.states), random.randint(1, 4)
    try:
        paper = solve(model, start, eps, method="paper", constants="sharp", max_size=600)
    except LimitReached:
        assume(False)
    fold = solve(model, start)
    assert paper.lower <= fold.upper and fold.lower <= paper.upper <= fold.upper + eps
    assert evaluate(model, paper.strategy, start).lower <= paper.upper
