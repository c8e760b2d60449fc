import html
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import pytest

from benchmarks.families import tangle
from exact_ocmdp import Action, Model, analyze, load, parse_model, plot, report, solve, to_dot
from exact_ocmdp.views.plots import image

NASTY = [r"<script>alert(1)</script>", r'\input{x} $a_b^c$ 100% #& ~ "q" \N', "_café λ 漢 [*]"]

HOSTILE = Model(
    [
        Action(NASTY[0], [("1/3", 1, NASTY[1]), ("2/3", -1, NASTY[2])], NASTY[1]),
        Action(NASTY[0], [(1, 0, NASTY[2])], NASTY[0]),
        Action(NASTY[1], [(1, -1, NASTY[0])], NASTY[2]),
        Action(NASTY[1], [(1, 0, NASTY[1])], "]"),
        Action(NASTY[2], [(1, -1, NASTY[0])]),
    ]
)

REPORTED = {
    **{
        name: load(name)
        for name in ("biased_walk", "fair_walk", "two_slopes", "near_critical", "haddad_monmege", "sat_yes")
    },
    "hostile": HOSTILE,
    **{name: load(name) for name in ("two_speeds", "gamblers_ruin", "restocking")},
    "large": parse_model(tangle(60)),
}


def page(model, format):
    return report(solve(model), None if model.cost_grows else analyze(model), format, NASTY[1])


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", REPORTED)
def test_the_html_report_is_short_and_needs_nothing_else(name):
    found = Tags(page(REPORTED[name], "html"))
    assert not {"script", "link", "img"} & set(found.tags) and not {"src", "href"} & found.attributes
    assert "math" in found.tags and found.tags.count("tr") < 100 and "complementary slackness" in found.text
    assert ("svg" in found.tags) == (len(REPORTED[name].states) < 10)


def test_the_report_shows_the_derivation():
    text = Tags(page(load("two_slopes"), "html")).text
    assert "Val(fork,1)=4" in text and "sure for 1..20, gamble from 21" in text and "zslow≤−x−13+zslow" in text
    assert all(name in Tags(page(HOSTILE, "html")).text for name in NASTY)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", REPORTED)
def test_the_latex_report_compiles_and_fits_the_page(tmp_path, name):
    (tmp_path / "r.tex").write_text(page(REPORTED[name], "tex"), "ascii")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "r.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    log = done.stdout.decode("latin-1")
    assert done.returncode == 0, log
    assert name == "hostile" or "Overfull" not in log


def test_dot_has_the_papers_shapes_and_keeps_names_as_text():
    import pygraphviz

    assert re.findall(r"s\d \[shape=(\w+)", to_dot(load("two_slopes"))) == ["box", "circle", "circle", "circle"]
    drawn = pygraphviz.AGraph(string=to_dot(HOSTILE)).draw(format="svg", prog="dot").decode()
    assert set(NASTY) <= {html.unescape(text) for text in re.findall(r"<text[^>]*>(.*?)</text>", drawn)}


@pytest.mark.filterwarnings("ignore:Glyph")
def test_plots_keep_names_as_text():
    figure = plot(solve(HOSTILE), "all")
    assert image(figure, "svg") and len(figure.axes[0].get_legend().get_texts()) == 3


def test_jupyter_display():
    result = solve(load("two_slopes"))
    assert "<svg" in result.model._repr_html_() and "Verified" in result._repr_html_()
    assert "sure for 1..20" in result.strategy._repr_html_()


def test_the_notebook_runs():
    import nbclient
    import nbformat

    notebook = nbformat.read(str(Path(__file__).parents[2] / "docs/tour.ipynb"), as_version=4)
    nbclient.NotebookClient(notebook).execute()
    shown = str([cell.get("outputs") for cell in notebook.cells])
    assert all(text in shown for text in ("= inf", "17/4", "sqrt(5)", "repeating from", "image/png"))
