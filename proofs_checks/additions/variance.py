"""The variance of the total cost under a strategy. Its second moment is another total on its chain (Theorem 30)."""

import math
from collections.abc import Iterator
from fractions import Fraction

from ..core.bounds import Bound, Bounds, Shape
from ..core.claim import Ends
from ..core.model import Action, Model, shifted, well_formed
from ..errors import Malformed, reject
from .evaluation import Played, induced_chain
from .polynomials import Polynomial, product, total
from .varying import at_level


def unrolled(bounds: Bounds, height: int) -> Played:
    """The strategy, in a shape in which both bounds repeat too."""
    shapes = bounds.shape, bounds.lower.shape, bounds.upper.shape
    if height < max(shape.height for shape in shapes):
        raise Malformed("variance.height: it is below that of the bounds")
    shape = Shape(height, math.lcm(*(shape.period for shape in shapes)))
    return Played(
        shape, [[row[bounds.shape.column(level)] for level in range(1, sum(shape))] for row in bounds.strategy]
    )


def second_moment(model: Model, bounds: Bounds, played: Played, is_upper: bool, signed: bool) -> Model:
    """A step with the mean cost c adds 2·c·Val, less c² if its cost is fixed. Val is taken on the side that is safe."""
    objective = model.objective._replace(greatest=False, finite_time=True, signed=signed)
    chain, (height, period) = induced_chain(played, model, objective), played.shape

    def bound_for(cost: Polynomial) -> Bound:
        return bounds.upper if is_upper == (min(cost) >= 0) else bounds.lower

    def pieces(action: Action) -> Iterator[Action]:
        copy, state = divmod(action.state, len(model.states))
        square = 0 if action.is_exponential else -1
        for level in action.among(range(1, height)):
            own = at_level(chain, action, level)
            paid = shifted(own.costs, level)[0]
            value = bound_for([paid]).at(state, level)
            costs = [Fraction(0) if value is None else 2 * paid * value + square * paid**2]
            yield Action(own.state, own.label, costs, level, level, own.outcomes, own.stop)
        if action.high is None:
            costs, _, *weights = action.varying or [action.costs, [], [Fraction(1)]]
            if min(signs := shifted(costs, height)) < 0 < max(signs):
                reject("variance-sign", f"the cost of {chain.title(action)} may change its sign above the height")
            mean = _in_the_tail(bound_for(signs), state, height + (copy - height) % period)
            whole = total(weights)
            factor = (
                total([product(mean, [2 * c for c in whole]), [square * c for c in costs]]) if mean else [Fraction(0)]
            )
            cost = product(costs, factor)
            plain = [Fraction(0)] if action.varying else cost
            tail = Action(action.state, action.label, plain, action.low, None, action.outcomes, action.stop)
            tail.varying = action.varying and [cost, product(whole, whole), *(product(whole, w) for w in weights)]
            yield tail

    actions = [piece for action in chain.actions for piece in pieces(action)]
    return well_formed(Model(chain.states, actions, objective, model.offset))


def _in_the_tail(f: Bound, state: int, level: int) -> Polynomial | None:
    """At this level, and every period above it."""
    if (entry := f.table[state][f.shape.column(level)]) is None:
        return None
    return total([[Fraction(c, f.denominator) for c in f.h[state]], [Fraction(entry * f.unit, f.denominator)]])


def variance_between(mean: tuple[Fraction, Fraction], second: Ends) -> Ends:
    (low, high), (least, most) = mean, second
    squares = [low**2, high**2, *([Fraction(0)] if low < 0 < high else [])]
    return max(Fraction(0), (least or 0) - max(squares)), None if most is None else most - min(squares)
