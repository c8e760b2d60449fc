"""The models that the checker builds for measures, lotteries, sets and varying actions, and what it says of them."""

from fractions import Fraction

import pytest

from proofs_checks import Rejected, verify
from proofs_checks.additions.evaluation import Played, shortened
from proofs_checks.additions.lotteries import read_lottery
from proofs_checks.additions.measures import CheckedTerm, repriced
from proofs_checks.additions.varying import against_the_strategy
from proofs_checks.core.bounds import Shape
from proofs_checks.core.model import Action, Objective

from .forgeries import HONEST, constraints, spread
from .forgeries.classes import TWO_PACES
from .forgeries.varying import varying
from .forging import altered, verdict
from .solved import solved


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


def test_a_lottery_at_one_level_has_the_means_of_the_numbers_there():
    """At the level 3, the first action has the cost and the time 4/4, and falls with the chance 3/4."""
    model = verify(HONEST["a walk that speeds up"]).model
    model.actions.append(Action(0, "quit", [Fraction(5)], 1, None, [], stop=Fraction(1), time=Fraction(7)))
    lottery = read_lottery({"level": "3", "odds": [["2/3", "0"], ["1/3", "1"]]}, model)
    assert (lottery.low, lottery.high, lottery.costs) == (3, 3, [Fraction(7, 3)])
    assert (lottery.time, lottery.stop) == (3, Fraction(1, 3))
    assert lottery.outcomes == [(Fraction(1, 2), -1, 0), (Fraction(1, 6), 0, 0)]
    assert read_lottery({"level": "1", "odds": [["1", "0"]]}, model).outcomes[0][0] == Fraction(1, 2)


@pytest.mark.parametrize("value", range(-2, 3))
def test_a_mirrored_counter_is_set_to_either_side(value):
    """Half of the steps set it, and the others end the run. The cost is the square of the counter."""
    verified = verify(solved(f"counter k; x cost k^2 -> 1/2: x(={value}), 1/2: stop", "x(3)", until="stop"))
    assert verified.claim[2:] == (9 + value**2,) * 2


def test_a_discount_goes_with_a_step_of_time_0_and_with_varying_rates():
    """The mean level e^-t has the discounted total 1/2."""
    lines = "counter n in 0..; a cost 1 time 0 -> q(+1); q cost n rates -> n: q(-1), 1: q(0)"
    _, _, lower, upper = verify(solved(lines, discount_rate=1)).claim
    assert lower <= Fraction(3, 2) <= upper


def test_a_ratio_needs_a_positive_denominator():
    ratio = solved(
        "counter n in 0..0; q -> q(0); measure none = 0; measure one = 1", average=True, objective="none / one"
    )
    assert verify(ratio).claim[2:] == (0, 0)
    (number,) = (number for number, each in enumerate(ratio["measures"]) if each["name"] == "one")
    assert verdict(altered(ratio, {f"measures.{number}.lower": "0"})).startswith("Rejected constraint-value")


def test_a_trap_beside_a_state_that_diverges():
    lines = (
        "x when 1 -> d(+1); x when 2.. -> x(-1); d -> 1/2: d(+1), 1/2: d(-1); t when 1 -> t(+1); t when 2.. -> t(-1)"
    )
    certificate = solved(lines)
    assert certificate["proof"]["infinity"]["traps"] and verify(certificate).interval(0, 9) == (None, None)


def test_with_negative_costs_no_choice_of_the_parts_is_left_out_for_being_slow():
    for signed in False, True:
        asked = Objective("cost", greatest=False, finite_time=True, signed=signed, among_stable=True)
        assert against_the_strategy(asked) == ("cost", True, not signed, signed, False)


def test_an_average_by_time_says_so_in_each_of_its_claims():
    classes = "counter n in 0..; c -> 1/2: x(0), 1/2: y(0); y cost 2 time 3 -> y(-min(n, 1)); "
    classes += "x cost n time 1/(n + 1) -> 1/(n + 1): x(+1), n/(n + 1): x(-1); measure held = n"
    statements = verify(solved(classes, average=True)).statements
    assert "an average is the expected cost until the time s, divided by s" in statements
    played = {"height": "2", "period": "1", "switches": False, "rows": TWO_PACES["proof"]["strategy"]}
    evaluation = {"strategy": played, "lower": "1/2", "upper": "1/2", "proof": TWO_PACES["proof"]}
    evaluation["proof"] = evaluation["proof"] | {"strategy": [["0", "1"], ["2", "3"], ["4", "5"]]}
    assert verify(TWO_PACES | {"evaluation": evaluation}).statements[-1].endswith("= 1/2, by time")


def test_the_price_of_a_ratio_is_not_said_to_move_its_end():
    lines = "counter n in 0..0; q [a] -> q(0); q [b] -> q(0); measure first [a] = 1; measure one = 1"
    statements = verify(solved(lines, average=True, objective="first / one", subject_to="first >= 1/2")).statements
    assert any(" is raised, that average gives way by " in each for each in statements)


@pytest.mark.parametrize(
    ("name", "states"), [("a walk that speeds up", "x x@0"), ("the same for the greatest cost", "x@0 x")]
)
def test_each_end_with_varying_actions_comes_with_its_own_model(name, states):
    assert [model.states[0] for model, _ in verify(HONEST[name]).bounds.sides()] == states.split()
