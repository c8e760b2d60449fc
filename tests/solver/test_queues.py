"""Varying rates, negative costs, discounts, resets and measures, against closed forms and policy iteration."""

import math
from fractions import Fraction
from random import Random

import pytest

from exact_ocmdp import (
    Action,
    InputError,
    InputNote,
    LimitReached,
    Measure,
    Model,
    evaluate,
    format_model,
    load,
    parse_model,
    solve,
)
from exact_ocmdp.model import expansion

from ..queues import check, random_queue

SELF_SERVICE = "q cost n when 0.. rates -> 3: q(+1), n: q(-1)"


def holds(interval, value, slack=1e-12):
    return interval.lower - slack <= value <= interval.upper + slack and interval.width <= Fraction(1, 10**9)


def solved(text, *start, **options):
    return solve(parse_model(text), *start, **options)


@pytest.mark.parametrize("first", range(0, 56, 8))
def test_random_queues_agree_with_policy_iteration(first):
    settled = 0
    for seed in range(first, first + 8):
        queue = random_queue(Random(seed))
        try:
            settled += check(queue, solved(str(queue), eps="1e-7", **queue.asked))
        except InputError as refusal:
            assert "negative cost" in str(refusal) or "explode" in str(refusal) or "may gain" in str(refusal)
    assert settled >= 14


def test_a_written_model_reads_as_the_same():
    for seed in range(25):
        model = parse_model(str(random_queue(Random(seed))))
        assert format_model(parse_model(format_model(model))) == format_model(model)
        assert set(parse_model(format_model(model)).actions) == set(model.actions)


def test_erlang_a_with_patience_as_long_as_service_is_poisson():
    text = "q cost n when 0.. rates -> 40: q(+1), min(n, 30) + max(n - 30, 0): q(-1)\nmeasure all_busy when 30.. = 1"
    result = solved(text, average=True)
    tail = 1 - sum(math.exp(-40) * 40**k / math.factorial(k) for k in range(30))
    assert holds(result.interval, 40) and holds(result.measures["all_busy"], tail)


@pytest.mark.parametrize("start", [1, 7, 300])
def test_a_pure_death_takes_a_harmonic_number(start):
    result = solved("q rates -> n: q(-1)", ("q", start))
    assert holds(result.interval, sum(Fraction(1, k) for k in range(1, start + 1)), 0)
    assert "an infinite expected number of steps counts as infinite cost" in result.question
    far = result.at("q", 10**4)
    assert far.lower <= math.log(10**4) + 0.5773 <= far.upper and far.width > 1


def test_the_extinction_of_a_linear_birth_and_death_process():
    assert holds(solved("q rates -> 3*n: q(+1), 2*n: q(-1)", "q(5)", probability="zero").interval, (2 / 3) ** 5)


def test_probabilities_may_be_ratios_too():
    """The walk is reversible, with the weights (n + 1)/n!."""
    text = "q cost n when 0.. -> 1/(n + 1): q(+1), n/(n + 1): q(-1)"
    weights = [Fraction(n + 1, math.factorial(n)) for n in range(40)]
    assert holds(solved(text, average=True).interval, sum(n * w for n, w in enumerate(weights)) / sum(weights))


def test_a_denominator_that_is_negative_at_low_levels():
    result = solved("q rates -> (n - 100.2)/(n - 100.5): q(-1)", "q(2)")
    assert holds(result.interval, Fraction(995, 992) + Fraction(985, 982), 0)


def test_a_treatment_is_chosen_where_the_other_action_explodes():
    text = """
    q [wait]  cost n       when 0.. rates -> 1 + 2*n: q(+1),   n: q(-1)
    q [treat] cost n + n/2 when 0.. rates -> 1 + 2*n: q(+1), 4*n: q(-1)
    """
    result = solved(text, average=True)
    assert holds(result.interval, Fraction(3, 4)) and result.strategy("q", 5) == "treat"  # the mean is 1/(4 - 2)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("q cost n when 0.. rates -> 1 + n^2: q(+1), n: q(-1)", {"average": True}, "<text>:1: .* even explode"),
        ("q cost n when 0.. rates -> 3: q(+1), 2*n/(n + 1): q(-1)", {"average": True}, "no strategy is stable"),
        (SELF_SERVICE, {"everywhere": True}, "close only up to some level"),
        (SELF_SERVICE, {"method": "paper"}, "keep changing with n"),
        ("q cost -1 -> q(+1)\nq cost 0 -> q(-1)", {}, r"<text>:1: q \[a1\] lies on a cycle that gains"),
        ("q cost -n -> q(-1)\nq [idle] when 3 -> q(0)", {}, r"<text>:1: q \[a1\] gains ever more .* from q\(3\)"),
        ("q cost -1 -> q(-1)", {"everywhere": True, "relative": True}, "may also be 0"),
        ("q cost -n when 0.. rates -> 2: q(+1), min(n, 1): q(-1)", {"average": True}, "Where a long queue gains"),
        (SELF_SERVICE, {"discount": "1/2"}, "<text>:1: a line with rates .* --discount-rate"),
        ("q when 0.. -> q(0)", {"discount_rate": 1}, "<text>:1: a discount rate needs `rates` or `time 0`"),
        ("q time 1/2 when 0.. -> q(0)", {"discount": "1/2"}, "a whole number of steps"),
        ("q when 0.. -> q(0)", {"discount": 1}, "between 0 and 1"),
        ("q when 0.. -> q(0)", {"discount": 2 / 3}, "is not exact"),
        ("q when 0.. -> q(0)", {"discount": "1/2", "average": True}, "one run answers one question"),
        ("q when 0.. -> q(0)", {"until": "stop"}, "no line has a `stop`"),
        ("q when 0.. -> q(0)", {"until": "zero"}, "unknown until 'zero': choose stop"),
        ("q -> q(-1)", {"discount": "1/2"}, r"get to q\(0\), where q has no action"),
        ("q when 0.. -> q(-2)", {"discount": "1/2"}, "<text>:1 would take the counter below 0"),
    ],
)
def test_what_has_no_answer_says_why(text, options, words):
    with pytest.raises(InputError, match=words):
        solved(text, **options)


def test_ends_that_do_not_meet_give_their_interval():
    """The walk falls, but ever more weakly, and its fastest part is fair."""
    with pytest.raises(LimitReached, match="no finite upper end") as caught:
        solved("q -> 1/2 - 1/(n + 2): q(+1), 1/2 + 1/(n + 2): q(-1)")
    assert caught.value.result.lower > 1 and caught.value.result.upper == math.inf
    with pytest.raises(LimitReached, match="the two ends do not meet") as caught:
        solved("q -> (n + 2)/(2*n + 2): q(+1), n/(2*n + 2): q(-1)", probability="zero")
    assert caught.value.result.lower <= Fraction(1, 2) <= caught.value.result.upper  # its scale is n/(n + 1)
    with pytest.raises(LimitReached, match="size limit") as caught:
        solved(SELF_SERVICE.replace("cost n", "cost n^2"), average=True, max_size=12)
    assert caught.value.result.lower <= 12 <= caught.value.result.upper


def test_a_discount_counts_steps_by_their_time():
    text = "a cost 1 time 2 when 0.. -> b(0)\nb cost 5 time 0 when 0.. -> a(0)"
    result = solved(text, discount="1/2")
    assert result.value == (1 + Fraction(5, 4)) / (1 - Fraction(1, 4)) and "discounted by 1/2 a step" in result.question


def test_the_discounted_cost_of_a_single_server():
    """By the Laplace transform of the chance that M/M/1 is empty. Admitting all is best: a job costs less than 10."""
    root = (5.1 - math.sqrt(5.1**2 - 24)) / 6
    expected = 100 + 10 * root / (1 - root) - 300
    assert holds(solve(load("fares"), discount_rate="1/10").interval, expected, 1e-10)


def test_a_profit_is_a_negative_cost():
    text = "start q(0)\nq [admit] cost 30 - n when 0.. rates -> 3: q(+1), 2*min(n, 1): q(-1)\n"
    result = solved(
        text + "q [reject] cost -n when 0.. rates -> 3: q(0), 2*min(n, 1): q(-1)", average=True, maximize=True
    )
    weights = [Fraction(3, 2) ** n for n in range(5)]  # room for four
    assert result.value == (30 * sum(weights[:4]) - sum(n * w for n, w in enumerate(weights))) / sum(weights)
    assert "the greatest" in result.question and "among stable strategies" in result.question


def test_negative_costs_until_the_counter_is_used_up():
    text = "x [sell] cost -3 -> x(-2)\nx [keep] cost -1 -> 1/4: x(+1), 3/4: x(-1)"
    assert solved(text, "x(100)", maximize=True).value == -150
    assert solved("x cost 2 - n -> x(-1)", "x(10^9)").value == 2 * 10**9 - 10**9 * (10**9 + 1) // 2


def test_buying_and_selling_in_no_time():
    """Stock arrives for free at the rate 1, and is best sold at once."""
    text = """
    q [wait] cost n when 0.. rates -> 1: q(+1)
    q [buy]  cost {} time 0 when 0.. -> q(+1)
    q [sell] cost -3 time 0 -> q(-1)
    """
    assert solved(text.format(5), average=True).value == -3
    for price in (3, 2):
        with pytest.raises(InputError, match="a cycle that takes no time"):
            solved(text.format(price), average=True)


def test_a_reset_with_a_cost_that_grows_faster_than_the_drain_pays():
    """Between resets the counter is geometric, with the mean 1 and the mean square 3."""
    text = "q cost n^2 when 0.. rates -> 1: q(+1), 1: q(=0)"
    assert holds(solved(text, average=True).interval, 3)
    assert holds(solved(text, "q(4)").interval, 16 + 2 * 4 + 3)


def test_the_counter_is_set_upwards_and_downwards():
    model = Model([Action("x", [(1, "=50", "y")], cost=0), Action("y", [(1, "-min(n, 7)", "y")])])
    assert [solve(model, ("x", start)).value for start in (1, 50, 10**18)] == [8] * 3
    assert model.actions[-1].state == "y" and repr(model).startswith("<Model: 2 states")
    with pytest.raises(InputError, match="there is no state"):
        solve(model, "y.drain(3)")


def test_measures_under_a_given_strategy():
    """With two agents all the time, and a patience as long as the service, the queue is Poisson."""
    model = load("call_centre", {"patience": 1})
    found = evaluate(model, {"q": "two"}, average=True)
    assert holds(found.measures["callers"], 3) and found.measures["third_agent"].upper == 0


def test_a_strategy_is_evaluated_where_the_optimum_is_refused():
    """The other action explodes. This one keeps a Poisson queue with the mean 3."""
    text = f"{SELF_SERVICE.replace('q cost', 'q [calm] cost')}\nq [wild] when 5.. rates -> n^2: q(+1)\nmeasure m = 2*n"
    found = evaluate(parse_model(text), {"q": "calm"}, average=True, maximize=True)
    assert found.optimum is None and holds(found.cost, 3) and holds(found.measures["m"], 6)


def test_a_measure_may_be_a_ratio():
    """Those who join balance those who are served. For M/M/1 at the load 1/2, the mean of 1/(n + 1) is ln 2."""
    text = "q when 0.. rates -> 3/(n + 1): q(+1), 2*min(n, 1): q(-1)\nmeasure m = 3/(n + 1)"
    assert holds(solved(text, average=True).measures["m"], 2 * (1 - math.exp(-3 / 2)))
    text = "q when 0.. rates -> 1: q(+1), 2*min(n, 1): q(-1)\nmeasure m = 1/(n + 1)"
    assert holds(solved(text, average=True).measures["m"], math.log(2))


def test_measures_of_a_total():
    walk = Action("x", [("1/4", 1, "x"), ("3/4", -1, "x")], time=3)
    measures = [Measure("time"), Measure("steps", each=True), Measure("visits", when=(1, 1), each=True)]
    result = solve(Model([walk], measures=[*measures, Measure("steps", "-1/2", each=True)]))
    assert {name: ends.lower for name, ends in result.measures.items()} == {
        "time": 6,
        "steps": 1,
        "visits": Fraction(4, 3),
    }


def test_a_measure_without_a_value_spoils_nothing():
    text = "x -> x(-1)\nmeasure m = 1 each\nmeasure r = 1/(m - 1)"
    with pytest.warns(InputNote, match="the measure r has no value"):
        result = solved(text)
    assert result.value == 1 and list(result.measures) == ["m"]
    with pytest.warns(InputNote, match="the measures are not reported"):
        solved(text, probability="zero")


@pytest.mark.parametrize("time", [0, 1, 2, 5])
def test_a_measure_is_discounted_within_a_long_step(time):
    """However time is cut into steps, all of it counts 1 + 1/3 + 1/9 + …. A play counts at the start of its step."""
    text = f"a time {time} when 0.. -> b(0)\nb time 3 when 0.. -> a(0)\nmeasure all = 1\nmeasure plays a = 1 each"
    result = solve(parse_model(text), discount="1/3")
    expected = {"all": Fraction(3, 2), "plays": 1 / (1 - Fraction(1, 3) ** (time + 3))}
    converted = solve(parse_model(format_model(result.model)), until="stop")
    for found in (result, converted):
        assert {name: ends.upper for name, ends in found.measures.items()} == expected


def test_the_time_of_a_step_must_be_bounded():
    """Resetting at m costs m(m - 1)/2 + 10 + m²/2 in the time 2m, which is least for m = 3."""
    text = "start x(0)\nx [wait] cost n when 0.. -> x(+1)\nx [reset] cost 10 + n^2/2 time n when 1.. -> x(=0)"
    with pytest.raises(InputError, match="its time must be bounded"):
        solved(text, average=True)
    assert solved(text.replace("0..", "0..19").replace("1..", "1..20"), average=True).value == Fraction(35, 12)


@pytest.mark.parametrize("question", [{}, {"until": "stop"}, {"average": True}], ids=str)
def test_the_counter_can_be_set_from_further_below_than_a_jump(monkeypatch, question):
    """The limit on a jump is lowered, since the real one takes a table of 100,000 levels."""
    text = "q cost n when 0..5 -> 1/2: q(=12), 1/2: q(-min(n, 1))\nq cost 2 when 6.. -> 9/10: q(-3), 1/10: {}"
    text = text.format("q(0)" if "average" in question else "stop")
    by_jumps = solved(text, **question)
    monkeypatch.setattr(expansion, "MAX_JUMP", 4)
    climbing = solved(text, **question)
    assert climbing.model.rise == 1 and climbing.lower <= by_jumps.upper and by_jumps.lower <= climbing.upper
    assert "q(=12)" in format_model(climbing.model)
