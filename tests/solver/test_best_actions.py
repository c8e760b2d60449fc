"""`best_actions`, against published thresholds and against policy iteration."""

import csv
import pickle
import shlex
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import pytest
import sympy

from exact_ocmdp import InputError, LimitReached, evaluate, load, parse_model, solve
from exact_ocmdp.base.clock import listening

from ..language import RandomModel
from ..queues import random_queue, regrets
from .test_language import SEEDS
from .test_ordinary import ordinary_queue

DATA = Path(__file__).parents[1] / "data/best"
ROWS = list(csv.DictReader((DATA / "actions.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
pytestmark = pytest.mark.filterwarnings("ignore::exact_ocmdp.InputNote")


def range_at(ranges, counter):
    def holds(low, high, step, *_):
        inside = (low is None or low <= counter) and (high is None or counter <= high)
        return inside and (counter - (low if low is not None else high or 0)) % step == 0

    (found,) = (own for own in ranges if holds(*own))
    return found


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_known_thresholds_are_proved(ocmdp, row):
    arguments = DATA / row["file"], *shlex.split(row["options"])
    found = ocmdp("solve", *arguments, "--best-actions", "--certificate", "c.json", "--json").json["best_actions"]
    for state, parts in (line.split(": ") for line in row["best"].split("; ")):
        ranges = [(int(own["from"]), own["to"] and int(own["to"]), 1, own["actions"]) for own in found[state]]
        for actions, levels in map(str.split, parts.split(", ")):
            low, dots, high = levels.partition("..")
            for counter in range(int(low), int(high or low) + 1) if high or not dots else (int(low), 10**30):
                assert range_at(ranges, counter)[3] == actions.split("|")
    assert "not ruled out at" in ocmdp("check", "c.json", "--model", *arguments).out


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        (f"{DATA}/speeds.ocmdp --average", "Proved: this is the only best strategy"),
        (f"{DATA}/tie.ocmdp --average --max", "except that admit and reject tie at q(3)."),
        (f"{DATA}/far_threshold.ocmdp --average --max", "A higher --from moves it up."),
        ("fares --discount-rate 1/10", "A smaller --eps settles more levels"),
    ],
)
def test_one_sentence_says_what_is_proved(ocmdp, arguments, sentence):
    run = ocmdp("solve", *arguments.split(), "--best-actions")
    assert run.status == 0 and sentence in run.out
    assert "Proved" not in ocmdp("solve", *arguments.split()).out


def test_a_strategy_that_is_not_settled_says_how_to_settle_it(ocmdp):
    assert "--best-actions to settle" in ocmdp("solve", DATA / "far_threshold.ocmdp", "--average", "--max").out


def test_a_smaller_eps_settles_more_levels():
    """One more customer costs less than 1/(1/10), which is the fare. So admitting is always best, by less and less."""
    reached = []
    for eps in ("1e-9", "1e-40"):
        result = solve(load("fares"), eps=eps, discount_rate="1/10", best_actions=True)
        settled, rest = result.best_actions["q"]
        assert (settled.actions, rest.status, rest.high) == (("admit",), "open", None)
        reached.append(rest.low)
    assert 50 < reached[0] < reached[1] == pickle.loads(pickle.dumps(result)).best_actions["q"][1].low


def test_a_threshold_far_above_the_first_cut_is_found():
    """A level costs 1 + 1/n or n/300 + 1/n, whatever is played at the others. Those are equal at 300."""
    model = parse_model("x [wide] cost 1 + 1/n -> x(-1)\nx [near] cost n/300 + 1/n -> x(-1)")
    below, tie, above, *_ = solve(model, best_actions=True).best_actions["x"]
    assert (below[:2], below.actions, tie.low, above.low, above.actions) == ((1, 299), ("near",), 300, 301, ("wide",))


def test_two_costs_that_cross_tie_at_one_level():
    """Each level costs n/500 or 1, whatever is played at the others."""
    found = solve(parse_model("x [near] cost n/500 -> x(-1)\nx [flat] cost 1 -> x(-1)"), best_actions=True)
    assert [own[:2] + own[3:] for own in found.best_actions["x"]] == [
        (1, 499, ("near",), "best"),
        (500, 500, ("near", "flat"), "best"),
        (501, None, ("flat",), "best"),
    ]


def test_equal_actions_tie_although_the_value_is_irrational():
    line = "-> 1/2: x(+1), 1/2: x(-2)"
    result = solve(parse_model(f"x [a] {line}\nx [b] {line}\nx [c] cost 2 {line}"), best_actions=True)
    assert not result.exact and result.best_actions["x"] == [(1, None, 1, ("a", "b"), "best")]


def test_a_choice_that_repeats_gets_a_step(ocmdp):
    """Two levels cost 3 in one step, and 4 in two. An odd level needs one small step, at any time."""
    Path("m.ocmdp").write_text("x [small] cost 2 -> x(-1)\nx [big] cost 3 -> x(-2)")
    assert ocmdp("solve", "m.ocmdp", "--best-actions", "--json").json["best_actions"]["x"] == [
        {"from": "1", "to": "1", "actions": ["small"]},
        {"from": "2", "to": None, "step": "2", "actions": ["big"]},
        {"from": "3", "to": None, "step": "2", "actions": ["small", "big"]},
    ]


def test_a_counter_with_two_sides_is_judged_in_its_own_values():
    text = "counter x\nstart q(3)\nq [up] -> q(+1)\nq [down] -> q(-1)\nq [end] cost 0 when -2 -> stop"
    found = solve(parse_model(text), best_actions=True).best_actions["q"]
    assert [own[:2] + own.actions for own in found] == [(None, -3, "up"), (-2, -2, "end"), (-1, None, "down")]


def test_no_action_is_ruled_out_between_two_classes_of_one_average():
    text = "start z(0)\nz [left] when 0.. -> x(0)\nz [right] when 0.. -> y(0)\nx when 0.. -> x(=0)\ny when 0.. -> y(=0)"
    result = solve(parse_model(text), average=True, best_actions=True)
    assert range_at(result.best_actions["z"], 0)[3:] == (("left", "right"), "open")


def test_a_limit_on_the_way_keeps_the_answer():
    def strike(phase):
        if "relative costs" in phase:
            raise KeyboardInterrupt

    with listening(strike), pytest.raises(LimitReached, match="before the best actions were decided") as stop:
        solve(load("setup_cost"), average=True, best_actions=True)
    assert (stop.value.result.value, stop.value.result.best_actions) == (Fraction(21, 2), None)


def test_the_method_of_the_paper_refuses_the_flag():
    with pytest.raises(InputError, match="rules out no action"):
        solve(load("parrondo"), method="paper", best_actions=True)


def test_no_optimal_action_of_a_random_queue_is_ruled_out():
    seen = Counter()
    for seed in [*range(32), 180]:
        queue = random_queue(Random(seed)) if seed % 3 else ordinary_queue(Random(seed))[0]
        try:
            result = solve(parse_model(str(queue)), eps="1e-7", best_actions=True, **queue.asked)
        except (InputError, LimitReached):
            continue
        for (state, level), losses in regrets(queue, 15).items():
            own, clearly_worse = range_at(result.best_actions[state], level), {a for a, lost in losses.items() if lost}
            if own.status != "no value" and len(losses) > 1:
                assert not set(own.actions) <= clearly_worse, (seed, state, level)
                assert own.status == "open" or clearly_worse.isdisjoint(own.actions), (seed, state, level)
                seen[next(iter(queue.asked)), own.status] += 1
    assert all(seen[kind, "best"] > 20 for kind in ("average", "discount_rate", "until", "maximize")), seen


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_actions_in_the_whole_language_are_those_of_value_iteration(seed):
    drawn = RandomModel(seed)
    result = solve(parse_model(str(drawn)), eps="1e-7", maximize=drawn.maximize, best_actions=True, **drawn.keywords)
    losses = {place: lost for place, lost in drawn.solved()[1].items() if abs(place[1]) <= 8}
    for (state, counter, action), lost in losses.items():
        own = range_at(result.best_actions[state], counter)
        if own.status != "no value":
            assert action not in own.actions if lost > 1e-5 else lost > 1e-13 or action in own.actions, (state, counter)


def small_game(random):
    """A purse of 1 to 4, with so few different numbers that ties are common."""
    moves = {}
    for level, name in product(range(1, 5), "abc"):
        up, down = random.randint(0, 5 - level), random.randint(1, level)
        moves[level, name] = random.randint(1, 2), Fraction(random.randint(1, 2), 3), up, down
    return moves


@pytest.mark.parametrize("question", ["cost", "probability"])
def test_exactly_the_optimal_actions_of_a_small_game_are_left(question):
    ties = 0
    for seed in range(25):
        moves, sign = small_game(Random(seed)), (1, -1)[seed % 2]
        lines = [
            f"x [{a}] cost {c} when {n} -> {p}: x(+{u}), {1 - p}: x(-{d})" for (n, a), (c, p, u, d) in moves.items()
        ]
        model = parse_model("\n".join([*lines, "x cost 0 when 5.. -> stop"]))
        asked = {"probability": "stop"} if question == "probability" else {}
        found = solve(model, maximize=sign < 0, best_actions=True, **asked).best_actions["x"]
        for level, best in optimal_actions(moves, sign, question == "cost").items():
            assert range_at(found, level)[3:] == (best, "best"), (seed, level)
            ties += len(best) > 1
    assert ties >= 5


def optimal_actions(moves, sign, counts_cost):
    """By policy iteration in exact numbers."""
    unknown = [0, *sympy.symbols("v1:5"), int(not counts_cost)]

    def after(level, name, value):
        cost, chance, up, down = moves[level, name]
        return cost * counts_cost + chance * value[level + up] + (1 - chance) * value[level - down]

    policy = dict.fromkeys(range(1, 5), "a")
    while True:
        solved = sympy.solve([unknown[level] - after(level, name, unknown) for level, name in policy.items()])
        value = [solved.get(each, each) for each in unknown]
        better = {n: a for n, a in moves if sign * (after(n, a, value) - value[n]) < 0}
        if not better:
            return {n: tuple(a for a in "abc" if after(n, a, value) == value[n]) for n in policy}
        policy |= better


def test_evaluate_names_where_a_guess_loses(ocmdp):
    arguments = "evaluate", DATA / "speeds.ocmdp", "--average"
    assert "  q(8..): fast, not slow\n" in ocmdp(*arguments, "q: slow").out
    assert ocmdp(*arguments, "q: slow for 0..2, fast from 3", "--json").json["mistakes"] == {
        "q": [{"from": "3", "to": "7", "played": "fast", "actions": ["slow"]}]
    }
    assert "mistakes" not in ocmdp(*arguments, "q: slow for 0..7, fast from 8", "--json").json


def test_an_inline_strategy_may_have_several_states_and_repeat():
    found = evaluate(load(DATA / "moods.ocmdp"), "calm: fast; rush: (slow, fast) repeating", average=True).mistakes
    assert found == {
        "calm": [(0, 2, 1, "fast", ("slow",))],
        "rush": [(1, 1, 1, "fast", ("slow",)), (2, None, 2, "slow", ("fast",))],
    }


def test_a_tie_is_no_mistake():
    model = load(DATA / "tie.ocmdp")
    assert not evaluate(model, "q: admit for 0..3, reject from 4", average=True, maximize=True).mistakes


def test_a_missing_file_is_not_read_as_a_strategy(ocmdp):
    for name, words in (("s.txt", "s.txt"), (r"C:\s.txt", "No such file"), ("fork: suer", "has no action suer")):
        run = ocmdp("evaluate", "two_slopes", name)
        assert run.status == 2 and words in run.err


def test_a_sweep_lists_each_threshold(ocmdp):
    arguments = DATA / "far_threshold.ocmdp", "--average", "--max", "--const", "R=100,120", "--threshold", "reject"
    rows = list(csv.DictReader(ocmdp("sweep", *arguments, "--jobs", "1").out.splitlines()))
    assert rows[0]["threshold"] == "51" and int(rows[1]["threshold"]) > 51
    assert all(row["best_actions"].startswith("open from") for row in rows)
    table = ocmdp("sweep", DATA / "tie.ocmdp", "--average", "--max", "--const", "fare=9,10", "--best-actions").out
    assert [row["best_actions"] for row in csv.DictReader(table.splitlines())] == ["only best", "ties"]
