import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from exact_ocmdp import Action, InputError, Model, compare, export, load, parse_model, solve
from exact_ocmdp.formats.finite_mdp import property_for

from ..oracle import clamped, number
from ..storm import storm_value

ODD_NAMES = Model(
    [
        Action('a "b" // endmodule', [("1/3", 2, "*/ @model"), ("2/3", -2, "*/ @model")], "x; y"),
        Action("*/ @model", [(1, -1, 'a "b" // endmodule')]),
    ]
)


@pytest.mark.parametrize("format", ["prism", "drn"])
@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("golden", "x(3)"),
        ("golden", "x(0)"),
        ("near_critical", None),
        ("two_slopes", "fork(25)"),
        ("fair_walk", None),
        ("wake_threshold", None),
        ("tangle5", None),
        ("roulette", None),
        ("finite_only_when_low", None),
        (ODD_NAMES, None),
    ],
)
def test_storm_finds_the_exported_value_inside_the_interval(tmp_path, format, name, start):
    result = solve(load(name) if isinstance(name, str) else name, start, "1e-6")
    for height in (None, max(1, result.start.counter)):
        text = export(result, format, height)
        (path := tmp_path / f"m.{format}").write_text(text)
        lower, upper = (number(re.search(f"^// {end}: (.*)", text, re.M)[1]) for end in ("lower", "upper"))
        assert lower <= storm_value(path, property_for(maximize=False)) <= upper
        assert lower == upper or upper - lower < Fraction(2, 10**6)


def test_storm_is_wrong_about_a_cut_off_near_critical_walk(tmp_path):
    ceiling = "".join(
        re.findall(r"```prism.*?\n(.*?)```", (Path(__file__).parents[2] / "docs/recipes.md").read_text(), re.S)
    )
    (path := tmp_path / "cut.nm").write_text(ceiling)
    theirs = storm_value(path, "Rmin=? [F c=0]")
    assert round(theirs) == 2960 and compare(load("near_critical"), theirs, tolerance=1).verdict == "refuted"
    assert round(solve(clamped(load("near_critical"), 1000), method="rounded").lower) == 2960


def test_long_fractions_fit_a_double_and_stay_exact(tmp_path):
    stormpy = pytest.importorskip("stormpy")
    result = solve(load(Path(__file__).parents[1] / "data" / "statements" / "long_exact.ocmdp"))
    (path := tmp_path / "m.prism").write_text(text := export(result))
    assert result.exact and max(map(len, re.findall(r"\.[0-9]+", text))) > 308
    assert all(
        math.isfinite(float(number)) for number in re.findall(r"[0-9]+(?:\.[0-9]+)?", text.partition("\nmdp")[2])
    )
    assert storm_value(path, property_for(maximize=False)) == result.value
    program = stormpy.parse_prism_program(str(path))
    built, formula = stormpy.build_model(program), stormpy.parse_properties(property_for(maximize=False))[0]
    assert stormpy.model_checking(built, formula).get_value(built.initial_states[0]) == pytest.approx(
        result.value, 1e-4
    )


QUEUES = Path(__file__).parents[1] / "data" / "queues"


@pytest.mark.parametrize("format", ["prism", "drn"])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("setup_cost", 21 / 2),
        ("retrials", 5 / 2),
        (QUEUES / "switching.ocmdp", 4359 / 599),
        (QUEUES / "flush.ocmdp", math.sqrt(3) - 1),
    ],
)
def test_an_average_is_exported_with_its_own_certified_value(tmp_path, format, name, value):
    result = solve(load(name), average=True)
    assert float(export(result, "arrays").value.lower) == pytest.approx(value, rel=2e-6)
    (path := tmp_path / f"m.{format}").write_text(text := export(result, format, height=12))
    lower, upper = (number(re.search(f"^// {end}: (.*)", text, re.M)[1]) for end in ("lower", "upper"))
    assert lower <= storm_value(path, re.search("property: (.*)", text)[1]) <= upper and "drain" not in text


def test_an_instant_draw_cannot_be_exported_as_an_average():
    model = parse_model("a time 0 when 0.. -> 1/2: b(0), 1/2: c(0)\nb when 0.. -> a(0)\nc cost 3 when 0.. -> a(0)")
    with pytest.raises(InputError, match="takes no time and has several outcomes"):
        export(solve(model, "a(0)", average=True, maximize=False))


@pytest.mark.parametrize(
    "asked",
    [
        ["golden"],
        ["ruin", "--probability", "zero"],
        ["fares", "--discount-rate", "1/2"],
        ["fares", "--average"],
        ["adversary", "--max"],
    ],
)
def test_the_arrays_of_any_model(ocmdp, asked):
    assert ocmdp("export", *asked, "-o", "m.npz").status == 0
    stored = np.load("m.npz")
    matrix = sparse.csr_matrix((stored["data"], stored["indices"], stored["indptr"]))
    firsts, question = np.flatnonzero(stored["actions"] == 0), str(stored["question"])
    best, values = np.maximum if question.startswith("max") else np.minimum, np.zeros(len(firsts))
    for _ in range(3000):
        previous, values = values, best.reduceat(stored["costs"] + matrix @ values, firsts)
        values = (
            (values + previous) / 2 if "average" in question else np.where(stored["goal"], "prob" in question, values)
        )
    found = (2 * (values - previous) if "average" in question else values)[stored["start"]]
    assert float(Fraction(str(stored["lower"]))) - 1e-7 <= found <= float(Fraction(str(stored["upper"]))) + 1e-7
    assert "add -o FILE.npz" in ocmdp("export", *asked, "--format", "arrays").err
