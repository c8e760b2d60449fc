from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ocmdp import Action, InputError, Model, examples, format_model, load, parse_model, parse_strategy, solve


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x -> 0,5: x(+1), 0,5: x(-1)", r"m:1: a comma in 0,5: write 0\.5"),
        ("\nconst p = 0,5", r"m:2: a comma in 0,5"),
        ("x cost 1,5 -> x(-1)", r"m:1: a comma in 1,5"),
        ("x -> 0.333: x(1), 0.333: x(0), 0.333: x(-1)", "m:1: the probabilities sum to 999/1000"),
        ("idle -> busy(0)\nbusy -> idel(-1)", r"m:2: state idel has no action \(did you mean idle\?\)"),
        ("start Idle(1)\nidle -> idle(-1)", r"m:1: there is no state Idle \(did you mean idle\?\)"),
        ("x when 3..2 -> x(-1)", "holds no level"),
        ("x -> 3/2: x(-1), -1/2: x(1)", "m:1: the probability -1/2 is negative"),
        ("x rates -> 2^n: x(-1), 1: x(+1)", "m:1: from level 1 on, a number is neither a polynomial in n nor a ratio"),
        ("x rates -> 1/n: x(-1)", "all rates tend to 0"),
        ("x time n -> x(-1)", "a step takes ever longer"),
        ("x rates -> 9 - n: x(-1), 1: x(+1)", "m:1, at level 10: the rate -1 is negative"),
        ("x rates -> 1/(n - 70)^2: x(-1), 1: x(+1)", "m:1, at level 70: division by zero"),
        ("x -> 1/(n + 1): x(-1), 1/2: x(+1)", r"the probabilities sum to \(n \+ 3\)/\(2\*n \+ 2\), not 1"),
        ("x cost n^7 rates -> n^2: x(-1)", "the cost has degree 5"),
        ("x rates -> n^9: x(-1), 1/(n + 1)^9: x(+1)", "degree beyond the limit of 16"),
        ("x cost n^5 -> x(-1)", "degree 5 in n, beyond the limit of 4"),
        ("x -> x(=-1)", "the counter can be set to a value from 0"),
        ("x -> x(=n/2)", "m:1, at level 1: a counter change must be an integer"),
        ("x -> x(-1)\nmeasure m y = 1", "m:2: there is no state y"),
        ("x [go] -> x(-1)\nmeasure m [og] = 1", r"m:2: no state has an action \[og\]"),
        ("x [go] -> x(-1)\nmeasure m x [goo] = 1", r"m:2: x has no action \[goo\] \(did you mean go\?\)"),
        ("x -> x(-1)\nmeasure m = 2^n", "m:2: from level 0 on, a measure must be a polynomial"),
        ("x -> x(-1)\nmeasure m when n > 2 = 1", "write `when 3..`"),
        ("x -> x(-1)\nmeasure m", "m:2: expected '=' and its value"),
        ("x -> x(-1)\nmeasure m = n\nconst n = 3", "m:3: the constant n comes after m:2"),
        ("x cost 1/(min(n, 5) - 2)^2 -> x(-1)", "m:1, at level 2: division by zero"),
        ("x -> min(n, 3)/3: x(-1), 1/3: x(0)", "m:1, at level 1: the probabilities sum to 2/3"),
        ("x -> x(+n)", "a change of the counter keeps changing with n"),
        ("x when n.. -> x(-1)", "can stand only in the numbers of an action"),
        ("x cost n -> x(-1)\nconst n = 2", "m:2: the constant n comes after m:1"),
        ("x -> stop(0)", "write stop without brackets"),
        ("x cost min(n) -> x(-1)", "expected ','"),
        ("x rates -> min(n, 10^7): x(-1)", "limit"),
        ("x [a] -> x(-1)\nx [a] when 4 -> x(0)", r"m:2: two actions named \[a\] are enabled at x\(4\)"),
        ("x -> x(-1), x(+1)", "needs a probability"),
        ("x rates -> x(-1)", "needs its rate"),
        ("x -> x", "the counter change in brackets"),
        ("x -> x(1/2)", "must be an integer"),
        ("const prob = 1\nx -> prb: x(-1)", r"m:2: unknown constant 'prb' \(did you mean prob\?\)"),
        ("const p = 1\nconst p = 2", "m:2: the constant p is defined twice"),
        ("const p = 1/(1-1)", "m:1: division by zero"),
        ("const p = 2^0.5", "power of 2 is not rational"),
        ("const p = 1 2/3", "expected the end of the line, found '2'"),
        ("const p = 1_000", "found '_000'"),
        ("const p = ٣", "expected a number"),
        ("const p = 10²", "found '²'"),
        ("const p = __import__('os')", "unknown constant"),
        ("version 2", "unknown format version"),
        ("# nothing", "m: no actions"),
    ],
)
def test_bad_models(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(text, source="m")


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2 + 5", 1),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("8/4/2", 1),
        ("7-2-1", 4),
        ("(-1)^(10^30)", 1),
        ("1.5E+1", 15),
        ("0^0", 1),
        ("2×3", 6),
    ],
)
def test_arithmetic(expression, value):
    assert parse_model(f"x cost {expression} -> x(-1)").actions[0].cost == value


@pytest.mark.parametrize("name", examples())
def test_models_are_written_and_read_back(name):
    model = load(name)
    again = parse_model(format_model(model))
    in_order = set if name == "reorder" else tuple  # the two sides of a counter are written as one range
    assert (in_order(again.actions), again.start) == (in_order(model.actions), model.start)


@given(
    st.text(min_size=1, max_size=8).filter(str.isprintable)
    | st.sampled_from(["const", "start", "cost", "when", "version", "a→b", "#"])
)
def test_any_name_survives_the_text_formats(name):
    model = Model([Action(name, [(1, -1, name)], name), Action(name, [(1, 0, name)])])
    assert parse_model(format_model(model)).actions == model.actions
    strategy = solve(model).strategy
    assert parse_strategy(str(strategy), model).rows == strategy.rows


@pytest.mark.parametrize(
    ("text", "start", "value"),
    [
        ("const n = 5\nx cost n -> x(-1)", "x(3)", 15),
        ("min -> max(-1)\nmax -> stop(0)\nstop -> min(0)", "min(2)", 4),
        ("const stop = 1\nconst min = 2\nx cost min -> stop: x(-1)", "x(3)", 6),
    ],
)
def test_the_new_words_keep_their_old_meanings(text, start, value):
    assert solve(parse_model(text), start).value == value


@pytest.mark.parametrize(
    ("cost", "function"),
    [
        ("max(n - 3, 0)^2", lambda n: max(n - 3, 0) ** 2),
        ("(n - 4)^2", lambda n: (n - 4) ** 2),
        ("min(n^2, 5*n, 40)", lambda n: min(n * n, 5 * n, 40)),
        ("max(n^3 - 9*n^2 + 20*n, 7)", lambda n: max(n**3 - 9 * n**2 + 20 * n, 7)),
        ("12/min(n, 4) + 2^min(n, 3)", lambda n: Fraction(12, min(n, 4)) + 2 ** min(n, 3)),
    ],
)
def test_a_cost_of_the_counter_is_paid_at_each_level(cost, function):
    model = parse_model(f"x cost {cost} -> x(-1)")
    result = solve(model, everywhere=True)
    assert [result.at("x", j).lower for j in range(1, 15)] == list(accumulate(map(function, range(1, 15))))
    assert parse_model(format_model(model)).actions == Model(model.actions).actions == model.actions


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("q -> 1: q(+1), 2: q(-1)", "sum to 3, not 1; if they are rates, write `rates`"),
        ("q -> 0.33: q(+1), 0.66: q(-1)", "write a third as 1/3"),
        ("p = 0.4", "as in `const p = 0.4`"),
        ("q when >= 1 -> q(-1)", "write `when 1..`"),
        ("q when n > 4 -> q(-1)", "write `when 5..`"),
        ("q when n ≤ 3 -> q(-1)", "write `when 1..3`"),
        ("q when < 3 -> q(-1)", "write `when 1..2`"),
        ("q when n == 0 -> q(+1)", "write `when 0`"),
        ("x -> 1/2: x+1, 1/2: x-1", "write x(+1)"),
        ("x -> y", "in brackets, as in y(0)"),
        ("x -> 50%: x(+1), 50%: x(-1)", "write 50% as 50/100"),
        ("x -> done(0)", "write `stop` in its place"),
        ("x -> 1/2: x(+1),\nx [b] -> x(-1)", ":1: the line ends in a comma, but the next one is another action"),
        ("x -> 1/2: x(+1),\n", ":1: the line ends in a comma, but nothing follows"),
    ],
)
def test_what_people_first_type(text, advice):
    with pytest.raises(InputError) as caught:
        parse_model(text)
    assert advice in str(caught.value)


def test_a_line_goes_on_after_a_comma():
    broken = parse_model("x cost min(n,\n 3) -> 1/4: x(+1),  # up\n\n  # and down\n  3/4: x(-1)")
    assert broken.acts_like(parse_model("x cost min(n, 3) -> 1/4: x(+1), 3/4: x(-1)"))


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("x cost 2n -> x(-1)", r"write 2\*n"),
        ("x cost 2(n + 1) -> x(-1)", r"write 2\*\("),
        ("x rates -> 2n: x(-1)", r"write 2\*n"),
        ("x cost n**2 -> x(-1)", r"as in n\^2"),
        ("x when 1-5 -> x(-1)", r"write 1\.\.5"),
        ("x cost abs(n - 3) -> x(-1)", r"function 'abs'; write max\(x, -x\)"),
        ("x cost ln(2) -> x(-1)", "function 'ln'; write log"),
        ("x cost floor(n/2) -> x(-1)", "the functions are min, max, if"),
        ("x cost n^17 -> x(-1)", "limit of degree 16"),
        ("x cost n^9*n^9 -> x(-1)", "The limit is 4 for a cost"),
    ],
)
def test_habits_from_elsewhere_get_a_hint(line, hint):
    with pytest.raises(InputError, match=hint):
        parse_model(line)


def test_the_limit_on_actions_counts_each_level_before_any_is_made(monkeypatch):
    text = "x cost n when 1..{} -> x(-1)\nx cost n when 6..10 -> x(-1)\nx -> x(-1)"
    monkeypatch.setattr("exact_ocmdp.model.lines.MAX_SINGLE_LEVELS", 10)
    assert len(parse_model(text.format(5)).actions) == 11
    monkeypatch.setattr("exact_ocmdp.model.expansion.Expansion.rules", lambda _: pytest.fail("rules were made"))
    with pytest.raises(InputError, match=r":2: .* limit of 10 actions"):
        parse_model(text.format(6))
