"""Negative costs beside endless runs, light switches, free instants, traps and several closed classes."""

import json
import math
import shlex
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exact_ocmdp import InputError, LimitReached, evaluate, export, load, parse_model, report, solve

from ..queues import STOP, Line, Quantity, Queue, check
from ..storm import storm_average

DATA = Path(__file__).parents[1] / "data/ordinary"
COLLECTED = list(map(json.loads, (DATA / "random.jsonl").read_text("utf-8").splitlines()))
# In two of these a cycle gains without bound. The others are slow, can explode, or have steps that take ever longer.
UNANSWERED = {1, 34, 24, 29, 42, 28, 7, 35, 41}


def ordinary_queue(random):
    """The queue, and further lines into a trap. The first action of each state is stable and takes time."""
    pick, states = random.choice, [f"s{i}" for i in range(random.randint(2, 4))]
    question = pick(["average", "average", "zero", "until"])
    asked = {"average": {"average": True}, "zero": {}, "until": {"until": "stop"}}[question]
    is_profit, has_classes = random.random() < 0.3, question == "average" and random.random() < 0.7
    holding, lines = pick(["n", "2*n", "n^2/4"]), []

    def cost(formula):
        return f"-({formula})" if is_profit else formula

    for position, state in enumerate(states):
        is_closed = has_classes and position >= max(1, len(states) - 2)
        targets = [state] if is_closed else states[position:] if has_classes else states
        up, ends = random.randint(1, 3), [("1/4", "0", STOP)] if question == "until" else []
        for number in range(random.randint(1, 2)):
            down = pick([f"{2 * up + random.randint(1, 3)}*min(n, 1)", f"{up + 1}*min(n, 3)"])
            outcomes = [(str(up), "+1", pick(targets)), (down, "-1", pick(targets)), ("1", "0", pick(targets)), *ends]
            fee = pick(["+ 0", "+ 2", "+ 5", "- 1/2", "- 1"])
            lines.append(Line(state, f"a{number}", cost(f"{holding} {fee}"), outcomes, "rates"))
        if random.random() < 0.3:
            lines.append(Line(state, "idle", cost(f"{holding} + 1"), [(str(up), "+1", state)], "rates"))
    if random.random() < 0.6 and not (has_classes and len(states) < 4):
        fee = pick(["0", "0", "1"])
        lines.append(Line("s0", "on", cost(fee), [("1", "0", "s1")], "time 0"))
        lines.append(Line("s1", "off", cost("0"), [("1", "0", "s0")], "time 0"))
    measure = Quantity(pick(["n", "1", "n - 1"]), pick([None, "s1"]), pick([None, "a0"]), pick([0, 0, 1]))
    trap = ""
    if question != "average" and random.random() < 0.4:
        trap = f"s0 [risk] cost 0 when 0.. time 0 -> 1/2: s1(0), 1/2: t(+1)\nt cost {cost('1')} when 0..1 -> t(0)\n"
        trap += f"t cost {cost(holding)} when 2.. -> t(-1)\n"
    return Queue(lines, measure, ("s0", random.randint(1, 4)), asked | {"maximize": is_profit}), trap


def widenings(certificate):
    proof, objective = certificate["proof"], certificate["objective"]
    gains = proof.get("gains", {}).get("lower", {}).get("rows", [])
    yield from ["classes" if len({entry for row in gains for entry in row}) > 1 else "instants"] if gains else []
    yield from ["trap"] if "traps" in (proof.get("infinity") or {}) else []
    yield from ["signed"] if objective.get("signed") and proof.get("infinity") else []


@pytest.mark.filterwarnings("ignore::exact_ocmdp.InputNote")
def test_random_queues_agree_with_policy_iteration():
    seen, settled = Counter(), 0
    for seed in range(40):
        queue, trap = ordinary_queue(Random(seed))
        result = solve(parse_model(f"{queue}\n{trap}"), eps="1e-7", **queue.asked)
        settled += check(queue, result)
        seen.update(widenings(result.certificate))
    assert settled >= 110 and len(seen) == 4 and min(seen.values()) >= 3


@pytest.mark.parametrize("number", sorted(set(range(len(COLLECTED))) - UNANSWERED))
def test_a_collected_model_gets_the_value_of_a_cut_off(ocmdp, number):
    case = COLLECTED[number]
    Path("m.ocmdp").write_text(case["model"], "utf-8")
    found = ocmdp("solve", "m.ocmdp", *shlex.split(case["options"]), "--eps", "1e-6", "--json").json
    assert float(Fraction(found["upper"])) == pytest.approx(float(case["value"]), rel=1e-4, abs=1e-5)


def random_prism_file(random):
    """Most moves lead onward, so that a run may settle in many places."""
    size, kind = random.randint(3, 7), random.choice(["mdp", "mdp", "dtmc", "ctmc"])
    commands = []
    for state in range(size):
        targets = range(max(0, state - random.choice([0, 0, 1])), state + 1 if random.random() < 0.4 else size)
        for _ in range(random.randint(1, 2) if kind == "mdp" else 1):
            weights = [random.randint(1, 4) for _ in range(random.randint(1, 3))]
            total = 1 if kind == "ctmc" else sum(weights)
            updates = " + ".join(f"{w}/{total}: (x'={random.choice(targets)})" for w in weights)
            commands.append(f"  [] x={state} -> {updates};")
    rewards = "".join(f"  x={state}: {random.randint(0, 9)};\n" for state in range(size))
    text = (
        f"{kind}\nmodule m\n  x: [0..{size - 1}];\n"
        + "\n".join(commands)
        + f"\nendmodule\nrewards\n{rewards}endrewards\n"
    )
    return text, f"R{random.choice(['min', 'max']) if kind == 'mdp' else ''}=? [{'LRA' if kind == 'mdp' else 'S'}]"


@pytest.mark.filterwarnings("ignore::exact_ocmdp.InputNote")
def test_finite_models_with_several_classes_agree_with_storm(tmp_path):
    by_time = 0
    for seed in range(60):
        text, asked = random_prism_file(Random(seed))
        (path := tmp_path / "m.prism").write_text(text, "utf-8")
        result = solve(load(path, property=asked))
        assert float(result.value) == pytest.approx(storm_average(path, asked.replace("[S]", "[LRA]")), abs=1e-4), text
        by_time += "gains" in result.certificate["proof"]
    assert by_time >= 5


def test_each_class_has_its_own_average():
    """Two M/M/1 queues, with the loads 1/2 and 1/3. Their mean lengths are 1 and 1/2."""
    model = parse_model(
        "start coin(0)\ncoin cost 0 when 0.. time 1 -> 1/4: a(0), 3/4: b(0)\n"
        "a cost n when 0.. rates -> 1: a(+1), 2*min(n, 1): a(-1)\n"
        "b cost n when 0.. rates -> 10: b(+1), 30*min(n, 1): b(-1)\nmeasure busy when 1.. = 1"
    )
    result = solve(model, average=True)
    assert (result.value, result.at("a(3)").upper, result.at("b(3)").upper) == (Fraction(5, 8), 1, Fraction(1, 2))
    assert tuple(result.measures["busy"]) == (Fraction(3, 8),) * 2


def test_a_bounded_reward_is_greatest_among_the_stable_strategies():
    """To idle earns nothing, and lets the queue grow. To serve earns 1 for half of the time."""
    text = (
        "q [serve] reward min(n, 1) when 0.. rates -> 1: q(+1), 2*min(n, 1): q(-1)\nq [idle] when 0.. rates -> 1: q(+1)"
    )
    result = solve(parse_model(text), average=True)
    assert result.value == Fraction(1, 2) and "among stable strategies" in result.question


def test_a_light_action_may_raise_the_counter():
    """A fair step for 1 adds 1 to the mean square, and to quit costs the square. So to quit at once is best."""
    model = parse_model("x [walk] -> 1/2: x(+1), 1/2: x(-1)\nx [up] -> x(+1)\nx [quit] cost n^2 -> stop")
    assert solve(model, "x(7)").value == 49


def test_a_given_strategy_may_choose_the_dearer_class():
    model = load(DATA / "purchase.ocmdp")
    worst = solve(model, average=True, maximize=True)
    assert evaluate(model, worst.strategy, average=True).upper == Fraction(3, 2)


@pytest.mark.parametrize(
    ("name", "asked", "words"),
    [
        ("neg_total", {}, "infinite expected time counts as infinite cost"),
        ("free_switch", {"average": True}, "among stable strategies under which time passes"),
    ],
)
def test_the_question_says_among_which_strategies(name, asked, words):
    assert words in solve(load(DATA / f"{name}.ocmdp"), **asked).question


def test_the_greatest_profit_is_among_the_strategies_that_end():
    result = solve(parse_model("x [sell] reward 3 -> x(-1)\nx [keep] reward 0 -> x(0)\ny reward 0 -> y(+1)"), "x(5)")
    assert result.value == 15 and "among strategies without infinite expected time" in result.question
    assert "<td>y</td>" in report(result)
    with pytest.raises(InputError, match="no run ends"):
        export(result)


def test_the_chance_of_a_stop_where_the_counter_is_set():
    """The run stops with 1/4, is lost with 1/4, and otherwise begins anew."""
    model = parse_model("x when 0.. -> 1/4: stop, 1/4: y(0), 1/2: x(=3)\ny when 0.. -> y(+1)")
    assert solve(model, probability="stop").value == Fraction(1, 2)


def test_minus_infinity_is_refused_with_its_cycle():
    with pytest.raises(InputError, match=r"lies on a cycle that gains.*minus infinity"):
        solve(load(DATA / "pump.ocmdp"))


@pytest.mark.parametrize("unit", [Fraction(1, 10**12), 1, 10**12])
def test_a_cycle_that_seems_to_gain_in_a_low_table_is_not_refused_in_any_unit(unit):
    """Work pays at the levels 1 to 4, and no run comes back to them."""
    model = parse_model(f"q [work] cost {unit}*(n - 5) when 0.. -> q(+1)\nq [leave] cost 0 when 0.. -> stop")
    result = solve(model, "q(1)", until="stop", eps=Fraction(unit, 10**9))
    assert result.lower <= -(4 + 3 + 2 + 1) * unit <= result.upper


RETURNING = """
    const prize = 1
    idle [quit] when 0.. cost 0 -> stop
    idle [go] when 0 cost -prize -> busy(+1)
    busy [home] when 0 cost 0 -> idle(0)
    busy [slow] when 1.. cost 1 rates -> 100: busy(+1), n: busy(-1)
    busy [fast] when 1.. cost 10^50 rates -> 1: busy(+1), 100*n: busy(-1)
"""


def test_a_cycle_gains_only_if_it_does_with_the_true_rates():
    """With infinitely many servers at the load 100, a busy period takes (e^100 - 1)/100, or about 2.7e41."""
    assert solve(parse_model(RETURNING, {"prize": 10**41}), "idle(0)", until="stop").value == 0
    with pytest.raises(InputError, match=r"idle \[go\] lies on a cycle that gains, at idle\(0\).*minus infinity"):
        solve(parse_model(RETURNING, {"prize": 10**42}), "idle(0)", until="stop")


def test_a_cycle_among_rates_that_keep_changing_is_only_suspected():
    model = parse_model("q [earn] cost -1 rates -> 2: q(+1), 1 + 1/n: q(-1)\nq [leave] cost 0 rates -> 1: q(-1)")
    with pytest.raises(InputError, match=r"q \[earn\] may lie on a cycle that gains"):
        solve(model)


def test_a_measure_without_a_value_gets_a_note_and_spoils_nothing_else():
    model = parse_model("q -> 1/2 + 1/(n + 2): q(-1), 1/2 - 1/(n + 2): q(+1)\nmeasure m = -n^2")
    with pytest.warns(UserWarning, match="the measure m has no value here"), pytest.raises(LimitReached) as stopped:
        solve(model)
    assert stopped.value.result.measures == {} and stopped.value.result.lower > 1


def test_a_trapped_state_is_infinite_at_every_level():
    result = solve(parse_model("x when 1 -> x(0)\nx when 2.. -> x(-1)"), "x(10^18)")
    assert result.value == math.inf
