"""Claims such as `<= 2*n + 1`, against closed forms."""

import operator
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exact_ocmdp import InputError, assert_value, compare, load, parse_model

RELATIONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}
ROOT = Fraction("2.236067977499789696409173668731")
KNOWN = {
    "golden": ({}, lambda n: 2 * n + 3 - ROOT + (ROOT - 3) * ((1 - ROOT) / 2) ** n),
    "biased_walk": ({}, lambda n: 2 * n),
    "ruin": ({"probability": "zero"}, lambda n: Fraction(2, 3) ** n),
    "ruin ": ({"probability": "never"}, lambda n: 1 - Fraction(2, 3) ** n),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_bound_fails_first_where_the_closed_form_says(name):
    (asked, value), model, random, verdicts = KNOWN[name], load(name.strip()), Random(name), set()
    for _ in range(40):
        relation = random.choice(list(RELATIONS))
        square = random.choice([0, 0, 0, Fraction(1, 50)]) / (1 + 99 * bool(asked))
        slope, constant = (
            random.choice([0, Fraction(-1, 30)] if asked else [2, 2, 1]),
            Fraction(random.randint(0, 6), 4),
        )
        square = Fraction(square).limit_denominator(10**4)
        found = compare(model, f"{relation} {square}*n^2 + {slope}*n + {constant}", **asked)
        failing = (n for n in range(1, 400) if not RELATIONS[relation](value(n), square * n * n + slope * n + constant))
        first = next(failing, None)
        assert (found.verdict, found.failure and found.failure.where.counter) == (
            "refuted" if first else "confirmed",
            first,
        ), str(found)
        verdicts.add(found.verdict)
    assert len(verdicts) == 2


def test_a_refuted_bound_shows_the_level_and_both_sides(ocmdp):
    run = ocmdp("compare", "biased_walk", "--claim", "<= n + 10^12")
    assert run.status == 1
    assert "fails first at x(1000000000001), where Val = 2000000000002 and the bound = 2000000000001" in run.out
    failure = ocmdp("compare", "biased_walk", "--claim", "> n^2/4", "--json").json["fails_at"]
    assert failure == {"counter": "8", "lower": "16", "upper": "16", "bound": "16"}
    assert "for all n >= 1" in ocmdp("compare", "biased_walk", "--claim", "≤ 2*n + 1").out


def test_a_bound_that_the_value_creeps_towards_stays_open(ocmdp):
    """The time is 2n less a term that fades, and its rate is irrational."""
    Path("m.ocmdp").write_text("x -> 1/4: x(+1), 1/4: x(-1), 1/2: stop")
    run = ocmdp("compare", "m.ocmdp", "--claim", "< 2")
    assert run.status == 3 and "stays open for all n >= " in run.out


def test_an_infinite_value_exceeds_every_bound():
    model = parse_model("x when 1..3 -> x(-1)\nx when 4.. -> x(+1)")
    assert compare(model, "<= 100*n").failure.where.counter == 4 and compare(model, ">= n").verdict == "confirmed"


def test_a_bound_uses_the_counter_and_the_constants_of_the_file():
    model = parse_model(
        "const fee = 3\ncounter x\nstart q(2)\n"
        "q cost fee when 1.. -> q(-1)\nq when ..-1 -> q(+1)\nq cost 0 when 0 -> stop"
    )
    assert_value(model, "<= fee*x^2")
    assert compare(model, "<= fee*x").failure.where.counter == -1


def test_only_the_levels_that_the_model_has_are_judged():
    model = parse_model("x when 1..5 -> x(-1)")
    assert "for n in 1..5" in str(compare(model, "= n"))
    with pytest.raises(InputError, match="nothing to bound"):
        compare(parse_model("x -> x(-1)\ny when 3 -> y(+1)"), "<= 1", "y(0)")


def test_an_average_is_bounded_by_a_number():
    model = parse_model("q cost n when 0.. rates -> 1: q(+1), 2*min(n, 1): q(-1)")
    assert [compare(model, claim, average=True).verdict for claim in ("<= 1", "< 1")] == ["confirmed", "refuted"]
    with pytest.raises(InputError, match="its bound must be a number"):
        compare(model, "<= n", average=True)


@pytest.mark.parametrize(
    ("claim", "more", "words"),
    [
        ("<= 1/n", {}, "one polynomial"),
        ("<= min(n, 3)", {}, "one polynomial"),
        ("<= 2^n", {}, "one polynomial"),
        ("<=", {}, "expected a number"),
        ("<= m", {}, "m"),
        ("<= n", {"tolerance": "1e-3"}, "takes no tolerance"),
    ],
)
def test_a_bad_bound_is_refused(claim, more, words):
    with pytest.raises(InputError, match=words):
        compare(load("golden"), claim, **more)


def test_a_table_of_claims_may_hold_bounds(ocmdp):
    Path("claims.csv").write_text("claim\n>= 2*n\n<= 2*n\n3.2361\n")
    found = ocmdp("compare", "golden", "--claims", "claims.csv", "--json").json
    assert [row["verdict"] for row in found["claims"]] == ["confirmed", "refuted", "confirmed"]
