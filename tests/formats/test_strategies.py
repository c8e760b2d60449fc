from pathlib import Path

import pytest

from exact_ocmdp import InputError, load, parse_strategy


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("asleep: slep", r"s:1: asleep has no action slep \(did you mean sleep\?\)"),
        ("asleep: wake", r"s:1: wake is not enabled at asleep\(3\)"),
        ("asleep: sleep for 1..2, sleep from 4", r"s:1: no action is given at asleep\(3\)"),
        ("asleep: sleep for 1..3\nasleep: sleep from 3", r"s:2: two actions are given at asleep\(3\)"),
        ("aslep: sleep", "did you mean asleep"),
        ("", r"no action is given at asleep\(1\)"),
        ("switch at 3\nasleep: sleep for 1..2, wake_cheaply from 3", "not enabled at level 1"),
    ],
)
def test_bad_strategies(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_strategy(text, load("wake_threshold"), "s")


SHOP = """mdp
const int N;
module m
  q : [0..N] init 4;
  [] q>0 -> 1/2 : (q'=q-1) + 1/2 : true;
  [] q>0 -> (q'=q-1);
  [] q>0 -> 1/4 : (q'=q-1) + 3/4 : true;
  [rush] q>0 -> 1/8 : (q'=q-1) + 7/8 : true;
endmodule
"""
SECOND = "  [] q>0 -> (q'=q-1);\n"


@pytest.mark.parametrize("stored", ["s.txt", "c.json"])
@pytest.mark.parametrize(
    ("edited", "cost"),
    [
        ("// a new comment\n" + SHOP, "4"),
        (SHOP.replace(SECOND, "  // the fast one\n" + SECOND), "4"),
        (SHOP.replace("const int N;\n", "").replace("mdp", "mdp const int N;"), "4"),
        (SHOP.replace(SECOND, "").replace("endmodule", SECOND + "endmodule"), "4"),
        ("\n" + SHOP.replace(SECOND, "  [] q>0 -> 1/3 : (q'=q-1) + 2/3 : true;\n"), "12"),
    ],
    ids=["a comment", "a comment between", "a line less", "moved", "edited"],
)
def test_a_stored_strategy_survives_changes_of_the_lines(ocmdp, stored, edited, cost):
    Path("m.nm").write_text(SHOP)
    run = ocmdp("solve", "m.nm", "--counter", "q", "--json", "--strategy", "s.txt", "--certificate", "c.json")
    assert run.json["strategy"] == {"q": "m_6"}
    Path("m.nm").write_text(edited)
    assert ocmdp("evaluate", "m.nm", stored, "--counter", "q", "--json").json["upper"] == cost
    assert ocmdp("check", "c.json", "--model", "m.nm", "--counter", "q").status == (cost != "4")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("q: rush", "= 32"),
        ("q: rush_3", "= 32"),
        ("q: m_5", "= 8"),
        ("q: m", "may be any of m_5, m_6, m_7"),
        ("q: m_4 for 1, m_5 from 2", "may be any of"),
    ],
)
def test_a_label_serves_as_a_name_where_it_is_unique(ocmdp, text, answer):
    Path("m.nm").write_text(SHOP)
    Path("s.txt").write_text(text)
    run = ocmdp("evaluate", "m.nm", "s.txt", "--counter", "q")
    assert answer in (run.out + run.err).splitlines()[-1 if run.status else 0]


def test_a_strategy_under_a_kept_ceiling_ends_there(ocmdp):
    Path("m.nm").write_text(SHOP)
    options = "--counter", "q", "--const", "N=6", "--ceiling", "keep"
    assert ocmdp("solve", "m.nm", *options, "--json", "--strategy", "s.txt").json["strategy"] == {"q": "m_6 for 1..6"}
    assert ocmdp("evaluate", "m.nm", "s.txt", *options, "--json").json["upper"] == "4"
    Path("s.txt").write_text("q: rush")
    assert ocmdp("evaluate", "m.nm", "s.txt", *options, "--json").json["upper"] == "32"
