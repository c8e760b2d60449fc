"""The paper's linear bounds for one model, with both sets of constants, ready to be certified.

The upper line is the cost of the counterless σ. The lower one needs no table if the model is strongly
connected, and otherwise one low fold. So the work is about that of the asymptote alone.
"""

from flint import fmpq

from ..base.errors import LimitReached
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ONE, ZERO, Interval
from ..certificate.numbers import Json
from ..certificate.result import Result
from ..model.model import Model
from ..model.question import Question
from ..solver.cost import CostProof, CostScheme
from ..solver.cost_tables import CostTables, Entries
from ..solver.driver import refine
from ..solver.problem import Problem
from ..solver.scheme import Effort
from .constants import Envelope, is_strongly_connected, original_envelope, rounded_up, truncation_height


class Study:
    """Linear bounds, with both sets of constants, for a model of the paper's kind."""

    def __init__(self, model: Model, question: Question) -> None:
        self.model, self.question = model, question
        self.problem = _, asymptote, finiteness, _ = Problem.of(model, question, DEFAULT_MAX_SIZE)
        self.connected = is_strongly_connected(model, asymptote)
        self.envelopes: dict[str, Envelope] = {}
        offsets = [asymptote.offsets[state] for state in asymptote.finite] or [ZERO]

        def level_with(entry: fmpq, width: int) -> Entries:
            return [[entry if q in asymptote.finite else None] * width for q in range(len(model.states))]

        if self.connected and asymptote.finite:
            height, period, lower = finiteness.height, 1, level_with(-max(offsets), finiteness.height)
        else:  # actions that are bad in the long run can pay at low levels, which takes a table
            folded = rough_bounds(self.problem).tables
            height, period, lower = folded.height, folded.period, folded.lower
        width = height + period - 1
        # σ is tight, so h itself is a martingale under it.
        sigma = [[asymptote.sigma.get(q, own[0])] * width for q, own in enumerate(model.rules_of)]
        self.bounds = CostTables(height, period, asymptote.coefficients, lower, level_with(-min(offsets), width), sigma)
        if asymptote.finite:
            unit = asymptote.slopes[0] if self.connected else ONE
            below = max(
                [ZERO] + [-asymptote.offsets[q] - e for q in asymptote.finite for e in lower[q] if e is not None]
            )
            self.envelopes = {
                "original": original_envelope(model, asymptote),
                "sharp": Envelope(
                    below / unit if self.connected else rounded_up(below),
                    (max(offsets) - min(offsets)) / unit,
                    unit,
                ),
            }
        needs_k = question.level > 0 and finiteness.is_finite(question.state, question.level)
        self.heights = {
            kind: truncation_height(model, asymptote, envelope, question.state, question.level, question.epsilon)
            for kind, envelope in self.envelopes.items()
            if needs_k
        }

    def result(self, claimed: Interval | None = None, truncation: Json | None = None) -> Result:
        section: Json = {
            "epsilon": str(self.question.epsilon),
            "original": None,
            "sharp": None,
            "truncation": truncation,
        }
        for kind, (lower, upper, _) in self.envelopes.items():
            k = str(fmpq(self.heights[kind][0])) if self.heights else None
            section[kind] = {"V" if self.connected else "L": str(lower), "U": str(upper), "k": k}
        found = CostProof(self.bounds, self.problem.finiteness, self.problem.asymptote).found(self.model, self.question)
        return Result.of(found._replace(interval=claimed or found.interval), paper=section)


def rough_bounds(problem: Problem, with_sigma: bool = False) -> CostProof:
    """The lowest fold, or a higher one where that is cheap: a question at level 0 is met at once."""
    found = refine(CostScheme(problem.model, problem, Question(0, 0, fmpq(1, 10**6)), Effort(), with_sigma))
    if found.shortfall:
        raise LimitReached(found.shortfall)
    proof: CostProof = found.proof
    return proof
