from fractions import Fraction
from functools import cache

import pytest
from flint import fmpq
from hypothesis import assume, given, settings
from threadpoolctl import threadpool_info, threadpool_limits

from benchmarks.families import erlang, queue, rover, tangle
from exact_ocmdp import LimitReached, load, parse_model, solve
from exact_ocmdp.formats.loading import Source
from exact_ocmdp.formats.request import Request
from exact_ocmdp.lp import floating
from exact_ocmdp.lp.arrays import Collapsed
from exact_ocmdp.lp.numbers import Numbers
from exact_ocmdp.lp.ordered import Components, greatest_in_order
from exact_ocmdp.lp.rows import NoSolution, Row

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


def test_a_start_that_climbs_is_left():
    model = parse_model(queue(8))
    cut, whole = solve(clamped(model, 256), method="rounded"), solve(model, method="rounded")
    assert abs(cut.lower - whole.lower) < 1e-8


def test_a_strategy_that_climbs_is_dropped():
    model = parse_model(tangle(100).replace("(0)", "(+1)"))
    result = solve(model, eps="1/1000", method="rounded")
    Oracle(model).check(model.start, *result.interval)


def test_wrong_floats_cost_only_time(monkeypatch):
    monkeypatch.setattr(floating.FloatSystem, "solve", lambda self, right, **_: right * 0 + 1)
    result = solve(load("golden"), method="rounded")
    assert (result.lower - 1) ** 2 < 5 < (result.upper - 1) ** 2


def part_by_part(size, rows, preferred):
    return greatest_in_order(rows, Components(Collapsed(size, rows)), preferred, Numbers(is_small=True).greatest)


@settings(max_examples=150)
@given(SEEDS)
def test_part_by_part_is_the_same_as_all_at_once(random):
    size, rows = random.randint(1, 12), []
    for state in (*range(size), *random.choices(range(size), k=size)):
        targets = tuple(
            random.randint(-1, min(size - 1, state + random.choice([0, 0, 0, 3]))) for _ in range(random.randint(1, 3))
        )
        rows.append(
            Row(state, fmpq(random.choice([0, 0, 0, 1, 3, -1]), 3), (fmpq(1, len(targets)),) * len(targets), targets)
        )
    try:
        whole = Numbers(is_small=True).greatest(size, rows, ())
    except NoSolution:
        with pytest.raises(NoSolution):
            part_by_part(size, rows, ())
        return
    parts = part_by_part(size, rows, random.sample(range(len(rows)), size))
    assert (
        parts.values
        == whole.values
        == Numbers(is_small=True).greatest(size, [rows[i] for i in parts.policy], ()).values
    )
    rounded = Numbers(60).greatest(size, rows, ())
    assert all(row.value(rounded.values) >= rounded.values[row.state] for row in rows)
    assert all(exact - near <= rounded.noise for exact, near in zip(whole.values, rounded.values))


def test_a_model_that_only_counts_down_is_exact_just_above_its_start():
    @cache
    def steps(a, b, e):
        def after(da, db, fall):
            return steps((a + da) % 15, (b + db) % 15, e - fall)

        if e <= 0:
            return Fraction(0)
        walk = (after(1, 0, 1) + 2 * after(0, 1, 2)) / 3
        return 1 + (min(walk, (after(2, 0, 9) + 2 * after(0, 3, 3)) / 3) if a == b else walk)

    result = solve(Source("m.nm", rover()).model(Request("e", start_counter=40)))
    assert (result.value, result.height) == (steps(0, 0, 40), 41)


def test_blas_gets_its_threads_back():
    def threads():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    with threadpool_limits(2, user_api="blas"):
        before = threads()
        with floating.one_blas_thread(), floating.one_blas_thread():
            assert set(threads()) == {1}
        assert threads() == before
