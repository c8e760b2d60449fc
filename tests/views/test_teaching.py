"""The page with sliders in a real browser, figures for slides, and notebooks."""

import os
import shutil
from itertools import pairwise
from pathlib import Path

import pytest
from matplotlib.image import imread

import exact_ocmdp
from exact_ocmdp import InputError, load, plot, report, solve, sweep

DATA = Path(__file__).parents[1] / "data"
NAME = "</script><img src=x onerror=document.title=1>"
# From q(1) the slow action gives 1/(mu - 1), and the fast one costs as much as it saves.
MODEL = f"""const mu = 2
const price = 100
"{NAME}" [slow] rates -> 1: "{NAME}"(+1), mu: "{NAME}"(-1)
"{NAME}" ["<b>fast"] cost price rates -> 1: "{NAME}"(+1), 11: "{NAME}"(-1)
measure "<i>time" = 1
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        assert not os.environ.get("OCMDP_NEEDS_BROWSER")
        pytest.skip("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync disable-dev-shm-usage" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    options.add_experimental_option("mobileEmulation", {"deviceMetrics": {"width": 340, "height": 700}})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_the_page_works_by_keyboard_on_a_phone(ocmdp, browser):
    from selenium.webdriver import ActionChains, Keys

    def after(*keys):
        ActionChains(browser).send_keys(*keys).perform()
        return browser.find_element("tag name", "body").text

    Path("m.ocmdp").write_text(MODEL)
    assert ocmdp("sweep", "m.ocmdp", "--const", "mu=2,3,-1", "--const", "price=100,1", "-o", "p.html").status == 2
    browser.get(Path("p.html").resolve().as_uri())
    shown = after(Keys.TAB)
    assert all(text in shown for text in ("mu = 2", "(1) = 1\n", NAME, "\nslow\n", "<i>time", "const price = 100"))
    assert "(1) = 1/2 = 0.5" in (shown := after(Keys.RIGHT)) and "mu = 3" in shown
    assert "(1) = 1/10 = 0.1" in (shown := after(Keys.TAB, Keys.END)) and '"<b>fast"' in shown

    # The value is a tenth of the counter, so its points lie on a line.
    heights = [float(point.get_attribute("y1")) for point in browser.find_elements("css selector", ".point")]
    rises = [first - second for first, second in pairwise(heights)]
    assert len(rises) > 10 and min(rises) == pytest.approx(max(rises)) and min(rises) > 0
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 340

    browser.find_element("id", "slider0").send_keys(Keys.END)
    assert "No verified value" in (shown := after()) and "The strategy" not in shown and "Verified" not in shown
    assert browser.title == "m.ocmdp" and not browser.find_elements("css selector", "img, b, i, [src], [href]")
    assert browser.get_log("browser") == []


@pytest.fixture(scope="module")
def rows():
    return sweep("setup_cost", {"setup": [20, 40]}, ["off(1)", "off(2)"], average=True, jobs=1)


def test_a_setting_takes_a_few_kilobytes(rows):
    assert len(report(rows)) - len(report(rows[:1])) < 3 * 4000 and '"start "' in report(rows)


def test_the_rows_of_a_sweep_keep_their_certificates_to_themselves(rows):
    assert "<table>" in rows._repr_html_() and "proof" not in rows._repr_html_() + repr(rows) + rows[0]._repr_html_()


SHOWN = {
    "evaluate": (lambda f: f(load("two_slopes"), {"fork": "sure"}, "fork(30)"), "19/2"),
    "closed_form": (lambda f: f(load("golden")), "√5"),
    "simulate": (lambda f: f(solve(load("golden")), runs=10), "Simulated mean"),
    "prove": (lambda f: f(solve(load("parrondo"))), "17/4"),
    "compare": (lambda f: f(load("biased_walk"), ["2", "<= 2*n"], ["x(1)", "x(1)"]), "confirmed"),
    "distribution": (lambda f: f(load("biased_walk")), "Quantiles"),
    "tradeoff": (lambda f: f(load("power"), "power", average=True, max_corners=2), "9/14"),
    "ranges": (lambda f: f(load("setup_cost"), {"setup": (20, 22)}, average=True), "setup"),
    "reduce_cnf": (lambda f: f([[1]]), "unsatisfiable"),
    "solve_properties": (lambda f: f(DATA / "properties/desk.sm", DATA / "properties/desk.csl", {"LIMIT": 3}), "8/35"),
    "solve": (lambda f: f(load("parrondo"), within=3).schedule, "steps that are left"),
}


@pytest.mark.parametrize("name", SHOWN)
def test_what_the_api_returns_shows_itself(name):
    call, words = SHOWN[name]
    found = call(getattr(exact_ocmdp, name))
    assert words in found._repr_html_() and "<= " not in found._repr_html_()
    assert not isinstance(found, list) or all(each._repr_html_() for each in found)


def test_a_figure_for_a_slide(ocmdp):
    slide = "--size-inches", "10x5.6", "--font-size", "20", "--dpi", "100", "--log"
    assert ocmdp("plot", "two_speeds", "--kind", "value", *slide, "-o", "f.png").status == 0
    assert imread("f.png").shape[:2] == (560, 1000)
    figure = plot(solve(load("two_speeds")), size=(10, 5.6), font_size=20, logarithmic=True)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert {text.get_fontsize() for text in (axes.xaxis.label, *axes.get_xticklabels())} == {20}
    assert (
        axes.get_yscale() == "log" and not axes.get_title() and figure.get_suptitle().startswith("The value. Question")
    )
    assert figure.get_tightbbox().width <= 10


def test_a_small_diagram_is_still_sharp(ocmdp):
    ocmdp("plot", "two_speeds", "--kind", "model", "-o", "m.png")
    assert max(imread("m.png").shape) >= 990
    assert max(plot(load("two_speeds"), size=(8, 8)).get_size_inches()) == pytest.approx(8)


@pytest.mark.parametrize("style", [{"size": (0, 3)}, {"font_size": 0}, {"dpi": 10**6}, {"logarithmic": True}])
def test_a_style_that_cannot_be_drawn(style):
    with pytest.raises(InputError):
        plot(load("two_speeds"), **style)
