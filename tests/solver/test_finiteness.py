import math

import pytest

from exact_ocmdp import InputError, parse_model, solve


@pytest.mark.parametrize(
    ("text", "start", "value"),
    [
        ("x when 1..2 -> x(+1)\nx when 3.. -> x(-5)", "x(1)", 3),
        ("x when 1 -> x(0)\nx when 2.. -> x(-1)\nx when 2 -> x(-2)", "x(5)", 4),  # a trap that can be jumped
        ("x when 1 -> x(0)\nx when 2.. -> x(-1)\nx when 2 -> x(-2)", "x(1)", math.inf),
        ("s -> s(-1)\ns cost 0 when 5.. -> f(0)\nf cost 1/2 -> f(-1)\nf cost 0 when 1..2 -> s(0)", "s(8)", 4),
        ("x cost 0 -> y(-1)\ny -> y(-1)", "x(1)", 0),
    ],
)
def test_when_ranges_and_free_actions(text, start, value):
    for method in ("auto", "rounded"):
        assert abs(solve(parse_model(text), start, method=method, relative=True).lower) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "x when 1 -> x(0)\nx when 2.. -> x(-1)",
        "x when 1 -> x(0)\nx when 2.. -> 1/4: x(+1), 3/4: x(-1)",
        "x when 1 -> y(0)\nx when 2.. -> x(-1)\ny -> 1/2: y(+1), 1/2: x(+1)",
    ],
)
def test_a_trap_makes_every_level_above_it_infinite(text):
    assert solve(parse_model(text), "x(10^9)").value == math.inf


def test_a_trap_that_catches_some_high_levels_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"x\(1\).*level 1"):
        solve(parse_model("x when 1 -> x(0)\nx when 2.. -> x(-2)"), "x(10^9)")


@pytest.mark.parametrize(
    ("text", "maximize"),
    [
        ("x when 1..2 -> x(0)\nx when 3 -> x(-3)\nx when 4.. -> x(-2)", False),
        ("x -> x(-1)\nx when 2 -> x(0)", True),
    ],
)
def test_a_start_above_a_trap_is_proved_infinite(text, maximize):
    result = solve(parse_model(text), "x(500)", maximize=maximize)
    assert result.value == math.inf and result.at("x", 10**9) == (0, math.inf)
