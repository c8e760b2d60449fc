"""The configurations that a run can reach from the start, under any strategy.

The bounds of an average need to hold only there, so a model may leave the rest undefined. The search
folds the levels as a table does: one top configuration stands for all higher ones of its residue. That
can add configurations but never lose one, and it adds fewer the higher the table is.
"""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ...base import tuning
from ...base.clock import checkpoint
from ...base.graphs import EXIT, Edge, EndComponent, closed_classes, strong_components
from ...model.model import Model
from ...model.strategy import column
from ..components import cycle_gcd
from ..unfolding import Place


class Dead(NamedTuple):
    """A step that ends the run, which an average cannot allow."""

    rule: int
    level: int
    came_by: tuple[int, int] | None  # the rule and level that first led there


class Region:
    def __init__(
        self,
        model: Model,
        start: Place,
        height: int,
        period: int | None = None,
        covers: Callable[[int, int], bool] | None = None,
    ) -> None:
        """`covers` tells the further starts, by state and level."""
        self.model, self.height, self.period = model, height, period or _period(model)
        further = product(range(len(model.states)), range(1, height + self.period))
        starts = [start, *(place for place in further if covers(*place))] if covers else [start]
        self.places = list(dict.fromkeys(map(self.folded, starts)))
        self.numbers = {place: number for number, place in enumerate(self.places)}
        self.moves: list[Edge] = []  # over the numbers of the places
        self.rules: list[int] = []  # by move
        self.dead: Dead | None = None
        self._explore()

    def folded(self, place: Place) -> Place:
        return place[0], column(place[1], self.height, self.period) + 1

    def __contains__(self, place: Place) -> bool:
        return self.folded(place) in self.numbers

    @cached_property
    def high_states(self) -> set[int]:
        return {state for state, level in self.places if level >= self.height}

    @cached_property
    def shape(self) -> tuple[int, int]:
        """The least height and period with which the region repeats."""
        states, height, period = range(len(self.model.states)), self.height, self.period
        if sum(level >= height for _, level in self.places) == period * len(self.high_states):
            period = 1
        while height > self.model.tail_level:
            if any(((q, height - 1) in self) != ((q, height - 1 + period) in self) for q in states):
                break
            height -= 1
        return height, period

    @cached_property
    def closed_classes(self) -> list[list[Place]]:
        """The strongly connected components that no action leaves, each from its lowest level up."""
        closed = closed_classes(len(self.places), self.moves)
        return [
            sorted((self.places[number] for number in members), key=lambda place: place[::-1]) for members in closed
        ]

    def _explore(self) -> None:
        model, came_by = self.model, dict[int, tuple[int, int]]()
        for number, (state, first) in enumerate(self.places):
            checkpoint()
            last = first if first < self.height else self.height + model.drop + self.period - 1
            for index in model.enabled(state, first):
                rule, targets = model.rules[index], set[int]()
                if EXIT in rule.targets or first + min(rule.changes) < 1:
                    self.dead = Dead(index, first, came_by.get(number))
                    return
                for level in range(first, last + 1, self.period):
                    for change, target in zip(rule.changes, rule.targets):
                        following = target, level + change
                        if level + change >= self.height:
                            following = self.folded(following)
                        if following not in self.numbers:
                            came_by[len(self.places)] = index, level
                            self.numbers[following] = len(self.places)
                            self.places.append(following)
                        targets.add(self.numbers[following])
                self.moves.append(Edge(number, tuple(targets)))
                self.rules.append(index)


def _period(model: Model) -> int:
    """If all jumps are even, say, then odd levels are never met, and the model need not make sense there."""
    tail = [index for index in model.tail_rules if EXIT not in model.rules[index].targets]
    successors: dict[int, list[int]] = {state: [] for state in range(len(model.states))}
    for index in tail:
        successors[model.rules[index].state] += model.rules[index].targets
    period = 1
    for states in strong_components(successors):
        members = set(states)
        own = [index for state in states for index in model.rules_of[state] if model.rules[index].high is None]
        if all(members.issuperset(model.rules[index].targets) for index in own):
            period = math.lcm(period, cycle_gcd(model.rules, EndComponent(states, own)) or 1)
    return period if period <= tuning.REGION_PERIOD else 1
