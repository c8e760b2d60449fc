"""From a certificate to a theorem in Coq: its file, what it says, and what it leaves out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import proofs_checks
from proofs_checks import Verified, verify
from proofs_checks.additions.opposite import about_an_end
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
from ...formats.coq.source import coq_file
from .parts import RELAXED_CHAIN, RELAXED_MODEL, beyond_coq, covered_parts
from .running import run_coqc
from .size import check_size

_TITLES = {RELAXED_MODEL: "in the relaxed model, ", RELAXED_CHAIN: "in the relaxed chain, "}
_RELAXED = (
    "the numbers of this model keep changing with n, so the theorem is about two ordinary models that the Python "
    "checker builds. In the relaxed model a strategy also chooses among the parts of those actions, and in the relaxed "
    "chain the parts are chosen against the certificate's strategy"
)
_OF_THE_OPPOSITE = "the theorem is about the probability that the run ends, which is 1 less the one that was asked for"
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
    if verified.opposite:
        of_end = theorem_of(about_an_end(certificate), verified.opposite)
        own = [fact for fact in verified.facts if fact.topic in ("claim", "meaning", "evaluation")]
        rest = [fact for fact in of_end.other_facts if fact.topic not in ("claim", "meaning", "evaluation")]
        return replace(of_end, other_facts=own + rest, notes=[*of_end.notes, _OF_THE_OPPOSITE])
    parts = covered_parts(certificate, verified)
    try:
        covered = {name: proofs_checks.verify(part) for name, part in parts.items()}
    except proofs_checks.Malformed as error:  # a derived model need not keep to the limits of a file
        raise InputError(f"too large for Coq: {error}") from None
    for name, part in parts.items():
        if feature := beyond_coq(part, covered[name]):
            raise InputError(f"the proof in Coq does not cover {feature}; `ocmdp check` verifies this certificate")
    check_size([(part, covered[name]) for name, part in parts.items()])
    notes = [fact.worded() for fact in verified.facts if fact.topic == "lifted"]
    notes += _on_the_plain_model(verified)
    left_out = [fact for fact in verified.facts if fact.topic != "lifted"]
    if "" not in covered:
        facts = [fact for name, each in covered.items() for fact in _of_derived(_TITLES[name], each)]
        return Theorem(coq_file(parts), facts, left_out, [*notes, _RELAXED])
    shared = covered[""].facts
    if verified.paper and verified.paper.truncation:
        # The same words would speak of two strategies: the paper's plays its finite MDP first.
        shared = [fact for fact in shared if fact.topic != "strategy"]
        notes.append(_WITHOUT_FINITE_MDP)
    left_out = [fact for fact in left_out if fact not in shared]
    return Theorem(coq_file(parts), list(_of_theorem(covered[""])), left_out, notes)


def _on_the_plain_model(verified: Verified) -> list[str]:
    """What stands in the theorem for the things that Coq's models lack."""
    written, model = verified.written, verified.model
    if written is None:
        return []
    ways = ["the discount is a chance to stop"] if written.factor or written.rate else []
    ways += ["further states set the counter"] if written.helpers else []
    if written.missed is not None:
        ways.append(f"the other ends lead to the state {model.name(written.missed)}")
    if written.mirrored:
        image = f"{model.name(written.mirrored)}({text(model.offset + 1)})"
        ways.append(
            f"each state has a mirror image that counts down, and {image} is {model.place(written.mirrored, 1)}"
        )
    return [f"in the theorem's model, {'; '.join(ways)}"] if ways else []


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
            close = f"within {'a relative ' if relative else ''}{text(epsilon)} of optimal" if epsilon else "optimal"
            yield Statement(fact.topic, [f"{where}, the certificate's strategy is {close}"])
        elif fact.topic != "lifted":
            yield fact


def _of_derived(title: str, covered: Verified) -> Iterator[Statement]:
    """Its proof has a strategy of its own, which is of no interest."""
    for fact in covered.facts:
        if fact.topic not in ("strategy", "reach", "lifted"):
            yield Statement(fact.topic, [title, *fact.phrase])
