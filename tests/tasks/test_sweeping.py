import csv
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import proofs_checks
from exact_ocmdp import sweep
from exact_ocmdp.tasks import sweeping

from ..programs import needs_latex

QUEUE = "const load = 1/2\nq rates -> load: q(+1), 1: q(-1)\n"  # a busy period of 1/(1 - load)


def test_a_sweep_keeps_the_rows_that_work(ocmdp):
    Path("q.ocmdp").write_text(QUEUE)
    run = ocmdp("sweep", "q.ocmdp", "--const", "load=0.5,-1,0.7,1,+cmd", "-o", "t.csv")
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert run.status == 2 and "the rate -1 is negative" in run.err
    assert [(row["load"], row["exact"]) for row in rows] == [
        ("0.5", "2"),
        ("-1", ""),
        ("0.7", "10/3"),
        ("1", "inf"),
        ("'+cmd", ""),
    ]
    assert Fraction(rows[2]["lower"]) < Fraction(10, 3) < Fraction(rows[2]["upper"])
    assert ocmdp("check", rows[2]["certificate"], "--model", "q.ocmdp", "--const", "load=0.7").status == 0


@pytest.mark.parametrize(("format", "row"), [("markdown", r"| 1\*1 | inf | inf |"), ("latex", r"1{*}1 & $\infty$ \\")])
def test_a_sweep_as_markdown_and_latex(ocmdp, format, row):
    Path("q.ocmdp").write_text(QUEUE)
    run = ocmdp("sweep", "q.ocmdp", "--const", "load=1*1", "--format", format)
    assert run.status == 0 and row in run.out


def test_a_sweep_takes_any_executor():
    with ThreadPoolExecutor(2) as pool:
        rows = sweep("near_critical", {"e": ["1/8", "1/4"]}, executor=pool)
        assert pool.submit(int, "7").result() == 7  # it is the caller's to shut down
    assert [row.constants["e"] for row in rows] == ["1/8", "1/4"]
    assert [proofs_checks.verify(json.loads(row.certificate)).claim.upper for row in rows] == [
        r.interval.upper for r in rows
    ]


SOLVE_ROW = sweeping._solve_row


def dying_row(*arguments):
    return os._exit(1) if arguments[-1].constants["load"] == "0.6" else SOLVE_ROW(*arguments)


def test_a_killed_worker_loses_only_its_row(tmp_path, monkeypatch):
    (tmp_path / "q.ocmdp").write_text(QUEUE)
    monkeypatch.setattr(sweeping, "_solve_row", dying_row)
    rows = sweep(tmp_path / "q.ocmdp", {"load": ["0.6", "0.5", "0.75"]})
    assert [(row.status, row.interval) for row in rows] == [
        ("failed", None),
        ("verified", (2, 2)),
        ("verified", (4, 4)),
    ]


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    sizes = []
    monkeypatch.setattr(sweeping.sys, "platform", "win32")
    monkeypatch.setattr(sweeping, "ProcessPoolExecutor", lambda size: sizes.append(size) or ThreadPoolExecutor(1))
    rows = sweep("gamblers_ruin", {"goal": range(4, 70)}, jobs=128)
    assert sizes == [61] and [row.interval.lower for row in rows] == [3 * (goal - 3) for goal in range(4, 70)]


def test_ranges_and_several_starts(ocmdp):
    Path("q.ocmdp").write_text(QUEUE)
    run = ocmdp(
        "sweep", "q.ocmdp", "--const", "load=0.1:0.1:0.3,0.9", "--from", "q(1),q(5)", "--digits", "2", "-o", "t.csv"
    )
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    expected = [(load, f"q({n})", n / (1 - Fraction(load))) for load in ("0.1", "0.2", "0.3", "0.9") for n in (1, 5)]
    assert run.status == 0 and [(row["load"], row["from"], Fraction(row["exact"])) for row in rows] == expected
    assert (rows[0]["lower"], rows[0]["upper"]) == ("1.11", "1.12")
    assert [row.interval.lower for row in sweep("biased_walk", {}, start_counter="2:4", jobs=1)] == [4, 6, 8]


@pytest.mark.parametrize("values", ["1:0:2", "2:1", "1:2:3:4", "0:1e-9:1", "0.1:0.9:0.2"])
def test_a_bad_range(ocmdp, values):
    run = ocmdp("sweep", "near_critical", "--const", f"e={values}")
    assert run.status == 2 and values in run.err and not run.out


def test_a_table_for_a_paper(ocmdp):
    """The N-policy costs 1 + (N - 1)/2 + setup/(2N)."""
    out = ocmdp("sweep", "setup_cost", "--average", "--const", "setup=50,100", "--digits", "3", "--format", "latex").out
    assert (
        r"50 & 7.571 & wait for 0..6, start from 7 \\" in out
        and r"100 & 10.500 & wait for 0..9, start from 10 \\" in out
    )
    assert [line[0] for line in out.splitlines() if ".json" in line] == ["%", "%"]


@needs_latex
def test_a_table_with_long_strategies_fits_the_page(ocmdp):
    ocmdp("sweep", "sat_yes", "--start-counter", "5,6", "-o", "t.tex")
    Path("d.tex").write_text(r"\documentclass[12pt]{article}\begin{document}\noindent\input{t}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "d.tex"], capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0 and b"Overfull" not in done.stdout
