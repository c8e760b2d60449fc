"""The witness that a strategy is stable: a potential z with which level + z falls on average at high levels.

It has one entry for each state and residue, and takes two programs of that size.
"""

from flint import fmpq

from ...base.errors import InternalError
from ...base.rationals import ZERO
from ...lp.greatest import greatest
from ...lp.mean_payoff import least_mean
from ...lp.rows import Row, cap
from ...model.model import Model
from .returns import End


def potential(model: Model, upper: End, *, of_all_actions: bool) -> list[fmpq]:
    """By residue, and then by state."""
    size, period, rows = len(model.states), upper.period, []
    for level in range(upper.height, upper.height + period):
        for state in (state for state in range(size) if upper.table[state][level - 1] is not None):
            for index in model.enabled(state, level) if of_all_actions else [upper.rule(state, level)]:
                rule = model.rules[index]
                targets = tuple((level + d) % period * size + r for _, d, r in rule.outcomes())
                rows.append(Row(level % period * size + state, -rule.drift, rule.probabilities, targets))
    if (descent := least_mean(rows, range(len(rows)), lambda index: rows[index].constant)) <= 0:
        raise InternalError("the strategy that was found for the average is not stable")
    rows = [row._replace(constant=row.constant - descent) for row in rows]
    caps = [cap(number, ZERO) for number in range(size * period)]
    return [-value for value in greatest(len(caps), rows + caps, range(len(rows))).primal]
