"""What the suite says about a wrong answer, and how it runs another solver."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import find, settings

from exact_ocmdp.testing import TRAPS, case, custom_case, drawn_cases

from .iteration import value_iteration

# Its actions give 2, a loop for free, and 3.
COIN = custom_case("min_cost", [[(1, {0: "1/2", 1: "1/2"}), (0, {0: 1}), (3, {1: 1})], [(0, {1: 1})]], goal=[1])
CHOSEN = "--trap", "rare_exits", "--question", "cost", "--doubles"
# It looks the value up in the head of the file.
SOLVER = """
import re, sys, time
path, fault = sys.argv[1:]
value = float(re.search(r"in decimals: .([^,]+),", open(path).read())[1])
if "min_cost-small" not in path or fault == "none":
    print("thinking", value, sep="\\n")
elif fault == "hangs":
    time.sleep(60)
elif fault == "crashes":
    sys.exit("out of \\x00<memory>")
else:
    print({"wrong": value + 1, "silent": "", "bounds": [value - 1, value], "wordy": f"Result: {value}\\ndone"}[fault])
"""


def _failure(check, *answer):
    with pytest.raises(AssertionError) as caught:
        check(*answer)
    return str(caught.value)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (
            [3, 0],
            "at state 0 (a relative 0.16): it says 3, as action 1 does, but with its own values the best is action 0",
        ),
        ([0, 0], "satisfies the Bellman equation"),
        ([0, 0], "better than any policy"),
        ([2, 1], "State 1 is in the goal"),
        (3, "At state 0 it is what action 2 gives, but action 0 is better"),
    ],
)
def test_a_wrong_value_is_traced_to_a_state_and_an_action(answer, words):
    assert words in _failure(COIN.assert_value, answer)


def test_a_wrong_policy_is_traced_to_a_state_and_an_action():
    assert "At state 0 it plays action 2, which gives 3" in _failure(COIN.assert_policy, [2, 0])
    assert "from state 0 they may go round for ever" in _failure(COIN.assert_policy, [1, 0])
    doors = custom_case("min_average", [[(0, {1: 1}), (0, {2: 1})], [(1, {1: 1})], [(5, {2: 1})]])
    assert "At state 0 it plays action 1, which gives 5" in _failure(doors.assert_policy, [1, 0, 0])


@pytest.mark.parametrize(
    ("name", "bug", "words"),
    [
        ("wide_choice-min_cost-medium", "reads only the first four actions", r"the best is action ([4-9]|1\d)"),
        ("earnings-min_cost-small", "reads costs as their absolute values", "which costs -"),
        (
            "nested_traps-min_cost-small",
            "seeks the states that surely reach the goal for two rounds",
            "no policy surely",
        ),
    ],
)
def test_what_is_seen_points_at_the_bug(name, bug, words):
    each = case(name)
    each.assert_value(value_iteration(*each.arrays(), each.start)[0])
    with pytest.raises(AssertionError, match=words):
        each.assert_value(value_iteration(*each.arrays(), each.start, bug)[0])


@pytest.mark.parametrize(
    ("question", "shows"),
    [
        ("cost", lambda each: each.value.lower < 0),
        ("cost", lambda each: any(cost.denominator > 1 for own in each.mdp.moves for cost, _ in own)),
        ("cost", lambda each: max(map(len, each.mdp.moves)) > 4),
        ("average", lambda each: len(set(each.values)) > 1),
    ],
)
def test_the_random_cases_draw_each_trap(question, shows):
    assert shows(find(drawn_cases(question), shows, settings=settings(max_examples=2000, phases=["generate"])))


def test_the_random_cases_draw_nested_traps():
    def shows(each):
        bug = "seeks the states that surely reach the goal for two rounds"
        return each.value.lower == float("inf") > value_iteration(*each.arrays(), each.start, bug)[0][each.start]

    assert shows(find(drawn_cases("min_cost"), shows, settings=settings(max_examples=2000, phases=["generate"])))


def test_bounds_must_hold_and_be_close():
    COIN.assert_bounds(1.9999999, 2.0000001)
    COIN.assert_bounds([2 + 1e-15, 0], [2 + 1e-15, 0])
    COIN.assert_bounds(1, 3, tolerance="1/2")
    assert "the lower bound 2.0000001 does not hold" in _failure(COIN.assert_bounds, 2.0000001, 2.0000002)
    assert "the upper bound 1.9999999 does not hold" in _failure(COIN.assert_bounds, 1.9999998, 1.9999999)
    assert "too far apart" in _failure(COIN.assert_bounds, 0, float("inf"))
    assert "does not hold" in _failure(COIN.assert_bounds, float("nan"), 2)


def test_a_table_of_bounds(ocmdp):
    Path("r.csv").write_text("case,upper,lower\ndead_end-min_cost-small,14,13.99999\n")
    assert ocmdp("suite", "--results", "r.csv", "--allow-missing").status == 0
    Path("r.csv").write_text("case,upper,lower\ndead_end-min_cost-small,13.999999,13.99999\n")
    assert "r.csv:2: state" in ocmdp("suite", "--results", "r.csv", "--allow-missing").out


@pytest.fixture
def run(ocmdp, monkeypatch, tmp_path):
    """The cases are written into a folder whose name a shell would stumble over."""
    Path("my solver.py").write_text(SOLVER)
    (folder := tmp_path / "a b;$c").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return lambda fault, *more: ocmdp(
        "suite", *CHOSEN, "--run", f'"{sys.executable}" -S "my solver.py" {{file}} {fault}', *more
    )


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("wrong", "worse than the best policy"),
        ("crashes", "ended with the status 1"),
        ("hangs", "did not finish within 2 s"),
        ("silent", "it printed nothing"),
        ("bounds", "too far apart"),
        ("wordy", "its last line is no number"),
    ],
)
def test_an_outside_solver_that_fails(run, fault, words):
    found = run(fault, "--time-limit", "2", "--junit", "report.xml")
    assert found.status == 1 and words in found.out and "\n3 right" in found.out
    assert "by question: min_cost 1 of 2\nStart with the smallest: rare_exit-min_cost-small" in found.out
    report = ElementTree.parse("report.xml").getroot()
    assert (report.get("tests"), report.get("failures")) == ("4", "1") and words in report.find("*/failure").text


def test_an_outside_solver_that_passes(run):
    assert run("none")[:2] == (0, "4 right, 0 wrong\n")
    assert run("wordy", "--pattern", r"^(?:Result: )?([0-9.]+)$").status == 0


def test_known_failures(run):
    assert run("wrong", "--save-known", "known.txt").status == 1
    assert Path("known.txt").read_text() == "rare_exit-min_cost-small\n"
    Path("known.txt").write_text("# to do\r\nrare_exit-min_cost-small  # rounding\r\n", "utf-8-sig")
    assert run("wrong", "--known", "known.txt")[:2] == (0, "3 right, 0 wrong, 1 known\n")
    assert "now pass: rare_exit-min_cost-small" in run("none", "--known", "known.txt").out
    Path("known.txt").write_text("\nrare_exit-min_cost-smal\n")
    assert "known.txt:2: there is no case" in run("none", "--known", "known.txt").err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["solver"], "a place for the case"),
        (["'solver {file}"], "no closing quotation"),
        (["./no-such-solver {file}"], "cannot start"),
        (["solver {file}", "--pattern", "x"], "one group"),
    ],
)
def test_a_bad_command(ocmdp, options, words):
    found = ocmdp("suite", *CHOSEN, "--run", *options)
    assert found.status == 2 and words in found.err


def test_the_help_lists_the_traps_and_the_questions(ocmdp):
    shown = ocmdp("suite", "--help").out
    assert all(name in shown for name in (*TRAPS, "max_discounted"))
