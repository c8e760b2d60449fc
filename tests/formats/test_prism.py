import math
from fractions import Fraction

import pytest
from hypothesis import given, settings

from exact_ocmdp import InputError, format_model, load, parse_model, solve
from exact_ocmdp.formats.prism import parse_prism
from exact_ocmdp.formats.request import Request

from ..oracle import SEEDS
from ..storm import storm_average, storm_value

FACTORY = """
{kind}
const int N;
const double p = 1/5;
const bool eager = true;
formula busy = q > 0 & on;
formula next = mod(a + 1, 2);
global wear : [0..1] init 0;

module buffer
  q : [0..N] init 2;
  [arrive] true -> p : (q'=min(q+1, N)) + 1-p : true;
  [serve] busy -> 3/4 : (q'=q-1) + 1/4 : (q'=max(q-2, 0));
  [] q>=3 & wear=1 -> (wear'=0) & (q'=q-1);
endmodule

module server
  on : bool init true;
  [serve] on -> 0.9 : true + 0.1 : (on'=false);
  [] !on & (eager => q!=2) -> (on'=true) & (wear'=1);
endmodule

module first
  a : [0..1];
  [arrive] true -> 0.5 : (a'=next) + 0.5 : true;
  [serve] a=0 | b=0 -> true;
endmodule
module second = first [a=b, b=a] endmodule

rewards "steps" true : 1; endrewards
rewards "energy"
  true : on ? 2 : pow(2, -1);
  [serve] q=1 : floor(7/2);
  [] true : ceil(p) + wear;
endrewards
"""


def read(text, counter="q", start=1, reward=None, ceiling="auto", property=None, **constants):
    return parse_prism(text, "m.nm", Request(counter, None, start, reward, property, ceiling), constants)


def walk(body, bound="N", head="const int N = 10;", kind="ctmc"):
    return f"{kind}\n{head}\nmodule m\n  q : [0..{bound}];\n{body}\n[] q>0 -> 2 : (q'=q-1);\nendmodule"


@pytest.mark.parametrize("reward", [None, "energy"])
@pytest.mark.parametrize("kind", ["mdp", "dtmc", "ctmc"])
def test_the_semantics_are_storms(tmp_path, kind, reward):
    text = FACTORY.format(kind=kind)
    (tmp_path / "m.prism").write_text(text.replace("int N;", "int N = 24;"))
    question = f'R{{"{reward or "steps"}"}}{"min" * (kind == "mdp")}=? [F q=0]'
    theirs = storm_value(tmp_path / "m.prism", question)
    model, _ = read(text, start=None, reward=reward)
    assert float(solve(model).lower) == pytest.approx(float(theirs), abs=1e-7)
    assert parse_model(format_model(model)).actions == model.actions


@settings(max_examples=25)
@given(SEEDS)
def test_random_programs_against_storm(tmp_path_factory, random):
    kind = random.choice(["mdp", "dtmc", "ctmc"])
    tests = ["true", "q=1", "q>=3", "q!=2", "2*q<7", "s=0", "s=1 | q>4", "!(q<=2) & s=0", "q+s>2", "3-q>s"]
    moves = ["(q'=q-1)", "(q'=max(q-2,0))", "(q'=q-1)&(s'=1-s)", "(q'=q>2?q-3:q-1)", "(q'=q-1)&(s'=min(q-1,1))"]
    commands = [
        f"[] q>0 & ({guard}) -> 1/8 : (q'=min(q+1,N)) + 1/8 : (s'=1-s) + 3/4 : {random.choice(moves)};"
        for guard in ["true", *random.sample(tests, 3)]
    ]
    rewards = f'rewards "r" true : 1; {random.choice(tests)} : min(q, 3); endrewards'
    variables = "q : [0..N] init 4; s : [0..1];"
    text = "\n".join([kind, "const int N = 30;", "module m", variables, *commands, "endmodule", rewards])
    path = tmp_path_factory.mktemp("prism") / "m.prism"
    path.write_text(text)
    theirs = storm_value(path, f'R{{"r"}}{"min" * (kind == "mdp")}=? [F q=0]')
    assert float(solve(read(text, start=None, reward="r")[0]).lower) == pytest.approx(float(theirs), abs=1e-7)


@pytest.mark.parametrize(
    ("body", "options", "note"),
    [
        ("[] q<N -> 1 : (q'=q+1);", {}, "m.nm:5: `q<N` is now always true"),
        ("[] q<N -> 1 : (q'=q+1);", {"head": "const int N;"}, "`q<N` is now always true"),
        ("[] q<10 -> 1 : (q'=q+1);", {"bound": 10}, "`q<10` is now always true"),
        ("[] q<=9 -> 1 : (q'=q+1);", {"bound": 10}, "`q<=9` is now always true"),
        ("[] N-q>0 -> 1 : (q'=q+1);", {}, "`N-q>0` is now always true"),
        ("[] q<=M -> 1 : (q'=q+1);", {"head": "const N; const M = N-1;"}, "`q<=M` is now always true"),
        ("[] !full -> 1 : (q'=q+1);", {"head": "const N = 2; formula full = q=N;"}, "`q=N` is now always false"),
        ("[] true -> 1 : (q'=min(q+1,N));", {}, "`min(q+1,N)` no longer clamps q"),
        ("[] true -> 1 : (q'=min(10,q+1));", {"bound": 10}, "`min(10,q+1)` no longer clamps q"),
        ("[] true -> 1 : (q'=q=N?N:q+1);", {}, "`q=N` is now always false"),
        (
            "[] q!=N -> 1 : (q'=q+1);\n[] q=N -> 9 : (q'=0);",
            {},
            "m.nm:6: `[] q=N -> 9 : (q'=0);` ran only at the ceiling",
        ),
    ],
)
def test_the_ceiling_is_lifted_however_it_is_written(body, options, note):
    model, notes = read(walk(body, **options))
    assert solve(model, ("q", 50)).value == 50  # M/M/1: n / (2 - 1)
    assert any(note in line for line in notes)


def test_a_guard_against_overflow_by_a_batch():
    model, _ = read(walk("[] q<=7 -> 1/3 : (q'=q+3);", bound=10))
    assert solve(model).value == 1


def test_tests_near_the_bottom_become_ranges():
    model, notes = read(walk("[] q=1 -> 1 : (q'=0);\n[] q>=3 -> 6 : (q'=q-1);"))
    assert [action.when for action in model.actions] == [(1, 1), (2, 2), (3, None)]
    assert solve(model, ("q", 4)).value == Fraction(1, 3) + Fraction(1, 2) + Fraction(2, 8)
    assert any("`q>=3` is kept" in line for line in notes)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("22/7", Fraction(22, 7)),
        ("2-1-1+8/4/2", 1),
        ("round(-1.5)+2", 1),
        ("func(ceil, 1.2)", 2),
        ("mod(-1, 3)", 2),
        ("(false <=> false | true) ? 1 : 2", 2),
        ("(true => true => false) ? 1 : 2", 2),
        ("(!1=2 & true) ? 1 : 2", 1),
        ("false ? 1 : true ? 2 : 3", 2),
        ("max(1, 3, 2)", 3),
        ("2^3", 8),
        ("2^3^2", 512),
    ],
)
def test_expressions_as_the_prism_manual_defines_them(expression, value):
    text = f'dtmc module m q:[0..9]; [] q>0 -> (q\'=q-1); endmodule rewards "r" true : {expression}; endrewards'
    assert read(text, reward="r")[0].actions[0].cost == value


def test_two_servers():
    text = "ctmc const N; module m q:[0..N]; [] q<N -> 1:(q'=q+1); [] q>0 -> min(q,2):(q'=q-1); endmodule"
    assert solve(read(text)[0]).value == 2  # M/M/2 is empty a third of the time


def test_a_state_that_is_only_entered_at_the_end_is_not_explored():
    text = """dtmc module m q:[0..9] init 1; idle:bool;
    [] !idle & q>1 -> (q'=q-1); [] !idle & q=1 -> (q'=0)&(idle'=true); [] idle -> (q'=1)&(idle'=false); endmodule"""
    assert solve(read(text, start=7)[0]).value == 7


def test_a_constant_that_does_more_than_bound_the_counter():
    text = walk("[] q<N -> N/10 : (q'=q+1);", head="const int N;")
    with pytest.raises(InputError, match=r"m.nm:5: .*--const N=VALUE"):
        read(text)
    model, notes = read(text, N=10)
    assert solve(model).value == 1 and any("only the ceiling of q was lifted" in line for line in notes)


def test_a_deadlock_never_ends():
    model, notes = read(
        "mdp module m q:[0..9]; s:bool; [] !s -> (s'=true); endmodule init q=2 & !s endinit", start=None
    )
    assert solve(model).value == math.inf and model.start.counter == 2 and "never ends" in notes[-1]


def test_the_command_line(ocmdp, tmp_path):
    (tmp_path / "m.sm").write_text(walk("[] q<N -> 1 : (q'=q+1);"))
    at_bottom = ocmdp("solve", "m.sm", "--counter", "q", "--json")
    assert at_bottom.json["upper"] == "0" and "try --start-counter 1" in at_bottom.err
    assert ocmdp("convert", "m.sm", "--counter", "q", "--start-counter", 3, "-o", "m.ocmdp").status == 0
    assert ocmdp("solve", "m.ocmdp", "--json", "--certificate", "c.json").json["upper"] == "3"
    assert ocmdp("check", "c.json", "--model", "m.sm", "--counter", "q").status == 0
    assert "name the counter with --counter: q" in ocmdp("solve", "m.sm").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (walk("[] true -> 1 : (q'=2*q);"), "m.nm:5: .* scales the counter"),
        (walk("[] q>0 -> pow(2,q) : (q'=q-1);"), r"m.nm:5: `pow\(2,q\)` keeps changing as q grows"),
        (walk("[] true -> 9-q : (q'=q+2);"), "m.nm:5: `9-q` is negative"),
        (walk("[] mod(q,2)=0 -> 1 : true;"), r"m.nm:5: `mod\(q,2\)` keeps changing"),
        (walk("") + '\nrewards "r" true : mod(q,3); endrewards', "m.nm:8: .* keeps changing"),
        (walk("[] q>1 -> 1 : true;", bound=2), "may test its bottom or its ceiling"),
        (walk("[] true -> 0,5 : true;"), "m.nm:5: a comma inside a number"),
        (walk("[] true -> 1 : true"), "m.nm:6: .* is a `;` missing"),
        (walk("[] qq<N -> 1 : true;"), r"m.nm:5: unknown name qq \(did you mean q\?\)"),
        (walk("[] q -> 1 : true;"), "m.nm:5: `q` should be true or false"),
        (walk("[] true -> -1 : true;"), "m.nm:5: `-1` is negative"),
        (walk("[] true -> 1/0 : true;"), "m.nm:5: division by zero"),
        (walk("[] true -> log(8,2) : true;"), "m.nm:5: log is not read"),
        (walk("s : [0..1];\n[] true -> 1 : (s'=s+1);"), "m.nm:6: s would be 2, outside its range"),
        (walk("[] true -> 0.333:true + 0.333:true + 0.333:true;", kind="dtmc"), "m.nm:5: .* sum to 999/1000"),
        (walk("[] f -> 1 : true;", head="const N; formula f = !f;"), "circular"),
        (walk("", kind="pta"), "m.nm:1: a pta model"),
        (walk("") + "\nsystem m endsystem", "m.nm:8: `system"),
        (walk("").replace("0..N", "1..N"), "cannot reach 0"),
        (walk("") + "\nmodule n x : bool; [] true -> 1 : (q'=q); endmodule", "m.nm:8: module n cannot set q"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, reward="r" if "rewards" in text else None, ceiling="lift")


CONTROLLED = """mdp
const int N;
module queue
  q : [2..N] init 2;
  fast : bool;
  [slow] true -> 0.3:(q'=min(q+1,N))&(fast'=false) + 0.7:(q'=max(q-1,2))&(fast'=false);
  [fast] q>2 -> 0.1:(q'=min(q+1,N))&(fast'=true) + 0.9:(q'=q-1)&(fast'=true);
endmodule
rewards "cost" true : q; [fast] true : 2; endrewards
rewards "other" true : 1; endrewards
label "short" = q<4;
"""
TANDEM = """ctmc
const int N;
module queue
  q : [0..N];
  up : bool init true;
  [in] q<N -> 1 : (q'=q+1);
  [out] q>0 & up -> 5 : (q'=q-1);
  [] true -> (up ? 1 : 3) : (up'=!up);
endmodule
rewards "mixed" !up : q; [out] true : 2; endrewards
"""


@pytest.mark.parametrize(("ceiling", "bound"), [("keep", 6), ("lift", 45)])
@pytest.mark.parametrize(
    ("text", "question", "for_storm"),
    [
        (CONTROLLED, 'R{"cost"}min=? [S]', 'R{"cost"}min=? [LRA]'),
        (CONTROLLED, 'R{"cost"}max=? [LRA]', None),
        (CONTROLLED, 'Smin=? ["short"]', 'LRAmin=? ["short"]'),
        (CONTROLLED, "LRAmax=? [fast]", None),
        (TANDEM, 'R{"mixed"}=? [S]', None),
        (TANDEM, "S=? [q>1 & !up]", None),
    ],
    ids=range(6),
)
def test_long_run_properties_against_storm(tmp_path, text, question, for_storm, ceiling, bound):
    (path := tmp_path / "m.prism").write_text(text)
    result = solve(load(path, {"N": 6}, counter="q", property=question, ceiling=ceiling))
    path.write_text(text.replace("int N;", f"int N = {bound};"))
    assert result.average and storm_average(path, for_storm or question) == pytest.approx(float(result.lower), rel=1e-4)


def test_an_average_that_speaks_of_the_ceiling_keeps_it(tmp_path):
    (path := tmp_path / "m.sm").write_text(
        "ctmc const int N = 3; module m q : [0..N];\n[] q<N -> 1 : (q'=q+1); [] q>0 -> 2 : (q'=q-1); endmodule"
    )
    result = solve(load(path, counter="q", property="S=? [q=N]"))
    assert result.value == Fraction(1, 15) and "kept" in result.question


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"average": True}, "name one of cost, other with --reward"),
        ({"average": True, "property": "Rmin=? [F q=2]"}, "until a target, and --average"),
        ({"property": "S=? [fast]"}, "say Smin or Smax"),
        ({"property": "Smin=? [fast]", "reward": "cost"}, "--reward does not apply"),
    ],
)
def test_an_unclear_average_is_refused(tmp_path, options, cause):
    (path := tmp_path / "m.nm").write_text(CONTROLLED)
    with pytest.raises(InputError, match=cause):
        load(path, counter="q", **options)


@pytest.mark.parametrize("guard", ["b<900", "b!=900", "mod(b, 901)<900"])
def test_a_variable_without_bounds_may_have_many_values(tmp_path, guard):
    (tmp_path / "m.pm").write_text(f"dtmc module m b : int; [] {guard} -> (b'=b+1); endmodule")
    assert solve(load(tmp_path / "m.pm", property='T=? [F "deadlock"]')).value == 900
    assert not load(tmp_path / "m.pm", property="P=? [F b<0]").has_counter
