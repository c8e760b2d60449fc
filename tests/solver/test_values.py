import csv
import math
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import proofs_checks
from benchmarks.families import queue, tangle
from exact_ocmdp import load, parse_model, solve

from ..oracle import SEEDS, Oracle, number, random_model, unless_trapped

EXPECTED = list(csv.DictReader(Path(__file__).with_name("expected.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("method", ["auto", "exact", "rounded"])
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['model']}-{row['from']}")
def test_reference_values(row, method, tmp_path):
    result = solve(load(row["model"]), row["from"], "1e-15", method=method)
    assert result.lower <= number(row["upper"]) and number(row["lower"]) <= result.upper
    assert result.interval.width <= Fraction(1, 10**15)
    if row["lower"] == row["upper"] and method != "rounded":
        assert result.value == number(row["lower"])
    result.save_certificate(tmp_path / "c.json")
    claim = proofs_checks.verify(proofs_checks.parse((tmp_path / "c.json").read_bytes())).claim
    assert claim.lower == (None if result.lower == math.inf else result.lower)


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_random_models_against_value_iteration(random, relative):
    model = random_model(random)
    result = unless_trapped(solve, model, eps="1e-7", everywhere=True, relative=relative)
    optimal, played = Oracle(model), Oracle(model, result.strategy)
    for place in ((state, level) for state in model.states for level in (1, 2, 5)):
        interval = result.at(*place)
        optimal.check(place, *interval)
        played.check(place, *interval)
    for state in model.states:
        interval = result.at(state, 10**18 + 1)
        assert interval.exact or interval.width <= Fraction(1, 10**7) * (interval.lower if relative else 1)


@pytest.mark.parametrize("text", [tangle(60), tangle(200), queue(8, "1/4")], ids=["LU", "Krylov", "queue"])
def test_larger_models_against_value_iteration(text):
    model = parse_model(text)
    result = solve(model)
    assert Oracle(model, height=150).check(model.start, *result.interval)


def test_a_countdown_whose_last_period_wraps_round():
    """Nothing rises, so the value follows level by level."""
    actions = {
        "a": [(1, [(1, -2, "c"), (1, -4, "a")]), (1, [(2, -2, "b")])],
        "b": [(1, [(2, -2, "c")])],
        "c": [(4, [(2, -4, "a")]), (2, [(1, -2, "a"), (1, -4, "c")])],
    }

    @cache
    def value(state, level):
        means = (
            cost + sum(halves * value(r, level + d) for halves, d, r in steps) / 2 for cost, steps in actions[state]
        )
        return min(means) if level > 0 else Fraction(0)

    lines = [
        f"{state} cost {cost} -> " + ", ".join(f"{halves}/2: {r}({d})" for halves, d, r in steps)
        for state, own in actions.items()
        for cost, steps in own
    ]
    assert solve(parse_model("\n".join(lines)), "a(9)").value == value("a", 9)
