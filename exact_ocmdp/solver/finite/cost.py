"""The cost until the end: the graph tells where it is infinite, and one program gives the rest."""

from collections.abc import Sequence

from flint import fmpq

from ...base.graphs import losing_ranks, spoiling_ranks
from ...base.rationals import ONE, ZERO
from ...lp.rows import Row, Solver
from ...model.model import Model
from ...model.question import Question
from ..bound_tables import BoundTables, Steps
from ..effort import Effort
from ..ending import as_asked, as_the_greatest, can_last
from ..finiteness import Finiteness
from ..fold.solvers import reversed_solver
from ..solution import Solution
from .rounds import Bounded, Numerics, in_rounds, rows_within


def finite_cost(model: Model, question: Question, effort: Effort) -> Solution:
    ranks = (spoiling_ranks if question.maximize or model.may_earn else losing_ranks)(len(model.states), model.rules)
    if not model.may_earn:
        return _solution(model, question, effort, ranks, floor=ZERO)
    if any(ranks):
        raise can_last(model, str(model.place(next(state for state, rank in enumerate(ranks) if rank), 1)))
    found = _solution(*as_the_greatest(model, question), effort, ranks, floor=None)
    return found._replace(tables=as_asked(found.tables, question), finiteness=None)


def _solution(model: Model, question: Question, effort: Effort, ranks: list[int], floor: fmpq | None) -> Solution:
    """Rounding is not allowed to take a bound below the floor."""
    states = range(len(model.states))
    numbers = {state: number for number, state in enumerate(state for state in states if not ranks[state])}
    rows, rules = rows_within(model, numbers, [rule.cost[0] for rule in model.rules])

    def by_state(values: Sequence[fmpq]) -> list[fmpq | None]:
        values = values if floor is None else [max(floor, value) for value in values]
        return [values[numbers[state]] if state in numbers else None for state in states]

    def attempt(numerics: Numerics) -> tuple[BoundTables, Bounded]:
        from_below = numerics.solver(len(numbers))
        from_above = reversed_solver(from_below)
        of_all, of_own = (from_above, from_below) if question.maximize else (from_below, from_above)
        best = of_all(len(numbers), rows, ())
        own = [rows[index] for index in best.policy]
        played = of_own(len(numbers), own, range(len(own))) if best.noise else best
        lower, upper = by_state(best.values), by_state(played.values)
        if question.maximize:
            lower, upper = upper, lower
        steps = None
        if model.has_free_cycle:
            counts = _steps(len(numbers), rows if question.maximize else own, from_above)
            steps = Steps(ZERO, [[count] for count in by_state(counts)])
        strategy = [[rules[best.policy[numbers[q]]] if q in numbers else model.rules_of[q][0]] for q in states]
        below, above = ([[value] for value in bound] for bound in (lower, upper))
        return BoundTables(1, 1, [[ZERO] * len(states)] * 2, below, above, strategy, steps), Bounded(lower, upper)

    tables, history, shortfall = in_rounds(model, question, effort, attempt)
    return Solution(tables, _finiteness(model, ranks), None, history, shortfall)


def _steps(size: int, rows: list[Row], from_above: Solver) -> list[fmpq]:
    return from_above(size, [row._replace(constant=ONE) for row in rows], ()).values


def _finiteness(model: Model, ranks: list[int]) -> Finiteness:
    """An action keeps the rank or may lower it. So it keeps a ray whose slope shrinks fast enough with the rank."""
    ranked = {(state, 1): rank for state, rank in enumerate(ranks) if rank}
    rarest = min((p for rule in model.rules if ranks[rule.state] for p in rule.probabilities), default=ONE)
    shrinking = fmpq(1, 1 << ((1 / rarest).ceil() - 1).bit_length())
    slope = {rank: shrinking**place for place, rank in enumerate(sorted(set(ranked.values())))}
    return Finiteness([slope.get(rank, ZERO) for rank in ranks], [ZERO] * len(ranks), 1, ranked, {})
