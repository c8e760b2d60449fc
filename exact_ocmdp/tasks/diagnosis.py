"""Where another solver's wrong answer first breaks down. Each sentence says what was seen, and guesses at no cause."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..base.rationals import Value, brief_bound, short_text
from ..model.explicit import ExplicitMdp

_ROUNDING = Fraction(1, 10**12)  # a smaller relative difference is put down to doubles


def shown(number: Value) -> str:
    return str(number) if isinstance(number, float) else short_text(number, 12, fractions=False)


def _apart(first: Value, second: Value) -> Value:
    """Relative to the larger."""
    if first == second:
        return Fraction(0)
    if isinstance(first, float) or isinstance(second, float):
        return math.inf
    return abs(first - second) / max(abs(first), abs(second))


def _outlooks(mdp: ExplicitMdp, state: int, values: Sequence[Value]) -> list[Value]:
    """What each action gives, if the values hold after it. For an average, a single step's cost does not count."""
    asked, found = mdp.asked, list[Value]()
    for cost, targets in mdp.moves[state]:
        own = Fraction(0) if asked.is_probability or asked.is_long_run else cost
        is_endless = any(values[target] == math.inf for target in targets)
        later = (p * Fraction(values[target]) for target, p in targets.items())
        found.append(math.inf if is_endless else own + asked.discount * sum(later, Fraction(0)))
    return found


def _best(mdp: ExplicitMdp, outlooks: list[Value]) -> int:
    return outlooks.index(max(outlooks) if mdp.asked.maximize else min(outlooks))


def of_values(mdp: ExplicitMdp, right: Sequence[Value], claims: Mapping[int, Value], wrong: Sequence[int]) -> list[str]:
    """`wrong` lists the states at which the claim is wrong."""
    if any(isinstance(claim, float) and claim != math.inf for claim in claims.values()):
        return []  # nan or minus infinity speaks for itself
    if ended := [state for state in wrong if state in mdp.goal]:
        return [f"State {ended[0]} is in the goal, where a run is over."]
    is_whole = len(claims) == len(right)
    values = [claims.get(state, value) for state, value in enumerate(right)]
    lines = _direction(mdp, right, claims, wrong)
    if not is_whole:
        return lines + _like_another_action(mdp, wrong[0], right, claims[wrong[0]])
    outlooks = {state: _outlooks(mdp, state, values) for state in claims if state not in mdp.goal}
    residuals = {state: _apart(values[state], own[_best(mdp, own)]) for state, own in outlooks.items()}
    state = max(residuals, key=residuals.__getitem__)
    if residuals[state] > _ROUNDING:
        return [*lines, _breach(mdp, state, values[state], outlooks[state], residuals[state])]
    if mdp.asked.is_long_run:  # the averages alone satisfy their equation whenever they are all alike
        return lines
    return [
        *lines,
        "It satisfies the Bellman equation up to rounding: that has other solutions, or converges very slowly.",
    ]


def _direction(
    mdp: ExplicitMdp, right: Sequence[Value], claims: Mapping[int, Value], wrong: Sequence[int]
) -> list[str]:
    if endless := [state for state in wrong if right[state] == math.inf]:
        whose = "some policy may never reach" if mdp.asked.maximize else "no policy surely reaches"
        return [f"The answer is finite at state {endless[0]}, from where {whose} the goal."]
    are_too_good = {(claims[state] > right[state]) == mdp.asked.maximize for state in wrong}
    if len(are_too_good) > 1:
        return []
    side = "better than any policy" if True in are_too_good else "worse than the best policy"
    return [f"Wherever it is wrong, it is {side}."]


def _first_alike(outlooks: list[Value], claim: Value) -> int | None:
    """The first action that gives the claimed value, up to rounding."""
    return next((action for action, outlook in enumerate(outlooks) if _apart(outlook, claim) <= _ROUNDING), None)


def _like_another_action(mdp: ExplicitMdp, state: int, right: Sequence[Value], claim: Value) -> list[str]:
    outlooks = _outlooks(mdp, state, right)
    if (action := _first_alike(outlooks, claim)) is None:
        return []
    return [f"At state {state} it is what action {action} gives, but action {_best(mdp, outlooks)} is better."]


def _breach(mdp: ExplicitMdp, state: int, claim: Value, outlooks: list[Value], residual: Value) -> str:
    best = _best(mdp, outlooks)
    alike = _first_alike(outlooks, claim)
    source = "" if alike is None else f", as action {alike} does"
    size = "" if residual == math.inf else f" (a relative {brief_bound(residual, up=False)})"
    cost = "" if mdp.asked.is_probability else f", which costs {shown(mdp.moves[state][best].cost)},"
    return (
        f"It breaks the Bellman equation most at state {state}{size}: it says {shown(claim)}{source}, but with its own "
        f"values the best is action {best}{cost} and that gives {shown(outlooks[best])}."
    )


def of_policy(mdp: ExplicitMdp, right: Sequence[Value], policy: Sequence[int], wrong: Sequence[int]) -> list[str]:
    outlooks = {state: _outlooks(mdp, state, right) for state in wrong}
    losses = {state: _apart(own[policy[state]], right[state]) for state, own in outlooks.items()}
    state = max(losses, key=losses.__getitem__)
    if losses[state] > _ROUNDING**2:  # the right values need not be exact
        own, played = outlooks[state], policy[state]
        return [
            f"At state {state} it plays action {played}, which gives {shown(own[played])} even if the best is played "
            f"after it. Action {_best(mdp, own)} gives {shown(right[state])}."
        ]
    if mdp.asked.is_long_run:
        return [f"From state {state} it could still attain the best average, but it settles on a worse one."]
    return [f"Each of its actions is a best one for a single step, but from state {state} they may go round for ever."]
