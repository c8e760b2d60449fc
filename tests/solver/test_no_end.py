"""The probability that a run never ends, which is PRISM's G."""

import re
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import proofs_checks
from exact_ocmdp import InputError, closed_form, evaluate, export, load, parse_model, prove, report, simulate, solve

from ..chances import Chances, chancy_model
from ..checker.forging import altered
from ..storm import storm_value

BETS = "x [good] -> 3/4: x(+1), 1/4: x(-1)\nx [poor] -> 3/5: x(+1), 2/5: x(-1)"  # ruin has the chance 1/3, or 2/3


@pytest.mark.parametrize("seed", range(12))
def test_random_models_agree_with_value_iteration(seed):
    model, maximize = chancy_model(Random(seed)), bool(seed % 2)
    result = solve(model, probability="never", maximize=maximize)
    of_an_end = Chances(model, "end", not maximize, result.strategy)
    tested = []
    for place in ((state, level) for state in model.states for level in (1, 2)):
        lower, upper = result.at(*place)
        tested.append(of_an_end.check(place, 1 - upper, 1 - lower))
    assert any(tested) and result.maximize == maximize


@pytest.mark.parametrize("seed", range(6))
def test_always_agrees_with_storm(tmp_path, seed):
    random, path = Random(seed), tmp_path / "m.nm"
    commands = [
        f"[] s={state} & c>0 & c<5 -> 1/3 : (s'={random.randrange(3)}) & (c'=c+1) + 2/3 : (c'=c-{state % 2});"
        for state in (0, 0, 1, 1, 2)
    ]
    path.write_text(f"mdp module m s : [0..2]; c : [0..5] init 2; {' '.join(commands)} endmodule")
    for optimum, counter in ((optimum, counter) for optimum in ("min", "max") for counter in (None, "c")):
        asked = f"P{optimum}=? [G (c>0 & !(s=2 & c=4))]"
        result = solve(load(path, property=asked, counter=counter, ceiling="keep"))
        assert result.lower <= storm_value(path, asked) <= result.upper and "always holds" in result.question


def test_every_task_answers_it_or_refuses_it_by_name():
    model = parse_model(BETS)
    result = solve(model, probability="never", maximize=True)
    assert (result.value, result.strategy.describe("x"), result.symbol) == (Fraction(2, 3), "good", "MaxProb")
    found = evaluate(model, {"x": "poor"}, probability="never", maximize=True)
    assert found.cost.upper == found.distance.upper == Fraction(1, 3)
    assert "the evaluated strategy's probability from x(1) = 1/3" in found.checked.verified.statements
    assert closed_form(model, strategy={"x": "good"}, probability="never").at(2) == Fraction(8, 9)
    assert result.curve(0, 2) == (Fraction(8, 9),) * 2 and "1 less the probability" in report(result)
    assert abs(simulate(result, runs=400, max_steps=50).mean - Fraction(2, 3)) < Fraction(1, 10)
    theorem = prove(result)
    assert theorem.statements[0] == "MaxProb x(1) = 2/3" and "Never_ends;" in theorem.source and not theorem.left_out
    for refused in (lambda: export(result), lambda: solve(model, probability="never", relative=True)):
        with pytest.raises(InputError, match="the opposite event"):
            refused()


def test_rates_may_keep_changing():
    """Each of n animals dies at the rate 1 and breeds at the rate 2, so a line dies out with the chance 1/2."""
    model = parse_model("x rates -> 2*n: x(+1), n: x(-1)\nx [cull] rates -> n^2: x(+1), n^2 + 1: x(-1)")
    found = evaluate(model, {"x": "a1"}, probability="never", maximize=True, time_limit=20)
    assert found.lower <= Fraction(1, 2) <= found.upper and found.cost.width < Fraction(1, 10**8)


@pytest.mark.parametrize(
    ("changes", "condition"),
    [
        ({"claim.lower": "3/4", "claim.upper": "1"}, "claim-upper"),
        ({"claim.lower": "0", "claim.upper": "1/2"}, "claim-lower"),
        ({"claim.lower": "1/3", "claim.upper": "1/3"}, "claim-lower"),
        ({"objective.greatest": False}, "probability-upper"),
        ({"objective.question": "probability end"}, "probability-upper"),
        ({"evaluation.lower": "1/2", "evaluation.upper": "1"}, "claim-upper"),
    ],
)
def test_a_false_claim_is_rejected(changes, condition):
    honest = evaluate(parse_model(BETS), {"x": "poor"}, probability="never", maximize=True).checked.certificate
    with pytest.raises(proofs_checks.Rejected) as caught:
        proofs_checks.verify(altered(honest, changes))
    assert caught.value.condition == condition


@pytest.mark.parametrize(
    "changes", [{"version": "4"}, {"claim.upper": "inf"}, {"claim": []}, {"objective.greatest": "1"}]
)
def test_a_malformed_claim_is_refused(changes):
    honest = solve(parse_model(BETS), probability="never").certificate
    with pytest.raises(proofs_checks.Malformed):
        proofs_checks.verify(altered(honest, changes))


def test_a_threshold_and_a_stored_certificate(ocmdp):
    walk = Path(__file__).parents[1] / "data" / "faults" / "walk.pm"
    options = "--property", 'P>0.3 [G"safe"]'
    assert ocmdp("solve", walk, *options, "--json", "--certificate", "c.json").json["verdict"] is True
    checked = ocmdp("check", "c.json", "--model", walk, *options).out
    assert re.search(r'Prob .* = 1/3(?s:.*)"safe" always holds', checked)
    assert ocmdp("check", "c.json", "--model", walk, "--property", 'P=? [F !"safe"]').status == 1
