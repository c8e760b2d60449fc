"""The models that the checker builds for a measure."""

from fractions import Fraction

import pytest

import proofs_checks
from proofs_checks import Rejected, verify
from proofs_checks.additions.evaluation import Played, shortened
from proofs_checks.additions.measures import CheckedTerm, repriced
from proofs_checks.core.bounds import Shape

from .forgeries import HONEST, constraints, spread
from .forgeries.varying import varying
from .forging import altered, verdict


@pytest.mark.parametrize(
    ("rows", "shape", "switches", "expected"),
    [
        (["abbbb"], (5, 1), False, ["ab"]),
        (["aaaaa"], (5, 1), False, ["a"]),
        (["abbbb", "aaabb"], (5, 1), False, ["abbb", "aaab"]),
        (["bbabab"], (5, 2), False, ["bba"]),
        (["abbbb"], (5, 1), True, ["abbbb"]),
    ],
)
def test_a_strategy_is_shortened_as_far_as_it_stays_the_same(rows, shape, switches, expected):
    model, period = verify(HONEST["a measure per unit of time"]).model, shape[1]
    found = shortened(Played(Shape(*shape), list(map(list, rows)), switches), model)
    assert found == ((len(expected[0]) - period + 1, period), list(map(list, expected)), switches)


def test_an_action_is_cut_where_its_terms_begin_and_end():
    (action,) = verify(HONEST["a measure per unit of time"]).model.actions
    terms = [
        CheckedTerm(low, high, [Fraction(value)], [Fraction(1)], True) for low, high, value in ((1, 3, 1), (5, 9, 2))
    ]
    pieces = [(piece.low, piece.high, piece.costs) for piece in repriced({action: terms}, action, 2, 5)]
    assert pieces == [(2, 3, [1]), (4, 4, [0]), (5, 5, [2])]


def test_an_action_without_any_weight_is_rejected():
    with pytest.raises(Rejected, match="part-weight"):
        verify(varying((0, "inf"), falling="0", staying="0"))


def test_a_negative_weight_below_the_cut_is_named_with_its_level():
    with pytest.raises(Rejected, match=r"at x\(1\), action \[go\]: a weight") as caught:
        verify(varying((0, "inf"), cut=2, falling="-2 1", cost="0", time="0", staying="9"))
    assert caught.value.condition == "part-sign"


@pytest.mark.parametrize("name", spread.HONEST | constraints.HONEST)
def test_an_honest_variance_share_deadline_or_budget_is_accepted(name):
    assert verdict((spread.HONEST | constraints.HONEST)[name]).startswith("VERIFIED")


@pytest.mark.parametrize(
    "changes",
    [
        {"evaluation.strategy.lotteries.0.odds.1.1": "2"},
        {"constraints.bounds.0.weights": [["power", "1"]]},
        {"constraints.bounds.0.weights": [["use", "1"], ["use", "0"]]},
        {"constraints.objective.greatest": True},
        {"constraints.per": [["use", "1"]]},
        {"constraints.unmet": True},
        {"claim.upper": "inf"},
    ],
    ids=str,
)
def test_a_budget_that_means_nothing_is_refused(changes):
    assert verdict(altered(constraints.budget(), changes)).startswith("Malformed")


def test_what_the_checker_derives_from_moments_and_visits():
    assert proofs_checks.verify(spread.VARIANCE).variance == (2, 2)
    assert proofs_checks.verify(spread.WITH_LOW_LEVELS).variance == (2, 2)
    assert proofs_checks.verify(spread.EXPONENTIAL).variance == (4, 4)
    assert proofs_checks.verify(spread.shares([1, 1])).shares.between(1, 1) == (Fraction(1, 2), Fraction(1, 2))
    # What is not accounted for may be anywhere.
    assert proofs_checks.verify(spread.shares([1, 0])).shares.between(1, 1) == (0, Fraction(1, 2))
