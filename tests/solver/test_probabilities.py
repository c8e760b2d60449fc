"""Probabilities against closed forms, value iteration and Storm."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from exact_ocmdp import InputError, InputNote, LimitReached, load, parse_model, solve

from ..chances import Chances, chancy_model, cut_off_in_prism
from ..storm import storm_value

RISING = "y -> 3/5: y(+1), 2/5: y(-1)"
NEARLY_FAIR = "y -> 1/2 + 1e-9: y(+1), 1/2 - 1e-9: y(-1)"


def chance(text, start=None, asked="zero", **options):
    return solve(parse_model(text), start, probability=asked, **options)


def holds(result, value):
    return float(result.lower) == pytest.approx(value, rel=1e-8) == float(result.upper)


def random_question(seed):
    random = Random(seed)
    model = chancy_model(random)
    asked = {"probability": random.choice(["zero", "zero", "stop", "end"]), "maximize": random.random() < 0.5}
    return model, ("s0", random.choice([1, 2, 5])), asked | {"method": random.choice(["auto", "auto", "rounded"])}


def test_random_models_against_value_iteration():
    seen = Counter()
    for seed in range(100):
        model, start, asked = random_question(seed)
        result = solve(model, start, **asked)
        chances = Chances(model, asked["probability"], asked["maximize"], result.strategy)
        for place in (start, *((state, level) for state in model.states for level in (1, 3, 12))):
            bounds = result.at(*place)
            seen["both ends"] += chances.check(place, *bounds)
            assert bounds.width <= result.widest_gap * Fraction(501, 500)
        seen["between"] += 0 < result.lower < 1
        seen["irrational"] += not result.exact
    assert seen["both ends"] > 500 and seen["between"] > 30 and seen["irrational"] > 15, seen


def test_random_models_against_storm(tmp_path):
    close = 0
    for seed in range(100, 130):
        model, start, asked = random_question(seed)
        result, ends = solve(model, start, **asked), []
        for succeeds_above in (False, True):
            (path := tmp_path / "m.nm").write_text(
                cut_off_in_prism(model, asked["probability"], 40, start, succeeds_above)
            )
            ends.append(storm_value(path, f'P{"max" if asked["maximize"] else "min"}=? [F "done"]'))
        assert ends[0] <= result.upper and result.lower <= ends[1]
        close += 0 < result.lower < 1 and result.lower - ends[0] < 1e-5
    assert close >= 5


@pytest.mark.parametrize("method", ["auto", "exact", "rounded"])
def test_zero_and_one_are_exact_in_any_arithmetic(method):
    fair = "\n".join(f"s{i} -> 1/2: s{(i + 1) % 15}(+1), 1/2: s{(i + 4) % 15}(-1)" for i in range(15))
    assert chance(fair, "s0(10^18)", method=method).value == 1
    assert chance(fair + "\ns0 [climb] -> s1(+1)\ns1 [back] -> s0(0)", "s0(7)", method=method).value == 0
    assert chance(fair + "\ns0 [climb] -> s1(+1)", "s0(7)", maximize=True, method=method).value == 1


def test_the_parity_of_the_start_can_decide():
    model = "x when 1 -> stop\nx when 2.. -> x(-2)"
    assert [chance(model, ("x", 10**18 + odd)).value for odd in (0, 1)] == [1, 0]


def test_a_gap_that_closes_is_made_exact_in_a_large_table():
    """A fair game between 0 and 3,000."""
    result = chance("x when 1..2999 -> 1/2: x(+1), 1/2: x(-1)\nx when 3000.. -> stop", "x(1000)", "stop")
    assert result.value == Fraction(1, 3)


def test_a_tiny_probability_in_a_large_table_shows_its_digits():
    result = chance("x when 1..2999 -> 2/5: x(+1), 3/5: x(-1)\nx when 3000.. -> stop", "x(1)", "stop", relative=True)
    value = Fraction(1, 2) / (Fraction(3, 2) ** 3000 - 1)
    assert result.lower <= value <= result.upper <= result.lower * (1 + Fraction(1, 10**9))


def test_leading_digits_come_unasked_and_to_any_precision_on_request():
    """A procedure that returns or calls itself three times ends with the golden ratio's inverse, to the power n."""
    calls = "x -> 1/2: x(-1), 1/2: x(+2)"
    assert holds(chance(calls, "x(1000)"), ((math.sqrt(5) - 1) / 2) ** 1000)
    lower, upper = chance(calls, eps="1e-200").interval
    assert lower**2 + lower < 1 < upper**2 + upper and upper - lower <= Fraction(1, 10**200)


def test_a_probability_that_is_too_small_to_write_gets_an_interval_from_0():
    assert chance(RISING, "y(10^18)").interval == (0, Fraction(1, 10**4000))
    assert chance(RISING, "y(10^5)", relative=True).lower > 0
    with pytest.raises(LimitReached, match="too small to write") as limit:
        chance(RISING, "y(10^18)", relative=True)
    assert limit.value.result.lower == 0


@pytest.mark.parametrize(
    ("text", "start", "value"),
    [
        # Leaving a bad game at once for one whose ratio is 1 - 4e-9.
        (f"x [bad] -> 1/3: x(+1), 2/3: x(-1)\nx [leave] -> y(0)\n{NEARLY_FAIR}", "x(10^9)", math.exp(-4)),
        # With 1 - 1/e the run leaks into a fall, which a coin at level 1 decides.
        (
            "x -> 1e-12: d(0), 1 - 1e-12: x(-1)\nd when 2.. -> 1/3: d(+1), 2/3: d(-1)\n"
            "d when 1 -> 1/2: stop, 1/2: d(-1)",
            "x(10^12)",
            (1 + 1 / math.e) / 2,
        ),
        # The fall ends in 0 or starts the leak again at level 1, from where 0 is nearly sure: 1/4 + 1/4.
        (
            "x -> 1e-12: d(0), 1 - 1e-12: x(-1)\nd when 2.. -> d(-1)\nd when 1 -> 1/2: stop, 1/4: d(-1), 1/4: x(0)",
            "x(10^12)",
            (1 + 1 / math.e) / 2,
        ),
        # Steps of two keep the parity, and each succeeds with 1 - 1e-9.
        ("x -> 1e-9: stop, 1 - 1e-9: x(-2)", "x(2000000001)", math.exp(-1)),
    ],
)
def test_a_slow_approach_needs_no_high_table(text, start, value):
    result = chance(text, start)
    assert holds(result, value) and result.height < 50


def test_a_fast_part_keeps_its_digits_beside_a_slow_one():
    result = chance(f"x -> 9/10: x(+1), 1/10: x(-1)\n{NEARLY_FAIR}", "x(1000)", relative=True)
    assert result.value == Fraction(1, 9**1000)


def test_a_faster_part_downstream_does_not_spoil_the_digits():
    """x survives a level with 9/10, and y with 1/2. So x(n) = (9/10)^n + (1/10) · Σ (9/10)^k · (1/2)^(n-k)."""
    result = chance("x -> 9/10: x(-1), 1/10: y(0)\ny -> 1/2: y(-1), 1/2: stop", "x(5000)", relative=True)
    value = Fraction(9, 8) * Fraction(9, 10) ** 5000 - Fraction(1, 8) * Fraction(1, 2) ** 5000
    assert result.lower <= value <= result.upper and result.height < 1000


def test_a_way_out_that_is_best_put_off_is_taken_in_the_end():
    """Walking on reaches 0 with 2/3, and the coin is still there for the runs that escape."""
    result = chance("x [walk] -> 3/5: x(+1), 2/5: x(-1)\nx [coin] -> 1/2: y(0), 1/2: stop\ny -> y(-1)", maximize=True)
    assert holds(result, 2 / 3 + 1 / 6)
    assert (result.strategy("x", 1), result.strategy("x", 10**9)) == ("walk", "coin")


def test_a_long_jump():
    """The least root of 49/50 + ρ^101/50 = ρ."""
    ratio = float(chance("x -> 1/50: x(+100), 49/50: x(-1)").lower)
    assert ratio < 0.99 and 49 / 50 + ratio**101 / 50 == pytest.approx(ratio, abs=1e-9)


def test_two_slow_terms_end_with_the_interval_so_far():
    """The number of leaks in 10^9 steps is nearly Poisson with the mean 1, and the second one stops the run."""
    with pytest.raises(LimitReached, match="shrinks too slowly") as limit:
        chance("x -> 1e-9: y(0), 1 - 1e-9: x(-1)\ny -> 1e-9: stop, 1 - 1e-9: y(-1)", "x(10^9)")
    assert limit.value.result.lower < 2 / math.e < limit.value.result.upper


def test_everywhere():
    model = "x [steady] -> 3/5: x(+1), 2/5: x(-1)\nx [wild] -> 1/2: x(+4), 1/2: x(-2)"
    result = chance(model, eps="1e-20", maximize=True, everywhere=True)
    assert result.verified.everywhere and result.widest_gap <= Fraction(1, 10**20)
    with pytest.raises(InputError, match="not relatively close"):
        chance(model, everywhere=True, relative=True)


def test_a_size_limit_gives_the_interval_so_far():
    with pytest.raises(LimitReached, match="size limit") as limit:
        chance("a -> 1/2: a(+2), 1/4: a(-3), 1/4: b(0)\nb -> 1/2: a(-1), 1/2: b(+2)", eps="1e-40", max_size=30)
    assert 0 < limit.value.result.lower < limit.value.result.upper < 1


# A queue that overflows at 3, and is over once it has been served out in the state `last`.
BUFFER = """
q when 0 -> 1/2: q(+1), 1/2: last(+1)
q when 1..2 -> 1/2: q(+1), 1/2: q(-1)
q when 3.. -> stop
last when 1..2 -> 1/2: last(+1), 1/2: last(-1)
last when 3.. -> stop
"""


def test_for_a_stop_the_run_goes_on_at_0_where_it_can():
    """With v at q(0): q(1) = 1/3 + 2v/3 and last(1) = 1/3, so v = 1/2."""
    result = chance(BUFFER, "q(0)", "stop")
    assert (result.value, result.at("q(1)").lower, result.at("last(0)").upper) == (Fraction(1, 2), Fraction(2, 3), 0)
    with pytest.warns(InputNote, match="level 0 is not used"):
        assert chance(BUFFER, "q(1)", "zero").value == Fraction(2, 3)


def test_a_level_without_an_action_is_refused_only_if_a_run_can_get_there():
    model = """
        idle when 0 -> 1/2: busy(+1), 1/2: stop
        busy when 1 -> 1/2: idle(-1), 1/2: busy(-1)
        busy when 2.. -> idle(-1)
    """
    assert chance(model, "idle(0)", "stop").value == Fraction(2, 3)
    with pytest.raises(
        InputError, match=r"start busy\(2\): a run from there can get to idle\(1\), where idle has no action"
    ):
        chance(model, "busy(2)", "stop")


def test_costs_and_times_get_a_note():
    with pytest.warns(InputNote, match="costs are not used"), pytest.warns(InputNote, match="`time` is not used"):
        assert chance("y cost n time 2 -> 3/5: y(+1), 2/5: y(-1)").value == Fraction(2, 3)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: chance(RISING, asked="ruin"), "Choose zero, stop, end or never"),
        (lambda: chance(RISING, average=True), "one question"),
        (lambda: chance(RISING, method="paper"), "not a probability"),
        (lambda: solve(load("setup_cost", average=True), probability="zero"), "read it again"),
    ],
)
def test_what_does_not_apply_is_refused(work, cause):
    with pytest.raises(InputError, match=cause):
        work()
