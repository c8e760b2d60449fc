"""What is printed as proved, exact or optimal is true. docs/trust.md lists the sentences."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exact_ocmdp import (
    LimitReached,
    analyze,
    evaluate,
    load,
    load_strategy,
    parse_model,
    parse_strategy,
    plot,
    report,
    solve,
)
from exact_ocmdp.solver.cost import CostScheme
from exact_ocmdp.views.analysis_summary import analysis_lines
from exact_ocmdp.views.summary import result_lines

from ..oracle import SEEDS, Oracle, cost_at, mixed_model, random_model, random_paper_model, unless_trapped
from .test_report import Tags

STATEMENTS = Path(__file__).parents[1] / "data" / "statements"
MODES = STATEMENTS / "modes.ocmdp", "--const", "setup=10,lam=0.5"


def printed(text):
    """The interval that a printed number stands for."""
    if text == "inf":
        return math.inf, math.inf
    digits, cut, exponent = text.partition("…")
    value = Fraction(digits + exponent)
    return value, value + (Fraction(f"1{exponent}") / 10 ** len(digits.partition(".")[2]) if cut else 0)


@settings(max_examples=80)
@given(SEEDS, st.sampled_from(["least", "least", "greatest", "paper"]), st.sampled_from(["1/2", "1e-3", "1e-8"]))
def test_what_solve_prints_holds_against_value_iteration(random, kind, eps):
    model = random_paper_model(random, random.random() < 0.5) if kind == "paper" else mixed_model(random)
    start, maximize = (model.states[0], random.randint(1, 4)), kind == "greatest"
    options = {"method": "paper", "constants": "sharp"} if kind == "paper" else {"maximize": maximize}
    try:
        result = unless_trapped(
            solve, model, start, "1/2" if kind == "paper" else eps, max_size=random.choice([40, 600]), **options
        )
    except LimitReached as limit:
        assume(result := limit.result)
    text, oracle = "\n".join(result_lines(result)), Oracle(model, maximize=maximize)

    assert text.startswith("MaxVal" if maximize else "Val") and ("greatest" in text) == (maximize and model.has_choices)
    for number in re.findall(r"= (\S+)", text.splitlines()[0]):
        oracle.check(start, *printed(number))
    if ends := re.search(r"lower +(\S+)\n +upper +(\S+)\n +gap +at most (\S+)", text):
        oracle.check(start, Fraction(ends[1]), Fraction(ends[2]))
        assert result.interval.width <= Fraction(ends[3])
    if not (heading := re.search(r"Strategy \((.*)\):", text)) or result.strategy.switch_at:
        return
    played = Oracle(model, parse_strategy(str(result.strategy), model))
    stated = re.search(r"(?:within|may lose) ([^ ,]+)", heading[1])
    anywhere = printed(stated[1])[0] if stated else 0
    for place in ((state, level) for state in model.states for level in range(1, 9)):
        if oracle.settled(place) and played.settled(place):
            loss, slack = abs(played.deep[place] - oracle.deep[place]), 1e-6 * (1 + oracle.deep[place])
            assert loss <= anywhere + slack
            if place[1] < result.strategy.unsettled.get(place[0], math.inf):
                (action,) = (
                    model.actions[i]
                    for i in model.enabled(model.numbers[place[0]], place[1])
                    if model.actions[i].name == result.strategy(*place)
                )
                after = sum(p * oracle.deep.get((r, place[1] + d), 0) for p, d, r in action.outcomes)
                assert abs(cost_at(action, place[1]) + after - oracle.deep[place]) <= result.precision.epsilon + slack


@settings(max_examples=60)
@given(SEEDS)
def test_what_analyze_prints_holds_against_value_iteration(random):
    model = random_model(random, size=random.randint(1, 3))
    analysis = unless_trapped(analyze, model)
    assume(analysis.sharp)
    text, optimal, played = "\n".join(analysis_lines(analysis)), Oracle(model), Oracle(model, analysis.result.strategy)
    first = int(found[1]) if (found := re.search(r"for i ≥ (\d+)", text)) else 1
    for state, slope in analysis.slopes.items():
        sharp = analysis.sharp
        below, above = (sharp.L, sharp.U) if sharp.V is None else (sharp.V * slope, sharp.U * slope)
        assert {analysis.result.strategy(state, 10**6 + j) for j in range(12)} == {analysis.sigma[state]}
        for level in range(first, first + 6):
            for oracle in (optimal, played):
                oracle.check((state, level), slope * level - below, slope * level + above)


def test_a_threshold_is_settled_by_default(ocmdp):
    run = ocmdp("solve", *MODES, "--strategy", "s.txt")
    assert "up from 182" in run.out and "up from 182" in Path("s.txt").read_text() and "settled" not in run.out
    assert ocmdp("solve", *MODES, "--json").json["unsettled"] == {}


def test_a_threshold_that_is_not_settled_is_shown_nowhere(ocmdp, monkeypatch):
    monkeypatch.setattr(CostScheme, "pace", CostScheme.pace._replace(optional_outcomes=0))
    model = load(MODES[0], {"setup": 10, "lam": "0.5"})
    result = solve(model)
    run = ocmdp("solve", *MODES, "--strategy", "s.txt")
    shown = [
        run.out.partition("Verified")[0],
        json.dumps(ocmdp("solve", *MODES, "--json").json["strategy"]),
        result.strategy._repr_html_(),
        Tags(result._repr_html_()).text,
        Tags(report(result)).text,
    ]
    assert all("not settled from" in text and "up from" not in text for text in shown)
    assert "--everywhere mends" in run.out and result.strategy.unsettled["calm_eco"] <= result.height
    assert "not settled" in [label.get_text() for label in plot(result, "strategy").axes[0].get_legend().get_texts()]
    assert all(line.endswith("# not settled") for line in Path("s.txt").read_text().splitlines() if "up from" in line)
    assert load_strategy("s.txt", model).rows == result.strategy.rows


def test_a_strategys_cost_is_not_called_the_value(ocmdp):
    run = ocmdp("closed-form", "two_slopes", "--play", "fork=sure")
    assert "Cost fork(n) = 3*n + 1" in run.out and "playing fork=sure" in run.out and "Val" not in run.out


def test_lines_begin_above_an_infinite_level(ocmdp):
    assert "for n ≥ 2" in ocmdp("analyze", STATEMENTS / "lowtrap.ocmdp").out
    result = solve(load(STATEMENTS / "lowtrap.ocmdp"))
    assert result.value == math.inf and result.asymptotic_bounds("x") == ((1,), 0, 0, 2)
    assert "from n" in Tags(report(result, analyze(result.model))).text
    assert min(plot(result).axes[0].lines[1].get_xdata()) == 2


def test_sigma_is_the_strategy_of_its_certificate():
    """Ten at a time: from 10k + 1 that costs 10k + 10."""
    analysis = analyze(load(STATEMENTS / "coins.ocmdp"))
    assert analysis.sigma == {"x": "ten"} and analysis.result.strategy.describe("x").startswith("ten")
    assert analysis.sharp.U == 9


def test_the_report_shows_the_program_that_decides():
    """The counter falls fastest in fast mode, but the cheapest descent is slow."""
    model = parse_model("q [slow] -> 1/2: q(-1), 1/2: q(0)\nq [fast] cost 3 -> q(-1)")
    analysis = analyze(model)
    assert [row.dual for row in analysis.components[0].program] == [0, 1]
    assert [row.dual for row in analysis.rate_programs[0].rows] == [2, 0]
    text = Tags(report(solve(model), analysis)).text
    assert "best strategy plays" not in text and "cheapest way down plays each action" in text


def test_the_papers_strategy_loses_what_is_stated():
    model = load(Path(__file__).parents[1] / "version1" / "paper.ocmdp")
    paper, exact = solve(model, eps=1, method="paper", constants="sharp"), solve(model, everywhere=True)
    places = [(state, level) for state in model.states for level in range(1, paper.strategy.switch_at + 3)]
    finite = [place for place in places if exact.at(*place).upper != math.inf]
    assert paper.widest_gap == max(paper.unrounded(model.numbers[q], j).width for q, j in finite)
    for place in finite[::7]:
        assert evaluate(model, paper.strategy, place).distance.lower <= paper.widest_gap


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("name_claim", 'Val "x(5) = 35, and Val y"(5) = 5'),
        ("name_show_model", 'x ["go] cost 1 when 1.. -> 1: x(-1)   # was [go"] cost 7'),
        ("paper_inflated", "original constants: V <= 1000, U <= 1000"),
    ],
)
def test_the_checker_says_only_what_it_proved(ocmdp, name, line):
    assert line in ocmdp("check", STATEMENTS / f"{name}.json", "--show-model").out


@pytest.mark.parametrize("name", ["two_speeds", "gamblers_ruin", "restocking", "adversary"])
@pytest.mark.parametrize("maximize", [[], ["--max"]], ids=["least", "greatest"])
def test_every_command_names_its_question(ocmdp, name, maximize):
    question = ocmdp("solve", name, *maximize, "--json", "--strategy", "s.txt").json["question"]
    for command, *options in (
        ["solve"],
        ["evaluate", "s.txt"],
        ["compare", "--claim", "1"],
        ["export"],
        ["simulate", "--runs", 20, "--max-steps", 99],
    ):
        assert question in ocmdp(command, name, *options, *maximize).out, command
    assert ocmdp("report", name, *maximize, "-o", "r.html").status == 0 and question in Path("r.html").read_text()
    assert ocmdp("plot", name, *maximize, "-o", "p.dot").status == 0
    assert ("--max" in ocmdp("convert", name, *maximize).out) == bool(maximize)


def test_a_tie_keeps_to_one_name_and_is_mentioned(ocmdp):
    """In an unfair game bold play is optimal throughout (Dubins and Savage). From 1 and from 9 it is timid play."""
    bold = STATEMENTS.with_name("misreads") / "bold.ocmdp", "--max"
    assert ocmdp("solve", *bold, "--json").json["strategy"] == {"x": "bold for 1..9, won from 10"}
    assert ocmdp("solve", *bold, "--json").json["ties"] == {"x": "1"}
    assert "playing timid once at x(1) is just as good" in ocmdp("solve", *bold).out
    assert "ties" not in ocmdp("solve", "two_speeds").out
