from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import evaluate, load, load_strategy, solve

STORED = Path(__file__).parents[1] / "version1"


@pytest.mark.parametrize(
    ("name", "model", "upper"),
    [
        ("value", "model", "163/2"),
        ("evaluation", "model", "22"),
        ("paper", "paper", "731/242"),
        ("switching", "paper", "3"),
        ("connected", "connected", "10/3"),
    ],
)
def test_certificates_of_version_1_still_open(ocmdp, name, model, upper):
    assert (
        ocmdp("check", STORED / f"{name}.json", "--model", STORED / f"{model}.ocmdp", "--json").json["upper"] == upper
    )


def test_models_and_strategies_of_version_1_still_open():
    model, paper = load(STORED / "model.ocmdp"), load(STORED / "paper.ocmdp")
    assert solve(model).value == 20 + Fraction(30 + 3 * 31, 2)
    assert evaluate(model, load_strategy(STORED / "strategy.txt", model), "fork(7)").lower == 20 + Fraction(
        7 + 3 * 8, 2
    )
    assert evaluate(paper, load_strategy(STORED / "switching.txt", paper)).lower == 1 + 2


@pytest.mark.parametrize(("name", "upper"), [("worst", "14"), ("free", "7/2")])
def test_certificates_of_version_2_open(ocmdp, name, upper):
    """worst: slow at 3 and 2 costs 6 + 4, and quitting 4 at last. free: leap to 2, then work for 2 + 3/4 · 2."""
    folder = STORED.with_name("version2")
    assert ocmdp("check", folder / f"{name}.json", "--model", folder / f"{name}.ocmdp", "--json").json["upper"] == upper


@pytest.mark.parametrize(("name", "upper"), [("setup", "21/2"), ("lazy", "1091460/333281"), ("worst", "930061/88577")])
def test_certificates_of_version_3_open(ocmdp, name, upper):
    """The last two are birth-death chains, with the thresholds 8 and 11."""
    folder = STORED.with_name("version3")
    model = folder / ("setup.ocmdp" if name == "setup" else "speeds.ocmdp")
    assert ocmdp("check", folder / f"{name}.json", "--model", model, "--json").json["upper"] == upper


@pytest.mark.parametrize(
    ("name", "model", "options", "upper"),
    [
        ("lifted", "capacity.sm", ["--counter", "x", "--const", "lam=3", "--property", "R=? [S]"], "24/7"),
        ("unreachable_instant", "unreachable_instant.ocmdp", [], "3/2"),
    ],
)
def test_certificates_of_version_4_open(ocmdp, name, model, options, upper):
    """The mean lengths of an M/M/2 queue at load 3/4, and of a walk whose weights are 2/3, 1, 1/2, 1/4 and so on."""
    folder = STORED.with_name("version4")
    assert ocmdp("check", folder / f"{name}.json", "--model", folder / model, *options, "--json").json["upper"] == upper


@pytest.mark.parametrize(
    ("name", "options", "value"),
    [
        ("impatient", [], "1"),  # every customer leaves at the rate 1, and they arrive at the rate 1
        ("discounted", ["--discount-rate", "1"], "-3/2"),  # the mean of n is 1 - e^-t
        ("extinction", [], "1/4"),  # each of the two dies out with the probability 1/2
        ("switching", [], "4359/599"),
        ("ratios", [], "111/32"),  # 3/2 steps at each level, of which 3/4 lead on
    ],
)
def test_stored_queues_open(ocmdp, name, options, value):
    folder = STORED.with_name("version4")
    found = ocmdp("check", folder / f"{name}.json", "--model", folder / f"{name}.ocmdp", *options, "--json").json
    assert Fraction(found["lower"]) <= Fraction(value) <= Fraction(found["upper"]) < Fraction(value) + Fraction(1, 50)


@pytest.mark.parametrize(("name", "value"), [("steering", "28/5"), ("three_away", "8/9"), ("dice", "88/53")])
def test_certificates_of_version_5_open(ocmdp, name, value):
    """dice: v(2) = 1 + v(2)/8 + 3·v(1)/8, and v(1) = 1 + v(2)/8."""
    folder = STORED.with_name("version5")
    assert ocmdp("check", folder / f"{name}.json", "--model", folder / f"{name}.ocmdp", "--json").json["upper"] == value


def test_stored_best_actions_open(ocmdp):
    folder = STORED.with_name("version5")
    assert (
        "calm: [slow] for 0..2; [fast] for 3.."
        in ocmdp("check", folder / "moods.json", "--model", folder / "moods.ocmdp").out
    )


def test_a_stored_probability_opens(ocmdp):
    """With a first bet of +4 or -2, and then the walk whose ratio is 2/3: v = 1/2 + v·(2/3)^4/2."""
    folder = STORED.with_name("version4")
    found = ocmdp("check", folder / "investor.json", "--model", folder / "investor.ocmdp", "--json").json
    assert (found["lower"], found["upper"], found["probability"]) == ("81/146", "81/146", "zero")
