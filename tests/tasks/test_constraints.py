"""Constraints, ratios, lotteries and trade-offs. The oracle is the linear program over occupation measures."""

import math
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest

import proofs_checks
from exact_ocmdp import (
    InputError,
    closed_form,
    evaluate,
    load,
    parse_model,
    parse_strategy,
    plot,
    report,
    simulate,
    solve,
    tradeoff,
)

from ..checker.forging import altered, verdict
from ..queues import CutOff, Line, Quantity, Queue, budgeted

DATA = Path(__file__).parents[1] / "data/tradeoffs"
# Each level takes the time 1 and the energy 1, or else 1/3 and 16/3. So at the right price, all levels tie.
TIED = """const B = 10
start q(5)
q [slow] rates -> 1: q(+1), 2: q(-1)
q [fast] rates -> 1: q(+1), 4: q(-1)
measure energy [slow] = 1
measure energy [fast] = 16"""
IN_PRISM = """mdp
const double B = 1; const int N;
module queue
  x : [0..N] init 0;
  [slow] x<N -> 0.4 : (x'=x+1) + 0.6 : (x'=max(x-1,0));
  [fast] x<N -> 0.2 : (x'=x+1) + 0.8 : (x'=max(x-1,0));
  [slow] x=N -> (x'=x-1);
endmodule
rewards "queue" true : x; endrewards
rewards "power" [fast] true : 4; endrewards"""


def _tied_value(budget):
    return 5 - (Fraction(budget) - 5) * Fraction(2, 13)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7, 8, 9, 10, 12, 14, 15, 16, 19, 21])
def test_random_queues_against_the_linear_program(seed):
    text, asked, expected = budgeted(Random(seed), constraints=1 + (seed % 3 == 0))
    result = solve(parse_model(text), eps="1e-6", **asked)
    assert float(result.lower) == pytest.approx(expected, rel=1e-4) == float(result.upper)
    for name, relation, bound in map(str.split, () if result.is_unmet else asked["subject_to"]):
        lower, upper = result.measures[name]
        assert upper <= Fraction(bound) if relation == "<=" else lower >= Fraction(bound)


@pytest.mark.parametrize("floor", [None, "3.5"])
@pytest.mark.parametrize("wear", ["1", "1 + 1/(n + 1)"])
def test_the_least_ratio_against_the_linear_program(wear, floor):
    lines = [
        Line("m", "run", "n", [(wear, "+1", "m"), ("4", "0", "m")], "rates"),
        Line("m", "overhaul", "6", [("1/2", "=0", "m")], "rates"),
    ]
    queue = Queue(lines, Quantity("4", None, "run"), ("m", 0), {"average": True, "maximize": False})
    cut = CutOff(queue, 60)
    expected = cut.program(cut.costs, [(-cut.measured, -float(floor))] if floor else [], per=cut.measured)
    model, constraints = parse_model(str(queue)), [f"m >= {floor}"] if floor else []
    least = solve(model, average=True, objective="cost / m", subject_to=constraints)
    assert float(least.lower) == pytest.approx(expected) and least.interval.width <= 1e-9
    most = solve(model, average=True, objective="m / cost", subject_to=constraints, maximize=True)
    assert float(most.upper) == pytest.approx(1 / expected)


def test_a_forged_ratio_is_rejected():
    certificate = solve(load(DATA / "overhaul.ocmdp"), average=True, objective="unit_cost").certificate
    assert "Avg is the cost divided by items" in verdict(certificate)
    assert verdict(altered(certificate, {"claim.upper": "1"})).startswith("Rejected constraint-value")
    assert verdict(altered(certificate, {"claim.lower": "6/5", "claim.upper": "6/5"})).startswith("Rejected average")
    assert verdict(altered(certificate, {"constraints.lower": "-1"})).startswith("Rejected")


@pytest.mark.parametrize("budget", ["5", "10", "26.6"])
def test_where_all_levels_tie_one_lottery_is_enough(budget):
    result = solve(parse_model(TIED, {"B": budget}), subject_to="energy <= B")
    assert result.value == _tied_value(budget) and len(result.strategy.table.lotteries) == (budget != "5")
    assert budget == "5" or result.prices == {"energy <= B": Fraction(2, 13)}


def test_the_strategy_goes_through_a_file_to_evaluate_and_simulate(ocmdp):
    Path("m.ocmdp").write_text(TIED)
    asked = "--subject-to", "energy <= B"
    solved = ocmdp("solve", "m.ocmdp", *asked, "--save-strategy", "s.txt", "--certificate", "c.json")
    assert "proved to meet the constraints" in solved.out and "energy <= B: 2/13" in solved.out
    for strategy in ("s.txt", "c.json"):
        answer = ocmdp("evaluate", "m.ocmdp", strategy, "--json").json
        assert (answer["lower"], answer["measures"]["energy"]["upper"]) == (str(_tied_value(10)), "10")
    for options in (("--strategy", "s.txt"), asked):
        low, high = ocmdp("simulate", "m.ocmdp", *options, "--json").json["confidence_interval"]
        assert float(low) < _tied_value(10) < float(high)
    assert ocmdp("check", "c.json", "--model", "m.ocmdp", *asked).status == 0
    for other in ((), ("--subject-to", "energy <= 11")):
        assert ocmdp("check", "c.json", "--model", "m.ocmdp", *other, "--json").json["condition"] == "same-model"
    assert "does not cover constraints" in ocmdp("prove", "c.json").err


def test_a_lottery_at_all_levels():
    """Half of the steps are slow, so a step takes 4/15 on average, and lowers the counter by 7/15."""
    model = parse_model(TIED)
    found = evaluate(model, "q: (1/2: slow, 0.5: fast)")
    assert found.cost.lower == found.cost.upper == 5 * Fraction(4, 7) and found.measures["energy"].lower == Fraction(
        265, 14
    )
    assert found.strategy("q", 9) == {"slow": Fraction(1, 2), "fast": Fraction(1, 2)}
    assert found.mistakes["q"][0].played == "slow" and abs(simulate(found).mean - found.lower) < 0.15
    repeating = "q: fast for 1, ((1/3: slow, 2/3: fast), slow) repeating from 2"
    assert str(parse_strategy(repeating, model)) == repeating
    assert closed_form(model, strategy="q: (1/2: slow, 1/2: fast)", symbols="B").value == found.lower


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        ("q: (1/2: slow, 1/3: fast)", "sum to 5/6, not 1"),
        ("q: (1/2: slow, 1/2: slow)", "appears twice"),
        ("q: (3/2: slow, -1/2: fast)", "negative probability"),
        ("q: (1/2: slow, 1/2: quick)", "no action quick"),
        ("q: (1/2: slow, 1/2: many)", "needs a last level"),
    ],
)
def test_bad_lotteries(strategy, cause):
    with pytest.raises(InputError, match=cause):
        parse_strategy(strategy, parse_model(f"{TIED}\nq [many] rates -> 1: q(+1), n: q(-1)"))


def test_a_sweep_varies_the_budget(ocmdp):
    Path("m.ocmdp").write_text(TIED)
    run = ocmdp("sweep", "m.ocmdp", "--const", "B=4,10,30", "--subject-to", "energy <= B", "--jobs", "1")
    assert [line.split(",")[3] for line in run.out.splitlines()[1:]] == ["inf", str(_tied_value(10)), "5/3"]
    assert "not used" not in run.err


@pytest.mark.parametrize(
    ("options", "top"), [([], 60), (["--const", "N=5"], 5), (["--const", "N=5", "--counter", "x"], 5)]
)
def test_the_rewards_of_a_prism_file_are_its_measures(ocmdp, options, top):
    def speed(name, up):
        return Line("q", name, "n", [(f"{up}*(n < {top})", "+1", "q"), (f"1 - {up}*(n < {top})", "-min(n, 1)", "q")])

    queue = Queue([speed("slow", 0.4), speed("fast", 0.2)], Quantity("4", None, "fast"), ("q", 0), {"average": True})
    cut = CutOff(queue, top)
    Path("q.nm").write_text(IN_PRISM)
    asked = "--property", 'R{"queue"}min=? [S]', "--subject-to", "power <= B", *options
    answer = ocmdp("solve", "q.nm", *asked, "--json", "--certificate", "c.json").json
    assert float(Fraction(answer["upper"])) == pytest.approx(cut.program(cut.costs, [(cut.measured, 1)]))
    assert ocmdp("check", "c.json", "--model", "q.nm", *asked).status == 0


def test_where_nothing_meets_the_constraints(ocmdp):
    Path("m.ocmdp").write_text(TIED)
    for options, value in (((), "inf"), (("--max",), "-inf")):
        run = ocmdp("solve", "m.ocmdp", "--subject-to", "energy <= 4", "--certificate", "c.json", *options)
        assert f"q(5) = {value}  (proved)" in run.out and "none meets the constraints" in run.out
        assert ocmdp("check", "c.json", "--json").json["upper"] == value
    endless = solve(parse_model("x -> 1/2: x(+1), 1/2: x(-1)\nmeasure m = 1"), subject_to="m <= 3")
    assert (
        endless.value == math.inf
        and "none of the strategies" in proofs_checks.verify(endless.certificate).statements[0]
    )


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"subject_to": "spend <= 2"}, r"no measure spend \(did you mean spent"),
        ({"subject_to": "unit_cost <= 2"}, "not linear"),
        ({"subject_to": "spent * items <= 2"}, "not linear"),
        ({"subject_to": "max(spent, 1) <= 2"}, "not linear"),
        ({"subject_to": "spent = 2"}, "expected <= or >="),
        ({"subject_to": "1 <= 2"}, "expected a measure"),
        ({"objective": "spent + 1"}, "no constant term"),
        ({"objective": "unit_cost"}, "the denominator items of unit_cost can be 0"),
        ({"objective": "spent / none"}, "the denominator none of spent / none can be 0"),
        ({"subject_to": "items >= 1", "best_actions": True}, "`best actions` does not go with --subject-to"),
    ],
)
def test_refusals(keywords, cause):
    text = (DATA / "overhaul.ocmdp").read_text() + "m [rest] cost 0 when 0.. time 1 -> m(0)\nmeasure none = 0"
    with pytest.raises(InputError, match=cause):
        solve(parse_model(text), average=True, **keywords)


def test_what_does_not_go_with_constraints(ocmdp):
    with pytest.raises(InputError, match="only for a long-run average"):
        solve(parse_model(TIED), objective="cost / energy")
    with pytest.raises(InputError, match="has no measures"):
        solve(parse_model(TIED), subject_to="energy <= 3", probability="zero")
    result = solve(parse_model(TIED), subject_to="energy <= 10")
    for view in (report, plot):
        with pytest.raises(InputError, match=f"`{view.__name__}` does not go with --subject-to"):
            view(result)
    for command in ("export", "convert", "closed-form", "analyze"):
        assert ocmdp(command, DATA / "drain.ocmdp", "--subject-to", "energy <= 15").status == 2


def test_the_corners_lie_on_the_curve_of_the_linear_program():
    speeds = {"slow": "5/4", "brisk": "2", "fast": "3"}
    lines = [
        Line("q", name, "n", [("1", "+1", "q"), (f"{rate}*min(n, 1)", "-1", "q")], "rates")
        for name, rate in speeds.items()
    ]
    cuts = [CutOff(Queue(lines, Quantity("min(n, 1)", None, name), ("q", 0), {"average": True}), 80) for name in speeds]
    power, costs = np.array([1, 4, 9]) @ [cut.measured for cut in cuts], cuts[0].costs
    found = tradeoff(load("power"), "power", average=True, max_corners=8)
    for tighter, looser in pairwise(found.corners):
        middle = float(tighter.budget + looser.budget) / 2
        assert float(tighter.value.lower + looser.value.lower) / 2 == pytest.approx(
            cuts[0].program(costs, [(power, middle)])
        )
        assert tighter.price == (tighter.value.lower - looser.value.lower) / (looser.budget - tighter.budget)
    assert len(found.corners) == 8 and "limit of 8 corners" in found.shortfall and found.is_flat_after
    assert plot(found).axes[0].lines[0].get_xydata()[-1].tolist() == [3, 0.5]


def test_a_curve_with_two_ends(ocmdp):
    Path("m.ocmdp").write_text(TIED)
    run = ocmdp("tradeoff", "m.ocmdp", "energy", "--certificates", "proofs", "-o", "t.csv", "--json")
    assert [(corner["budget"], corner["upper"]) for corner in run.json["corners"]] == [("5", "5"), ("80/3", "5/3")]
    assert run.json["left"] is None and Path("t.csv").read_text().startswith("energy,lower,upper,price,strategy\n5.0")
    assert [ocmdp("check", path).status for path in Path("proofs").iterdir()] == [0, 0, 0]
    assert "No strategy has energy <= 4.999999999." in ocmdp("tradeoff", "m.ocmdp", "energy").out
    at_least = ocmdp("tradeoff", "m.ocmdp", "energy", "--at-least", "--max", "--json").json
    assert [corner["budget"] for corner in at_least["corners"]] == ["80/3", "5"]


def test_a_curve_whose_corners_are_irrational():
    text = (DATA.parent / "best/moods.ocmdp").read_text() + "measure hurry [fast] = 1"
    found = tradeoff(parse_model(text, {"extra": 0}), "hurry", average=True, max_corners=4, eps="1e-6")
    tighter, looser = found.corners[:2]
    middle = solve(
        parse_model(text, {"extra": 0}), average=True, subject_to=f"hurry <= {(tighter.budget + looser.budget) / 2}"
    )
    assert abs(middle.lower - (tighter.value.lower + looser.value.lower) / 2) < 1e-6 and len(found.corners) == 4
