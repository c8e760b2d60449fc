"""Runs the Coq checkers on many certificates at once, against proofs that are compiled only once."""

import re
import shutil
import subprocess

import pytest

from exact_ocmdp.formats.coq.questions import outline_term, proof_of
from exact_ocmdp.formats.coq.source import proof_sources
from exact_ocmdp.formats.coq.terms import claim_term, model_term
from exact_ocmdp.tasks.proving.running import find_coqc
from proofs_checks.versions import in_current_version

needs_coq = pytest.mark.skipif(not (shutil.which("coqc") or shutil.which("rocq")), reason="Coq is not installed")


def coqc(*arguments, folder=None):
    """What it prints. With Coq 8.16 a warning counts as a failure; later versions warn of what they deprecate."""
    done = subprocess.run([*find_coqc(), *arguments], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert not done.stderr or "version 8.16" not in subprocess.check_output([*find_coqc(), "--version"], text=True)
    return done.stdout


class Coq:
    def __init__(self, folder):
        self.folder = folder
        for name, text in proof_sources().items():
            self.run(text, name)

    def run(self, text, name="Test"):
        (self.folder / f"{name}.v").write_text(text, "utf-8")
        return coqc("-noglob", "-Q", ".", "ExactOCMDP", f"{name}.v", folder=self.folder)

    def failures(self, certificates, edit=str):
        """For each, the conditions that fail. `edit` may change the text of the terms."""
        certificates = list(map(in_current_version, certificates))
        proofs = list(map(proof_of, certificates))
        text = f"From ExactOCMDP Require Tables {' '.join({proof.soundness for proof in proofs})}.\n"
        text += "Import Tables.\nOpen Scope string_scope.\nOpen Scope Q_scope.\n"
        for number, (certificate, proof) in enumerate(zip(certificates, proofs)):
            text += edit(
                f"Module Case{number}. Import {proof.specification.replace('Specification', 'Checker')}.\n"
                f"Definition m : model := {model_term(certificate)}.\n"
                f"Definition c : claim := {claim_term(certificate)}.\n"
                f"Definition w (names : list string) := {proof.witness}.\n"
                f"Eval vm_compute in\n"
                f"  let all := {proof.soundness}.conditions m {proof.question} c {outline_term(certificate)}"
                f" (w (states m)) in (all_pass all, failed all).\nEnd Case{number}.\n"
            )
        answers = re.findall(r"= \((true|false),\s*\[(.*?)\]\)", self.run(text), re.S)
        assert [verdict == "true" for verdict, _ in answers] == [not names for _, names in answers]
        assert len(answers) == len(certificates)
        return [set(re.findall(r'"(.*?)"', names)) for _, names in answers]

    def failing(self, certificates):
        """Of named certificates, those that do not go through, with the conditions that they fail."""
        return {name: failed for name, failed in zip(certificates, self.failures(certificates.values())) if failed}
