"""The cost until the end, where the strategies that count end the run soon. The costs may then have either sign.

A bound on the steps with one slope shows that runs end at a geometric rate, which no polynomial outgrows (Lemma 16).
If it holds for all actions, the two Bellman inequalities need no sign. If it holds for the strategy's
alone, the optimum is taken among the strategies of finite expected time, and the core bounds the others (Theorem 17).
"""

import copy
from itertools import chain
from typing import Any

from ..core.bounds import Bound, CostBounds, Moves, check_from_above, check_from_below, check_lower, check_sign
from ..core.claim import Claim, Ends
from ..core.infinity import check_infinity
from ..core.model import Action, Model
from ..errors import Malformed, NotProved, reject
from .geometric import GeometricBound
from .polynomials import degree


class EndingBounds(CostBounds):
    all_end = True  # from wherever the bounds are defined. Otherwise only the strategy is shown to
    proves_infinity = False  # whether the value is infinite where they are not defined

    def covers(self, state: int, level: int) -> bool:
        return self.proves_infinity or self.lower.at(state, level) is not None

    def interval(self, state: int, level: int) -> Ends:
        if not self.covers(state, level):
            raise NotProved
        return self.lower.at(state, level), self.upper.at(state, level)


def check_ending(value: Any, infinity: Any, model: Model, claim: Claim) -> EndingBounds:
    fades = model.has_formulas and infinity is None
    bounds, greatest = EndingBounds(value, model, GeometricBound if fades else Bound), model.objective.greatest
    if (steps := bounds.steps) is None:
        raise Malformed("bounds.steps: a proof with `signed`, or without `infinity`, needs it")
    if infinity is not None and not model.objective.finite_time:
        raise Malformed("proof: with `signed`, `infinity` needs `finite_time`")
    bounds.all_end, bounds.proves_infinity = infinity is None, infinity is not None and not greatest
    _check_defined(model, bounds, steps, claim)
    if any(h[1] != steps.h[0][1] or any(h[2:]) for h in steps.h):
        reject("ending-slope", "the bound on the steps does not have one slope for all states")
    check_sign(model, steps)
    check_from_above(model, steps, bounds.moves(model, of_all_actions=bounds.all_end))
    if bounds.all_end:
        check_from_below(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest))
        check_from_above(model, bounds.upper, bounds.moves(model, of_all_actions=greatest))
        for f, sign in (bounds.lower, 1), (bounds.upper, -1):
            if isinstance(f, GeometricBound):
                _check_fading(model, f, bounds.moves(model, of_all_actions=greatest == (sign < 0)), sign)
    else:
        _check_least(infinity, *(_negated(model, bounds) if greatest else (model, bounds)))
    return bounds


def _check_defined(model: Model, bounds: EndingBounds, steps: Bound, claim: Claim) -> None:
    for low, high, count in zip(*(chain(*f.table) for f in (bounds.lower, bounds.upper, steps))):
        may_lack_upper = bounds.all_end and high is None
        if (low is None) != (count is None) or ((high is None) != (count is None) and not may_lack_upper):
            reject("ending-finite", "the bounds and the steps are not infinite at the same configurations")
    if not bounds.covers(claim.state, claim.counter):
        reject("ending-finite", f"nothing bounds the steps from {model.place(claim.state, claim.counter)}")


def _check_fading(model: Model, f: GeometricBound, moves: Moves, sign: int) -> None:
    for action, levels in moves:
        for level, value, after in zip(levels, f.along(action.state, levels), f.after(action, levels)):
            if value is None or after is None:
                continue
            if any(sign * part < 0 for part in f.slower_parts(action, level, after - value * action.scale)):
                reject("ending-tail", f"above {model.move(action, level)}: the slowest terms have the wrong sign")


def _check_least(infinity: Any, model: Model, bounds: CostBounds) -> None:
    """Among the strategies of finite expected time."""
    for action in model.tail_actions:
        if (power := degree(action.costs)) > 0 and action.costs[power] < 0:
            reject("cost-floor", f"by {model.title(action)}, a step can gain without bound")
    check_infinity(infinity, model, bounds.lower)
    check_lower(model, bounds)
    check_from_above(model, bounds.upper, bounds.moves(model, of_all_actions=False))


def _negated(model: Model, bounds: CostBounds) -> tuple[Model, CostBounds]:
    """The greatest cost is minus the least of the negated costs."""
    opposite = {
        a: Action(a.state, a.label, [-c for c in a.costs], a.low, a.high, a.outcomes, a.stop) for a in model.actions
    }
    turned = copy.copy(bounds)
    turned.lower, turned.upper = _minus(bounds.upper), _minus(bounds.lower)
    turned.strategy = [[opposite[action] for action in row] for row in bounds.strategy]
    least = Model(model.states, list(opposite.values()), model.objective._replace(greatest=False), model.offset)
    return least, turned


def _minus(f: Bound) -> Bound:
    minus = copy.copy(f)
    minus.h = [[-c for c in h] for h in f.h]
    minus.table = [[None if x is None else -x for x in row] for row in f.table]
    minus.values = [[None if x is None else -x for x in row] for row in f.values]
    return minus
