"""Seeded models that mix all forms of the language, against value iteration, and through every task."""

import json
import pickle
import re
import warnings

import pytest

from exact_ocmdp import (
    Result,
    evaluate,
    export,
    format_model,
    load_strategy,
    parse_model,
    report,
    simulate,
    solve,
    to_dot,
)

from ..language import RandomModel
from ..oracle import number
from ..storm import storm_average

pytestmark = [pytest.mark.filterwarnings("ignore::exact_ocmdp.InputNote"), pytest.mark.xdist_group("language")]

_HIDDEN = re.compile(r"\.below|missed|\w=-?\d")


# Two endless draws in one model make thousands of outcomes, and take seconds.
SEEDS = [seed for seed in range(40) if len(re.findall("poisson|geometric", str(RandomModel(seed)))) <= 1]


@pytest.fixture(scope="module", params=SEEDS)
def case(request):
    drawn = RandomModel(request.param)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = parse_model(str(drawn))
        return drawn, model, solve(model, eps="1e-7", maximize=drawn.maximize, **drawn.keywords)


def assert_near(interval, value):
    assert float(interval.lower) - 1e-6 <= value <= float(interval.upper) + 1e-6
    assert interval.upper - interval.lower < 1e-6


def test_the_value_is_that_of_value_iteration(case):
    drawn, _, result = case
    assert_near(result.interval, drawn.value())


def test_the_text_of_the_model_has_the_same_value(case):
    drawn, model, result = case
    again = solve(parse_model(format_model(model)), eps="1e-7", maximize=drawn.maximize, **drawn.keywords)
    assert_near(again.interval, result.lower)


def test_the_certificate_fits_a_model_that_has_travelled(case):
    _, model, result = case
    stored = Result(pickle.loads(pickle.dumps(model)), json.loads(json.dumps(result.certificate)))
    assert (stored.interval, stored.question, stored.start) == (result.interval, result.question, result.start)


def test_the_saved_strategy_attains_the_value(case, tmp_path):
    drawn, model, result = case
    result.strategy.save(tmp_path / "s.txt")
    result.save_certificate(tmp_path / "c.json")
    assert not _HIDDEN.search((tmp_path / "s.txt").read_text())
    from_text, from_proof = (load_strategy(tmp_path / name, model, **drawn.keywords) for name in ("s.txt", "c.json"))
    assert [from_text.describe(state) for state in drawn.states] == [from_proof.describe(q) for q in drawn.states]
    played = evaluate(model, from_text, eps="1e-7", maximize=drawn.maximize, **drawn.keywords)
    assert_near(played.cost, result.lower)


def test_runs_come_near_the_value(case):
    _, _, result = case
    played = simulate(result, *((8, 0, 1500) if result.average else (400,)))
    assert abs(played.mean - result.lower) <= 3 * played.half_width + 0.02


def test_pages_show_the_authors_states(case):
    _, model, result = case
    assert not re.search(r"\.below|missed", report(result) + to_dot(model))


def test_storm_agrees_with_the_export(case, tmp_path):
    _, _, result = case
    (path := tmp_path / "m.prism").write_text(text := export(result))
    lower, upper, asked = (re.search(f"^// {key}: (.*)", text, re.M)[1] for key in ("lower", "upper", "property"))
    theirs = storm_average(path, asked)
    assert number(lower) - 1e-4 <= theirs <= number(upper) + 1e-4
    assert abs(theirs - result.lower) < 1e-3
