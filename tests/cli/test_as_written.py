"""Every command on a PRISM file without a counter, and the commands that take a file of properties."""

from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import load, plot, solve

from ..formats.test_prism_as_written import DATA, WALK
from ..storm import storm_value

DESK = DATA / "desk.sm", "--properties", DATA / "desk.csl", "--const", "LIMIT=3"
ENDS = "m.nm", "--property", "Rmin=? [F x=0 | x=4]"  # a fair walk takes x·(4 - x) steps
RESULTS = """const int LIMIT;
// RESULT (LIMIT=1): 0.634586
// RESULT (LIMIT = 3): ~0.228571
"share": S=? [ g>=LIMIT ];
// RESULT (LIMIT=3): true
// RESULT (LIMIT=1): false
S<0.25 [ g>=LIMIT ]
// RESULT: ?
T=? [ F g=5 ]
"""


@pytest.fixture
def walk(ocmdp):
    Path("m.nm").write_text(WALK)
    return ocmdp


def test_a_file_of_properties_gives_a_line_for_each(ocmdp):
    run = ocmdp("solve", *DESK)
    lines = run.out.splitlines()
    assert run.status == 2 and len(lines) == 8 and "refused" in lines[3]
    assert lines[0] == '"share": S=? [ "crowded" ]  = 8/35 = 0.22857142857…' and " is true, since " in lines[2]
    assert run.err == ""


def test_its_json_has_the_keys_of_solve_and_a_certificate_each(ocmdp):
    results = ocmdp("solve", *DESK, "--json", "--certificate", "c.json").json["results"]
    assert [each["name"] for each in results] == ["share", None, "rare", None, "first", None]
    assert set(results[3]) == {"property", "name", "refused"} and results[2]["verdict"] is True
    assert (results[0]["upper"], results[0]["ceiling"], "verdict" in results[0]) == ("8/35", "kept", False)
    assert sorted(path.name for path in Path().iterdir()) == [f"c-{number}.json" for number in (1, 2, 3, 5, 6)]
    assert ocmdp("check", results[4]["certificate"], "--model", *DESK, "--property", "first").status == 0
    assert ocmdp("check", results[4]["certificate"], "--model", *DESK, "--property", "share").status == 1


def test_a_value_that_no_property_uses_gets_a_note_or_is_refused(ocmdp):
    Path("p.csl").write_text("const int k; S=? [g=FEW] P=? [F>=k g=0] S=? [g=0]")
    run = ocmdp("solve", DESK[0], "--properties", "p.csl", "--const", "k=1,FEW=1")
    assert run.err.count("is not used") == 1 and "for k is not used" in run.err and run.out.count("refused") == 1
    assert "no constant LIMIT" in ocmdp("solve", DESK[0], "--properties", "p.csl", "--const", "LIMIT=1").err
    assert "--max does not go" in ocmdp("solve", *DESK, "--max").err


@pytest.mark.parametrize("flag", ["--properties", "--claims"])
def test_result_comments_are_claims(ocmdp, flag):
    """The share with a guest is 1 - 243/665."""
    Path("p.csl").write_text(RESULTS)
    run = ocmdp("compare", DESK[0], flag, "p.csl")
    assert run.status == 0 and run.out.endswith("4 confirmed, 0 refuted, 0 undecided\n")
    assert "relative 1e-5 that PRISM's own tests allow" in run.out and "`?` claims no value" in run.err
    Path("p.csl").write_text(RESULTS.replace("0.228571", "0.22858").replace("false", "true"))
    found = ocmdp("compare", DESK[0], flag, "p.csl", "--json")
    assert [claim["verdict"] for claim in found.json["claims"]] == ["confirmed", "refuted", "confirmed", "refuted"]
    assert found.status == 1 and found.json["claims"][1]["constants"] == {"LIMIT": "3"}
    assert ocmdp("compare", DESK[0], flag, "p.csl", "--const", "LIMIT=3", "--tolerance", "1e-4").status == 0


def test_a_table_of_claims_names_states_by_their_values(walk):
    Path("c.csv").write_text('from,claim\nx=1,3\n"(x=3,tired=true)",3\nx=2,5\n')
    found = walk("compare", *ENDS, "--claims", "c.csv", "--json").json["claims"]
    assert [claim["verdict"] for claim in found] == ["confirmed", "confirmed", "refuted"]


def test_a_strategy_is_saved_and_evaluated(walk):
    assert '  "x=1,tired=false": toss' in walk("solve", *ENDS, "--save-strategy", "s.txt").out
    Path("m.nm").write_text("// A new first line.\n" + WALK)
    Path("s.txt").write_text(Path("s.txt").read_text().replace('"x=2,tired=false": toss', '"x=2,tired=false": push'))
    found = walk("evaluate", ENDS[0], "s.txt", *ENDS[1:], "--json").json
    assert (found["upper"], found["optimum"]["upper"]) == ("8", "4")


def test_another_start_is_given_by_its_variables(walk):
    assert walk("solve", *ENDS, "--from", "x=1 & tired=true", "--certificate", "c.json").out.startswith(
        "Val (x=1,tired=true) = 3"
    )
    assert walk("check", "c.json", "--model", *ENDS).status == 0
    for start, cause in (
        ("x(1)", "by its variables"),
        ("y=1", "no variable y"),
        ("x=7", "range"),
        ("x=true", "a number"),
    ):
        assert cause in walk("solve", *ENDS, "--from", start).err
    assert "has a counter" in walk("solve", "golden", "--from", "x=1").err


def test_sweep(walk):
    for starts, values in (("x=1,x=2", ["3", "4"]), ("(x=1,tired=true),(x=2)", ["3", "4"])):
        table = walk("sweep", *ENDS, "--from", starts, "--format", "markdown").out.splitlines()[2:]
        assert [row.split("|")[2].strip() for row in table] == values
    rows = walk("sweep", *DESK[:3], "--property", "rare", "--const", "LIMIT=2:3").out.splitlines()
    assert [row.split(",")[6] for row in rows] == ["verdict", "false", "true"]


@pytest.mark.parametrize("format", ["prism", "drn"])
def test_export(walk, format):
    assert walk("export", *ENDS, "--format", format, "-o", f"out.{format}").status == 0
    assert storm_value(Path(f"out.{format}"), 'R{"cost"}min=? [F "done"]') == 4


def test_convert_simulate_report_and_plot(walk):
    assert (
        walk("convert", *ENDS, "-o", "m.ocmdp").status == 0 and walk("solve", "m.ocmdp", "--json").json["upper"] == "4"
    )
    assert abs(Fraction(walk("simulate", *ENDS, "--json").json["mean"]) - 4) < Fraction(1, 4)
    assert walk("report", *ENDS, "-o", "r.html").status == 0
    assert "<mtext>x=2,tired=false</mtext>" in (page := Path("r.html").read_text("utf-8")) and "counter" not in page
    assert walk("plot", "m.nm", "--kind", "model", "-o", "m.svg").status == 0
    (axes,) = plot(solve(load("m.nm", property=ENDS[2]))).axes
    assert (axes.get_yticklabels()[0].get_text(), axes.lines[0].get_xdata()[0]) == ("(x=2,tired=false): toss", 4)


def test_what_needs_a_counter_or_a_question_says_so(walk):
    assert "say what is asked" in walk("solve", "m.nm").err
    assert all("--counter" in walk(command, *ENDS).err for command in ("closed-form", "analyze"))
    assert "--counter" in walk("solve", *ENDS, "--ceiling", "lift").err


def test_an_average_over_absorbing_states_is_the_chance_to_end_there(ocmdp):
    share, chance = (
        ocmdp("solve", DATA / "two_ends.pm", "--property", p, "--json") for p in ("S=? [x=0]", "P=? [F x=0]")
    )
    assert share.json["lower"] == share.json["upper"] == chance.json["lower"]
