"""From a certificate to a theorem in Coq: its file, what it says, and what it leaves out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import proofs_checks
from proofs_checks import Verified, verify
from proofs_checks.wording import Statement, between, text

from ...base.clock import time_limited
from ...base.display import Displayable
from ...base.errors import InputError
from ...base.files import FilePath, write_atomically
from ...base.limits import MAX_PROVED_BYTES
from ...certificate.kinds import kind_of
from ...certificate.numbers import Json
from ...certificate.result import Result
from ...certificate.stored import certificate_text, parse_and_verify
from ...formats.coq.claims import Claims
from ...formats.coq.source import coq_file
from .parts import covered_part
from .running import run_coqc
from .size import check_size

_OF_A_STRATEGY = "evaluation", "measure"
_WITHOUT_FINITE_MDP = "the theorem does not use the paper's finite MDP, so the strategy in it is σ"


@dataclass(frozen=True)
class Theorem(Displayable):
    """The text of a file for Coq. `proved` says whether Coq has been run on it, and has accepted it."""

    source: str = field(repr=False)
    facts: list[Statement] = field(repr=False)
    other_facts: list[Statement] = field(repr=False)  # verified by the Python checker only
    notes: list[str] = field(repr=False)
    proved: bool = False

    @property
    def statements(self) -> list[str]:
        return [fact.worded() for fact in self.facts]

    @property
    def left_out(self) -> list[str]:
        return [fact.worded() for fact in self.other_facts]

    def save(self, path: FilePath) -> None:
        require_name_for_coq(path)
        write_atomically(path, self.source)

    def checked(self) -> "Theorem":
        run_coqc(self.source)
        return replace(self, proved=True)


def prove(certificate: Result | Json | FilePath, *, run: bool = False, time_limit: float | None = None) -> Theorem:
    """The claim of a result, a certificate or its file, as a theorem in Coq. With `run`, Coq also checks it."""
    with time_limited(time_limit):
        if isinstance(certificate, Result):
            theorem = theorem_of(certificate.certificate, certificate.verified)
        elif isinstance(certificate, dict):
            try:
                theorem = theorem_of(certificate, proofs_checks.verify(certificate))
            except (proofs_checks.Rejected, proofs_checks.Malformed) as error:
                raise InputError(f"the certificate is not accepted: {error}") from None
        else:
            try:
                theorem = theorem_in(certificate)
            except proofs_checks.Rejected as error:
                raise InputError(f"{certificate}: the certificate is rejected: {error}") from None
        return theorem.checked() if run else theorem


def require_name_for_coq(path: FilePath) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*\.v", Path(path).name, re.ASCII):
        raise InputError(f"{path}: coqc needs a name like c.v: a letter, then letters, digits or _, and .v")


def theorem_in(path: FilePath) -> Theorem:
    """Raises `proofs_checks.Rejected` if a condition fails."""
    certificate, verified = parse_and_verify(certificate_text(path, MAX_PROVED_BYTES), path, verify)
    try:
        return theorem_of(certificate, verified)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def theorem_of(certificate: Json, verified: Verified) -> Theorem:
    if verified.constraints or verified.deadline:
        what = "deadlines" if verified.deadline else "constraints or ratios"
        raise InputError(f"the proof in Coq does not cover {what}; `ocmdp check` verifies this certificate")
    part = covered_part(certificate, verified)
    claims = Claims(part, verified)
    check_size(part, claims)
    covered = proofs_checks.verify(part)
    others = ("programs", "lifted", *(() if len(claims.all) > 1 else _OF_A_STRATEGY))
    covered = covered._replace(facts=[fact for fact in covered.facts if fact.topic not in others])
    if claims.main.candidates is not None:
        covered = covered._replace(facts=covered.facts + _of_the_best_actions(verified, covered))
    notes, shared = [fact.worded() for fact in verified.facts if fact.topic == "lifted"], covered.facts
    if verified.paper and verified.paper.truncation:
        # The same words would speak of two strategies: the paper's plays its finite MDP first.
        shared = [fact for fact in shared if fact.topic != "strategy"]
        notes.append(_WITHOUT_FINITE_MDP)
    left_out = [fact for fact in verified.facts if fact not in shared and fact.topic != "lifted"]
    return Theorem(coq_file(claims), list(_of_theorem(covered)), left_out, notes)


def _of_the_best_actions(verified: Verified, covered: Verified) -> list[Statement]:
    """The theorem rules out actions. It shows the rest to be best only if the bounds meet and there is no tie."""
    assert verified.best is not None
    standings = (stretch.fact for own in verified.best.stretches for stretch in own if stretch.fact.has_value)
    is_exact = covered.everywhere is not None and covered.everywhere.epsilon == 0
    attains = verified.best.attains and is_exact and all(len(standing.kept) == 1 for standing in standings)
    return verified.best._replace(attains=attains).statements(verified.model)


def _of_theorem(covered: Verified) -> Iterator[Statement]:
    """The checker speaks of its two bounds. The theorem knows only the value and the strategy."""
    kind, claim = kind_of(covered), covered.claim
    for fact in covered.facts:
        if fact.topic == "strategy" and kind.depends_on_start:
            subject = "the expected cost of" if kind.counts_cost else "that probability under"
            yield Statement(fact.topic, between(claim.lower, f"{subject} the certificate's strategy", claim.upper))
        elif fact.topic == "everywhere" and covered.everywhere:
            epsilon, relative = covered.everywhere
            where = "from every configuration of finite value" if kind.counts_cost else "from every configuration"
            where += " at which the model can be played" if covered.written and not covered.written.ends_below else ""
            close = f"within {'a relative ' if relative else ''}{text(epsilon)} of optimal" if epsilon else "optimal"
            yield Statement(fact.topic, [f"{where}, the certificate's strategy is {close}"])
        else:
            yield fact
