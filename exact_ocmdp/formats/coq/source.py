"""The file that stands alone: the specification, the proofs that its claims need, their numbers, and the theorem."""

import re
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files

from .claims import Claims
from .layouts import frame_term, region_term
from .literals import string
from .questions import kind_of, question_and_sides
from .terms import claim_term, model_term, remarks, strategy_term

NO_AXIOMS = "Closed under the global context"
_REQUIRE = re.compile(r"^From (Coq|ExactOCMDP) Require (Import|Export|) ?(.*)\.$", re.M)

_HEAD = """\
(* A theorem about a one-counter Markov decision process, written by exact-ocmdp for Coq 8.16.
   `coqc` or `rocq compile` checks this file, and must print "{no_axioms}".

   To know what is proved, read the first two modules, which are the specification, and the end of the file, from
   "The theorem" on. The modules between them are the proof. That end imports none of them. *)

From Coq Require {libraries}.
"""
DATA_SCOPE = "Import Lemmas {kind}Soundness.\nOpen Scope string_scope.\nOpen Scope Q_scope.\n"
THEOREM_SCOPE = "Import Specification {kind}Specification.\nOpen Scope string_scope.\nOpen Scope Q_scope.\n"
_MODEL = """{remarks}
(* A weight, a cost and a time are polynomials in the level. *)
Definition the_model : model := {model}.
"""
_STRATEGY = """
(* A rule is a state, the last level that it covers, and the number of the action played. *)
Definition the_strategy : table := {strategy}.
"""
_THEOREM = """
Definition the_question : question := {question}.

Definition the_claim : claim := {claim}.

Theorem the_claim_holds : holds the_model the_question the_claim.
Proof.
  apply ({kind}Soundness.soundness _ _ _ Data.proof{module}).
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


def coq_file(claims: Claims) -> str:
    kind = kind_of(claims)
    sources = sources_for(["Tables", f"{kind}Soundness"])
    libraries = " ".join(dict.fromkeys(library for text in sources.values() for library in _required(text, "Coq")))
    checked = ", ".join(f"{each.module}.the_claim_holds".lstrip(".") for each in claims.all)
    last = f"Print Assumptions {checked}.\n"
    if len(claims.all) > 1:
        last = f"Definition all_claims_hold := ({checked}).\nPrint Assumptions all_claims_hold.\n"
    head = _HEAD.format(no_axioms=NO_AXIOMS, libraries=libraries)
    data, stated = data_and_theorems(claims)
    modules = [*_modules(sources, libraries, kind), _module("Data", DATA_SCOPE.format(kind=kind) + data)]
    return "\n".join([head, *modules, "(** * The theorem *)\n", THEOREM_SCOPE.format(kind=kind) + stated, last])


def data_and_theorems(claims: Claims, theorem: str = _THEOREM) -> tuple[str, str]:
    """The numbers of the proofs, and then all that a reader has to read."""
    authored, kind = claims.authored, kind_of(claims)
    data = f"Definition frame := {frame_term(authored)}.\nDefinition region := {region_term(authored, claims.main)}.\n"
    text = _MODEL.format(remarks=remarks(authored), model=model_term(authored))
    of_strategy = ""  # the module whose strategy the measures are under
    for claimed in claims.all:
        question, sides = question_and_sides(claims, claimed)
        names = [f"{which}Side{claimed.module}" for which in ("First", "Second")]
        for name, (plain, side) in zip(names, sides):
            # With a large model in a `let`, Coq takes quadratic time to read the rest.
            data += _module(name, f"Definition plain := {plain}.\nDefinition side := {side}.\n")
        second = f"(Some {names[1]}.side)" if sides[1:] else "None"
        data += f"Definition proof{claimed.module} := Proved frame region {names[0]}.side {second}.\n"
        if claimed.measure:
            own = f"Definition the_name : string := {string(claimed.measure[0])}.\n"
            own += f"Definition the_strategy := {of_strategy}.the_strategy.\n" if of_strategy else ""
        else:
            own, of_strategy = _STRATEGY.format(strategy=strategy_term(authored, claimed.played)), claimed.module
        own += theorem.format(kind=kind, module=claimed.module, question=question, claim=claim_term(authored, claimed))
        text += f"\n{_module(claimed.module, own)}" if claimed.module else own
    return data, text


def _modules(sources: Mapping[str, str], libraries: str, kind: str) -> Iterator[str]:
    """The lemmas share one module, since each import takes Coq some time. The other files keep their names apart."""
    apart = specification, question, soundness = "Specification", f"{kind}Specification", f"{kind}Soundness"
    for name in specification, question:
        yield _module(name, _REQUIRE.sub(r"\2 \3.", sources[name]))
    lemmas = "".join(f"\n(** * {name} *)\n{text}" for name, text in sources.items() if name not in apart)
    yield _module("Lemmas", f"Export {libraries}.\n{_REQUIRE.sub('', lemmas)}")
    yield _module(soundness, f"Import Lemmas.\n{_REQUIRE.sub('', sources[soundness])}")


def _required(text: str, origin: str) -> list[str]:
    return [name for match in _REQUIRE.finditer(text) if match[1] == origin for name in match[3].split()]


def _module(name: str, text: str) -> str:
    return f"Module {name}.\n{text}End {name}.\n"
