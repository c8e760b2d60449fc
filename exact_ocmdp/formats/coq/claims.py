"""The claims of a certificate that become theorems: its own, that of a given strategy, and those of the measures."""

from collections.abc import Iterator
from typing import NamedTuple

from proofs_checks import Verified
from proofs_checks.additions.evaluation import Played, chain_objective, read_played, shortened
from proofs_checks.additions.lotteries import Mixture
from proofs_checks.additions.measures import CheckedTerms, measure_objective, read_terms
from proofs_checks.additions.opposite import about_an_end, is_about_no_end, opposite_claim
from proofs_checks.additions.varying import read_varying
from proofs_checks.additions.written import WrittenModel
from proofs_checks.core.claim import Claim, read_claim, read_ends
from proofs_checks.core.model import Objective, read_model
from proofs_checks.versions import in_current_version

from .authored import Authored
from .candidates import Candidates, candidates_of
from .literals import Json
from .sides import Derived, PlainProof, sides_of, strategy_of


class Claimed(NamedTuple):
    module: str  # of its theorem. That of the certificate's own claim stands outside any
    goal: str
    claim: Claim  # in the plain model
    objective: Objective  # of the sides
    played: Played
    sides: list[PlainProof]
    everywhere: Json | None = None
    measure: tuple[str, CheckedTerms] | None = None
    candidates: Candidates | None = None


class Claims:
    """Reads the certificate without verifying it. `verified` is needed only for the best actions."""

    def __init__(self, certificate: Json, verified: Verified | None = None) -> None:
        sections = in_current_version(dict(certificate))
        self.is_about_no_end = is_about_no_end(sections)
        self._sections = sections = about_an_end(sections) if self.is_about_no_end else sections
        model = read_model(sections["model"], sections["objective"])
        read_varying(sections.get("varying", []), model)
        written = sections.get("written")
        self.authored = Authored(model, None if written is None else WrittenModel(written, model))
        self._claim = claim = read_claim(sections["claim"], model)
        self._derived, proof = Derived(model, self.authored.origins), sections["proof"]
        self.main = Claimed(
            "",
            "Greatest" if model.objective.greatest != self.is_about_no_end else "Least",
            self._as_asked(claim),
            model.objective,
            shortened(strategy_of(proof, model), model),
            sides_of(self._derived, claim, proof),
            sections["everywhere"],
            candidates=verified and candidates_of(verified, self.authored),
        )
        self.all = [self.main, *self._of_a_strategy()]

    def _as_asked(self, claim: Claim) -> Claim:
        return opposite_claim(claim) if self.is_about_no_end else claim

    def _of_a_strategy(self) -> Iterator[Claimed]:
        model, played = self.authored.plain, self.main.played
        if evaluation := self._sections["evaluation"]:
            played = read_played(evaluation["strategy"], model)
            if not self._is_a_table(played):
                return
            yield self._of_a_chain("Evaluation", played, chain_objective(model), evaluation)
        for number, entry in enumerate(self._sections.get("measures", []), 1):
            objective, terms = measure_objective(model, entry["signed"]), read_terms(entry["terms"], model)
            found = self._of_a_chain(f"Measure{number}", shortened(played, model), objective, entry, terms)
            yield found._replace(measure=(entry["name"], terms))

    def _is_a_table(self, played: Played) -> bool:
        """Whether the specification can state it: no lottery, and no switch in a model with sets or a mirror."""
        written = self.authored.written
        if played.switches and written and (written.helpers or written.mirrored):
            return False
        return not any(isinstance(action, Mixture) for row in played.rows for action in row)

    def _of_a_chain(
        self, module: str, played: Played, objective: Objective, entry: Json, terms: CheckedTerms | None = None
    ) -> Claimed:
        claim = Claim(*self._claim[:2], *read_ends([entry["lower"], entry["upper"]]))
        chain = self._derived.chain(played, objective, terms)
        sides = sides_of(chain, claim._replace(state=played.start(*claim[:2])), entry["proof"])
        return Claimed(module, "Given", self._as_asked(claim), objective, shortened(played, self.authored.plain), sides)
