"""From a certificate to a theorem in Coq: what it states, the one file that holds it, and running coqc on it."""

import re
import shutil
import subprocess
import tempfile
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import proofs_checks
from proofs_checks.additions.ending import EndingBounds
from proofs_checks.core.claim import intervals_of
from proofs_checks.proofs import VaryingBounds
from proofs_checks.wording import Statement

from ..base.clock import begin, time_left
from ..base.errors import InputError, LimitReached
from ..base.rationals import Interval, exact_text, round_to_digits
from ..certificate.kinds import kind_of
from ..certificate.losses import Losses
from ..certificate.numbers import ends, interval_of
from ..formats.coq import Json, claim_term, lifted_remark, model_term, proof_term
from .proof_size import check_size

NO_AXIOMS = "Closed under the global context"
_REQUIRE = re.compile(r"^From (Coq|ExactOCMDP) Require (Import|Export) (.*)\.$", re.M)

_HEAD = """\
(* A theorem about a one-counter Markov decision process, written by exact-ocmdp for Coq 8.16 or later.
   `coqc` or `rocq compile` checks this file, and must print "{no_axioms}".

   To know what is proved, read the first module, Specification, and the end of the file, from
   "The theorem" on. The modules between them are the proof. That end imports none of them. *)

From Coq Require {libraries}.
"""
_END = """\
Module Data.
Import Tables.
Definition witness : list string -> certificate := {proof}.
End Data.

(** * The theorem *)

Import Specification.
Open Scope string_scope.
Open Scope Q_scope.
{offset}{lifted}
(* An outcome is its chance, its change of the level, and its target. A cost is a polynomial in the level. *)
Definition the_model : model := {model}.

(* A rule is a state, the last level that it covers, and the number of the action played. *)
Definition the_claim : claim := {claim}.

Theorem the_claim_holds : holds the_model the_claim.
Proof. apply (Soundness.soundness _ _ (Data.witness (states the_model))). vm_cast_no_check (eq_refl true). Qed.

Print Assumptions the_claim_holds.
"""


class Theorem(NamedTuple):
    source: str
    covered: proofs_checks.Verified  # the checker's statements for just the part that the theorem is about
    left_out: list[Statement]


class NotAccepted(Exception):
    """coqc ended with an error, or found an assumption."""


def theorem_of(certificate: Json, verified: proofs_checks.Verified) -> Theorem:
    kind_of(verified).require("prove")
    if isinstance(verified.bounds, VaryingBounds):
        raise InputError(
            "the proof in Coq does not cover numbers that keep changing with n; `ocmdp check` verifies them"
        )
    if isinstance(verified.bounds, EndingBounds):
        raise InputError(
            "the proof in Coq does not cover a certificate that rests on every strategy ending the run, as one with "
            "negative costs does; `ocmdp check` verifies it"
        )
    part = covered_part(certificate, verified)
    check_size(part, verified)
    covered = proofs_checks.verify(part)
    if verified.paper and verified.paper.truncation:
        # The same words would speak of two strategies: the paper's plays its finite MDP first.
        left_out = [fact for fact in verified.facts if fact.topic == "strategy" or fact not in covered.facts]
    else:
        left_out = [fact for fact in verified.facts if fact not in covered.facts]
    return Theorem(coq_file(part), covered, left_out)


def covered_part(certificate: Json, verified: proofs_checks.Verified) -> Json:
    """The certificate without the additions that Coq knows nothing of, and with what its bounds show everywhere."""
    part = {**certificate, "proof": certificate["proof"] | {"programs": None}, "evaluation": None}
    part.pop("measures", None)
    if verified.paper:  # the claim may rest on its finite MDP, and then the bounds alone prove less
        claim = verified.claim
        claimed = interval_of(claim.lower, claim.upper)
        proved = interval_of(*intervals_of(verified.bounds)(claim.state, claim.counter))
        weaker = Interval(min(claimed.lower, proved.lower), max(claimed.upper, proved.upper))
        part |= {"paper": None, "claim": part["claim"] | ends(weaker)}
    if verified.everywhere is None and isinstance(gap := Losses(verified._replace(paper=None)).widest, Fraction):
        epsilon = round_to_digits(gap, 2, up=True)  # as `solve` prints it
        part["everywhere"] = {"epsilon": exact_text(epsilon), "relative": False}
    return part


def proof_sources() -> dict[str, str]:
    """The files of proofs_checks/coq by module name, each after those that it needs."""
    folder = files("proofs_checks") / "coq"
    names = re.findall(r"^(\w+)\.v$", (folder / "_CoqProject").read_text("utf-8"), re.M)
    return {name: (folder / f"{name}.v").read_text("utf-8") for name in names}


def coq_file(certificate: Json) -> str:
    """Each source file becomes a module, so that the names in it stay apart as they do between files."""
    sources = proof_sources()
    required = [match for text in sources.values() for match in _REQUIRE.finditer(text) if match[1] == "Coq"]
    libraries = " ".join(dict.fromkeys(name for match in required for name in match[3].split()))
    modules = (f"Module {name}.\n{_REQUIRE.sub(_as_import, text)}End {name}.\n" for name, text in sources.items())
    offset = certificate["model"].get("offset", "0")
    end = _END.format(
        proof=proof_term(certificate),
        offset="" if offset == "0" else f"\n(* The counter of the model's file is the level here, plus {offset}. *)\n",
        lifted=lifted_remark(certificate),
        model=model_term(certificate),
        claim=claim_term(certificate),
    )
    return "\n".join([_HEAD.format(no_axioms=NO_AXIOMS, libraries=libraries), *modules, end])


def _as_import(require: re.Match[str]) -> str:
    return f"{require[2]} {require[3]}."


def find_coqc() -> list[str]:
    """The command that checks a file. From version 9 on Coq is called Rocq, and may come without coqc."""
    if path := shutil.which("coqc"):
        return [path]
    if path := shutil.which("rocq"):
        return [path, "compile"]
    raise InputError("--run needs coqc or rocq on the PATH: install Coq, on Debian with `apt-get install coq`")


def run_coqc(source: str) -> None:
    """On a copy, since coqc leaves several files beside the one that it checks."""
    begin("running coqc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "claim.v").write_text(source, "utf-8")
        try:
            done = subprocess.run(
                [*find_coqc(), "-noglob", "claim.v"],
                cwd=folder,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=max(0, left) if (left := time_left()) < 10**6 else None,
            )
        except subprocess.TimeoutExpired:
            raise LimitReached("the time limit was reached before coqc had finished") from None
        except OSError as error:
            raise InputError(f"cannot run coqc: {error.strerror}") from None
    if done.returncode < 0 or re.search(r"^Error: (Stack overflow|Out of memory)", done.stderr, re.M):
        raise LimitReached("coqc was stopped, or ran out of memory or stack")
    if done.returncode or done.stdout.strip() != NO_AXIOMS:
        raise NotAccepted((done.stderr if done.returncode else done.stdout).strip()[-2000:] or "it printed nothing")
