"""Seeded random steps of a model, with its exact probabilities."""

import random
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from flint import fmpq

from ..base.rationals import ZERO, common_denominator
from ..model.model import Model


class Dice:
    def __init__(self, model: Model, seed: int) -> None:
        self.generator, self.rules = random.Random(seed), model.rules
        self._thresholds: dict[tuple[int, int], list[int]] = {}

    def outcome(self, index: int, level: int) -> tuple[int, int]:
        """The change and the target of one step by this rule."""
        rule = self.rules[index]
        if (thresholds := self._thresholds.get(key := (index, level if rule.variation else 0))) is None:
            odds = rule.at(level).probabilities
            scale = common_denominator(odds)
            thresholds = self._thresholds[key] = list(accumulate(int((p * scale).p) for p in odds))
        drawn = bisect_right(thresholds, self.generator.randrange(thresholds[-1]))
        return rule.changes[drawn], rule.targets[drawn]


def cost_and_time(model: Model, steps: Iterable[tuple[int, int, int]]) -> tuple[fmpq, fmpq]:
    """The totals of a walk. Each entry is a rule, a level, and how often the rule was played there."""
    cost = time = ZERO
    for index, level, count in steps:
        rule = model.rules[index].at(level)
        cost, time = cost + count * rule.cost(level), time + count * rule.time
    return cost, time
