"""The lower bound, a strategy and its upper bound, for one fold.

The lower bound is the greatest solution of all rows. The strategy is read off it, and the upper bound
is the least solution of the strategy's rows alone. That is two programs of the fold's size, and one more
each time that the strategy has to be replaced or improved.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter

from flint import fmpq

from ...base import tuning
from ...base.rationals import ZERO
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution, Solved, with_known
from ...lp.work import require_room
from ...model.question import Question
from ..cost_tables import CostTables, Steps
from ..scheme import Gap
from .strategies import attains, continued, surely_ends, tail_strategy
from .system import CostFold


@dataclass
class FoldBounds:
    """Both bounds as differences from h, and the rule played, for each unknown of the fold."""

    fold: CostFold
    lower: list[fmpq]
    upper: list[fmpq]
    choice: list[int]
    noise: fmpq

    @cached_property
    def widths(self) -> dict[int, fmpq]:
        """The gap at each unknown that has one."""
        pairs = enumerate(zip(self.lower, self.upper))
        return {n: width for n, (lower, upper) in pairs if upper is not lower and (width := upper - lower)}

    @cached_property
    def widest(self) -> fmpq:
        return max(self.widths.values(), default=ZERO)

    def gap(self, question: Question) -> Gap:
        if not question.everywhere:
            number = self.fold.unknown(question.state, question.level)
            return self._gap_at(number, question.state, question.level) if number >= 0 else Gap()
        if not question.relative:
            return Gap(ZERO, self.widest, self.noise)
        gaps = (self._gap_at(number, *self.fold.places[number]) for number in self.widths)
        return max(gaps, key=lambda gap: gap.excess(question), default=Gap())

    def _gap_at(self, number: int, state: int, level: int) -> Gap:
        baseline = self.fold.problem.asymptote.at(state, level)
        return Gap(baseline + self.lower[number], baseline + self.upper[number], self.noise)

    def unsettled(self, question: Question) -> Iterator[int]:
        """The unknowns at which the bounds leave open whether an action beats the chosen one by more than ε."""
        fold, allowed = self.fold, dict.fromkeys(self.widths, Gap().allowed(question))
        if question.relative:
            allowed = {number: self._gap_at(number, *fold.places[number]).allowed(question) for number in allowed}
        in_doubt = {number for number, width in self.widths.items() if width > allowed[number]}
        for row, rule in zip(fold.rows, fold.rule_of):
            if row.state in in_doubt and rule != self.choice[row.state]:
                lead = self.upper[row.state] - row.value(self.lower)
                if lead > 0 and lead > allowed[row.state]:
                    yield row.state

    def require_room_to_grow(self) -> None:
        """Exact tables of twice the height have about four times the bits."""
        require_room(0 if self.noise else 4 * sum(value.height_bits() for value in self.upper))

    def tables(self, steps: Steps | None) -> CostTables:
        """They bound sign · cost."""
        fold, h = self.fold, self.fold.problem.asymptote.coefficients
        lower, upper = map(fold.tabulated, (self.lower, self.upper))
        return CostTables(fold.height, fold.period, h, lower, upper, fold.strategy(self.choice), steps)


def bounds_of(fold: CostFold, numbers: Numbers, earlier: FoldBounds | None, goal: Question) -> FoldBounds:
    """Raises `NoSolution` if the fold is too low to hold a lower bound."""
    lower = numbers.greatest(len(fold.places), fold.rows, fold.first_rows(_opening_choice(fold, earlier)))
    greedy = list(map(fold.rule_of.__getitem__, lower.policy))
    if attains(fold, lower, greedy):
        return FoldBounds(fold, lower.values, lower.values, greedy, lower.noise)
    tail = tail_strategy(fold, lower, numbers)
    greedy[len(greedy) - len(tail) :] = map(tail.__getitem__, sorted(tail))

    def priced(choice: list[int]) -> FoldBounds:
        if not surely_ends(fold, choice):
            raise NoSolution
        upper, noise = _cost_of(fold, choice, lower, numbers)
        return FoldBounds(fold, lower.values, upper, choice, lower.noise + noise)

    def is_worth_improving(bounds: FoldBounds) -> bool:
        """Exact numbers can close the gap everywhere, so they try to. A wide gap that shrinks is left to the height."""
        if not bounds.noise:
            return bool(bounds.widths)
        excess = bounds.gap(goal).excess(goal)
        shrinks = earlier is None or tuning.SLOW_GAIN * excess <= earlier.gap(goal).excess(goal)
        return bool(excess > 1 and (excess < tuning.NEAR_MISS or not shrinks))

    # The lower bound's own choices are usually optimal, but need not terminate. If they do not, fall
    # back on the ways out, and at last on σ as well, which always does.
    try:
        result = priced(continued(fold, greedy))
    except NoSolution:
        try:
            result = priced(_safe_choice(fold, tail))
        except NoSolution:
            result = priced(_safe_choice(fold, {}))
    while is_worth_improving(result) and (choice := _improved(result)) != result.choice:
        result = priced(choice)
    return result


def _cost_of(fold: CostFold, choice: list[int], lower: Solved, numbers: Numbers) -> tuple[list[fmpq], fmpq]:
    """The upper bound, and its noise.

    If the counter never rises, an exact lower bound is also the upper one, below the first level at which the strategy
    departs from its policy.
    """
    indices = fold.rows_playing(choice)
    if lower.noise or fold.model.rise:
        values, _, noise = fold.least_solution(indices, numbers)
        return values, noise
    departing = (fold.level_of[index] for index in indices if lower.policy[fold.rows[index].state] != index)
    first = bisect_left(fold.places, min([fold.height, *departing]), key=itemgetter(1))
    known, rest = dict(enumerate(lower.values[:first])), {n: n - first for n in range(first, len(fold.places))}
    indices = [index for index in indices if fold.rows[index].state >= first]
    rows = [with_known(fold.rows[index], known, rest) for index in indices]
    above = numbers.least(len(rest), rows, fold.at_own_levels(indices))
    return lower.values[:first] + above.values, above.noise


def playing_sigma(current: FoldBounds, numbers: Numbers) -> FoldBounds:
    """The same lower bound, with σ as the strategy wherever no way out is needed."""
    choice = _safe_choice(current.fold, {})
    upper = current.fold.least_solution(current.fold.rows_playing(choice), numbers)
    return replace(current, upper=upper.values, choice=choice, noise=current.noise + upper.noise)


def _safe_choice(fold: CostFold, tail: dict[int, int]) -> list[int]:
    """The ways out where there are any, and elsewhere the tail strategy continued downwards."""
    _, asymptote, finiteness, _ = fold.problem
    choice = []
    for state, level in fold.places:
        rule = finiteness.way_out.get((state, level))
        if rule is None:
            rule = tail.get(fold.at_top(state, level), asymptote.sigma[state])
        choice.append(rule)
    return choice


def _opening_choice(fold: CostFold, earlier: FoldBounds | None) -> list[int]:
    if earlier is None:
        return _safe_choice(fold, {})
    return [earlier.choice[earlier.fold.unknown(state, level)] for state, level in fold.places]


def _improved(current: FoldBounds) -> list[int]:
    fold, choice = current.fold, list(current.choice)
    best = [value - 2 * current.noise for value in current.upper] if current.noise else list(current.upper)
    for row, rule, level in zip(fold.rows, fold.rule_of, fold.level_of):
        if level < fold.height and rule != current.choice[row.state]:
            value = row.value(current.upper)
            if value < best[row.state]:
                best[row.state], choice[row.state] = value, rule
    return choice
