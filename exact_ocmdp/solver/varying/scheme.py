"""The scheme for a model whose numbers keep changing with the counter.

Objects. The height is a cut. From there on, each varying action is a mixture of a few parts with constant numbers. In
the relaxed model a strategy also chooses among those parts, and that model is an ordinary one.

Equations. One end is the optimum of the relaxed model. The other is the value of a strategy that is read off it, with
the parts chosen against that strategy. Another scheme finds each within ε/4. Its table reaches far above the cut only
if that end's own width is most of the gap. Otherwise a higher cut gains more.

Stopping rule. The gap is about the chance that a run gets to the cut. It stalls if that falls only like a power.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from flint import fmpq

from ...base import tuning
from ...base.errors import InputError, LimitReached
from ...base.limits import DEFAULT_MAX_SIZE, MAX_LEVEL
from ...base.rationals import Interval, to_fmpq
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import StrategyTable
from ..average.refusals import InstantCycle
from ..chain import chain_of
from ..earning import CanLast, EarnsWithoutBound
from ..scheme import Effort, Found, Gap, Outlook, Remarks, Scheme, Shape
from .relaxing import first_margin, relaxed, suits

_APART = "the two ends do not meet, since a run reaches high counter values too easily"
_UNBOUNDED = "the counter was not shown to come down from high values in finitely many expected steps"


class _NoOtherEnd(InputError):
    """No strategy of the relaxed model has a value that can be bounded when the parts are chosen against it."""


class VaryingProof(NamedTuple):
    strategy: StrategyTable
    cut: int
    of_all: Found
    own: Found

    @property
    def interval(self) -> Interval:
        below, above = (self.own, self.of_all) if self.of_all.question.maximize else (self.of_all, self.own)
        return Interval(below.interval.lower, above.interval.upper)

    def gap(self, question: Question) -> Gap | None:
        if (interval := self.interval).exact:
            return Gap()
        return None if interval.width == math.inf else Gap(*(to_fmpq(Fraction(end)) for end in interval))

    @property
    def shortfall(self) -> str | None:
        return self.of_all.shortfall or self.own.shortfall

    def needs_narrower_ends(self, question: Question) -> bool:
        """Whether the gap is too wide, and mostly because the ends are not known closely."""
        if self.shortfall or (gap := self.gap(question)) is None or gap.excess(question) <= 1:
            return False
        return 2 * (self.of_all.interval.width + self.own.interval.width) > self.interval.width


class VaryingScheme(Scheme[int, VaryingProof]):
    pace = tuning.VARYING_PACE

    def __init__(
        self, model: Model, question: Question, effort: Effort, solve: Callable[[Model, Question, Effort], Found]
    ) -> None:
        """`solve` answers questions about ordinary models."""
        super().__init__(model, question, effort)
        self.solve, self.base = solve, max(model.tail_level, question.level, effort.decides_up_to) + 1
        self._had_a_gap = False

    def floor(self, height: int, goal: Question) -> int:
        return self.base

    def highest(self, period: int) -> int:
        model, limit = self.model, self.effort.max_size
        varying = sum(1 for index in model.tail_rules if model.rules[index].variation)
        in_memory = max(limit, DEFAULT_MAX_SIZE) // (len(model.states) + tuning.ENTRIES_AN_ACTION * varying)
        return min(MAX_LEVEL, limit // len(model.states), in_memory) - model.rise - 2 * model.drop

    def grid_bits(self, shape: Shape, question: Question) -> int:
        """The schemes of the two ends have grids of their own."""
        return 0

    def first(self) -> Shape:
        return self._suitable(self.base + first_margin(self.model, self.base, self.question.epsilon), self.base)

    def _suitable(self, cut: int, last: int) -> Shape:
        highest, signed = self.highest(1), self.question.signed
        while cut < highest and not suits(self.model, cut, signed):
            cut += cut - self.base
        if (cut := min(cut, highest)) <= last or not suits(self.model, cut, signed):
            why = (
                "" if self._had_a_gap else ", since with rates that keep changing the table must reach above the start"
            )
            raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached{why}")
        return Shape(cut)

    def system(self, shape: Shape) -> int:
        return shape.height

    def attempt(self, system: int, numbers: Numbers, earlier: VaryingProof | None, goal: Question) -> VaryingProof:
        try:
            # While the upper end is missing, a rough lower one will do.
            if earlier and earlier.gap(goal) is None and earlier.interval.lower > 0:
                rough = self._at(system, replace(goal, epsilon=fmpq(1, 1000), relative=True), far_enough=0)
                if rough.gap(goal) is None:
                    return earlier if earlier.interval.lower > rough.interval.lower else rough
            of_an_end = replace(goal, epsilon=goal.epsilon / 4)
            near = self._at(system, of_an_end, tuning.CUT_REACH * system + tuning.LEAST_CUT_REACH)
            return self._at(system, of_an_end, math.inf) if near.needs_narrower_ends(goal) else near
        except InputError as refusal:
            # Below the cut the relaxed model is the real one, so a higher cut would find the same cycle.
            if isinstance(refusal, EarnsWithoutBound) and refusal.reach < system:
                raise
            if self._had_a_gap or self._is_last_try(system):
                raise self._explained(refusal) from None
            raise NoSolution from None

    def advise(self, latest: VaryingProof | None, outlook: Outlook, goal: Question) -> Shape:
        cut = outlook.last.height
        self._had_a_gap |= latest is not None and latest.gap(goal) is not None
        if not self._had_a_gap:
            if self._is_last_try(cut):
                raise LimitReached(f"{self._explosion() or _UNBOUNDED}, so no finite upper end was found")
            margin = max(tuning.CUT_GROWTH * (cut - self.base), cut // tuning.LEAST_GROWTH)
            return self._suitable(self.base + margin, cut)
        if latest and latest.shortfall:
            raise LimitReached(latest.shortfall)
        if outlook.has_stalled:
            raise LimitReached(_APART)
        return self._suitable(outlook.height, cut)

    def found(self, best: VaryingProof, numbers: Numbers, precision: Question, shortfall: str | None) -> Found:
        unsettled = dict.fromkeys(
            filter(self.model.has_choice, range(len(self.model.states))), (self.base + best.cut) // 2
        )
        for state, level in best.of_all.remarks.unsettled_from.items():
            if state in unsettled:
                unsettled[state] = min(level, unsettled[state])
        return Found(self.model, self.question, best.interval.tidied(), best.strategy, best, Remarks(unsettled))

    def _is_last_try(self, cut: int) -> bool:
        """For a cut at which both ends exist."""
        entries = tuning.CUT_GROWTH * (cut - self.base) * len(self.model.states)
        return entries > tuning.LONGEST_CUT_SEARCH or cut == self.highest(1)

    def _at(self, cut: int, question: Question, far_enough: float) -> VaryingProof:
        # Once the parts have left a gap, they leave one at every cut, and exact ends would gain nothing.
        closes = self.effort.closes and not self._had_a_gap and far_enough > 0
        effort = self.effort._replace(
            progress=None, settle=False, closes=closes, far_enough=far_enough, decides_up_to=0
        )
        question = replace(question, is_open=None)
        ordinary, origins = relaxed(self.model, cut)
        of_all = self.solve(ordinary, question, effort)
        effort = effort._replace(closes=closes and of_all.interval.exact)
        against = replace(question, maximize=not question.maximize, among_stable=False)
        efforts = [effort]
        if self.effort.decides_up_to and question.kind.counts_time:  # also where only other strategies lead
            of_any = of_all.proof.tables.upper if question.maximize else of_all.proof.tables.lower
            efforts.insert(0, effort._replace(covers=of_any.is_defined))
        tries = list(product(efforts, self._strategies(of_all.strategy, origins, cut)))
        for count, (effort, strategy) in enumerate(tries, 1):
            try:
                own = self.solve(relaxed(chain_of(self.model, strategy), cut).model, against, effort)
            except InputError:  # its words are about choosing the parts
                if count == len(tries):
                    raise _NoOtherEnd(f"only one end was found, because {_UNBOUNDED}") from None
                continue
            if own.interval.upper != math.inf:
                break
        return VaryingProof(strategy, cut, of_all, own)

    def _strategies(self, best: StrategyTable, origins: list[int], cut: int) -> Iterator[StrategyTable]:
        """Near the cut, an action may be best only because its part can be chosen too, which no real strategy can do.

        So the first strategy keeps, for all higher levels, the actions halfway between the start and the cut.
        """
        seen = []
        for height in ((self.base + cut) // 2, cut):
            rows = [[origins[best.rule(q, j)] for j in range(1, height + 1)] for q in range(len(self.model.states))]
            if (table := StrategyTable(rows, height, 1).shortened(self.model)) not in seen:
                seen.append(table)
                yield table

    def _explained(self, refusal: InputError) -> InputError:
        """A refusal of the relaxed model speaks of its parts, which users do not know."""
        if isinstance(refusal, EarnsWithoutBound):
            return InputError(
                f"{refusal.action} may lie on a cycle that gains. That depends on high counter values, where the "
                "rates keep changing, so no bound was found. Ask for a discount or a long-run average"
            )
        cause = self._explosion()
        if cause and (isinstance(refusal, InstantCycle | CanLast | _NoOtherEnd) or not self.model.has_choices):
            return InputError(f"{cause}. Such a counter may run away or even explode, and is outside the method")
        return refusal

    def _explosion(self) -> str | None:
        """Names an action whose part of the highest power takes no time, and raises the counter."""
        for index in self.model.tail_rules:
            rule = self.model.rules[index]
            *_, fastest = rule.variation.parts(self.base) if rule.variation else [None]
            if fastest and not fastest.time and rule.time and rule.with_numbers(fastest, rule.low, None).drift >= 0:
                place = self.model.written_at(index)
                return (
                    f"{place}the rates of {self.model.title(rule)} grow without bound, and the fastest of them do not "
                    "lower the counter on average"
                )
        return None
