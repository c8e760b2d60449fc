"""Whatever the user wrote and the question does not use gets a note, or is refused."""

from pathlib import Path

import pytest

from exact_ocmdp import InputError, InputNote, evaluate, load, parse_model, parse_strategy, solve, sweep

MISREADS = Path(__file__).parents[1] / "data" / "misreads"
CAPACITY = MISREADS / "capacity.sm", "--counter", "x"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["solve", MISREADS / "timed.ocmdp"], "timed.ocmdp:1: `time` is not used"),
        (["solve", MISREADS / "leaving.ocmdp", "--from", "q(1)"], "leaving.ocmdp:4: level 0 is not used"),
        (["closed-form", MISREADS / "timed.ocmdp"], "`time` is not used"),
        (["compare", MISREADS / "timed.ocmdp", "--claim", 2], "`time` is not used"),
        (["sweep", MISREADS / "timed.ocmdp", "--start-counter", "1:2", "--jobs", 1], "`time` is not used"),
        (["plot", "setup_cost", "-o", "m.dot"], "level 0 is not used"),
        (["solve", MISREADS / "hint_level0.ocmdp", "--average"], ":2: this line for level 0 gives no cost"),
        (["solve", MISREADS / "line_per_event.ocmdp", "--average"], "put their rates on one line"),
        (["solve", "golden", "--eps", "1e-3", "--eps", "1e-4"], "only its last value, 1e-4, is used"),
        (["plot", "golden", "-o", "m.dot", "--up-to", 5], "--up-to is not used"),
        (["plot", "golden", "-o", "m.dot", "--kind", "value"], "--kind is not used"),
    ],
)
def test_a_note_says_it_once(ocmdp, arguments, said):
    run = ocmdp(*arguments)
    assert run.status == 0 and run.err.count(said) == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", MISREADS / "fee.ocmdp", "--average"],
        ["solve", MISREADS / "second_server.ocmdp", "--average", "--const", "lam=1"],
        ["convert", MISREADS / "timed.ocmdp"],
        ["solve", "two_speeds"],
        ["solve", "golden", "--eps", "1e-3", "--eps", "1e-3"],
    ],
)
def test_no_note_where_all_is_used(ocmdp, arguments):
    assert ocmdp(*arguments)[::2] == (0, "")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["solve", MISREADS / "leaving.ocmdp"], "the start is q(0), where a run has already ended"),
        (["solve", *CAPACITY, "--property", "R=? [S]", "--property", "S=? [x=0]"], "--property is given more than"),
        (["solve", "golden", "--from", "x(1)", "--from", "x(2)"], "--from is given more than once"),
        (["compare", "golden", "--claim", "3", "--claim", "4"], "--claim is given more than once"),
        (["compare", "biased_walk", "--claims", MISREADS / "claims_n.csv"], "call it `counter`"),
        (["evaluate", MISREADS / "fee.ocmdp", MISREADS / "fee.json"], "is for a long-run average: ask with --average"),
        (["evaluate", MISREADS / "second_server.ocmdp", MISREADS / "second_server.txt"], "`solve --average`"),
    ],
)
def test_what_could_pass_for_the_answer_is_refused(ocmdp, arguments, said):
    run = ocmdp(*arguments)
    assert (run.status, run.out) == (2, "") and said in run.err


def test_a_constant_that_nothing_uses(ocmdp):
    text = "const mu = 2\nconst p = 1/mu\nx -> p: x(-1), 1 - p: x(0)"
    with pytest.warns(InputNote, match="given for mu is not used"):
        parse_model(text, {"mu": 3, "p": "1/4"})
    Path("m.ocmdp").write_text(text)
    assert ocmdp("solve", "m.ocmdp", "--const", "mu=3").err == ""
    Path("m.pm").write_text("dtmc const c; module m x : [0..2] init 2; [] x>0 -> (x'=x-1); endmodule")
    assert "given for c is not used" in ocmdp("solve", "m.pm", "--counter", "x", "--const", "c=1").err


def test_the_api_drops_no_argument():
    with pytest.raises(InputError, match="given to `load`"):
        solve(load("near_critical"), constants={"e": "1/10"})
    with pytest.raises(InputError, match="not both"):
        sweep("golden", {}, "x(1)", start_counter=[1, 2])


def test_a_note_names_the_callers_line():
    with pytest.warns(InputNote) as caught:
        solve(load(MISREADS / "timed.ocmdp"))
    assert caught[0].filename == __file__


def test_the_hint_for_level_0_leads_to_the_mean_queue(ocmdp):
    Path("m.ocmdp").write_text(text := "q cost n rates -> 1: q(+1), 2: q(-1)")
    beginning = ocmdp("solve", "m.ocmdp", "--average").err.split("`")[1]
    assert solve(parse_model(f"{text}\n{beginning} rates -> 1: q(+1)"), average=True).value == 1


def test_following_the_advice_on_a_strategy_works():
    model = load(MISREADS / "fee.ocmdp")
    best = solve(model, average=True)
    with pytest.raises(InputError, match="average=True"):
        evaluate(model, best.strategy)
    with pytest.raises(InputError, match="average=True"):
        parse_strategy(str(best.strategy), model)
    dearer = parse_model((MISREADS / "fee.ocmdp").read_text().replace("cost 9", "cost 15"))
    with pytest.raises(InputError, match=r"parse_strategy\(str\(strategy\), model, average=True\)"):
        evaluate(dearer, best.strategy, average=True)
    carried = parse_strategy(str(best.strategy), dearer, average=True)
    assert evaluate(dearer, carried, average=True).lower == 1 + 1 + 15 / 6  # the N-policy at N = 3
