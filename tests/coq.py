"""Runs the Coq checker on many certificates at once, against proofs that are compiled only once."""

import re
import shutil
import subprocess

import pytest

from exact_ocmdp.formats.coq import claim_term, model_term, proof_term
from exact_ocmdp.tasks.proving import find_coqc, proof_sources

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
        text = "From ExactOCMDP Require Import Tables.\nOpen Scope string_scope.\nOpen Scope Q_scope.\n"
        for i, certificate in enumerate(certificates):
            text += edit(
                f"Definition m{i} : model := {model_term(certificate)}.\n"
                f"Definition c{i} : claim := {claim_term(certificate)}.\n"
                f"Definition w{i} : list string -> certificate := {proof_term(certificate)}.\n"
                f"Eval vm_compute in let w := w{i} (states m{i}) in\n"
                f"  (check m{i} c{i} w, @failed (input_of m{i} c{i} w)).\n"
            )
        answers = re.findall(r"= \((true|false),\s*\[(.*?)\]\)", self.run(text), re.S)
        assert [verdict == "true" for verdict, _ in answers] == [not names for _, names in answers]
        assert len(answers) == len(certificates)
        return [set(re.findall(r'"(.*?)"', names)) for _, names in answers]
