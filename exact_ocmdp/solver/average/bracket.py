"""Both ends of the average, and a strategy, for one fold.

The lower end is the least mean of all rows. The strategy is read off it, and the upper end is the greatest mean of the
strategy's rows. That is two programs of the fold's size, and two more if a second strategy is tried.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from operator import sub
from typing import NamedTuple

from flint import fmpq

from ...base.graphs import routes
from ...base.polynomials import rises_from
from ...lp.means import Mean
from ...lp.rows import NoSolution, Row, Solver, negated_rows
from ..fold.bracket import Bracket
from ..fold.strategies import attains, continued, first_rows, tail_strategy
from ..fold.system import INFINITE
from .ends import End, strategy_row
from .system import MeanFold

MeanSolver = Callable[[int, Sequence[Row], Sequence[fmpq], Iterable[int]], Mean]


class Side(NamedTuple):
    """A rate, a solution of the rows at that rate, and a rule for each unknown."""

    fold: MeanFold  # at any rate
    rate: fmpq
    values: list[fmpq]
    choice: list[int]
    noise: fmpq  # of the rate
    table_noise: fmpq

    def end(self) -> End:
        fold, h = self.fold, self.fold.tail.moved(self.rate).problem.asymptote
        return End(self.rate, fold.height, fold.period, h.coefficients, fold.tabulated(self.values))

    def strategy(self) -> list[list[int]]:
        played = ([None if n == INFINITE else self.choice[n] for n in numbers] for numbers in self.fold.table)
        return [strategy_row(self.fold.model, state, row) for state, row in enumerate(played)]


class MeanBracket(NamedTuple):
    """A fold that is too low may lack either side."""

    lower: Side | None
    upper: Side | None
    apart: tuple[int, int] | None  # as for `Mean`

    def is_mere_noise(self, low: fmpq | None) -> bool:
        """Whether rounding alone could explain the gap. `low` is a lower end from elsewhere."""
        lower, upper, _ = self
        if upper is None:
            return False
        reach = upper.rate - 4 * upper.noise
        return (low is not None and reach <= low) or (lower is not None and reach <= lower.rate + 4 * lower.noise)

    def relative_costs(self) -> Bracket:
        """The two tables estimate how much dearer one start is than another. Where they agree, the choice is right."""
        lower, upper, _ = self
        assert lower and upper
        lead = min(map(sub, upper.values, lower.values))
        noise = lower.table_noise + upper.table_noise
        return Bracket(lower.fold.at(lower.rate), lower.values, [w - lead for w in upper.values], upper.choice, noise)


class Bracketing(NamedTuple):
    fold: MeanFold
    least_mean: MeanSolver
    solve: Solver

    def bracket(self, earlier: Side | None, free_below: int, is_good: Callable[[Side, Side], bool]) -> MeanBracket:
        """A second strategy is tried unless the first one is good. From `free_below` on it plays σ."""
        fold, opening = self.fold, self._opening_choice(earlier)
        lower = upper = apart = None
        with suppress(NoSolution):
            mean = self.least_mean(len(fold.places), fold.rows, fold.times, first_rows(fold, opening))
            greedy, apart = [fold.rule_of[row] for row in mean.solved.policy], mean.apart
            found = Side(fold, fold.tail.rate + mean.rate, mean.solved.values, greedy, mean.noise, mean.solved.noise)
            lower = found if self._lasts(found.rate, fold.problem.asymptote.safe, 1) else None
            upper = self._priced_greedily(found, mean)
        if fold.model.has_choices and not (lower and upper and is_good(lower, upper)):
            with suppress(NoSolution):
                second = self._priced(self._best_below(free_below, opening))
                upper = second if upper is None or second.rate < upper.rate else upper
        return MeanBracket(lower, upper, apart)

    def _opening_choice(self, earlier: Side | None) -> list[int]:
        """The earlier strategy, or else σ, or else the action that lowers the counter most. Time must go on."""
        fold, model, sigma = self.fold, self.fold.model, self.fold.tail.sigma
        if earlier:
            return [earlier.choice[earlier.fold.unknown(*place)] for place in fold.places]
        choice = []
        for state, level in fold.places:
            enabled = model.enabled(state, level)
            choice.append(
                sigma[state] if sigma.get(state) in enabled else min(enabled, key=lambda i: model.rules[i].drift)
            )
        return _taking_time(fold, choice)

    def _priced_greedily(self, lower: Side, mean: Mean) -> Side:
        fold, choice = self.fold, list(lower.choice)
        if lower.noise and not fold.model.has_choices:
            return self._priced(choice)
        moved = fold.at(lower.rate)
        if not mean.apart and attains(moved, mean.solved, choice):
            return lower
        try:
            tail = tail_strategy(moved, mean.solved, self.solve)
        except NoSolution:
            return self._priced(self._with_sigma(choice, fold.height))
        return self._priced(continued(moved, [tail.get(number, rule) for number, rule in enumerate(choice)]))

    def _best_below(self, free_below: int, opening: list[int]) -> list[int]:
        """The lower end's own choices can be poor if its cheapest cycle lies at the top."""
        fold, sigma, top = self.fold, self.fold.tail.sigma, self.fold.height + self.fold.period
        allowed = [
            index
            for index, (rule, level) in enumerate(zip(fold.rule_of, fold.level_of))
            if level < free_below or (level < top and rule == sigma.get(fold.model.rules[rule].state))
        ]
        rows, times = [fold.rows[index] for index in allowed], [fold.times[index] for index in allowed]
        opening = _taking_time(fold, self._with_sigma(opening, free_below))
        first = [place for place, index in enumerate(allowed) if fold.rule_of[index] == opening[rows[place].state]]
        policy = self.least_mean(len(fold.places), rows, times, first).solved.policy
        return [fold.rule_of[allowed[place]] for place in policy]

    def _with_sigma(self, choice: list[int], first_level: int) -> list[int]:
        sigma = self.fold.tail.sigma
        return [rule if level < first_level else sigma[state] for (state, level), rule in zip(self.fold.places, choice)]

    def _priced(self, choice: list[int]) -> Side:
        """The greatest mean is minus the least mean of the negated rows."""
        fold, indices = self.fold, self.fold.rows_playing(choice)
        rows, times = negated_rows([fold.rows[index] for index in indices]), [fold.times[index] for index in indices]
        mean = self.least_mean(len(fold.places), rows, times, fold.at_own_levels(indices))
        rate, at_top = fold.tail.rate - mean.rate, {fold.rule_of[i] for i in set(indices).intersection(fold.wrapping)}
        if not self._lasts(rate, at_top, -1):
            raise NoSolution
        return Side(fold, rate, [-value for value in mean.solved.values], choice, mean.noise, mean.solved.noise)

    def _lasts(self, rate: fmpq, rules: Iterable[int], sign: int) -> bool:
        """Whether the rows of these rules stand for all higher levels, at this rate too."""
        level = self.fold.height + self.fold.model.drop
        return all(rises_from(sign * self.fold.tail.slack(index, rate), level) for index in rules)


def _taking_time(fold: MeanFold, choice: list[int]) -> list[int]:
    """The same, but where it would go round a cycle of time 0, it heads for an action that takes time."""
    rules = fold.model.rules
    if all(rules[rule].time for rule in set(choice)):
        return choice
    chosen, timed = first_rows(fold, choice), {unknown for unknown, rule in enumerate(choice) if rules[rule].time}
    good, choice = timed | routes(fold.rows, chosen, timed).keys(), list(choice)
    own = [index for index, level in enumerate(fold.level_of) if level < fold.height + fold.period]
    for index in own:
        if (unknown := fold.rows[index].state) not in good and rules[fold.rule_of[index]].time:
            choice[unknown] = fold.rule_of[index]
            good.add(unknown)
    for unknown, index in routes(fold.rows, own, good, chosen).items():
        choice[unknown] = fold.rule_of[index]
    return choice
