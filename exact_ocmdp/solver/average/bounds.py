"""The fold of an average, and both ends with a strategy for it.

A row's time is by how much its constant falls when the rate rises by 1. Since h moves with the rate too, that is not
the time of the action, but round a cycle below the top the two have the same sum. The lower end is the least mean of
all rows. The strategy is read off it, and the upper end is the greatest mean of the strategy's rows.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from operator import sub
from typing import NamedTuple

from flint import fmpq

from ...base.graphs import routes
from ...base.polynomials import rises_from
from ...lp.mean_payoff import gains_of
from ...lp.means import Mean, highest_rate, least_mean
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution, negated_rows, with_constants
from ..fold.bounds import FoldBounds
from ..fold.strategies import attains, continued, tail_strategy
from ..fold.system import Baseline, CostFold, Finite, Fold
from .asymptotes import RatedAsymptote
from .region import Region
from .tables import RateFunction


class MeanFold(CostFold):
    def __init__(self, rated: RatedAsymptote, region: Region, height: int, period: int) -> None:
        self.asymptote, self.problem = rated, rated.problem
        model, asymptote, *_ = rated.problem
        period = math.lcm(period, region.shape[1])
        places = [(q, j) for j in range(1, height + period) for q in range(len(model.states)) if (q, j) in region]
        baseline = Baseline(asymptote.at, asymptote.slacks)
        Fold.__init__(self, model, height, period, baseline, Finite(places, height + period, []))
        slacks = rated.timing.slacks
        constant = [slack[0] if slack.degree() < 1 else None for slack in slacks]
        self.times: list[fmpq] = [
            slacks[rule](level) if (time := constant[rule]) is None else time
            for rule, level in zip(self.rule_of, self.level_of)
        ]

    def at(self, rate: fmpq) -> "MeanFold":
        moved, change = copy.copy(self), rate - self.asymptote.rate
        moved.asymptote = self.asymptote.moved(rate)
        moved.problem = moved.asymptote.problem
        constants = (row.constant - change * time if time else row.constant for row, time in zip(self.rows, self.times))
        moved.rows = with_constants(self.rows, constants)
        return moved

    def must_fall(self, indices: Sequence[int]) -> list[int]:
        """Below the top a run may go round for ever."""
        return sorted(set(indices).intersection(self.wrapping))


class RateSolution(NamedTuple):
    """A rate, a solution of the rows at that rate, and a rule for each unknown."""

    fold: MeanFold  # at any rate
    rate: fmpq
    values: list[fmpq]
    choice: list[int]
    noise: fmpq  # of the rate
    table_noise: fmpq

    def function(self) -> RateFunction:
        fold, h = self.fold, self.fold.asymptote.moved(self.rate).problem.asymptote
        return RateFunction(self.rate, fold.height, fold.period, h.coefficients, fold.tabulated(self.values))


@dataclass(frozen=True)
class FoldAverage:
    """A fold that is too low may lack either end."""

    lower: RateSolution | None = None
    upper: RateSolution | None = None
    apart: tuple[int, int] | None = None  # as for `Mean`

    @cached_property
    def relative_costs(self) -> FoldBounds:
        """The two tables estimate how much dearer one start is than another. Where they agree, the choice is right."""
        lower, upper = self.lower, self.upper
        assert lower and upper
        lead = min(map(sub, upper.values, lower.values))
        noise = lower.table_noise + upper.table_noise
        return FoldBounds(
            lower.fold.at(lower.rate), lower.values, [w - lead for w in upper.values], upper.choice, noise
        )


def average_of(
    fold: MeanFold, numbers: Numbers, earlier: RateSolution | None, sigma_from: int, good_gap: fmpq | None
) -> FoldAverage:
    """If the first strategy leaves more than a good gap, a second is tried: the best that plays σ from a level on."""
    work, lower, upper, apart = _Programs(fold, numbers), None, None, None
    opening = work.opening_choice(earlier)
    with suppress(NoSolution):  # the fold is too low for the lower end, or for its strategy
        mean = least_mean(len(fold.places), fold.rows, fold.times, fold.first_rows(opening), numbers)
        greedy, apart = [fold.rule_of[row] for row in mean.solved.policy], mean.apart
        found = RateSolution(
            fold, fold.asymptote.rate + mean.rate, mean.solved.values, greedy, mean.noise, mean.solved.noise
        )
        lower = found if work.lasts(found.rate, fold.problem.asymptote.safe, 1) else None
        upper = work.priced_greedily(found, mean)
    if fold.model.has_choices and not (lower and upper and (good_gap is None or upper.rate - lower.rate <= good_gap)):
        with suppress(NoSolution):  # it is too low for the second strategy too
            second = work.priced(work.best_below(sigma_from, opening))
            upper = second if upper is None or second.rate < upper.rate else upper
    return FoldAverage(lower, upper, apart)


class _Programs(NamedTuple):
    fold: MeanFold
    numbers: Numbers

    def opening_choice(self, earlier: RateSolution | None) -> list[int]:
        """The earlier strategy, or else σ, or else the action that lowers the counter most. Time must go on."""
        fold, model, sigma = self.fold, self.fold.model, self.fold.asymptote.sigma
        if earlier:
            return [earlier.choice[earlier.fold.unknown(*place)] for place in fold.places]
        choice = []
        for state, level in fold.places:
            enabled = model.enabled(state, level)
            choice.append(
                sigma[state] if sigma.get(state) in enabled else min(enabled, key=lambda i: model.rules[i].drift)
            )
        return _taking_time(fold, choice)

    def priced_greedily(self, lower: RateSolution, mean: Mean) -> RateSolution:
        fold, choice = self.fold, list(lower.choice)
        if lower.noise and not fold.model.has_choices:
            if fold.wrapping or mean.apart or min(fold.times) <= 0:
                return self.priced(choice)
            rate = fold.asymptote.rate + highest_rate(fold.rows, fold.times, lower.values)
            return lower._replace(rate=rate, noise=rate - lower.rate)
        moved = fold.at(lower.rate)
        if not mean.apart and attains(moved, mean.solved, choice) and lets_time_pass(fold, choice):
            return lower
        try:
            tail = tail_strategy(moved, mean.solved, self.numbers)
        except NoSolution:
            return self.priced(self._with_sigma(choice, fold.height))
        return self.priced(continued(moved, [tail.get(number, rule) for number, rule in enumerate(choice)]))

    def best_below(self, sigma_from: int, opening: list[int]) -> list[int]:
        """The lower end's own choices can be poor if its cheapest cycle lies at the top."""
        fold, sigma, top = self.fold, self.fold.asymptote.sigma, self.fold.height + self.fold.period
        allowed = [
            index
            for index, (rule, level) in enumerate(zip(fold.rule_of, fold.level_of))
            if level < sigma_from or (level < top and rule == sigma.get(fold.model.rules[rule].state))
        ]
        rows, times = [fold.rows[index] for index in allowed], [fold.times[index] for index in allowed]
        opening = _taking_time(fold, self._with_sigma(opening, sigma_from))
        first = [place for place, index in enumerate(allowed) if fold.rule_of[index] == opening[rows[place].state]]
        policy = least_mean(len(fold.places), rows, times, first, self.numbers).solved.policy
        return [fold.rule_of[allowed[place]] for place in policy]

    def _with_sigma(self, choice: list[int], first_level: int) -> list[int]:
        sigma = self.fold.asymptote.sigma
        return [rule if level < first_level else sigma[state] for (state, level), rule in zip(self.fold.places, choice)]

    def priced(self, choice: list[int]) -> RateSolution:
        """The greatest mean is minus the least mean of the negated rows."""
        fold, indices = self.fold, self.fold.rows_playing(choice)
        if not lets_time_pass(fold, choice):
            raise NoSolution
        rows, times = negated_rows([fold.rows[index] for index in indices]), [fold.times[index] for index in indices]
        mean = least_mean(len(fold.places), rows, times, fold.at_own_levels(indices), self.numbers)
        rate = fold.asymptote.rate - mean.rate
        at_top = {fold.rule_of[i] for i in set(indices).intersection(fold.wrapping)}
        if not self.lasts(rate, at_top, -1):
            raise NoSolution
        return RateSolution(fold, rate, [-value for value in mean.solved.values], choice, mean.noise, mean.solved.noise)

    def lasts(self, rate: fmpq, rules: Iterable[int], sign: int) -> bool:
        """Whether the rows of these rules stand for all higher levels, at this rate too."""
        level = self.fold.height + self.fold.model.drop
        return all(rises_from(sign * self.fold.asymptote.slack(index, rate), level) for index in rules)


def lets_time_pass(fold: MeanFold, choice: list[int]) -> bool:
    """Whether each cycle of this strategy that takes no time lowers the counter."""
    rules = fold.model.rules
    if all(rules[rule].time for rule in set(choice)):
        return True
    instant = [index for index in fold.rows_playing(choice) if not rules[fold.rule_of[index]].time]
    falls = gains_of(fold.rows, instant, lambda index: -rules[fold.rule_of[index]].drift)
    return all(optimum.primal[-1] > 0 for _, optimum in falls)


def _taking_time(fold: MeanFold, choice: list[int]) -> list[int]:
    """The same, but where it would go round a cycle of time 0, it heads for an action that takes time."""
    rules = fold.model.rules
    if all(rules[rule].time for rule in set(choice)):
        return choice
    chosen, timed = fold.first_rows(choice), {unknown for unknown, rule in enumerate(choice) if rules[rule].time}
    good, choice = timed | routes(fold.rows, chosen, timed).keys(), list(choice)
    own = list(filter(fold.is_in_table, range(len(fold.rows))))
    for index in own:
        if (unknown := fold.rows[index].state) not in good and rules[fold.rule_of[index]].time:
            choice[unknown] = fold.rule_of[index]
            good.add(unknown)
    for unknown, index in routes(fold.rows, own, good, chosen).items():
        choice[unknown] = fold.rule_of[index]
    return choice
