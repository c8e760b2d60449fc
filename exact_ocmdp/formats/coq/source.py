"""The file that stands alone: the specification, the proofs that its claims need, their numbers, and the theorem."""

import re
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files

from .literals import Json
from .questions import outline_term, proof_of
from .terms import claim_term, model_term, remarks

NO_AXIOMS = "Closed under the global context"
_REQUIRE = re.compile(r"^From (Coq|ExactOCMDP) Require (Import|Export) (.*)\.$", re.M)

_HEAD = """\
(* A theorem about a one-counter Markov decision process, written by exact-ocmdp for Coq 8.16 or later.
   `coqc` or `rocq compile` checks this file, and must print "{no_axioms}".

   To know what is proved, read the first two modules, which are the specification, and the end of the file, from
   "The theorem" on. The modules between them are the proof. That end imports none of them. *)

From Coq Require {libraries}.
"""
_DATA = """\
Module {name}Data.
Import Lemmas.
Definition outlined : outline := {outline}.
Definition witness (names : list string) := {witness}.
End {name}Data.
"""
_END = """\
(** * The theorem *)

Import Specification {specification}.
Open Scope string_scope.
Open Scope Q_scope.
"""
_THEOREM = """\
{remarks}
(* An outcome is its chance, its change of the level, and its target. A cost is a polynomial in the level. *)
Definition the_model : model := {model}.

Definition the_question : question := {question}.

(* A rule is a state, the last level that it covers, and the number of the action played. *)
Definition the_claim : claim := {claim}.

Theorem the_claim_holds : holds the_model the_question the_claim.
Proof.
  apply ({soundness}.soundness _ _ _ {name}Data.outlined ({name}Data.witness (states the_model))).
  vm_cast_no_check (eq_refl true).
Qed.
"""


def proof_sources() -> dict[str, str]:
    """The files of proofs_checks/coq by module name, each after those that it needs."""
    root = files("proofs_checks") / "coq"
    listed = re.findall(r"^(\w+)/(\w+)\.v$", (root / "_CoqProject").read_text("utf-8"), re.M)
    return {name: (root / folder / f"{name}.v").read_text("utf-8") for folder, name in listed}


def sources_for(modules: Iterable[str]) -> dict[str, str]:
    """These modules, and those that they need."""
    sources, needed = proof_sources(), set(modules)
    for name in reversed(sources):
        if name in needed:
            needed.update(_required(sources[name], "ExactOCMDP"))
    return {name: text for name, text in sources.items() if name in needed}


def coq_file(certificates: Mapping[str, Json]) -> str:
    """The certificates ask one question. Each gets a module of its name, unless that is empty."""
    proofs = {name: proof_of(certificate) for name, certificate in certificates.items()}
    (specification,) = {proof.specification for proof in proofs.values()}
    soundness = [proof.soundness for proof in proofs.values()]
    sources = sources_for(["Tables", *soundness])
    libraries = " ".join(dict.fromkeys(library for text in sources.values() for library in _required(text, "Coq")))
    modules = list(_modules(sources, libraries, ["Specification", specification], soundness))
    end = _END.format(specification=specification)
    for name, certificate in certificates.items():
        fields = proofs[name]._asdict() | {"name": name}
        modules.append(_DATA.format(outline=outline_term(certificate), **fields))
        model, claim = model_term(certificate), claim_term(certificate)
        theorem = _THEOREM.format(remarks=remarks(certificate), model=model, claim=claim, **fields)
        end += f"\n{_module(name, theorem)}" if name else theorem
    checked = "the_claim_holds"
    if "" not in certificates:
        checked = "all_claims_hold"
        end += f"\nDefinition {checked} := ({', '.join(f'{name}.the_claim_holds' for name in certificates)}).\n"
    head = _HEAD.format(no_axioms=NO_AXIOMS, libraries=libraries)
    return "\n".join([head, *modules, end, f"Print Assumptions {checked}.\n"])


def _modules(
    sources: Mapping[str, str], libraries: str, specification: list[str], soundness: list[str]
) -> Iterator[str]:
    """The lemmas share one module, since each import takes Coq some time. The other files keep their names apart."""
    for name in specification:
        yield _module(name, _REQUIRE.sub(r"\2 \3.", sources[name]))
    lemmas = (f"\n(** * {name} *)\n{text}" for name, text in sources.items() if name not in specification + soundness)
    # The specification comes last, so that its names hide those of the libraries.
    yield _module("Lemmas", f"Export {libraries} {specification[-1]}.\n{_REQUIRE.sub('', ''.join(lemmas))}")
    for name in dict.fromkeys(soundness):
        yield _module(name, f"Import Lemmas.\n{_REQUIRE.sub('', sources[name])}")


def _required(text: str, origin: str) -> list[str]:
    return [name for match in _REQUIRE.finditer(text) if match[1] == origin for name in match[3].split()]


def _module(name: str, text: str) -> str:
    return f"Module {name}.\n{text}End {name}.\n"
