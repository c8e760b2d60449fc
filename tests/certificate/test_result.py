import math
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import (
    Action,
    InputError,
    InternalError,
    Interval,
    Model,
    Result,
    analyze,
    format_model,
    load,
    parse_model,
    simulate,
    solve,
)
from exact_ocmdp.solver.cost_tables import CostTables


def test_a_wrong_result_never_reaches_the_user(monkeypatch):
    monkeypatch.setattr(CostTables, "interval_at", lambda *_: Interval(Fraction(3), Fraction(3)))
    with pytest.raises(InternalError, match="claim-lower"):
        solve(load("biased_walk"))


def test_the_result_answers_for_any_configuration():
    result = solve(load("two_slopes"))
    assert result.strategy.describe("fork") == "sure for 1..20, gamble from 21"
    assert [result.strategy("fork", j) for j in (20, 21, 10**30)] == ["sure", "gamble", "gamble"]
    assert result.at("slow", 10**20) == (3 * 10**20,) * 2 and result.at("fast(-4)") == (0, 0)
    assert result.at("trap", 1) == (math.inf,) * 2 and result.linear_bounds("trap") is None
    assert result.linear_bounds("fork") == (2, 2, Fraction(43, 2))
    assert pickle.loads(pickle.dumps(result)).at("fork", 21).lower == Fraction(127, 2)


def test_a_result_ties_its_model_to_its_certificate():
    certificate = solve(load("two_slopes")).certificate
    with pytest.raises(InputError, match="not about this model: only the certificate has fork"):
        Result(load("parrondo"), certificate)
    reordered = parse_model("\n".join(reversed(format_model(load("two_slopes")).splitlines())))
    result = Result(reordered, certificate)
    assert result.at("slow", 7).lower == 21 and result.strategy.describe("fork") == "sure for 1..20, gamble from 21"


def test_numbers_with_leading_zeros(ocmdp):
    statements = Path(__file__).parents[1] / "data" / "statements"
    assert ocmdp("evaluate", statements / "ab.ocmdp", statements / "zeros.json", "--json").json["upper"] == "1"


def test_long_numbers_have_a_repr():
    huge = 10**5000
    result = solve(Model([Action("x", [(1, -1, "x")], cost=huge)]), ("x", huge))
    analysis = analyze(result.model)
    shown = (
        result.start,
        result.model.actions,
        result.linear_bounds("x"),
        result,
        analysis.components,
        simulate(analysis.result),
    )
    assert all("0" * 4999 in repr(each) for each in shown)


def test_a_stop_that_only_the_varying_numbers_have_makes_another_model():
    """The checker reads only the polynomials of such an action, so its other numbers may be those of any model."""
    text = "x rates -> 1: x(+1), n + 1: x(-1)"
    model, stopping = parse_model(text), solve(parse_model(f"{text}, 1: stop"))
    forged = stopping.certificate | {"model": solve(model).certificate["model"]}
    with pytest.raises(InputError, match="not about this model"):
        Result(model, forged)
