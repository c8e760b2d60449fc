"""Holding costs, stops, free cycles and the greatest cost, alone and mixed."""

import math
import re
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exact_ocmdp import InputError, LimitReached, evaluate, export, load, parse_model, solve

from ..oracle import SEEDS, Oracle, mixed_model, unless_trapped
from ..storm import storm_value


def best_effort(model, **options):
    try:
        return unless_trapped(solve, model, eps="1e-7", max_size=1500, **options)
    except LimitReached as limit:  # its bounds must hold all the same
        assume(limit.result)
        return limit.result


@settings(max_examples=80)
@given(SEEDS, st.booleans(), st.sampled_from(["auto", "rounded"]))
def test_mixed_models_against_value_iteration(random, maximize, method):
    model = mixed_model(random)
    result = best_effort(model, everywhere=True, maximize=maximize, method=method, relative=random.random() < 0.2)
    optimal, played = Oracle(model, maximize=maximize), Oracle(model, result.strategy)
    for place in ((state, level) for state in model.states for level in (1, 2, 5)):
        interval = result.at(*place)
        optimal.check(place, *interval)
        if interval.upper != math.inf:
            played.check(place, *interval)


def cut_for_storm(model, height):
    """Written from the public actions alone. A run that passes the height drops by 12."""
    commands, rewards = [], []
    for i, action in enumerate(model.actions):
        low, high = action.when
        updates = (
            f"{p} : (c'=0)"
            if r is None
            else f"{p} : (s'={model.states.index(r)}) & (c'=c+{d}>H ? c+{d}-12 : max(0,c+{d}))"
            for p, d, r in action.outcomes
        )
        guard = f"s={model.states.index(action.state)} & c>={low} & c<={high or 'H'}"
        commands.append(f"[a{i}] {guard} -> {' + '.join(updates)};")
        costs = action.cost if isinstance(action.cost, tuple) else [action.cost]
        rewards.append(f"[a{i}] true : " + " + ".join(f"({c})" + "*c" * k for k, c in enumerate(costs)) + ";")
    head = f"mdp const int H={height}; module m s:[0..{len(model.states)}] init 0; c:[0..H] init 2;"
    return "\n".join([head, *commands, "endmodule", 'rewards "cost"', *rewards, "endrewards"])


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_mixed_models_against_storm(tmp_path_factory, random, maximize):
    model, path = mixed_model(random), tmp_path_factory.mktemp("storm") / "m.prism"
    result = best_effort(model, start=(model.states[0], 2), maximize=maximize)
    question, values = f"R{'max' if maximize else 'min'}=? [F c=0]", []
    for height in (36, 60):
        path.write_text(cut_for_storm(model, height))
        values.append(storm_value(path, question))
    if math.inf not in values and abs(values[0] - values[1]) < 1e-7:  # the cut does not matter
        assert result.lower - Fraction(1, 10**6) <= values[1] <= result.upper + Fraction(1, 10**6)
    if values == [math.inf] * 2:
        assert result.upper == math.inf

    format = random.choice(["prism", "drn"])
    (path := path.with_suffix(f".{format}")).write_text(text := export(result, format))
    lower, upper, stated = (re.search(f"^// {key}: (.*)", text, re.M)[1] for key in ("lower", "upper", "property"))
    ends = [math.inf if end == "inf" else Fraction(end) for end in (lower, upper)]
    assert ends[0] <= storm_value(path, stated) <= ends[1]


@pytest.mark.parametrize(
    ("name", "start", "options", "value"),
    [
        ("three_servers", None, {}, 13),  # Erlang's C formula
        ("gamblers_ruin", "x(4)", {}, 4 * 6),
        ("gamblers_ruin", "x(10^18)", {}, 0),
        ("restocking", "shop(3)", {}, 5),
        ("restocking", "shop(10^9)", {}, 3 * 10**9 // 2),
        ("restocking", "shop(3)", {"maximize": True}, math.inf),
    ],
)
def test_the_examples(name, start, options, value):
    assert solve(load(name), start, **options).value == value


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("x cost n^4 -> x(-1)", {}, sum(j**4 for j in range(1, 41))),
        ("x cost n -> x(-3)", {}, sum(range(40, 0, -3))),
        ("x [quit] cost n + 5 -> stop\nx [work] cost 2 -> x(-1)", {}, 45),  # the value grows more slowly than a cost
        ("x [quit] cost n^2 -> stop\nx [work] cost 2 -> x(-1)", {}, 2 * 39 + 1),
        ("x [idle] cost 0 -> x(0)\nx [work] -> x(-1)", {}, 40),
        ("x [idle] cost 0 -> x(0)\nx [work] -> x(-1)", {"maximize": True}, math.inf),
        ("x cost 0 -> x(+1)\nx cost 0 -> y(0)\ny cost 0 -> y(-2)\ny when 1 -> y(0)", {}, 0),
        ("x cost 0 -> x(+1)\nx cost 0 -> y(0)\ny cost 2 -> y(-7)", {}, 12),
        ("x cost 3 when 7 -> x(-1)\nx cost 0 -> x(-1)", {"maximize": True}, 3),
        ("x -> 1/2: x(+1), 1/2: stop\nx cost 3 -> stop", {"maximize": True}, 3),
        ("x -> x(-1)\nx -> 1/2: x(+1), 1/2: x(-1)", {"maximize": True}, math.inf),
        ("x cost 0 -> 1/2: x(+1), 1/2: x(-1)\nx cost 0 -> x(-1)", {}, 0),  # a free fair walk that does not matter
    ],
)
def test_closed_forms_from_level_40(text, options, value):
    assert solve(parse_model(text), "x(40)", **options).value == value


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("x cost 0 -> 1/2: x(+1), 1/2: x(-1)\nx -> x(-1)", {}, "wander up and down"),
        ("x cost 0 -> 1/2: x(+1), 1/2: x(-1)\nx -> x(-1)", {"maximize": True}, "wander up and down"),
        ("x when 1 -> x(+1)\nx -> 1/4: x(+1), 3/4: x(-1)", {"maximize": True}, r"from x\(1\) some strategy may never"),
    ],
)
def test_what_is_outside_the_method(text, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(parse_model(text), **options)


def test_a_free_walk_out_of_reach_is_no_obstacle():
    assert solve(parse_model("x -> x(-1)\ny cost 0 -> 1/2: y(+1), 1/2: y(-1)"), "x(3)").value == 3


def test_a_gap_that_cannot_close_ends_the_work_early():
    """A third of the runs never come back, and pay 1."""
    with pytest.raises(LimitReached, match="wander off upwards") as caught:
        solve(parse_model("x [walk] cost 0 -> 3/5: x(+1), 2/5: x(-1)\nx [quit] -> stop"))
    assert caught.value.result.lower <= Fraction(1, 3) <= caught.value.result.upper < 0.34


def test_version_1_is_written_where_it_suffices():
    bounded = parse_model("x cost min(n, 3) rates -> 1: x(+1), min(n, 2): x(-1)")
    versions = [
        solve(bounded).certificate,
        solve(bounded, maximize=True).certificate,
        solve(load("two_speeds")).certificate,
    ]
    assert [certificate["version"] for certificate in versions] == ["1", "2", "2"]


def test_a_given_strategy_under_the_new_questions():
    slow = evaluate(load("two_speeds"), {"q": "slow"})  # μ/(μ - λ)²
    assert slow.cost == (20, 20) and slow.distance.lower == 20 - Fraction(1556, 125)
    steady = evaluate(load("adversary"), {"a": "steady", "b": "steady"}, maximize=True)
    assert steady.cost == (2, 2) and float(steady.distance.lower) == pytest.approx(3.60048493114)
    assert evaluate(load("restocking"), {"shop": "restock"}).lower == math.inf
    assert evaluate(load("restocking"), {"shop": "sell"}).cost == (6, 6)
