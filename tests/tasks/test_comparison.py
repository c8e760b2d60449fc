import math
from pathlib import Path

import numpy as np
import pytest

from exact_ocmdp import InputError, assert_value, compare, load

QUEUE = "const load = 1/2\nq rates -> load: q(+1), 1: q(-1)\n"  # a busy period of 1/(1 - load)


@pytest.mark.parametrize(
    ("name", "claim", "options", "verdict"),
    [
        ("golden", "3.236068", {}, "confirmed"),
        ("golden", "3.236067", {}, "refuted"),
        ("golden", "3", {}, "refuted"),
        ("golden", "3.236067977499789696409173668731276235440618359611526", {}, "confirmed"),
        ("golden", "3.236067977499789696409173668731276235440618359611525", {}, "refuted"),
        ("golden", "3.2360679774997896964091736687312762354406", {"tolerance": 0}, "refuted"),
        ("golden", "3.3", {"tolerance": "0.07"}, "confirmed"),
        ("golden", "3.3", {"tolerance": "0.019", "relative": True}, "refuted"),
        ("golden", 3.236069, {}, "confirmed"),
        ("golden", 3.2361, {}, "refuted"),
        ("golden", "Infinity", {}, "refuted"),
        ("parrondo", "17/4", {}, "confirmed"),
        ("parrondo", "4", {"tolerance": "1/4"}, "confirmed"),
        ("parrondo", "-4.25", {}, "refuted"),
        ("fair_walk", math.inf, {}, "confirmed"),
        ("fair_walk", "1e300", {}, "refuted"),
        ("near_critical", "1.295e9", {}, "confirmed"),
    ],
)
def test_claims(name, claim, options, verdict):
    assert compare(load(name), claim, **options).verdict == verdict


def test_the_true_error_is_bounded():
    error = compare(load("golden"), 3).error  # √5 - 2
    assert (error.lower + 2) ** 2 < 5 < (error.upper + 2) ** 2 and error.width < 1e-9
    with pytest.raises(AssertionError, match=r"refuted: claim 2960.0, .* error \[12951121"):
        assert_value(load("near_critical"), 2960.0)
    assert assert_value(load("parrondo"), 4.25) is None


def test_a_claim_that_a_limit_leaves_open(ocmdp):
    run = ocmdp("compare", "golden", "--claim", "3.23606797749978969641", "--max-size", 8)
    assert run.status == 3 and run.out.startswith("undecided")


def test_a_table_of_claims(ocmdp):
    Path("q.ocmdp").write_text(QUEUE)
    Path("c.csv").write_text(
        "from,claim,const,model\nq(3),6,,\nq(1),10.0,load=0.9,\nq(1),inf,load=1,\nx(1),3.3,,golden\n"
    )
    run = ocmdp("compare", "q.ocmdp", "--claims", "c.csv", "--json")
    assert run.status == 1 and [row["verdict"] for row in run.json["claims"]] == ["confirmed"] * 3 + ["refuted"]
    assert ocmdp("compare", "q.ocmdp", "--claims", "c.csv", "--tolerance", "0.1").status == 0


def test_a_long_claim_is_cut_with_a_mark():
    shown = str(compare(load("parrondo"), "4.25" + "0" * 80 + "1e3"))
    assert shown.startswith("refuted: claim 4.250") and "…" in shown and "01e3 (87 characters)" in shown


@pytest.mark.parametrize(
    "claim",
    [
        np.float64(115 / 119),
        np.float32(115 / 119),
        np.array(115 / 119),
        "115/119 (approx. 0.966)",
        "Result (for initial states): 115/119 (approx. 0.9663865546)",
    ],
)
def test_claims_as_other_tools_give_them(claim):
    assert compare(load("busy_period"), claim).verdict == "confirmed"


def test_several_claims():
    walk, starts = load("biased_walk"), [("x", n) for n in np.arange(1, 4)]
    assert [each.verdict for each in compare(walk, np.array([2, 4, 7]), starts)] == [
        "confirmed",
        "confirmed",
        "refuted",
    ]
    assert (
        compare(walk, {"x(1)": 2.0, "x(5)": "10"}).verdict
        == compare(walk, [2, 4], ("x(1)", "x(2)")).verdict
        == "confirmed"
    )
    assert compare(walk, [6, "6.0"], ("x", 3), np.float32(0.5)).verdict == "confirmed"
    with pytest.raises(AssertionError, match=r"claim 1 is nan\nclaim 2: refuted: claim 7.0, Val x\(3\) = 6"):
        assert_value(walk, np.array([2, np.nan, 7]), starts)
    for claims, cause in (([2, 4], "2 claims for 3 starts"), ([], "no claims"), (np.ones((3, 1)), "flat")):
        with pytest.raises(InputError, match=cause):
            assert_value(walk, claims, starts)


@pytest.mark.parametrize("claim", [math.nan, np.float32("nan"), "-nan"])
def test_nan_fails_the_assertion(claim):
    with pytest.raises(AssertionError, match="nan"):
        assert_value(load("golden"), claim)


@pytest.mark.parametrize(("name", "nearest"), [("busy_period", 115 / 119), ("golden", 3.23606797749979)])
def test_the_nearest_double_is_named(name, nearest):
    assert "nearest double" in str(compare(load(name), nearest, tolerance=0))
    beside = str(compare(load(name), math.nextafter(nearest, 9), tolerance=0))
    assert beside.startswith("refuted") and beside.endswith("absolute tolerance 0")
