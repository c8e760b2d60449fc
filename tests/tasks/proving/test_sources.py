"""The specification and the proofs."""

import re

import pytest

from exact_ocmdp.formats.coq.source import NO_AXIOMS, sources_for

from ...coq import needs_coq
from .conditions import COVERED, COVERED_PAGE, NAMED, OF_THE_RENDERING, ROOT, SOURCES

pytestmark = pytest.mark.xdist_group("coq")

PROOFS = ["CostSoundness", "AverageSoundness", "ProbabilitySoundness"]


def test_the_coq_checkers_have_the_conditions_of_the_page():
    assert {"height", "reading", "lower-degree"} == (NAMED ^ COVERED) - OF_THE_RENDERING


def test_the_lemmas_have_the_names_of_the_page():
    claimed = re.findall(r"^\*\*(Lemma|Theorem) (\d+)", COVERED_PAGE, re.M)
    proved = re.findall(r"^(Lemma|Theorem) (?:lemma|theorem)_(\d+)", "".join(SOURCES.values()), re.M)
    assert sorted(proved) == sorted([*claimed, ("Theorem", "25")])


def test_the_sources_are_listed_short_and_assume_nothing():
    assert set(SOURCES) == {path.stem for path in (ROOT / "proofs_checks/coq").rglob("*.v")}
    assert [line for text in SOURCES.values() for line in text.splitlines() if len(line) > 120] == []
    assert not re.findall(r"Admitted|admit\b|Axiom|Parameter|Conjecture|Checking|Global", "".join(SOURCES.values()))


@pytest.mark.parametrize("proof", PROOFS)
def test_a_file_has_a_short_specification_and_no_other_proof(proof):
    (shared, of_all), (own, of_its_question), *rest = sources_for([proof]).items()
    assert shared == "Specification" and len(of_all.splitlines()) < 150
    assert own.endswith("Specification") and len(of_its_question.splitlines()) < 60
    others = [name for name, _ in rest if re.search("Specification|Soundness|Examples", name)]
    assert others == [proof]


@needs_coq
def test_the_theorems_rest_on_no_axiom(coq):
    of_examples = [name for name in SOURCES if name.endswith("Examples")]
    theorems = [f"@{proof}.soundness" for proof in PROOFS]
    theorems += [
        f"@{name}.{each}" for name in of_examples for each in re.findall(r"^Theorem (\w+)", SOURCES[name], re.M)
    ]
    asked = f"Definition all := ({', '.join(theorems)}).\nPrint Assumptions all.\n"
    assert coq.run(f"From ExactOCMDP Require {' '.join(PROOFS + of_examples)}.\n{asked}") == f"{NO_AXIOMS}\n"
    assert len(theorems) >= 20
