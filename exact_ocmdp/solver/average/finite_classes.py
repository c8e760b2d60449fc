"""The least average of a finite model in which a run may settle in one of several end components.

Each component has a least average of its own. The gain G is the greatest function with G ≤ E[G] that is at most this
average on each. The strategy stays where G attains it, and elsewhere keeps G. The components' functions, each moved by
a constant, then make one function f for the costs cost - G·time.
"""

from collections.abc import Callable, Sequence

from flint import fmpq

from ...base.graphs import end_components, routes
from ...base.rationals import ZERO
from ...lp.classes import ByClass, Tied, greatest_by_class, least_by_class
from ...lp.means import highest_rate, mean_of_component
from ...lp.numbers import Numbers
from ...lp.rows import Row, with_constants
from ..cost_tables import Entries
from .tables import RateFunction

_Solver = Callable[[int, Sequence[Row], Sequence[Tied], Numbers], ByClass]


def ends_by_class(
    size: int, rows: Sequence[Row], times: Sequence[fmpq], start: int, numbers: Numbers
) -> tuple[RateFunction, RateFunction, list[int]]:
    """Both ends, and a row for each state."""
    components, inner, policy, least = end_components(rows, range(len(rows))), [ZERO] * size, {}, []
    for states, moves in components:
        mean = mean_of_component(rows, times, states, moves, numbers)
        least.append(Tied(states, mean.rate))
        for state, value, row in zip(states, mean.solved.values, mean.solved.policy):
            inner[state], policy[state] = value, row
    steps = with_constants(rows, [ZERO] * len(rows))
    gains = greatest_by_class(size, steps, least, numbers)

    leaving, most = {rows[index].state: index for index in gains.rows}, []
    for states, moves in components:
        if exits := [state for state in states if state in leaving]:
            policy.update(routes(rows, moves, exits))
        else:
            own = [policy[state] for state in states]
            most.append(Tied(states, highest_rate((rows[i] for i in own), (times[i] for i in own), inner)))
    played = [row for _, row in sorted((policy | leaving).items())]

    def end(gain: list[fmpq], indices: Sequence[int], classes: list[Tied], solve: _Solver) -> RateFunction:
        slacks = (rows[i].value(inner) - inner[rows[i].state] - gain[rows[i].state] * times[i] for i in indices)
        system = with_constants([rows[i] for i in indices], slacks)
        moved = solve(size, system, [Tied(states, ZERO) for states, _ in classes], numbers)
        table = [[value + shift, None] for value, shift in zip(inner, moved.values)]
        differences: Entries = [[value - gain[start]] * 2 for value in gain]
        return RateFunction(gain[start], 2, 1, [[ZERO] * size] * 2, table, differences)

    lower = end(gains.values, range(len(rows)), least, greatest_by_class)
    highest = least_by_class(size, [steps[index] for index in played], most, numbers).values
    return lower, end(highest, played, most, least_by_class), played
