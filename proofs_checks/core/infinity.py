"""The proof that the value is infinite wherever the lower bound says so.

A ray, a linear function that no action can lower on average, shows it for large counters. Ranks then
carry it down to small ones (Theorem 7). Both come with the certificate, so nothing is searched for.
"""

from typing import Any

from ..errors import reject
from ..wording import text
from .bounds import Bound
from .model import Model
from .reading import Vector, fields, integer, items, vector

Ranks = list[list[int | None]]


def check_infinity(value: Any, model: Model, lower: Bound) -> list[bool]:
    """Returns, for each state, whether its value is infinite at all high levels."""
    keys = "height alpha beta tail_ranks ranks"
    raw_height, raw_alpha, raw_beta, raw_tail_ranks, raw_ranks = fields(value, "infinity", keys)
    height = integer(raw_height, "infinity.height", model.tail_level, lower.shape.height)
    alpha = vector(raw_alpha, "infinity.alpha", len(model.states))
    _check_ray(model, alpha, vector(raw_beta, "infinity.beta", len(model.states)))
    diverges = [a > 0 for a in alpha.numerators]

    # The ray speaks of large counters. These ranks carry it down to `height`, one level at a time.
    tail_ranks = _check_ranks(raw_tail_ranks, model, range(model.tail_level, height + 1), diverges)
    for state, row in enumerate(tail_ranks):
        if diverges[state] and row[-1] is None:
            reject("ray-descends", f"{model.place(state, height)} has no rank")

    ranks = _check_ranks(raw_ranks, model, range(1, height), diverges)
    for state, entries in enumerate(lower.table):
        for level, entry in enumerate(entries, 1):
            proved = ranks[state][level - 1] is not None if level < height else diverges[state]
            if entry is None and not proved:
                reject("infinite-proved", f"nothing shows that {model.place(state, level)} is infinite")
    return diverges


def _check_ray(model: Model, alpha: Vector, beta: Vector) -> None:
    """For the least cost no action of a diverging state may lower the ray. For the greatest, one must not."""
    for state, a in enumerate(alpha.numerators):
        if a < 0:
            reject("ray-sign", f"alpha is negative at {model.name(state)}")
    served = set()
    for action in model.tail_actions:
        if alpha.numerators[action.state] > 0:
            own = alpha.at(action.state), beta.at(action.state)
            mean = (
                sum(p * alpha.at(r) for p, _, r in action.outcomes),
                sum(p * (alpha.at(r) * d + beta.at(r)) for p, d, r in action.outcomes),
            )
            if own <= mean:  # in lexicographic order
                served.add(action.state)
            elif not model.objective.greatest:
                sides = " > ".join(f"({text(a)}, {text(b)})" for a, b in (own, mean))
                reject("ray-step", f"at {model.title(action)}: {sides}")
    for state, a in enumerate(alpha.numerators):
        if model.objective.greatest and a > 0 and state not in served:
            reject("ray-choice", f"every action of {model.name(state)} lowers the ray")


def _check_ranks(value: Any, model: Model, levels: range, diverges: list[bool]) -> Ranks:
    """A ranked configuration is infinite, given that the diverging states are above `levels`."""
    where = "infinity, ranks"
    ranks: Ranks = [
        [None if entry is None else integer(entry, where, 1) for entry in items(row, where, len(levels))]
        for row in items(value, where, len(model.states))
    ]

    def rank(state: int, level: int) -> int | None:
        if level in levels:
            return ranks[state][level - levels.start]
        return 0 if level >= levels.stop and diverges[state] else None

    served = set()
    for action in model.actions:
        for level in action.among(levels):
            if (own := rank(action.state, level)) is not None:
                following = {rank(r, level + d) for _, d, r in action.outcomes}
                keeps = following == {own} and not action.stop
                if keeps or any(other is not None and other < own for other in following):
                    served.add((action.state, level))
                elif not model.objective.greatest:
                    reject("rank-step", f"at {model.move(action, level)} neither keeps nor lowers the rank")
    for state, row in enumerate(ranks):
        for level, own in zip(levels, row):
            if model.objective.greatest and own is not None and (state, level) not in served:
                reject("rank-choice", f"at {model.place(state, level)} no action keeps or lowers the rank")
    return ranks
