import math
import pickle
from fractions import Fraction

import pytest

from exact_ocmdp import InternalError, Interval, load, solve
from exact_ocmdp.solver.bound_tables import BoundTables


def test_a_wrong_result_never_reaches_the_user(monkeypatch):
    monkeypatch.setattr(BoundTables, "interval_at", lambda *_: Interval(Fraction(3), Fraction(3)))
    with pytest.raises(InternalError, match="claim-lower"):
        solve(load("biased_walk"))


def test_the_result_answers_for_any_configuration():
    result = solve(load("two_slopes"))
    assert result.strategy.describe("fork") == "sure for 1..20, gamble from 21"
    assert [result.strategy("fork", j) for j in (20, 21, 10**30)] == ["sure", "gamble", "gamble"]
    assert result.at("slow", 10**20) == (3 * 10**20,) * 2 and result.at("fast(-4)") == (0, 0)
    assert result.at("trap", 1) == (math.inf,) * 2 and result.linear_bounds("trap") is None
    assert result.linear_bounds("fork") == (2, 2, Fraction(43, 2))
    assert pickle.loads(pickle.dumps(result)).at("fork", 21).lower == Fraction(127, 2)
