"""The size past which `prove` refuses, since coqc would take too long or overflow its stack."""

import math
import re
from collections.abc import Iterator
from itertools import chain, product
from typing import Any

from proofs_checks.additions.average import AverageBounds
from proofs_checks.additions.geometric import GeometricBound
from proofs_checks.additions.probability import ProbabilityBounds
from proofs_checks.core.bounds import Bound, CostBounds
from proofs_checks.core.model import Model, shifted
from proofs_checks.limits import EXACT_POWER_BITS
from proofs_checks.proofs import check_proof

from ...base.errors import InputError
from ...base.limits import MAX_PROVED_LITERAL, MAX_PROVED_WORK
from ...certificate.numbers import Json
from ...formats.coq.authored import Authored
from ...formats.coq.claims import Claimed, Claims
from ...formats.coq.layouts import grids_of
from ...formats.coq.questions import rounding_bits
from ...formats.coq.sides import PlainProof

_BITS_PER_OPERATION = 128  # a product of numbers with x and y bits takes x·y steps


def check_size(certificate: Json, claims: Claims) -> None:
    if (longest := max(len(text.encode()) for text in _strings(certificate))) > MAX_PROVED_LITERAL:
        raise InputError(
            f"too large for Coq: a name or number has {longest:,} bytes, and the limit is {MAX_PROVED_LITERAL:,}"
        )
    if (work := work_of(claims)) > MAX_PROVED_WORK:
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


def work_of(claims: Claims) -> int:
    """In operations of a microsecond or two. Coq's numbers and names are lists of bits."""
    sides = [(claimed, side) for claimed in claims.all for side in claimed.sides]
    return sum(_of_bounds(side) + _of_rendering(claims.authored, claimed, side) for claimed, side in sides)


def _of_rendering(authored: Authored, claimed: Claimed, side: PlainProof) -> int:
    """Each outcome is looked up among the helpers and the other outcomes, and each rule and action for the strategy."""
    layout, model = grids_of(authored, claimed, side), side.derived.model
    levels, helpers = range(1, sum(layout.for_numbers)), len(authored.written.helpers) if authored.written else 0
    sizes = ((len(a.among(levels)), len(a.outcomes) + 2, 8 + a.scale.bit_length()) for a in model.actions)
    numbers = sum(cells * terms * (terms + 8 * helpers + bits**2 // 8) for cells, terms, bits in sizes)
    return numbers + sum(layout.for_strategy) * len(authored.states) * (len(authored.actions) + len(authored.states))


def _of_bounds(side: PlainProof) -> int:
    model = side.derived.model
    bounds = check_proof(side.proof, model, side.claim).bounds
    levels, steps = bounds.lower.levels, bounds.steps if isinstance(bounds, CostBounds) else None
    numbers = (x for f in filter(None, (bounds.lower, bounds.upper, steps)) for row in f.values for x in row)
    bits = max(x.numerator.bit_length() for x in chain(filter(None, numbers), [bounds.lower.denominator]))
    name_bits = 64 + 8 * max(len(state.encode()) for state in model.states)
    products = sum(len(a.among(levels)) * (len(a.outcomes) + 1) * (16 + a.scale.bit_length()) for a in model.actions)
    searches = (len(model.states) + len(levels)) * sum(len(a.outcomes) + 1 for a in model.actions)
    work = products * (bits + name_bits) // 32 + (searches + _striking(model)) * name_bits // 64
    if isinstance(bounds, AverageBounds):
        return work + _with_rates(model, bounds, bits) // _BITS_PER_OPERATION
    scale = math.lcm(bounds.lower.denominator, bounds.upper.denominator)
    work += sum(_to_the_scale(model, f, scale) for f in (bounds.lower, bounds.upper)) // _BITS_PER_OPERATION
    if isinstance(bounds, ProbabilityBounds):
        ends = (bounds.lower, side.proof["lower"]), (bounds.upper, side.proof["upper"])
        powers = sum(_with_ratios(side, f, scale, rounding_bits(side, written)) for f, written in ends)
        return work + powers // _BITS_PER_OPERATION
    return work


def _with_rates(model: Model, bounds: AverageBounds, bits: int) -> int:
    """Each inequality multiplies an end of the claim with the scale, and adds over its denominator."""
    rate_bits = max(rate.numerator.bit_length() + rate.denominator.bit_length() for rate in bounds.rates)
    moves = sum(len(action.among(bounds.lower.levels)) for action in model.actions)
    return 2 * moves * rate_bits * (bits + rate_bits)


def _to_the_scale(model: Model, f: Bound, scale: int) -> int:
    """Each entry of a table is multiplied, to bring both bounds to one denominator."""
    factor_bits = (scale // f.denominator).bit_length()
    return len(model.states) * len(f.levels) * (scale.bit_length() - factor_bits + 1) * factor_bits


def _with_ratios(side: PlainProof, f: GeometricBound, scale: int, rounded_to: int | None) -> int:
    """The powers just above the table, and the power at the start."""
    model, (height, period) = side.derived.model, f.shape
    bits, steps = scale.bit_length(), 0
    if f.is_flat:
        return steps
    places = product(range(len(model.states)), range(height, height + period))
    ratio_bits = max(f.approach(*place).ratio.denominator.bit_length() for place in places)
    for action in model.actions:
        for level, (_, change, _) in product(action.among(range(height, f.levels.stop)), action.outcomes):
            power_bits = ratio_bits * f.periods_above(level + change)
            steps += 8 * power_bits * (bits + power_bits)
    periods = f.periods_above(side.claim.counter)
    if rounded_to is None:
        return steps + min(periods * ratio_bits, EXACT_POWER_BITS) ** 2
    return steps + 4 * periods.bit_length() * rounded_to**2


def _striking(model: Model) -> int:
    """The test for free cycles: in each round, each pair of a state and a band searches all others."""
    if model.objective.question != "cost" or model.objective.signed or model.objective.finite_time:
        return 0
    actions = [a for a in model.actions if shifted(a.scaled_costs, a.low)[0] == 0]
    states = len({a.state for a in actions})
    pairs = states * len({1, *(a.low for a in actions), *(a.high + 1 for a in actions if a.high)})
    return min(pairs, states**2) * pairs * (pairs + len(actions)) // 8
