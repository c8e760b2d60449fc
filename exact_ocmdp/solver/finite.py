"""The schemes for a model without a counter, such as a PRISM file that is read as written.

Objects. The certificate is the usual one, with a table of one level. There is no asymptote and no height to raise.

Equations. Each question is one finite program over all actions. If it is solved exactly, that gives both bounds.
Otherwise the second bound comes from the program of the strategy's actions alone.

Stopping rule. Any gap is due to rounding, so a finer grid, or at last exact numbers, close it.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpq

from ..base import tuning
from ..base.errors import InternalError
from ..base.graphs import EXIT, closed_classes, losing_ranks, spoiling_ranks
from ..base.rationals import ONE, ZERO, log2
from ..lp.means import highest_rate, least_mean
from ..lp.numbers import Numbers
from ..lp.rows import LostPrecision, NoSolution, Row, Solved, negated_rows
from ..model.model import Model
from ..model.question import Question
from .average.finite_classes import ends_by_class
from .average.potentials import AverageProof, Instants
from .average.tables import AverageTables, RateFunction
from .cost import CostProof
from .cost_tables import CostTables, Steps
from .earning import can_last, earning, gaining_cycles
from .finiteness import Finiteness
from .probability.bounds import GeometricTable
from .probability.reaching import best_chances
from .probability.system import ProbabilityFold
from .probability.tables import ProbabilityTables
from .probability.witnesses import variant
from .scheme import Effort, Found, Gap, Outlook, Scheme, Shape


class _Values(NamedTuple):
    """Both bounds by state, or once for all states. None is infinity."""

    lower: Sequence[fmpq | None]
    upper: Sequence[fmpq | None]
    proof: Any

    def gap(self, question: Question) -> Gap:
        states = range(len(self.lower)) if question.everywhere or len(self.lower) == 1 else [question.state]
        ends = ((self.lower[state], self.upper[state]) for state in states)
        gaps = (
            Gap(low, high, high - low) for low, high in ends if low is not None and high is not None and low != high
        )
        return max(gaps, key=lambda gap: gap.excess(question), default=Gap())


class _FiniteScheme(Scheme[Any, _Values]):
    pace = tuning.FINITE_PACE

    @abstractmethod
    def values(self, system: Any, numbers: Numbers) -> _Values: ...

    def first(self) -> Shape:
        return Shape(1)

    def highest(self, period: int) -> int:
        return 1

    def grid_bits(self, shape: Shape, question: Question) -> int:
        return tuning.FINITE_GUARD_BITS - min(0, log2(question.epsilon))

    def attempt(self, system: Any, numbers: Numbers, earlier: _Values | None, goal: Question) -> _Values:
        try:
            return self.values(system, numbers)
        except NoSolution:
            raise LostPrecision if numbers.bits else InternalError("a finite model has no solution") from None

    def advise(self, latest: _Values | None, outlook: Outlook, goal: Question) -> Shape:
        return outlook.last._replace(height=outlook.height)

    def found(self, best: _Values, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        found: Found = best.proof.found(self.model, self.question)
        return found


def finite_scheme(model: Model, question: Question, effort: Effort) -> _FiniteScheme:
    if question.kind.ending:
        return _FiniteProbability(model, question, effort)
    return (_FiniteAverage if question.kind.counts_time else _FiniteCost)(model, question, effort)


class _FiniteCost(_FiniteScheme):
    """The graph tells where the cost is infinite. With negative costs, only strategies that end the run count."""

    def __init__(self, model: Model, question: Question, effort: Effort) -> None:
        super().__init__(model, question, effort)
        size, self.of_all_strategies = len(model.states), question.maximize or question.signed
        self.ranks = (spoiling_ranks if self.of_all_strategies else losing_ranks)(size, model.rules)
        if question.signed and question.among_stable and any(self.ranks):
            self.of_all_strategies, self.ranks = False, losing_ranks(size, model.rules)
        if question.signed and self.ranks[question.state] and (question.maximize or self.of_all_strategies):
            raise can_last(model, question, model.place(question.state, 1))
        finite = (state for state, rank in enumerate(self.ranks) if not rank)
        self.unknowns = {state: number for number, state in enumerate(finite)}

    def system(self, shape: Shape) -> tuple[list[Row], list[int]]:
        """The rules that start and stay among the finite states, as rows, and which rules they are."""
        unknowns, rows, rules = self.unknowns | {EXIT: EXIT}, [], []
        for index, rule in enumerate(self.model.rules):
            if rule.state in unknowns and all(map(unknowns.__contains__, rule.targets)):
                targets = tuple(map(unknowns.__getitem__, rule.targets))
                rows.append(Row(unknowns[rule.state], rule.cost[0], rule.probabilities, targets))
                rules.append(index)
        return rows, rules

    def values(self, system: tuple[list[Row], list[int]], numbers: Numbers) -> _Values:
        (rows, rules), model, question, unknowns = system, self.model, self.question, self.unknowns
        states, size = range(len(model.states)), len(unknowns)

        def by_state(solved: Solved) -> list[fmpq | None]:
            values = solved.values if question.signed else [max(ZERO, value) for value in solved.values]
            return [values[unknowns[state]] if state in unknowns else None for state in states]

        of_all, of_own = (numbers.least, numbers.greatest) if question.maximize else (numbers.greatest, numbers.least)
        try:
            best = of_all(size, rows, ())
        except NoSolution:
            losses = negated_rows(rows) if question.maximize else rows
            cycle = next(gaining_cycles(losses, [row.constant for row in losses], [1] * len(rows)), None)
            if cycle is None:
                raise
            where = model.place(model.rules[rules[cycle.row]].state, 1)
            raise earning(model, question, rules[cycle.row], f"at {where}") from None
        own = [rows[index] for index in best.policy]
        played = of_own(size, own, range(size)) if best.noise else best
        lower, upper = map(by_state, (played, best) if question.maximize else (best, played))
        steps = None
        if question.counts_steps or question.signed:
            counting = [row._replace(constant=ONE) for row in (rows if self.of_all_strategies else own)]
            steps = Steps(ZERO, [[count] for count in by_state(numbers.least(size, counting, ()))])
        strategy = [[rules[best.policy[unknowns[q]]] if q in unknowns else model.rules_of[q][0]] for q in states]
        below, above = ([[value] for value in bound] for bound in (lower, upper))
        tables = CostTables(1, 1, [[ZERO] * len(states)] * 2, below, above, strategy, steps, question.signed)
        all_end = question.signed and self.of_all_strategies
        return _Values(lower, upper, CostProof(tables, None if all_end else self._finiteness(), None))

    def _finiteness(self) -> Finiteness:
        """An action keeps the rank or may lower it. So it keeps a ray whose slope shrinks fast enough with the rank."""
        ranks = self.ranks
        ranked = {(state, 1): rank for state, rank in enumerate(ranks) if rank}
        rarest = min((p for rule in self.model.rules if ranks[rule.state] for p in rule.probabilities), default=ONE)
        shrinking = fmpq(1, 1 << ((1 / rarest).ceil() - 1).bit_length())
        slope = {rank: shrinking**place for place, rank in enumerate(sorted(set(ranked.values())))}
        return Finiteness([slope.get(rank, ZERO) for rank in ranks], [ZERO] * len(ranks), 1, ranked, {})


class _FiniteAverage(_FiniteScheme):
    """Both functions are defined at level 1 only, so there is no stability to prove."""

    def system(self, shape: Shape) -> list[Row]:
        sign = self.question.sign
        return [Row(rule.state, sign * rule.cost[0], rule.probabilities, rule.targets) for rule in self.model.rules]

    def values(self, system: list[Row], numbers: Numbers) -> _Values:
        model, rows, times = self.model, system, [rule.time for rule in self.model.rules]
        zeros, classes = [ZERO] * len(model.states), closed_classes(len(model.states), rows)
        mean = least_mean(len(zeros), rows, times, (), numbers, classes) if len(classes) == 1 else None
        if mean is None or mean.apart:
            lower, upper, policy = ends_by_class(len(zeros), rows, times, self.question.state, numbers)
        else:
            values, policy, noise = mean.solved
            lower = upper = RateFunction(mean.rate, 2, 1, [zeros, zeros], [[value, None] for value in values])
            if noise:  # the same function serves the upper end, at the highest rate that a row of the policy needs
                upper = lower._replace(rate=highest_rate((rows[i] for i in policy), (times[i] for i in policy), values))
        strategy, is_by_time = [[rule, rule] for rule in policy], lower.gains is not None
        tables = AverageTables.of(lower, upper, strategy, self.question.maximize, self.question.signed)
        proof = AverageProof(tables, zeros, Instants(zeros * (1 + is_by_time), ZERO), is_by_time=is_by_time)
        return _Values([tables.lower.rate], [tables.upper.rate], proof)


class _FiniteProbability(_FiniteScheme):
    """Both bounds are flat above their table of one level."""

    def system(self, shape: Shape) -> ProbabilityFold:
        assert self.question.kind.ending
        return ProbabilityFold(self.model, self.question.kind.ending, 1, 1)

    def values(self, system: ProbabilityFold, numbers: Numbers) -> _Values:
        fold, greatest, ending = system, self.question.maximize, self.question.kind.ending
        assert ending
        played = best = best_chances(fold.size, fold.rows, greatest, [], numbers)[0]
        if best.noise:
            played = best_chances(fold.size, [fold.rows[index] for index in best.policy], not greatest, [], numbers)[0]
        lower, upper = (played, best) if greatest else (best, played)
        hopeless = [state for state, value in enumerate(lower.values) if not value]
        witness = variant(fold, best.policy if greatest else range(len(fold.rows)), hopeless)
        below, above = (GeometricTable(x.values, x.values, [ONE] * fold.size, x.noise) for x in (lower, upper))
        choice = [fold.rule_of[index] for index in best.policy]
        return _Values(
            lower.values,
            upper.values,
            ProbabilityTables(fold, ending, below, above, choice, witness, [ZERO] * fold.size),
        )

    def found(self, best: _Values, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        tables: ProbabilityTables = best.proof
        return tables.found(self.question, precision)
