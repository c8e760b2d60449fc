"""Formulas in the constants, against known results and against `solve`."""

import csv
import json
import math
import shlex
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import sympy
from sympy import Rational, cancel, symbols, sympify

from exact_ocmdp import InputError, LimitReached, closed_form, evaluate, load, parse_model, solve
from proofs_checks.__main__ import main as check

from ..constants import random_model

DATA = Path(__file__).parents[1] / "data/constants"
ROWS = list(csv.DictReader((DATA / "formulas.tsv").read_text().splitlines(), delimiter="\t"))
lam, mu, p = symbols("lam mu p")
QUEUE_IN_PRISM = """ctmc
const double lam = 1; const double mu = 2; const int N; const double limit = 3;
module queue
  x : [0..N] init 0;
  [] x<N -> lam : (x'=x+1);
  [] x>0 -> mu : (x'=x-1);
endmodule
rewards true : x; endrewards
rewards "long" x > limit : 1; endrewards
rewards "rounded" true : floor(limit); endrewards"""


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}")
def test_the_expected_formula_and_its_conditions(ocmdp, row, capsys):
    options = shlex.split(row["options"])
    answer = ocmdp("closed-form", DATA / row["file"], *options, "--json", "--certificate", "c.json").json
    assert sympy.simplify(sympify(answer["formula"]) - sympify(row["formula"])) == 0
    assert len(answer["conditions"]) <= 3
    for side in ("inside", "outside"):
        for point in row[side].split():
            values = dict(zip(answer["symbols"], map(Rational, point.split(","))))
            assert all(sympify(each).subs(values) for each in answer["conditions"]) == (side == "inside")
    assert ocmdp("check", "c.json", "--model", DATA / row["file"]).status == 0
    assert check(["c.json"]) == 0 and "wherever" in capsys.readouterr().out


def test_pollaczek_and_khinchine():
    """Service has two exponential phases, with the rates a and b."""
    text = """const lam = 1\nconst a = 3\nconst b = 5
    one cost n when 0.. rates -> lam: one(+1), a*min(n, 1): two(0)
    two cost n rates -> lam: two(+1), b: one(-1)"""
    form, (a, b) = closed_form(parse_model(text), symbols="lam,a,b", average=True), symbols("a b")
    mean, variance = 1 / a + 1 / b, 1 / a**2 + 1 / b**2
    assert cancel(form.formula - lam * mean - lam**2 * (variance + mean**2) / (2 * (1 - lam * mean))) == 0
    (stable,) = form.conditions
    assert [bool(stable.subs({lam: load, a: 2, b: 2})) for load in (Rational(99, 100), 1)] == [True, False]


def test_the_gamblers_ruin_is_one_formula_between_its_barriers():
    text = "const p = 2/5\nx when 1..9 -> p: x(+1), 1 - p: x(-1)\nx cost 0 when 10.. -> stop"
    form, ratio = closed_form(parse_model(text), symbols=["p"], probability="zero"), (1 - p) / p
    ((first, last, formula),) = form.pieces
    for n in range(first, last + 1):
        known = (ratio**n - ratio**10) / (1 - ratio**10)
        assert cancel(form.at(n) - known) == cancel(formula.subs(form.n, n) - known) == 0
    assert (first, last) == (1, 9) and form.at(3).subs(p, Rational(1, 2)) == Rational(7, 10)
    assert list(map(str, form.signs + form.conditions)) == ["p > 0", "p < 1"]


@pytest.mark.parametrize("reward", [3, 10, 20])
def test_naors_inequalities(reward):
    form = closed_form(load(DATA / "gate.ocmdp", {"R": reward}), symbols="lam,mu,R", average=True)
    room, load_ = form.strategy.thresholds()["q", "reject"], lam / mu
    naor = [(k * (1 - load_) - load_ * (1 - load_**k)) / (1 - load_) ** 2 / mu for k in (room, room + 1)]
    bounds = {condition.rel_op: condition.rhs for condition in form.conditions}
    assert len(form.conditions) == 2 and cancel(bounds[">="] - naor[0]) == cancel(bounds["<="] - naor[1]) == 0


def test_a_given_strategy_may_depend_on_the_counter_and_repeat(ocmdp):
    Path("s.txt").write_text("q: admit for 0, (reject, admit) repeating from 1")
    run = ocmdp("closed-form", DATA / "gate.ocmdp", "--average", "--symbols", "lam,mu", "--strategy", "s.txt", "--json")
    assert cancel(sympify(run.json["formula"]) - lam * (1 - 10 * mu) / (lam + mu)) == 0
    assert "playing q: (admit, reject) repeating" in run.json["question"] and run.json["strategy"] is None
    always = closed_form(load(DATA / "gate.ocmdp", {"lam": 1}), strategy={"q": "admit"}, symbols="lam", average=True)
    assert cancel(always.formula - lam / (2 - lam) + 10 * lam) == 0 and list(map(str, always.conditions)) == ["lam < 2"]


def test_a_discounted_value_has_a_geometric_term():
    """Each of n jobs leaves in turn, and costs 1 a unit of time until then."""
    text = "const mu = 2\nq cost n when 0.. rates -> mu*min(n, 1): q(-1), 1: q(0)"
    form, ratio = closed_form(parse_model(text), symbols="mu", discount_rate=1), mu / (mu + 1)
    assert all(cancel(form.at(n) - sum(1 - ratio**k for k in range(1, n + 1))) == 0 for n in (0, 1, 7))
    assert form.conditions == []


def test_a_fall_by_two_gives_a_formula_for_each_residue():
    form = closed_form(parse_model("const p = 1/3\nx -> p: x(-2), 1 - p: stop"), symbols="p", probability="zero")
    assert [form.at(n) for n in (1, 2, 3, 8)] == [p, p, p**2, p**4]


def test_a_far_start_and_an_infinite_value():
    walk = load(DATA / "walk.ocmdp", start_counter=10**6)
    assert closed_form(walk, symbols="p", probability="never").value == 1 - ((1 - p) / p) ** 10**6
    endless = closed_form(walk, symbols="p")
    assert endless.value == sympy.oo and set(map(str, endless.conditions)) == {"p >= 1/2", "p < 1"}


@pytest.mark.parametrize(
    ("options", "known"),
    [([], lam / (mu - lam)), (["--const", "N=2"], (lam * mu + 2 * lam**2) / (lam**2 + lam * mu + mu**2))],
)
def test_the_constants_of_a_prism_file(ocmdp, options, known):
    Path("q.sm").write_text(QUEUE_IN_PRISM)
    run = ocmdp("closed-form", "q.sm", "--property", "R{1}=? [S]", "--symbols", "lam,mu", "--json", *options)
    assert cancel(sympify(run.json["formula"]) - known) == 0


def test_names_that_sympy_or_latex_would_misread(ocmdp):
    Path("m.ocmdp").write_text('const lambda = 1/4\nconst N = 2\nconst "a}%" = 3\nconst food = 1\n'
                               'x cost N*"a}%"*food -> lambda: x(+1), 1 - lambda: x(-1)')  # fmt: skip
    options = "closed-form", "m.ocmdp", "--symbols", "lambda,N,a}%,food"
    answer = ocmdp(*options, "--json").json
    assert {symbol.name for symbol in sympify(answer["value"]).free_symbols} == {"lambda", "N", "a}%", "food"}
    assert r"\mbox{a\ensuremath{\}}\%}" in answer["latex"] and "food" in ocmdp(*options).out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x when 1..k -> x(-1)\nx when k + 1.. -> x(-1)", "cannot set a level, .* a level must be an integer"),
        ("x -> x(-k)", "cannot set a level, a change"),
        ("for i in 1..k: x [a{i}] cost i -> x(-1)", ":2: a symbol sets the size of this family"),
        ("x cost min(n, k) -> x(-1)", "compared with the counter, and so sets a level"),
        ("x cost min(k, 5) -> x(-1)", "stands in a minimum or a maximum"),
        ("x cost if(k > 1, 1, 2) -> x(-1)", "stands in a comparison"),
        ("x cost sqrt(k) -> x(-1)", "stands in sqrt"),
        ("x -> x(poisson(k/4) - 1)", "stands in poisson, which is rounded"),
        ("x rates -> 1: x(+1), k: x(-2)", "no rational function"),
        ("x rates -> 1: x(+1), k*n: x(-1)", "keep changing"),
        ("x rates -> k - 2: x(+1), 1: x(-1)", "with k = 2, a probability of x .* is not positive"),
    ],
)
def test_what_has_no_formula_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        closed_form(parse_model(f"const k = 2\n{text}"), symbols="k")


@pytest.mark.parametrize(("reward", "cause"), [("long", "sets a level"), ("rounded", "is compared or rounded")])
def test_a_prism_constant_that_steers_the_reader_is_refused(ocmdp, reward, cause):
    Path("q.sm").write_text(QUEUE_IN_PRISM)
    run = ocmdp("closed-form", "q.sm", "--property", f'R{{"{reward}"}}=? [S]', "--symbols", "limit")
    assert run.status == 2 and cause in run.err


def test_an_unknown_symbol_and_a_formula_that_is_too_large():
    with pytest.raises(InputError, match=r"no numeric constant lamb \(did you mean lam"):
        closed_form(load(DATA / "queue.ocmdp"), symbols="lamb", average=True)
    long = "const p = 2/5\nx when 1..500 -> p: x(+1), 1 - p: x(-1)\nx cost 0 when 501.. -> stop"
    with pytest.raises(LimitReached, match="limit of 1,000 terms or the degree 400"):
        closed_form(parse_model(long), symbols="p")


def test_other_commands_say_what_they_make_of_the_certificate(ocmdp):
    ocmdp("closed-form", DATA / "gate.ocmdp", "--average", "--symbols", "lam", "--certificate", "c.json")
    assert "lam/(lam + 2): q(+1)" in ocmdp("check", "c.json", "--show-model").out
    assert (
        ocmdp("check", "c.json", "--model", DATA / "gate.ocmdp", "--const", "R=11", "--json").json["condition"]
        == "same-model"
    )
    assert ocmdp("check", "c.json", "--max", "--json").json["condition"] == "same-question"
    assert "it has `symbols`" in ocmdp("prove", "c.json").err
    certificate = json.loads(Path("c.json").read_text())
    certificate["pieces"][0]["conditions"].pop()
    Path("c.json").write_text(json.dumps(certificate))
    assert ocmdp("check", "c.json", "--json").json["condition"] == "region-sign"


def _holds(interval, value):
    return interval.lower == math.inf if value == sympy.oo else interval.lower <= Fraction(str(value)) <= interval.upper


def test_random_models_on_both_sides_of_each_condition():
    inside = failed = wrong_outside = 0
    for seed in range(30):
        text, values, asked = random_model(random := Random(seed))
        names = random.sample("abc", random.randint(1, 2))
        try:
            form = closed_form(parse_model(text), symbols=names, **asked)
        except InputError:
            assert not solve(parse_model(text), **asked).exact, seed
            continue
        for _ in range(4):
            point = {name: values[name] * Fraction(random.randint(60, 150), 101) for name in names}
            model, value = parse_model(text, point), form.value.subs(point)
            if all(condition.subs(point) for condition in form.conditions):
                inside += 1
                assert _holds(solve(model, **asked).interval, value), seed
                assert not form.strategy or _holds(evaluate(model, str(form.strategy), **asked).cost, value), seed
                if form.depends_on_the_counter:
                    assert _holds(solve(model, ("q", 9), **asked).interval, form.at(9).subs(point)), seed
            elif form.strategy:
                failed += 1
                try:
                    best = solve(model, best_actions=True, **asked)
                    wrong_outside += not _holds(best.interval, value) or str(best.strategy) != str(form.strategy)
                except InputError:
                    wrong_outside += 1
    assert inside > 60 and failed > 20 and wrong_outside >= 0.95 * failed
