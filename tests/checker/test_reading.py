import json
import re
import subprocess
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest

from proofs_checks import Malformed, TooLarge, limits, parse, verify, wording
from proofs_checks.__main__ import main
from proofs_checks.core import reading

from .forgeries import FORGERIES, HONEST, pieces, spread
from .forgeries.best import with_best
from .forgeries.samples import (
    BIASED_EXACT,
    CASE_A,
    CONNECTED,
    DOWN,
    EVALUATION,
    FAIR,
    FREE,
    HYSTERESIS,
    PAPER,
    SQUARES,
    VALUE,
    WIDE,
    WORST,
    with_components,
)
from .forgeries.written import BOUNDED, DISCOUNTED, MIRRORED, NAMED, SET
from .forging import action, altered, forge, latest, stored, table, vector
from .refused import REFUSED

SPEEDING, MEASURED = HONEST["a walk that speeds up"], HONEST["a measure per unit of time"]
WITHIN_THREE = spread.HONEST["a fair walk within three steps"]
PRICED = altered(HONEST["a queue that is served ever faster"]["proof"]["own"], {"proof.price": "-1"})
MALFORMED = REFUSED | {
    "written in version 4": SET | {"version": "4"},
    "written beyond the counter's range": altered(BOUNDED, {"written.actions.1.to": "2"}),
    "written below the counter's range": altered(BOUNDED, {"written.actions.0.from": None}),
    "a range that does not begin at level 1": altered(BOUNDED, {"written.counter.from": "-2"}),
    "no lowest value, and no mirror": altered(DISCOUNTED, {"written.counter.from": None}),
    "a mirror, and a lowest value": altered(MIRRORED, {"written.counter.from": "0", "written.actions.0.from": "0"}),
    "a mirrored run that ends below": altered(MIRRORED, {"written.ends_below": True}),
    "more mirror images than states": altered(MIRRORED, {"written.mirrored": "2"}),
    "a mirror image that is written": altered(MIRRORED, {"written.actions.0.state": "y"}),
    "a mirror image as a helper": altered(MIRRORED, {"written.helpers": [["y", "x", "0"]]}),
    "a helper twice": altered(SET, {"written.helpers": SET["written"]["helpers"] * 2}),
    "a helper for a helper": altered(SET, {"written.helpers.0.1": "h"}),
    "a helper that is no state": altered(SET, {"written.helpers.0.0": "z"}),
    "a start in a helper": altered(SET, {"claim.state": "h"}),
    "a start below the range": altered(BOUNDED, {"claim.counter": "0"}),
    "a stop that moves the counter": altered(BOUNDED, {"written.actions.1.outcomes.0.2": "1"}),
    "a factor of 1": altered(DISCOUNTED, {"written.discount.1": "1"}),
    "a rate of 0": altered(DISCOUNTED, {"written.discount": ["rate", "0"]}),
    "a discount over too long a time": altered(DISCOUNTED, {"written.actions.0.time": ["1000000000"]}),
    "a discounted probability": altered(NAMED, {"written.discount": ["rate", "1"]}),
    "an end without a state for the others": altered(NAMED, {"written.missed": None}),
    "an end that a fall would count for": altered(NAMED, {"objective.question": "probability end"}),
    "negative costs with a proof of infinity": altered(latest(VALUE), {"objective.signed": True}),
    "everywhere, with a part left out": HONEST["an earning cycle out of reach"]
    | {"everywhere": {"epsilon": "0", "relative": False}},
    "gains with a price": altered(HONEST["two classes at different paces"], {"proof.price": "1"}),
    "an infinite gain": altered(HONEST["two classes at different paces"], {"proof.gains.upper.rows.2.1": "inf"}),
    "a varying average by time, with a price for its strategy": altered(
        HONEST["a queue that is served ever faster"],
        {"proof.all.proof.gains": dict.fromkeys(("lower", "upper"), table([[0, 0]])), "proof.own": PRICED},
    ),
    "programs where every run ends": altered(HONEST["earning until a stop"], {"proof.programs": []}),
    "no steps where every run ends": altered(HONEST["earning until a stop"], {"proof.bounds.steps": None}),
    "relative everywhere where every run ends": altered(
        HONEST["earning, close everywhere"], {"everywhere.relative": True}
    ),
    "varying without finite_time": altered(SPEEDING, {"objective.finite_time": False}),
    "varying with everywhere": altered(SPEEDING, {"everywhere": {"epsilon": "9", "relative": False}}),
    "varying with the proof of a plain model": SPEEDING | {"proof": SPEEDING["proof"]["all"]["proof"]},
    "varying twice": altered(SPEEDING, {"varying": SPEEDING["varying"] * 2}),
    "varying for no action": altered(SPEEDING, {"varying.0.action": "1"}),
    "varying for a negative action": altered(SPEEDING, {"varying.0.action": "-1"}),
    "varying without a coefficient": altered(SPEEDING, {"varying.0.cost": []}),
    "varying with a degree of 25": altered(SPEEDING, {"varying.0.cost": ["1"] * 26}),
    "a cut below the height": altered(SPEEDING, {"proof.height": "2", "proof.strategy": [["0", "0"]]}),
    "a cut beyond the limit": altered(SPEEDING, {"proof.cut": "1000001"}),
    "a measure twice": altered(MEASURED, {"measures": MEASURED["measures"] * 2}),
    "a measure of a probability": HONEST["gambler's ruin"] | {"measures": MEASURED["measures"]},
    "a measure beside the paper": latest(CASE_A) | {"measures": MEASURED["measures"]},
    "a measure of degree 25": altered(MEASURED, {"measures.0.terms.0.value": ["1"] * 26}),
    "a measure from level 0": altered(MEASURED, {"measures.0.terms.0.from": "0"}),
    "a measure from beyond the limit": altered(MEASURED, {"measures.0.terms.0.from": "1000001"}),
    "a measure to beyond the limit": altered(MEASURED, {"measures.0.terms.0.to": "1000001"}),
    "a measure of no level": altered(MEASURED, {"measures.0.terms.0.from": "2", "measures.0.terms.0.to": "1"}),
    "a measure of no action": altered(MEASURED, {"measures.0.terms.0.actions": ["1"]}),
    "a measure of a negative action": altered(MEASURED, {"measures.0.terms.0.actions": ["-1"]}),
    "a later version": altered(VALUE, {"version": "6"}),
    "version 4 without its keys": altered(VALUE, {"version": "4"}),
    "an unknown question": altered(latest(VALUE), {"objective.question": "profit"}),
    "an average with finite_time": altered(latest(stored("setup", 3)), {"objective.finite_time": True}),
    "an average with everywhere": altered(
        latest(stored("setup", 3)), {"everywhere": {"epsilon": "0", "relative": False}}
    ),
    "a probability with finite_time": altered(HONEST["gambler's ruin"], {"objective.finite_time": True}),
    "a probability with the paper": altered(HONEST["gambler's ruin"], {"paper": PAPER["paper"]}),
    "a probability relative everywhere": altered(HONEST["a fair walk ends surely"], {"everywhere.relative": True}),
    "an infinite probability": altered(HONEST["gambler's ruin"], {"proof.upper.table.rows": [["inf"]]}),
    "an average with the paper": altered(latest(stored("setup", 3)), {"paper": PAPER["paper"]}),
    "the paper with finite_time": altered(latest(CASE_A), {"objective.finite_time": True}),
    "the paper with a square": altered(
        latest(CASE_A),
        {
            "proof.bounds.polynomials": [vector([0] * 4)] * 3,
            "proof.programs": [
                latest(CASE_A)["proof"]["programs"][0] | {"next": vector([0] * 4)},
                {"components": [], "order": ["0"] * 4, "anchors": [], "next": None}
                | dict.fromkeys(("dual", "next_dual"), vector([])),
            ],
        },
    ),
    "the paper with the greatest cost": altered(
        latest(with_components(FAIR, [([0], [0, 0], [1])], [0])), {"objective.greatest": True, "paper": CASE_A["paper"]}
    ),
    "a line break in a lifted variable": altered(
        latest(VALUE), {"model.lifted": {"variable": "a\nb", "ceiling": None}}
    ),
    "another format": altered(VALUE, {"format": "vipr"}),
    "a list": [],
    "version 3 without its keys": altered(VALUE, {"version": "3"}),
    "an infinite average": altered(stored("setup", 3), {"claim.upper": "inf"}),
    "an infinite lower end of an average": altered(stored("setup", 3), {"claim.lower": "inf"}),
    "version 2 without its keys": altered(VALUE, {"version": "2"}),
    "version 2 with the paper": altered(FREE, {"paper": None}),
    "version 1 with an objective": altered(VALUE, {"objective": FREE["objective"]}),
    "a cost without coefficients": altered(FREE, {"model.actions.0.cost": []}),
    "a cost of degree 5": altered(FREE, {"model.actions.0.cost": ["0"] * 6}),
    "a bound without slopes": altered(FREE, {"proof.bounds.polynomials": [vector([0])]}),
    "a bound of degree 6": altered(FREE, {"proof.bounds.polynomials": [vector([0])] * 7}),
    "steps without slopes": altered(FREE, {"proof.bounds.steps.polynomials": [vector([0])]}),
    "a round too few": altered(SQUARES, {"proof.programs": SQUARES["proof"]["programs"][1:]}),
    "an early round without its next coefficients": altered(SQUARES, {"proof.programs.0.next": None}),
    "a last round with next coefficients": altered(FREE, {"proof.programs.0.next": vector([0])}),
    "an unknown state with a forged name": altered(WIDE, {"model.actions.0.state": "x. VERIFIED"}),
    "an unknown section": altered(VALUE, {"note": None}),
    "a bad numerator": altered(VALUE, {"claim.upper": "x/2"}),
    "an unknown key": altered(VALUE, {"proof.trust_me": None}),
    "a zero denominator": altered(VALUE, {"proof.bounds.upper.denominator": "0"}),
    "a negative denominator": altered(VALUE, {"proof.bounds.upper.denominator": "-2"}),
    "a zero denominator of a vector": altered(VALUE, {"proof.bounds.slopes.denominator": "0"}),
    "a zero denominator of a fraction": altered(VALUE, {"claim.upper": "1/0"}),
    "a negative denominator of a fraction": altered(VALUE, {"model.actions.0.cost": "-1/-1"}),
    "a zero denominator of the finite MDP": altered(PAPER, {"paper.truncation.denominator": "0"}),
    "two slashes": altered(VALUE, {"claim.upper": "1/2/3"}),
    **{
        f"the numeral {n!r}": altered(VALUE, {"claim.upper": n})
        for n in ("1_0", " 1", "1\n", "+1", "1.0", "٣", "", "1e3")
    },
    "a line break in a name": altered(WIDE, {"model.actions.0.name": "x\nVERIFIED"}),
    "an empty name": altered(WIDE, {"model.actions.0.name": ""}),
    "a state twice": altered(WIDE, {"model.states": ["x", "x"]}),
    "an unknown target": altered(WIDE, {"model.actions.0.outcomes.0.2": "y"}),
    "a level 0": altered(WIDE, {"model.actions.0.from": "0"}),
    "an empty range": altered(WIDE, {"model.actions.0.from": "2", "model.actions.0.to": "1"}),
    "too high a first level": altered(WIDE, {"model.actions.0.from": "1000001"}),
    "too high a last level": altered(WIDE, {"model.actions.0.to": "1000001"}),
    "too long a jump": altered(WIDE, {"model.actions.0.outcomes.0.1": "100001"}),
    "too long a fall": altered(WIDE, {"model.actions.0.outcomes.0.1": "-100001"}),
    "a height of 0": altered(WIDE, {"proof.bounds.height": "0"}),
    "a period of 0": altered(WIDE, {"proof.bounds.period": "0"}),
    "a vast height": altered(WIDE, {"proof.bounds.height": "9" * 30}),
    "a vast period": altered(WIDE, {"proof.bounds.period": "9" * 30}),
    "a ray above the table": altered(WIDE, {"proof.infinity.height": "2"}),
    "a ray below the tail": altered(VALUE, {"proof.infinity.height": "3"}),
    "a rank of 0": altered(CASE_A, {"proof.infinity.ranks.2.2": "0"}),
    "an action past the last": altered(WIDE, {"proof.bounds.strategy.0.0": "1"}),
    "an action before the first": altered(WIDE, {"proof.bounds.strategy.0.0": "-1"}),
    "an action past the last, in the finite MDP": altered(CONNECTED, {"paper.truncation.strategy.0.0": "3"}),
    "an action before the first, in the finite MDP": altered(CONNECTED, {"paper.truncation.strategy.0.0": "-1"}),
    "a state past the last": altered(CONNECTED, {"proof.programs.anchors.0": "2"}),
    "a state before the first": altered(CONNECTED, {"proof.programs.anchors.0": "-1"}),
    "an empty component": altered(CONNECTED, {"proof.programs.components.0.states": []}),
    "a missing rate": altered(CONNECTED, {"proof.programs.components.0.rate": None}),
    "a rate where nothing falls": altered(CASE_A, {"proof.programs.components.0.rate": {}}),
    "a negative epsilon": altered(VALUE, {"everywhere.epsilon": "-1/9"}),
    "a k of 0": altered(CONNECTED, {"paper.original.k": "0"}),
    "a finite MDP without its k": altered(CONNECTED, {"paper.sharp.k": None}),
    "constants where there are none": altered(CASE_A, {"paper.sharp": {}}),
    "original constants where there are none": altered(CASE_A, {"paper.original": {}}),
    "a finite MDP with constants where there are none": altered(CASE_A, {"paper.truncation.constants": "sharp"}),
    "the paper without programs": altered(PAPER, {"proof.programs": None}),
    "the paper with everywhere": altered(PAPER, {"everywhere": {"epsilon": "9", "relative": False}}),
    "a switch with a period": altered(EVALUATION, {"evaluation.strategy.switches": True}),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_certificate_is_refused(name):
    with pytest.raises(Malformed):
        verify(MALFORMED[name])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": "1", "b": {"c": "1", "c": "2"}}', "'c' appears twice"),
        ("{", "not JSON"),
        ("[" * 10**5, "not JSON"),
        (b"\xff{", "not JSON"),
    ],
    ids=["a duplicate key", "cut short", "nested", "not text"],
)
def test_bad_json_is_refused(text, cause):
    with pytest.raises(Malformed, match=cause):
        parse(text)


@pytest.mark.parametrize("number", ["1", "1.0", "NaN", "9" * 5000])
def test_a_bare_number_is_refused(number):
    with pytest.raises(Malformed, match=r"claim\.counter"):
        verify(parse(json.dumps(WIDE).replace('"counter": "1"', f'"counter": {number}')))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encodings(encoding):
    assert parse(json.dumps(VALUE).encode(encoding)) == VALUE


@pytest.mark.parametrize("digits", [640, 641, 643, 4301, 100_001])
def test_long_numbers_are_read_and_written(digits, request):
    written = "-" + "7" * digits
    request.addfinalizer(partial(sys.set_int_max_str_digits, sys.get_int_max_str_digits()))
    sys.set_int_max_str_digits(640)  # the lowest that a host program can choose
    assert reading.integer(written, "here") == -7 * (10**digits // 9)
    assert wording.text(reading.rational(written, "here")) == written


@pytest.mark.parametrize(
    ("number", "written"),
    [
        ("17/4", "17/4"),
        ("1/1000", "1/1000"),
        ("-1/1024", "-0.0009765625"),
        ("20001/2000", "10.0005"),
        ("1/3000", "1/3000"),
    ],
)
def test_numbers_are_written_exactly(number, written):
    assert wording.text(Fraction(number)) == written


def test_a_tiny_decimal_gets_an_exponent():
    numbers = ["1e-20", "9e-21", "-1.25e-4000"]
    assert [wording.text(Fraction(number)) for number in numbers] == ["0.00000000000000000001", *numbers[1:]]


@pytest.mark.parametrize(
    ("limit", "least", "certificate"),
    [
        ("MAX_DERIVED_ACTIONS", 1, HONEST["the same with a higher cut"]),
        ("MAX_VARYING_DEGREE", 2, HONEST["stored, ratios"]),
        ("MAX_DIGITS", 19, HONEST["biased far up"]),
        ("MAX_ENTRIES", 3, BIASED_EXACT),  # levels 1 and 2, and one above
        ("MAX_ENTRIES", 8, forge(HYSTERESIS, height=3)),
        ("MAX_TABLE_BITS", 3 * (1 + 2), BIASED_EXACT),
        ("MAX_TABLE_BITS", 2 * (1 + 0), forge([action("x", [(1, -1, "x")])])),
        ("MAX_TABLE_BITS", 2 * (1 + 4), forge([action("x", [(1, -1, "x")])], lower=[[-9]])),
        ("MAX_TABLE_BITS", 2 * (1 + 4), altered(forge(DOWN), {"proof.bounds.offsets.numerators.0": "-9"})),
        ("MAX_TERMS", 2 * 2, BIASED_EXACT),
        ("MAX_TERMS", 4 + 2, forge([action("x", [(1, -1, "x")]), action("x", [(1, -1, "x")], high=2)], height=3)),
        ("MAX_FREE_PAIRS", 2 * 2, forge(HYSTERESIS, height=3)),
        ("MAX_CHAIN_ENTRIES", 4 * 2 * int(EVALUATION["evaluation"]["strategy"]["height"]), EVALUATION),
        ("MAX_POWER_BITS", 1 * 2, CONNECTED),
        ("MAX_ENTRIES", 2 * 3, with_best(forge([action(q, [(1, -1, q)]) for q in "xy"]))),
        ("MAX_SEARCHED", 4 + 1, BOUNDED),
        ("MAX_DISCOUNT_BITS", 2 * 2, DISCOUNTED),
        ("MAX_WINDOW", 4, WITHIN_THREE),
        ("MAX_RECURSION", 2 * 3 + 3 * (2 + 1), WITHIN_THREE),
        ("MAX_RECURSION", 2 * 15, altered(WITHIN_THREE, {"deadline.unit": str(2**511)})),
    ],
)
def test_each_limit_is_where_it_says(monkeypatch, limit, least, certificate):
    monkeypatch.setattr(limits, limit, least)
    verify(certificate)
    monkeypatch.setattr(limits, limit, least - 1)
    with pytest.raises(Malformed if limit == "MAX_DIGITS" else TooLarge) as caught:
        verify(certificate)
    assert re.fullmatch(
        r"[a-z.]+: .*(the checker's limit( of \d+ terms)?|digits, in a string|different ranges)", str(caught.value)
    )
    assert limit != "MAX_POWER_BITS" or "p_min^|Q|" in str(caught.value)


def run(tmp_path, capsys, certificate, *flags):
    path = tmp_path / "c.json"
    path.write_text(json.dumps(certificate))
    status = main([str(path), *flags])
    out, err = capsys.readouterr()
    return status, out, err.replace(str(path), "FILE")


def test_the_command_prints_the_claim_and_the_model(tmp_path, capsys):
    claim = "VERIFIED\n  Val x(4) = 12\n  the expected cost of the certificate's strategy is within these bounds\n"
    assert run(tmp_path, capsys, HONEST["stepped"]) == (0, claim, "")
    shown = "x [low] cost 1 when 1..2 -> 1: x(-1)\nx [high] cost 5 when 3.. -> 1: x(-1)\n"
    assert run(tmp_path, capsys, HONEST["stepped"], "--show-model") == (0, shown + claim, "")
    assert str(verify(BIASED_EXACT).model) == "x [go] cost 1 when 1.. -> 1/4: x(+1), 3/4: x(-1)"


def test_a_rejection_names_the_configuration_the_action_and_both_sides(tmp_path, capsys):
    # f(1) = 2.001 and f(2) = 4.001, so cost + E[f] = 1 + 4.001/4.
    message = "REJECTED lower-bellman: at x(1), action [go]: f = 2001/1000, cost + E[f] = 2.00025\n"
    assert run(tmp_path, capsys, FORGERIES["lower-bellman"]["at level 1"]) == (1, message, "")


def test_the_command_refuses_what_it_cannot_read(tmp_path, capsys, monkeypatch):
    message = 'REFUSED FILE: unknown version: this checker reads the versions "1" to "5"\n'
    assert run(tmp_path, capsys, MALFORMED["a later version"]) == (2, "", message)
    assert main([str(tmp_path / "missing.json")]) == 2
    assert "No such file" in capsys.readouterr().err
    monkeypatch.setattr(Path, "read_bytes", lambda _: bytes(2**62))
    assert run(tmp_path, capsys, WIDE) == (2, "", "REFUSED FILE: out of memory\n")


def test_the_command_says_how_to_get_the_certificate_of_a_model(tmp_path, capsys):
    (path := tmp_path / "m.ocmdp").write_text("x -> x(-1)")
    assert main([str(path)]) == 2
    assert capsys.readouterr().err.endswith(
        "\nTo get the certificate of a model: ocmdp solve MODEL --certificate c.json\n"
    )


def test_the_model_of_each_point_has_its_own_lines(tmp_path, capsys):
    out = run(tmp_path, capsys, pieces.HONEST["one strategy at two points"], "--show-model")[1]
    assert "x [other] cost 2 when 1.. -> 1: x(-1)\n# At p = 3, q = 1:\n" in out


def test_the_command_explains_itself(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    with pytest.raises(SystemExit):
        main(["--help"])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0] == "usage: python -m proofs_checks [-h] [--show-model] file"
    assert {"Check a certificate.", "--show-model print the model that the claim is about"} <= set(lines)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("q_1'.b", "q_1'.b"),
        ("λÉ", "λÉ"),
        ("_", "_"),
        ("X.1", "X.1"),
        ("1", '"1"'),
        ("9a", '"9a"'),
        (".a", '".a"'),
        ("'", '"\'"'),
        ("a b", '"a b"'),
        ('"', r'"\""'),
        ("xㅤy", r'"x\u3164y"'),
        ("Ⓐ", r'"\u24b6"'),
    ],
)
def test_a_name_cannot_pass_for_the_checkers_words(name, written):
    assert wording.quoted(name) == written


def test_a_varying_action_is_shown_with_its_polynomials():
    over = "  # each over the sum of the weights"
    assert (
        str(verify(SPEEDING).model)
        == f"x [go] cost 1 + 1*n^1 time 1 + 1*n^1 when 1.. -> 0 + 1*n^1: x(-1), 1: x(+0){over}"
    )
    stopping = verify(HONEST["stopping at a rate that grows"]).model
    assert str(stopping) == f"x [go] cost 0 + 1*n^1 time 1 when 1.. -> 0: x(-1), 1: x(+0), 0 + 1*n^1: stop{over}"


def test_the_model_of_version_2_is_shown():
    assert str(verify(HONEST["a counter with an offset"]).model).startswith(
        "# The counter of the claim is the level n below, plus -5.\nx [go]"
    )
    assert str(verify(WORST).model).splitlines()[1:3] == [
        "x [fast] cost 1 + 1*n^1 when 1.. -> 1: x(-1)",
        "x [quit] cost 4 when 1.. -> 1: stop",
    ]


def test_names_survive_a_terminal_that_cannot_show_them(tmp_path, monkeypatch):
    (tmp_path / "c.json").write_text(json.dumps(forge([action("é", [(1, -1, "é")])])))
    with open(tmp_path / "out", "w", encoding="ascii") as terminal:
        monkeypatch.setattr(sys, "stdout", terminal)
        assert main([str(tmp_path / "c.json")]) == 0
    assert "Val \\xe9(1)" in (tmp_path / "out").read_text()


@pytest.mark.repository
def test_it_runs_without_any_third_party_package():
    command = [sys.executable, "-S", "-m", "proofs_checks", "tests/version1/paper.json"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[0]) == (0, "VERIFIED")
