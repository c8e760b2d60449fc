import json
import math
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path

import pytest

import proofs_checks
from exact_ocmdp import LimitReached, load, parse_model, solve
from exact_ocmdp.base import clock

NEAR_TIE = """
fork [sure] -> slow(0)
fork [dear] cost 1000 -> fast(0)
slow cost 1 + 1e-9 -> slow(-1)
fast -> fast(-1)
"""


def test_any_precision_is_within_reach():
    result = solve(load("golden"), eps="1e-200")  # 1 + √5
    assert (result.lower - 1) ** 2 < 5 < (result.upper - 1) ** 2
    assert result.interval.width <= Fraction(1, 10**200) and result.value is None


def test_ties_do_not_clutter_the_strategy():
    """The formula is unsatisfiable, so counting down is never worse than trying it."""
    assert solve(load("sat_no")).strategy.describe("p") == "to_d1"


def test_a_period_beyond_the_size_limit_falls_back_to_period_1():
    rings = [f"r{p}_{k} -> r{p}_{(k + 1) % p}(-1)" for p in (7, 11, 13) for k in range(p)]
    result = solve(parse_model("\n".join(rings)), "r7_0(30)", max_size=5000)
    assert (result.value, result.period) == (30, 1)


def test_the_size_limit_keeps_the_best_interval():
    with pytest.raises(LimitReached, match="size limit") as caught:
        solve(parse_model(NEAR_TIE), "fork(10^13)", everywhere=True, max_size=300)
    result = caught.value.result
    assert result.lower < 10**13 + 1000 <= result.upper and result.certificate["everywhere"] is None


@pytest.mark.parametrize("stop", ["time", "interrupt"])
def test_a_stop_keeps_the_best_interval(ocmdp, monkeypatch, stop):
    from exact_ocmdp.cli import shared

    def at_the_first_height(height, gap):
        if stop == "interrupt":
            raise KeyboardInterrupt
        monkeypatch.setattr(clock.time, "monotonic", lambda: math.inf)

    monkeypatch.setattr(shared, "progress_display", lambda: nullcontext(at_the_first_height))
    run = ocmdp("solve", "golden", "--time-limit", 10**6, "--json", "--certificate", "c.json")
    lower, upper = Fraction(run.json["lower"]), Fraction(run.json["upper"])
    assert run.status == 3 and "best certified interval" in run.err and upper - lower > 1e-3
    assert (lower - 1) ** 2 < 5 < (upper - 1) ** 2
    assert proofs_checks.verify(json.loads(Path("c.json").read_text())).claim.upper == upper
