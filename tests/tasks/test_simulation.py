import pytest

from exact_ocmdp import load, simulate, solve


@pytest.mark.parametrize(
    ("name", "value"), [("parrondo", 4.25), ("busy_period", 115 / 119), ("wake_threshold", 13.687)]
)
def test_simulation_is_seeded_and_near_the_value(name, value):
    result = solve(load(name))
    found = simulate(result, seed=1)
    assert found == simulate(result, seed=1) != simulate(result, seed=2)
    assert abs(found.mean - value) < 2 * found.half_width < value / 4 and not found.capped


def test_simulation_tells_of_its_cap(ocmdp):
    run = ocmdp("simulate", "fair_walk", "--max-steps", 50, "--runs", 200)
    assert "hit the cap of 50 steps" in run.out and "= inf" in run.out
    assert ocmdp("simulate", "golden", "--from", "x(10^18)").status == 3
