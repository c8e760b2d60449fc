import csv
import math
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import find, given, settings
from scipy import sparse

import exact_ocmdp
from benchmarks import reference
from exact_ocmdp import InputError
from exact_ocmdp.testing import QUESTIONS, SIZES, TRAPS, case, cases, custom_case, drawn_cases

from ..storm import storm_value
from .iteration import BUGS, value_iteration

CASES = cases()
COIN = custom_case("min_cost", [[(1, {0: "1/2", 1: "1/2"}), (0, {0: 1}), (3, {1: 1})], [(0, {1: 1})]], goal=[1])


def passes(each, values, policy):
    try:
        each.assert_value(values)
        each.assert_policy(policy)
    except AssertionError:
        return False
    return True


def iterated(each, bug=None):
    return passes(each, *value_iteration(*each.arrays(), each.start, bug))


def test_the_suite_covers_every_question_trap_and_size():
    assert len(CASES) == len({each.name for each in CASES}) >= 100
    assert all(cases(question) for question in QUESTIONS) and all(cases(trap=trap) for trap in TRAPS)
    assert sum(len(cases(size=size)) for size in SIZES) == len(CASES)
    assert len(cases(["cost", "min_average"])) == len(cases("min_cost,max_cost, min_average"))
    with pytest.raises(InputError, match="unknown trap 'ties': choose from"):
        cases(trap="ties")
    with pytest.raises(InputError, match="did you mean ring-min_average-small"):
        case("ring-min-average-small")


@pytest.mark.parametrize("each", CASES, ids=str)
def test_a_sound_solver_in_doubles_passes_all_that_doubles_can(each):
    assert all(value.exact for value in each.values)
    answers = reference.solve(*reference.from_arrays(*each.arrays()), each.start)
    assert passes(each, *answers) == (not each.beyond_doubles)
    numbers = (number for own in each.fractions()[0] for cost, targets in own for number in (cost, *targets.values()))
    assert each.beyond_doubles or all(Fraction(float(number)) == number for number in numbers)


@pytest.mark.parametrize("each", [each for each in CASES if each.beyond_doubles] + cases(size="small", seed=5), ids=str)
def test_a_second_exact_method_finds_the_certified_values(each):
    assert reference.solve(*each.fractions(), each.start)[0] == [value.lower for value in each.values]


@cache
def within_reach_of_iteration():
    return [each for each in CASES if len(each.values) < 130 and not each.beyond_doubles and iterated(each)]


@pytest.mark.xdist_group("planted")  # they share the cases that the plain iteration passes
@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught_by_a_case_that_the_plain_iteration_passes(bug):
    assert any(not iterated(each, bug) for each in within_reach_of_iteration())


def test_the_plain_iteration_itself_is_caught():
    assert not iterated(case("fair_walk-min_cost-medium")) and iterated(case("fair_walk-min_cost-small"))


@pytest.mark.parametrize("format", ["prism", "drn"])
def test_storm_reads_the_files(tmp_path, format):
    for each in cases(size="small", trap=["bookkeeping", "infinite_values", "free_cycles"]):
        (path := tmp_path / f"case.{format}").write_text(each.text(format))
        assert storm_value(path, each.prism_property) == each.value.lower, each


def test_the_same_name_gives_the_same_case_and_another_seed_another():
    first = cases("min_cost", "bookkeeping", "small")[0]
    assert first.fractions() == eval(repr(first)).fractions()
    assert first.value.lower == Fraction(317504, 42387)  # pinned, so that a name means the same in later releases
    seeded = case(f"{first}-seed3")
    assert seeded.fractions() != first.fractions() and seeded.name in map(str, cases(seed=3))


@pytest.mark.parametrize("question", ["cost", "probability", "discounted"])
def test_the_layouts_for_solvers_that_maximise_a_sum(question):
    for each in cases(question, "bookkeeping", "small"):
        transitions, rewards, discount = each.arrays("mdptoolbox")
        by_pair, matrix, same_discount, states, actions = each.arrays("quantecon")
        first = second = np.zeros(len(rewards))
        for _ in range(1000):
            first = np.max([rewards[:, a] + discount * (p @ first) for a, p in enumerate(transitions)], 0)
            second = np.maximum.reduceat(by_pair + same_discount * (matrix @ second), np.flatnonzero(actions == 0))
        assert (
            all(sparse.isspmatrix_csr(p) and (p.sum(1) == 1).all() for p in transitions)
            and (np.diff(states) >= 0).all()
        )
        each.assert_value(each.sign * first)
        each.assert_value(each.sign * second)


@pytest.mark.parametrize(
    "answer",
    [
        2,
        2.000001,
        "2",
        Fraction(2),
        np.float32(2),
        np.array(2.0),
        [2, 0],
        (2.0, 1e-13),
        np.array([[2.0], [0]]),
        {0: 2},
        {np.int64(1): 0},
    ],
)
def test_a_right_answer_in_any_form(answer):
    COIN.assert_value(answer)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (2.00001, r"state 0: 2.00001, where the value is 2 \(relative error 5e-6, tolerance 1e-6\)"),
        ([2, 1e-9], "state 1: 1e-9, where the value is 0"),
        (math.nan, "state 0: nan"),
        (math.inf, "state 0: inf"),
        (-math.inf, "state 0: -inf"),
        ([2, 0, 0], "it has 3 entries, for 2 states"),
        ([], "it has 0 entries"),
    ],
)
def test_a_wrong_answer_says_how(answer, words):
    with pytest.raises(AssertionError, match=words):
        COIN.assert_value(answer)


def test_a_failure_says_how_to_get_the_case_again():
    each = case("rare_exit-min_cost-large")
    with pytest.raises(AssertionError) as caught:
        each.assert_value([0] * len(each.values))
    assert all(part in str(caught.value) for part in (each.beyond_doubles, repr(each), "least expected"))
    COIN.assert_value(2.1, tolerance=0.1)
    assert eval(repr(COIN)).fractions() == COIN.fractions()


def test_a_policy_is_judged_by_its_own_values():
    COIN.assert_policy([0, 2])
    for policy, words in [
        ([1, 0], "state 0: inf"),
        ([2, 0], "state 0: 3, .* under the policy"),
        ([-1, 0], "not the number"),
    ]:
        with pytest.raises(AssertionError, match=words):
            COIN.assert_policy(policy)
    parts = custom_case("min_average", [[(1, {0: 1}), (1, {1: 1})], [(2, {1: 1}), (5, {0: 1})]])
    parts.assert_policy([0, 1])
    with pytest.raises(AssertionError, match="state 1: 2, where the value is 1"):
        parts.assert_policy([0, 0])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("min_cost", [[(1, {0: "1/2"})]]), "sum to 1"),
        (("min_cost", [[(1, {1: 1})]]), "numbers of states"),
        (("min_cost", [[(1 / 3, {0: 1})]]), "not exact"),
        (("min_discounted", [[(1, {0: 1})]]), "needs a discount"),
        (("min_average", [[(1, {0: 1})]], [0]), "has no goal"),
        (("least", [[(1, {0: 1})]]), "unknown question"),
    ],
)
def test_a_custom_case_is_checked(arguments, words):
    with pytest.raises(InputError, match=words):
        custom_case(*arguments)


@settings(max_examples=300)
@given(drawn_cases())
def test_the_sound_solver_passes_what_is_drawn(each):
    values, policy = reference.solve(*reference.from_arrays(*each.arrays()), each.start)
    each.assert_value(values)
    each.assert_policy(policy)


def test_a_failure_shrinks_to_a_small_model():
    def shows_the_bug(each):
        values, _ = value_iteration(*each.arrays(), each.start, "iterates up from 0 despite free cycles")
        return not values[each.start] and each.value.lower > 0

    found = find(drawn_cases("min_cost", max_states=3), shows_the_bug, settings=settings(max_examples=500))
    assert (
        len(found.values) <= 3
        and sum(map(len, found.fractions()[0])) == len(found.values) + 1
        and shows_the_bug(eval(repr(found)))
    )


def test_the_kit_needs_neither_pytest_nor_hypothesis():
    blocked = "import sys; sys.modules.update(pytest=None, hypothesis=None); import exact_ocmdp; "
    code = "each = exact_ocmdp.testing.cases()[0]; each.arrays(); each.assert_value(each.value.lower)"
    subprocess.run([sys.executable, "-c", blocked + code], check=True)
    assert exact_ocmdp.testing.cases is cases


def test_the_command_writes_files_and_judges_results(ocmdp):
    chosen = "--trap", "rare_exits,infinite_values", "--question", "cost"
    assert ocmdp("suite", *chosen, "-o", "out/cases").status == 0
    rows = list(csv.DictReader(Path("out/cases/expected.csv").read_text().splitlines()))
    assert len(rows) == 18 and all(
        Path("out/cases", row["case"] + end).exists() for row in rows for end in (".drn", ".prism", ".npz")
    )
    for table in ("expected.csv", "values.csv"):
        run = ocmdp("suite", *chosen, "--results", f"out/cases/{table}", "--tolerance", "1e-20")
        assert (run.status, run.out) == (0, "18 right, 0 wrong, 0 not in the table\n")

    lines = [
        "Result;File",
        f"{rows[0]['value'].replace('.', ',')};out\\{rows[0]['case']}.drn",
        "7,5;rare_exit-min_cost-small",
    ]
    Path("r.csv").write_text(
        "\n".join([*lines, "timeout;rare_exit-max_cost-small", "NaN;rare_exit-max_cost-large"]), "utf-16"
    )
    run = ocmdp("suite", *chosen, "--results", "r.csv")
    assert run.status == 1 and run.out.endswith("1 right, 1 wrong, 2 without a number, 14 not in the table\n")
    assert "r.csv:3: state" in run.out and "'timeout' is not a number" in run.out
    assert "by trap: rare_exits 3 of 3" in run.out
    verdicts = [
        entry["verdict"] for entry in ocmdp("suite", "--doubles", "--results", "r.csv", "--json").json["results"]
    ]
    assert verdicts == ["right", "wrong", "wrong", "beyond doubles"]


def test_a_solver_that_gives_up_does_not_pass(ocmdp):
    Path("r.csv").write_text("case,value\ndead_end-min_cost-small,14\n")
    run = ocmdp("suite", "--results", "r.csv")
    assert run.status == 1 and f"No result for {len(CASES) - 1} cases" in run.out
    assert ocmdp("suite", "--results", "r.csv", "--allow-missing").status == 0
    for cell in ("", "crashed", "nan", "#N/A"):
        Path("r.csv").write_text(f"case,value\ndead_end-min_cost-small,{cell}\n")
        run = ocmdp("suite", "--results", "r.csv", "--allow-missing")
        assert run.status == 1 and "not a number" in run.out and "0 wrong, 1 without a number" in run.out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("case,answer\nx,1", "expected a header"),
        ("case,value", "has no row"),
        ("case,value\nring-min_averge-small,1", "r.csv:2: there is no case"),
        ("case,value,state\nring-min_average-small,1,99.0", "r.csv:2: ring-min_average-small has the states 0 to 2"),
        ("case,value,state\nring-min_average-small,1,x", "r.csv:2: the state must be a number"),
        ("case,value\nring-min_average-small,1,5", "r.csv:2: the row has more cells"),
    ],
)
def test_a_bad_table_of_results(ocmdp, text, words):
    Path("r.csv").write_text(text)
    run = ocmdp("suite", "--results", "r.csv")
    assert run.status == 2 and words in run.err
