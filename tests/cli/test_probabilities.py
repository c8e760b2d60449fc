"""Every command on a probability. The gambler who wins with 3/5 is ruined from n with (2/3)^n."""

import math
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from exact_ocmdp import closed_form, export, load, parse_model, parse_strategy, plot, report, simulate, solve

from ..storm import storm_value

DATA = Path(__file__).parents[1] / "data" / "probabilities"
ZERO = "--probability", "zero"
CASINO = """start purse(1)
purse [timid] when 1..3 -> 2/5: purse(+1), 3/5: purse(-1)
purse [bold]  when 2    -> 2/5: purse(+2), 3/5: purse(-2)
purse [leave] when 4..  -> stop
"""
TIMID = "purse: timid for 1..3, leave from 4"
OF_TIMID = [(Fraction(3, 2) ** n - 1) / (Fraction(3, 2) ** 4 - 1) for n in range(1, 5)]


def test_a_tiny_value_is_printed_with_an_exponent(ocmdp):
    lines = ocmdp("solve", DATA / "calls.ocmdp", *ZERO, "--from", "x(1000)", "--certificate", "c.json").out.splitlines()
    assert f"{((math.sqrt(5) - 1) / 2) ** 1000:.7e}" == "1.0288682e-209"
    assert lines[:3] == ["Prob x(1000) = 1.028868…e-209", "  lower  1.028868e-209", "  upper  1.028869e-209"]
    assert re.search(r"1\.028868\d*e-209 <= Prob x\(1000\)", ocmdp("check", "c.json").out)


def test_an_infinite_cost_points_to_the_probability(ocmdp):
    assert "--probability end" in ocmdp("solve", "ruin", "--json").json["hint"]
    assert "P=? [F target]" in ocmdp("solve", DATA / "race.pm", "--counter", "z").out


def test_check_holds_the_question_against_the_certificate(ocmdp):
    ocmdp("solve", "ruin", *ZERO, "--certificate", "c.json")
    assert ocmdp("check", "c.json", "--model", "ruin", *ZERO, "--json").json["probability"] == "zero"
    for other in (["--probability", "end"], ["--average"], ["--max"], ["--model", "ruin", "--const", "p=2/3"]):
        assert ocmdp("check", "c.json", *other).status == 1


def test_two_questions_in_one_run_are_refused(ocmdp):
    for other in (["--probability", "end"], ["--average"]):
        assert ocmdp("solve", "ruin", *ZERO, *other).status == 2
    assert "not a probability" in ocmdp("analyze", "ruin", *ZERO).err


def test_compare(ocmdp):
    claims = ["0.6667", "0.6666", "2/3", "1"]
    assert [ocmdp("compare", "ruin", *ZERO, "--claim", claim).status for claim in claims] == [0, 1, 0, 1]
    far = "compare", DATA / "calls.ocmdp", *ZERO, "--from", "x(1000)", "--claim"
    assert [ocmdp(*far, claim).status for claim in ("1.0289e-209", "1.0288e-209")] == [0, 1]
    assert len(ocmdp(*far, "1.0288e-209").out) < 300


def test_sweep(ocmdp):
    rows = ocmdp("sweep", "ruin", *ZERO, "--const", "p=1/2,3/5,9/10", "--from", "x(100)").out.splitlines()[1:]
    for row, value in zip(rows, (1, Fraction(2, 3) ** 100, Fraction(1, 9) ** 100), strict=True):
        _, lower, upper, exact, status, _ = row.split(",")
        assert Fraction(lower) <= Fraction(exact) == value <= Fraction(upper) < value * Fraction(1001, 1000)
        assert status == "verified"


def test_evaluate(ocmdp):
    Path("casino.ocmdp").write_text(CASINO)
    Path("timid.txt").write_text(TIMID)
    found = ocmdp("evaluate", "casino.ocmdp", "timid.txt", "--probability", "stop", "--max", "--json").json
    assert (Fraction(found["lower"]), found["optimum"]["upper"]) == (OF_TIMID[0], "4/25")


def test_a_strategy_with_a_period_is_evaluated_far_up(ocmdp):
    """Steps of 2 keep the level even, where the strategy always takes them."""
    Path("m.ocmdp").write_text("x [one] -> 3/5: x(+1), 2/5: x(-1)\nx [two] -> 3/5: x(+2), 2/5: x(-2)")
    Path("s.txt").write_text("x: (one, two) repeating from 1")
    found = ocmdp("evaluate", "m.ocmdp", "s.txt", *ZERO, "--from", "x(40)", "--json").json
    assert (
        Fraction(found["lower"]) <= Fraction(2, 3) ** 20 <= Fraction(found["upper"]) < Fraction(found["lower"]) + 1e-9
    )


def test_a_saved_strategy_that_acts_at_0_is_read_back(ocmdp):
    Path("m.ocmdp").write_text(
        "a [go] when 0 -> b(+1)\na when 1.. -> a(-1)\nb [x] -> 1/2: stop, 1/2: b(-1)\nb [y] -> a(0)"
    )
    asked = "--probability", "stop", "--max"
    assert "undefined" not in ocmdp("solve", "m.ocmdp", *asked, "--save-strategy", "s.txt").out
    assert ocmdp("evaluate", "m.ocmdp", "s.txt", *asked, "--json").json["distance"]["upper"] == "0"


def test_plot_draws_given_strategies_beside_the_best():
    model = parse_model(CASINO)
    result = solve(model, probability="stop", maximize=True)
    timid = parse_strategy(TIMID, model, probability="stop")
    best, given = plot(result, up_to=4, strategies={"$timid": timid}).axes[0].lines
    assert (best.get_label(), given.get_label()) == ("purse, best", r"purse, \$timid")
    assert list(best.get_ydata()) == pytest.approx([4 / 25, 2 / 5, 16 / 25, 1])
    assert list(given.get_ydata()) == pytest.approx(list(map(float, OF_TIMID)))


def test_plot_draws_a_strategys_cost_too_but_no_average(ocmdp):
    best, given = plot(solve(load("two_slopes")), up_to=30, strategies={"sure": {"fork": "sure"}}).axes[0].lines
    assert (best.get_ydata()[-1], given.get_ydata()[-1]) == (81.5, 91)
    Path("s.txt").write_text("off: start")
    assert "`evaluate` gives" in ocmdp("plot", "setup_cost", "--average", "--strategy", "s.txt", "-o", "p.svg").err


@pytest.mark.parametrize("asked", ["zero", "stop", "end"])
def test_simulate(asked):
    result = solve(parse_model("x -> 1/2: x(-1), 1/4: stop, 1/4: y(0)\ny -> y(+1)"), probability=asked)
    found, value = simulate(result, max_steps=5), {"zero": 1 / 2, "stop": 1 / 4, "end": 3 / 4}[asked]
    assert abs(found.mean - value) < 2 * found.half_width < 0.05 and 400 < found.capped < 600


@pytest.mark.parametrize("format", ["prism", "drn"])
@pytest.mark.parametrize(
    ("name", "asked", "maximize", "start"),
    [
        ("ruin", "zero", False, "x(3)"),
        ("ruin", "zero", False, "x(0)"),
        ("investor", "zero", True, "x(3)"),
        ("fork", "end", False, None),
        ("idle", "stop", True, "x(4)"),
        ("idle", "zero", True, "x(4)"),
        ("idle", "stop", True, "x(0)"),
    ],
)
def test_storm_finds_the_exported_value_inside_the_interval(tmp_path, format, name, asked, maximize, start):
    result = solve(load(DATA / f"{name}.ocmdp"), start, probability=asked, maximize=maximize)
    (path := tmp_path / f"m.{format}").write_text(text := export(result, format))
    head = dict(re.findall(r"^// (\w+): (.*)", text, re.M))
    assert Fraction(head["lower"]) <= storm_value(path, head["property"]) <= Fraction(head["upper"])
    assert Fraction(head["upper"]) - Fraction(head["lower"]) < 1e-8


@pytest.mark.parametrize(
    ("text", "asked", "formula"),
    [
        ("x -> 3/5: x(+1), 2/5: x(-1)", "zero", "(2/3)**n"),
        ("x -> 1/2: x(+1), 1/2: x(-1)", "zero", "1"),
        ("x -> 1/2: x(-1), 1/2: x(+2)", "zero", "((sqrt(5) - 1)/2)**n"),
        ("x -> 1/3: stop, 2/3: x(-1)", "stop", "1 - (2/3)**n"),
        ("x -> 1/2: x(-1), 1/2: y(0)\ny -> y(0)", "end", "(1/2)**n"),
        ("x when 1 -> x(0)\nx when 2.. -> x(-2)", "zero", "(1 + (-1)**n)/2"),
        ("x -> 1/2: y(0), 1/2: z(0)\ny -> y(-1)\nz -> 3/4: z(+1), 1/4: z(-1)", "zero", "(1 + (1/3)**n)/2"),
        (
            "x -> 1e-9: y(0), 1 - 1e-9: x(-1)\ny -> 1e-9: stop, 1 - 1e-9: y(-1)",
            "zero",
            "(1 + n/10**9)*(1 - 1/10**9)**n",
        ),
    ],
)
def test_closed_forms(text, asked, formula):
    form = closed_form(parse_model(text), probability=asked)
    for counter in range(1, 7):
        assert sympy.expand(form.at(counter) - sympy.sympify(formula).subs("n", counter)) == 0
    assert form.at(0) == (0 if asked == "stop" else 1) and form.valid_from <= 2


def test_the_closed_form_between_two_barriers(ocmdp):
    lines = ocmdp("closed-form", "gamblers_ruin", "--probability", "stop").out.splitlines()
    assert lines[:2] == ["Prob x(n) = n/10   for 1 ≤ n ≤ 9", "Prob x(n) = 1   for n ≥ 10"]


def test_the_report_is_a_handout():
    result = solve(load("ruin"), probability="zero")
    page, source = report(result), report(result, format="tex")
    assert re.findall("<h2>(.*)</h2>", page) == [
        *(
            "The model",
            "The formula",
            "The probability",
            "Why it is true",
            "What the checker verified",
            "How it was computed",
        )
    ]
    assert "<mfrac><mn>2</mn><mn>3</mn></mfrac>" in page and '<img alt="A plot of Prob' in page
    assert r"\left(\frac{2}{3}\right)^{n}" in source and "(0.0000,0.6667) -- (0.0909,0.4444)" in source
    assert "cost" not in page.lower().split("<body>")[1].split("<img")[0]
    with_choices = report(solve(load(DATA / "investor.ocmdp"), probability="zero"))
    assert "The strategy" in with_choices and "The formula" not in with_choices


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", ["ruin", "fork", "calls"])
def test_the_handout_compiles(ocmdp, name):
    assert ocmdp("report", DATA / f"{name}.ocmdp", *ZERO, "-o", "r.tex").status == 0
    assert subprocess.run(["pdflatex", "-halt-on-error", "r.tex"], capture_output=True).returncode == 0


def test_a_prism_file_without_a_property(ocmdp):
    race = DATA / "race.pm", "--counter", "z"
    assert ocmdp("solve", *race, *ZERO, "--certificate", "c.json", "--json").json["upper"] == "1/531441"
    assert ocmdp("check", "c.json", "--model", *race, *ZERO).status == 0
    assert solve(load(race[0], counter="z", probability="zero"), probability="zero").value == Fraction(1, 9**6)
    assert "has no `stop`" in ocmdp("solve", *race, "--probability", "stop").err
    assert (
        "--reward does not apply"
        in ocmdp("solve", DATA.parent / "questions/waiting.sm", "--counter", "n", *ZERO, "--reward", "1").err
    )


def test_a_reset_to_0_reaches_0(ocmdp):
    Path("m.pm").write_text("dtmc module m q : int init 5; [] q>0 -> 1/2 : (q'=0) + 1/2 : (q'=q+1); endmodule")
    assert ocmdp("solve", "m.pm", "--counter", "q", *ZERO, "--json").json["lower"] == "1"
