import html
import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from benchmarks.families import tangle
from exact_ocmdp import Action, Model, __version__, analyze, examples, load, parse_model, plot, report, solve, to_dot
from exact_ocmdp.views.diagram import drawing_of
from exact_ocmdp.views.plots import image

from ..programs import needs_latex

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
    assert "math" in found.tags and found.tags.count("tr") < 125 and "complementary slackness" in found.text
    assert ("svg" in found.tags) == (len(REPORTED[name].states) < 10)


def test_the_report_shows_the_derivation():
    text = Tags(page(load("two_slopes"), "html")).text
    assert "Val(fork,1)=4" in text and "sure for 1..20, gamble from 21" in text and "zslow≤−x−13+zslow" in text
    assert all(name in Tags(page(HOSTILE, "html")).text for name in NASTY)


@needs_latex
@pytest.mark.parametrize("name", REPORTED)
def test_the_latex_report_compiles_and_fits_the_page(tmp_path, name):
    (tmp_path / "r.tex").write_text(page(REPORTED[name], "tex"), "ascii")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "r.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    log = done.stdout.decode("latin-1")
    assert done.returncode == 0, log
    assert name == "hostile" or "Overfull" not in log
    if shutil.which("pdffonts"):
        assert (
            b"Type 3" not in subprocess.run(["pdffonts", "r.pdf"], cwd=tmp_path, capture_output=True, check=True).stdout
        )


def test_dot_has_the_papers_shapes_and_keeps_names_as_text():
    import pygraphviz

    assert re.findall(r"s\d \[shape=(\w+)", to_dot(load("two_slopes"))) == ["box", "ellipse", "ellipse", "ellipse"]
    drawn = pygraphviz.AGraph(string=to_dot(HOSTILE)).draw(format="svg", prog="dot").decode()
    assert set(NASTY) <= {html.unescape(text) for text in re.findall(r"<text[^>]*>(.*?)</text>", drawn)}


@pytest.mark.filterwarnings("ignore:Glyph")
def test_plots_keep_names_as_text():
    figure = plot(solve(HOSTILE), "all")
    assert image(figure, "svg") and len(figure.axes[0].get_legend().get_texts()) == 4


def test_jupyter_display():
    result = solve(load("two_slopes"))
    assert "<svg" in result.model._repr_html_() and "Verified" in result._repr_html_()
    assert "sure for 1..20" in result.strategy._repr_html_()
    assert "Q_fin" in analyze(result.model)._repr_html_()
    assert "<style" not in report(result)._repr_html_() and "Playing" in report(result)._repr_html_()


def test_a_report_says_how_to_repeat_it(ocmdp):
    ocmdp("report", "setup_cost", "--average", "--const", "setup=50", "--eps", "1e-6", "-o", "r.html")
    text = Tags(Path("r.html").read_text("utf-8")).text
    expected = "setup = 50", "optionsaverage", "absolute 1e-6", f"exact-ocmdp {__version__}", "rate 2: −1", "2: on(-1)"
    assert [part for part in expected if part not in text] == [] and "wait for 0..6, start from 7" in text


def test_a_prism_report_shows_rates(tmp_path):
    (path := tmp_path / "q.sm").write_text((Path(__file__).parents[1] / "data/questions/waiting.sm").read_text())
    text = Tags(report(solve(load(path, {"CAP": 5}, counter="n", reward="waiting", ceiling="lift")))).text
    assert all(part in text for part in ("rate 2: −1", "CAP = 5", "counter = n, reward = waiting, ceiling = lifted"))


def test_whole_tables():
    result = solve(load("sat_yes"))
    assert "are shown" in report(result) and "are shown" not in report(result, whole=True)
    assert Tags(report(result, whole=True)).tags.count("tr") > len(result.model.rules)


@pytest.mark.parametrize("name", [name for name in examples() if len(load(name).states) < 5 and name != "stock"])
def test_a_small_model_has_a_diagram_that_can_be_read(name):
    drawing = drawing_of(load(name))
    assert drawing.scale == 1 and not drawing.crossings() and not drawing.has_struck_text()


def test_a_diagram_is_the_same_without_the_hosts_fonts(tmp_path):
    (tmp_path / "none.conf").write_text("<fontconfig></fontconfig>")
    code = "from exact_ocmdp import load; print(ascii(load('wake_threshold')._repr_html_()))"
    without = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "none.conf")}
    done = subprocess.run([sys.executable, "-c", code], env=without, capture_output=True, text=True, check=True)
    assert "<svg" in done.stdout and done.stdout.strip() == ascii(load("wake_threshold")._repr_html_())


def test_a_tangle_is_a_table():
    assert "<svg" not in parse_model(tangle(8))._repr_html_()


def test_the_notebook_runs_and_keeps_its_outputs():
    import nbclient
    import nbformat
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager

    notebook = nbformat.read(str(Path(__file__).parents[2] / "docs/tour.ipynb"), as_version=4)

    def words():
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return "".join(
            output.get("text") or output["data"]["text/plain"] + str(sorted(output["data"])) for output in outputs
        )

    kept = words()
    # A kernel that the host has installed under the same name would run another Python.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    nbclient.NotebookClient(notebook, km=manager).execute(cleanup_kc=True)
    assert words() == kept
    assert all(text in kept for text in ("= inf", "17/4", "sqrt(5)", "REJECTED upper-bellman", "Val = 34", "image/png"))


def test_without_graphviz_the_model_is_a_table(ocmdp, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    for command in (("report", "-o", "r.html"), ("plot", "--kind", "model", "-o", "m.png")):
        run = ocmdp(command[0], "two_speeds", *command[1:])
        assert run.status == 0 and "a diagram needs pygraphviz" in run.err
    page = Path("r.html").read_text("utf-8")
    assert "<svg" not in page and "rate 5/4" in page
    assert ocmdp("plot", "two_speeds", "-o", "m.dot").status == 0 and "digraph" in Path("m.dot").read_text("utf-8")
