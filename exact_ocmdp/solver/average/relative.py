"""The two functions that bound the relative costs of an average.

Each is a function of the claim, made 0 at a configuration called home, and moved outward by κ·τ. Here κ is the gap
between the ends, and τ bounds the time until home. An action with slack need not lead home: its slack pays for the
time that it adds. So τ is the least solution of τ ≥ time - slack/κ + E[τ], which is one fold for each end.
"""

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base import tuning
from ...base.graphs import routes
from ...base.rationals import ONE, ZERO
from ...lp.mean_payoff import gains_of
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution, Row, cap
from ...lp.work import Budget, OverBudget
from ...model.strategy import column
from ..cost_tables import Entries
from ..fold.system import Baseline, Finite, Fold
from ..scheme import Found
from ..unfolding import Place
from .tables import RateFunction


class RelativeCosts(NamedTuple):
    home: Place
    margin: fmpq  # is added to the gap, so that best actions are shown to lead home even if the ends meet
    lower: RateFunction
    upper: RateFunction


def relative_costs(found: Found) -> RelativeCosts | None:
    """None if actions that are nearly best can keep away from home, as they do with several closed classes."""
    of_all, of_own = (found.proof.of_all, found.proof.own) if found.model.varies else (found, found)
    sign, start = found.question.sign, (found.question.state, found.question.level)
    everyones, own = _End(of_all, sign), _End(of_own, -sign)
    if everyones.f.gains or own.f.gains:
        return None
    places = everyones.reached_from(start)
    if not all(own.f.is_defined(*place) for place in everyones.above(places, own)):
        return None
    gap = abs(own.f.rate - everyones.f.rate)
    home = own.most_visited(start, min(own.height, everyones.height))
    margin = ZERO if gap else ONE / 2**tuning.MARGIN_BITS
    try:
        own_places = places if of_own is of_all else own.reached_from(*everyones.above(places, own))
        ends = everyones.moved(places, home, gap + margin), own.moved(own_places, home, gap + margin)
    except NoSolution:
        return None
    return RelativeCosts(home, margin, *ends[::sign])


class _End:
    """One function of a proof, with the rows of its actions. `sign` is 1 for the lower one, and -1 for the upper."""

    def __init__(self, found: Found, sign: int) -> None:
        self.model, self.strategy, self.sign = found.model, found.strategy, sign
        self.f: RateFunction = found.proof.tables.lower if sign > 0 else found.proof.tables.upper
        self.has_all_actions = sign == found.question.sign
        self.height, self.period = self.f.height + 1, self.f.period  # home must not lie where the table repeats
        self._h = [fmpq_poly(list(coefficients)) for coefficients in zip(*self.f.h)]
        self.value = cache(self._value)

    def _entry(self, state: int, level: int) -> fmpq:
        entry = self.f.entry(state, level)
        assert entry is not None
        return entry

    def _value(self, state: int, level: int) -> fmpq:
        return self._h[state](level) + self._entry(state, level)

    def _folded(self, state: int, level: int) -> Place:
        return state, column(level, self.height, self.period) + 1

    def _levels(self, level: int, top: int) -> range:
        """Those up to a top for which a level of the table stands."""
        return range(level, level + 1 if level < self.height else top + self.period, self.period)

    def reached_from(self, *starts: Place) -> list[Place]:
        """By any action, and by rising level."""
        places = list(dict.fromkeys(self._folded(*start) for start in starts))
        seen = set(places)
        for state, first in places:
            for index in self.model.enabled(state, first):
                rule = self.model.rules[index]
                for level in self._levels(first, self.height + self.model.drop):
                    found = {self._folded(r, level + d) for d, r in zip(rule.changes, rule.targets)} - seen
                    seen |= found
                    places += found
        return sorted(places, key=lambda place: place[::-1])

    def above(self, places: list[Place], other: "_End") -> Iterator[Place]:
        """All that these places stand for, as far up as it takes to meet each entry of the other's table."""
        top = max(self.height, other.height) + self.period * other.period
        return ((state, level) for state, first in places for level in self._levels(first, top))

    def most_visited(self, start: Place, below: int) -> Place:
        """By one seeded run of the strategy. It is only a guess, and a poor one just widens the bounds."""
        dice, (state, level), visits = random.Random(0), self._folded(*start), Counter[Place]()
        for step in range(tuning.HOME_STEPS + tuning.HOME_STEPS_A_LEVEL * level):
            visits[state, level] += step * (level < below)  # the early steps say little
            rule = self.model.rules[self.strategy.rule(state, level)]
            ((_, change, state),) = dice.choices(list(rule.outcomes()), list(map(float, rule.probabilities)))
            level += change
        return visits.most_common(1)[0][0]

    def moved(self, places: list[Place], home: Place, gap: fmpq) -> RateFunction:
        """Raises `NoSolution` if the time until home has no bound."""
        model, shape = self.model, (self.height, self.period)
        times = Baseline(lambda state, level: ZERO, [fmpq_poly([rule.time]) for rule in model.rules])
        fold = Fold(model, *shape, times, Finite(places, sum(shape), []))
        if home[1] >= self.height or (origin := fold.unknown(*home)) < 0:
            raise NoSolution
        allowances = {
            index: min((self._slack(rule, level) / gap).floor(), 2**tuning.MOST_ALLOWANCE_BITS)
            for index, (row, rule, level) in enumerate(zip(fold.rows, fold.rule_of, fold.level_of))
            if row.state != origin and (self.has_all_actions or rule == self.strategy.rule(places[row.state][0], level))
        }
        near = tuning.NEAR_TIE
        slope = _slope(fold, [index for index in fold.wrapping if allowances.get(index, near) < near])
        rows = [cap(unknown, -slope * level) for unknown, (_, level) in enumerate(places)]  # τ ≥ 0
        for index, allowance in allowances.items():
            row, rule = fold.rows[index], model.rules[fold.rule_of[index]]
            rows.append(row._replace(constant=rule.time + slope * rule.drift - allowance))
        tight = [place for place, allowance in enumerate(allowances.values(), len(places)) if not allowance]
        entries = _least(len(places), rows, list(routes(rows, tight, [origin]).values()))
        entries[origin] = -slope * home[1]

        away, at_home = -self.sign * gap, self.value(*home)
        table: Entries = [[None] * (sum(shape) - 1) for _ in model.states]
        for (state, level), entry in zip(places, entries):
            table[state][level - 1] = self._entry(state, level) + away * entry - at_home
        offsets, slopes, *higher = self.f.h
        return RateFunction(ZERO, *shape, [offsets, [c + away * slope for c in slopes], *higher], table)

    def _slack(self, index: int, level: int) -> fmpq:
        rule = self.model.rules[index]
        after = sum(p * self.value(r, level + d) for p, d, r in rule.outcomes())
        return self.sign * (rule.cost(level) - self.f.rate * rule.time + after - self.value(rule.state, level))


def _slope(fold: Fold, indices: list[int]) -> fmpq:
    """Of τ: twice the time that these rows of the top may take for each level."""
    rules = fold.model.rules
    falls = [found.primal[-1] for _, found in gains_of(fold.rows, indices, lambda i: -rules[fold.rule_of[i]].drift)]
    longest = max(rules[index].time for index in fold.model.tail_rules)
    return fmpq((2 * max(ONE, longest) / min([ONE, *(fall for fall in falls if fall > 0)])).ceil())


def _least(size: int, rows: list[Row], first: list[int]) -> list[fmpq]:
    """In exact numbers while those are quicker than importing scipy."""
    if size <= tuning.SMALL_UNKNOWNS:
        with suppress(OverBudget):  # then rounded ones will do
            budget = Budget(tuning.QUICK_STEPS, tuning.QUICK_STEPS)
            return Numbers(budget=budget, is_small=True).least(size, rows, first).values
    return Numbers(tuning.GUARD_BITS).least(size, rows, first).values
