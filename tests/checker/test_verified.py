"""What a verified certificate then says about each configuration."""

import math
from fractions import Fraction

import pytest

from proofs_checks import NotProved, verify
from proofs_checks.additions import paper
from proofs_checks.wording import polynomial_text

from .forgeries import HONEST, constraints, spread
from .forgeries.average import BUSY, LINE, one_state
from .forgeries.samples import ANALYSIS, CASE_A, CONNECTED, EVALUATION, GENERAL_ANALYSIS, UNCLAIMED
from .forgeries.written import line, with_written
from .forging import action, altered, forge_probability, latest, stored


def test_the_parts_of_a_verdict():
    verified = verify(EVALUATION)
    assert verified.claim == (0, 7, 22, 22) and verified.strategy_claim == (0, 7, 35.5, 35.5)
    assert verified.bounds.slopes.at(1) == 3 and verify(CASE_A).strategy_claim is None


def test_a_period_repeats():
    interval = verify(HONEST["period 3"]).interval
    assert [interval(0, level) for level in range(12)] == [(3 * math.ceil(level / 3),) * 2 for level in range(12)]


def test_case_a_is_exact_at_every_level_of_its_table():
    weak = {"proof.bounds.lower.rows.0.1": "0", "proof.bounds.lower.rows.3.0": "0", **UNCLAIMED}
    interval = verify(altered(CASE_A, weak)).interval
    assert [interval(0, level) for level in range(6)] == [(0, 0), (1, 1), (3, 3), *[(None, None)] * 3]
    assert interval(3, 1) == (4, 4)


def test_nu_gives_a_lower_bound_at_the_start_alone():
    """With a useless lower table, ν = 10/3 at a(2) and V = 2: e = (3 + 1/2)(3 + 1/2)/(9/2 - 3) = 49/6."""
    useless = {"proof.bounds.lower.rows": [["-2"], ["-2"]], "paper.sharp.V": "2", **UNCLAIMED}
    useless |= {"paper.original.V": "2", "paper.original.k": None, "paper.epsilon": "9"}
    interval = verify(altered(CONNECTED, useless)).interval
    assert [interval(0, level) for level in range(4)] == [(0, 0), (0, 2), (1, Fraction(10, 3)), (2.5, 5)]


def test_the_error_of_the_truncation():
    """Counting down from a(1) with V = 1/4 and k = 1: e = 1 · (1/4)/(2 - 1/4) = 1/7."""
    weak = {"proof.bounds.lower": {"denominator": "4", "rows": [["-1"]] * 3}, "paper.sharp.V": "1/4", **UNCLAIMED}
    weak |= {"paper.original.V": "1/4", "paper.original.k": None}
    interval = verify(altered(HONEST["k below |Q| where all is finite"], weak)).interval
    assert (interval(0, 1), interval(1, 1)) == ((Fraction(6, 7), 1), (Fraction(3, 4), 1))


def test_the_series_is_cut_where_the_specification_says():
    series = sum(Fraction((-1) ** (k + 1), math.factorial(k)) for k in range(1, 29))  # 27! < 10^30 < 29!
    assert paper._inverse_square(Fraction(1)) == 1 / series**2
    assert math.isclose(paper._inverse_square(Fraction(1, 4)), 1 / math.expm1(-0.25) ** 2, rel_tol=1e-14)


def test_a_constant_may_equal_its_formula():
    exact = Fraction(1, 3) + 4 + 4 * paper._inverse_square(Fraction(1, 3) ** 2 / 2)
    assert "U <= " in verify(altered(ANALYSIS, {"paper.original.U": str(exact)})).statements[2]
    assert "L <= " in verify(GENERAL_ANALYSIS).statements[2]


def test_what_the_additions_return():
    assert verify(CASE_A).diverges == [True] * 4 and verify(HONEST["wide, relative"]).everywhere == (2, True)
    verified = verify(CONNECTED)
    truncation, ((component,),) = verified.paper.truncation, verified.rounds
    assert truncation.constants == "sharp" and [row[0].state for row in truncation.strategy] == [0, 1]
    # Half the time in each state. The rows are a's step, which has the drift -1/3, and b's two.
    assert [row.bound() for row in component.trend.rows] == [Fraction(-1, 3), -1, 0]
    assert [component.trend.dual.at(row) for row in range(3)] == [0.5, 0.5, 0]


def test_what_an_average_returns():
    """Under the threshold 8 the birth-death chain averages 1091460/333281, and under fast at even levels 556/99."""
    verified = verify(stored("lazy", 3))
    assert verified.claim.upper == Fraction(1091460, 333281) and verified.strategy_claim.lower == Fraction(556, 99)
    assert verified.bounds.strategy[0][8].label == "fast" and verified.diverges == []
    assert "q [fast] time 1/4 cost" in str(verified.model)
    parts = verify(HONEST["a cheaper class out of reach"])
    assert [parts.interval(0, 9), parts.interval(1, 9)] == [(1, 1), (0, None)] and parts.strategy_claim is None


@pytest.mark.parametrize("name", HONEST)
def test_the_current_version_says_what_the_older_ones_do(name):
    assert verify(latest(HONEST[name])).facts == verify(HONEST[name]).facts


def test_the_ends_of_a_claim_are_data():
    claim, *_, evaluated = verify(EVALUATION).facts
    assert (claim.topic, claim.phrase) == ("claim", ["Val fork(7) = ", 22])
    assert evaluated.worded(lambda end: f"<{float(end)}>") == "the evaluated strategy's cost from fork(7) = <35.5>"


def test_each_fact_has_its_topic():
    def topics(certificate):
        return [fact.topic for fact in verify(certificate).facts]

    assert topics(EVALUATION) == ["claim", "strategy", "programs", "evaluation"]
    assert topics(CONNECTED) == ["claim", "strategy", "programs", "paper", "paper", "paper"]
    assert topics(HONEST["wide, relative"]) == ["claim", "strategy", "everywhere"]
    assert topics(stored("lazy", 3)) == ["claim", "all strategies", "strategy", "reach", "stable", "evaluation"]
    assert topics(HONEST["a lifted ceiling"])[-1] == "lifted"


def test_a_strategy_that_covers_less_than_a_run_can_reach():
    """From y, which only another strategy reaches, nothing is proved about this one."""
    for name in ("a strategy for its own part only", "the worst strategy for its own part only"):
        assert "reach" not in [fact.topic for fact in verify(HONEST[name]).facts]


def test_an_average_with_negative_costs_says_nothing_where_it_is_not_defined():
    interval = verify(HONEST["a cheaper class out of reach, mirrored"]).interval
    assert interval(0, 7) == (-1, -1)
    with pytest.raises(NotProved):
        interval(1, 1)


def test_where_every_run_ends_nothing_diverges():
    verified = verify(HONEST["earning more at high levels"])
    assert verified.interval(0, 100) == (-5050, -5050) and verified.diverges == [False]


def test_varying_bounds_hold_at_every_level():
    assert verify(HONEST["the same with a higher cut"]).interval(0, 10) == (11, Fraction(31, 2))
    assert verify(HONEST["the same for the greatest cost"]).interval(0, 10) == (10, 20)


def test_a_measure_comes_with_its_terms_and_its_claim():
    verified = verify(HONEST["a measure at one level"])
    ((name, terms, claim),) = verified.measures
    assert verified.facts[-1].topic == "measure"
    assert (name, terms, claim) == ("m", {verified.model.actions[0]: [(2, 2, [5], [1], False)]}, (0, 3, 10, 10))


def test_the_later_sections_are_returned():
    within, under = verify(spread.HONEST["a choice"]), verify(constraints.budget())
    assert within.deadline is within.bounds and within.deadline.limit == 1 and within.claim == (0, 1, 1, 1)
    assert under.constraints.bounds == [({"use": 1}, 1, 1)] and under.claim == (0, 1, 2, 2)
    assert under.bounds.lower.at(0, 1) == 3 and under.played.rows[0][0].label == "cheap or clean"


def test_a_claim_about_no_end_keeps_all_that_was_verified():
    plain = forge_probability([action("x", [("1/2", 0, "x")], stop="1/2")], "never")
    strategy = {"height": "1", "period": "1", "switches": False, "rows": [["0"]]}
    sections = with_written(plain, [line("x", [("1/2", "+0 x"), ("1/2", "stop")])]) | {"best": {"relative": None}}
    sections["evaluation"] = {"strategy": strategy, "lower": "0", "upper": "1", "proof": plain["proof"]}
    sections["everywhere"] = {"epsilon": "1", "relative": False}
    verified = verify(altered(sections, {"model.lifted": {"variable": "n", "ceiling": None}}))
    of_end = verified.opposite
    assert verified.claim == verified.strategy_claim == (0, 1, 0, 1)
    for part in "bounds", "played", "everywhere", "written", "best":
        assert getattr(verified, part) is getattr(of_end, part) is not None
    assert verified.statements[1] == "Prob is the least probability that the run never stops"
    assert [fact.topic for fact in verified.facts][-3:] == ["written", "everywhere", "lifted"]
    of_zero = verify(altered(sections, {"objective.question": "probability zero"}))
    assert of_zero.statements[1] == "Prob is the least probability that the run leaves the counter's range"


def test_an_average_has_both_its_ends_wherever_it_is_defined():
    assert verify(one_state(BUSY, ("1/3", 1), LINE)).interval(0, 7) == (Fraction(1, 3), 1)


def test_a_written_model_is_shown_with_its_signs_and_weights():
    shown = verify(HONEST["a discount with weights that sum to 2"]).models()[0]
    assert shown.endswith("x [go] cost 2 time 4 -> 2: x(+1)  # each over the sum of the weights")
    assert polynomial_text([Fraction(-3), Fraction(-1), Fraction(2)], "n") == "2*n^2 - n - 3"
