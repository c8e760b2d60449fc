"""The two meanings of a ceiling, and targets, against Storm."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import assume, given, settings

from exact_ocmdp import InputError, format_model, load, parse_model, solve, sweep

from ..oracle import SEEDS, cost_at, unless_trapped
from ..storm import storm_value
from .test_prism import read, walk

CEILINGS = Path(__file__).parents[1] / "data" / "ceilings"
TOP, FAR = 10, 200
# Each has {N} for the bound. The first keep a rise of {d} within it.
OVERFLOW_GUARDS = ["q+{d}<={N}", "q<={N}-{d}", "{N}-q>={d}", "!(q>{N}-{d})", "-q>={d}-{N}", "(q+{d})/{N}<=1"]
THRESHOLDS = ["q>2", "q=1", "q!=3", "2*q<7", "3-q>s", "q>=T", "min(q,4)=4", "max(q-2,0)>0", "q*q>10", "s=0", "true"]
OF_THE_BOUND = [
    *("q>{N}/2", "q/{N}<0.5", "q={N}", "q>-{N}", "{N}-q<{N}", "free<{N}-1", "free>2", "q>=min(3,{N})", "q>=B", "q<=M"),
    *("q>=max(2,{N}-3)", "min(q,{N})>2", "min(free,2)=2", "q+s<{N}", "2*q>={N}", "q>=({N}>5 ? 3 : 2)", "q<10", "q>=9"),
]


def program(random, bare):
    """A queue that falls on average whichever commands are enabled. {N} is its bound, and {TOP} its value."""
    kind, tests = random.choice(["mdp", "dtmc", "ctmc"]), THRESHOLDS + ([] if bare else OF_THE_BOUND * 2)
    commands = ["[] q>0 -> 3/4 : (q'=q-1) + 1/4 : (s'=1-s);"]
    for _ in range(random.randint(1, 3)):
        rise, test = random.randint(1, 3), random.choice(tests)
        guard, up = random.choice([("true", f"min(q+{rise},{{N}})"), (random.choice(OVERFLOW_GUARDS), f"q+{rise}")])
        p = f"(({random.choice(tests)}) ? 1/20 : 1/10)" if random.random() < 0.3 else "1/10"
        down = random.choice(["(q'=q-1)", "(q'=max(q-2,0))", "(q'=q-1)&(s'=1-s)"])
        commands.append(f"[] q>0 & {guard} & ({test}) -> {p} : (q'={up}) + 1-{p} : {down};".replace("{d}", str(rise)))
    named = "const int N = {TOP}; const int M = N-1; const int B = min(3,N); formula free = N-q;"
    start, reward = random.choice([1, 1, 2, 5, 9, 10]), random.choice(["1", "min(q,3)", "q"])
    return "\n".join([
        kind, "const int T = 4;", "" if bare else named, f"module m q : [0..{{N}}] init {start}; s : [0..1];",
        *commands, "endmodule", f'rewards "r" true : {reward}; {random.choice(tests)} : 2; endrewards',
    ])  # fmt: skip


def with_bound(template, bare, bound):
    return template.replace("{N}", "{TOP}" if bare else "N").replace("{TOP}", str(bound))


def behaviour(model, state, level):
    """The enabled actions, with all that ends the run taken as one."""
    found = set()
    for action in model.actions:
        if action.state == state and action.when[0] <= level <= (action.when[1] or level):
            odds = {}
            for p, d, r in action.outcomes:
                landing = (r, d) if r is not None and level + d > 0 else None
                odds[landing] = odds.get(landing, 0) + p
            found.add((action.name, cost_at(action, level), frozenset(odds.items())))
    return found


def storms(folder, text, question):
    (path := folder.mktemp("prism") / "m.prism").write_text(text)
    return storm_value(path, question)


@settings(max_examples=80)
@given(SEEDS)
def test_both_meanings_of_random_programs(tmp_path_factory, random):
    bare = random.random() < 0.3
    template = program(random, bare)
    text, question = with_bound(template, bare, TOP), f'R{{"r"}}{"min" * template.startswith("mdp")}=? [F q=0]'
    kept = solve(read(text, start=None, reward="r", ceiling="keep")[0])
    assert kept.model.ceiling_outcome == "kept" and kept.lower <= storms(tmp_path_factory, text, question) <= kept.upper

    lifted = read(text, start=None, reward="r", ceiling="lift")[0]
    larger = read(with_bound(template, bare, FAR), start=None, reward="r", ceiling="keep")[0]
    assert lifted.ceiling_outcome == "lifted" and set(lifted.states) == set(larger.states)
    for place in ((state, level) for state in lifted.states for level in (*range(1, 15), 40)):
        assert behaviour(lifted, *place) == behaviour(larger, *place), place

    chosen = read(text, start=None, reward="r")[0]
    assert chosen.actions == (lifted if chosen.ceiling_outcome == "lifted" else kept.model).actions
    given = read(text, start=None, reward="r", **({} if bare else {"N": TOP}))[0]
    assert bare or given.ceiling_outcome == "kept" or "N = 10 everywhere else" in given.ceiling.phrase


@settings(max_examples=50)
@given(SEEDS)
def test_random_probabilities_against_storm(tmp_path_factory, random):
    template = program(random, bare=False).replace("endmodule", "[] q>0 & q<{N} & s=1 -> (q'=q+1); endmodule")
    target = random.choice(["q=0 & s=1", "q=0 & s=0", "q=N", "q>=7", "q=0 | q=6 & s=1", "q=2 & s=1"])
    path = f"{random.choice(['F', 'F', 'q<8 U', 's=0 | q>1 U', 'q!=3 U', 'q<N-1 U'])} {target}"
    question = f"P{random.choice(['min', 'max']) * template.startswith('mdp')}=? [{path}]"
    text = with_bound(template, False, TOP)
    chosen = solve(read(text, start=None, property=question)[0])
    kept = chosen.as_written or chosen
    assert kept.model.ceiling_outcome == "kept" and kept.lower <= storms(tmp_path_factory, text, question) <= kept.upper


@settings(max_examples=50)
@given(SEEDS)
def test_random_properties_against_storm(tmp_path_factory, random):
    low, kind = random.choice([-3, 0, 0, 1, 2]), random.choice(["mdp", "mdp", "dtmc", "ctmc"])
    moves = [f"(x'=max(x-{d},L))" for d in (1, 1, 1, 2)] + ["(x'=max(x-1,L))&(s'=1-s)", "(x'=L)", "(done'=true)"]
    commands = [
        f"[{label}] {random.choice(['true', 's=0', 'x>L+2', 'x<N', '!done']) if label != 'a' else 'true'} -> "
        f"1/8 : (x'=min(x+1,N)) + 1/8 : (s'=1-s) + 3/4 : {random.choice(moves)};"
        for label in "abc"[: random.randint(1, 3)]
    ]
    reward = random.choice(["true : 1;", "true : x-L;", "[a] true : 2;", "s=0 : 1;", "x=L+2 : 1; [a] s=1 : 1/2;"])
    target = random.choice(["x=L", "x<=L+1", '"over" | x=L', "x=L | x=L+5", "x=L+1 | done", "x=L | x=N", "x=L & s=1"])
    text = "\n".join([
        kind, f"const int L = {low}; const int N = 40;", "module m x : [L..N] init L+3; s : [0..1]; done : bool;",
        *commands, "endmodule", 'label "over" = done;', f'rewards "r" {reward} endrewards',
    ])  # fmt: skip
    question = f'R{{"r"}}{random.choice(["min", "max"]) * (kind == "mdp")}=? [F {target}]'
    theirs = storms(tmp_path_factory, text, question)
    kept = solve(read(text, "x", None, property=question, ceiling="keep")[0])
    assert kept.lower <= theirs <= kept.upper and kept.start.counter == low + 3
    lifted = unless_trapped(solve, read(text, "x", None, property=question)[0])
    assert lifted.model.ceiling_outcome == "kept" or lifted.as_written.lower <= theirs <= lifted.as_written.upper
    assume(theirs < 1000)  # else the ceiling may matter
    assert float(lifted.lower) == pytest.approx(float(theirs), abs=1e-6)


@pytest.mark.parametrize(
    ("body", "options", "reason"),
    [
        ("[] q<10 -> 1 : (q'=q+1);", {}, "`q<10` still holds q at or below 10"),
        ("[] q<K -> 1 : (q'=q+1);", {"head": "const K = 10;", "bound": 10}, "`q<K` still holds q at or below 10"),
        ("[] q<N -> N-q : (q'=q+1);", {}, "`N-q` still holds q at or below"),
        ("[] q<N -> (q>mod(N,3) ? 1 : 1/2) : (q'=q+1);", {}, "`q>mod(N,3)` keeps changing as N grows"),
        ("[] q>1 -> 1 : true;", {"bound": 2}, "may test its bottom or its ceiling"),
        ("[] q<=7 -> 1/9 : (q'=q+3);\n[] q>7 -> 1 : true;", {"bound": 10}, "`q>7` in line 6 may be a threshold"),
        ("[] q<N/10+1 -> 1 : true;", {"start": 3}, "q(2) would act otherwise than in the file"),
    ],
)
def test_a_ceiling_that_is_kept_says_why(body, options, reason):
    model, notes = read(walk(body, **{k: v for k, v in options.items() if k != "start"}), start=options.get("start", 1))
    assert model.ceiling_outcome == "kept" and reason in notes[0]


def test_a_new_deadlock_keeps_the_ceiling():
    text = "dtmc const N=4; module m q:[0..N] init 1; s:bool; [] !s -> (s'=true); [] s & q>N-4 -> (q'=q-1); endmodule"
    model, notes = read(text.replace("init 1", "init 0"), start=None)
    assert "would be a deadlock" in notes[0] and solve(model, ("s0", 3)).value == 4


def test_a_cap_that_stays_is_not_announced_as_lifted():
    result = solve(read(walk("[] q<3 -> 1 : (q'=q+1);"), ceiling="lift")[0])
    assert result.value == Fraction(7, 8) and result.question.endswith("though `q<3` still holds q at or below 3")


def test_a_bound_of_several_constants_may_need_to_be_told(ocmdp):
    Path("m.sm").write_text(walk("[] q<A+B -> 1 : (q'=q+1);\n[] q>=B -> 9 : (q'=q-1);", "A+B", "const A=8; const B=1;"))
    run = ocmdp("solve", "m.sm", "--counter", "q", "--start-counter", 1)
    assert run.status == 2 and "--lift A or --lift B" in run.err
    values = [ocmdp("solve", "m.sm", "--counter", "q", "--start-counter", 1, "--lift", name, "--json") for name in "AB"]
    assert [run.json["upper"] for run in values] == ["1/10", "1"]


def test_a_kept_model_answers_only_where_the_file_does():
    text = "dtmc module m q:[0..9] init 2; k:[0..2]; [] q>0 -> (q'=q-1) & (k'=k+1); endmodule"
    result = pickle.loads(pickle.dumps(solve(read(text, start=None, ceiling="keep")[0])))
    assert result.value == 2 and result.at("k1", 1) == (1, 1)
    with pytest.raises(InputError, match="k would be 3, outside its range"):
        result.at("k0", 3)
    with pytest.raises(InputError, match="q is at most 9"):
        solve(result.model, "k0(10)")
    with pytest.raises(InputError, match="q would be 11, outside its range"):
        read(walk("[] true -> 1 : (q'=q+1);"), ceiling="keep")


def test_the_start_that_is_asked_decides(ocmdp):
    low, high = (
        ocmdp("solve", CEILINGS / "countdown.pm", "--counter", "q", "--from", f"q({j})", "--json") for j in (3, 7)
    )
    assert (low.json["upper"], low.json["ceiling"], high.json["upper"], high.json["ceiling"]) == (
        "6",
        "lifted",
        "12",
        "kept",
    )


def test_the_answer_names_its_question(ocmdp):
    run = ocmdp("solve", CEILINGS / "symmetric.pm", "--counter", "q")
    assert (
        "expected number of steps (none of the file's rewards) until q <= 0, with the ceiling of q lifted." in run.out
    )
    assert "no reward was chosen" in run.err and "q ranges below 0" in run.err
    run = ocmdp("solve", CEILINGS / "countdown.pm", "--counter", "q", "--reward", "t", "--json")
    assert run.json["question"] == 'the expected reward "t" until q = 0, with the ceiling q <= 10 kept'


def test_a_lifted_infinity_points_to_the_file_as_written(ocmdp):
    Path("m.sm").write_text(walk("[] q<N -> 3 : (q'=q+1);"))
    options = "--counter", "q", "--start-counter", 1
    assert "--ceiling keep" in ocmdp("solve", "m.sm", *options).out
    assert (
        Fraction(ocmdp("solve", "m.sm", *options, "--ceiling", "keep", "--json").json["upper"])
        == Fraction(3, 2) ** 10 - 1
    )
    run = ocmdp("sweep", "m.sm", *options, "--const", "N=5", "--ceiling", "lift")
    assert ",inf,verified," in run.out and ",lifted," in run.out and "--ceiling keep" in run.err


def test_a_sweep_names_the_meaning_of_each_row():
    rows = sweep(CEILINGS / "countdown.pm", {"N": [4, 10]}, counter="q", start_counter=3, jobs=1)
    rows += sweep(CEILINGS / "countdown.pm", {}, counter="q", start_counter=3, jobs=1)
    found = [(row.ceiling, row.interval.lower, len(row)) for row in rows]
    assert found == [("kept", 5, 5), ("kept", 6, 5), ("lifted", 6, 5)]
    assert "q <= 4 kept" in rows[0].question


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ("P=? [F>=5 q=0]", "another time bound"),
        ("P=? [q>0 U[1,2] q=0]", "another time bound"),
        ("R=? [G q>0]", "other than F"),
        ("P=? [X q=0]", r"the next step \(X\)"),
        ("P=? [q>0 W q=0]", "a weak until"),
        ("P=? [q>0]", "other than F, G and U"),
        ("P=? [F G q=0]", "an LTL formula"),
        ("multi(Pmax=? [F q=0], P>=1 [F q=1])", "a multi-objective query"),
        ("P=? [F q=0 {q=1}{max}]", "is a filter"),
        ("E [F q=0]", "a CTL formula"),
        ("1 - P=? [F q=0]", "nested operators"),
        ('R{"a"/"b"}=? [S]', "a ratio of rewards"),
        ("P>=2 [F q=0]", "between 0 and 1"),
        ("P>=q [F q=0]", "a constant is needed"),
        ("R{3}=? [F q=0]", "no reward number 3"),
        ("R=? [F q=0 &]", "no condition on a state"),
        ('P{"r"}=? [F q=0]', "is not understood"),
        ("R=? [C]", "is a cumulative reward"),
        ("R=? [I]", "is an instantaneous reward"),
        ("R=? [F<=5 q=0]", "a time bound on F, under R"),
        ("filter(max, R=? [F q=0])", "is a filter"),
        ("R=? [F P>0.5 [G q=0]]", "nested operators"),
        ('R=? [F "empty"]', 'the label "empty" is not in the file'),
        ('R=? [F "deadlock"]', "built into PRISM"),
        ("R=? [F q]", "should be true or false"),
        ('R{"r"}=? [F q=0]', "there is no reward 'r'"),
        ("q=0", "is not understood"),
    ],
)
def test_a_property_that_is_not_answered_is_refused_by_name(question, cause):
    with pytest.raises(InputError, match=cause):
        read(walk(""), property=question)


LADDER = """mdp const int TOP; module m rung : [5..TOP] init 8;
[step] rung>5 -> (rung'=rung-1);
[slide] rung>7 -> 1/2 : (rung'=rung-3) + 1/2 : true;
endmodule rewards "effort" [step] true : rung; [slide] true : 12; endrewards"""


def test_users_see_the_values_of_the_file(ocmdp):
    """A step from r costs r, and a slide past three rungs 24 on average: 8 + 7 + 6 < 24 < 10 + 9 + 8."""
    Path("m.nm").write_text(LADDER.replace("true : rung;", "true : min(rung, 20);"))
    options = "--counter", "rung", "--property", "Rmin=? [F rung=5]"
    run = ocmdp("solve", "m.nm", *options, "--certificate", "c.json", "--strategy", "s.txt")
    assert "Val rung(8) = 21" in run.out and "rung: step_2 for 6..8" in run.out
    assert "Val rung(8) = 21" in ocmdp("check", "c.json", "--model", "m.nm", *options).out
    assert (
        ocmdp("check", "c.json", "--model", "m.nm", "--counter", "rung", "--property", "Rmax=? [F rung=5]").status == 1
    )
    assert ocmdp("evaluate", "m.nm", "s.txt", *options, "--from", "rung(11)", "--json").json["upper"] == "45"
    assert ocmdp("simulate", "m.nm", *options, "--json").json["mean"].startswith("21")
    assert "say Rmin or Rmax" in ocmdp("solve", "m.nm", "--counter", "rung", "--property", "R=? [F rung=5]").err
    assert "asks for the minimum" in ocmdp("solve", "m.nm", *options, "--max").err

    Path("m.nm").write_text(LADDER)
    form = ocmdp("closed-form", "m.nm", *options, "--play", "rung=step").out
    assert "Cost rung(n) = n^2/2 + n/2 - 15   for n ≥ 6" in form


def test_a_goal_that_a_run_can_jump_past():
    text = "dtmc module m x:int init 6; [] true -> (x'=x-2); endmodule"
    model = read(text, "x", None, property="R=? [F x<=2 & x>=1]")[0]
    assert solve(model).value == 2 and solve(model, "x(10^6)").value == 499_999
    with pytest.raises(InputError, match="read for x from 1 on"):
        solve(model, "x(0)")
    missable = read(text, "x", None, property="P=? [F x=1]")[0]
    assert [solve(missable, f"x({start})").value for start in (7, 6, -3)] == [1, 0, 0]


@pytest.mark.parametrize("name", ["countdown.pm", "symmetric.pm"])
def test_convert_keeps_the_value(name):
    model = load(CEILINGS / name, counter="q")
    assert solve(parse_model(format_model(model))).value == {"countdown.pm": 15, "symmetric.pm": 2}[name]


MISREADS = CEILINGS.with_name("misreads")


@pytest.mark.parametrize(
    ("name", "options", "is_reached"),
    [
        ("ghost_deadlock.sm", ["--counter", "n", "--average"], False),
        ("twin.sm", ["--counter", "a", "--average"], False),
        ("twin.sm", ["--counter", "a"], False),
        ("twin.sm", ["--counter", "a", "--from", "b0(2)", "--ceiling", "keep"], True),
        ("dl.pm", ["--counter", "x", "--property", "R=? [S]"], True),
    ],
)
def test_a_deadlock_is_named_only_if_a_run_can_reach_it(ocmdp, name, options, is_reached):
    run = ocmdp("solve", MISREADS / name, *options)
    assert run.status == 0 and ("no command is enabled" in run.err) == is_reached


@pytest.mark.parametrize("bound", [150_000, 200_002])
def test_a_large_model_is_read_as_far_as_a_run_can_get(bound):
    result = solve(load(MISREADS / "unreach.pm", {"N": bound}, counter="x"))
    assert result.value == 2 and f"x <= {bound} kept" in result.question
    with pytest.raises(InputError, match="read it again"):
        result.at("p0", 7)
    assert solve(load(MISREADS / "unreach.pm", {"N": bound}, counter="x", start_counter=7)).value == 7


def test_an_error_that_a_run_can_reach_in_a_large_model():
    with pytest.raises(InputError, match="x would be 200003, outside its range"):
        load(MISREADS / "unreach.pm", {"N": 200_002}, counter="x", start_counter=200_002, ceiling="keep")
