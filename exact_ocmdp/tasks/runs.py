"""One random run under a strategy."""

import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq

from ..base.graphs import EXIT
from ..base.rationals import ZERO, common_denominator
from ..certificate.schedule import Schedule
from ..model.actions import Rule
from ..model.strategy import Strategy

Position = tuple[int, int, int]  # the state, the level, and the level whose actions a switch has frozen, or 0
_TICKS = 10**9  # in the mean time of an exponential step


class Run(NamedTuple):
    played: list[tuple[Rule, int, fmpq | int]]  # each rule at a level, with how many steps of its mean length it took
    end: Position
    is_cut: bool  # by the cap on the steps
    last: Rule | None  # the one that the deadline has interrupted
    path: list[tuple[fmpq, int, int]]  # with a clock: the time, the state and the level of each step that takes time
    clock: fmpq

    @property
    def cost(self) -> fmpq:
        return sum((count * rule.cost(level) for rule, level, count in self.played), ZERO)

    def times(self) -> Iterator[tuple[int, int, fmpq]]:
        """The time spent, with the state and the level."""
        return ((rule.state, level, count * rule.time) for rule, level, count in self.played)


class Dice:
    """Without a clock, each step counts with its mean time and cost, which is all that a mean needs."""

    def __init__(self, strategy: Strategy | Schedule, seed: int, has_clock: bool) -> None:
        self.generator, self.strategy, self.model = random.Random(seed), strategy, strategy.model
        self.rules = strategy.rules if isinstance(strategy, Strategy) else self.model.rules
        self.switch_level = strategy.switch_level if isinstance(strategy, Strategy) else None
        self.limit = self.model.asked.deadline.limit if self.model.asked.deadline else None
        self.has_clock, self._thresholds = has_clock or self.limit is not None, dict[tuple[int, int], list[int]]()

    def run(self, start: Position, steps: int) -> Run:
        (state, level, frozen), played = start, defaultdict[tuple[int, int], fmpq | int](int)
        clock, last, path = ZERO, None, list[tuple[fmpq, int, int]]()
        for _ in range(steps):
            if level <= 0:
                break
            if self.switch_level and level >= self.switch_level:
                frozen = self.switch_level
            index = self._choice(state, frozen or level, clock)
            length: fmpq | int = 1
            if self.has_clock and (rule := self.rules[index].at(level)).time and not rule.only_ends:
                path.append((clock, state, level))
                if self.model.is_exponential(rule):
                    length = fmpq(1 + int(self.generator.expovariate(1) * _TICKS), _TICKS)
                if self.limit is not None and clock + length * rule.time > self.limit:
                    length, last = (self.limit - clock) / rule.time, rule
                clock += length * rule.time
            played[index, level] += length
            if last:
                break
            change, state = self._outcome(index, level)
            level = 0 if state == EXIT or state == self.model.missed else level + change
        counts = [(self.rules[index].at(at), at, count) for (index, at), count in played.items()]
        return Run(counts, (state, level, frozen), level > 0 and not last, last, path, clock)

    def _choice(self, state: int, level: int, clock: fmpq) -> int:
        if isinstance(self.strategy, Strategy):
            return self.strategy.rule(state, level)
        return self.strategy.rule(state, level, max(1, int(((self.limit or ZERO) - clock).floor())))

    def _outcome(self, index: int, level: int) -> tuple[int, int]:
        """The change and the target of one step by this rule."""
        rule = self.rules[index]
        if (thresholds := self._thresholds.get(key := (index, level if rule.variation else 0))) is None:
            odds = rule.at(level).probabilities
            scale = common_denominator(odds)
            thresholds = self._thresholds[key] = list(accumulate(int((p * scale).p) for p in odds))
        drawn = bisect_right(thresholds, self.generator.randrange(thresholds[-1]))
        return rule.changes[drawn], rule.targets[drawn]
