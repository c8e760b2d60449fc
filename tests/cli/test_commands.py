import json
import re
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks.families import tangle
from exact_ocmdp import examples, load, solve
from exact_ocmdp.cli import main, progress
from exact_ocmdp.cli.arguments import parser


def test_the_main_job(ocmdp):
    run = ocmdp("solve", "golden.ocmdp", "--from", "x(10^18)", "--eps", "1e-30", "--certificate", "c.json")
    assert run.status == 0 and "= 2000000000000000000.763932022500210303590826331268" in run.out  # 3 - √5
    checked = ocmdp("check", "c.json", "--model", "golden", "--json").json
    lower, upper = (3 + 2 * 10**18 - Fraction(checked[end]) for end in ("upper", "lower"))
    assert lower**2 < 5 < upper**2 and upper - lower <= Fraction(1, 10**30)


def test_a_certificate_about_another_model_is_rejected(ocmdp):
    ocmdp("solve", "near_critical", "--const", "e=1/10", "--certificate", "c.json")
    run = ocmdp("check", "c.json", "--model", "near_critical")
    assert run.status == 1 and "not about near_critical" in run.out
    Path("reordered.ocmdp").write_text(
        "\n".join(reversed(ocmdp("convert", "near_critical", "--const", "e=0.1").out.split("\n")))
    )
    assert ocmdp("check", "c.json", "--model", "reordered.ocmdp").status == 0


def test_a_forged_certificate_is_rejected(ocmdp):
    document = solve(load("parrondo")).certificate
    document["claim"]["upper"] = "4"
    Path("c.json").write_text(json.dumps(document))
    run = ocmdp("check", "c.json", "--json")
    assert (run.status, run.json["verified"], run.json["condition"]) == (1, False, "claim-upper")


@pytest.mark.parametrize("command", ["solve", "analyze"])
def test_output_fits_a_screen(ocmdp, command):
    Path("m.ocmdp").write_text(tangle(60))
    lines = ocmdp(command, "m.ocmdp").out.splitlines()
    assert len(lines) <= (24 if command == "solve" else 50) and max(map(len, lines)) <= 120


def test_examples(ocmdp):
    assert [line.split()[0] for line in ocmdp("examples").out.splitlines()] == list(examples())
    Path("golden").write_text(ocmdp("examples", "biased_walk").out)
    assert ocmdp("solve", "golden", "--json").json["lower"] == "2"  # a file wins over an example


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "goldn"], "no such file or example (did you mean golden?)"),
        (["solve", "."], "a folder"),
        (["solve", "golden", "--from", "y(1)"], "--from: there is no state y"),
        (["solve", "golden", "--from", "x"], "as in x(12)"),
        (["solve", "golden", "--eps", "0"], "eps must be positive"),
        (["solve", "golden", "--eps", "0,1"], "a comma in 0,1"),
        (["solve", "and_or", "--const", "z=0,5"], "a comma in 0,5"),
        (["solve", "and_or", "--const", "xx=1"], "there is no constant xx"),
        (["solve", "and_or", "--const", "z"], "expected NAME=VALUE"),
        (["solve", "golden", "--counter", "x"], "only a PRISM file"),
        (["solve", "golden", "--certificate", "missing/c.json"], "its folder does not exist"),
        (["solve", "golden", "--certificate", "c", "--strategy", "c"], "also reads or writes"),
        (["solve", "m.ocmdp", "--certificate", "./m.ocmdp"], "also reads or writes"),
        (["solve", "golden", "--time-limit", "nan"], "a number of seconds"),
        (["check", "m.ocmdp"], "a model, not a certificate"),
        (["check", "m.ocmdp", "--const", "e=1"], "--const says how to read a model, so it needs --model"),
        (["check", "m.ocmdp", "--counter", "q"], "so it needs --model"),
        (["sweep", "near_critical", "--const", "e=0.1", "-o", "x.xlsx"], "writes no .xlsx file"),
        (["convert", "golden", "-o", "x.prism"], "writes no .prism file"),
        (["export", "golden", "--format", "prism", "-o", "x.drn"], "writes no .drn file"),
        (["solve", "golden", "--ceiling", "keep"], "only a PRISM file"),
        (["analyze", "golden", "--max"], "about the least cost"),
        (["analyze", "two_speeds"], "a cost grows with the counter"),
        (["solve", "biased_walk", "--max", "--method", "paper"], "the least cost only"),
        (["check", "missing.json"], "No such file"),
        (["compare", "golden", "--claim", "nan"], "not a number"),
        (["compare", "golden", "--claim", "n/a"], "N/A is not a number"),
        (["report", "golden", "-o", "r.docx"], "must end in"),
    ],
)
def test_bad_input_has_status_2(ocmdp, arguments, cause):
    Path("m.ocmdp").write_text("x -> x(-1)")
    run = ocmdp(*arguments)
    assert (run.status, run.out) == (2, "") and cause in run.err and Path("m.ocmdp").read_text() == "x -> x(-1)"


def test_a_limit_before_any_bound(ocmdp):
    run = ocmdp("solve", "golden", "--max-size", 1, "--json")
    assert (run.status, run.json["lower"], run.json["upper"], run.json["verified"]) == (3, "0", "inf", False)


def test_progress_shows_on_a_terminal_only(ocmdp, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    assert ocmdp("solve", "golden").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = ocmdp("solve", "golden").err
    phases = "reading the model", "solving the linear programs", "table of height 3", "checking the certificate"
    assert "\rheight 3, gap so far" in shown and all(phase in shown for phase in phases)


def test_a_redirected_model_is_utf8_whatever_the_code_page(ocmdp, monkeypatch):
    Path("m.ocmdp").write_text("λ -> é(-1)\né -> λ(-1)", "utf-8")
    with open("out.ocmdp", "w", encoding="cp1252") as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        assert main(["convert", "m.ocmdp"]) == 0
    assert load("out.ocmdp").states == ("λ", "é")


def test_check_confirms_the_optimum_that_is_meant(ocmdp):
    for flags, status in (([], 1), (["--max"], 0)):
        ocmdp("solve", "adversary", *flags, "--certificate", "c.json")
        assert ocmdp("check", "c.json", "--max").status == status


def test_a_file_of_another_kind_or_without_its_ending(ocmdp):
    ocmdp("export", "golden", "-o", "g.drn", "--certificate", "c.json")
    Path("queue.sm").write_text("ctmc")
    assert "a DRN file lists a finite model" in ocmdp("solve", "g.drn").err
    assert "`ocmdp check` verifies" in ocmdp("solve", "c.json").err
    assert "did you mean queue.sm?" in ocmdp("solve", "queue").err


COMMANDS = parser()._subparsers._group_actions[0].choices


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_has_help_and_every_example_runs(ocmdp, name):
    assert [action.dest for action in COMMANDS[name]._actions if not action.help] == []
    ocmdp("solve", "two_speeds", "--certificate", "c.json")
    ocmdp("solve", "two_slopes", "--strategy", "s.txt")
    Path("formula.cnf").write_text("p cnf 1 1\n1 0\n")
    examples = ocmdp(name, "--help").out.split("examples:\n")[1].split("\n\n")[0].splitlines()
    examples = [line for line in examples if "mysolver" not in line]  # which is the user's own program
    assert examples and [ocmdp(*shlex.split(line)[1:]).status for line in examples] == [0] * len(examples)


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        (["golden"], "Val x(1) = 3.23606797749…"),  # 1 + √5 = 3.236067977499789696…
        (["golden", "--eps", "1e-3"], "Val x(1) = 3.23606…"),
        (["busy_period"], "Val one(1) = 115/119 = 0.96638655462…  (exact)"),
    ],
)
def test_no_more_digits_than_the_precision_asks_for(ocmdp, arguments, line):
    assert ocmdp("solve", *arguments).out.splitlines()[0] == line


def test_a_long_fraction_is_left_to_the_json(ocmdp):
    Path("m.ocmdp").write_text("start x(40)\nx -> 2/3: x(-1), 1/3: stop")
    shown = ocmdp("solve", "m.ocmdp", "--certificate", "c.json").out + ocmdp("check", "c.json").out
    assert shown.count("2.99999972868…") == 2 and not re.search(r"\d{15}", shown)
    assert Fraction(ocmdp("solve", "m.ocmdp", "--json").json["lower"]) == 3 - 3 * Fraction(2, 3) ** 40


def test_the_tour_never_replaces_a_file(ocmdp):
    assert ocmdp("tour").status == 0 and "image/png" in Path("tour.ipynb").read_text("utf-8")
    Path("tour.ipynb").write_text("my notes")
    assert ocmdp("tour").status == 2 and Path("tour.ipynb").read_text() == "my notes"


def test_the_help_lists_each_command_under_a_heading(ocmdp):
    shown = ocmdp("--help").out
    assert sorted(re.findall(r"^  ([a-z][a-z-]+) ", shown, re.M)) == sorted(COMMANDS)
    assert re.search(r"Make sure of an answer:\n  check .*\n  prove .*\n  compare ", shown)


@pytest.mark.parametrize("name", ["analyze"])
def test_an_option_that_would_be_refused_is_not_offered(ocmdp, name):
    assert "--average" not in ocmdp(name, "--help").out and "--average" in ocmdp("solve", "--help").out
    run = ocmdp(name, "setup_cost", "--average")
    assert run.status == 2 and "long-run average" in run.err


def test_solve_says_verified_in_one_line_and_check_has_the_details(ocmdp):
    assert ocmdp("solve", "golden", "--certificate", "c.json").out.endswith("\nVerified by the independent checker.\n")
    assert "the Bellman inequalities at every counter value" in ocmdp("check", "c.json").out


@pytest.mark.parametrize("flag", ["--save-strategy", "--strategy"])
def test_a_strategy_is_saved_under_both_names(ocmdp, flag):
    ocmdp("solve", "two_slopes", flag, "s.txt")
    assert "fork: sure for 1..20, gamble from 21" in Path("s.txt").read_text()


def test_the_help_has_the_examples_and_the_question_first_and_the_tuning_last(ocmdp):
    headings = re.findall(r"^(\w[\w ]*):$", ocmdp("solve", "--help").out, re.M)
    assert headings[:2] == ["examples", "the question"] and headings[-1] == "tuning"


def test_a_missing_option_gets_one_line(ocmdp):
    run = ocmdp("report", "golden")
    assert run.status == 2 and run.err.count("\n") == 1 and "required: -o/--output" in run.err
