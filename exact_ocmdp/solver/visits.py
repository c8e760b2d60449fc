"""Lower bounds on how often a Markov chain visits each configuration between two visits to one of them, its home."""

from collections.abc import Iterator

import numpy as np
from flint import arf, fmpq

from ..base import tuning
from ..base.clock import checkpoint
from ..base.errors import LimitReached
from ..base.graphs import strong_components
from ..base.rationals import ONE, ZERO
from ..base.settings import ball_precision
from ..lp.wide import WideMatrix
from ..model.actions import Rule, stopping
from ..model.model import Model

Spot = tuple[int, int]  # a state and a level


def rule_at(chain: Model, spot: Spot) -> Rule:
    return chain.rules[chain.enabled(*spot)[0]].at(spot[1])


def reached(chain: Model, start: Spot, top: int, max_size: int) -> dict[Spot, Rule]:
    """The configurations that a run gets to without passing a level, each with its rule."""
    rules, order = {start: rule_at(chain, start)}, [start]
    for state, level in order:
        checkpoint()
        for _, change, target in rules[state, level].moves():
            if 0 < level + change <= top and (spot := (target, level + change)) not in rules:
                rules[spot] = rule_at(chain, spot)
                order.append(spot)
        if len(order) > max_size:
            raise LimitReached(f"the distribution needs more than the size limit of {max_size:,} configurations")
    return rules


def caught_at(rules: dict[Spot, Rule]) -> Spot | None:
    """The first configuration of a class from which no step leads out, not even above these."""
    spots = list(rules)
    numbers = {spot: number for number, spot in enumerate(spots)}
    following = {
        numbers[spot]: {numbers.get((target, spot[1] + change), -1) for _, change, target in rule.moves()}
        for spot, rule in rules.items()
    }
    parts = map(set, strong_components({number: targets - {-1} for number, targets in following.items()}))
    return next((spots[min(part)] for part in parts if all(following[each] <= part for each in part)), None)


def visits(rules: dict[Spot, Rule], home: Spot, bits: int) -> dict[Spot, int]:
    """In units of 2^-bits. Each configuration loses a little, so that rounding cannot put it above its inflow."""
    numbers = {spot: number for number, spot in enumerate(rules)}
    rows = [{number: ONE} for number in numbers.values()]
    for (state, level), rule in rules.items():
        for p, change, target in rule.moves():
            if (spot := (target, level + change)) in numbers and spot != home:
                row = rows[numbers[spot]]
                row[numbers[state, level]] = row.get(numbers[state, level], ZERO) - p
    loss, precision = 4 + max(map(len, rows)), 2 * bits + tuning.WIDE_SPARE_BITS
    right = np.array([fmpq(1 << bits if spot == home else -loss) for spot in rules], object)
    with ball_precision(precision):
        solution = WideMatrix(rows, precision).factorized(np.arange(len(rows)))(right)
        return {spot: max(0, _floor(x)) for spot, x in zip(rules, solution)} | {home: 1 << bits}


def _floor(number: arf) -> int:
    mantissa, exponent = map(int, number.man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def until_home(chain: Model, home: Spot) -> Model:
    """Laid out as the checker does it: each step costs its time, and the run stops at home."""
    state, level = home

    def pieces(rule: Rule) -> Iterator[Rule]:
        is_home, own = rule.state == state and rule.enabled(level), rule.variation
        timed = rule._replace(cost=rule.cost * 0 + rule.time, variation=own and own._replace(cost=own.time))
        for low, high in [(rule.low, level - 1), (level + 1, rule.high)] if is_home else [(rule.low, rule.high)]:
            if high is None or low <= high:
                yield timed._replace(low=low, high=high)
        if is_home:
            yield stopping(state, level, level)._replace(role=rule.role)

    return Model.of_rules(chain.states, [piece for rule in chain.rules for piece in pieces(rule)], chain)
