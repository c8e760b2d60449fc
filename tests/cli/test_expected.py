"""Each row is a command with its right result. A fraction is exact, and a decimal good to a relative 1e-9."""

import csv
import shlex
from fractions import Fraction
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

DATA = Path(__file__).parents[1] / "data"
TABLES = [
    *((folder, "expected.tsv") for folder in sorted(path.parent.name for path in DATA.glob("*/expected.tsv"))),
    ("questions", "averages.tsv"),
]
ROWS = [
    pytest.param(DATA / folder / row["file"], row, id=f"{row['file']} {row['options']}")
    for folder, table in TABLES
    for row in csv.DictReader((DATA / folder / table).read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
]


def _assert_value(ends, expected):
    if "." in expected:
        for end in ("lower", "upper"):
            assert abs(Fraction(ends[end]) / Fraction(expected) - 1) <= Fraction(2, 10**9)
    else:
        assert ends["lower"] == ends["upper"] == expected


@pytest.mark.parametrize(("path", "row"), ROWS)
def test_the_expected_result(ocmdp, path, row):
    options, expected = shlex.split(row["options"]), row["expected"].split("|")
    run = ocmdp("solve", path, *options, "--json", "--certificate", "c.json")
    if run.status:
        assert run.status == 2 and "refused" in expected
        return
    _assert_value(run.json, next(each for each in expected if each != "refused"))
    assert not row["ceiling"] or run.json["ceiling"] == row["ceiling"]
    for key, value in (pair.split("=") for pair in (row.get("also") or "").split()):
        found = reduce(getitem, key.split("."), run.json)
        if isinstance(found, bool):
            assert found == {"true": True, "false": False}[value]
        else:
            _assert_value(found, value)
    assert ocmdp("check", "c.json", "--json").json["upper"] == run.json["upper"]
