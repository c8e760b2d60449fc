"""Choosing home: a configuration that the best strategy comes back to often.

Any configuration that every run can get back to gives valid bounds. But if returns are rare, their cost
is astronomically sensitive to the rate, and if the cheapest cycle avoids home, no bound gets close.
A short seeded run shows where a strategy spends its time. It only guides the search.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from ...base.rationals import ONE, ZERO
from ...lp.mean_payoff import gains_of
from ...model.model import Model
from ..fold.system import CostFold
from ..unfolding import Place
from ..walks import Dice, cost_and_time

_STEPS, _STEPS_A_STATE = 1000, 10
_NEGLIGIBLE = fmpq(1, 10**13)
_OFTEN, _RARELY = 8, 40  # as a share of the visits to the commonest configuration


class Sample:
    """One run from a configuration."""

    def __init__(self, model: Model, start: Place, strategy: Callable[[int, int], int] | None = None) -> None:
        """Without a strategy it plays the action that lowers the counter most."""
        dice, (state, level), played = Dice(model, 0), start, dict[Place, int]()
        self.visits = Counter[Place]()
        for _ in range(_STEPS + _STEPS_A_STATE * len(model.states)):
            if (place := (state, level)) not in played:
                played[place] = strategy(*place) if strategy else _steepest(model, *place)
            self.visits[place] += 1
            change, state = dice.outcome(played[place])
            level += change
        cost, time = cost_and_time(model, ((played[place], place[1], count) for place, count in self.visits.items()))
        self.time = time or ONE
        self.average = cost / self.time
        self._most = max(self.visits.values())

    def favourite(self) -> Place:
        """The lowest configuration that is visited often, since no table can be lower than home."""
        often = (place for place, count in self.visits.items() if count * _OFTEN >= self._most)
        return min(often, key=lambda place: (place[1], -self.visits[place]))

    def neglects(self, place: Place) -> bool:
        return self.visits[place] * _RARELY < self._most

    def return_time(self, place: Place) -> fmpq:
        return self.time / max(1, self.visits[place])


def _steepest(model: Model, state: int, level: int) -> int:
    return min(model.enabled(state, level), key=lambda index: model.rules[index].drift)


class Cycle(NamedTuple):
    gain: fmpq  # its cost per unit of time, which is negative
    centre: Place  # the configuration that it visits most
    is_real: bool  # if it often reaches the top of the fold, it may be an artefact of the height


def cheapest_cycle(fold: CostFold, *, exactly: bool) -> Cycle | None:
    """The reason why a fold has no solution: a way to avoid home for ever, and gain by it."""
    rows, rules, cycles = fold.rows, fold.problem.model.rules, []

    def time(row: int) -> fmpq:
        return rules[fold.rule_of[row]].time

    if exactly:
        gains = gains_of(rows, range(len(rows)), lambda row: rows[row].constant)
        classes = [{row: share for row, share in zip(own, optimum.dual) if share} for own, optimum in gains]
    else:
        from ...lp.floating import guess_cheap_classes

        classes = guess_cheap_classes(len(fold.places), rows)
    for shares in classes:
        terms = [share * rows[row].constant for row, share in shares.items()]
        if (cost := sum(terms, ZERO)) < (0 if exactly else -_NEGLIGIBLE * sum(map(abs, terms), ZERO)):
            visits = {fold.places[rows[row].state]: share for row, share in shares.items()}
            at_top = sum((share for (_, level), share in visits.items() if level >= fold.height), ZERO)
            centre, duration = max(visits, key=visits.__getitem__), sum(s * time(row) for row, s in shares.items())
            # At the top, steps that drop jobs in no time look like a cycle.
            cycles.append(Cycle(cost / (duration or ONE), centre, at_top <= _NEGLIGIBLE * visits[centre]))
    return min(cycles, default=None)
