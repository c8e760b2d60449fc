import re
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp.formats.claims import parse_claims

STATEMENTS = Path(__file__).parents[1] / "data" / "statements"


@pytest.mark.parametrize(
    "text",
    [
        "from,claim\nx(1),1234.5\nx(2),0.25\n",
        "sep=;\nResults, second run\n\nFrom; Claim ;note\nx(1);1234,5;a, b\n;;\nx(2);0,25;\n",
        'from,claim\nx(1),"1234,5"\nx(2),"0,25"\n',
        "from\tvalue\nx(1)\t1.234,5\nx(2)\t2,5e-1\n",
        'from,claim,\nx(1),"1,234.5",\nfrom,claim,\nx(2),.25,\n',
        "from;claim\nx(1);1\u00a0234,5\nx(2);0,250\n",
    ],
)
def test_claims_from_spreadsheets(text):
    assert [(row.start, Fraction(row.claim)) for row in parse_claims(text, "c.csv", lambda _: set()).rows] == [
        ("x(1)", 1234.5),
        ("x(2)", 0.25),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('from,claim\nx(1),"1,234"', "c.csv:2: 1,234 may be a decimal or a group of thousands"),
        ("from;claim\nx(1);2,5\nx(1);1.234", "c.csv:3: 1.234 may be"),
        ("from,claim\nx(1),3,25", "c.csv:2: more cells than the header"),
        ("from,claim,tolerence\nx(1),3,1", r"c.csv:1: unknown column 'tolerence' \(did you mean tolerance"),
        ("form,claim\nx(2),3", r"unknown column 'form' \(did you mean from"),
        ("E,claim\n0.1,3", r"unknown column 'E' \(did you mean e"),
        ("x(1),3", "no header row"),
        ("from,claim\n#N/A,\nx(1),3", "c.csv:2: the claim is empty"),
        ("from,claim\nx(1),", "c.csv:2: the claim is empty"),
        ("state,claim\nx,3", "`state` and `counter`"),
    ],
)
def test_ambiguous_claims(ocmdp, text, cause):
    Path("c.csv").write_text(text)
    run = ocmdp("compare", "near_critical", "--claims", "c.csv")
    assert run.status == 2 and re.search(cause, run.err)


def test_columns_named_after_constants(ocmdp):
    """The busy period is 1/(1 - load): 4 at 0.75, and 10 at 0.9."""
    run = ocmdp("compare", STATEMENTS / "queue.ocmdp", "--claims", STATEMENTS / "claims.csv", "--json")
    assert [(row["verdict"], row["constants"]) for row in run.json["claims"]] == [
        ("confirmed", {"load": "0.75"}),
        ("refuted", {"load": "0.9"}),
    ]


def test_a_bad_cell_spoils_its_own_row_only(ocmdp):
    Path("c.csv").write_text("Load;claim;seconds;\n0,5;2;1\n;2;1\nlow;2;1\n0,5;#N/A;1\n0,5;;1\n-1;2;1\n0,75;4;1;mine\n")
    run = ocmdp("compare", STATEMENTS / "queue.ocmdp", "--claims", "c.csv", "--json")
    assert [row["verdict"] for row in run.json["claims"]] == ["confirmed", *["bad input"] * 5, "confirmed"]
    assert run.status == 2 and run.json["unused_columns"] == ["seconds", "number 4"] and "not used: seconds" in run.err


def test_a_column_that_may_be_a_constant_or_not(ocmdp):
    Path("m.ocmdp").write_text("const start = 1\nx cost start -> x(-1)")
    Path("c.csv").write_text("start,claim\n2,2\n")
    assert "may give the from or the model's constant start" in ocmdp("compare", "m.ocmdp", "--claims", "c.csv").err


MISREADS = STATEMENTS.with_name("misreads")


def test_a_column_that_varies_is_used_or_declared_unused(ocmdp):
    Path("c.csv").write_text("size,claim,comment\n1,2,first\n5,2,second\n")
    run = ocmdp("compare", "biased_walk", "--claims", "c.csv")
    assert (run.status, run.out) == (2, "") and "the column 'size' differs from row to row" in run.err
    assert ocmdp("compare", "biased_walk", "--claims", "c.csv", "--ignore-column", "size").status == 0
    assert "no unused column 'claim'" in ocmdp("compare", "golden", "--claims", "c.csv", "--ignore-column", "claim").err


def test_a_single_row_with_the_counters_name_is_refused_too(ocmdp):
    Path("c.csv").write_text("n,value\n5,2\n")
    assert ocmdp("compare", "biased_walk", "--claims", "c.csv").status == 2


def test_the_counter_alone_does_for_one_state(ocmdp):
    assert "2 confirmed" in ocmdp("compare", "biased_walk", "--claims", MISREADS / "claims_counter.csv").out
    assert "needs a column `state`" in ocmdp("compare", "parrondo", "--claims", MISREADS / "claims_counter.csv").err


def test_the_property_in_a_title_is_the_question(ocmdp):
    """Two seats at the arrival rate 3 are used as 8 : 12 : 9, so 30/29 wait and 60/29 are served."""
    titled = (MISREADS / "claims_titled.txt").read_text()
    Path("c.txt").write_text(titled + '\nR{"a"}=? [ S ]:\nK\tlam\tResult\n2\t3\t1.03448\n')
    comparing = "compare", MISREADS / "capacity.sm", "--counter", "x", "--claims"
    assert [row["lower"] for row in ocmdp(*comparing, "c.txt", "--json").json["claims"]] == ["60/29", "30/29"]
    assert ocmdp(*comparing, MISREADS / "claims_titled.txt", "--property", 'R{"served"}=?[S]').status == 0
    run = ocmdp(*comparing, MISREADS / "claims_titled.txt", "--property", "R=? [S]")
    assert run.status == 2 and "give only one of them" in run.err


def test_a_title_that_cannot_be_used(ocmdp):
    Path("c.csv").write_text("Second run\nclaim\n2\n")
    assert "c.csv:1: this line stands above the header" in ocmdp("compare", "biased_walk", "--claims", "c.csv").err
    Path("c.csv").write_text("P=? [ F x=0 ]:\nclaim\n2\n")
    assert ocmdp("compare", "biased_walk", "--claims", "c.csv").status == 2
