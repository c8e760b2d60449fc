import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

from exact_ocmdp import InputError, evaluate, load, load_strategy, parse_model, parse_strategy

from ..oracle import SEEDS, Oracle, random_model, unless_trapped


@pytest.mark.parametrize(
    ("name", "strategy", "start", "cost", "distance"),
    [
        ("two_slopes", "fork: gamble", "fork(1)", Fraction(47, 2), Fraction(39, 2)),
        ("two_slopes", "fork: sure for 1..9, gamble from 10", "fork(10)", Fraction(83, 2), Fraction(21, 2)),
        (
            "two_slopes",
            "fork: (sure, gamble, gamble) repeating",
            "fork(10^18)",
            3 * 10**18 + 1,
            10**18 - Fraction(41, 2),
        ),
        ("two_slopes", "fork: shortcut for 1..3, sure from 4", "fork(2)", math.inf, math.inf),
        ("two_slopes", "fork: shortcut for 1..3, sure from 4", "fork(4)", 13, 0),
        ("parrondo", "r0: B\nr1: B\nr2: B", "r0(1)", math.inf, math.inf),
        ("fair_walk", "", "x(1)", math.inf, 0),
    ],
)
def test_the_cost_of_a_given_strategy(name, strategy, start, cost, distance):
    model = load(name)
    found = evaluate(model, parse_strategy(strategy, model), start)
    assert found.cost == (cost, cost) and found.distance == (distance, distance)


def test_a_strategy_that_stalls_low_down():
    model = parse_model("x [go] -> x(-1)\nx [wait] -> x(0)")
    stalling = parse_strategy("x: wait for 1..2, go from 3", model)
    assert evaluate(model, stalling, "x(10^18)").lower == math.inf
    model = parse_model("x [go] -> x(-2)\nx [wait] -> x(0)")
    with pytest.raises(InputError, match=r"x\(1\) the strategy may never terminate"):
        evaluate(model, parse_strategy("x: wait for 1, go from 2", model), "x(10^18)")


def test_a_strategy_that_switches():
    model = parse_model("x [up] -> x(+1)\nx [down] -> x(-1)")
    assert evaluate(model, parse_strategy("switch at 5\nx: up for 1..4, down from 5", model), "x(2)").lower == 3 + 5


@settings(max_examples=60)
@given(SEEDS)
def test_random_strategies_against_direct_evaluation(random):
    model, lines = random_model(random, size=random.randint(1, 3), ranges=False), []
    for state in model.states:
        names = [action.name for action in model.actions if action.state == state]
        low, *cycle = random.choices(names, k=random.randint(2, 4))
        lines.append(f"{state}: {low} for 1..2, ({', '.join(cycle)}) repeating from 3")
    strategy, start = parse_strategy("\n".join(lines), model), (model.states[0], random.randint(1, 5))
    assert parse_strategy(str(strategy), model).rows == strategy.rows
    Oracle(model, strategy).check(start, *unless_trapped(evaluate, model, strategy, start, "1e-6").cost)


@pytest.mark.parametrize("name", ["wake_threshold", "sat_yes", "golden"])
def test_evaluate_reads_what_solve_writes(ocmdp, name):
    solved = ocmdp("solve", name, "--strategy", "s.txt", "--certificate", "c.json", "--json").json
    assert load_strategy("s.txt", load(name)).rows == load_strategy("c.json", load(name)).rows
    run = ocmdp("evaluate", name, "s.txt", "--json", "--certificate", "e.json")
    assert Fraction(run.json["lower"]) <= Fraction(solved["upper"]) and Fraction(run.json["distance"]["upper"]) <= 2e-9
    assert "evaluated strategy" in ocmdp("check", "e.json").out


MISREADS = Path(__file__).parents[1] / "data" / "misreads"


def test_a_hard_optimum_does_not_hold_back_the_strategys_cost(ocmdp):
    files = MISREADS / "second_server.ocmdp", MISREADS / "second_server.txt"
    options = "--average", "--const", "K=0,c=1,h=0", "--eps", "1e-60", "--max-size", 300
    run = ocmdp("evaluate", *files, *options, "--json", "--certificate", "c.json")
    assert (run.status, run.json["lower"], run.json["upper"]) == (3, "405/599", "405/599")
    assert Fraction(run.json["optimum"]["lower"]) == Fraction(1, 2) and "405/599" in ocmdp("check", "c.json").out


@pytest.mark.parametrize("strategy", ["q: serve", "q: (serve, also) repeating from 1"])
def test_nor_does_an_optimum_that_is_refused(ocmdp, strategy):
    """After quitting the counter stands still. Serving gives the mean queue 1."""
    rates = "cost n when 0.. rates -> 1: q(+1), 2*min(n, 1): q(-1)"
    Path("m.ocmdp").write_text(
        f"q [serve] {rates}\nq [also] {rates}\nq [quit] time 1 -> r(0)\nr time 1 when 0.. -> r(0)"
    )
    Path("s.txt").write_text(strategy + ", serve for 0" * ("repeating" in strategy))
    run = ocmdp("evaluate", "m.ocmdp", "s.txt", "--average", "--json", "--certificate", "c.json")
    assert (run.status, run.json["lower"], run.json["upper"], run.json["optimum"]) == (3, "1", "1", None)
    assert "falls on average" in run.err and "playing the given strategy" in run.json["question"]
    assert ocmdp("check", "c.json", "--json").json["upper"] == "1"
