"""PRISM files without a counter, and property files, against Storm and against values worked out by hand."""

import math
import pickle
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exact_ocmdp import InputError, InputNote, LimitReached, load, solve, solve_properties
from exact_ocmdp.formats.prism import exploration
from exact_ocmdp.formats.property_files import parse_property_file

from ..storm import storm_average, storm_value
from .test_prism_ceilings import TOP, program, with_bound

pytestmark = pytest.mark.filterwarnings("ignore::exact_ocmdp.InputNote")
DATA = Path(__file__).parents[1] / "data" / "properties"
CONDITIONS = ["q=0", "q=0 & s=1", "q>=7", "q=N", "q=0 | q=6 & s=1", "q<=1", "s=1 & q>1", '"low"']
# A walk between 0 and 4 that may stand still for free, or pay to be pushed down.
WALK = """mdp
module m
  x : [0..4] init 2;
  tired : bool;
  [toss] x>0 & x<4 -> 0.5 : (x'=x+1) + 0.5 : (x'=x-1);
  [push] x>0 & x<4 & !tired -> (x'=x-1) & (tired'=true);
  [push] x=3 -> (x'=2);
  [wait] x=1 -> true;
endmodule
rewards "effort" [push] true : 5; [toss] true : 1; endrewards
"""


def written(tmp_path, text, name="m.nm"):
    (path := tmp_path / name).write_text(text)
    return path


def random_property(random, kind):
    optimum, target = random.choice(["min", "max"]) if kind == "mdp" else "", random.choice(CONDITIONS)
    return random.choice([
        f"P{optimum}=? [F {target}]", f"P{optimum}=? [{random.choice(['q<8', 's=0 | q>1', 'q!=3'])} U {target}]",
        f'R{{"r"}}{optimum}=? [F {target}]', f"T{optimum}=? [F {target}]",
        f'R{{"r"}}{optimum}=? [LRA]', f"LRA{optimum}=? [{target}]",
    ])  # fmt: skip


def random_program(random):
    """One of the generated queues, which may also start again from 0, or rest there for free."""
    template = program(random, bare=False).replace("true : 1;", random.choice(["true : 1;", "s=1 : 1;"]))
    at_zero = random.choice(["[] q=0 -> 1/2 : (q'=3) + 1/2 : (s'=1-s);"] * 3 + ["[] q=0 -> true;"])
    return with_bound(template.replace("endmodule", f"{at_zero} endmodule"), False, TOP) + '\nlabel "low" = q<2;'


def for_storm(path, question):
    """The file and the question. Storm has no T, so it gets a reward of 1 for each step or unit of time."""
    copy = written(path.parent, path.read_text() + '\nrewards "time" true : 1; endrewards', "storm.prism")
    return copy, 'R{"time"}' + question[1:] if question.startswith("T") else question


def test_random_programs_and_properties_against_storm(tmp_path):
    seen = Counter()
    for random in map(Random, range(250)):
        path = written(tmp_path, text := random_program(random), "m.prism")
        question, method = random_property(random, text.split()[0]), random.choice(["auto", "rounded"])
        try:
            result = solve(load(path, property=question), method=method)
        except InputError as refusal:
            assert "LRA" in question and "one of several parts" in str(refusal)
            continue
        if "LRA" in question:
            assert float(result.lower) == pytest.approx(storm_average(path, question), rel=1e-4, abs=1e-5), question
        else:
            assert result.lower <= storm_value(*for_storm(path, question)) <= result.upper, question
        assert result.exact or (method == "rounded" and result.interval.width <= Fraction(1, 10**9))
        seen[question[0], "infinite" if result.lower == math.inf else method] += 1
    assert len(seen) == 10 and min(seen.values()) >= 3, seen


def test_random_thresholds_against_storm(tmp_path):
    """The threshold is the value itself, or next to it."""
    for random in map(Random, range(40)):
        path = written(tmp_path, text := random_program(random), "m.prism")
        relation, target = random.choice(["<", "<=", ">", ">="]), f"[q<8 U {random.choice(CONDITIONS)}]"
        optimum = ("max" if "<" in relation else "min") if text.startswith("mdp") else ""
        value = storm_value(path, f"P{optimum}=? {target}")
        bound = min(1, max(0, value + random.choice([0, 0, 1, -1]) * Fraction(1, 10**30)))
        holds = {"<": value < bound, "<=": value <= bound, ">": value > bound, ">=": value >= bound}[relation]
        result = solve(load(path, property=f"P{relation}{bound} {target}"), method=random.choice(["auto", "rounded"]))
        assert result.verdict is holds


def test_a_threshold_is_refined_with_a_counter_too(tmp_path):
    """The run ends with the golden ratio's inverse, 0.61803398874989484820458683436563…"""
    path = written(
        tmp_path, "dtmc const N; module m x:[0..N] init 1; [] x>0 -> 0.5:(x'=x-1) + 0.5:(x'=min(x+2,N)); endmodule"
    )
    bounds = "0.61803398874989484820458683436563", "0.61803398874989484820458683436564"
    assert [solve(load(path, property=f"P>{bound} [F x=0]")).verdict for bound in bounds] == [True, False]
    with pytest.raises(LimitReached) as limit:
        solve(load(path, property=f"P>{bounds[0]} [F x=0]"), time_limit=0)
    assert limit.value.result is None


def test_states_and_actions_have_the_files_names(tmp_path):
    """From x=1 a push costs 5, and tossing until an end 3. With a push, x=0 is sure."""
    result = solve(load(written(tmp_path, WALK), property="Pmax=? [F x=0]"))
    assert (str(result.start), result.value) == ("(x=2,tired=false)", 1)
    assert result.strategy.describe("x=3,tired=true") == "push" and result.strategy.describe("x=1,tired=true") == "toss"
    assert {action.name for action in result.model.actions if action.state == "x=3,tired=false"} == {
        "toss",
        "push_6",
        "push_7",
    }
    assert result.at("x=4").upper == 0 and result.at("tired=true & x=1").lower == 1
    assert pickle.loads(pickle.dumps(result)).start == result.start


def test_a_cycle_that_costs_nothing_does_not_count_as_an_end(tmp_path):
    path = written(tmp_path, WALK)
    assert solve(load(path, property="Rmin=? [F x=0 | x=4]")).value == 4
    assert solve(load(path, property="Rmax=? [F x=0 | x=4]")).value == math.inf


def test_the_labels_that_prism_builds_in(tmp_path):
    """From x=1 a push ends the run, and from x=3 it is best to toss. So t = 1 + 1/2 + (1 + t/2)/2 at x=2."""
    path = written(tmp_path, WALK)
    assert solve(load(path, property='Tmin=? [F "deadlock"]')).value == Fraction(8, 3)
    assert solve(load(path, property='Pmin=? ["init" U x=1]')).value == Fraction(1, 2)


def test_only_reachable_states_exist(tmp_path):
    text = """dtmc module m x:[0..10^9] init 5; y:[0..10^9];
        [] x=5 -> (x'=7); [] x=7 -> (x'=0); [] x=6 -> (y'=-1); endmodule"""
    result = solve(load(written(tmp_path, text), property="T=? [F x=0]"))
    assert (result.value, len(result.model.states)) == (2, 3)
    with pytest.raises(InputError, match=r"no run that is asked about gets to \(x=6,y=0\)"):
        result.at("x=6")


def test_a_bound_without_a_value_makes_its_variable_the_counter():
    with pytest.warns(InputNote, match="z is the counter, because its upper bound has no value"):
        result = solve(load(DATA.parent / "probabilities/race.pm", property="P=? [F z=0]"))
    assert (result.value, result.model.ceiling_outcome) == (Fraction(1, 9**6), "lifted")


@pytest.mark.parametrize(("bound", "value"), [("[0..500]", Fraction(497, 500)), ("int", 1)])
def test_a_file_with_too_many_states_gets_a_counter_but_keeps_its_meaning(tmp_path, monkeypatch, bound, value):
    monkeypatch.setattr(exploration, "MAX_PRISM_STATES", 100)
    top = "& x<500" if "[" in bound else ""
    text = f"dtmc module m b:bool; x:{bound} init 3; [] x>0 {top} -> 0.5:(x'=x+1) + 0.5:(x'=x-1); endmodule"
    with pytest.warns(InputNote, match="x is the counter, because the file has too many states"):
        assert solve(load(written(tmp_path, text), property="P=? [F x<=0]")).value == value


@pytest.mark.parametrize(
    "question",
    [
        "R=? [F x=0]", "R min = ? [ F (x=0) ] ;", 'R{"a"}max=? [F "z"] // R=? [S]', "R{K-1}=? [(F x=0)]",
        '"n": (Rmin{1}=? [F x=0])', "T=? [F x=0]", "Tmax=?[F\n x=0]",
    ],
)  # fmt: skip
def test_all_the_ways_to_write_a_property(question):
    assert solve(load(DATA / "walk.pm", property=question)).value == 10


def test_a_property_file_is_cut_without_semicolons():
    text = """const double p = 0.5; label "a;b" = x=1; // P=? [F x=2]
        P=? [ F "a;b" ] P>=p [ F x=1
          | x=2 ]
        "two": R{"r"} min =? [ F x=1 ]; R min=? [S]
        filter(max, P=? [F x=1], x>0)
        formula near = x<2;
        1 - P=? [F near]
        E [ F x=1 ] "last" : T=? [F x=0]
    """
    listing = parse_property_file(text, "p.props")
    assert [(each.name, each.text, each.place) for each in listing.properties] == [
        (None, 'P=? [ F "a;b" ]', "p.props:2"),
        (None, "P>=p [ F x=1 | x=2 ]", "p.props:2"),
        ("two", 'R{"r"} min =? [ F x=1 ]', "p.props:4"),
        (None, "R min=? [S]", "p.props:4"),
        (None, "filter(max, P=? [F x=1], x>0)", "p.props:5"),
        (None, "1 - P=? [F near]", "p.props:7"),
        (None, "E [ F x=1 ]", "p.props:8"),
        ("last", "T=? [F x=0]", "p.props:8"),
    ]
    assert listing.declarations.text.split("\n")[5] == "formula near = x<2;"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("P=? [F g=0", r"p.csl:1: this \[ is not closed"),
        ("\nP=? [F g=0]]", r"p.csl:2: this \] closes nothing"),
        ('"a": S=? [g=0]\n"a": S=? [g=1]', "p.csl:2: a second property is named a"),
        ("\n\nconst int K = ;\nS=? [g=0]", "p.csl:3: unexpected ';'"),
        ("\nconst int SEATS = 2;\nS=? [g=0]", "p.csl:2: SEATS is declared twice"),
        ("// nothing", "has no property"),
        ("// RESULT: 1\nconst K = 1;\nS=? [g=0]", "p.csl:1: this RESULT stands before a declaration"),
    ],
)
def test_a_fault_in_a_property_file_is_named_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        solve_properties(DATA / "desk.sm", written(tmp_path, text, "p.csl"))


def test_each_property_gets_its_answer_or_its_refusal():
    """The desk holds g guests with a weight of (2/3)^g, up to 5."""
    weights = [Fraction(2, 3) ** guests for guests in range(6)]
    share, mean = sum(weights[3:]) / sum(weights), sum(g * w for g, w in enumerate(weights)) / sum(weights)
    answers = solve_properties(DATA / "desk.sm", DATA / "desk.csl", {"LIMIT": 3})
    assert [answer.name for answer in answers] == ["share", None, "rare", None, "first", None]
    first = (Fraction(3, 2) - 1) / (Fraction(3, 2) ** 3 - 1)
    assert [answer.result and answer.result.value for answer in answers[:5]] == [share, mean, share, None, first]
    assert answers[2].result.verdict is True and answers[3].refused.endswith("another time bound than <=T or <T")
    without = solve_properties(DATA / "desk.sm", DATA / "desk.csl")
    assert "desk.csl:3: the constant LIMIT has no value" in without[0].refused and without[1].result.value == mean


def test_one_property_of_a_file_by_its_name_or_with_its_labels():
    def value(question):
        return solve(load(DATA / "desk.sm", {"LIMIT": 3}, properties=DATA / "desk.csl", property=question)).value

    assert value("share") == value('"share"') == 1 - value('S=? [!"crowded"]') == Fraction(8, 35)
    for question, cause in (("shar", "did you mean share"), (None, "has 6 properties; choose one")):
        with pytest.raises(InputError, match=cause):
            value(question)


def started(tmp_path, block, counter=None, **start):
    (tmp_path / "m.pm").write_text(
        f"""dtmc const int N = 3; formula low = x<2;
        module m x : [0..N]; y : [0..N]; b : bool; [] x<N -> (x'=x+1); [] x=N -> (b'=!b); endmodule
        init {block} endinit"""
    )
    return str(load(tmp_path / "m.pm", property="T=? [F x=N]", counter=counter, **start).start)


@pytest.mark.parametrize(
    "block",
    [
        "x=1 & y=2 & !(b)",
        "(1=x) & y=x+1 & b=false",
        "!(x!=1 | b) & y=N-1",
        "low & x>0 & x+y=N & (b <=> false)",
        "x=1 & x=N-2 & y=2 & !b & true",
    ],
)
def test_any_init_block_that_allows_one_state_is_read(tmp_path, block):
    assert started(tmp_path, block) == "(x=1,y=2,b=false)" and started(tmp_path, block, "x") == "y2_b0(1)"


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        ("x=1 & !b", "y is left open"),
        ("low & y=0 & b", "x is left open"),
        ("x=1 & x=2 & y=0 & b", "no state satisfies"),
        ("x=1 & y=0 & b & false", "no state satisfies"),
    ],
)
def test_any_other_init_block_is_refused(tmp_path, block, cause):
    with pytest.raises(InputError, match=cause):
        started(tmp_path, block)


def test_a_table_may_have_thousands_of_cases_in_brackets(tmp_path):
    table = "".join(f"x={case} ? {case % 7} : (" for case in range(2000)) + "0" + ")" * 2000
    (tmp_path / "m.pm").write_text(
        f"dtmc module m x : [0..20]; [] x<20 -> (x'=x+1); endmodule rewards true : {table}; endrewards"
    )
    assert solve(load(tmp_path / "m.pm", property="R=? [F x=20]")).value == sum(case % 7 for case in range(20))


def test_arithmetic_is_exact_where_prism_has_doubles():
    faults = Path(__file__).parents[1] / "data" / "faults"
    assert solve(load(faults / "floats.pm", property='T=? [F "deadlock"]')).value == 7
    with pytest.raises(InputError, match="6: division by zero"):
        load(faults / "divzero.sm", property="S=? [q=0]")
