"""Which module writes the proof of each kind of question, and reads what the checker made of it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from proofs_checks import Verified

from ...model.kinds import AVERAGE, COST, PROBABILITIES, Kind, kind_named
from ...model.model import Model
from ..numbers import Json
from . import average, cost, probability
from .findings import Findings


class Handling(NamedTuple):
    proof: Callable[[Model, Any], Json]  # from what that kind's solver found
    findings: Callable[[Verified], Findings]
    needs_finite_time: Callable[[Model], bool] = lambda model: False
    suits_older_checkers: Callable[[Any], bool] = lambda found: True


_HANDLINGS = {
    COST: Handling(cost.proof, cost.CostFindings, needs_finite_time=cost.needs_finite_time),
    AVERAGE: Handling(average.proof, average.AverageFindings, suits_older_checkers=average.suits_version_3),
    **dict.fromkeys(PROBABILITIES, Handling(probability.proof, probability.ProbabilityFindings)),
}


def handling_of(kind: Kind) -> Handling:
    return _HANDLINGS[kind]


def kind_of(verified: Verified) -> Kind:
    return kind_named(verified.model.objective.question)


def findings_of(verified: Verified) -> Findings:
    return handling_of(kind_of(verified)).findings(verified)
