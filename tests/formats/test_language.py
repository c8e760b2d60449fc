"""Families, draws, ranges, named ends and rewards: what they mean, and how their faults are reported."""

import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import (
    Action,
    Counter,
    InputError,
    Measure,
    Model,
    Stop,
    closed_form,
    evaluate,
    format_model,
    load,
    parse_model,
    parse_strategy,
    plot,
    report,
    solve,
)

LANGUAGE = Path(__file__).parents[1] / "data" / "language"


def value(text, **question):
    return solve(parse_model(text), **question).value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x cost if(n >= 2 and n != 3, 10, 1) -> x(-1)\nstart x(4)", 22),
        ("x draw d ~ binomial(4, 1/2) cost d^2 -> stop", 5),
        ("x draw a ~ uniform(1, 2) draw b ~ uniform(1, a) cost b -> stop", Fraction(5, 4)),
        ("start x(10)\nx -> x(-1 - geometric(1/2))", Fraction(11, 2)),  # each of 9 levels is met with the odds 1/2
        ("start x(3)\nx when 1..3 -> x(-uniform(1, n))", Fraction(11, 6)),
        ("for a in 1..2: for b in a..3: x [go{a}_{b}] cost 10 - a*b -> stop", 4),
        ("for k in 3..1 step -1: s{k} cost k -> s{k - 1}(0)\ns0 cost 0 -> stop", 6),
        ("x reward 2 -> stop\nx reward 3 -> stop", 3),
        ("counter c in -5..\nstart x(-5)\nx when ..-1 cost -c -> x(+1)\nx when 0 cost 0 -> stop", 15),
        ("counter c in ..-2\nx when -4.. cost c^2 -> x(-1)\nx when -5 cost 0 -> stop", 29),
        ("counter c\nstart x(-10^12)\nx when ..-1 -> x(+1)\nx when 0.. cost 0 -> stop", 10**12),
        ("counter c\nstart x(7)\nx cost 0 -> y(=-3)\ny cost c^2 -> stop", 9),
        ("x cost sqrt(9/4) + exp(0) + log(1) -> stop", Fraction(5, 2)),
    ],
)
def test_what_a_form_means(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("cost", "expected", "rounded"),
    [
        ("cost sqrt(2)", math.sqrt(2), "sqrt"),
        ("cost log(10)", math.log(10), "log"),
        ("draw d ~ poisson(3) cost d^2", 12, "poisson"),
    ],
)
def test_the_question_says_what_was_rounded(cost, expected, rounded):
    result = solve(parse_model(f"x {cost} -> stop"))
    assert float(result.value) == pytest.approx(expected, rel=1e-15)
    assert f"with {rounded} rounded at 1e-30" in result.question


def test_what_is_exact_is_not_called_rounded():
    assert "rounded" not in solve(parse_model("x cost sqrt(4) -> x(-1 - geometric(1/2))")).question


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("for k in 1..3: x [a{k}] -> 1/k: x(-1), 1/2: x(+1)", r":1 \(k = 1\).*sum to 3/2"),
        ("for a in 1..2: for b in 0..1: x [g{a}_{b}] cost a/b -> stop", r":1 \(a = 1, b = 0\).*by zero"),
        ("for k in 3..1: x -> stop", "the family has no line"),
        ("for k in 1..3 step 0: x -> stop", "cannot be 0"),
        ("for k in 1..10^30: x [a{k}] -> stop", "more lines than the limit"),
        ("for a in 1..10^5: for b in 1..10^5: x -> stop", "more lines than the limit"),
        ("const k = 1\nfor k in 1..2: x -> stop", ":2: k is a constant"),
        ("for k in 1..2: x [same] -> x(-k)", r"\(k = 2\).*same"),
        ("x -> x(-uniform(3, 1))", r"in uniform\(3, 1\), the first end"),
        ("x -> x(-uniform(1, 5/2))", "must be an integer"),
        ("x -> x(-uniform(1, 10^9))", "more values than the limit"),
        ("for p in 1..2: x [a{p}] -> x(-binomial(3, p))", r"\(p = 2\).*in binomial\(3, 2\).*between 0 and 1"),
        ("x -> x(-geometric(0))", "must be above 0"),
        ("x -> x(-poisson(-1))", "must not be negative"),
        ("x -> x(-binomial(3))", r"binomial\(trials, p\)"),
        ("x -> x(-binomial(n, 1/2))", "`when` with two ends"),
        ("x cost uniform(1, 2) -> stop", "draw"),
        ("x draw d ~ normal(0, 1) -> stop", "a distribution: one of"),
        ("x draw n ~ uniform(0, 1) -> stop", "n is the counter"),
        ("x draw d ~ uniform(0, 2) -> d/2: stop, 1/2: x(0)", "with d = 0.*sum to 1/2"),
        ("x draw d ~ uniform(1, 2) rates -> d: stop", "a time or a rate cannot use what is drawn"),
        ("x cost 1 -> y(0)\ny reward 2 -> stop", ":1: this line has a cost, and <text>:2 a reward"),
        ("x cost log(0) -> stop", ":1: .*log"),
        ("x cost sqrt(-1) -> stop", ":1: .*sqrt"),
        ("x cost exp(n) -> stop", "exp takes constants"),
        ("x when -2..4 -> stop", "begin the file with `counter n`"),
        ("counter c in 3..1\nx -> stop", "holds no value"),
        ("counter c in 0..3\nx when 5.. -> stop", "outside the range of the counter c in 0..3"),
        ("counter c in 0..3\nstart x(4)\nx -> stop", "outside the range"),
        ("x -> stop\ncounter c", "must come before"),
        ("counter c\ncounter d\nx -> stop", "one counter"),
        (
            "counter c in -2..2\nx -> 1/2: x(+1), 1/2: stop",
            r"x\(2\), from where <text>:2 would take the counter out of its range",
        ),
        ("counter c in -2..2\nx -> 1/2: x(-1), 1/2: stop", r"x\(-2\), from where <text>:2 would"),
        ("counter c\nx when -3.. -> 1/2: x(-1), 1/2: stop", r"x\(-4\), where x has no action"),
        ("x -> stop zero", "zero"),
        ("x -> stop\nmeasure a = b/2\nmeasure b = 1", ":2: .*b"),
    ],
)
def test_a_fault_is_named_with_its_place(text, said):
    with pytest.raises(InputError, match=said):
        solve(parse_model(text))


def test_an_unknown_end_gets_the_known_ones():
    with pytest.raises(InputError, match=r"no line ends in `stop rihgt`.*right"):
        solve(load(LANGUAGE / "three_away.ocmdp"), probability="rihgt")


@pytest.mark.parametrize(
    "word",
    [
        "for",
        "in",
        "step",
        "draw",
        "counter",
        "reward",
        "if",
        "and",
        "or",
        "uniform",
        "binomial",
        "geometric",
        "poisson",
        "exp",
        "sqrt",
        "log",
    ],
)
def test_a_new_word_may_still_be_a_name(word):
    text = f"const {word} = 2\nstart {word}(3)\n{word} [{word}] cost {word} when 1..{word} -> {word}(-1)\n"
    result = solve(
        parse_model(f"{text}{word} when {word} + 1.. -> {word}(-{word})\nmeasure {word} {word} = {word} each")
    )
    assert (result.value, result.measures[word].upper) == (3, 4)


def test_python_says_the_same():
    throws = [
        Action("x", [(1, "+d", "x")], "throw", draw={"d": "uniform(-1, 2)"}, reward="d", when=(-1, 1)),
        Action("x", [(1, 0, Stop("low"))], when=(None, -2)),
        Action("x", [(1, 0, Stop("high"))], when=(2, None)),
    ]
    model = Model(throws, "x(0)", [Measure("throws", 1, action="throw"), Measure("twice", "2*throws")], Counter("c"))
    # p(-1) = (p(-1) + p(0) + p(1))/4, p(0) = (p(-1) + p(0) + p(1) + 1)/4, and p(1) = (p(0) + p(1) + 2)/4.
    assert solve(model, probability="high").value == Fraction(17, 20)
    result = solve(model)
    assert result.value == result.measures["throws"].lower / 2 == result.measures["twice"].lower / 4
    assert "the expected reward" in result.question
    assert solve(parse_model(format_model(model))).value == result.value


def test_a_measure_that_divides_by_zero_is_left_out_with_a_note():
    text = "x -> x(-1)\nmeasure none = 0 each\nmeasure all = 1 each\nmeasure ratio = all/none"
    with pytest.warns(UserWarning, match="ratio has no value here: it divides by a number that may be 0"):
        assert set(solve(parse_model(text)).measures) == {"none", "all"}


@pytest.fixture(scope="module")
def reorder():
    return solve(load("reorder"), average=True)


def test_a_strategy_is_read_and_written_in_the_authors_levels(reorder, tmp_path):
    assert reorder.strategy.describe("shelf") == "fill6 up to 0, wait from 1"
    assert [reorder.strategy("shelf", stock) for stock in (-(10**9), 0, 1)] == ["fill6", "fill6", "wait"]
    # At the cost x² + 6 and the odds 3 to 1, the weights of 0, ±1, ±2, … are 1, 2/3, 2/9, …
    steering = load(LANGUAGE / "steering.ocmdp")
    eager = parse_strategy("boat: right up to -1, drift for 0, left from 1", steering, average=True)
    assert evaluate(steering, eager, average=True).cost.upper == 6
    in_turn = parse_strategy("boat: (right, drift) repeating down from -1, left from 0", steering, average=True)
    assert [in_turn("boat", x) for x in (-4, -3, -2, -1, 0)] == ["drift", "right", "drift", "right", "left"]


def test_values_are_asked_for_by_the_authors_counter():
    text = "counter c\nx when ..-1 -> 3/4: x(+1), 1/4: x(-1)\nx when 1.. -> x(-1)\nx when 0 cost 0 -> stop"
    result = solve(parse_model(text), everywhere=True)
    assert [result.at("x", c).upper for c in (-100, -1, 0, 5)] == [200, 2, 0, 5]


def test_a_formula_is_in_the_authors_counter():
    form = closed_form(load(LANGUAGE / "three_away.ocmdp"), probability="right")
    assert [form.at(x) for x in range(-3, 4)] == [Fraction(64 - 2 ** (3 - x), 63) for x in range(-3, 4)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "counter x\nw [go] cost x^2 -> 1/2: w(+1), 1/2: w(-1)\nw [stay] -> w(0)",
            ["--discount", "9/10", "--play", "w=go"],
            ["Cost w(n) = 10*n^2 + 90   for all n"],  # the mean square after t steps is n² + t
        ),
        (
            "counter x\nw when ..-1 -> 3/4: w(+1), 1/4: w(-1)\nw when 1.. -> w(-1)\nw cost 0 when 0 -> stop",
            [],
            ["Val w(n) = -2*n   for n ≤ -1", "Val w(n) = n   for n ≥ 0"],
        ),
        (
            "counter x in ..3\nw when ..2 -> 1/3: w(+1), 2/3: w(-1)\nw when 3 -> stop top",
            ["--probability", "top"],
            ["Prob w(n) = 2^n/8   for n ≤ 2", "Prob w(3) = 1"],
        ),
    ],
)
def test_a_counter_with_two_sides_has_a_formula_on_each(ocmdp, text, options, expected):
    Path("m.ocmdp").write_text(text)
    assert ocmdp("closed-form", "m.ocmdp", *options).out.partition("\nQuestion")[0].splitlines() == expected


def test_each_side_gives_its_own_values():
    """From x, a fair walk takes 100 - x² steps to be 10 away from 0."""
    ends = "w cost 0 when 10.. -> stop\nw cost 0 when ..-10 -> stop"
    form = closed_form(parse_model(f"counter x\nw when -9..9 -> 1/2: w(+1), 1/2: w(-1)\n{ends}"))
    assert [form.at(x) for x in range(-12, 13)] == [max(0, 100 - x * x) for x in range(-12, 13)]
    assert (form.low_formula, form.valid_up_to, [piece[:2] for piece in form.pieces]) == (0, -10, [(-9, 9)])


def test_a_report_shows_a_family_as_its_line(reorder):
    page = report(reorder)
    assert "for y in 1..most: shelf [fill{y}]" in page and "fill11" not in page.split("Why it is true")[0]
    assert "1 state and 13 actions" in page


def test_numbered_actions_are_drawn_as_a_step_curve(reorder):
    axes = plot(reorder, "strategy").axes[0]
    heights, edges, _ = axes.patches[0].get_data()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("stock", "fill")
    assert [edge + 0.5 for edge, height in zip(edges, heights) if height == 6][-3:] == [-2, -1, 0]
    assert axes.get_ylim()[0] <= 1 and axes.get_ylim()[1] >= 12


def test_the_checker_shows_the_model_as_it_was_written(ocmdp):
    path = LANGUAGE / "three_away.ocmdp"
    ocmdp("solve", path, "--probability", "left", "--certificate", "c.json")
    shown = ocmdp("check", "c.json", "--show-model").out.partition("VERIFIED")[0]
    assert "counter x in -3..3" in shown and "when -3 -> 1: stop left" in shown
    assert value(shown, probability="left") == Fraction(1, 9)
    assert ocmdp("check", "c.json", "--model", path, "--probability", "right").status == 1
    Path("wider.ocmdp").write_text(path.read_text().replace("in -3..3", "in -4..3"))
    assert ocmdp("check", "c.json", "--model", "wider.ocmdp").status == 1


def test_the_discount_of_a_finite_model_is_in_its_certificate(ocmdp):
    path = LANGUAGE.with_name("faults") / "label_target.nm"
    ocmdp("solve", path, "--discount", "1/2", "--certificate", "c.json")
    assert "costs are discounted by the factor 1/2 for each unit of time" in ocmdp("check", "c.json").out
    assert ocmdp("check", "c.json", "--model", path).status == 0
    assert ocmdp("check", "c.json", "--model", path, "--discount", "1/3").status == 1


def test_a_sweep_may_vary_the_size_of_a_family(ocmdp):
    """Bold play is best, and from half of the goal it takes one stake."""
    options = "--probability", "stop", "--max", "--const", "goal=22,44", "--digits", 3, "--jobs", 2
    assert re.findall(r"^\d+,([0-9.]+)", ocmdp("sweep", LANGUAGE / "stakes.ocmdp", *options).out, re.M) == [
        "0.400",
        "0.160",
    ]


def test_a_converted_file_says_what_was_rounded(ocmdp):
    assert "with exp rounded at 1e-30" in ocmdp("convert", LANGUAGE / "irrational.ocmdp").out


WALK = "dtmc module m x : int init 0; [] true -> 2/5 : (x'=x+1) + 3/5 : (x'=x-1); endmodule"
STEERING = """mdp module boat x : RANGE init 0;
    [drift] true -> 1/2 : (x'=x+1) + 1/2 : (x'=x-1);
    [left] true -> 1/4 : (x'=x+1) + 3/4 : (x'=x-1);
    [right] true -> 3/4 : (x'=x+1) + 1/4 : (x'=x-1);
endmodule
rewards "cost" true : x*x; [left] true : 6; [right] true : 6; endrewards"""


@pytest.mark.parametrize(
    ("text", "question", "expected"),
    [
        (WALK, "P=? [F x=3]", "8/27"),
        (WALK, "P=? [G x<3]", "19/27"),
        (STEERING.replace("RANGE", "int"), "Rmin=? [S]", "28/5"),
        (STEERING.replace("RANGE", "[-N..N]").replace("mdp", "mdp const int N;"), "Rmin=? [S]", "28/5"),
    ],
)
def test_a_prism_counter_may_be_unbounded_below(ocmdp, text, question, expected):
    Path("m.prism").write_text(text)
    options = "--counter", "x", "--property", question
    found = ocmdp("solve", "m.prism", *options, "--json", "--certificate", "c.json").json
    assert found["lower"] == found["upper"] == expected
    assert ocmdp("check", "c.json", "--model", "m.prism", *options).status == 0
