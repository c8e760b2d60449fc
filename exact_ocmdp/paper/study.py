"""The paper's linear bounds for one model, with both sets of constants, ready to be certified.

The upper line is the cost of the counterless σ. The lower one needs no table if the model is strongly
connected, and otherwise one low fold. So the work is about that of the linear part alone.
"""

from flint import fmpq

from ..base.errors import LimitReached
from ..base.limits import DEFAULT_MAX_SIZE
from ..base.rationals import ONE, ZERO, Interval
from ..certificate.result import Result
from ..certificate.writing import Json, certificate, proof_section
from ..model.model import Model
from ..model.question import Question
from ..solver.bound_tables import BoundTables, Entries
from ..solver.fold.refinement import Effort, refine
from ..solver.problem import Problem
from .constants import Envelope, is_strongly_connected, original_envelope, rounded_up, truncation_height


class Study:
    """Linear bounds, with both sets of constants, for a model of the paper's kind."""

    def __init__(self, model: Model, question: Question) -> None:
        self.model, self.question = model, question
        self.problem = _, linear, finiteness = Problem.of(model, DEFAULT_MAX_SIZE)
        self.connected = is_strongly_connected(model, linear)
        self.envelopes: dict[str, Envelope] = {}
        offsets = [linear.offsets[state] for state in linear.finite] or [ZERO]

        def level_with(entry: fmpq, width: int) -> Entries:
            return [[entry if q in linear.finite else None] * width for q in range(len(model.states))]

        if self.connected and linear.finite:
            height, period, lower = finiteness.height, 1, level_with(-max(offsets), finiteness.height)
        else:  # actions that are bad in the long run can pay at low levels, which takes a table
            folded = rough_bounds(self.problem)
            height, period, lower = folded.height, folded.period, folded.lower
        width = height + period - 1
        # σ is tight, so h itself is a martingale under it.
        sigma = [[linear.sigma.get(q, own[0])] * width for q, own in enumerate(model.rules_of)]
        self.bounds = BoundTables(
            height, period, linear.slopes, linear.offsets, lower, level_with(-min(offsets), width), sigma
        )
        if linear.finite:
            unit = linear.slopes[0] if self.connected else ONE
            below = max([ZERO] + [-linear.offsets[q] - e for q in linear.finite for e in lower[q] if e is not None])
            self.envelopes = {
                "original": original_envelope(model, linear),
                "sharp": Envelope(
                    below / unit if self.connected else rounded_up(below),
                    (max(offsets) - min(offsets)) / unit,
                    unit,
                ),
            }
        needs_k = question.counter > 0 and finiteness.is_finite(question.state, question.counter)
        self.heights = {
            kind: truncation_height(model, linear, envelope, question.state, question.counter, question.epsilon)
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
        claimed = claimed or self.bounds.interval_at(self.question.state, self.question.counter)
        proof = proof_section(self.model, self.bounds, self.problem.finiteness, self.problem.linear)
        return Result(self.model, certificate(self.model, self.question.start, claimed, proof, paper=section))


def rough_bounds(problem: Problem) -> BoundTables:
    """The lowest fold, or a higher one where that is cheap: a question at counter 0 is met at once."""
    at_the_end = Question.of(problem.model, (problem.model.states[0], 0), "1e-6")
    bounds, _, shortfall = refine(problem, at_the_end, Effort())
    if shortfall:
        raise LimitReached(shortfall)
    return bounds
