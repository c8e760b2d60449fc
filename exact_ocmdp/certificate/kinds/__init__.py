"""Which module writes the proof of each kind of question, and reads what the checker made of it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from proofs_checks import Verified
from proofs_checks.proofs import VaryingBounds

from ...model.kinds import AVERAGE, COST, PROBABILITIES, Kind, kind_named, kind_of_option, stopping_at
from ...model.model import Model
from ...model.question import Question
from ...solver.cost import CostProof
from ...solver.scheme import Found
from ..numbers import Json, ends
from . import average, cost, probability, varying
from .findings import ConstrainedFindings, DeadlineFindings, Findings


class _Handling(NamedTuple):
    proof: Callable[[Model, Any], Json]  # from the proof that its scheme found
    findings: Callable[[Verified], Findings]
    oldest_version: Callable[[Any], int] = lambda proof: 4  # whose checker accepts that proof


_HANDLINGS = {
    COST.name: _Handling(cost.proof, cost.CostFindings, cost.oldest_version),
    AVERAGE.name: _Handling(average.proof, average.AverageFindings, average.oldest_version),
    **{kind.name: _Handling(probability.proof, probability.ProbabilityFindings) for kind in PROBABILITIES},
}


def proof_of(found: Found) -> Json:
    if found.question.kind.opposite:
        return proof_of(found.proof)
    if found.model.varies:
        return varying.proof(derived_claim, found.proof)
    return _HANDLINGS[found.question.kind.name].proof(found.model, found.proof)


def oldest_version(found: Found) -> int:
    if found.question.kind.opposite:
        return 5
    if found.model.varies:
        return max(4, oldest_version(found.proof.of_all), oldest_version(found.proof.own))
    return _HANDLINGS[found.question.kind.name].oldest_version(found.proof)


def leaves_strategies_aside(found: Found) -> bool:
    """Whether the proof needs `finite_time`: its optimum is among the strategies that end the run."""
    if found.model.varies and not found.question.kind.opposite:
        return leaves_strategies_aside(found.proof.of_all)
    if found.question.signed and isinstance(found.proof, CostProof):
        return found.proof.finiteness is not None
    return found.question.counts_steps


def objective_of(question: Question, finite_time: bool) -> Json:
    """A key that has its default is left out."""
    objective = {
        "question": question.kind.name,
        "greatest": question.maximize,
        "finite_time": finite_time,
    }
    if question.signed:
        objective["signed"] = True
    if question.kind.counts_time and question.among_stable == question.maximize:
        objective["among_stable"] = question.among_stable
    return objective


def derived_claim(found: Found) -> Json:
    """About a model that the checker builds for itself."""
    return {**ends(found.interval), "proof": proof_of(found)}


def kind_of(verified: Verified) -> Kind:
    """Without its written model, a certificate has a discount as a chance to stop, and so does not tell of it."""
    written, question = verified.written, verified.model.objective.question
    if written and (discount := written.factor or written.rate):
        return kind_of_option("discount" if written.factor else "discount-rate", discount)
    if written and written.end:
        return stopping_at(written.end)
    return kind_named(question, going_on=question == COST.name and written is not None and not written.ends_below)


def findings_of(verified: Verified) -> Findings:
    """For an opposite they are about the event that was solved. Gaps and ties are the same for both."""
    verified = verified.opposite or verified
    if verified.deadline:
        return DeadlineFindings(verified)
    if verified.constraints:
        return ConstrainedFindings(verified)
    findings = _HANDLINGS[verified.model.objective.question].findings(verified)
    return (
        varying.VaryingFindings(findings, verified.bounds) if isinstance(verified.bounds, VaryingBounds) else findings
    )
