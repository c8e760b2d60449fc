"""From a model whose run goes on for ever to the two ends of its average, ready to be certified."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.clock import begin, unlimited
from ...base.errors import STOPS, InputError, LimitReached, NothingFound, why_stopped
from ...base.rationals import Interval, to_fraction
from ...lp.work import TooDense
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import StrategyTable, column
from ..effort import Effort
from ..found import Remarks
from ..unfolding import Place
from .ends import Ends
from .potentials import Instants, instants, stability
from .refinement import MeanRefinement
from .refusals import apart, refuse_dead_ends, refuse_unstable
from .region import Region

_CAREFUL_SIZE = 200_000  # configurations searched before a model is refused for where its runs can get
_LONGER_QUEUES = "the optimum needs ever longer queues"
_NO_BEST = ": the longer a strategy lets them grow, the less it costs. A holding cost would give a best strategy"
_LOWER_END_STUCK = "no higher lower bound was found, because cheap actions can keep the counter from falling"


class AverageSolution(NamedTuple):
    ends: Ends
    potential: list[fmpq]
    instants: Instants
    has_unreached_instant_cycle: bool
    history: list[tuple[int, Fraction]]
    remarks: Remarks
    shortfall: str | None  # what stopped the work, if the question is not answered

    @property
    def strategy(self) -> StrategyTable:
        return StrategyTable(self.ends.strategy, self.ends.upper.height, self.ends.upper.period)

    def interval(self, question: Question) -> Interval:
        return Interval(to_fraction(self.ends.lower.rate), to_fraction(self.ends.upper.rate))


def average_solution(model: Model, question: Question, effort: Effort) -> AverageSolution:
    """The least average is sought among the stable strategies, and the greatest where all are stable. The other two
    questions are these for the negated costs."""
    if question.among_stable != question.maximize:
        return _in_some_region(model, question, effort)
    negated = model.with_rules([rule.negated() for rule in model.rules])
    negated.may_earn = True  # so that 0 is not taken for an end
    found = _in_some_region(negated, replace(question, maximize=not question.maximize), effort)
    (lower, upper, strategy), (y, price) = found.ends, found.instants
    return found._replace(ends=Ends(upper.negated(), lower.negated(), strategy), instants=Instants(y, -price))


def _in_some_region(model: Model, question: Question, effort: Effort) -> AverageSolution:
    """A low region is quick to find, but may hold too much. So a refusal is checked with a high one."""
    begin("finding where a run can get to")
    start, reach = (question.state, question.level), model.drop + model.rise
    low = model.tail_level + 2 * reach
    high = max(low, min(question.level, _CAREFUL_SIZE)) + (len(model.states) + 1) * reach
    high = min(high, _CAREFUL_SIZE // len(model.states))
    if high > low:
        with suppress(InputError):
            return _within(Region(model, start, low), question, effort)
    return _within(Region(model, start, max(low, high)), question, effort)


def _within(region: Region, question: Question, effort: Effort) -> AverageSolution:
    model = region.model
    refuse_dead_ends(region)
    try:
        timeless = instants(model, question.sign)
    except InputError:  # the cycle does no harm if no run gets to it
        timeless = None
        instants(model, question.sign, region.places)
    core, *others = region.closed_parts
    if question.maximize or others or core[0][1] >= region.height:
        refuse_unstable(region, question.sign)
    if others:
        raise apart(model, others[0][0], core[0])

    refinement, shortfall, note = MeanRefinement(region, question, effort), None, None
    try:
        if not refinement.answer():
            shortfall = _LONGER_QUEUES if _gains_by_long_queues(refinement) else _LOWER_END_STUCK
        elif model.has_choices and effort.settle and not _gains_by_long_queues(refinement):
            with suppress(LimitReached, TooDense):  # the question is answered, and the rest is optional
                refinement.settle()
    except STOPS as stop:
        shortfall = why_stopped(stop)
    if (best := refinement.best).width is None:
        raise NothingFound(shortfall, "both ends of the average were found")
    if _gains_by_long_queues(refinement):
        note = _LONGER_QUEUES + _NO_BEST
    with unlimited():  # bounds that were found in time are still completed
        played, unsettled = refinement.played()
        bound = best.lower.end() if best.lower else played.end().flat()
        ends = Ends.of(bound, played.end(), played.strategy(), question.maximize, model.may_earn)
        potential = stability(model, ends, of_all_actions=question.maximize)
        of_instants = timeless or instants(model, question.sign, _defined_places(model, ends))
    remarks = Remarks({} if shortfall or note else unsettled, note)
    return AverageSolution(ends, potential, of_instants, timeless is None, best.history, remarks, shortfall)


def _gains_by_long_queues(refinement: MeanRefinement) -> bool:
    """A cheap climb that a run can make only once, as in a warm-up, does nothing for its average."""
    region, best = refinement.region, refinement.best
    if not (refinement.is_blocked() and best.has_improved) or best.source.is_mere_noise(best.low):
        return False
    return set(region.closed_parts[0]).issuperset(place for place in region.places if place[1] >= region.height)


def _defined_places(model: Model, ends: Ends) -> Iterator[Place]:
    """Where either function is defined, as far up as the checker looks."""
    for end in (ends.lower, ends.upper):
        for level in range(1, end.height + model.drop + end.period):
            place = column(level, end.height, end.period)
            yield from ((state, level) for state, row in enumerate(end.table) if row[place] is not None)
