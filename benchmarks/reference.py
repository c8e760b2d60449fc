"""A small sound solver for the cases of the suite, which shares nothing with the product.

It is policy iteration over the states that a graph search leaves open. A policy is evaluated by eliminating states
one at a time, which needs no subtraction. With fractions it is exact, and is the second method against which each
failure of another solver is held. With floats it shows what double precision can pass.
"""

import heapq
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

Moves = Sequence[Sequence[tuple[Any, Mapping[int, Any]]]]
Policy = dict[int, int]
_NOISE = 1e-13  # a smaller relative gain in doubles is not believed


def from_arrays(transitions: Any, costs: Any, goal: Any, question: Any) -> tuple[Moves, set[int], Any]:
    def row(matrix: Any, state: int) -> dict[int, float]:
        span = slice(matrix.indptr[state], matrix.indptr[state + 1])
        return dict(zip(matrix.indices[span].tolist(), matrix.data[span].tolist()))

    states = range(len(goal))
    moves = [[(float(costs[q, a]), row(matrix, q)) for a, matrix in enumerate(transitions)] for q in states]
    return moves, {q for q in states if goal[q]}, question._replace(discount=float(question.discount))


def _towards(moves: Moves, goal: Collection[int], within: Collection[int], of_all: bool = False) -> Policy:
    """An action that stays within and may get nearer, for each state that has one. `of_all`: if all its actions do."""
    policy: Policy = {}
    reached, before = set(goal), -1
    while len(reached) > before:
        before = len(reached)
        for state in (state for state in within if state not in reached):
            good = [
                action
                for action, (_, targets) in enumerate(moves[state])
                if not reached.isdisjoint(targets) and all(target in within for target in targets)
            ]
            if len(good) >= (len(moves[state]) if of_all else 1):
                policy[state] = good[0]
                reached.add(state)
    return policy


def _open_states(moves: Moves, goal: Collection[int], question: Any) -> Policy:
    """A policy that surely leaves them, for the states whose probability is not 0, or whose cost is finite."""
    within = set(range(len(moves)))
    if question.kind == "probability":
        return _towards(moves, goal, within, of_all=not question.maximize)
    while len(policy := _towards(moves, goal, within, of_all=question.maximize)) + len(goal) < len(within):
        within = {*policy, *goal}
    return policy


def _totals(moves: Moves, policy: Policy, discount: Any = 1) -> dict[int, Any]:
    """The expected cost until the run leaves the policy's states."""
    costs, rows, exits, users = {}, {}, {}, {state: set[int]() for state in policy}
    for state, action in policy.items():
        costs[state], targets = moves[state][action]
        rows[state] = {t: discount * p for t, p in targets.items() if t in policy and t != state}
        exits[state] = 1 - discount + discount * sum(p for t, p in targets.items() if t not in policy)
        for target in rows[state]:
            users[target].add(state)
    pending, order = [(0, state) for state in policy], []
    while pending:
        fill, state = heapq.heappop(pending)
        if (now := len(rows[state]) * len(users[state])) > fill:  # the state that adds the fewest entries goes first
            heapq.heappush(pending, (now, state))
            continue
        leaving = exits[state] + sum(rows[state].values())
        costs[state], rows[state] = costs[state] / leaving, {t: p / leaving for t, p in rows[state].items()}
        for target in rows[state]:
            users[target].discard(state)
        for user in users[state]:
            share = rows[user].pop(state)
            costs[user] += share * costs[state]
            exits[user] += share * exits[state] / leaving
            for target in rows[state].keys() - {user}:
                rows[user][target] = rows[user].get(target, 0) + share * rows[state][target]
                users[target].add(user)
        order.append(state)
    for state in reversed(order):
        costs[state] += sum(p * costs[target] for target, p in rows[state].items())
    return costs


def _improve(moves: Moves, policy: Policy, values: Sequence[Any], question: Any) -> bool:
    sign, has_changed = -1 if question.maximize else 1, False
    for state, action in policy.items():
        outlooks = [
            sign * (cost + question.discount * sum(p * values[target] for target, p in targets.items()))
            for cost, targets in moves[state]
        ]
        noise = _NOISE * abs(outlooks[action]) if isinstance(outlooks[action], float) else 0
        if min(outlooks) < outlooks[action] - noise:
            policy[state], has_changed = outlooks.index(min(outlooks)), True
    return has_changed


def _homes(moves: Moves, policy: Policy, start: int) -> set[int]:
    """One state of each closed class: the start if it is in one, and otherwise the first."""
    reach = {}
    for state in policy:
        seen, order = {state}, [state]
        for each in order:
            order += (new := moves[each][policy[each]][1].keys() - seen)
            seen |= new
        reach[state] = seen
    closed = (part for state, part in reach.items() if all(state in reach[other] for other in part))
    return {start if start in part else min(part) for part in closed}


def _average(moves: Moves, question: Any, start: int) -> tuple[list[Any], Policy]:
    """Howard's method: first improve the averages, and then the relative values among the actions that keep them."""
    policy = dict.fromkeys(range(len(moves)), 0)
    while True:
        averages, relative = _evaluated([own[policy[q]] for q, own in enumerate(moves)], _homes(moves, policy, start))
        if _improve([[(0, targets) for _, targets in own] for own in moves], policy, averages, question):
            continue
        barred = -math.inf if question.maximize else math.inf
        keeping = [
            [(c if _is_near(sum(p * averages[t] for t, p in to.items()), averages[q]) else barred, to) for c, to in own]
            for q, own in enumerate(moves)
        ]
        if not _improve(keeping, policy, relative, question):
            return averages, policy


def _is_near(first: Any, second: Any) -> bool:
    return bool(abs(first - second) <= (10 * _NOISE * abs(second) if isinstance(second, float) else 0))


def _evaluated(played: Sequence[tuple[Any, Mapping[int, Any]]], homes: set[int]) -> tuple[list[Any], list[Any]]:
    """The averages, and the relative values. A step to a home leaves the states."""
    cut = [{-1 - t if t in homes else t: p for t, p in targets.items()} for _, targets in played]

    def until_home(costs: Iterable[Any]) -> list[Any]:
        totals = _totals([[move] for move in zip(costs, cut)], dict.fromkeys(range(len(cut)), 0))
        return [totals[state] for state in range(len(cut))]

    costs, steps = until_home(c for c, _ in played), until_home(c * 0 + 1 for c, _ in played)
    averages = [costs[min(homes)] / steps[min(homes)]] * len(cut)
    if len(homes) > 1:
        entering = ((c * 0 + sum(p * costs[t] / steps[t] for t, p in to.items() if t in homes)) for c, to in played)
        averages = until_home(entering)
    relative = until_home(c - average for (c, _), average in zip(played, averages))
    return averages, [0 if state in homes else value for state, value in enumerate(relative)]


def solve(moves: Moves, goal: Collection[int], question: Any, start: int) -> tuple[list[Any], list[int]]:
    """The value and an optimal action of each state."""
    states, is_chance = range(len(moves)), question.kind == "probability"
    if question.kind == "average":
        values, policy = _average(moves, question, start)
        return values, [policy[q] for q in states]
    policy = dict.fromkeys(states, 0) if question.kind == "discounted" else _open_states(moves, goal, question)
    if is_chance:  # its cost is the chance of entering the goal
        moves = [[(c * 0 + sum(p for t, p in to.items() if t in goal), to) for c, to in own] for own in moves]
    settled = [0 if is_chance or state in goal else math.inf for state in states]
    while True:
        totals = _totals(moves, policy, question.discount)
        values = [totals.get(state, settled[state]) for state in states]
        if not _improve(moves, policy, values, question):
            break
    avoiding = _avoiding(moves, goal, policy)
    values = [1 if is_chance and state in goal else values[state] for state in states]
    return values, [policy.get(state, avoiding.get(state, 0)) for state in states]


def _avoiding(moves: Moves, goal: Collection[int], policy: Policy) -> Policy:
    """For the other states: keep away from the goal for ever, or else head for where that can be done."""
    away = set(range(len(moves))) - {*goal, *policy}
    staying, safe = dict[int, int](), set(away)
    while len(staying := {q: a for q in safe for a, (_, to) in enumerate(moves[q]) if safe.issuperset(to)}) < len(safe):
        safe = set(staying)
    heading = _towards([own if q in away else [] for q, own in enumerate(moves)], safe, range(len(moves)))
    return heading | staying
