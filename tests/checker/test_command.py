"""python -m proofs_checks, and how it shows names and models."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from proofs_checks import verify, wording
from proofs_checks.__main__ import main

from .forgeries import FORGERIES, HONEST, pieces
from .forgeries.samples import (
    BIASED_EXACT,
    WIDE,
    WORST,
)
from .forging import action, forge
from .malformed import MALFORMED, SPEEDING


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
