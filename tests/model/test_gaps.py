"""Levels at which a state has no action. They matter only if a run can get there."""

import math
import re
from fractions import Fraction
from random import Random

import pytest

from exact_ocmdp import Action, InputError, Model, analyze, closed_form, load_strategy, parse_model, report, solve

from ..oracle import Oracle, random_model

ALBUM = "start lacking(12)\nlacking when 1..12 -> n/12: lacking(-1), 1 - n/12: lacking(0)"
EXACTLY_NINE = "start s(0)\ns when 0..8 -> 1/4: s(+1), 1/4: s(+2), 1/4: s(+3), 1/4: s(+4)\ns when 9 -> stop"


def reached_from(actions, start):
    """Up to a level far above all ranges."""
    found = [start]
    for state, level in found:
        for action in actions:
            if action.state == state and action.when[0] <= level <= (action.when[1] or 60):
                found += {(r, level + d) for _, d, r in action.outcomes if level + d > 0}.difference(found)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_a_gap_is_refused_if_it_is_reached_and_otherwise_changes_nothing(seed):
    random = Random(seed)
    whole = random_model(random, size=3, ranges=False)
    lacking, last = random.choice(whole.states[1:]), random.randint(1, 4)
    actions = [
        Action(a.state, a.outcomes, a.name, a.cost, (1, last if a.state == lacking else None)) for a in whole.actions
    ]
    model, oracle = Model(actions), Oracle(whole)
    for start in ((state, level) for state in model.states for level in (1, 2)):
        if any(state == lacking and level > last for state, level in reached_from(actions, start)):
            with pytest.raises(InputError, match=f"where {lacking} has no action"):
                solve(model, start)
        else:
            oracle.check(start, *solve(model, start).interval)


def test_a_collector_needs_no_action_above_the_number_of_kinds():
    model, harmonic = parse_model(ALBUM), sum(Fraction(1, k) for k in range(1, 13))
    result = solve(model)
    assert result.value == closed_form(model).at(12) == 12 * harmonic and "stop" not in result.question
    assert result.asymptotic_bounds("lacking") is None and "undefined" not in report(result)
    for refused in (lambda: result.at("lacking", 13), lambda: solve(model, "lacking(20)")):
        with pytest.raises(InputError, match="where lacking has no action"):
            refused()
    with pytest.raises(InputError, match="lacks some"):
        analyze(model)


def test_a_strategy_says_nothing_where_there_is_no_action(tmp_path):
    text = ALBUM + "\nlacking [buy] cost 5 when 1..12 -> lacking(-1)"
    result = solve(parse_model(text))
    assert result.strategy.describe("lacking") == "buy for 1..2, a1 for 3..12"  # a draw costs 12/n
    result.save_certificate(tmp_path / "c.json")
    changed = parse_model(text + "\nlacking [other] when 13.. -> lacking(-1)")
    assert load_strategy(tmp_path / "c.json", changed)("lacking", 2) == "buy"


def test_each_suggested_line_does_to_the_answer_what_it_says():
    with pytest.raises(InputError) as refusal:
        solve(parse_model(EXACTLY_NINE), probability="stop")
    lines = dict(re.findall(r"counts as a (\w+), add `(.*?)`", str(refusal.value)))
    hits = [Fraction(1)]  # the chance that the sum is ever 0, 1, 2, …
    for _ in range(9):
        hits.append(sum(hits[-4:]) / 4)
    found = {
        fate: solve(parse_model(f"{EXACTLY_NINE}\n{line}"), probability="stop").value for fate, line in lines.items()
    }
    assert found == {"miss": hits[9], "success": 1}


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x when 1..9 -> x(+1)", "x cost 0 when 10.. -> stop"),
        ("x when 2.. -> x(-1)", "x cost 0 when 1 -> stop"),
        ("start x(9)\nx when 1..2 -> x(-1)\nx when 5.. -> x(-1)", "x cost 0 when 3..4 -> stop"),
    ],
)
def test_a_gap_that_is_reached_gets_its_line(text, line):
    with pytest.raises(InputError, match=f"add `{line}`"):
        solve(parse_model(text))
    assert solve(parse_model(f"{text}\n{line}")).upper < math.inf
