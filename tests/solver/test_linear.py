import math

import pytest

from benchmarks.families import erlang
from exact_ocmdp import parse_model, solve


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (erlang(300).replace("9 / (9 +", "11 / (11 +"), math.inf),
        (erlang(300) + "\ne299 [quit] -> e0(0)\ne0 [quit] -> f(0)\nf -> f(-1)", 2),
        (
            erlang(300).replace("9 / (9 +", "11 / (11 +") + "\ne7 -> 1/2: f(0), 1/2: g(0)\nf -> f(-1)\ng -> g(0)",
            math.inf,
        ),
    ],
    ids=["overloaded", "a better slope", "a risky way out"],
)
def test_a_long_chain(text, value):
    assert solve(parse_model(text), "e0(1)").value == value


def test_an_equal_slope_is_left_at_once_if_that_pays():
    """Each lane takes 2 a level, but the second ends a step sooner."""
    model = parse_model("a [stay] -> 1/2: a(-1), 1/2: a(0)\na [go] cost 0 -> b(0)\nb -> c(-1)\nc -> b(0)")
    result = solve(model, "a(10^9)")
    assert result.value == 2 * 10**9 - 1
