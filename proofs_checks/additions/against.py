"""The two checked bounds of one state, held against a polynomial in the level."""

from collections.abc import Iterator
from fractions import Fraction

from ..certificate import Verified
from ..errors import NotProved
from .polynomials import Polynomial, total
from .signs import Ladder, LevelRun, Sign, Sum, Summand, side_by_side


def against(verified: Verified, state: int, polynomial: Polynomial) -> list[LevelRun[tuple[Sign, Sign]]]:
    """The signs of each end of a cost or a probability, less the polynomial. The lower end comes first."""
    if verified.opposite:
        of_end = against(verified.opposite, state, total([[Fraction(1)], [-c for c in polynomial]]))
        return [LevelRun(s.first, s.last, s.step, (_minus(s.fact[1]), _minus(s.fact[0]))) for s in of_end]
    model, bounds, minus = verified.model, verified.bounds, [-c for c in polynomial]
    sums = [Sum(minus, [Summand(Fraction(1), f, state)]) for f in (bounds.lower, bounds.upper)]
    sums += [Sum(total([minus, [Fraction(limit)]]), []) for limit in (0, 1)]
    is_probability = model.objective.question != "cost"

    def facts(level: int, period: int) -> Iterator[tuple[int, tuple[Sign, Sign]]]:
        try:
            ends = verified.interval(state, level)
        except NotProved:
            yield 0, (None, None)
            return
        for s, (lower, upper, zero, one) in side_by_side([each.signs(level, period) for each in sums]):
            lower, upper = (1 if end is None else sign for end, sign in zip(ends, (lower, upper)))
            if is_probability or not model.objective.signed:
                lower = max(sign for sign in (lower, zero) if sign is not None)
            if is_probability:
                upper = min(sign for sign in (upper, one) if sign is not None)
            yield s, (lower, upper)

    return Ladder.of(model, [bounds.lower, bounds.upper]).stretches(facts)


def _minus(sign: Sign) -> Sign:
    return sign and -sign
