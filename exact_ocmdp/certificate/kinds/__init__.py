"""Which module writes the proof of each kind of question, and reads what the checker made of it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from proofs_checks import Verified
from proofs_checks.proofs import VaryingBounds

from ...model.kinds import AVERAGE, COST, PROBABILITIES, Kind, kind_named
from ...model.model import Model
from ...solver.found import Derived, Opposite
from ..numbers import Json, ends
from . import average, cost, probability, varying
from .findings import Findings


class Handling(NamedTuple):
    proof: Callable[[Model, Any], Json]  # from what that kind's solver found
    findings: Callable[[Verified], Findings]
    needs_finite_time: Callable[[Model], bool] = lambda model: False
    suits_older_checkers: Callable[[Any], bool] = lambda found: True


_HANDLINGS = {
    COST.name: Handling(cost.proof, cost.CostFindings, cost.needs_finite_time, cost.suits_version_2),
    AVERAGE.name: Handling(average.proof, average.AverageFindings, suits_older_checkers=average.suits_version_3),
    **{kind.name: Handling(probability.proof, probability.ProbabilityFindings) for kind in PROBABILITIES},
}


def handling_of(model: Model) -> Handling:
    if opposite := model.meaning.kind.opposite:
        return _HANDLINGS[opposite.name]._replace(proof=_proof_of_the_opposite)
    handling = _HANDLINGS[model.meaning.kind.name]
    return handling._replace(proof=partial(varying.proof, derived_claim)) if model.varies else handling


def _proof_of_the_opposite(_: Model, found: Opposite) -> Json:
    return handling_of(found.solved.model).proof(found.solved.model, found.solved.found)


def derived_claim(derived: Derived) -> Json:
    return {**ends(derived.interval), "proof": handling_of(derived.model).proof(derived.model, derived.found)}


def kind_of(verified: Verified) -> Kind:
    """A certificate has a discount as a chance to stop, so it does not tell the kinds of cost apart."""
    return kind_named(verified.model.objective.question)


def findings_of(verified: Verified) -> Findings:
    """For an opposite they are about the event that was solved. Gaps and ties are the same for both."""
    verified = verified.opposite or verified
    findings = _HANDLINGS[verified.model.objective.question].findings(verified)
    return (
        varying.VaryingFindings(findings, verified.bounds) if isinstance(verified.bounds, VaryingBounds) else findings
    )
