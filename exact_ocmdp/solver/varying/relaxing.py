"""The ordinary model that stands in for one whose numbers keep changing: exact below the cut, and parts above it."""

import math
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ...base import tuning
from ...base.clock import checkpoint
from ...base.polynomials import first_steady_level
from ...base.rationals import log2
from ...model.actions import Rule
from ...model.model import Model


class Relaxed(NamedTuple):
    model: Model
    origins: list[int]  # by rule, the one that it stands for


def relaxed(model: Model, cut: int) -> Relaxed:
    """Laid out as docs/certificate.md prescribes, since the checker builds it too."""
    rules, origins = [], []
    for index, rule in enumerate(model.rules):
        checkpoint()
        own = [rule]
        if rule.variation:
            own = [rule.at(level) for level in range(rule.low, cut if rule.high is None else rule.high + 1)]
            own += _parts(rule, cut)
        rules += own
        origins += [index] * len(own)
    return Relaxed(model.with_rules(rules, places=[model.places[index] for index in origins if model.places]), origins)


def _parts(rule: Rule, cut: int) -> list[Rule]:
    if rule.variation is None or rule.high is not None:
        return []
    return [rule.with_numbers(numbers, cut, None) for numbers in rule.variation.parts(cut)]


def suits(model: Model, cut: int, signed: bool) -> bool:
    """Whether the costs of all parts are as the solver and the checker need them. They are from some cut on."""
    parts = [part for index in model.tail_rules for part in _parts(model.rules[index], cut)]
    if not signed and any(part.may_earn for part in parts):
        return False
    return all(first_steady_level(part.cost, cut) == cut for part in parts)


def first_margin(model: Model, base: int, epsilon: fmpq) -> int:
    """How far above the base a run gets with a chance well below ε. Floating point guesses here, and the gap decides.

    In each state, the action that falls fastest is taken to be the one that is played up there.
    """
    bits, needed = tuning.CUT_SPARE_BITS - log2(epsilon), dict[int, int]()
    for rule in map(model.rules.__getitem__, model.tail_rules):
        if (levels := _levels_to_lose(rule, base, bits)) is not None:
            needed[rule.state] = min(levels, needed.get(rule.state, levels))
    return max([tuning.LEAST_MARGIN * max(1, model.rise), *needed.values()])


def _levels_to_lose(rule: Rule, base: int, bits: int) -> int | None:
    """Where a walk by this rule alone has become 2^bits times rarer than at its likeliest level.

    None unless it falls at high levels, by a drift that does not vanish there.
    """
    if rule.variation is None:
        return None
    flows = [(change, weight) for change, weight in zip(rule.changes, rule.variation.weights) if change]
    up = sum((change * weight for change, weight in flows if change > 0), fmpq_poly([]))
    down = sum((-change * weight for change, weight in flows if change < 0), fmpq_poly([]))
    if not up or (down - up).leading_coefficient() <= 0 or (down - up).degree() < up.degree():
        return None
    lost = 0.0
    for level in range(base, base + tuning.LONGEST_ESTIMATE):
        odds = down(level) / up(level)
        lost = max(0.0, lost + (math.log2(int(odds.p)) - math.log2(int(odds.q))) / max(rule.changes))
        if lost >= bits:
            return level - base
    return None
