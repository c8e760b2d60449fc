"""The scheme for a long-run average.

Objects. The region is where a run can get to. An end of the average is a rate g with a function f = h + w on the
region, where h is the asymptote for the costs cost - g·time, and the table w repeats from some height on.

Equations. The lower end is the greatest g for which some f has f ≤ cost - g·time + E[f] for all actions. The upper end
is the least g with ≥ for the strategy's actions. While σ stays the best at high levels, h is linear in g, so each is
one finite program. Between tables, σ follows the upper end, as the policy does in policy iteration. The least of
sign · cost is sought throughout, so rates have that sign too.

Stopping rule. The best ends may come from different tables. They stay apart where ever longer queues are cheaper.
"""

from dataclasses import replace
from itertools import chain

from flint import fmpq

from ...base import tuning
from ...base.clock import begin
from ...base.errors import LimitReached, NothingFound
from ...base.rationals import ZERO
from ...lp.numbers import Numbers
from ...lp.work import require_room
from ...model.model import Model
from ...model.question import Question
from ..fold.system import lowest_shape
from ..fold.ties import with_ties_settled
from ..scheme import Effort, Found, Outlook, Remarks, Scheme, Shape
from .asymptotes import Asymptotes
from .best_ends import BestEnds
from .bounds import MeanFold, RateSolution, average_of, lets_time_pass
from .potentials import AverageProof, Instants, defined_places, instants, proof_by_time, stability
from .refusals import InstantCycle, apart, refuse_dead_ends, refuse_timeless_parts, refuse_unstable
from .region import Region
from .tables import AverageTables

_LONGER_QUEUES = "the optimum needs ever longer queues"
_NO_BEST = ": the longer a strategy lets them grow, the less it costs. A holding cost would give a best strategy"
_LOWER_END_STUCK = "no higher lower bound was found, because cheap actions can keep the counter from falling"


class AverageScheme(Scheme[MeanFold, BestEnds]):
    """It finds the least average among the stable strategies, or the greatest where all are stable.

    The other two questions are these for the negated costs.
    """

    pace = tuning.AVERAGE_PACE

    def __init__(
        self, model: Model, question: Question, effort: Effort, region_height: int, within: Region | None = None
    ) -> None:
        """`within` is the region of a model whose classes are dealt with elsewhere. There may then be several."""
        super().__init__(model, question, effort)
        self.is_negated, self.sign = question.among_stable == question.maximize, 1 if question.among_stable else -1
        self.signed = question.signed or self.is_negated
        self.has_one_class, period = within is None, within.period if within else None
        start, least = (question.state, question.level), model.negated() if self.is_negated else model
        self.region = Region(least, start, region_height, period, effort.covers)
        refuse_dead_ends(self.region)
        self.instants: Instants | None = None
        self.is_by_time = False
        try:
            self.instants = instants(self.region.model, self.sign)
        except InstantCycle:  # it does no harm if no run gets to it, or if it is free and no strategy needs it
            self.is_by_time = not instants(self.region.model, self.sign, self.region.places, question.among_stable)
            refuse_timeless_parts(self.region)
        core, *others = self.region.closed_classes
        if self.sign < 0 or others or core[0][1] >= self.region.height:
            refuse_unstable(self.region, self.sign, self.signed)
        if others and self.has_one_class:
            raise apart(model, others[0][0], core[0])
        begin("solving the linear programs")
        self.asymptotes = Asymptotes(self.region, self.sign)
        self.asymptote = self.asymptotes.first()
        self._sigmas_tried = [self.asymptote.sigma]
        self._before: BestEnds | None = None  # the ends before the last table

    def first(self) -> Shape:
        height, period = lowest_shape(self.asymptote.problem)
        return Shape(height, self.usable_period(period))

    def system(self, shape: Shape) -> MeanFold:
        return MeanFold(self.asymptote, self.region, *shape)

    def attempt(self, system: MeanFold, numbers: Numbers, earlier: BestEnds | None, goal: Question) -> BestEnds:
        # Without a negative cost, 0 is one end from the start.
        ends = earlier or BestEnds(None if self.signed or self.sign < 0 else ZERO, not self.signed and self.sign < 0)
        good_gap = None if ends.width is None else max(ends.width / 2, ends.precision(goal))
        sigma_from = (lowest_shape(system.problem).height + system.height) // 2
        return ends.joined(average_of(system, numbers, ends.upper, sigma_from, good_gap), goal)

    def advise(self, latest: BestEnds | None, outlook: Outlook, goal: Question) -> Shape:
        if latest is None:  # each table has some ends, unless exact numbers were optional and too dear
            raise LimitReached("no table will settle the strategy")
        before, self._before = self._before, latest
        if goal.everywhere and (latest.gap(goal) is None or self._gains_by_long_queues(latest, goal)):
            raise LimitReached("no table will settle the strategy")
        if (upper := latest.of_last_table.upper) and not upper.noise:
            require_room(4 * sum(value.height_bits() for value in upper.values))  # for twice the height
        self._follow_the_upper_end(latest, latest.precision(goal))
        lowest, period = self.first()
        height = max(outlook.height, period, lowest)
        if goal.everywhere:
            return Shape(height, period)
        if self.asymptote.sigma not in self._sigmas_tried:
            self._sigmas_tried.append(self.asymptote.sigma)
            return Shape(max(outlook.last.height, lowest), period)
        gain = before.upper.rate - latest.upper.rate if before and before.upper and latest.upper else None
        is_blocked = self._is_blocked(latest, goal)
        if outlook.has_stalled and (is_blocked or self._is_stuck(latest, gain, goal)):
            raise LimitReached(_LONGER_QUEUES if self._gains_by_long_queues(latest, goal) else _LOWER_END_STUCK)
        if is_blocked:
            return Shape(height, period)
        if self.has_one_class and before and before.width is not None and before.lower:
            self._refuse_a_cheaper_class(latest, before.lower, goal)
        return Shape(self._towards_the_last_temptation(latest, outlook.last.height, gain) or height, period)

    def is_settled(self, attempt: BestEnds, goal: Question) -> bool:
        return next(attempt.unsettled(attempt.of_last_table, goal), None) is None

    def found(self, best: BestEnds, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        if best.width is None or (played := best.upper) is None:
            raise NothingFound(shortfall, "both ends of the average were found")
        model, source, unsettled = self.region.model, best.of_upper_end, dict[int, int]()
        note = _LONGER_QUEUES + _NO_BEST if self._gains_by_long_queues(best, precision) else None
        if model.has_choices and source.lower:
            if source.lower.rate == played.rate:
                settled = with_ties_settled(source.relative_costs).choice
                played = played._replace(choice=settled) if lets_time_pass(played.fold, settled) else played
            if not (shortfall or note):
                unsettled = dict(sorted(best.unsettled(source, self.question), reverse=True))
        bound = best.lower.function() if best.lower else played.function().flat()
        strategy = played.fold.strategy(played.choice)
        tables = AverageTables.of(bound, played.function(), strategy, self.sign < 0, self.signed)
        if self.is_by_time:
            proof = proof_by_time(model, tables, replace(self.question, maximize=False))
        else:
            defined = chain(defined_places(model, tables.lower), defined_places(model, tables.upper))
            timeless = self.instants or instants(model, self.sign, defined)
            assert timeless
            potential = stability(model, tables, of_all_actions=self.sign < 0)
            proof = AverageProof(tables, potential, timeless, has_unreached_instant_cycle=self.instants is None)
        found = (proof.negated() if self.is_negated else proof).found(self.model, self.question)
        return found._replace(remarks=Remarks(unsettled, note))

    def _follow_the_upper_end(self, ends: BestEnds, precision: fmpq) -> None:
        """If σ suits the upper end already, and yet the last table had no lower end, then follow the best lower end."""
        before, upper, low = self.asymptote, ends.upper, ends.low
        if upper is None:
            return
        if low is None:  # a guess, which is bolder each time
            low = -upper.fold.height * (abs(upper.rate) + 1)
        self.asymptote = self.asymptotes.towards(before, low, upper.rate - precision, precision)
        if ends.of_last_table.lower is None and self.asymptote.sigma == before.sigma:
            self.asymptote = self.asymptotes.towards(self.asymptote, low, low + precision, precision)

    def _towards_the_last_temptation(self, ends: BestEnds, height: int, gain: fmpq | None) -> int | None:
        """The gap stays open while a repeatable action beats σ at the top. `gain` is the upper end's last step."""
        if not (ends.upper and ends.width and gain is not None):
            return None
        needed = self.asymptote.last_temptation(ends.upper.rate) + self.model.drop + self.model.rise
        growth = tuning.LONGEST_LEAP if tuning.SETTLED_END * gain < ends.width else tuning.MOST_GROWTH - 1
        return min(max(needed, height + height // tuning.LEAST_GROWTH), growth * height) if needed > height else None

    def _is_blocked(self, ends: BestEnds, goal: Question) -> bool:
        """Whether the lower end is the highest rate that has an asymptote."""
        limit = self.asymptotes.limit
        return limit is not None and ends.low is not None and limit - ends.low <= ends.precision(goal)

    def _is_stuck(self, ends: BestEnds, gain: fmpq | None, goal: Question) -> bool:
        """Whether the upper end stays above a rate that no lower end can reach."""
        limit, upper = self.asymptotes.limit, ends.upper
        return bool(
            limit is not None and upper and upper.rate > limit and gain is not None and gain <= ends.precision(goal)
        )

    def _gains_by_long_queues(self, ends: BestEnds, goal: Question) -> bool:
        """A cheap climb that a run can make only once, as in a warm-up, does nothing for its average."""
        gap, region = ends.gap(replace(goal, everywhere=False)), self.region
        if not (self._is_blocked(ends, goal) and ends.has_improved) or (gap and (gap.is_noise or not gap.width)):
            return False
        return set(region.closed_classes[0]).issuperset(place for place in region.places if place[1] >= region.height)

    def _refuse_a_cheaper_class(self, ends: BestEnds, lower_before: RateSolution, goal: Question) -> None:
        """A cheap cycle that a run can leave for good is real if a higher table makes it no dearer."""
        lower, separate = ends.of_last_table.lower, ends.of_last_table.apart
        if separate and lower and abs(lower.rate - lower_before.rate) <= ends.precision(goal):
            raise apart(self.model, *(lower.fold.places[number] for number in separate))
