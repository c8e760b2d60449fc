"""The scheme for a long-run average that depends on where a run settles.

Objects. A class is a maximal end component of the region. Each has a least average of its own, if a stable strategy can
stay in it. The gain G is a table that repeats from some height on, and bounds the average from each configuration.

Equations. The lower G is the greatest with G ≤ E[G] that is at most its own average on each class. The upper G is the
least with ≥ for the actions that keep the lower one. Under the costs cost - G·time, every class that is worth staying
in has the average 0. So the ordinary scheme gives each end its function, and the upper end its strategy.

Stopping rule. A higher table closes the gap in G, and a smaller tolerance that of the ordinary scheme.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, permutations
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base import tuning
from ...base.errors import InputError, LimitReached
from ...base.graphs import EndComponent, end_components
from ...base.rationals import ONE, ZERO
from ...lp.classes import Tied, greatest_by_class, least_by_class
from ...lp.means import mean_of_component
from ...lp.numbers import EXACT, Numbers
from ...lp.rows import NoSolution, Row
from ...model.actions import Rule
from ...model.model import Model
from ...model.question import Question
from ..cost_tables import Entries
from ..driver import refine
from ..fold.system import INFINITE, Baseline, Finite, Fold
from ..scheme import Effort, Found, Gap, Outlook, Scheme, Shape
from ..unfolding import Place, unfold
from .potentials import proof_by_time
from .refusals import apart, refuse_unstable
from .region import Region
from .scheme import AverageScheme
from .tables import AverageTables, RateFunction

_Gain = Callable[[int, int], fmpq]  # at a state and a level
_Kept = Callable[[int, int], bool]  # whether a rule may be played at a level


class _Class(NamedTuple):
    component: EndComponent  # of the region
    lower: fmpq | None = None  # None if no stable strategy stays in it
    upper: fmpq | None = None


class _Ends(NamedTuple):
    lower: RateFunction
    upper: RateFunction
    strategy: list[list[int]]
    shortfall: str | None

    def gap(self, question: Question) -> Gap:
        return Gap(self.lower.rate, self.upper.rate)


class ClassesScheme(Scheme[Fold, _Ends]):
    """It seeks the least average of sign · cost."""

    pace = tuning.VARYING_PACE

    def __init__(self, model: Model, question: Question, effort: Effort, region_height: int) -> None:
        super().__init__(model, question, effort)
        self.least = model.negated() if question.maximize else model
        self.region = Region(self.least, (question.state, question.level), region_height)
        refuse_unstable(self.region, 1 if question.among_stable else -1, question.signed)
        self.share = fmpq(1, tuning.CLASS_SHARE)  # of ε, for each use of the ordinary scheme

    def first(self) -> Shape:
        return Shape(self.region.height, self.region.period)

    def grid_bits(self, shape: Shape, question: Question) -> int:
        """The ordinary scheme has grids of its own."""
        return 0

    def system(self, shape: Shape) -> Fold:
        states, levels = range(len(self.model.states)), range(1, shape.levels + 1)
        places = [(state, level) for level in levels for state in states if (state, level) in self.region]
        nothing = Baseline(lambda state, level: ZERO, [fmpq_poly([])] * len(self.model.rules))
        return Fold(self.least, *shape, nothing, Finite(places, levels.stop, []))

    def attempt(self, system: Fold, numbers: Numbers, earlier: _Ends | None, goal: Question) -> _Ends:
        fold, tolerance = system, replace(goal, epsilon=goal.epsilon * self.share)
        components = end_components(self.region.moves, range(len(self.region.moves)))
        low, high, kept = self._gains(fold, [self._solved_class(component, tolerance) for component in components])
        start = fold.unknown(goal.state, goal.level)
        size = max(abs(low[start]), abs(high[start])) if goal.relative else ONE
        tolerance = replace(tolerance, epsilon=tolerance.epsilon * (size or ONE), relative=False)

        def is_kept(index: int, level: int) -> bool:
            return all((unknown, index) in kept for unknown in _unknowns_at(fold, self.least.rules[index].state, level))

        below = self._with_gains(fold, low, lambda index, level: True, tolerance)
        above = self._with_gains(fold, high, is_kept, tolerance)
        return _Ends(below.lower, above.upper, above.strategy, below.shortfall or above.shortfall)

    def _with_gains(self, fold: Fold, gains: list[fmpq], is_kept: _Kept, question: Question) -> _Ends:
        """Both ends for one G. Only the end whose inequality G satisfies is a bound."""

        def gain(state: int, level: int) -> fmpq:
            return next((gains[unknown] for unknown in _unknowns_at(fold, state, level)), ZERO)

        def plus_gains(end: RateFunction) -> RateFunction:
            first, levels = gain(question.state, question.level), range(1, end.height + end.period)
            table: Entries = [[gain(state, level) - first for level in levels] for state in range(len(fold.table))]
            return end._replace(rate=end.rate + first, gains=table)

        ends = self._ordinary(fold.height, gain, is_kept, question)
        return ends._replace(lower=plus_gains(ends.lower), upper=plus_gains(ends.upper))

    def advise(self, latest: _Ends | None, outlook: Outlook, goal: Question) -> Shape:
        if latest and (latest.shortfall or outlook.has_stalled):
            raise LimitReached(latest.shortfall or "the averages of the parts in which a run may settle stay in doubt")
        self.share /= tuning.CLASS_SHARE
        return outlook.last._replace(height=outlook.height)

    def found(self, best: _Ends, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        question = self.question
        tables = AverageTables.of(best.lower, best.upper, best.strategy, question.maximize, question.signed)
        return proof_by_time(self.model, tables, question).found(self.model, question)

    def _solved_class(self, component: EndComponent, tolerance: Question) -> _Class:
        region = self.region
        places = [region.places[number] for number in component.states]
        inner = {(region.places[region.moves[move].state], region.rules[move]) for move in component.moves}
        try:
            if all(level < region.height for _, level in places):
                rate = _least_of_a_finite_class(self.least, places)
                return _Class(component, rate, rate)

            def stays(index: int, level: int) -> bool:
                levels = [level] if level < region.height else range(level, level + region.period)
                own = (region.folded((self.least.rules[index].state, j)) for j in levels)
                return all((place, index) in inner for place in own if place in members)

            members, (state, level) = set(places), min(places, key=lambda place: place[::-1])
            from_within = replace(tolerance, state=state, level=level)
            lower, upper, *_ = self._ordinary(region.height, lambda *_: ZERO, stays, from_within)
        except (InputError, NoSolution):
            if sorted(places, key=lambda place: place[::-1]) in region.closed_classes:
                raise
            return _Class(component)
        return _Class(component, lower.rate, upper.rate)

    def _gains(self, fold: Fold, classes: list[_Class]) -> tuple[list[fmpq], list[fmpq], set[tuple[int, int]]]:
        """The lower and the upper G by unknown, and the pairs of an unknown and a rule that keep the lower one."""
        region, size = self.region, len(fold.places)
        number_of = {place: number for number, each in enumerate(classes) for place in each.component.states}
        members: list[list[int]] = [[] for _ in classes]
        for unknown, place in enumerate(fold.places):
            if (number := number_of.get(region.numbers[region.folded(place)])) is not None:
                members[number].append(unknown)
        tops = (_unknowns_at(fold, state, fold.height) for state in range(len(fold.table)))
        equal = [Row(one, ZERO, (ONE,), (other,)) for top in tops for one, other in permutations(top, 2)]
        tied = [Tied(own, each.lower) for own, each in zip(members, classes)]
        low = greatest_by_class(size, fold.rows + equal, tied, EXACT).values

        stays = [Tied(own, each.upper) for own, each in zip(members, classes) if low[own[0]] == each.lower]
        home = {unknown: own for own in (set(tied.unknowns) for tied in stays) for unknown in own}
        pairs = [(row.state, rule) for row, rule in zip(fold.rows, fold.rule_of)]
        kept = {pair for pair, row in zip(pairs, fold.rows) if row.value(low) == low[row.state]}
        kept -= {
            pair for pair, row in zip(pairs, fold.rows) if row.state in home and not home[row.state] >= {*row.targets}
        }
        own_rows = [row for pair, row in zip(pairs, fold.rows) if pair in kept]
        return low, least_by_class(size, own_rows + equal, stays, EXACT).values, kept

    def _ordinary(self, height: int, gain: _Gain, is_kept: _Kept, question: Question) -> _Ends:
        """The least average of cost - gain·time by the kept rules. Neither function changes from the height on."""
        least = self.least
        pieces = [(piece, i) for i in range(len(least.rules)) for piece in _pieces(least, i, height, gain, is_kept)]
        origins = [index for _, index in pieces]
        places = [least.places[index] for index in origins if least.places]
        model = least.with_rules((piece for piece, _ in pieces), places=places)
        if (state := next((q for q in range(len(model.states)) if not model.enabled(q, height)), None)) is not None:
            raise apart(least, (state, height), (state, height + 1))
        question = replace(question, maximize=False, signed=True, is_open=None)
        effort = self.effort._replace(decides_up_to=0, progress=None, settle=False)
        reach = max(self.region.height, model.tail_level + model.drop + model.rise)
        found = refine(AverageScheme(model, question, effort, reach, within=self.region))
        lower, upper, strategy = found.proof.tables
        return _Ends(lower, upper, [[origins[index] for index in row] for row in strategy], found.shortfall)


def _unknowns_at(fold: Fold, state: int, level: int) -> Iterator[int]:
    """At the top they are those of all residues, since a rule cannot tell them apart."""
    levels = [level] if level < fold.height else range(fold.height, fold.height + fold.period)
    return (unknown for each in levels if (unknown := fold.unknown(state, each)) != INFINITE)


def _pieces(model: Model, index: int, height: int, gain: _Gain, is_kept: _Kept) -> Iterator[Rule]:
    """The rule wherever it is kept, with the gain charged for its time."""
    rule = model.rules[index]
    last = rule.high or max(height, rule.low)
    runs = groupby(range(rule.low, last + 1), key=lambda level: (gain(rule.state, level), is_kept(index, level)))
    for (charge, kept), run in runs:
        levels = list(run)
        if kept:
            high = rule.high if levels[-1] == last else levels[-1]
            yield rule._replace(cost=rule.cost - charge * rule.time, low=levels[0], high=high)


def _least_of_a_finite_class(model: Model, places: Sequence[Place]) -> fmpq:
    """Raises `NoSolution` if no time passes in it."""
    rows, rules = unfold(model, places, lambda state, level: None)
    times = [model.rules[index].time for index in rules]
    return mean_of_component(rows, times, list(range(len(places))), list(range(len(rows))), EXACT).rate
