"""A hint names the mistake that was made, and following it works."""

import math
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import InputError, LimitReached, Result, load, parse_model, solve
from exact_ocmdp.base import files
from exact_ocmdp.base.clock import listening

FAULTS = Path(__file__).parents[1] / "data" / "faults"


def model(text):
    Path("m.ocmdp").write_text(text)
    return "m.ocmdp"


@pytest.mark.parametrize(
    ("name", "status", "said", "unsaid"),
    [
        ("n_plus_1", 0, "the brackets hold the change", "error"),
        ("n_plus_1_unbounded", 2, "write x(=n+1)", "min("),
        ("two_lines", 2, "all its outcomes on that line", "rates"),
        ("fat_arrow", 2, "is written ->", "const"),
        ("rates_after", 2, "`rates` goes before the arrow", "constant"),
        ("comma", 2, "write 0.3", "03"),
        ("stop_costs_one", 0, "3: a line that only stops is a step too", "error"),
        ("negative_levels", 2, "the level -2 is negative", "no level"),
        ("count_up_from_zero", 2, "--until stop", "--average"),
    ],
)
def test_the_mistake_is_named(ocmdp, name, status, said, unsaid):
    run = ocmdp("solve", FAULTS / f"{name}.ocmdp")
    assert run.status == status and said in run.err and unsaid not in run.err.replace(name, "")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x --> x(-1)", "is written ->"),
        ("x [a] cost 2 - > x(-1)", "is written ->"),
        ("x -> x(-1) cost 2", "`cost` goes before the arrow"),
        ("x -> rate 1: x(-1)", "`rates` goes before the arrow"),
        ("x when 1,2 -> x(-1)", "takes one range"),
        ("x cost 1,500 -> x(-1)", "or 1500 if that is meant"),
        ("x -> x(-1)\nx when -3..-1 -> stop", "the level -3 is negative"),
        ("x -> x(-1)\nmeasure m when -1.. = 1", "the level -1 is negative"),
    ],
)
def test_so_are_its_relatives(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text)


def test_the_new_value_and_the_signed_change_get_no_note(ocmdp):
    walk = (FAULTS / "n_plus_1.ocmdp").read_text().replace("(n", "(=n")
    assert ocmdp("solve", model(walk), "--json")[::2] == (0, "") and solve(load("m.ocmdp")).value == 3 * 7
    assert not ocmdp("solve", model("x when 1..9 -> 1/2: x(+n), 1/2: x(-n)\nx cost 1 when 10.. -> stop")).err
    assert not ocmdp("solve", FAULTS / "stop_costs_one.ocmdp", "--probability", "stop").err


@pytest.mark.parametrize("asked", ["", "--probability zero"])
@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("q when 0.. -> 1/2: q(+1), 1/2: stop", "--until stop"),
        ("q cost n when 0.. rates -> 1: q(+1), 2*min(n, 1): q(-1)", "--average"),
        ("q when 0.. -> 2/3: q(+1), 1/3: q(-min(n, 1))", "--discount 0.98"),
        ("q when 0.. rates -> 2: q(+1), min(n, 1): q(-1)", "--discount-rate 1/10"),
        ("q when 0.. -> q(-1)", None),
        ("q time 2 -> q(-1)", None),
        ("q rates -> 1: q(-1)\nq cost 1 when 0 -> q(+1)", None),
    ],
)
def test_a_question_is_only_suggested_if_it_is_answered(ocmdp, text, option, asked):
    said = ocmdp("solve", model(text), *asked.split()).err
    assert "is not used" in said and re.findall(r"`solve (.*?)`", said) == ([option] if option else [])
    assert "--" not in said if option is None else ocmdp("solve", "m.ocmdp", *option.split()).status == 0


@pytest.mark.parametrize("asked", ["", "--max", "--until stop"])
def test_an_infinite_cost_points_to_a_question_that_tells_more(ocmdp, asked):
    fair = "x [a] when 0.. -> 1/2: x(+1), 1/2: x(-min(n, 1))\nx [b] when 0.. -> x(+1)\ny cost 0 when 0.. -> stop"
    (option,) = re.findall(r"`solve (.*?)`", ocmdp("solve", model(fair), *asked.split(), "--json").json["hint"])
    assert ocmdp("solve", "m.ocmdp", *option.split(), "--json").json["upper"] == ("0" if asked else "1")


@pytest.mark.parametrize("command", ["check", "prove"])
def test_a_model_in_place_of_a_certificate_gets_the_command_that_writes_one(ocmdp, command):
    Path("my model.ocmdp").write_text("x -> x(-1)")
    for name in ("my model.ocmdp", "golden"):
        run = ocmdp(command, name)
        assert run.status == 2 and ocmdp(*shlex.split(re.search(r"`ocmdp (.*?)`", run.err)[1])).status == 0
        assert ocmdp(command, "c.json").status == 0


def test_a_discount_speaks_of_endless_runs_only_if_there_can_be_any():
    assert ";" not in solve(load(FAULTS / "discount_sentence.ocmdp"), discount="0.95").question
    switching = "a cost 1 when 0.. -> a(0)\na cost 0 time 0 when 0.. -> b(0)\nb cost 0 time 0 when 0.. -> a(0)"
    result = solve(parse_model(switching), discount="1/2")
    assert result.value == 2 and "infinitely many expected steps in a finite time" in result.question


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a -> a(=0)", "--average"),
        ("a [idle] cost -n -> 1/2: a(=2), 1/2: a(+1)\na [serve] cost n^2 -> a(-1)\na [up] -> a(+1)", ""),
        ("a cost -1 -> 1/2: a(=3), 1/2: a(+1)\na [quit] -> stop", ""),
        ("a when 0.. -> 1/2: b(=3), 1/2: c(=3)\nb when 0.. -> b(=3)\nc time 0 cost 0 when 0.. -> c(=3)", "--average"),
    ],
)
def test_no_refusal_blames_a_helper_state(ocmdp, text, options):
    run = ocmdp("solve", model(text), *options.split())
    assert run.status == 2 and "drain" not in run.err


@pytest.mark.parametrize("question", [{"average": True}, {"start": "busy(1)"}], ids=str)
def test_bounds_that_are_shown_are_not_said_to_be_missing(question):
    """The limit strikes in the first table of the second cut."""
    gaps = []

    def strike(phase):
        if gaps and "table" in phase:
            raise LimitReached("the time limit was reached")

    with listening(strike), pytest.raises(LimitReached) as stop:
        solve(load(FAULTS / "retrial_message.ocmdp"), progress=lambda *gap: gaps.append(gap), **question)
    assert str(stop.value) == "the time limit was reached" and stop.value.result.upper < math.inf


@pytest.mark.parametrize(
    "arguments",
    [
        ("ruin", "--probability", "zero"),
        (FAULTS / "walk.pm", "--property", 'P=? [F "goal"]'),
        (FAULTS / "walk.pm", "--property", "S=? [x=0]"),
    ],
)
def test_without_a_bound_a_probability_is_still_at_most_1(ocmdp, arguments):
    run = ocmdp("solve", *arguments, "--time-limit", 0, "--json")
    assert (run.status, run.json["lower"], run.json["upper"], run.json["verified"]) == (3, "0", "1", False)


def test_a_latex_table_keeps_the_digits_of_a_small_value(ocmdp):
    options = "--average", "--relative", "--const", "K=3,30,100", "--format", "latex", "--jobs", 1
    table = ocmdp("sweep", FAULTS / "small_measure.ocmdp", *options).out
    assert re.findall(r"& ([^&]*) \\\\", table)[1:] == [
        "0.1250",
        r"$9.313 \times 10^{-10}$",
        r"$7.889 \times 10^{-31}$",
    ]


@pytest.mark.parametrize(("failure", "status"), [(OSError(28, "No space left"), 2), (KeyboardInterrupt(), 3)])
def test_an_answer_is_shown_although_its_certificate_is_not_written(ocmdp, monkeypatch, failure, status):
    def fail(_):
        raise failure

    Path("s.txt").write_text("fork: sure")
    Path("p.props").write_text('P=? [F "goal"]')
    monkeypatch.setattr(files.os, "fsync", fail)
    for arguments, key in [
        (("solve", "parrondo"), "upper"),
        (("evaluate", "two_slopes", "s.txt"), "upper"),
        (("compare", "golden", "--claim", "3.2361"), "verdict"),
        (("analyze", "biased_walk"), "components"),
        (("solve", FAULTS / "walk.pm", "--properties", "p.props"), "results"),
    ]:
        run = ocmdp(*arguments, "--certificate", "c.json", "--json")
        assert run.status == status and run.json[key] and re.search(r"c(-1)?\.json", run.err)
    run = ocmdp("sweep", "ruin", "--const", "p=1/4,1/3", "--jobs", 1)
    assert run.status == status and "1/4,2,2,2,verified," in run.out
    assert sorted(path.name for path in Path().rglob("*.*")) == ["p.props", "s.txt"]


def test_a_float_is_the_decimal_that_it_prints_as():
    assert solve(load("ruin", {"p": 0.6}), probability="zero").value == Fraction(2, 3)
    assert solve(parse_model("q when 0.. -> q(0)"), discount=0.95).value == 20
    for rounded in (1 / 3, 0.1 + 0.2, float("nan")):
        with pytest.raises(InputError, match="the constant p"):
            load("ruin", {"p": rounded})


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("setup_cost", {"average": True}),
        ("ruin", {"probability": "zero"}),
        ("ruin", {"probability": "never"}),
        (FAULTS / "count_up_from_zero.ocmdp", {"until": "stop"}),
        (FAULTS / "count_up_from_zero.ocmdp", {"probability": "stop"}),
    ],
)
def test_a_result_takes_its_question_from_the_certificate(name, question):
    solved = solve(load(name), **question)
    stored = Result(load(name), solved.certificate)
    assert (stored.interval, stored.question, stored.start) == (solved.interval, solved.question, solved.start)


def test_a_discount_is_asked_for_where_an_older_certificate_lacks_it():
    certificate = solve(load("stock"), discount="0.98").certificate
    assert "discounted by 49/50" in Result(load("stock"), certificate).question
    certificate = {key: value for key, value in certificate.items() if key != "written"} | {"version": "4"}
    with pytest.raises(InputError, match="Give the discount"):
        Result(load("stock"), certificate)
    assert "discounted by 0.98" in Result(load("stock", discount="0.98"), certificate).question
