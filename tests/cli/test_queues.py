"""Each of the features for queues, in each command."""

import csv
import io
import re
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import load, plot, sweep

from ..storm import storm_average, storm_value

QUEUES = Path(__file__).parents[1] / "data" / "queues"
FLUSH, BALK = QUEUES / "flush.ocmdp", QUEUES / "balk.ocmdp"
ASKED = {
    "varying": ["call_centre", "--average"],
    "varying total": [QUEUES / "self_service.ocmdp", "--discount-rate", "1"],
    "reset": [FLUSH, "--discount-rate", "1"],
    "reset, average": [FLUSH, "--average"],
    "negative": ["fares", "--discount-rate", "1/2"],
    "discount": ["stock", "--discount", "0.8"],
    "until": [QUEUES / "leaving.ocmdp", "--until", "stop"],
    "instant": [QUEUES / "switching.ocmdp", "--average"],
}
DESK = """ctmc
const int N = 30;
module m
 q : [0..N] init 0;
 [arrive] q<N -> 3/(1+q/10) : (q'=q+1);
 [serve] q>0 -> min(q,2) : (q'=q-1);
 [leave] q>2 -> (q-2)/2 : (q'=q-1);
 [close] q>3 -> 1/9 : (q'=1);
endmodule
rewards "length" true : q; endrewards
rewards "lost" [leave] true : 1; endrewards
rewards "net" [serve] true : 5; true : -q; endrewards
"""


def middle(ends):
    return float(Fraction(ends["lower"]) + Fraction(ends["upper"])) / 2


@pytest.mark.parametrize("asked", ASKED.values(), ids=ASKED)
def test_each_command_answers_the_same_question(ocmdp, asked):
    solved = ocmdp("solve", *asked, "--json", "--certificate", "c.json", "--save-strategy", "s.txt").json
    value = middle(solved)
    assert ocmdp("check", "c.json", "--model", *asked, "--json").json["question"] == solved["question"]
    for strategy in ("s.txt", "c.json"):
        evaluated = ocmdp("evaluate", asked[0], strategy, *asked[1:], "--json").json
        assert (
            middle(evaluated) == pytest.approx(value)
            and evaluated.get("measures", {}).keys() == solved.get("measures", {}).keys()
        )
    assert ocmdp("compare", *asked, f"--claim={value:.5f}", "--tolerance", "1e-5", "--relative").status == 0
    assert ocmdp("compare", *asked, f"--claim={value + 0.01:.5f}").status == 1
    simulated = ocmdp(
        "simulate", *asked, "--json", "--runs", 8 if "--average" in asked else 2000, "--max-steps", 4000
    ).json
    low, high = map(float, simulated["confidence_interval"])
    assert abs(value - (low + high) / 2) < 1.5 * (high - low)

    assert ocmdp("convert", *asked, "-o", "m.ocmdp").status == 0
    again = ocmdp(
        "solve", "m.ocmdp", *re.search(r"Solve it with (.*)\.", Path("m.ocmdp").read_text())[1].split(), "--json"
    )
    assert middle(again.json) == pytest.approx(value)
    for name, ends in solved.get("measures", {}).items():
        assert middle(again.json["measures"][name]) == pytest.approx(middle(ends))

    for command, file in (("report", "r.html"), ("report", "r.tex"), ("plot", "p.dot"), ("plot", "p.svg")):
        assert ocmdp(command, *asked, "-o", file).status == 0
    shown = "".join(Path(file).read_text("utf-8") for file in ("r.html", "r.tex", "p.dot", "p.svg", "m.ocmdp", "s.txt"))
    assert "drain" not in shown and "undefined" not in shown
    assert all(name in Path("r.html").read_text("utf-8") for name in solved.get("measures", {}))


@pytest.mark.parametrize("name", ["varying total", "reset", "discount", "until"])
@pytest.mark.parametrize("file", ["e.drn", "e.nm"])
def test_storm_finds_the_value_of_an_export(ocmdp, name, file):
    assert ocmdp("export", *ASKED[name], "-o", file).status == 0
    head = Path(file).read_text("utf-8")
    lower, upper = (Fraction(re.search(rf"{end}: (\S+)", head)[1]) for end in ("lower", "upper"))
    assert lower <= storm_value(Path(file), 'R{"cost"}min=? [F "done"]') <= upper and "drain" not in head


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", *ASKED["negative"]], "negative cost"),
        (["closed-form", *ASKED["varying total"]], "keep changing with n"),
        (["analyze", BALK], "keep changing with n"),
        (["analyze", FLUSH], "this one is set"),
        (["analyze", *ASKED["discount"]], "a run that ends at 0"),
        (["solve", "call_centre", "--measure", "callers"], "all of them are reported"),
        (["solve", "stock", "--discount", "0.9", "--average"], "one run answers one question"),
        (["solve", "stock", "--discount", "0.9", "--discount", "0.8"], "one run answers one question"),
        (["plot", BALK, "--residual", "-o", "p.svg"], "no asymptote"),
        (["plot", "golden", "--title", r"$\nosuch$", "-o", "p.svg"], "the title has a formula that cannot be set"),
    ],
)
def test_what_has_no_meaning_says_so(ocmdp, arguments, words):
    run = ocmdp(*arguments)
    assert run.status == 2 and words in run.err


def test_a_closed_form_with_a_reset_and_a_discount(ocmdp):
    """Left alone, the queue falls at the rate 2 and is discounted at 1/10."""
    run = ocmdp("closed-form", "fares", "--discount-rate", "1/10", "--play", "q=reject")
    assert run.out.startswith("Cost q(n) = 10*n - 200 + 200*(20/21)^n   for n ≥ 0")
    assert "drain" not in ocmdp("closed-form", FLUSH).out


def test_a_certificate_is_tied_to_its_rates_its_discount_and_its_measures(ocmdp):
    ocmdp("solve", "call_centre", "--average", "--certificate", "c.json")
    text = ocmdp("examples", "call_centre").out
    for old, new in [
        ("max(n - 3, 0)/patience", "max(n - 3, 0)^2/patience"),
        ("[three] = 1", "[three] = 2"),
        ("measure callers", "#"),
    ]:
        Path("m.ocmdp").write_text(text.replace(old, new))
        assert ocmdp("check", "c.json", "--model", "m.ocmdp").status == 1
    ocmdp("solve", *ASKED["discount"], "--certificate", "c.json")
    assert "discounted by the factor 4/5" in ocmdp("check", "c.json", "--model", "stock").out
    assert ocmdp("check", "c.json", "--model", "stock", "--discount", "0.9").status == 1
    assert [ocmdp("check", "c.json", "--discount", factor).status for factor in ("0.8", "0.9")] == [0, 1]


@pytest.mark.parametrize("reading", [[], ["--counter", "q"], ["--counter", "q", "--ceiling", "keep"]])
def test_a_prism_file_with_all_of_it(ocmdp, reading):
    Path("desk.sm").write_text(DESK)
    found = ocmdp(
        "solve",
        "desk.sm",
        *reading,
        "--property",
        'R{"net"}=? [S]',
        "--measure",
        "lost,length",
        "--json",
        "--certificate",
        "c.json",
    ).json
    assert found["ceiling"] == ("lifted" if len(reading) == 2 else "kept")
    assert ocmdp("check", "c.json", "--model", "desk.sm", *reading, "--property", 'R{"net"}=? [S]').status == 0
    for name, ends in {"net": found, **found["measures"]}.items():
        assert middle(ends) == pytest.approx(storm_average(Path("desk.sm"), f'R{{"{name}"}}=? [S]'), rel=1e-5)


@pytest.mark.parametrize("reading", [[], ["--counter", "q"], ["--counter", "q", "--ceiling", "keep"]])
def test_a_discounted_prism_file(ocmdp, reading):
    """With infinitely many servers, the mean length at the time t is 1 - e^-t."""
    module = "module m q:[0..N]; [] q<N -> 1:(q'=q+1); [done] q>0 -> q:(q'=q-1); endmodule"
    Path("m.sm").write_text(
        f'ctmc const N=25; {module} rewards "net" true:1-4*q; endrewards rewards "out" [done] true:1; endrewards'
    )
    found = ocmdp("solve", "m.sm", *reading, "--reward", "net", "--measure", "out", "--discount-rate", 1, "--json").json
    assert (middle(found), middle(found["measures"]["out"])) == pytest.approx((-1, 1 / 2))


def test_measures_are_columns_of_a_sweep(ocmdp):
    """With room for k and the load 3/2, a share (3/2)^k/(1 + … + (3/2)^k) of the three arrivals is turned away."""
    rows = list(csv.DictReader(io.StringIO(ocmdp("sweep", "fares", "--average", "--const", "fare=1,10").out)))
    assert [float(row["turned_away.lower"]) for row in rows] == pytest.approx([9 / 5, 243 / 211])
    assert r"turned\_away" in ocmdp("sweep", "fares", "--average", "--const", "fare=1,10", "--format", "latex").out


def test_a_sweep_draws_a_measure_or_a_threshold(ocmdp):
    rows = sweep("fares", {"fare": [1, 10]}, average=True, jobs=1)
    (axes,) = plot(rows, threshold="reject", title="Room", xlabel="$R$", ylabel="places").axes
    assert list(axes.lines[0].get_ydata()) == [1, 4]
    assert (axes.figure.get_suptitle(), axes.get_xlabel(), axes.get_ylabel()) == ("Room", "$R$", "places")
    (axes,) = plot(rows, draw="turned_away").axes
    assert list(axes.lines[0].get_ydata()) == pytest.approx([9 / 5, 243 / 211]) and axes.get_ylabel() == "turned_away"
    assert plot(load("golden"), title="A walk").get_suptitle() == "A walk"
    asked = "sweep", "fares", "--average", "--const", "fare=1,10"
    assert "did you mean turned_away" in ocmdp(*asked, "--draw", "turned", "-o", "f.svg").err
    assert "did you mean reject" in ocmdp(*asked, "--threshold", "rejec", "-o", "f.svg").err
    assert "--draw is not used" in ocmdp(*asked, "--draw", "turned_away").err
    assert ocmdp(*asked, "--threshold", "q=reject", "--title", "", "-o", "f.svg").status == 0


def test_without_a_bound_0_is_not_claimed_for_negative_costs(ocmdp):
    run = ocmdp("solve", *ASKED["negative"], "--max-size", 1, "--json")
    assert (run.status, run.json["lower"], run.json["verified"]) == (3, "-inf", False)
