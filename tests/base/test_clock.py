import math

import pytest

from benchmarks.families import tangle
from exact_ocmdp import LimitReached, parse_model, solve
from exact_ocmdp.base import tuning
from exact_ocmdp.base.clock import checkpoint, sparing, time_left, time_limited, unlimited
from exact_ocmdp.lp import floating


def test_limits_nest():
    with time_limited(1000), time_limited(10**6):
        assert time_left() <= 1000
        with pytest.raises(LimitReached):
            checkpoint(needed=2000)
        with sparing(2000), pytest.raises(LimitReached):
            checkpoint()
        with unlimited():
            assert time_left() == math.inf


def test_a_factorisation_that_cannot_end_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr(tuning, "OPERATIONS_A_SECOND", 1e-3)
    monkeypatch.setattr(floating.linalg, "splu", lambda _: pytest.fail("it was begun"))
    with pytest.raises(LimitReached, match="time limit"):
        solve(parse_model(tangle(500)), time_limit=1000)


def test_reading_the_model_counts(ocmdp):
    run = ocmdp("solve", "golden", "--time-limit", 0, "--json")
    assert (run.status, run.json["verified"]) == (3, False)
