"""Long-run averages, against the formulas of queueing theory and against Storm."""

import math
import pickle
import random
from fractions import Fraction
from itertools import repeat
from pathlib import Path

import pytest

from benchmarks.dense import dense_blocks, mean_level
from benchmarks.families import admission, clamped_prism
from exact_ocmdp import (
    InputError,
    LimitReached,
    Result,
    analyze,
    assert_value,
    closed_form,
    evaluate,
    format_model,
    from_qbd,
    load,
    parse_model,
    parse_strategy,
    simulate,
    solve,
    sweep,
)
from exact_ocmdp.certificate.matching import model_of
from exact_ocmdp.views.summary import checks, strategy_reach
from proofs_checks import verify

from ..checker.forgeries import HONEST
from ..storm import storm_average

SPEEDS = Path(__file__).parents[1] / "data/questions/speeds.ocmdp"
SINGLE = "q cost n when 0.. rates -> {}: q(+1), min(n, 1): q(-1)"
QUIT = """
q [quit] cost n^2 time 1 when 0.. -> r(0)
r cost 9*min(n + 1, 2) when 0.. rates -> 1: r(+1), 4*min(n, 1): r(-1)
"""
NO_HOLDING = """
q [slow] cost 0 rates -> 1: q(+1), {}: q(-1)
q [fast] cost 3 rates -> 1: q(+1), 2: q(-1)
q cost 0 when 0 rates -> 1: q(+1)
"""


def average(text, **options):
    return solve(parse_model(text), average=True, **options)


def birth_death(rise, fall, cost, top=400):
    """The mean cost under the stationary distribution. The levels above `top` must be negligible."""
    weights = [Fraction(1)]
    for level in range(1, top + 1):
        weights.append(weights[-1] * rise / fall(level))
    return sum(weight * cost(level) for level, weight in enumerate(weights)) / sum(weights)


def of_speeds(is_fast):
    return birth_death(1, lambda j: 3 if is_fast(j) else Fraction(5, 4), lambda j: j + 30 * (j > 0 and is_fast(j)))


@pytest.mark.parametrize("load_", ["1/2", "99/100", "999999999/1000000000"])
def test_the_mean_queue_of_one_server(load_):
    rho = Fraction(load_)
    assert average(SINGLE.format(load_)).value == rho / (1 - rho)


def test_the_second_moment():
    assert average(SINGLE.format("1/2").replace("cost n", "cost n^2")).value == 3  # ρ(1 + ρ)/(1 - ρ)²


def test_a_queue_that_is_hardly_ever_empty():
    result = average("q cost n when 0.. rates -> 90: q(+1), min(n, 100): q(-1)", start="q(10^18)")
    assert abs(result.lower - birth_death(90, lambda j: min(j, 100), lambda j: j, 600)) < 1e-9


def test_an_irrational_average():
    """Service in pairs: the distribution is geometric, with the root of r² + r = 1/2."""
    result = average("q cost n when 0..1 rates -> 1: q(+1), 2*n: q(-1)\nq cost n when 2.. rates -> 1: q(+1), 2: q(-2)")
    assert 3 * result.lower**2 < 1 < 3 * result.upper**2 and result.interval.width <= Fraction(1, 10**9)


@pytest.mark.parametrize("setup", [1, 30, 100, 5000])
def test_the_n_policy(setup):
    result = solve(load("setup_cost", {"setup": setup}), average=True)
    value, best = min((1 + Fraction(n - 1, 2) + Fraction(setup, 2 * n), n) for n in range(1, 200))
    assert result.value == value and not result.strategy.unsettled
    assert [result.strategy("off", j) for j in (0, best - 1, best, 10**6)] == ["wait", "wait", "start", "start"]


def test_the_least_and_the_greatest_of_two_speeds():
    least, greatest = (solve(load(SPEEDS), average=True, maximize=flag) for flag in (False, True))
    assert abs(least.value - min(of_speeds(lambda j, t=t: j >= t) for t in range(1, 15))) < 1e-20
    assert abs(greatest.value - max(of_speeds(lambda j, t=t: j < t) for t in range(1, 15))) < 1e-20
    assert (least.symbol, greatest.symbol) == ("Avg", "MaxAvg")
    assert least.strategy.describe("q") == "idle for 0, slow for 1..7, fast from 8"


def test_restocking_in_no_time():
    """At a demand of 1, orders of k cost 11/k, and the mean stock is (k + 1)/2."""
    text = "s cost n rates -> 1: s(-1)\n" + "".join(f"s [o{k}] cost 11 time 0 when 0 -> s(+{k})\n" for k in range(1, 9))
    assert average(text).value == min(Fraction(11, k) + Fraction(k + 1, 2) for k in range(1, 9))


@pytest.mark.parametrize(("arrivals", "penalty"), [(17, 30), (10, 1000), (9, 30), (5, 30), (50, 5)])
def test_admission_control(arrivals, penalty):
    def with_room(room):
        return birth_death(Fraction(arrivals), lambda _: 10, lambda j: j + arrivals * penalty * (j == room), room)

    result, best = average(admission(arrivals, penalty)), min(range(160), key=with_room)
    assert result.value == with_room(best) and len(result.history) <= 5
    assert [result.strategy("q", j) for j in (best - 1, best, 10**6)] == ["admit", "reject", "reject"]


@pytest.mark.parametrize("phases", [4, 12])
def test_a_dense_queue_against_matrix_methods(phases):
    down, local, up, local0 = blocks = dense_blocks(phases)
    result = solve(from_qbd(down, local, up, rates=True, local0=local0, cost="n"), average=True)
    assert float(result.lower) == pytest.approx(mean_level(*blocks), abs=1e-9)


def test_a_dense_queue_whose_phase_does_not_matter_is_exact():
    block = [[1 + (i * j) % 5 for j in range(10)] for i in range(10)]
    down, up = ([[Fraction(rate * entry, sum(row)) for entry in row] for row in block] for rate in (3, 2))
    nothing = [[0] * 10] * 10
    assert solve(from_qbd(down, nothing, up, rates=True, local0=nothing, cost="n"), average=True).value == 2


@pytest.mark.parametrize(("maximize", "best", "value"), [(False, "slow", 7), (True, "fast", Fraction(17, 2))])
def test_the_best_action_at_high_levels_depends_on_the_average(maximize, best, value):
    """Fast service has the lower cost per job, but leaves more of the dear idle time: 3/4 in place of 1/2."""
    text = "q [slow] cost 4 rates -> 1: q(+1), 2: q(-1)\nq [fast] cost 4 rates -> 1: q(+1), 4: q(-1)\n"
    result = average(text + "q cost 10 when 0 rates -> 1: q(+1)", maximize=maximize)
    assert result.value == value and result.strategy("q", 1) == result.strategy("q", 10**6) == best


@pytest.mark.parametrize("method", ["auto", "exact", "rounded"])
def test_an_average_of_0_is_exact_after_a_long_way_in(method):
    way = [f"s{i} cost 3 when 0.. -> 1/3: s{i + 1}(0), 2/3: s{i // 2}(0)" for i in range(30)]
    assert average("\n".join([*way, "s30 cost 0 when 0.. -> s30(0)"]), method=method, relative=True).value == 0


def test_dropping_jobs_in_no_time():
    """With room for N jobs, each arrival that finds it full is dropped for 3."""
    rooms = (birth_death(1, lambda _: 1, lambda j, n=n: j + 3 * (j == n), n) for n in range(10))
    assert average(SINGLE.format(1) + "\nq [drop] cost 3 time 0 -> q(-1)").value == min(rooms)


def test_the_cheapest_cycle_lies_far_from_the_start():
    text = "q [up] cost 9 when 0.. -> q(+1)\nq [down] cost 9 -> q(-1)\nq [rest] cost 2 when 40 -> q(0)"
    result = average(text)
    assert result.value == 2 and [result.strategy("q", j) for j in (39, 40, 41)] == ["up", "rest", "down"]


def test_free_cycles_far_from_the_start():
    text = "q [up] cost 9 when 0.. -> q(+1)\nq [down] cost 9 -> q(-1)\nq [rest] cost 0 when 30..31 -> q(0)"
    assert average(text).value == 0


def test_two_cycles_tie_at_an_irrational_average():
    pairs = (
        "{0} cost n when 0..1 rates -> 1: {0}(+1), 2*n: {0}(-1)\n{0} cost n when 2.. rates -> 1: {0}(+1), 2: {0}(-2)\n"
    )
    switches = "a [go] cost 5 time 1 when 0 -> b(0)\nb [go] cost 5 time 1 when 0 -> a(0)"
    result = average(pairs.format("a") + pairs.format("b") + switches)
    assert 3 * result.lower**2 < 1 < 3 * result.upper**2 and result.interval.width <= Fraction(1, 10**9)


def test_what_no_run_reaches_need_not_make_sense():
    assert average("start q(0)\nq cost n when 0.. rates -> 1: q(+2), 3*min(n, 1): q(-2)").value == 1
    cheaper = SINGLE.format("1/2") + "\nr cost 0 when 0.. rates -> 1: r(0)"
    assert average(cheaper).value == 1 and average(cheaper).at("r", 1).upper == math.inf
    full = "q cost n when 0..2 rates -> 1: q(+1), min(n, 1): q(-1)\nq cost n when 3 rates -> 1: q(-1)"
    assert average(full).value == Fraction(3, 2)
    assert solve(parse_model(full)).value == 6  # the fair walk is at 1, 2 and 3 for 1 unit of time each


@pytest.mark.parametrize(("flat_rate", "least"), [("1/2", Fraction(1, 2)), ("3", 1)])
def test_a_flat_rate_beside_a_holding_cost(flat_rate, least):
    flat = SINGLE.format("1/2").replace("q", "r").replace("cost n", f"cost {flat_rate}")
    switches = "q [go] cost 9 time 1 when 0 -> r(0)\nr [go] cost 9 time 1 when 0 -> q(0)"
    assert average("\n".join([SINGLE.format("1/2"), flat, switches])).value == least


def test_a_start_that_is_never_seen_again():
    assert average("boot cost 50 rates -> 1: q(+7)\n" + SINGLE.format("1/2")).value == 1


@pytest.mark.parametrize("eps", ["1e-3", "1e-40"])
def test_a_relative_precision(eps):
    text = "q cost n/1e9 when 0..1 rates -> 1: q(+1), 2*n: q(-1)\nq cost n/1e9 when 2.. rates -> 1: q(+1), 2: q(-2)"
    result = average(text, eps=eps, relative=True)
    assert result.interval.width <= Fraction(eps) * result.lower
    assert 3 * (result.lower * 10**9) ** 2 < 1 < 3 * (result.upper * 10**9) ** 2


def test_ever_longer_queues_are_named_with_the_interval_reached():
    """Serving at the rate 1 just keeps up, so ever less of the time needs the fast server."""
    with pytest.raises(LimitReached, match="the optimum needs ever longer queues") as caught:
        average(NO_HOLDING.format(1))
    assert caught.value.result.lower == 0 < caught.value.result.upper < Fraction(1, 10)
    # At the rate 1/2, a third of the time must be fast, and long queues come very close to that.
    close = average(NO_HOLDING.format("1/2"))
    assert close.lower == 1 < close.upper and "ever longer queues" in close.hint


@pytest.mark.parametrize(
    ("text", "maximize", "statement"),
    [
        (SINGLE.format(1), False, "the model is unstable: .* changes by 0 a step"),
        (SINGLE.format(2) + "\nq [b] rates -> 3: q(+1), 2: q(-1)", False, r"no strategy is stable: .* at best \+1/5"),
        (SINGLE.format("1/2") + "\nq [b] cost n rates -> 3: q(+1), 2: q(-1)", True, "some strategy is unstable"),
        (SINGLE.format("1/2") + "\nq [quit] time 1 -> r(0)\nr time 1 when 0.. -> r(0)", False, r"as in r\(=0\)"),
        (SINGLE.format("1/2") + "\nq [jam] time 1 -> r(0)\nr time 1 -> r(+1)", False, "none comes back"),
        ("q cost n rates -> 1: q(+1), 2: q(-1)", False, r":1: a run can go from q\(1\) to q\(0\).*`q cost 0 when 0`"),
        ("q when 0.. rates -> 1: q(+1), 2: q(-1)", False, r":1: from q\(0\) the counter would fall to -1.*`when 1..`"),
        (SINGLE.format("1/2") + ", 1: stop", False, r"can stop at q\(1\)"),
        (SINGLE.format("1/2") + "\nq [b] -> q(-1)", False, ":2: other lines have rates"),
        (SINGLE.format("1/2") + "\nq [b] cost -1 time 0 -> q(0)", False, r":2: by q \[b\] .* takes no time"),
        ("q time 2 rates -> 1: q(-1)", False, "`time` cannot be given too"),
        ("q time -1 -> q(-1)", False, "the time -1 is negative"),
    ],
)
def test_a_plain_statement_in_place_of_a_number(text, maximize, statement):
    with pytest.raises(InputError, match=statement):
        average(text, maximize=maximize)


@pytest.mark.parametrize(
    "ask",
    [
        analyze,
        closed_form,
        lambda model: solve(model, method="paper"),
        lambda model: solve(model, everywhere=True),
        lambda model: solve(model, "off(-1)"),
    ],
)
def test_what_does_not_apply_is_refused(ask):
    with pytest.raises(InputError, match=r"average|until the end|for ever"):
        ask(load("setup_cost", average=True))


def test_other_questions_ignore_level_0_and_the_times():
    assert solve(parse_model("q cost 3 time 7 when 0.. -> q(-1)"), "q(5)").value == 15
    assert solve(parse_model("q cost 1/min(n, 1) when 0.. -> q(-1)"), "q(5)").value == 5


@pytest.mark.parametrize("as_average", [False, True])
def test_level_0_and_the_times_survive_the_text_format(as_average):
    text = format_model(load("setup_cost", average=as_average))
    assert average(text).value == Fraction(21, 2)


def test_the_other_tasks():
    model = load(SPEEDS)
    strategy = parse_strategy("q: slow for 1, (fast, slow) repeating from 2", model, average=True)
    found = evaluate(model, strategy, average=True)
    assert abs(found.cost.lower - of_speeds(lambda j: j % 2 == 0)) < 1e-20 and found.distance.lower > 2
    assert abs(evaluate(model, {"q": "slow"}, average=True).cost.lower - 4) < 1e-9
    with pytest.raises(InputError, match="under this strategy, the model is unstable"):
        evaluate(load("setup_cost"), {"off": "wait"}, average=True)
    assert_value(load("setup_cost"), "10.5", average=True)
    rows = sweep("setup_cost", {"setup": [1, 100]}, average=True, jobs=1)
    assert [row.interval.lower for row in rows] == [Fraction(3, 2), Fraction(21, 2)]
    result = pickle.loads(pickle.dumps(solve(load("setup_cost"), average=True)))
    simulated = simulate(result, runs=10, max_steps=5000)
    assert abs(simulated.mean - Fraction(21, 2)) < 2 * simulated.half_width < 1


def random_queue(seed, holding="n"):
    """Each step takes the time 1. Every action falls on average, or the first of each state does."""
    generator = random.Random(seed)
    size, all_stable, lines = generator.randint(1, 3), seed % 2, []
    for state in range(size):
        for number in range(2):
            rise = generator.randint(1, 2 if all_stable or not number else 6)
            cost, there = f"cost {holding} + {generator.randint(0, 9)}", f"s{generator.randrange(size)}"
            moves = f"{rise}/10: {there}(+1), 1/10: s{(state + 1) % size}(0), {9 - rise}/10: s{state}"
            lines += [
                f"s{state} [a{number}] {cost} -> {moves}(-1)",
                f"s{state} [a{number}] {cost} when 0 -> {moves}(0)",
            ]
    return "\n".join(lines)


@pytest.mark.parametrize(("seed", "holding"), [*zip(range(30), repeat("n")), *zip(range(31, 60, 2), repeat("0"))])
def test_random_controlled_queues_against_storm(seed, holding, tmp_path):
    model = parse_model(random_queue(seed, holding))
    (path := tmp_path / "cut.nm").write_text(clamped_prism(model, 40, average=True))
    for maximize in (False, True)[: 1 + seed % 2]:
        result = solve(model, average=True, maximize=maximize)
        theirs = storm_average(path, f'R{{"cost"}}{"max" if maximize else "min"}=? [LRA]')
        assert theirs == pytest.approx(float(result.lower), rel=1e-5)


MISREADS = SPEEDS.parents[1] / "misreads"


@pytest.mark.parametrize(
    ("name", "start", "found"),
    [("freeze", None, "by 0 a step"), ("fair", None, "by 0 a step"), ("seesaw", "a(1000000)", "by 0 a step")],
)
def test_a_trend_of_0_is_not_called_unstable(name, start, found):
    """In each the mean counter stays bounded, or grows like the root of the time."""
    with pytest.raises(InputError, match=found) as caught:
        solve(load(MISREADS / f"{name}.ocmdp"), start, average=True)
    assert "stable" not in str(caught.value)


def test_a_warm_up_does_not_get_cheaper_with_longer_queues():
    with pytest.raises(LimitReached) as caught:
        solve(load(MISREADS / "warmup.ocmdp"), average=True)
    assert caught.value.result.upper == 3 and "longer" not in f"{caught.value} {caught.value.result.hint}"


def test_the_strategy_is_good_wherever_another_one_can_lead():
    """Only the dear batch leads to y. Stalling there would average 99, and the optimum is 3/2."""
    model = load(MISREADS / "uncovered.ocmdp", average=True)
    result = solve(model)
    assert "from every configuration that a run can reach" in strategy_reach(result)
    assert abs(evaluate(model, result.strategy, "y(50)").cost.upper - Fraction(3, 2)) < 1e-8


def test_a_strategy_that_is_proved_for_less_is_marked():
    certificate = HONEST["a strategy for its own part only"]
    result = Result(model_of(verify(certificate)), certificate)
    assert strategy_reach(result) == "optimal from x(1)" and "that the strategy can reach" in checks(result)[0]
    assert result.findings.first_unsettled(1, result.precision) == 1


def test_only_a_cycle_of_time_0_that_a_run_can_reach_needs_a_proof_by_time():
    high_up = "q cost n when 0..2 rates -> 1: q(+1), min(n, 1): q(-1)\nq cost n when 3 rates -> 1: q(-1)\n"
    result = average(high_up + "q [spin] cost 0 time 0 when 4.. -> q(0)")
    assert result.value == Fraction(3, 2) and result.certificate["version"] == "4"
    result = average(high_up + "q [spin] cost 0 time 0 when 3.. -> q(0)")
    assert result.value == Fraction(3, 2) and result.certificate["version"] == "5"


def test_the_best_class_is_chosen():
    """The queue's mean is 1. After quitting, it is empty 3/4 of the time, and then costs half as much."""
    assert average(SINGLE.format("1/2") + QUIT).value == 1
    assert average(SINGLE.format("1/2") + QUIT, maximize=True).value == 9 * Fraction(5, 4)
    assert average(SINGLE.format("1/2") + QUIT.replace("cost 9", "cost 1/9")).value == Fraction(5, 36)


def test_a_limit_after_the_first_table_leaves_an_interval():
    def out_of_time(*_):
        raise LimitReached("the time limit was reached")

    with pytest.raises(LimitReached) as caught:
        solve(parse_model(SPEEDS.read_text()), average=True, progress=out_of_time)
    assert caught.value.result.lower <= Fraction(1091460, 333281) <= caught.value.result.upper < 20


@pytest.mark.parametrize("maximize", [False, True])
def test_a_size_limit_leaves_an_interval(maximize):
    """Service in pairs has the irrational mean 1/√3, which a table of a few levels cannot come close to."""
    text = "q cost n when 0..1 rates -> 1: q(+1), 2*n: q(-1)\nq cost n when 2.. rates -> 1: q(+1), 2: q(-2)"
    with pytest.raises(LimitReached, match="size limit") as caught:
        average(text, max_size=8, maximize=maximize)
    assert caught.value.result.lower <= 1 / math.sqrt(3) <= caught.value.result.upper < 100
