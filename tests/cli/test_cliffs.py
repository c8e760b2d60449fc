"""The small models that are hard on the solver get their known values. The benchmarks time them."""

import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks.cliffs import CLIFFS

QUICK = ["pricing", "retrials, load 0.99", "slow three states", "rare jackpot", "2,000 agents", "unbounded"]


@pytest.mark.parametrize("name", QUICK)
def test_the_known_value(ocmdp, name):
    file, text, options = CLIFFS[name].asked
    Path(file).write_text(text)
    answer = ocmdp("solve", file, *shlex.split(options), "--json").json
    for end in ("lower", "upper"):
        assert Fraction(answer[end]) == pytest.approx(CLIFFS[name].value, rel=2e-9)


def test_a_run_of_astronomical_length_needs_no_exact_table(ocmdp):
    """Doubles lose all digits here, and exact numbers would close the gap."""
    Path("m.ocmdp").write_text("x when 1..299 -> 0.61: x(+1), 0.39: x(-1)\nx when 300.. -> x(-1)")
    up, down, steps_down = Fraction(61, 100), Fraction(39, 100), Fraction(1)
    for _ in range(299):
        steps_down = (1 + up * steps_down) / down
    answer = ocmdp("solve", "m.ocmdp", "--method", "rounded", "--json").json
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    assert 10**50 < lower < steps_down < upper < lower + Fraction(1, 10**9)


# The price p wanders, and every value of c acts in a way of its own. Of 25,000 configurations a run meets few.
SHOP = """mdp
module shop
  c : [0..50] init {start};
  p : [1..500] init 2;
  [buy] c>=p -> 0.5 : (c'=mod(c,p)) & (p'=min(p+1,4)) + 0.5 : (c'=c-1) & (p'=max(p-1,1));
  [save] c>0 -> 1/(c+1) : (c'=min(c+2,9)) + c/(c+1) : (c'=c-1) & (p'=min(p+1,4));
  [earn] c=0 -> (c'=1);
  [far] c>20 -> {far};
endmodule
rewards "coins" true : c; endrewards
"""
FAR = " + ".join(f"1/250 : (p'={price})" for price in range(251, 501))
PARTLY = "covers only the configurations that a run can reach"


@pytest.mark.parametrize("start", [1, 7])
@pytest.mark.parametrize(
    "question", ["Rmin=? [F c=0]", "Tmax=? [F c<=1]", "Pmax=? [F c=9]", "Pmin=? [p!=4 U c=0]", "Rmax=? [S]"]
)
def test_a_large_model_is_read_only_where_a_run_can_get(ocmdp, start, question):
    """The file as written has no counter, and is listed by other code."""
    Path("shop.nm").write_text(SHOP.format(start=start, far=FAR))
    asked = "shop.nm", "--property", question
    as_written = ocmdp("solve", *asked, "--json")
    counted = ocmdp("solve", *asked, "--counter", "c", "--ceiling", "keep", "--json")
    assert counted.status == as_written.status == 0 and PARTLY in counted.err
    assert (counted.json["lower"], counted.json["upper"]) == (as_written.json["lower"], as_written.json["upper"])


def test_the_certificate_of_a_part_is_about_the_file(ocmdp):
    Path("shop.nm").write_text(SHOP.format(start=7, far=FAR))
    options = "--counter", "c", "--ceiling", "keep", "--reward", "coins"
    assert PARTLY in ocmdp("solve", "shop.nm", *options, "--certificate", "c.json").err
    assert ocmdp("check", "c.json", "--model", "shop.nm", *options).status == 0


def test_an_end_of_a_varying_model_is_not_narrowed_far_above_the_cut(ocmdp):
    """The chance to leave `a` falls like 1/n, so the time there is infinite. No table can bound it from above."""
    Path("m.ocmdp").write_text("a rates -> 3/(n + 1): b(+1), 3: a(+1)\nb cost n rates -> n + 1: b(-1), 1: a(0)")
    answer = ocmdp("solve", "m.ocmdp", "--max-size", 20_000, "--json")
    assert (answer.status, answer.json["upper"]) == (3, "inf") and "size limit" not in answer.err


@pytest.mark.parametrize("capacity", [40, 300])
def test_the_mean_of_a_finite_queue_in_rounded_numbers(ocmdp, capacity):
    """Without choices and high levels, one function serves both ends. The distribution is geometric."""
    lines = ["start q(0)", f"q cost n when 0..{capacity} rates -> 0.97*min({capacity} - n, 1): q(+1), min(n, 1): q(-1)"]
    Path("m.ocmdp").write_text("\n".join(lines))
    weights = [Fraction(97, 100) ** length for length in range(capacity + 1)]
    mean = sum(length * weight for length, weight in enumerate(weights)) / sum(weights)
    answer = ocmdp("solve", "m.ocmdp", "--average", "--method", "rounded", "--json").json
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    assert lower <= mean <= upper < lower + Fraction(1, 10**9)
