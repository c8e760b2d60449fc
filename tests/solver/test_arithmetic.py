from fractions import Fraction

import pytest
from hypothesis import assume, given, settings

from benchmarks.families import erlang, queue, tangle
from exact_ocmdp import LimitReached, load, parse_model, solve
from exact_ocmdp.lp import floating
from exact_ocmdp.solver.fold import arithmetic

from ..oracle import SEEDS, Oracle, clamped, random_model, unless_trapped


@settings(max_examples=80)
@given(SEEDS)
def test_rounded_tables_against_exact_ones(random):
    model = random_model(random, size=random.randint(1, 4), tiny=True)

    def best(method):
        try:
            return unless_trapped(solve, model, method=method, max_size=160)
        except LimitReached as limit:
            assume(limit.result)
            return limit.result

    exact, rounded = best("exact"), best("rounded")
    for place in ((state, level) for state in model.states for level in (1, 2, 7, 10**18)):
        assert rounded.at(*place).lower <= exact.at(*place).upper
        assert exact.at(*place).lower <= rounded.at(*place).upper


def test_a_large_gap_that_closes_is_exact():
    # By Wald's identity: a stage takes 1 + 9/(10·3000) steps, and each job is followed by 9/10 of a job.
    assert solve(parse_model(erlang(3000)), "e0(3)").value == 3 * 10 * (3000 + Fraction(9, 10))


def test_a_start_that_climbs_is_left_without_exact_arithmetic(monkeypatch):
    monkeypatch.setattr(arithmetic, "exact_solver", lambda *_, **__: pytest.fail("fell back to exact tables"))
    model = parse_model(queue(8))
    cut, whole = solve(clamped(model, 256), method="rounded"), solve(model, method="rounded")
    assert abs(cut.lower - whole.lower) < 1e-8


def test_a_strategy_that_climbs_is_dropped_without_exact_arithmetic(monkeypatch):
    monkeypatch.setattr(arithmetic, "exact_solver", lambda *_, **__: pytest.fail("fell back to exact tables"))
    model = parse_model(tangle(100).replace("(0)", "(+1)"))
    result = solve(model, eps="1/1000", method="rounded")
    Oracle(model).check(model.start, *result.interval)


def test_wrong_floats_cost_only_time(monkeypatch):
    monkeypatch.setattr(floating.FloatSystem, "solve", lambda self, right, **_: right * 0 + 1)
    result = solve(load("golden"), method="rounded")
    assert (result.lower - 1) ** 2 < 5 < (result.upper - 1) ** 2
