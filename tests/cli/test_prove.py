import json
import os
from pathlib import Path

import pytest

from exact_ocmdp import InputError, InternalError, load, parse_model, prove, solve
from exact_ocmdp.formats.coq import source, terms
from exact_ocmdp.formats.coq.claims import Claims
from proofs_checks import verify

from ..checker.forgeries import HONEST
from ..checker.forgeries.constraints import budget
from ..checker.forgeries.samples import BIASED_EXACT, CONNECTED, EVALUATION, WIDE, WORST
from ..checker.forging import action, altered, forge2, forge_probability
from ..coq import coqc, needs_coq

NASTY = 'é"*) Axiom a : False. (* {x}\\'


# How a stand-in for coqc begins, if it is to fail on the theorem alone.
WORKING = '[ "$2" = claim.v ] || exit 0; '


def saved(certificate):
    Path("c.json").write_text(json.dumps(certificate))
    return "c.json"


def fake_coqc(monkeypatch, script):
    Path("bin").mkdir()
    Path("bin/coqc").write_text(f"#!/bin/sh\n{script}\n")
    Path("bin/coqc").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path("bin").resolve()), prepend=os.pathsep)


@needs_coq
def test_the_file_stands_alone_and_names_stay_text(ocmdp):
    walk = [action(NASTY, [("1/4", 1, NASTY), ("3/4", -1, NASTY)], name=NASTY)]
    certificate = forge_probability(walk, at=5, offset=-3)
    certificate["model"]["lifted"] = {"variable": NASTY, "ceiling": "-1"}
    assert ocmdp("prove", saved(certificate), "-o", "List.v").status == 0
    text = Path("List.v").read_text("utf-8")
    assert text.count('"é""*) Axiom a : False. (* {x}\\"') == text.count("Axiom") > 8
    assert "ends_below := Some (-2)%Z" in text and text.endswith("Print Assumptions the_claim_holds.\n")
    assert coqc("List.v") == "Closed under the global context\n"
    assert not list(Path().glob(".*cache"))


@needs_coq
def test_nothing_is_left_out_of_rates_that_keep_changing_and_no_file_is_left(ocmdp):
    ocmdp("solve", "call_centre", "--average", "--certificate", "c.json")
    run, checked = ocmdp("prove", "c.json", "--run"), ocmdp("check", "c.json").out.split("The checker tested")[0]
    assert run.status == 0 and run.out == checked.replace(
        "VERIFIED", "PROVED by coqc (Closed under the global context)"
    )
    assert "third_agent" in run.out and os.listdir() == ["c.json"]


def test_the_theorem_has_the_discount_the_sets_and_the_levels_of_the_file():
    model = parse_model("counter stock\nstart x(-2)\nx cost stock^2 -> 1/2: x(-1), 1/2: x(=3)")
    theorem = prove(solve(model, discount="9/10"))
    stated = theorem.source[theorem.source.index("(** * The theorem *)") :]
    assert all(words in stated for words in ("Factor (9/10)", 'To 3 "x"', 'At "x" (-2)', "cost := [0; 0; 1]"))
    assert stated.count("number :=") == 1 and ["linear programs" in each for each in theorem.left_out] == [True]


def test_the_best_actions_are_left_out_only_as_far_as_the_theorem_is_silent():
    only_best = prove(solve(load("two_speeds"), best_actions=True))
    assert "not ruled out at q: [slow] for 1..3; [fast] for 4.." in only_best.statements
    assert ["linear programs" in each for each in only_best.left_out] == [True]
    with_ties = prove(solve(load("pig"), best_actions=True))
    assert "each of them is best" in with_ties.left_out[-1] and "ruled out is worse" in with_ties.statements[-1]
    of_an_average = prove(solve(load("setup_cost"), average=True, best_actions=True))
    assert "not ruled out" in of_an_average.left_out[0] and "ruled out" not in str(of_an_average.statements)


def test_the_function_reads_and_writes_files(ocmdp, monkeypatch):
    theorem = prove(saved(WORST))
    theorem.save("c.v")
    assert not theorem.proved and Path("c.v").read_text("utf-8") == theorem.source == ocmdp("prove", "c.json").out
    assert prove(WORST) == theorem
    with pytest.raises(InputError, match="not accepted: not a certificate"):
        prove({})
    with pytest.raises(InputError, match="coqc needs a name"):
        theorem.save("my-proof.v")
    with pytest.raises(InputError, match=r"c\.json: the certificate is rejected: claim-lower"):
        prove(saved(altered(WIDE, {"claim.lower": "1"})))
    if os.name == "posix":
        fake_coqc(monkeypatch, "echo 'Axioms: a : False'")
        with pytest.raises(InternalError, match="Axioms"):
            prove(saved(WIDE), run=True)


@pytest.mark.parametrize(
    ("name", "sentences"),
    [
        (
            "a loose least earning",
            [
                "-2 <= Val x(1) <= -1",
                "-2 <= the expected cost of the certificate's strategy <= -1",
                "from every configuration of finite value, the certificate's strategy is within 1 of optimal",
            ],
        ),
        (
            "gambler's ruin",
            [
                "Prob x(3) = 8/27",
                "Prob is the least probability that the counter falls to 0 or below before the run stops",
                "that probability under the certificate's strategy = 8/27",
                "from every configuration, the certificate's strategy is optimal",
            ],
        ),
        (
            "bounds beyond 0 and 1",
            [
                "0 <= Prob x(1) <= 1",
                "Prob is the least probability that the counter falls to 0 or below before the run stops",
                "0 <= that probability under the certificate's strategy <= 1",
            ],
        ),
    ],
)
def test_the_sentences_are_about_the_value_and_the_strategy(ocmdp, name, sentences):
    found = ocmdp("prove", saved(HONEST[name]), "-o", "c.v", "--json").json
    assert found == {"proved": False, "file": "c.v", "statements": sentences, "left_out": [], "notes": []}


def test_no_sentence_speaks_of_the_bounds_and_none_is_lost(ocmdp):
    for certificate in HONEST.values():
        theorem = prove(saved(certificate))
        assert "bounds" not in " ".join(theorem.statements + theorem.notes)
        topics = {fact.topic for fact in theorem.facts + theorem.other_facts} | {"lifted"}
        assert {fact.topic for fact in verify(certificate).facts} <= topics


def test_a_relative_gap_is_called_so(ocmdp):
    certificate = altered(WIDE, {"everywhere": {"epsilon": "2", "relative": True}})
    assert prove(saved(certificate)).statements[-1].endswith("strategy is within a relative 2 of optimal")


def test_the_json_is_all_that_is_printed(ocmdp, monkeypatch):
    run = ocmdp("prove", saved(WIDE), "--json")
    assert run.json["source"] == ocmdp("prove", "c.json").out and run.json["file"] is None and not run.err
    if os.name == "posix":
        fake_coqc(monkeypatch, "echo Closed under the global context")
        assert ocmdp("prove", "c.json", "--json", "--run").json["proved"] is True
        Path("bin/coqc").write_text(f"#!/bin/sh\n{WORKING}echo broken >&2; exit 1\n")
        run = ocmdp("prove", "c.json", "--json", "--run", "-o", "c.v")
        assert run.status == 1 and run.json["proved"] is False and "broken" in run.json["message"]
    run = ocmdp("prove", saved(altered(WIDE, {"claim.lower": "1"})), "--json")
    assert run.status == 1 and run.json["proved"] is False and run.json["condition"] == "claim-lower"


@needs_coq
def test_coq_catches_a_false_claim_that_python_let_through(ocmdp, monkeypatch):
    false = altered(BIASED_EXACT, {"claim.lower": "3", "claim.upper": "3"})
    monkeypatch.setattr(source, "claim_term", lambda authored, _: terms.claim_term(authored, Claims(false).main))
    run = ocmdp("prove", saved(BIASED_EXACT), "--run", "-o", "c.v")
    assert run.status == 1 and run.out.startswith("Wrote c.v.\nNOT PROVED") and "all_pass" in run.out


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for coqc is a shell script")
@pytest.mark.parametrize(
    ("script", "status", "said"),
    [
        ("echo 'Axioms: a : False'", 1, "Axioms"),
        ("true", 1, "it printed nothing"),
        (WORKING + "echo Closed under the global context; echo broken >&2; exit 1", 1, "broken"),
        ("echo 'error while loading shared libraries' >&2; exit 127", 2, "does not start"),
        ("kill -11 $$", 2, "does not start"),
        ('[ "$1" = --version ] && echo "Coq, version 9.0.0" || { echo no Stdlib >&2; exit 1; }', 2, "no Stdlib"),
        ('[ "$1" = --version ] && echo "Coq, version 8.9.1" || [ "$2" != claim.v ]', 2, "need 8.16 or later"),
        ("echo 'Error: Stack overflow.' >&2; exit 1", 3, "memory or stack"),
        ("kill -9 $$", 3, "was stopped"),
        ("exec sleep 60", 3, "time limit"),
    ],
)
def test_only_a_clean_run_is_called_proved(ocmdp, monkeypatch, script, status, said):
    fake_coqc(monkeypatch, script)
    run = ocmdp("prove", saved(BIASED_EXACT), "--run", "--time-limit", 1 if "sleep" in script else 60)
    assert run.status == status and said in run.out + run.err and "PROVED by" not in run.out


def test_without_coq_it_writes_but_does_not_run(ocmdp, monkeypatch):
    monkeypatch.setenv("PATH", "")
    run = ocmdp("prove", saved(WIDE))
    assert run.status == 0 and run.out.endswith("Print Assumptions the_claim_holds.\n")
    assert "lower := Number (1/2);\n  upper := Number (3/2);" in run.out
    assert "everywhere := Some (Absolute 1)" in run.out
    assert run.err.startswith("Once coqc accepts it, this is proved:\n  1/2 = 0.5 <= Val x(1) <= 3/2 = 1.5\n")
    run = ocmdp("prove", "c.json", "--run", "-o", "c.v")
    assert run.status == 2 and "apt-get install coq" in run.err and not Path("c.v").exists()


def test_the_docs_show_the_end_of_the_file(ocmdp):
    shown = (Path(__file__).parents[2] / "docs/coq.md").read_text("utf-8").split("```coq\n")[1].split("```")[0]
    ocmdp("solve", "biased_walk", "--certificate", "c.json")
    assert "Theorem" in shown and ocmdp("prove", "c.json").out.endswith(shown)


def test_it_says_what_the_theorem_leaves_out(ocmdp):
    proved, left = ocmdp("prove", saved(EVALUATION), "-o", "c.v").out.split("Left out")
    assert "evaluated strategy" in proved and "evaluated strategy" not in left and "Val" not in left
    with_a_lottery = budget(price=0, claimed=(1, 1)) | {"constraints": None}
    assert ["evaluated strategy" in each for each in prove(with_a_lottery).left_out] == [True, True]
    proved, left = ocmdp("prove", saved(CONNECTED), "-o", "c.v").out.split("Left out")
    claim = ocmdp("check", "c.json").out.splitlines()[1]
    assert claim in left and claim not in proved and "the strategy in it is σ" in proved and "linear programs" in left


def test_a_rejected_certificate_gives_no_file(ocmdp):
    run = ocmdp("prove", saved(altered(WIDE, {"claim.lower": "1"})), "-o", "c.v")
    assert run.status == 1 and run.out.startswith("REJECTED claim-lower") and not Path("c.v").exists()


@pytest.mark.parametrize(
    ("certificate", "output", "said"),
    [
        ({"format": "other"}, "c.v", "c.json: not a certificate"),
        (WIDE, "my-proof.v", "my-proof.v: coqc needs a name like c.v"),
        (WIDE, "c.txt", "c.txt: coqc needs a name like c.v"),
        (WIDE, "c.json", "also reads"),
        (altered(WIDE, {"claim.upper": "9" * 5001}), "c.v", "a name or number has 5,001 bytes"),
        (altered(WIDE, {"claim.upper": "9" * 5_000_000}), "c.v", "larger than the limit of 5,000,000 bytes"),
        (
            forge2([action("x", [("1/100", -1000 * k, "x") for k in range(1, 101)], cost=f"1/{7**99}")]),
            "c.v",
            "operations, and the limit is 200,000,000",
        ),
        (
            forge_probability([action("x", [(1, 200, "x")])], upper=([[1]], [0], [f"1/{7**600}"])),
            "c.v",
            "operations, and the limit is 200,000,000",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_it_refuses(ocmdp, certificate, output, said):
    run = ocmdp("prove", saved(certificate), "-o", output)
    assert run.status == 2 and said in run.err and os.listdir() == ["c.json"]


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for rocq is a shell script")
def test_rocq_serves_where_there_is_no_coqc(ocmdp, monkeypatch):
    fake_coqc(monkeypatch, '[ "$1" = compile ] && echo Closed under the global context')
    Path("bin/coqc").rename("bin/rocq")
    monkeypatch.setenv("PATH", str(Path("bin").resolve()))
    assert ocmdp("prove", saved(BIASED_EXACT), "--run").out.startswith("PROVED")
