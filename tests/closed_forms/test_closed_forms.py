import math
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import flint
import pytest
import sympy
from hypothesis import assume, given, settings

from benchmarks.families import tangle
from exact_ocmdp import InputError, LimitReached, closed_form, load, parse_model, solve
from exact_ocmdp.closed_forms.recurrence import Recurrence

from ..oracle import SEEDS, Oracle, random_model, unless_trapped


def test_the_golden_formula():
    form, root = closed_form(load("golden")), sympy.sqrt(5)
    assert sympy.expand(form.formula - (2 * form.n + 3 - root + (root - 3) * ((1 - root) / 2) ** form.n)) == 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x -> x(-3)", lambda n: -(-n // 3)),  # complex roots of unity
        ("x -> y(-2)\ny -> z(-1)\nz -> z(-1)", lambda n: max(1, n - 1)),  # the root 0
        ("x cost 5 when 1..3 -> x(-1)\nx when 4.. -> x(-1)", lambda n: n + 4 * min(n, 3)),
        # A double root: the cost is the chance of having made at least two moves, summed over the steps.
        (
            "x cost 0 -> 1/2: x(-1), 1/2: y(-1)\ny cost 0 -> 1/2: y(-1), 1/2: z(-1)\nz -> z(-1)",
            lambda n: sum(1 - Fraction(1 + k, 2**k) for k in range(n)),
        ),
        ("x [down] -> y(-1)\ny -> y(0)", lambda n: 1 if n == 1 else sympy.oo),
    ],
)
def test_closed_forms(text, value):
    form = closed_form(parse_model(text))
    assert [sympy.simplify(form.at(n)) for n in range(1, 9)] == [value(n) for n in range(1, 9)]


def test_complex_roots_of_a_cubic():
    model = parse_model("x -> 1/2: x(+1), 1/2: x(-3)")
    form, oracle = closed_form(model), Oracle(model)
    assert len(form.roots) == 2 and not any(root.is_real for root in form.roots.values())
    formula = form.formula.subs({symbol: root.eval_approx(20) for symbol, root in form.roots.items()})
    assert [complex(formula.subs(form.n, n)) for n in (1, 2, 9)] == pytest.approx(
        [oracle.deep["x", n] for n in (1, 2, 9)]
    )


@settings(max_examples=25)
@given(SEEDS)
def test_random_closed_forms_against_value_iteration(random):
    model = random_model(random, size=random.randint(1, 2), choices=1)
    try:
        form = unless_trapped(closed_form, model)
    except LimitReached:
        assume(False)
    oracle, roots = Oracle(model), {symbol: root.eval_approx(20) for symbol, root in form.roots.items()}
    for n in (1, 2, 6):
        value = form._replace(roots=roots).at(n)
        value = math.inf if value == sympy.oo else complex(value).real
        oracle.check((model.states[0], n), value, value)


def test_a_wrong_formula_is_not_proved():
    solution = Recurrence(load("golden"))
    solution.values[0] += 1
    with pytest.raises(Exception, match="fails its equation"):
        solution.prove()
    with pytest.raises(Exception, match="leaves the certified interval"):
        solution.hold_against(solve(load("golden")))


def test_closed_form_under_a_strategy(ocmdp):
    run = ocmdp("closed-form", "parrondo", "--play", "r0=A,r1=B,r2=B", "--json")
    assert sympy.simplify(sympy.sympify(run.json["formula"]).subs("n", 1)) == Fraction(17, 4)
    assert "--play r0=A" in ocmdp("closed-form", "parrondo").err
    with pytest.raises(InputError, match="not counterless"):
        closed_form(load("two_slopes"), strategy=solve(load("two_slopes")).strategy)


@pytest.mark.parametrize(
    "text", ["x -> 1/2: x(+7), 1/2: x(-9)", "x -> 1/2: x(+70), 1/2: x(-90)", tangle(100)], ids=range(3)
)
def test_past_its_degree_the_closed_form_says_so(text):
    model = parse_model(text)
    with pytest.raises(LimitReached, match=r"limit of (degree )?\d+"):
        closed_form(model, strategy={q: "a" for q in model.states if model.has_choices})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("q cost n rates -> 1: q(+1), 2: q(-1)", lambda n: n * (n - 1) // 2 + 2 * n),
        ("x cost n -> x(-2)", lambda n: sum(range(n, 0, -2))),
        ("x -> 1/2: x(-1), 1/2: stop", lambda n: 2 - Fraction(2, 2**n)),
        ("x cost n -> 1/2: x(+1), 1/2: stop", lambda n: 2 * n + 2),
        ("x cost 0 when 4.. -> x(-1)\nx when 1..3 -> x(-1)", lambda n: min(n, 3)),
    ],
)
def test_closed_forms_of_the_other_questions(text, value):
    form = closed_form(parse_model(text))
    assert [sympy.simplify(form.at(n)) for n in range(1, 9)] == [value(n) for n in range(1, 9)]


def test_threads_leave_the_precision_as_it_was():
    before, models = flint.ctx.prec, [parse_model(f"x -> 1/{k}: x(+1), 1 - 1/{k}: x(-2)") for k in range(2, 18)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert len(list(pool.map(closed_form, models))) == 16
    finally:
        sys.setswitchinterval(interval)
    assert flint.ctx.prec == before


def test_a_fair_die(ocmdp):
    """Up to 6, the mean number of throws is (7/6)^(n-1)."""
    Path("die.ocmdp").write_text("x -> " + ", ".join(f"1/6: x(-{k})" for k in range(1, 7)))
    form, throws = closed_form(load("die.ocmdp")), [0] * 6
    for _ in range(300):
        throws.append(1 + Fraction(sum(throws[-6:]), 6))
    assert [form.at(n) for n in (1, 4, 7, 300)] == [1, Fraction(7, 6) ** 3, Fraction(7, 6) ** 6, throws[-1]]
    assert "Σ runs over the 5 roots" in ocmdp("closed-form", "die.ocmdp").out
    written = ocmdp("closed-form", "die.ocmdp", "--json").json
    assert written["latex"].isascii() and sympy.sympify(written["formula"]).subs("n", 3) == Fraction(49, 36)


def test_the_gamblers_ruin(ocmdp):
    assert ocmdp("closed-form", "gamblers_ruin").out.startswith("Val x(n) = n*(10 - n)   for 1 ≤ n ≤ 9\n")
    path = Path(__file__).parents[1] / "data/questions/ruin.pm"
    kept = ocmdp("closed-form", path, "--counter", "x", "--property", "R=? [F x=0 | x=N]", "--json").json
    assert kept["formula"] is None and kept["pieces"] == [{"from": 1, "to": 10, "formula": "n*(10 - n)"}]
    # Leaving by a jump of 10 brings in the tenth roots of unity.
    jumping = closed_form(parse_model("x when 1..9 -> 1/2: x(+1), 1/2: x(-1)\nx cost 0 when 10.. -> x(-10)"))
    assert [sympy.simplify(jumping.at(n)) for n in range(1, 25)] == [n % 10 * (10 - n % 10) for n in range(1, 25)]


def test_a_biased_ruin_has_a_geometric_term():
    form = closed_form(parse_model("x when 1..9 -> 2/5: x(+1), 3/5: x(-1)\nx cost 0 when 10.. -> stop"))
    ((first, last, formula),), odds = form.pieces, sympy.Rational(3, 2)
    assert (first, last) == (1, 9) and sympy.simplify(
        formula - 5 * form.n + 50 * (1 - odds**form.n) / (1 - odds**10)
    ) == 0
