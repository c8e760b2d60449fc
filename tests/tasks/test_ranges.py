"""The ranges in which a strategy is the best."""

import csv
import math
import shlex
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import sympy

from exact_ocmdp import InputError, evaluate, load, parse_model, plot, ranges, solve

from ..constants import random_model

DATA = Path(__file__).parents[1] / "data/constants"
ROWS = list(csv.DictReader((DATA / "ranges.tsv").read_text().splitlines(), delimiter="\t"))
SETUP = DATA / "setup.ocmdp"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}")
def test_the_expected_break_points(ocmdp, row):
    options = *shlex.split(row["options"]), "--eps", "1e-7", "--certificate", "c.json", "--json"
    pieces = ocmdp("ranges", DATA / row["file"], *options).json["pieces"]
    breaks = [float(each) for each in row["breaks"].split()]
    assert [float(piece["to"]) for piece in pieces[:-1]] == pytest.approx(breaks, abs=1e-6)
    assert [piece["from"] for piece in pieces[1:]] == [piece["to"] for piece in pieces[:-1]]
    assert all(piece["proved"] and (piece["formula"] is None) == ("moods" in row["file"]) for piece in pieces)
    assert ocmdp("check", "c.json", "--model", DATA / row["file"]).status == 0


def test_the_best_n_policy():
    """N is best for N(N - 1) ≤ K ≤ N(N + 1), and costs 1 + (N - 1)/2 + K/(2N)."""
    found, price = ranges(load(SETUP), {"K": (3, 50)}, average=True), sympy.Symbol("K")
    for size, piece in enumerate(found.pieces, 2):
        assert (piece.low, piece.high) == (max(3, size * (size - 1)), min(50, size * (size + 1)))
        assert piece.strategy.thresholds()["off", "start"] == size and piece.proved
        assert sympy.expand(piece.formula - 1 - sympy.Rational(size - 1, 2) - price / (2 * size)) == 0
    assert len(found.pieces) == 6 and not found.left


def test_a_break_point_with_a_square_root_is_shown_exactly(ocmdp):
    """100·lam·(1 - lam/2) = 45 at lam = 1 ± √10/10."""
    lines = ocmdp("ranges", SETUP, "--average", "--vary", "lam=0.6..1.4").out.splitlines()
    assert "1 - √10/10 ≤ lam ≤ 1 + √10/10" in lines and "  off: wait for 0..9, start from 10" in lines


def test_one_strategy_can_have_two_formulas():
    found, p = ranges(load(DATA / "walk.ocmdp"), {"p": (0, 1)}, probability="zero"), sympy.Symbol("p")
    assert [(piece.high, piece.formula, piece.is_open) for piece in found.pieces] == [
        (Fraction(1, 2), 1, (True, False)),
        (1, (1 - p) / p, (True, True)),
    ]
    assert [piece.formula for piece in ranges(load(DATA / "walk.ocmdp"), {"p": (0, 1)}).pieces][1] == sympy.oo


def test_it_says_what_is_left(ocmdp):
    unstable = ocmdp("ranges", DATA / "queue.ocmdp", "--average", "--vary", "lam=1..5", "--json").json
    assert [(piece["from"], piece["to"]) for piece in (*unstable["pieces"], *unstable["left"])] == [
        ("1", "2"),
        ("2", "5"),
    ]
    assert "unstable" in unstable["left"][0]["reason"]
    endless = ocmdp("ranges", DATA / "gate.ocmdp", "--average", "--vary", "lam=0..3", "--max-pieces", "3")
    assert endless.status == 0 and endless.out.count("q: admit") == 3
    assert "Left: lam from 0 to " in endless.out and "the limit of 3 pieces was reached" in endless.out


def test_where_only_points_were_checked_it_says_so(ocmdp):
    Path("m.ocmdp").write_text("const c = 1\nx [one] cost sqrt(c) -> x(-1)\nx [two] cost 3/2 -> x(-1)")
    options = "ranges", "m.ocmdp", "--vary", "c=1..4", "--eps", "1e-4"
    first, second = ocmdp(*options, "--json", "--certificate", "c.json").json["pieces"]
    assert float(first["to"]) == pytest.approx(2.25, abs=1e-4) and second["strategy"] == {"x": "two"}
    assert not (first["proved"] or second["proved"] or first["formula"])
    assert "Only points were checked" in ocmdp(*options).out
    checked = ocmdp("check", "c.json", "--model", "m.ocmdp")
    assert checked.status == 0 and "at c = 1:" in checked.out and "between" not in checked.out


def test_the_figure_and_the_tables(ocmdp):
    found = ranges(load(SETUP), {"K": (3, 25)}, average=True)
    values, thresholds = plot(found).axes
    marks = [line.get_xydata()[0].tolist() for line in values.lines if line.get_marker() == "o"]
    assert marks == [[6, 3], [12, 4], [20, 5]]
    assert [segment[0][1] for segment in thresholds.collections[0].get_segments()] == [2, 3, 4, 5]
    for ending in ("svg", "csv", "md", "tex"):
        assert ocmdp("ranges", SETUP, "--average", "--vary", "K=3..12", "-o", f"r.{ending}").status == 0
    assert Path("r.csv").read_text().splitlines()[1].startswith('3,6,"off: wait for 0..1, start from 2",')
    assert r"$\frac{K + 6}{4}$" in Path("r.tex").read_text()


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ("p", "expected one constant and its range"),
        ("p=1..0", "must begin below its end"),
        ("p=0..2", "the range reaches too far; with p = 1.999999999"),
        ("top=1..4", "cannot set a level"),
        ("r=0..1", "no constant r"),
    ],
)
def test_bad_ranges(ocmdp, vary, cause):
    Path("m.ocmdp").write_text("const p = 1/4\nconst top = 2\nx when 1..top -> p: x(+1), 1 - p: x(-1)\nx -> x(-1)")
    run = ocmdp("ranges", "m.ocmdp", "--vary", vary)
    assert run.status == 2 and cause in run.err


def test_a_range_without_any_value_is_refused():
    with pytest.raises(InputError, match=r"no value was found in the range of lam: with lam = .* unstable"):
        ranges(load(DATA / "queue.ocmdp"), {"lam": (3, 4)}, average=True)


@pytest.mark.parametrize("seed", range(11, 31))
def test_random_models_within_each_piece(seed):
    text, values, asked = random_model(random := Random(seed))
    name = random.choice("abc")
    found = ranges(parse_model(text), {name: (values[name] / 2, values[name] * 2)}, eps="1e-4", max_pieces=3, **asked)
    for piece in found.pieces:
        value = piece.low + (piece.high - piece.low) * Fraction(random.choice([1, 50, 99]), 100)
        best = solve(model := parse_model(text, {name: value}), **asked)
        if piece.formula is not None:
            formula = piece.formula.subs(name, value)
            assert best.lower <= (math.inf if formula == sympy.oo else Fraction(str(formula))) <= best.upper
        if piece.strategy:
            assert evaluate(model, str(piece.strategy), **asked).distance.lower <= 0
    assert found.pieces
