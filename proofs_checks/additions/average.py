"""The long-run average cost per unit of time: all that such a claim rests on, beside the core's model.

Each end g of the claim has a function f that satisfies the Bellman inequalities for the costs
cost - g·time. Summed along a run, they bound its average by g, as long as f(X_t) stays small beside t.
A potential that falls at high levels sees to that (Lemma 10 and Theorem 11).

A proof with `gains` is by time. There g may depend on the configuration, if no step improves its mean (Theorem 22).
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

from ..core.bounds import Bound, Bounds, Moves, Shape, read_polynomials, read_shape, read_strategy
from ..core.claim import Claim, Ends
from ..core.model import Action, Model, shifted
from ..core.reading import Vector, fields, quotient, rational, vector
from ..errors import Malformed, NotProved, reject
from ..wording import Statement, bellman_sides, slack_growth, text
from .polynomials import degree

_Rate = Callable[[int, int], Fraction]  # g at a state and a level


class AverageBounds(Bounds):
    """Two functions and a strategy of one shape. Where a table says "inf", its function is not defined."""

    def __init__(self, value: Any, model: Model, claim: Claim) -> None:
        keys = "height period lower upper strategy potential instants"
        *parts, price, gains = fields(value, "proof", keys, price="0", gains=None)
        height, period, lower, upper, strategy, potential, instants = parts
        if claim.lower is None or claim.upper is None:
            raise Malformed("claim: the ends of a long-run average are finite")
        shape, self.rates = read_shape(height, period, model), (claim.lower, claim.upper)
        below, above = read_bound(lower, "proof.lower", model, shape), read_bound(upper, "proof.upper", model, shape)
        super().__init__(shape, below, above, read_strategy(strategy, model, shape))
        self.potential = vector(potential, "proof.potential", self.shape.period * len(model.states))
        self.price, self.is_signed = rational(price, "proof.price"), model.objective.signed
        self.gains = None if gains is None else _read_gains(gains, model, shape)
        self.is_by_time = gains is not None
        if self.is_by_time and self.price:
            raise Malformed("proof: `gains` excludes a price")
        self.shape_of_y = shape if self.gains else Shape(model.tail_level, 1)
        self.instants = vector(instants, "proof.instants", (sum(self.shape_of_y) - 1) * len(model.states))
        self._start = claim.state, max(1, claim.counter)

    def rate(self, side: int, state: int, level: int) -> Fraction:
        """The g of the lower function (side 0) or of the upper. At the start it is the claim's end."""
        if self.gains is None:
            return self.rates[side]
        here, at_start = (self.gains[side].at(*place) for place in ((state, level), self._start))
        assert here is not None and at_start is not None
        return self.rates[side] + here - at_start

    def covers(self, state: int, level: int) -> bool:
        return level >= 1 and None not in (self.lower.at(state, level), self.upper.at(state, level))

    def interval(self, state: int, level: int) -> Ends:
        """The same holds from every configuration at which both functions are defined, with the rates there."""
        if self.covers(state, level):
            return self.rate(0, state, level), self.rate(1, state, level)
        if self.is_signed:
            raise NotProved
        return Fraction(0), None


def _read_gains(value: Any, model: Model, shape: Shape) -> list[Bound]:
    flat = [Vector(1, [0] * len(model.states))] * 2
    gains = [Bound(raw, "proof.gains", model, shape, flat) for raw in fields(value, "proof.gains", "lower upper")]
    if any(None in row for gain in gains for row in gain.table):
        raise Malformed("proof.gains: an entry is infinite")
    return gains


def read_bound(value: Any, where: str, model: Model, shape: Shape) -> Bound:
    polynomials, table = fields(value, where, "polynomials table")
    return Bound(table, where, model, shape, read_polynomials(polynomials, where, model))


def check_average(value: Any, model: Model, claim: Claim) -> AverageBounds:
    bounds, greatest = AverageBounds(value, model, claim), model.objective.greatest
    _check_price(model, bounds)
    _check_times(model, bounds)
    if not bounds.covers(claim.state, claim.counter):
        reject("average-start", f"the two functions are not both defined at {model.place(claim.state, claim.counter)}")
    check_from_below(model, bounds.lower, bounds.moves(model, of_all_actions=not greatest), partial(bounds.rate, 0))
    check_from_above(model, bounds.upper, bounds.moves(model, of_all_actions=greatest), partial(bounds.rate, 1))
    for f, gain, sign in zip((bounds.lower, bounds.upper), bounds.gains or (), (1, -1)):
        _check_gain(model, f, gain, bounds.moves(model, of_all_actions=greatest == (sign < 0)), sign)
    of_all, of_own = functions(model, bounds)
    if model.objective.among_stable:
        check_degree(model, of_all)
        _check_stability(model, of_own, bounds.moves(model, of_all_actions=False), bounds.potential)
    else:
        _check_stability(model, of_all, bounds.moves(model, of_all_actions=True), bounds.potential)
    return bounds


def functions(model: Model, bounds: Bounds) -> tuple[Bound, Bound]:
    """The one that answers for all actions, and the strategy's."""
    return (bounds.upper, bounds.lower) if model.objective.greatest else (bounds.lower, bounds.upper)


def stable_power(model: Model) -> int:
    """The m + 1 in the definition of a stable strategy."""
    return 1 + max((degree(action.costs) for action in model.tail_actions), default=0)


def statements(model: Model, claim: Claim, reaches_all: bool, by_time: bool) -> list[Statement]:
    greatest = model.objective.greatest
    for_all, for_own = (claim.upper, claim.lower) if greatest else (claim.lower, claim.upper)
    beyond, within, attained = ("above", "most", "least") if greatest else ("below", "least", "most")
    if model.objective.among_stable:
        of_all = f"no stable strategy has a long-run cost per unit of time {beyond} "
        of_own = f"the certificate's strategy is stable, and has a long-run average of at {attained} "
    else:
        of_all = f"every strategy is stable, and its long-run cost per unit of time is at {within} "
        of_own = f"the certificate's strategy has a long-run average of at {attained} "
    found = [Statement("all strategies", [of_all, for_all]), Statement("strategy", [of_own, for_own])]
    if reaches_all:
        found.append(Statement("reach", ["both hold from every configuration that a run can reach"]))
    stable = f"stable means E[counter^{stable_power(model)} after t steps] / t -> 0"
    if by_time:
        highest = f"E[highest counter^{stable_power(model)} until the time s]"
        stable = f"stable means that time passes, and {highest} / s -> 0"
        found.append(Statement("by time", ["an average is the expected cost until the time s, divided by s"]))
    return [*found, Statement("stable", [stable])]


def covers_every_run(model: Model, bounds: Bounds) -> bool:
    """No run leaves the function that answers for all actions. Is the claim the same wherever that is defined?"""
    of_all, of_own = functions(model, bounds)
    gains = bounds.gains or () if isinstance(bounds, AverageBounds) else ()
    if any(len({g for g, f in zip(chain(*gain.table), chain(*of_all.table)) if f is not None}) > 1 for gain in gains):
        return False
    entries = zip(chain(*of_all.table), chain(*of_own.table))
    return all(first is None or second is not None for first, second in entries)


def _change(action: Action, level: int, z: Callable[[int, int], int], denominator: int) -> Fraction:
    """The mean change of level + z, for a z that is given by its numerators."""
    mean = sum([weight * (d * denominator + z(r, level + d)) for weight, d, r in action.weights])
    return quotient(mean - action.scale * z(action.state, level), action.scale * denominator)


def _check_price(model: Model, bounds: AverageBounds) -> None:
    """The price turns what a step loses into levels: its cost or, for the greatest average, minus its cost."""
    if bounds.price > 0 if model.objective.greatest else bounds.price < 0:
        reject("price-sign", f"the price {text(bounds.price)} would reward a cycle that gains")
    for action in model.tail_actions:
        if any(bounds.price * c < 0 for c in shifted(action.scaled_costs, bounds.lower.repeats_from)[1:]):
            reject("price-tail", f"the price times the cost of {model.title(action)} may fall as the level rises")


def _check_times(model: Model, bounds: AverageBounds) -> None:
    """A step that takes no time lowers level + y on average, or pays for raising it.

    In a proof by time that is among the stable strategies, only those of the certificate's strategy must.
    """

    def y(state: int, level: int) -> int:
        return bounds.instants.numerators[bounds.shape_of_y.column(max(level, 1)) * len(model.states) + state]

    for action in model.actions:
        if action.time < 0:
            reject("time-sign", f"the time of {model.title(action)} is negative")
    of_all, of_own = functions(model, bounds)
    is_of_own = bounds.is_by_time and model.objective.among_stable
    covered = [of_own] if is_of_own else [of_all, of_own]
    for action, levels in bounds.moves(model, of_all_actions=not is_of_own):
        if action.time != 0 or action.stop:
            continue
        for level in levels:
            is_defined = any(f.at(action.state, level) is not None for f in covered)
            paid = bounds.price and bounds.price * shifted(action.costs, level)[0]
            if is_defined and (change := _change(action, level, y, bounds.instants.denominator)) >= paid:
                reject("no-instant-cycle", f"at {model.move(action, level)}: level + y changes by {text(change)}")


def _check_gain(model: Model, f: Bound, gain: Bound, moves: Moves, sign: int) -> None:
    """Wherever f is defined, its actions do not lower sign · g on average."""
    for action, levels in moves:
        for level in levels:
            if f.at(action.state, level) is not None:
                here, *following = (gain.at(r, level + d) or 0 for _, d, r in [(1, 0, action.state), *action.outcomes])
                change = sum(p * (after - here) for (p, _, _), after in zip(action.outcomes, following))
                if sign * change < 0:
                    reject("average-gain", f"at {model.move(action, level)}: g changes by {text(change)} on average")


def check_from_below(model: Model, f: Bound, moves: Moves, rate: _Rate) -> None:
    for action, level, value, after, scale in sides(model, f, moves, rate):
        if value * scale > after:
            reject("average-lower", _shown(model, f, action, level, value, after, scale))
        if level >= f.repeats_from and any(c < 0 for c in f.growth(action)):
            reject("average-lower-tail", _growth(model, f, action))


def check_degree(model: Model, f: Bound) -> None:
    power, side = stable_power(model), "upper" if model.objective.greatest else "lower"
    for state, h in enumerate(f.h):
        if any(h[power + 1 :]):
            reject("average-degree", f"at {model.name(state)} the {side} h has a degree above {power}")


def check_from_above(model: Model, f: Bound, moves: Moves, rate: _Rate) -> None:
    for action, level, value, after, scale in sides(model, f, moves, rate):
        if value * scale < after:
            reject("average-upper", _shown(model, f, action, level, value, after, scale))
        if level >= f.repeats_from and any(c > 0 for c in f.growth(action)):
            reject("average-upper-tail", _growth(model, f, action))


def sides(model: Model, f: Bound, moves: Moves, rate: _Rate) -> Iterator[tuple[Action, int, int, int, int]]:
    """Wherever f is defined: the action, the level, f, and cost - rate·time + E[f] times the scale that follows it."""
    for action, levels in moves:
        lowest, g = 1 - min([0] + [d for _, d, _ in action.outcomes]), None
        for level, value, after in zip(levels, f.along(action.state, levels), f.after(action, levels)):
            if value is None:
                continue
            if after is None or action.stop or level < lowest:
                reject(
                    "average-closed", f"at {model.move(action, level)}: the run may end, or leave where f is defined"
                )
            else:
                if (here := rate(action.state, level)) is not g:
                    # The charge is g · time, as a numerator and a denominator.
                    g, per = here, here.denominator * action.time.denominator
                    charge = here.numerator * action.time.numerator * action.scale * f.denominator
                yield action, level, value, after * per - charge, action.scale * per


def _check_stability(model: Model, f: Bound, moves: Moves, z: Vector) -> None:
    """In the last period, the level plus z falls on average. z has one entry for each residue and state."""

    def at(state: int, level: int) -> int:
        return z.numerators[level % f.shape.period * len(model.states) + state]

    for action, levels in moves:
        for level in range(max(levels.start, f.repeats_from), levels.stop):
            if f.at(action.state, level) is not None and (change := _change(action, level, at, z.denominator)) >= 0:
                reject("average-stable", f"at {model.move(action, level)}: level + z changes by {text(change)}")


def _shown(model: Model, f: Bound, action: Action, level: int, value: int, after: int, scale: int) -> str:
    return bellman_sides(model.move(action, level), "f", value, after, f.denominator, scale, "cost - g*time")


def _growth(model: Model, f: Bound, action: Action) -> str:
    return slack_growth(model.move(action, f.repeats_from), "f", f.growth(action), action.scale * f.denominator)
