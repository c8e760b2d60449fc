"""The size past which `prove` refuses, since coqc would take too long or overflow its stack."""

import math
import re
from collections.abc import Iterator
from itertools import chain, product
from typing import Any

from proofs_checks import Verified
from proofs_checks.additions.average import AverageBounds
from proofs_checks.additions.geometric import GeometricBound
from proofs_checks.additions.probability import ProbabilityBounds
from proofs_checks.core.bounds import CostBounds
from proofs_checks.core.model import Action, shifted
from proofs_checks.limits import EXACT_POWER_BITS

from ...base.errors import InputError
from ...base.limits import MAX_PROVED_LITERAL, MAX_PROVED_WORK
from ...certificate.kinds.cost import cost_bounds
from ...certificate.numbers import Json
from ...formats.coq.questions import rounding_bits

_BITS_PER_OPERATION = 128  # a product of numbers with x and y bits takes x·y steps


def check_size(parts: list[tuple[Json, Verified]]) -> None:
    texts = _strings([certificate for certificate, _ in parts])
    if (longest := max(len(text.encode()) for text in texts)) > MAX_PROVED_LITERAL:
        raise InputError(
            f"too large for Coq: a name or number has {longest:,} bytes, and the limit is {MAX_PROVED_LITERAL:,}"
        )
    if (work := sum(work_of(*part) for part in parts)) > MAX_PROVED_WORK:
        raise InputError(
            f"too large for Coq: checking it takes about {work:,} operations, and the limit is {MAX_PROVED_WORK:,}. "
            "A larger --eps, or --method rounded, often gives a smaller certificate"
        )


def _strings(value: Any) -> Iterator[str]:
    """To Coq, a fraction is two numbers."""
    if isinstance(value, str):
        yield from value.split("/") if re.fullmatch(r"-?[0-9]+/[0-9]+", value) else [value]
    elif isinstance(value, dict | list):
        yield from chain.from_iterable(map(_strings, value.values() if isinstance(value, dict) else value))


def work_of(certificate: Json, verified: Verified) -> int:
    """In operations of a microsecond or two. Coq's numbers and names are lists of bits."""
    model, bounds = verified.model, verified.bounds
    levels, steps = bounds.lower.levels, bounds.steps if isinstance(bounds, CostBounds) else None
    numbers = (x for f in filter(None, (bounds.lower, bounds.upper, steps)) for row in f.values for x in row)
    bits = max(x.numerator.bit_length() for x in chain(filter(None, numbers), [bounds.lower.denominator]))
    name_bits = 64 + 8 * max(len(state.encode()) for state in model.states)
    products = sum(len(a.among(levels)) * (len(a.outcomes) + 1) * (16 + a.scale.bit_length()) for a in model.actions)
    searches = (len(model.states) + len(levels)) * sum(len(a.outcomes) + 1 for a in model.actions)
    work = products * (bits + name_bits) // 32 + (searches + _lasting(verified)) * name_bits // 64
    if isinstance(bounds, AverageBounds):
        return work + _with_rates(verified, bounds, bits) // _BITS_PER_OPERATION
    if isinstance(bounds, ProbabilityBounds):
        sides = (bounds.lower, certificate["proof"]["lower"]), (bounds.upper, certificate["proof"]["upper"])
        powers = sum(_with_ratios(verified, f, rounding_bits(certificate, written)) for f, written in sides)
        return work + powers // _BITS_PER_OPERATION
    return work


def _with_rates(verified: Verified, bounds: AverageBounds, bits: int) -> int:
    """Each inequality multiplies an end of the claim with the scale, and adds over its denominator."""
    rate_bits = max(rate.numerator.bit_length() + rate.denominator.bit_length() for rate in bounds.rates)
    moves = sum(len(action.among(bounds.lower.levels)) for action in verified.model.actions)
    return 2 * moves * rate_bits * (bits + rate_bits)


def _with_ratios(verified: Verified, f: GeometricBound, rounded_to: int | None) -> int:
    """Bringing the table to the common scale, the powers just above it, and the power at the start."""
    model, (height, period) = verified.model, f.shape
    scale = math.lcm(verified.bounds.lower.denominator, verified.bounds.upper.denominator)
    bits, factor_bits = scale.bit_length(), (scale // f.denominator).bit_length()
    steps = len(model.states) * len(f.levels) * (bits - factor_bits + 1) * factor_bits
    if f.is_flat:
        return steps
    places = product(range(len(model.states)), range(height, height + period))
    ratio_bits = max(f.approach(*place).ratio.denominator.bit_length() for place in places)
    for action in model.actions:
        for level, (_, change, _) in product(action.among(range(height, f.levels.stop)), action.outcomes):
            power_bits = ratio_bits * f.periods_above(level + change)
            steps += 8 * power_bits * (bits + power_bits)
    periods = f.periods_above(verified.claim.counter)
    if rounded_to is None:
        return steps + min(periods * ratio_bits, EXACT_POWER_BITS) ** 2
    return steps + 4 * periods.bit_length() * rounded_to**2


def _lasting(verified: Verified) -> int:
    """The tests that the free actions and the light ones cannot last."""
    model, (question, _, finite_time, signed, _) = verified.model, verified.model.objective
    if question != "cost" or signed:
        return 0
    free = [a for a in model.actions if not finite_time and shifted(a.scaled_costs, a.low)[0] == 0]
    degree = len(cost_bounds(verified).h) - 2
    light = [a for a in model.tail_actions if degree > 0 and not any(a.costs[degree:])]
    return _striking(free) + _striking(light)


def _striking(actions: list[Action]) -> int:
    """The test that the actions cannot last: in each round, each pair of a state and a band searches all others."""
    states = len({a.state for a in actions})
    pairs = states * len({1, *(a.low for a in actions), *(a.high + 1 for a in actions if a.high)})
    return min(pairs, states**2) * pairs * (pairs + len(actions)) // 8
