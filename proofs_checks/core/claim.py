"""What a certificate claims, held against what its bounds prove."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import Malformed, reject
from ..wording import text
from .bounds import Bounds
from .model import Model
from .reading import fields, integer, rational

Ends = tuple[Fraction | None, Fraction | None]
EndsAt = Callable[[int, int], Ends]  # from a state and a level


class Claim(NamedTuple):
    state: int
    counter: int
    lower: Fraction | None
    upper: Fraction | None


def read_claim(value: Any, model: Model) -> Claim:
    state, counter, *ends = fields(value, "claim", "state counter lower upper")
    if state not in model.states:
        raise Malformed("claim.state: not a state of the model")
    lower, upper = read_ends(ends)
    return Claim(model.states.index(state), integer(counter, "claim.counter"), lower, upper)


def read_ends(ends: list[Any]) -> Ends:
    lower, upper = (None if end == "inf" else rational(end, "claim") for end in ends)
    return lower, upper


def intervals_of(bounds: Bounds) -> EndsAt:
    def interval(state: int, level: int) -> Ends:
        lower = bounds.lower.at(state, level)
        return None if lower is None else max(lower, Fraction(0)), bounds.upper.at(state, level)

    return interval


def at_most(left: Fraction | None, right: Fraction | None) -> bool:
    return right is None or (left is not None and left <= right)


def check_claim(claim: Claim, proved: Ends) -> None:
    if not at_most(claim.lower, proved[0]):
        reject("claim-lower", f"claimed {text(claim.lower)}, proved only {text(proved[0])}")
    if not at_most(proved[1], claim.upper):
        reject("claim-upper", f"claimed {text(claim.upper)}, proved only {text(proved[1])}")
