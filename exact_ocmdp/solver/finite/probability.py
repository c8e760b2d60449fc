"""A probability. Both bounds are flat, so a table of one level is all there is."""

from ...base.rationals import ONE, ZERO
from ...lp.rows import Solved
from ...model.model import Model
from ...model.question import Question
from ..effort import Effort
from ..probability.bounds import Curve
from ..probability.reaching import best_chances
from ..probability.solution import ProbabilitySolution
from ..probability.system import ProbabilityFold
from ..probability.tables import ProbabilityTables
from ..probability.witnesses import variant
from .rounds import Bounded, Numerics, in_rounds


def finite_probability(model: Model, question: Question, effort: Effort) -> ProbabilitySolution:
    asked, greatest = question.kind.ending, question.maximize
    assert asked is not None
    fold = ProbabilityFold(model, asked, 1, 1)  # its rows are the model's rules

    def flat(found: Solved) -> Curve:
        return Curve(found.values, found.values, [ONE] * fold.size, found.noise)

    def attempt(numerics: Numerics) -> tuple[ProbabilityTables, Bounded]:
        solve = numerics.solver(fold.size)
        played = best = best_chances(fold.size, fold.rows, greatest, [], solve)[0]
        if best.noise:
            played = best_chances(fold.size, [fold.rows[index] for index in best.policy], not greatest, [], solve)[0]
        lower, upper = (played, best) if greatest else (best, played)
        hopeless = [state for state, value in enumerate(lower.values) if not value]
        witness = variant(fold, best.policy if greatest else range(len(fold.rows)), hopeless)
        choice = [fold.rule_of[index] for index in best.policy]
        tables = ProbabilityTables(fold, asked, flat(lower), flat(upper), choice, witness, [ZERO] * fold.size)
        return tables, Bounded(lower.values, upper.values)

    return ProbabilitySolution(*in_rounds(model, question, effort, attempt))
