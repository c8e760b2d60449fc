import sys
from pathlib import Path

import pytest

from exact_ocmdp import load, plot, solve, sweep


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


def test_states_and_the_residual():
    """Parrondo's values grow by 37/12 a level, from Val r0(1) = 17/4."""
    (axes,) = plot(solve(load("parrondo"), everywhere=True), states=["r2", "r0"], residual=True).axes
    assert [line.get_label() for line in axes.lines] == ["r2", "r0"]
    assert axes.lines[1].get_ydata()[0] == axes.lines[1].get_ydata()[9] == pytest.approx(17 / 4 - 37 / 12)


@pytest.mark.parametrize("name", ["biased_walk", "fair_walk", "golden", "two_slopes", "setup_cost"])
def test_no_empty_panel_and_no_line_without_a_legend(name):
    for axes in plot(solve(load(name), average=name == "setup_cost"), "all").axes:
        assert axes.lines or axes.images
        explained = {line.get_linestyle() for line in axes.get_legend().get_lines()}
        assert {line.get_linestyle() for line in axes.lines} <= explained


def test_a_sweep_is_drawn_against_its_constant():
    (axes,) = plot(sweep("gamblers_ruin", {"goal": "6:8"}, ["x(1)", "x(2)"], jobs=1)).axes
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[g, n * (g - n)] for g in (6, 7, 8)] for n in (1, 2)
    ]
    assert axes.get_xlabel() == "goal" and len(axes.get_legend().get_texts()) == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ["plot", "golden"],
        ["plot", "parrondo", "--kind", "model"],
        ["plot", "sat_yes", "--kind", "model"],
        ["sweep", "gamblers_ruin", "--const", "goal=4,5"],
    ],
)
def test_a_pdf_has_no_type_3_font(ocmdp, arguments):
    assert ocmdp(*arguments, "-o", "p.pdf").status == 0
    written = Path("p.pdf").read_bytes()
    assert b"/CIDFontType2" in written and b"/Type3" not in written


def test_a_plot_shows_itself():
    assert plot(load("golden"))._repr_png_().startswith(b"\x89PNG")
