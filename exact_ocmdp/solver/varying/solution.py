"""Raise the cut until the two ends meet at the start.

One end is the optimum of the relaxed model, in which a strategy also chooses among the parts. The other is the value of
a strategy that is read off it, with the parts chosen against that strategy.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...base.errors import STOPS, InputError, LimitReached, why_stopped
from ...base.limits import DEFAULT_MAX_SIZE, MAX_LEVEL
from ...base.rationals import Interval, to_fraction
from ...model.model import Model
from ...model.question import Question
from ...model.strategy import StrategyTable
from ..average.refusals import InstantCycle
from ..chain import chain_of
from ..effort import Effort
from ..ending import CanLast
from ..found import Derived, Found, Remarks
from .cuts import first_margin, next_margin
from .relaxing import relaxed, suits

Solve = Callable[[Model, Question, Effort], Found]

_LONGEST_SEARCH = 4096  # table entries above the start, for a cut at which both ends exist
_ENTRIES_AN_ACTION = 4  # below the cut a varying action has a copy at each level, with the memory of so many entries
_APART = "the two ends do not meet, since a run reaches high counter values too easily"
_UNBOUNDED = "the counter was not shown to come down from high values in finitely many expected steps"


class _NoOtherEnd(InputError):
    """No strategy of the relaxed model has a value that can be bounded when the parts are chosen against it."""


class VaryingSolution(NamedTuple):
    strategy: StrategyTable
    cut: int
    of_all: Derived
    own: Derived
    remarks: Remarks
    history: list[tuple[int, Fraction]]
    shortfall: str | None = None

    def interval(self, question: Question) -> Interval:
        below, above = (self.own, self.of_all) if question.maximize else (self.of_all, self.own)
        return Interval(below.interval.lower, above.interval.upper).tidied()


def varying_solution(model: Model, question: Question, effort: Effort, solve: Solve) -> VaryingSolution:
    """`solve` answers questions about ordinary models."""
    search = _CutSearch(model, question, effort, solve)
    try:
        shortfall = search.run()
    except STOPS as stop:
        if search.best is None:
            raise LimitReached(why_stopped(stop)) from None
        shortfall = why_stopped(stop, has_bounds=True)
    assert search.best is not None
    return search.best._replace(
        history=[(search.base + margin, gap) for margin, gap in search.gaps], shortfall=shortfall
    )


class _CutSearch:
    def __init__(self, model: Model, question: Question, effort: Effort, solve: Solve) -> None:
        self.model, self.question, self.effort, self.solve = model, question, effort, solve
        self.base = max(model.tail_level, question.level) + 1
        varying = sum(1 for index in model.tail_rules if model.rules[index].variation)
        in_memory = max(effort.max_size, DEFAULT_MAX_SIZE) // (len(model.states) + _ENTRIES_AN_ACTION * varying)
        self.highest = min(MAX_LEVEL, effort.max_size // len(model.states), in_memory) - model.rise - 2 * model.drop
        self.best: VaryingSolution | None = None
        self.gaps: list[tuple[int, Fraction]] = []  # by margin above the base

    def run(self) -> str | None:
        """Says why it gave up, if it did."""
        margin: int | None = first_margin(self.model, self.base, self.question.epsilon)
        while margin is not None:
            while self.base + margin < self.highest and not suits(self.model, self.base + margin):
                margin *= 2
            margin, tried = min(margin, self.highest - self.base), self.gaps[-1][0] if self.gaps else 0
            if margin <= tried or not suits(self.model, self.base + margin):
                why = "" if self.gaps else ", since with rates that keep changing the table must reach above the start"
                raise LimitReached(f"the size limit of {self.effort.max_size:,} table entries was reached{why}")
            is_last_try = 4 * margin * len(self.model.states) > _LONGEST_SEARCH or self.base + margin == self.highest
            try:
                found = self._at(margin)
            except InputError as refusal:
                if self.gaps or is_last_try:
                    raise self._explained(refusal) from None
                margin *= 4
                continue
            interval = found.interval(self.question)
            if self.best is None or interval.width <= self.best.interval(self.question).width:
                self.best = found
            if interval.width == math.inf:
                if is_last_try:
                    return f"{self._explosion() or _UNBOUNDED}, so no finite upper end was found"
                margin *= 4
                continue
            self.gaps.append((margin, gap := Fraction(interval.width)))
            if self.effort.progress:
                self.effort.progress(found.cut, gap)
            if (excess := self._excess(interval)) <= 1:
                return None
            if shortfall := found.of_all.found.shortfall or found.own.found.shortfall:
                return shortfall
            margin = next_margin(self.gaps, excess)
        return _APART

    def _excess(self, interval: Interval) -> Fraction:
        """The gap divided by the gap allowed."""
        allowed = to_fraction(self.question.epsilon) * (interval.least_size if self.question.relative else 1)
        return Fraction(interval.width and (interval.width / allowed if allowed else 2))

    def _at(self, margin: int) -> VaryingSolution:
        model, cut = self.model, self.base + margin
        question = replace(self.question, epsilon=self.question.epsilon / 4)
        # Once the parts have left a gap, they leave one at every cut, and exact ends would gain nothing.
        effort = self.effort._replace(progress=None, settle=False, closes=self.effort.closes and not self.gaps)
        ordinary, origins = relaxed(model, cut)
        of_all = Derived(ordinary, question, self.solve(ordinary, question, effort))
        against = replace(question, maximize=not question.maximize, among_stable=False)
        unsettled = dict.fromkeys(filter(model.has_choice, range(len(model.states))), self.base + margin // 2)
        for state, level in of_all.found.remarks.unsettled_from.items():
            if state in unsettled:
                unsettled[state] = min(level, unsettled[state])
        strategies = list(self._strategies(of_all.found.strategy, origins, margin))
        for strategy in strategies:
            chain = relaxed(chain_of(model, strategy), cut).model
            try:
                own = Derived(chain, against, self.solve(chain, against, effort))
            except InputError:  # its words are about choosing the parts
                if strategy is strategies[-1]:
                    raise _NoOtherEnd(f"only one end was found, because {_UNBOUNDED}") from None
                continue
            if own.interval.upper != math.inf:
                break
        return VaryingSolution(strategy, cut, of_all, own, Remarks(unsettled, None), [])

    def _strategies(self, best: StrategyTable, origins: list[int], margin: int) -> Iterator[StrategyTable]:
        """Near the cut, the relaxed model's choices count on the parts. So first those halfway up are kept for good."""
        seen = []
        for height in (self.base + margin // 2, self.base + margin):
            rows = [[origins[best.rule(q, j)] for j in range(1, height + 1)] for q in range(len(self.model.states))]
            if (table := StrategyTable(rows, height, 1).shortened(self.model)) not in seen:
                seen.append(table)
                yield table

    def _explained(self, refusal: InputError) -> InputError:
        """A refusal of the relaxed model speaks of its parts, which users do not know."""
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
