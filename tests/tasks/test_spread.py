"""Variances, deadlines and distributions, against closed forms, matrix exponentials, Storm and value iteration."""

import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.special import ive
from scipy.stats import poisson

from exact_ocmdp import (
    InputError,
    LimitReached,
    compare,
    distribution,
    evaluate,
    load,
    parse_model,
    plot,
    report,
    simulate,
    solve,
    sweep,
)

from ..language import RandomModel
from ..storm import storm_average, storm_value

DATA = Path(__file__).parents[1] / "data"
BUSY, OVERLOAD, QUEUE = DATA / "spread/busy.ocmdp", DATA / "spread/overload.sm", DATA / "constants/queue.ocmdp"
TWO_SPEEDS = "q [slow] rates -> 1: q(+1), 2: q(-1)\nq [fast] cost 9 rates -> 1: q(+1), 3: q(-1)"
CHOOSING = """mdp
module m
  x : [0..9] init 3;
  [a] x>0 & x<9 -> 0.5 : (x'=x+1) + 0.5 : (x'=x-1);
  [b] x>1 & x<8 -> 0.4 : (x'=x+2) + 0.6 : (x'=x-2);
  [c] x=9 -> (x'=8);
endmodule
rewards true : x + 1; [b] true : 2; endrewards"""
RACING = """ctmc
module m
  x : [0..6] init 2;
  [up] x>0 & x<6 -> x : (x'=x+1);
  [down] x>0 -> 2*x : (x'=x-1);
  [back] x=0 -> 1 : (x'=1);
endmodule
rewards true : x*x + 1; [down] true : 3; endrewards"""


def _holds(interval, expected, slack=1e-7):
    slack *= 1 + abs(expected)
    return interval.lower - slack <= expected <= interval.upper + slack and interval.width <= 1e-9


def _busy_ends_within(time):
    """The density of the busy period of M/M/1, with the rates 1 and 2."""
    root = math.sqrt(2)
    return quad(lambda t: root / t * ive(1, 2 * root * t) * math.exp((2 * root - 3) * t), 0, time)[0]


def _random(seed):
    drawn = RandomModel(seed)
    return drawn, parse_model(str(drawn)), {"maximize": drawn.maximize, **drawn.keywords}


@pytest.mark.parametrize("seed", [2, 5, 6, 9, 11, 12, 19, 24, 27, 28, 30, 31, 34, 35, 42, 43, 46, 57])
def test_random_deadlines_against_value_iteration(seed):
    (drawn, model, asked), steps = _random(seed), seed % 9 + 1
    assert _holds(solve(model, within=steps, **asked).interval, drawn.solved(steps)[0])


@pytest.mark.parametrize("seed", [2, 28, 31, 32, 42, 43, 46, 57, 72, 86, 113])
def test_random_variances_against_value_iteration(seed):
    drawn, model, asked = _random(seed)
    result = solve(model, variance=True, **asked)
    assert _holds(result.variance, drawn.variance(result.strategy))


@pytest.mark.parametrize("seed", [7, 13, 45, 47, 52, 71, 73, 76, 96, 109])
def test_random_shares_against_the_powers_of_the_matrix(seed):
    drawn, model, asked = _random(seed)
    found = distribution(model, **asked)
    expected = drawn.shares(found.result.strategy)
    assert all(_holds(share, expected[value]) for value, share in found.probabilities.items())
    assert _holds(found.tail, 1 - sum(map(expected.get, found.probabilities)))


@pytest.mark.parametrize(
    ("text", "variance"),
    [
        ("x -> 1/4: x(+1), 3/4: x(-1)", 6),  # 4pq / (q - p)³
        ("x rates -> 2: x(-1)", Fraction(1, 4)),
        ("x cost 1/2 -> x(-1)", 0),
        ("x draw d ~ uniform(1, 6) cost d -> x(-1)", Fraction(35, 12)),
        ("x draw d ~ uniform(0, 1) cost d -> x(-d)", 0),  # the mean cost of a step would give 1/2
        ("x draw d ~ uniform(1, 2) cost d rates -> 1: x(-1)", Fraction(11, 4)),
        ("x cost n - 3 -> 1/2: x(-1), 1/2: x(0)", 8),
        ("x -> 1/2: x(+1), 1/2: x(-1)", math.inf),
    ],
)
def test_variances_in_closed_form(text, variance):
    assert solve(parse_model(text), variance=True).variance == (variance, variance)


def test_the_variance_under_a_given_strategy():
    """The busy period of M/M/1 has the variance (μ + λ) / (μ - λ)³."""
    found = evaluate(parse_model(TWO_SPEEDS), "q: fast", variance=True)
    assert found.variance == (Fraction(81, 2),) * 2 and _holds(found.standard_deviation, 9 / math.sqrt(2))


def test_the_variance_with_rates_that_keep_changing():
    """Three customers leave at the rate 1 each."""
    found = solve(parse_model("q rates -> n: q(-1)"), "q(3)", variance=True)
    assert _holds(found.variance, 1 + 1 / 4 + 1 / 9)


@pytest.mark.parametrize("time", ["0", "1/1000", "0.7", "40"])
def test_the_busy_period_within_a_time(time):
    expected = _busy_ends_within(float(Fraction(time)))
    assert _holds(solve(load(BUSY), probability="zero", within=time).interval, expected)
    assert _holds(solve(load(BUSY), probability="never", within=time).interval, 1 - expected)


def test_a_given_strategy_within_a_time():
    found = evaluate(parse_model(TWO_SPEEDS), "q: slow", probability="zero", within=2)
    assert _holds(found.cost, _busy_ends_within(2)) and found.optimum is None


def test_a_given_strategy_within_some_steps_beside_the_best():
    model = parse_model("x [coin] -> 1/2: x(-1), 1/2: x(0)\nx [sure] -> x(-1)")
    found = evaluate(model, "x: coin", "x(2)", probability="zero", maximize=True, within=3)
    assert (found.cost.lower, found.optimum.value, found.distance.upper) == (Fraction(1, 2), 1, Fraction(1, 2))


def test_an_overloaded_queue_against_a_matrix_exponential():
    rates = np.diag([3.0] * 199, 1) + np.diag([2.0] * 199, -1)
    expected = expm(20 * (rates - np.diag(rates.sum(axis=1))))[0] @ np.arange(200)
    assert _holds(solve(load(OVERLOAD, property="R=? [I=20]")).interval, expected)


def test_a_small_chance_keeps_its_digits():
    found = solve(parse_model("x rates -> 1: x(-1)"), "x(60)", probability="zero", within=2, relative=True)
    assert float(found.lower) == pytest.approx(poisson.sf(59, 2), rel=1e-8, abs=0)


@pytest.mark.parametrize("counter", [None, "x"])
@pytest.mark.parametrize(
    "question",
    [
        "Pmax=? [F<=6 x=9]",
        "Pmin=? [x<7 U<=(2+3) x=0]",
        "Pmax=? [F<4 x=0]",
        "Rmax=? [C<=7]",
        "Rmin=? [C<=0]",
        "Rmin=? [I=5]",
    ],
)
def test_steps_against_storm(tmp_path, question, counter):
    (path := tmp_path / "m.nm").write_text(CHOOSING.replace("endmodule", "[d] x=0 -> true; endmodule"))
    result = solve(load(path, property=question, counter=counter, ceiling="keep" if counter else "auto"))
    assert result.value == storm_value(path, question)


@pytest.mark.parametrize("counter", [None, "x"])
@pytest.mark.parametrize("question", ["P=? [F<=0.5 x=0]", "P=? [x<4 U<=1.5 x=0]", "R=? [C<=2]", "R=? [I=0.25]"])
def test_times_against_storm(tmp_path, question, counter):
    (path := tmp_path / "m.sm").write_text(RACING)
    result = solve(load(path, property=question, counter=counter, ceiling="keep" if counter else "auto"))
    assert float(result.lower) == pytest.approx(storm_average(path, question), rel=1e-5)


def test_a_deadlock_keeps_its_reward_until_the_deadline(tmp_path):
    (path := tmp_path / "m.pm").write_text(
        "dtmc module m x : [0..2]; [] x=0 -> (x'=1); endmodule rewards true : 5*x; endrewards"
    )
    assert solve(load(path, property="R=? [C<=4]")).value == 15
    assert solve(load(path, property="R=? [F x=2]", within=4)).value == 15


def test_the_bound_of_a_property_may_be_an_expression(tmp_path):
    (path := tmp_path / "m.sm").write_text(RACING)
    stays = solve(load(path, {"T": 3}, property="P=? [G<=T*2/max(4, T) (x>0)]"))
    assert _holds(stays.interval, 1 - solve(load(path, property="P=? [F x=0]"), within="3/2").lower)
    assert "x>0" in stays.question and "within the time 3/2" in stays.question


def test_the_strategy_depends_on_the_steps_that_are_left():
    """The odds are good, so only a deadline calls for high stakes."""
    text = (DATA / "language/stakes.ocmdp").read_text().replace("2/5: purse(+k), 3/5", "3/5: purse(+k), 2/5")
    result = solve(parse_model(text), "purse(3)", probability="stop", maximize=True, within=7)
    assert result.value == Fraction(4131, 15625) and result.schedule("purse", 10, 2) == "stake10"
    assert pickle.loads(pickle.dumps(result)).value == result.value
    assert abs((found := simulate(result)).mean - result.value) < 2 * found.half_width


def test_the_first_passage_of_a_walk():
    found = distribution(load(DATA / "spread/slow_walk.ocmdp"))
    assert {level: tuple(value) for level, value in found.quantiles.items()} == {
        "0.5": (1, 1),
        "0.9": (21, 21),
        "0.99": (145, 145),
    }
    for rises in range(70):
        catalan = math.comb(2 * rises, rises) // (rises + 1)
        expected = catalan * Fraction(9, 20) ** rises * Fraction(11, 20) ** (rises + 1)
        assert _holds(found.probabilities[2 * rises + 1], expected, 0)


def test_the_quantiles_of_a_time():
    found = distribution(load(BUSY), quantiles=["0.9"])
    low, high = found.quantiles["0.9"]
    assert _busy_ends_within(low) < 0.9 < _busy_ends_within(high) and high - low < 1e-4
    assert _holds(found.tail, 1 - _busy_ends_within(max(found.probabilities)))
    axes = plot(found, logarithmic=True).axes[0]
    lowest, highest = axes.get_ylim()
    drawn = [chance.lower for value, chance in found.probabilities.items() if value]
    assert axes.get_yscale() == "log" and 0 < lowest <= min(drawn) and max(drawn) <= highest


def test_small_shares_keep_their_digits():
    found = distribution(load(QUEUE), average=True, up_to=300)
    assert (found.quantiles["0.9"], found.quantiles["0.99"]) == ((3, 3), (6, 6))
    for value, (lower, upper) in found.probabilities.items():
        assert lower <= Fraction(1, 2 ** (int(value) + 1)) <= upper <= lower * (1 + Fraction(1, 10**7))
    assert plot(found, logarithmic=True).axes[0].get_yscale() == "log"


def test_the_shares_with_rates_that_keep_changing_and_a_given_strategy():
    model = parse_model("q [open] when 0.. rates -> 3: q(+1), n: q(-1)\nq [shut] cost 0 rates -> n: q(-1)\nstart q(0)")
    found = distribution(model, average=True, strategy="q: open")
    assert all(_holds(share, poisson.pmf(int(value), 3)) for value, share in found.probabilities.items())


def test_a_counter_that_stays_far_from_its_start():
    found = distribution(parse_model("start q(0)\nq when 0.. rates -> 200: q(+1), n: q(-1)"), average=True)
    assert found.quantiles["0.99"].upper == poisson.ppf(0.99, 200)
    assert float(found.probabilities[0].lower) == pytest.approx(math.exp(-200), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("text", "asked", "cause"),
    [
        (TWO_SPEEDS, {"within": 1}, "In continuous time the best one depends on the time"),
        ("x -> x(-1)", {"within": "1/2"}, "a whole number of steps"),
        ("x -> x(-1)", {"within": -1}, "not negative"),
        ("x time 2 -> x(-1)", {"within": 4}, "must be 0 or 1"),
        ("x time 0 -> 1/2: x(0), 1/2: x(-1)", {"within": 4}, "lies on a cycle"),
        ("x -> x(+geometric(1/2) - 2)", {"within": 4}, "cannot raise the counter"),
        ("x rates -> 1: y(0)\ny -> x(-1)", {"within": 4}, "needs rates too"),
        ("x rates -> n: x(-1)", {"within": 4}, "keep changing with n"),
        ("x when 0.. -> x(0)", {"within": 4, "average": True}, "a deadline does not go with"),
        ("x -> x(-1)", {"within": 4, "best_actions": True}, "does not go with a deadline"),
        ("x -> x(-1)", {"within": 4, "variance": True}, "does not go with a deadline"),
        ("x -> x(-1)", {"probability": "zero", "variance": True}, "that of a total cost"),
        ("x when 0.. -> x(0)", {"discount": "1/2", "variance": True}, "that of a total cost"),
    ],
)
def test_refusals(text, asked, cause):
    with pytest.raises(InputError, match=cause):
        solve(parse_model(text), **asked)


def test_a_model_that_was_read_for_a_variance_keeps_to_it():
    model = load(BUSY, variance=True)
    assert "variance = 3" in report(solve(model))
    with pytest.raises(InputError, match="that of a total cost"):
        solve(model, probability="zero")


def test_two_closed_classes_have_no_distribution():
    text = "start a(0)\na when 0 -> 1/2: b(0), 1/2: c(+1)\nb when 0 -> b(0)\nc when 1 -> c(0)"
    with pytest.raises(InputError, match="several closed classes"):
        distribution(parse_model(text), average=True)


def test_the_variance_of_transition_rewards_is_refused(tmp_path):
    (path := tmp_path / "m.sm").write_text(RACING)
    with pytest.raises(InputError, match="transition rewards"):
        solve(load(path, property="R=? [F x=0]", variance=True))


def test_too_much_work_is_refused_with_its_estimate():
    with pytest.raises(LimitReached, match=r"about .* steps, beyond the limit"):
        solve(load(BUSY), within=10**9)


def test_a_range_of_deadlines_gives_a_curve():
    rows = sweep(BUSY, {}, probability="zero", within="1:3", jobs=1)
    assert all(_holds(row.interval, _busy_ends_within(int(row.constants["deadline"]))) for row in rows)
    assert len(rows) == 3 and plot(rows).axes[0].get_xlabel() == "deadline"


def test_a_claim_within_a_deadline():
    verdicts = (compare(load(BUSY), claim, probability="zero", within=2).verdict for claim in ("0.8697", "0.8698"))
    assert list(verdicts) == ["confirmed", "refuted"]


def test_a_simulation_has_the_same_quantities():
    found = simulate(solve(load(BUSY), variance=True), runs=6000, quantiles=["0.9"], paths=3)
    assert found.variance == pytest.approx(3, rel=0.25)
    assert _busy_ends_within(found.quantiles["0.9"]) == pytest.approx(0.9, abs=0.015)
    assert [(path[0], path[-1][1]) for path in found.paths] == [((0, 1), 0)] * 3 and len(plot(found).axes[0].lines) == 3
    assert simulate(solve(load(QUEUE), average=True), 4, quantiles=["0.9"]).quantiles == {"0.9": 3}


@pytest.mark.parametrize("question", ["R=? [C<=5]", "R=? [I=5]", "P=? [F<=2 q=4]", "P=? [G<=2 q<4]"])
def test_a_simulation_stops_at_the_deadline(question):
    found = simulate(result := solve(load(OVERLOAD, property=question)), runs=1000)
    assert abs(found.mean - result.lower) < 2 * found.half_width and not found.capped


def test_the_commands(ocmdp):
    data = ocmdp("distribution", QUEUE, "--average", "--json", "--certificate", "c.json", "-o", "t.csv").json
    assert (data["quantiles"]["0.9"], data["quantiles"]["0.99"]) == ("3", "6")
    assert data["quantile_bounds"]["0.5"]["lower"] == "0"  # its share is exactly a half, which leaves 1 open
    assert ocmdp("distribution", BUSY, "--json").json["quantiles"]["0.5"] is None  # a time only has bounds
    assert "with the counter at 3" in ocmdp("check", "c.json", "--model", QUEUE).out
    assert Path("t.csv").read_text().splitlines()[-1].startswith("the rest,")
    assert "  0.99: 145" in ocmdp("distribution", DATA / "spread/slow_walk.ocmdp", "--log", "-o", "d.svg").out
    run = ocmdp("simulate", BUSY, "--variance", "--quantiles", "0.5", "--runs", "50", "-o", "paths.svg")
    assert "Simulated variance" in run.out and "variance = 3" in run.out and Path("paths.svg").exists()
    assert "does not go with a deadline" in ocmdp("report", BUSY, "--within", "2", "-o", "r.html").err
    assert "reports no variance" in ocmdp("export", BUSY, "--variance").err


def test_a_certificate_is_tied_to_its_deadline_and_its_rates(ocmdp):
    ocmdp("solve", BUSY, "--within", "2", "--certificate", "c.json")
    assert [ocmdp("check", "c.json", "--model", BUSY, *more).status for more in ([], ["--within", "3"])] == [0, 1]
    assert "does not cover deadlines" in ocmdp("prove", "c.json").err
    ocmdp("solve", BUSY, "--variance", "--certificate", "v.json")
    Path("fixed.ocmdp").write_text("q cost 1/3 -> 1/3: q(+1), 2/3: q(-1)")
    assert ocmdp("check", "v.json", "--model", BUSY).status == 0
    assert "which actions have rates" in ocmdp("check", "v.json", "--model", "fixed.ocmdp").out
