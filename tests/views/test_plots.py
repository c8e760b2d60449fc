import sys
from pathlib import Path

import pytest

from exact_ocmdp import load, plot, solve


def test_the_plots_show_the_result():
    value, strategy, gap = plot(solve(load("two_slopes"), everywhere=True), "all", up_to=25, k=10**400).axes
    assert list(value.lines[0].get_ydata()[19:22]) == [61, 63.5, 65.5]
    colours = [tuple(cell) for cell in strategy.images[0].get_array()[0]]
    assert [colours.count(colour) for colour in dict.fromkeys(colours)] == [20, 5]
    assert gap.lines[-1].get_xdata()[0] == 400


@pytest.mark.parametrize(
    ("name", "output", "magic"),
    [
        ("biased_walk", "p.png", b"\x89PNG"),
        ("fair_walk", "p.svg", b"<?xml"),
        ("sat_yes", "p.pdf", b"%PDF"),
        ("golden", "p.dot", b"digraph"),
    ],
)
def test_plot_writes_each_format(ocmdp, name, output, magic):
    assert ocmdp("plot", name, "-o", output).status == 0 and Path(output).read_bytes().startswith(magic)


def test_plot_without_matplotlib(ocmdp, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    run = ocmdp("plot", "golden", "-o", "p.png")
    assert run.status == 2 and "pip install" in run.err
