"""The configurations near the start, and a backward recursion over them with directed rounding (Theorem 32)."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain, islice, pairwise
from operator import floordiv, mul, sub
from typing import NamedTuple

from .. import limits
from ..core.model import Action, Model, shifted
from ..errors import reject
from .varying import at_level

Spot = tuple[int, int]  # a state and a level


class Landings(NamedTuple):
    """What is gained at once, and the chance of each configuration at which time is next spent."""

    gained: Fraction
    chances: dict[Spot, Fraction]


class _Row(NamedTuple):
    """One step, in integers over its scale."""

    scale: int
    gained: int
    weights: list[int]
    targets: list[int]


class Window:
    """Those that `depth` steps can reach are numbered as they are found. All others have the number -1."""

    def __init__(self, model: Model, start: Spot, depth: int, counts_cost: bool, at_end: tuple[int, int]) -> None:
        self.model, self.counts_cost, (self._at_zero, self._at_stop) = model, counts_cost, at_end
        self._settled: dict[Spot, Landings] = {}
        self.start = self.settled(start)
        self.spots, self.depths = list(self.start.chances), [0] * len(self.start.chances)
        self.numbers = {spot: number for number, spot in enumerate(self.spots)}
        self.steps: list[list[tuple[Action, Action, Landings]]] = []  # each action, as it is there, and where it leads
        for spot, own_depth in zip(self.spots, self.depths):
            self.steps.append([(action, own, self._after(own, spot[1])) for action, own in self._enabled(spot)])
            for _, _, landings in self.steps[-1] if own_depth < depth else ():
                for new in (each for each in landings.chances if each not in self.numbers):
                    self.numbers[new] = len(self.spots)
                    self.spots.append(new)
                    self.depths.append(own_depth + 1)
            limits.on_window(len(self.spots))

    def _enabled(self, spot: Spot) -> list[tuple[Action, Action]]:
        return [(action, at_level(self.model, action, spot[1])) for action in self.model.enabled(*spot)]

    def _after(self, action: Action, level: int) -> Landings:
        gained = action.stop * self._at_stop + (shifted(action.costs, level)[0] if self.counts_cost else 0)
        chances = defaultdict[Spot, Fraction](Fraction)
        for p, change, target in action.outcomes:
            following = self.settled((target, level + change))
            gained += p * following.gained if following.gained else 0
            for spot, chance in following.chances.items():
                chances[spot] += p * chance
        return Landings(gained, chances)

    def settled(self, spot: Spot) -> Landings:
        """The actions of time 0 are played at once. They are followed with a stack, since they can be many."""
        path = {} if spot in self._settled else {spot: None}
        while path:
            state, level = here = next(reversed(path))
            enabled = [own for _, own in self._enabled(here)] if level > 0 else []
            instant = next((action for action in enabled if not action.time), None)
            following = [(target, level + change) for _, change, target in instant.outcomes] if instant else []
            waiting = next((each for each in following if each not in self._settled), None)
            if (level > 0 and not enabled) or (instant and len(enabled) > 1) or waiting in path:
                where = self.model.place(state, level)
                reject("deadline-instant", f"{where} has no action, or one of time 0 that is a choice or on a cycle")
                instant = waiting = None
            if waiting:
                path[waiting] = None
                limits.on_window(len(path) + len(self._settled))
                continue
            staying = Landings(Fraction(0), {here: Fraction(1)}) if level > 0 else Landings(Fraction(self._at_zero), {})
            self._settled[here] = self._after(instant, level) if instant else staying
            del path[here]
        return self._settled[spot]

    def rows(self, rate: Fraction | None) -> list[list[_Row]]:
        """With a rate, the steps are made equally long: one that is slower often stays where it is."""

        def row(spot: Spot, action: Action, landings: Landings) -> _Row:
            share = Fraction(1) if rate is None else 1 / (rate * action.time)
            chances = defaultdict[int, Fraction](Fraction, {self.numbers[spot]: 1 - share})
            for target, chance in landings.chances.items():
                chances[self.numbers.get(target, -1)] += share * chance
            kept = {target: chance for target, chance in chances.items() if chance}
            numbers = [share * landings.gained, *kept.values()]
            scale = math.lcm(*(number.denominator for number in numbers))
            gained, *weights = (number.numerator * (scale // number.denominator) for number in numbers)
            return _Row(scale, gained, weights, list(kept))

        return [[row(spot, own, landings) for _, own, landings in steps] for spot, steps in zip(self.spots, self.steps)]

    def within(self, steps: int) -> int:
        """How many configurations so many steps can reach."""
        return bisect_right(self.depths, steps)


class Stage:
    """Rows laid end to end, so that a whole step takes a few passes of `map`. A sign of -1 rounds upwards."""

    def __init__(self, by_spot: Sequence[Sequence[_Row]], unit: int, sign: int) -> None:
        rows = list(chain.from_iterable(by_spot))
        self.weights = [weight for row in rows for weight in row.weights]
        self.targets = [target for row in rows for target in row.targets]
        self.ends = list(accumulate((len(row.weights) for row in rows), initial=0))
        self.scales = [row.scale for row in rows]
        self.losses = [-row.gained * unit - (row.scale - 1) * (sign < 0) for row in rows]
        self.firsts = list(accumulate(map(len, by_spot), initial=0))
        self.slices = [slice(*pair) for pair in pairwise(self.firsts)]

    def after(self, values: list[int], spots: int) -> list[int]:
        """The value of each row of the first so many configurations."""
        rows = self.firsts[spots]
        products = map(mul, islice(self.weights, self.ends[rows]), map(values.__getitem__, self.targets))
        sums = list(map(list(accumulate(products, initial=0)).__getitem__, islice(self.ends, rows + 1)))
        return list(map(floordiv, map(sub, map(sub, sums[1:], sums), self.losses), self.scales))

    def each(self, rows: list[int], spots: int) -> Iterator[list[int]]:
        return map(rows.__getitem__, islice(self.slices, spots))
