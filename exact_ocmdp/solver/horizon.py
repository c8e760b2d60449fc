"""The values within a number of steps, by backward recursion over the configurations near the start.

Beyond a depth, a configuration's value is only known to lie between two far bounds. The recursion is run in doubles
until the depth suffices, and then in integers: once rounding down, and once up.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.typing import NDArray

from ..base.clock import checkpoint
from ..base.errors import InputError
from ..base.graphs import EXIT
from ..base.limits import MAX_LEVEL
from ..base.polynomials import from_level
from ..base.rationals import ONE, ZERO, common_denominator
from ..model.actions import Rule
from ..model.model import Model

Spot = tuple[int, int]  # a state and a level
Change = tuple[int, int, int, int]  # the steps left, a state, a level, and the position among its enabled rules
_GAINED: Spot = (EXIT, 0)  # the key of what is gained at once, beside the chances of configurations
_Sum = dict[Spot, fmpq]


class _TimedStep(NamedTuple):
    rule: Rule
    sum: _Sum


class Horizon:
    def __init__(self, model: Model, start: Spot) -> None:
        assert model.asked.deadline
        self.model, self.deadline, self._settled = model, model.asked.deadline, dict[Spot, _Sum]()
        self.ending = None if model.kind.opposite else model.kind.ending
        self.start, self._level = self._settle(start), start[1]
        self.spots = [spot for spot in self.start if spot != _GAINED]
        self.depths, self.numbers = [0] * len(self.spots), {spot: number for number, spot in enumerate(self.spots)}
        self.steps = list[list[_TimedStep]]()

    def explore(self, depth: int) -> None:
        """The configurations that are one step further get their numbers, but no steps."""
        while len(self.steps) < len(self.spots) and self.depths[len(self.steps)] <= depth:
            checkpoint()
            state, level = self.spots[number := len(self.steps)]
            rules = (self.model.rules[index].at(level) for index in self.model.enabled(state, level))
            self.steps.append([_TimedStep(rule, self._after(rule, level)) for rule in rules])
            if self.deadline.in_time and len(self.steps[-1]) > 1:
                raise InputError(
                    f"at {self.model.place(state, level)} there is a choice. In continuous time the best one "
                    "depends on the time that is left, which is outside the method; `evaluate --within` takes a "
                    "strategy of your own"
                )
            for spot in (spot for step in self.steps[-1] for spot in step.sum if spot != _GAINED):
                if self.numbers.setdefault(spot, len(self.spots)) == len(self.spots):
                    self.spots.append(spot)
                    self.depths.append(self.depths[number] + 1)

    @property
    def is_closed(self) -> bool:
        return len(self.steps) == len(self.spots)

    def _after(self, rule: Rule, level: int) -> _Sum:
        total = defaultdict[Spot, fmpq](fmpq)
        if self.model.kind.counts_cost and not self.deadline.at_the_end:
            total[_GAINED] = rule.cost(level)
        for p, change, target in rule.outcomes():
            stop = {_GAINED: fmpq(bool(self.ending and self.ending.at_stop))}
            for spot, amount in (stop if target == EXIT else self._settle((target, level + change))).items():
                total[spot] += p * amount
        return total

    def _settle(self, spot: Spot) -> _Sum:
        """Where a run is once the rules of time 0 have been played."""
        path = {} if spot in self._settled else {spot: None}  # a stack that is quick to search
        while path:
            state, level = here = next(reversed(path))
            rules = [self.model.rules[index].at(level) for index in self.model.enabled(state, level) if level > 0]
            if all(rule.time for rule in rules):
                ended = {_GAINED: fmpq(bool(self.ending and self.ending.at_zero))}
                self._settled[path.popitem()[0]] = {here: ONE} if level > 0 else ended
                continue
            following = ((target, level + change) for _, change, target in rules[0].moves())
            waiting = next((each for each in following if each not in self._settled), None)
            if rules[1:] or waiting in path or len(path) > MAX_LEVEL:
                raise InputError(
                    f"at {self.model.place(state, level)} an action of time 0 is one of several, or lies on a cycle. "
                    "Within a deadline that is outside the method; `evaluate --within` takes a strategy of your own"
                )
            if waiting:
                path[waiting] = None
            else:
                self._settled[path.popitem()[0]] = self._after(rules[0], level)
        return self._settled[spot]

    def rate(self) -> fmpq:
        """Of the steps, once they are made equally long. It is the one that the checker takes."""
        rules = [step.rule for steps in self.steps for step in steps]
        rules += self.model.rules if self.model.kind.counts_cost else ()
        leaving = (1 - sum((p for p, d, r in rule.outcomes() if (d, r) == (0, rule.state)), ZERO) for rule in rules)
        return max((p / rule.time for p, rule in zip(leaving, rules) if rule.time), default=ZERO) or ONE

    def far(self, steps: int, rate: fmpq) -> fmpq:
        """No value of so many steps is larger in size. It is at least the checker's bound."""
        model = self.model
        if not model.kind.counts_cost:
            return ONE
        for rule in (rule for rule in model.rules if not rule.time):  # the checker wants no cycle of them anywhere
            for level in range(rule.low, (rule.high or model.tail_level) + 1):
                self._settle((rule.state, level))
        level = max(model.tail_level, self._level) + model.rise * (steps + 1)
        sizes = ((fmpq_poly(list(map(abs, rule.cost.coeffs())))(level), rule.time or ONE) for rule in model.rules)
        most = max(size * max(ONE, 1 / time, 1 / (time * rate)) for size, time in sizes)
        return (steps + 2) * (1 + len(model.states) * level) * most

    def fars(self, steps: int, rate: fmpq) -> tuple[fmpq, fmpq]:
        """Between which all values lie."""
        if not self.model.kind.counts_cost:
            return ZERO, ONE
        far, rules = self.far(steps, rate), self.model.rules
        signs = {c > 0 for rule in rules for c in from_level(rule.cost, rule.low).coeffs() if c}
        return -far if False in signs else ZERO, far if True in signs else ZERO

    def work(self, steps: int) -> int:
        """The products in one recursion."""
        terms = (sum(len(step.sum) + 1 for step in own) for own in self.steps)
        return sum(count * max(0, steps - depth) for count, depth in zip(terms, self.depths))

    def last(self, number: int) -> fmpq:
        """The value when no step is left."""
        if not self.deadline.at_the_end:
            return fmpq(self.model.kind.opposite is not None)
        rule = self.steps[number][0].rule
        return rule.cost(self.spots[number][1]) / rule.time


class Recursion:
    """The steps of a horizon as arrays. With a `rate`, they are made equally long."""

    def __init__(self, horizon: Horizon, rate: fmpq | None) -> None:
        self.horizon, self.size = horizon, len(horizon.steps)
        rows = [self._row(number, step, rate) for number, steps in enumerate(horizon.steps) for step in steps]
        scales = [common_denominator([gained, *chances.values()]) for gained, chances in rows]
        self.lasts = list(map(horizon.last, range(self.size)))
        self.common = common_denominator([*(ONE / scale for scale in set(scales)), *self.lasts])
        self._scales, self._gained = _integers(scales), _integers([row[0] * s for row, s in zip(rows, scales)])
        self._weights = _integers([p * scale for (_, chances), scale in zip(rows, scales) for p in chances.values()])
        self._odds = np.array([float(p) for _, chances in rows for p in chances.values()])
        self._targets = np.array([target for _, chances in rows for target in chances], np.intp)
        self._ends = np.cumsum([0, *(len(chances) for _, chances in rows)])
        self._firsts = np.cumsum([0, *map(len, horizon.steps)])
        self._rough_gains = np.array([float(gained) for gained, _ in rows])

    def _row(self, number: int, step: _TimedStep, rate: fmpq | None) -> tuple[fmpq, dict[int, fmpq]]:
        """It has at least one entry. The last place stands for all configurations that are too deep."""
        share = ONE if rate is None else 1 / (rate * step.rule.time)
        chances = defaultdict[int, fmpq](fmpq, {number: 1 - share})
        for spot in step.sum.keys() - {_GAINED}:
            chances[min(self.horizon.numbers[spot], self.size)] += share * step.sum[spot]
        return share * step.sum.get(_GAINED, ZERO), {target: p for target, p in chances.items() if p} or {number: ZERO}

    def rough(self, steps: int, far: fmpq, greatest: bool) -> list[float]:
        values, found = np.array([*map(float, self.lasts), float(far)]), []
        start = [(self.horizon.numbers[spot], float(p)) for spot, p in self.horizon.start.items() if spot != _GAINED]
        for left in range(steps + 1):
            if spots := left and self._spots(steps - left):
                after = self._sums(self._odds, values, spots) + self._rough_gains[: self._firsts[spots]]
                values[:spots] = (np.maximum if greatest else np.minimum).reduceat(after, self._firsts[:spots])
            found.append(float(self.horizon.start.get(_GAINED, ZERO)) + sum(p * values[i] for i, p in start))
        return found

    def _spots(self, depth: int) -> int:
        checkpoint()
        return min(self.size, bisect_right(self.horizon.depths, depth))

    def _sums(self, weights: NDArray[Any], values: NDArray[Any], spots: int) -> NDArray[Any]:
        rows = self._firsts[spots]
        terms = self._ends[rows]
        return np.add.reduceat(weights[:terms] * values[self._targets[:terms]], self._ends[:rows])

    def rounded(
        self, steps: int, unit: int, far: fmpq, up: bool, greatest: bool, slack: int | None = None
    ) -> tuple[list[fmpq], list[Change]]:
        """The value at the start for each number of steps.

        With a `slack` it is that of a strategy, which keeps each action for as long as it loses no more than that.
        """
        values = _integers([(x * unit).ceil() if up else (x * unit).floor() for x in (*self.lasts, far)])
        gained, picks = self._gained * unit + (self._scales - 1) * up, self._firsts[:-1].copy()
        found, changes, start = [], list[Change](), self.horizon.start
        for left in range(steps + 1):
            if spots := left and self._spots(steps - left):
                rows = self._firsts[spots]
                after = (self._sums(self._weights, values, spots) + gained[:rows]) // self._scales[:rows]
                best = (np.maximum if greatest else np.minimum).reduceat(after, self._firsts[:spots])
                if slack is not None and rows > spots:
                    for number in np.flatnonzero(abs(after[picks[:spots]] - best) > slack):
                        position = list(after[self._firsts[number] : self._firsts[number + 1]]).index(best[number])
                        picks[number] = self._firsts[number] + position
                        changes.append((left, *self.horizon.spots[number], position))
                    best = after[picks[:spots]]
                values[:spots] = best
            chances = (p * values[self.horizon.numbers[spot]] for spot, p in start.items() if spot != _GAINED)
            found.append(start.get(_GAINED, ZERO) + sum(chances, ZERO) / unit)
        return found, changes


def _integers(numbers: Sequence[Any]) -> NDArray[Any]:
    return np.array([int(fmpq(number).p) for number in numbers], object)
