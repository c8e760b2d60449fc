"""A ceiling that the user gave is kept, and one that is lifted comes with the answer for the file as written."""

import csv
import io
import json
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import InputError, InputNote, LimitReached, compare, evaluate, load, report, solve, sweep

MISREADS = Path(__file__).parents[1] / "data" / "misreads"
CAPACITY = MISREADS / "capacity.sm", "--counter", "x", "--property", "R=? [S]"
BUFFER = MISREADS / "buffer.prism", "--counter", "x"
QUEUE = """ctmc {head}
module m q : [0..{bound}] init 1;
  [] q<{bound} -> 1 : (q'=q+1);
  [] q>0 -> 2 : (q'=q-1);
  {more}
endmodule"""
SERVER = """mdp const int N = 3;
module m q : [0..N] init 1;
  [slow] q>0 -> 1/3 : (q'=min(q+1,N)) + 2/3 : (q'=q-1);
  [stall] q>0 -> 2/3 : (q'=min(q+1,N)) + 1/3 : (q'=q-1);
  [idle] q=0 -> (q'=1);
endmodule
rewards true : q; endrewards"""


def queue(tmp_path, head, bound, constants=None, more="", **options):
    (path := tmp_path / "q.sm").write_text(QUEUE.format(head=head, bound=bound, more=more))
    return load(path, constants, counter="q", **options)


def busy_period(seats):
    return 1 - Fraction(1, 2**seats)


def mean_of_two_servers(seats):
    weights = [Fraction(1), *(Fraction(3, 2) * Fraction(3, 4) ** level for level in range(seats))]
    return sum(level * weight for level, weight in enumerate(weights)) / sum(weights)


@pytest.mark.parametrize(
    ("head", "bound", "constants", "seats"),
    [
        ("const K;", "K", {"K": 4}, 4),
        ("const K = 9;", "K", {"K": 4}, 4),
        ("const K; const N = 2*K;", "N", {"K": 2}, 4),
        ("const A = 1; const B;", "A+B", {"B": 3}, 4),
        ("const A; const B = 1;", "A+B", {"A": 3}, 4),
    ],
)
def test_a_value_given_for_the_bound_keeps_the_ceiling(tmp_path, head, bound, constants, seats):
    result = solve(queue(tmp_path, head, bound, constants))
    assert result.value == busy_period(seats) and f"q <= {seats} kept" in result.question and not result.as_written


def test_a_value_that_does_more_than_bound_does_not(tmp_path):
    result = solve(queue(tmp_path, "const K;", "K", {"K": 4}, more="[] q>0 -> K : (q'=q-1);"))
    assert result.value == Fraction(1, 5) and "lifted and K = 4 everywhere else" in result.question
    assert result.as_written.value == (1 - Fraction(1, 6**4)) / 5


def test_a_start_above_a_given_ceiling_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"above the ceiling 4.*say --ceiling lift"):
        queue(tmp_path, "const K;", "K", {"K": 4}, start_counter=9)
    assert solve(queue(tmp_path, "const K;", "K", {"K": 4}, start_counter=9, ceiling="lift")).value == 9


def test_a_sweep_over_the_ceiling():
    rows = sweep(CAPACITY[0], {"K": "1:4", "lam": [3]}, counter="x", property="R=? [S]", jobs=1)
    assert [row.interval.lower for row in rows] == [mean_of_two_servers(seats) for seats in (1, 2, 3, 4)]


def test_a_sweep_shows_both_answers(ocmdp):
    run = ocmdp("sweep", *BUFFER, "--start-counter", "2:3", "--jobs", 1)
    row = list(csv.DictReader(io.StringIO(run.out)))[-1]
    assert (row["lower"], row["as_written_lower"], row["as_written_upper"]) == ("inf", "1789", "1789")
    assert "1789.0000" in ocmdp("sweep", *BUFFER, "--start-counter", "2:3", "--format", "latex", "--jobs", 1).out


def test_a_column_of_ceilings(ocmdp):
    run = ocmdp("compare", *CAPACITY, "--claims", MISREADS / "capacity_results.txt")
    assert run.status == 0 and "3 confirmed" in run.out


def test_a_claim_that_is_right_as_written_is_told_so(ocmdp):
    run = ocmdp("compare", *BUFFER, "--claim", 1789)
    assert run.status == 1 and "the claim is right for the file as written" in run.out
    assert ocmdp("compare", *BUFFER, "--claim", 1789, "--json").json["as_written"]["verdict"] == "confirmed"
    assert "also wrong for the file as written, whose value = 1789" in ocmdp("compare", *BUFFER, "--claim", 5).out


def test_both_answers_are_shown_and_survive_a_pickle(ocmdp):
    assert "with the ceiling x <= 10 kept: Val x(3) = 1789" in ocmdp("solve", *BUFFER).out
    result = pickle.loads(pickle.dumps(solve(load(BUFFER[0], counter="x"))))
    assert result.as_written.value == 1789 and "kept: Val x(3) = 1789" in report(result)


def test_a_slow_second_answer_gives_way_to_a_note(tmp_path):
    result = solve(queue(tmp_path, "const K = 500000;", "K"))
    with pytest.warns(InputNote, match="q <= 500000, was not solved too.*--ceiling keep"):
        assert result.value == 1 and result.as_written is None


def test_a_limit_begins_no_second_answer(tmp_path):
    model = queue(tmp_path, "const K = 9;", "K", more="[] q>0 -> 1 : (q'=0);")
    with pytest.raises(LimitReached) as caught:
        solve(model, max_size=4)
    with pytest.warns(InputNote, match="--ceiling keep"):
        assert caught.value.result.as_written is None


def test_the_certificate_check_and_prove_say_that_it_was_lifted(ocmdp):
    ocmdp("solve", *BUFFER, "--certificate", "c.json")
    assert json.loads(Path("c.json").read_text())["model"]["lifted"] == {"variable": "x", "ceiling": "10"}
    for command in (["check", "c.json"], ["prove", "c.json", "-o", "c.v"]):
        assert "the ceiling x <= 10 was lifted" in ocmdp(*command).out
    assert "The ceiling 10 of this variable was lifted" in Path("c.v").read_text("utf-8")
    ocmdp("solve", *BUFFER, "--ceiling", "keep", "--certificate", "c.json")
    assert "lifted" not in ocmdp("check", "c.json").out + Path("c.json").read_text()


def test_check_does_not_ignore_a_given_ceiling(ocmdp):
    ocmdp("solve", *CAPACITY, "--const", "lam=3", "--certificate", "c.json")
    checking = "check", "c.json", "--model", *CAPACITY, "--const", "lam=3,K=4"
    assert ocmdp(*checking).status == 1 and "try --ceiling lift" in ocmdp(*checking).out
    assert ocmdp(*checking, "--ceiling", "lift").status == 0


def test_check_knows_a_ceiling_that_is_also_the_start(ocmdp):
    Path("q.sm").write_text(QUEUE.format(head="const K;", bound="K", more="").replace("init 1", "init K-1"))
    options = "q.sm", "--counter", "q", "--const", "K=5"
    assert ocmdp("solve", *options, "--certificate", "c.json", "--json").json["ceiling"] == "lifted"
    assert ocmdp("check", "c.json", "--model", *options).status == 0


def test_a_model_that_is_refused_when_lifted_is_answered_as_written(ocmdp):
    options = MISREADS / "overloaded.sm", "--counter", "g", "--average"
    run = ocmdp("solve", *options, "--certificate", "c.json")
    assert "= 86/21" in run.out and "kept after all" in run.err
    assert "g <= 5 kept" in ocmdp("check", "c.json", "--model", *options).out
    assert compare(load(options[0], counter="g", average=True), "86/21").verdict == "confirmed"
    forced = ocmdp("solve", *options, "--ceiling", "lift")
    assert forced.status == 2 and "--ceiling keep" in forced.err


def test_a_given_strategy_has_both_answers_too(ocmdp):
    """With 3 seats, slow spends its steps at 0 … 3 as 8 : 12 : 6 : 3, and stall as 1 : 3 : 6 : 12."""
    Path("s.nm").write_text(SERVER)
    model = load("s.nm", counter="q", average=True)
    found = evaluate(model, {"q": "slow"})
    assert found.cost.lower == Fraction(3, 2) and found.as_written.cost.lower == Fraction(33, 29)
    Path("s.txt").write_text("q: stall from 1")
    run = ocmdp("evaluate", "s.nm", "s.txt", "--counter", "q", "--average", "--json")
    assert (run.json["lower"], run.json["ceiling"]) == ("51/22", "kept")
