"""Runs the Coq checkers on many certificates at once, against proofs that are compiled only once."""

import re
import shutil
import subprocess
from itertools import islice

import pytest

from exact_ocmdp.formats.coq.claims import Claims
from exact_ocmdp.formats.coq.questions import kind_of
from exact_ocmdp.formats.coq.source import DATA_SCOPE, THEOREM_SCOPE, data_and_theorems, proof_sources
from exact_ocmdp.tasks.proving.running import find_coqc

from .checker.forging import noting_failures

_VERDICT = """Eval vm_compute in
  let all := {kind}Soundness.conditions the_model {question} {claim} Data.proof{module} in
  (Checker.all_pass all, Checker.failed all).
"""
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
        """For each, the conditions that fail in any of its theorems. `edit` may change the text of the terms."""
        with noting_failures():
            cases = [each if isinstance(each, Claims) else Claims(each) for each in certificates]
            texts = ["\f".join(data_and_theorems(claims, _VERDICT)) for claims in cases]
        texts = [edit(each).split("\f") for each in texts]
        found = {}
        for kind in set(map(kind_of, cases)):
            numbers = [number for number, claims in enumerate(cases) if kind_of(claims) == kind]
            verdicts = self._verdicts(kind, {number: texts[number] for number in numbers})
            found |= {number: set().union(*islice(verdicts, len(cases[number].all))) for number in numbers}
            assert next(verdicts, None) is None
        return [found[number] for number in range(len(cases))]

    def _verdicts(self, kind, texts):
        """An import takes Coq longer than most cases, so they share theirs."""
        data = "".join(f"Module Case{n}.\n{each}End Case{n}.\n" for n, (each, _) in texts.items())
        stated = "".join(
            f"Module Case{n}.\nModule Data := All.Case{n}.\n{each}End Case{n}.\n" for n, (_, each) in texts.items()
        )
        printed = self.run(
            f"From ExactOCMDP Require Tables {kind}Soundness.\nModule Lemmas := Tables.\n"
            f"Module All.\n{DATA_SCOPE.format(kind=kind)}{data}End All.\n{THEOREM_SCOPE.format(kind=kind)}{stated}"
        )
        answers = re.findall(r"= \((true|false),\s*\[(.*?)\]\)", printed, re.S)
        assert [verdict == "true" for verdict, _ in answers] == [not names for _, names in answers]
        assert len(answers) == stated.count("Eval vm_compute")
        return (re.findall(r'"(.*?)"', names) for _, names in answers)

    def failing(self, certificates):
        """Of named certificates, those that do not go through, with the conditions that they fail."""
        return {name: failed for name, failed in zip(certificates, self.failures(certificates.values())) if failed}
