"""The size past which `prove` refuses, since coqc would take too long or overflow its stack."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from proofs_checks import Verified
from proofs_checks.core.model import Action, shifted

from ..base.errors import InputError
from ..base.limits import MAX_PROVED_LITERAL, MAX_PROVED_WORK
from ..formats.coq import Json


def check_size(certificate: Json, verified: Verified) -> None:
    if (longest := max(len(text.encode()) for text in _strings(certificate))) > MAX_PROVED_LITERAL:
        raise InputError(
            f"too large for Coq: a name or number has {longest:,} bytes, and the limit is {MAX_PROVED_LITERAL:,}"
        )
    if (work := work_of(verified)) > MAX_PROVED_WORK:
        raise InputError(
            f"too large for Coq: checking it takes about {work:,} operations, and the limit is {MAX_PROVED_WORK:,}. "
            "A larger --eps often gives a smaller certificate"
        )


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        yield from chain.from_iterable(map(_strings, value.values() if isinstance(value, dict) else value))


def work_of(verified: Verified) -> int:
    """In operations of a microsecond or two. Coq's numbers and names are lists of bits."""
    model, bounds = verified.model, verified.bounds
    levels = bounds.lower.levels
    numbers = (x for f in filter(None, (bounds.lower, bounds.upper, bounds.steps)) for row in f.values for x in row)
    bits = max(x.bit_length() for x in chain(filter(None, numbers), [bounds.lower.denominator]))
    name_bits = 64 + 8 * max(len(state.encode()) for state in model.states)
    products = sum(len(a.among(levels)) * (len(a.outcomes) + 1) * (16 + a.scale.bit_length()) for a in model.actions)
    searches = (len(model.states) + len(levels)) * sum(len(a.outcomes) + 1 for a in model.actions)
    free = [a for a in model.actions if not model.objective.finite_time and shifted(a.scaled_costs, a.low)[0] == 0]
    degree = len(bounds.h) - 2
    light = [a for a in model.tail_actions if degree > 0 and not any(a.costs[degree:])]
    return products * (bits + name_bits) // 32 + (searches + _striking(free) + _striking(light)) * name_bits // 64


def _striking(actions: list[Action]) -> int:
    """The test that the actions cannot last: in each round, each pair of a state and a band searches all others."""
    states = len({a.state for a in actions})
    pairs = states * len({1, *(a.low for a in actions), *(a.high + 1 for a in actions if a.high)})
    return min(pairs, states**2) * pairs * (pairs + len(actions)) // 8
