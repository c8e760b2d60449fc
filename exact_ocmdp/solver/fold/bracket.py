"""The lower bound, a strategy and its upper bound, for one fold.

The lower bound is the greatest solution of all rows. The strategy is read off it, and the upper bound
is the least solution of the strategy's rows alone. That is two programs of the fold's size, and one more
each time that the strategy has to be replaced or improved. The arithmetic is the caller's choice.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import itemgetter

from flint import fmpq

from ...base.graphs import EXIT
from ...base.rationals import ONE, ZERO
from ...lp.rows import NoSolution, Solved, Solver, cap, rows_from
from ..bound_tables import BoundTables, Steps
from .solvers import least_solution
from .steps import surely_ends
from .system import INFINITE, CostFold


@dataclass
class Bracket:
    """Both bounds as differences from h, and the rule played, for each unknown of the fold."""

    fold: CostFold
    lower: list[fmpq]
    upper: list[fmpq]
    choice: list[int]
    noise: fmpq

    def strategy_rows(self) -> list[list[int]]:
        """Where the value is infinite any action will do, so the one before is kept if it can be."""
        model, rows = self.fold.problem.model, []
        for state, numbers in enumerate(self.fold.table):
            row: list[int] = []
            rule = next((self.choice[n] for n in numbers if n != INFINITE), model.rules_of[state][0])
            for level, number in enumerate(numbers, 1):
                if number != INFINITE:
                    rule = self.choice[number]
                elif not model.rules[rule].enabled(level):
                    rule = model.enabled(state, level)[0]
                row.append(rule)
            rows.append(row)
        return rows

    def tables(self, steps: Steps | None) -> BoundTables:
        """For the greatest cost, the negated bounds change places."""
        fold, asymptote = self.fold, self.fold.problem.asymptote
        h, lower, upper = asymptote.coefficients, self.lower, self.upper
        if asymptote.sign < 0:
            h, lower, upper = [_negated(power) for power in h], _negated(upper), _negated(lower)
        tables = fold.tabulated(lower), fold.tabulated(upper)
        return BoundTables(fold.height, fold.period, h, *tables, self.strategy_rows(), steps)


def _negated(values: list[fmpq]) -> list[fmpq]:
    return [-value for value in values]


def bracket(
    fold: CostFold,
    solve: Solver,
    earlier: Bracket | None,
    suffices: Callable[[Bracket], bool],
    worth_improving: Callable[[Bracket], bool] = lambda _: True,
) -> Bracket:
    """Raises `NoSolution` if the fold is too low to hold a lower bound."""
    lower = solve(len(fold.places), fold.rows, _first_rows(fold, _opening_choice(fold, earlier)))
    greedy = list(map(fold.rule_of.__getitem__, lower.policy))
    if _attains(fold, lower, greedy):
        return Bracket(fold, lower.values, lower.values, greedy, lower.noise)
    tail = _tail_strategy(fold, lower, solve)
    greedy[len(greedy) - len(tail) :] = map(tail.__getitem__, sorted(tail))

    def priced(choice: list[int]) -> Bracket:
        if not surely_ends(fold, choice):
            raise NoSolution
        upper = least_solution(fold, fold.rows_playing(choice), solve, None if lower.noise else lower)
        return Bracket(fold, lower.values, upper.values, choice, lower.noise + upper.noise)

    # The lower bound's own choices are usually optimal, but need not terminate. If they do not, fall
    # back on the ways out, and at last on σ as well, which always does.
    try:
        result = priced(_continued(fold, greedy))
        if not worth_improving(result):
            return result
    except NoSolution:
        try:
            result = priced(_safe_choice(fold, tail))
        except NoSolution:
            result = priced(_safe_choice(fold, {}))
    while not suffices(result) and (choice := _improved(result)) != result.choice:
        result = priced(choice)
    return result


def _attains(fold: CostFold, lower: Solved, choice: list[int]) -> bool:
    """Whether an exact lower bound is the cost of its own policy, so that the gap is closed everywhere."""
    if lower.noise:
        return False
    conserving, first = set(fold.problem.asymptote.conserving), bisect_left(fold.places, fold.height, key=itemgetter(1))
    if not conserving.issuperset(choice[first:]):
        return False
    others = (fold.rows[i] for i in fold.rows_playing(choice) if lower.policy[fold.rows[i].state] != i)
    return all(row.value(lower.values) == lower.values[row.state] for row in others) and surely_ends(fold, choice)


def playing_sigma(current: Bracket, solve: Solver) -> Bracket:
    """The same lower bound, with σ as the strategy wherever no way out is needed."""
    choice = _safe_choice(current.fold, {})
    upper = least_solution(current.fold, current.fold.rows_playing(choice), solve)
    return replace(current, upper=upper.values, choice=choice, noise=current.noise + upper.noise)


def _safe_choice(fold: CostFold, tail: dict[int, int]) -> list[int]:
    """The ways out where there are any, and elsewhere the tail strategy continued downwards."""
    _, asymptote, finiteness = fold.problem
    choice = []
    for state, level in fold.places:
        rule = finiteness.way_out.get((state, level))
        if rule is None:
            rule = tail.get(fold.at_top(state, level), asymptote.sigma[state])
        choice.append(rule)
    return choice


def _opening_choice(fold: CostFold, earlier: Bracket | None) -> list[int]:
    if earlier is None:
        return _safe_choice(fold, {})
    return [earlier.choice[earlier.fold.unknown(state, level)] for state, level in fold.places]


def _first_rows(fold: CostFold, choice: list[int]) -> list[int]:
    """The chosen rows at their own levels, so that at the top they drop into the table."""
    return [i for i in fold.rows_playing(choice) if fold.level_of[i] < fold.height + fold.period]


def _improved(current: Bracket) -> list[int]:
    fold, choice = current.fold, list(current.choice)
    best = [value - 2 * current.noise for value in current.upper] if current.noise else list(current.upper)
    for row, rule, level in zip(fold.rows, fold.rule_of, fold.level_of):
        if level < fold.height and rule != current.choice[row.state]:
            value = row.value(current.upper)
            if value < best[row.state]:
                best[row.state], choice[row.state] = value, rule
    return choice


def _has_one_destination(fold: CostFold) -> bool:
    """Whether all rules without slack are equally good at the top."""
    model, asymptote, _ = fold.problem
    stops = any(EXIT in model.rules[index].targets for index in model.tail_rules)
    return len(asymptote.resting) == 1 and fold.period == 1 and not stops


def _continued(fold: CostFold, choice: list[int]) -> list[int]:
    """Keep the rule from just below the top if it is as good there. A change would pass for a threshold."""
    model, asymptote, _ = fold.problem
    if model.has_free_cycle or not _has_one_destination(fold):
        return choice
    choice, conserving = list(choice), set(asymptote.conserving)
    for *_, below, top in fold.table:
        if min(below, top) >= 0 and choice[below] in conserving and not asymptote.slacks[choice[below]]:
            choice[top] = choice[below]
    return choice


def _tail_strategy(fold: CostFold, lower: Solved, solve: Solver) -> dict[int, int]:
    """A conserving rule for each unknown at the top: head for a stop or for the best resting place, and stay."""
    model, asymptote, _ = fold.problem
    top = [number for number, (_, level) in enumerate(fold.places) if level >= fold.height]
    if _has_one_destination(fold) or len(asymptote.conserving) == len(asymptote.finite):
        return {number: asymptote.sigma[fold.places[number][0]] for number in top}

    first, conserving = top[0], set(asymptote.conserving)
    wrapping = [index for index in fold.wrapping if fold.rule_of[index] in conserving]
    renumbered = [*range(-first, len(top)), EXIT].__getitem__  # the last place serves EXIT itself
    own = map(fold.rows.__getitem__, wrapping)
    rows = list(rows_from((q - first, c, odds, tuple(map(renumbered, targets))) for q, c, odds, targets in own))
    rules = [fold.rule_of[index] for index in wrapping]
    position = {index: place for place, index in enumerate(wrapping)}
    preferred = []
    staying = {state: index for policy in asymptote.resting for state, index in policy.items()}
    for number in top:
        state, moving_on = fold.places[number][0], lower.policy[number] in position
        if moving_on:
            preferred.append(position[lower.policy[number]])
        if state in staying:
            # Staying in the component is worth the lower bound's value. Where the lower bound prefers
            # to move on, staying is made dearer, so that a tie goes the same way.
            if not moving_on:
                preferred.append(len(rows))
            rows.append(cap(number - first, lower.values[number] + (ONE if moving_on else ZERO)))
            rules.append(staying[state])
    policy = solve(len(top), rows, preferred).policy
    choice = {number: rules[row] for number, row in zip(top, policy)}

    # A run that has come to rest must keep to the resting policy. A mixture of rules could idle at cost 0.
    at_rest = [number for number, row in zip(top, policy) if row >= len(wrapping)]
    seen = set(at_rest)
    for number in at_rest:
        state, level = fold.places[number]
        choice[number] = staying[state]
        for _, change, target in model.rules[staying[state]].outcomes():
            following = fold.at_top(target, level + change)
            if following not in seen:
                seen.add(following)
                at_rest.append(following)
    return choice
