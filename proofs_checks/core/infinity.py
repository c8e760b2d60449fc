"""The proof that the value is infinite wherever the lower bound says so.

A ray, a linear function that no action can lower on average, shows it for large counters. Ranks then
carry it down to small ones, and show the traps (Theorem 7). The certificate has both, so nothing is searched for.
"""

from typing import Any

from ..errors import reject
from ..wording import text
from .bounds import Bound
from .model import Model
from .reading import Vector, fields, integer, items, vector

Ranks = list[list[int | None]]


def check_infinity(value: Any, model: Model, lower: Bound) -> list[bool]:
    """Returns, for each state, whether the ray shows its value infinite at all high levels."""
    keys = "height alpha beta tail_ranks ranks"
    raw_height, raw_alpha, raw_beta, raw_tail_ranks, raw_ranks, raw_traps = fields(value, "infinity", keys, traps=None)
    height = integer(raw_height, "infinity.height", model.tail_level, lower.shape.height)
    alpha = vector(raw_alpha, "infinity.alpha", len(model.states))
    _check_ray(model, alpha, vector(raw_beta, "infinity.beta", len(model.states)))
    diverges = [a > 0 for a in alpha.numerators]

    # The ray speaks of large counters. These ranks carry it down to `height`, one level at a time.
    above = [0 if diverging else None for diverging in diverges]
    tail_ranks = _check_ranks(raw_tail_ranks, model, range(model.tail_level, height + 1), above)
    for state, row in enumerate(tail_ranks):
        if diverges[state] and row[-1] is None:
            reject("ray-descends", f"{model.place(state, height)} has no rank")

    if raw_traps is not None:
        above = [0 if diverging else trap for diverging, trap in zip(diverges, _ranks(raw_traps, len(diverges)))]
    ranks = _check_ranks(raw_ranks, model, range(1, height), above)
    for state, entries in enumerate(lower.table):
        for level, entry in enumerate(entries, 1):
            if entry is None and (ranks[state][level - 1] if level < height else above[state]) is None:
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
            if own[0] < mean[0] or (own[0] == mean[0] and own[1] <= mean[1]):
                served.add(action.state)
            elif not model.objective.greatest:
                sides = " > ".join(f"({text(a)}, {text(b)})" for a, b in (own, mean))
                reject("ray-step", f"at {model.title(action)}: {sides}")
    for state, a in enumerate(alpha.numerators):
        if model.objective.greatest and a > 0 and state not in served:
            reject("ray-choice", f"every action of {model.name(state)} lowers the ray")


def _ranks(value: Any, count: int) -> list[int | None]:
    where = "infinity, ranks"
    return [None if entry is None else integer(entry, where, 1) for entry in items(value, where, count)]


def _check_ranks(value: Any, model: Model, levels: range, above: list[int | None]) -> Ranks:
    """A ranked configuration is infinite, given that those of rank 0 are. `above` ranks all levels above the table."""
    ranks = [_ranks(row, len(levels)) for row in items(value, "infinity, ranks", len(model.states))]

    def rank(state: int, level: int) -> int | None:
        if level in levels:
            return ranks[state][level - levels.start]
        return above[state] if level >= levels.stop else None

    # From the last of these levels on, all outcomes lie above the table.
    checked = range(levels.start, levels.stop + model.drop + 1) if any(above) else levels
    served = set()
    for action in model.actions:
        for level in action.among(checked):
            if own := rank(action.state, level):
                following = {rank(r, level + d) for _, d, r in action.outcomes}
                keeps = following == {own} and not action.stop
                if keeps or any(other is not None and other < own for other in following):
                    served.add((action.state, level))
                elif not model.objective.greatest:
                    reject("rank-step", f"at {model.move(action, level)} neither keeps nor lowers the rank")
    for state in range(len(model.states)):
        for level in checked:
            if model.objective.greatest and rank(state, level) and (state, level) not in served:
                reject("rank-choice", f"at {model.place(state, level)} no action keeps or lowers the rank")
    return ranks
