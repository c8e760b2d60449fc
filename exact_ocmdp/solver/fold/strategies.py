"""Reading a strategy off the lower bound of a fold, and showing that it ends the run.

At the top, one rule must serve all higher levels. With free cycles, a finite cost does not show that a run ends, since
it could idle at cost 0. The witness is then a second upper bound, for the cost 1 and with one slope for all states.
"""

from bisect import bisect_left
from collections.abc import Sequence
from operator import itemgetter

from flint import fmpq, fmpq_poly

from ...base.graphs import EXIT
from ...base.rationals import ONE, ZERO
from ...lp.mean_payoff import gains_of
from ...lp.numbers import Numbers
from ...lp.rows import NoSolution, Solved, cap, rows_from
from ..cost_tables import Steps
from .system import Baseline, CostFold


def attains(fold: CostFold, lower: Solved, choice: list[int]) -> bool:
    """Whether an exact lower bound is the cost of its own policy, so that the gap is closed everywhere."""
    if lower.noise:
        return False
    conserving, first = set(fold.problem.asymptote.conserving), bisect_left(fold.places, fold.height, key=itemgetter(1))
    if not conserving.issuperset(choice[first:]):
        return False
    others = (fold.rows[i] for i in fold.rows_playing(choice) if lower.policy[fold.rows[i].state] != i)
    return all(row.value(lower.values) == lower.values[row.state] for row in others) and surely_ends(fold, choice)


def _has_one_destination(fold: CostFold) -> bool:
    """Whether all rules without slack are equally good at the top."""
    model, asymptote, *_ = fold.problem
    stops = any(EXIT in model.rules[index].targets for index in asymptote.safe)
    return len(asymptote.resting) == 1 and fold.period == 1 and not stops


def continued(fold: CostFold, choice: list[int]) -> list[int]:
    """Keep the rule from just below the top if it is as good there. A change would pass for a threshold."""
    _, asymptote, _, counts_steps = fold.problem
    if counts_steps or not _has_one_destination(fold):
        return choice
    choice, conserving = list(choice), set(asymptote.conserving)
    for *_, below, top in fold.table:
        if min(below, top) >= 0 and choice[below] in conserving and not asymptote.slacks[choice[below]]:
            choice[top] = choice[below]
    return choice


def tail_strategy(fold: CostFold, lower: Solved, numbers: Numbers) -> dict[int, int]:
    """A conserving rule for each unknown at the top: head for a stop or for the best resting place, and stay."""
    model, asymptote, *_ = fold.problem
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
    policy = numbers.greatest(len(top), rows, preferred).policy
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


def surely_ends(fold: CostFold, choice: list[int]) -> bool:
    """Whether the steps can be bounded. Only the least cost, with free cycles, can tempt a strategy to idle."""
    if fold.problem.asymptote.sign < 0 or not fold.problem.counts_steps:
        return True
    return bool(_slowest_descent(fold, fold.must_fall(fold.rows_playing(choice))) > 0)


def bound_on_steps(fold: CostFold, choice: list[int], numbers: Numbers) -> Steps:
    """Of the strategy or, for the greatest cost, of all strategies."""
    model, asymptote, *_ = fold.problem
    indices = fold.rows_playing(choice) if asymptote.sign > 0 else range(len(fold.rows))
    descent = _slowest_descent(fold, indices)
    if descent <= 0:
        raise NoSolution
    slope = fmpq((2 / descent).ceil())  # twice what is needed, which leaves room for rounding
    slacks = [fmpq_poly([1 + slope * rule.drift, -slope * rule.stop]) for rule in model.rules]
    counting = CostFold(fold.problem, fold.height, fold.period, Baseline(lambda _, level: slope * level, slacks))
    return Steps(slope, fold.tabulated(counting.least_solution(indices, numbers).values))


def _slowest_descent(fold: CostFold, indices: Sequence[int]) -> fmpq:
    """The least mean fall per step of a run that keeps to these rows for ever."""
    rules = fold.problem.model.rules
    gains = gains_of(fold.rows, indices, lambda index: -rules[fold.rule_of[index]].drift)
    return min([ONE, *(optimum.primal[-1] for _, optimum in gains)])
