"""The cost until the end, where every strategy ends the run soon. The costs may then have either sign.

A bound on the steps that holds for all actions shows that runs end at a geometric rate, which no polynomial
outgrows. The two Bellman inequalities then need no sign and no degree (Lemma 16 and Theorem 17).
"""

from itertools import chain
from typing import Any

from ..core.bounds import CostBounds, check_from_above, check_from_below, check_sign
from ..core.claim import Ends
from ..core.model import Model
from ..errors import Malformed, reject


class EndingBounds(CostBounds):
    def interval(self, state: int, level: int) -> Ends:
        return self.lower.at(state, level), self.upper.at(state, level)


def check_ending(value: Any, model: Model) -> EndingBounds:
    bounds, greatest = EndingBounds(value, model), model.objective.greatest
    if (steps := bounds.steps) is None:
        raise Malformed("bounds.steps: a proof without `infinity` needs it")
    if None in chain(*bounds.lower.table, *steps.table):
        reject("ending-finite", "the lower table or the table of steps has an infinite entry")
    if len({h[1] for h in steps.h}) > 1 or any(any(h[2:]) for h in steps.h):
        reject("ending-slope", "the bound on the steps does not have one slope for all states")
    check_sign(model, steps)
    check_from_above(model, steps, bounds.moves(model, of_all_actions=True))
    check_from_below(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest))
    check_from_above(model, bounds.upper, bounds.moves(model, of_all_actions=greatest))
    return bounds
