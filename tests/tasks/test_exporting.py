import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

from exact_ocmdp import Action, Model, compare, export, load, solve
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
        re.findall(r"```prism.*?\n(.*?)```", (Path(__file__).parents[2] / "docs/wrong-answer.md").read_text(), re.S)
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
