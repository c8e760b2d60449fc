"""Which proof a model needs. The same choice serves the certificate's own model and each that is derived from it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .additions.average import AverageBounds, check_average
from .additions.ending import check_ending
from .additions.evaluation import Played, induced_chain
from .additions.probability import check_probability
from .additions.programs import CheckedComponent, check_programs
from .additions.varying import against_the_strategy, relaxed, varies
from .core.bounds import Bounds, CostBounds, check_lower, check_upper, read_shape, read_strategy
from .core.claim import Claim, Ends, EndsAt, check_claim, intervals_of, read_ends
from .core.infinity import check_infinity
from .core.model import Model
from .core.reading import fields, integer
from .errors import Malformed
from .limits import MAX_LEVEL

Rounds = list[list[CheckedComponent]]  # of the programs; the first has the maximal end components


class Proved(NamedTuple):
    bounds: Bounds
    interval: EndsAt
    at_start: Ends
    diverges: Sequence[bool] = ()
    rounds: Rounds | None = None


def check_proof(value: Any, model: Model, claim: Claim) -> Proved:
    """The claim gives the start. Its ends are still to be held against the result."""
    start = claim.state, claim.counter
    if varies(model):
        parts = VaryingBounds(value, model, claim)
        return Proved(parts, parts.interval, parts.at_start)
    if model.average:
        of_average = check_average(value, model, claim)
        return Proved(of_average, of_average.interval, of_average.rates)
    if model.objective.question != "cost":
        of_probability = check_probability(value, model)
        return Proved(of_probability, of_probability.interval, of_probability.interval(*start))
    raw_bounds, infinity, programs = fields(value, "proof", "bounds infinity programs")
    if model.objective.signed or infinity is None:
        if programs is not None:
            raise Malformed("proof: one with `signed`, or without `infinity`, has no `programs`")
        ending = check_ending(raw_bounds, infinity, model, claim)
        return Proved(ending, ending.interval, ending.interval(*start), [False] * len(model.states))
    bounds = CostBounds(raw_bounds, model)
    diverges = check_infinity(infinity, model, bounds.lower)
    check_lower(model, bounds)
    check_upper(model, bounds)
    rounds = None if programs is None else check_programs(programs, model, bounds, diverges)
    return Proved(bounds, intervals_of(bounds), intervals_of(bounds)(*start), diverges, rounds)


def check_derived(ends_and_proof: list[Any], model: Model, state: int, counter: int) -> tuple[Claim, Proved]:
    """A claim about a derived model, from its two ends and its proof."""
    *ends, proof = ends_and_proof
    claim = Claim(state, counter, *read_ends(ends))
    proved = check_proof(proof, model, claim)
    check_claim(claim, proved.at_start)
    return claim, proved


def is_by_time(bounds: Bounds) -> bool:
    return isinstance(bounds, AverageBounds | VaryingBounds) and bounds.is_by_time


class VaryingBounds(Bounds):
    """A strategy, and a proof for each of two ordinary models (Theorem 19).

    In `all`, a strategy may also choose the part that it plays. In `own`, the certificate's strategy is played,
    and the parts are chosen against it.
    """

    def __init__(self, value: Any, model: Model, claim: Claim) -> None:
        height, strategy, raw_cut, *raw_sides = fields(value, "proof", "height strategy cut all own")
        objective, start = model.objective, (claim.state, claim.counter)
        if objective.question == "cost" and not (objective.finite_time or objective.signed):
            raise Malformed("objective: a cost with varying actions needs `finite_time` or `signed`")
        shape = read_shape(height, "1", model)
        played = Played(shape, rows := read_strategy(strategy, model, shape))
        self.cut = integer(raw_cut, "proof.cut", shape.height, MAX_LEVEL)
        against = against_the_strategy(objective)
        chain = induced_chain(played, model, against)
        self.models = relaxed(model, self.cut, objective), relaxed(chain, self.cut, against)
        parts = (fields(raw, "proof.all or proof.own", "lower upper proof") for raw in raw_sides)
        sides = [check_derived(part, each, *start) for part, each in zip(parts, self.models)]
        (low_claim, self._below), (high_claim, self._above) = reversed(sides) if objective.greatest else sides
        super().__init__(shape, self._below.bounds.lower, self._above.bounds.upper, rows)
        self.is_by_time = any(is_by_time(proved.bounds) for _, proved in sides)
        # A price shows less than that time passes. That must be shown of the strategy, or else of all.
        timed = (proved.bounds for _, proved in (sides[1:] if objective.among_stable else sides))
        if self.is_by_time and any(isinstance(bounds, AverageBounds) and bounds.price for bounds in timed):
            raise Malformed("proof: `gains` excludes a price")
        self.at_start = low_claim.lower, high_claim.upper

    def sides(self) -> list[tuple[Model, Bounds]]:
        """The relaxed model and the proof of the lower end, and then those of the upper."""
        models = reversed(self.models) if self.models[0].objective.greatest else self.models
        return list(zip(models, (self._below.bounds, self._above.bounds)))

    def interval(self, state: int, level: int) -> Ends:
        return self._below.interval(state, level)[0], self._above.interval(state, level)[1]
