"""Which configurations have an infinite value, with a proof each way.

The fold has unknowns for finite values only, so this comes first. A ray proves the value infinite
at large counters, and ranks carry that down to small ones. Ranks also show a trap: a state from which
the counter falls, and yet no run need end. Each finite configuration at a low level gets
a way out: an action that, together with σ, makes a strategy that surely terminates. The ray costs
two linear programs. The rest is graph search over the low levels, at a height that doubles until it suffices.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from ..base import tuning
from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT, forced, losing_ranks, routes, spoiling_ranks
from ..base.rationals import ONE, ZERO
from ..lp.greatest import greatest
from ..lp.rows import cap
from ..model.model import Model
from .asymptote import Asymptote, Trends, asymptote_of, spread, trends_of
from .components import row_of
from .unfolding import Place, unfold


class Trapped(InputError):
    """At low levels, runs of a state of Q_fin need not end, and no table of ranks says at which higher ones."""

    def __init__(self, model: Model, trends: Trends, place: Place) -> None:
        self.trends, self.place, where = trends, place, model.place(*place)
        who = "no strategy is sure to terminate" if trends.sign > 0 else "some strategy may never terminate"
        super().__init__(
            f"from {where} {who}, although the state counts down at higher levels: it is trapped at level "
            f"{where.counter}. A model with such a trap is outside the method; add an action there that leads on, "
            "or stops"
        )

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, self.args


@dataclass
class Finiteness:
    alpha: list[fmpq]
    beta: list[fmpq]
    height: int  # from here on, exactly the diverging and the trapped states are infinite
    tail_ranks: dict[Place, int]
    ranks: dict[Place, int]  # the infinite configurations below `height`
    traps: dict[int, int] = field(default_factory=dict)  # the rank of each trapped state, from `height` on
    way_out: dict[Place, int] = field(default_factory=dict)

    def is_finite(self, state: int, level: int) -> bool:
        if level < self.height:
            return (state, level) not in self.ranks
        return not self.alpha[state] and state not in self.traps


def finite_part(model: Model, trends: Trends, max_size: int, signed: bool) -> tuple[Asymptote, Finiteness]:
    proof, asymptote = infinite_part(model, trends, max_size), None
    while True:
        if asymptote is None or not asymptote.finite.keys().isdisjoint(proof.traps):
            asymptote = asymptote_of(model, _beside_traps(model, trends, proof), signed=signed)
        # Up to the level `crowded`, σ may be disabled or lead to an infinite configuration of a state of Q_fin.
        # So the configurations there need ways out of their own.
        lost = [place for place in proof.ranks if place[0] in asymptote.finite]
        crowded = max([model.tail_level - 1] + [level + model.drop for _, level in lost])
        if crowded >= proof.height:
            stuck: Place | None = min(lost, key=lambda place: (proof.ranks[place], place[1]))
        else:
            stuck = _find_ways_out(model, asymptote, proof, crowded)
        if stuck is None:
            return asymptote, proof
        margin, size = proof.height - model.tail_level + 1, len(model.states)
        if margin > 4 * (size + 1) ** 2 * (model.drop + model.rise) or margin * size > tuning.TRAP_SEARCH:
            raise Trapped(model, trends, stuck)
        proof = infinite_part(model, trends, max_size, model.tail_level + 2 * margin + model.drop)


def _beside_traps(model: Model, trends: Trends, proof: Finiteness) -> Trends:
    """Without the actions that may lead to a trapped state. The other states of Q_fin must not need them."""
    if not proof.traps:
        return trends
    rules, trapped = model.rules, proof.traps.keys()
    left = trends_of(model, 1, [i for i in trends.rules if trapped.isdisjoint((rules[i].state, *rules[i].targets))])
    if len(left.finite) + len(trapped) < len(trends.finite):
        raise Trapped(model, trends, (min(trapped, key=proof.traps.__getitem__), 1))
    return left


def infinite_part(model: Model, trends: Trends, max_size: int, least_height: int = 1) -> Finiteness:
    floor, size = model.tail_level, len(model.states)
    diverging = [state for state in range(size) if state not in trends.finite]
    height = max(floor, least_height)
    while True:
        if height * size > max_size:
            raise LimitReached(f"deciding finiteness takes more than the size limit of {max_size:,} configurations")
        tail_ranks = _ranks(model, trends, diverging, range(floor, height + 1))
        if all((state, height) in tail_ranks for state in diverging):
            break
        height += height - floor + model.drop
    may_be_trapped = list(trends.finite) if floor > 1 and trends.sign > 0 else []
    ranks = _ranks(model, trends, diverging if floor == 1 else range(size), range(1, height), may_be_trapped)
    traps = {state: ranks.pop((state, height)) for state in may_be_trapped if (state, height) in ranks}
    return Finiteness(*_ray(model, trends, diverging), height, tail_ranks, ranks, traps)


def _ray(model: Model, trends: Trends, diverging: list[int]) -> tuple[list[fmpq], list[fmpq]]:
    numbers = {state: number for number, state in enumerate(diverging)}
    size, rules = len(numbers), model.rules
    policies = [
        component.policy(component.trend)
        for component in trends.components
        if not component.falls and component.states[0] in numbers
    ]
    known_good = {index for policy, _ in policies for index in policy}
    own = [index for index in model.tail_rules if rules[index].state in numbers]
    if trends.sign < 0:  # one rule a state will do: head for a component that need not fall, and stay
        own = [*known_good, *routes(rules, own, {rules[index].state for index in known_good}).values()]
    rows = [row_of(rules[index], ZERO, numbers) for index in own]
    towards_finite = routes(rows, range(len(rows)))
    preferred = [towards_finite.get(number, len(rows) + number) for number in range(size)]
    rows += [cap(number, ONE) for number in range(size)]
    alpha = spread(greatest(size, rows, preferred).primal, numbers, model)

    # Any solution will do for β. With one cap in each component, the trend's policy is a good start.
    conserving = [index for index in own if rules[index].mean(alpha) == alpha[rules[index].state]]
    rows = [cap(numbers[anchor], ZERO) for _, anchor in policies]
    preferred = [*range(len(rows)), *(row for row, i in enumerate(conserving, len(rows)) if i in known_good)]
    rows += [row_of(rules[index], rules[index].mean(alpha, 1), numbers) for index in conserving]
    return alpha, spread(greatest(size, rows, preferred).primal, numbers, model)


def _ranks(
    model: Model, trends: Trends, states: Sequence[int], levels: range, folded: Sequence[int] = ()
) -> dict[Place, int]:
    """The configurations that are infinite if the states outside Q_fin are so above `levels`.

    For each of the `folded` states, the next level is ranked too, and stands for all higher ones.
    """
    places = [(state, level) for level in levels for state in states] + [(state, levels.stop) for state in folded]
    tops = {state: number for number, state in enumerate(folded, len(places) - len(folded))}
    infinite = len(places)  # one number stands for all the infinite configurations above

    def beyond(state: int, level: int) -> int | None:
        if level < levels.stop:
            return EXIT
        if state in trends.finite:
            return tops.get(state, EXIT)
        return None if trends.sign > 0 else infinite

    higher = [(tops[state], (state, levels.stop + above)) for state in folded for above in range(1, model.drop + 1)]
    rows, _ = unfold(model, places, beyond, higher)
    ranks = (losing_ranks if trends.sign > 0 else spoiling_ranks)(len(places), rows)
    return {place: rank for place, rank in zip(places, ranks) if rank}


def _find_ways_out(model: Model, asymptote: Asymptote, proof: Finiteness, crowded: int) -> Place | None:
    """Fill in `proof.way_out`, or return a configuration that needs one and has none."""
    # Without `when` ranges σ serves all of Q_fin, so reaching it is as good as terminating.
    settled = asymptote.finite if model.tail_level == 1 else {}
    states = [state for state in range(len(model.states)) if state not in settled]
    places = [(q, level) for level in range(1, proof.height) for q in states if proof.is_finite(q, level)]

    def beyond(state: int, level: int) -> int | None:
        if level <= 0 or state in settled:
            return EXIT
        return len(places) if proof.is_finite(state, level) else None

    rows, rules = unfold(model, places, beyond)
    preferred = [i for i, row in enumerate(rows) if rules[i] == asymptote.sigma.get(places[row.state][0])]
    chosen = routes(rows, range(len(rows)), preferred=preferred)
    if asymptote.sign < 0:  # every strategy must have a chance to end the run without leaving the table
        chosen = {number: chosen[number] for number in forced(len(places), rows)}
    proof.way_out = {places[number]: rules[row] for number, row in chosen.items()}
    needy = (place for place in places if place[1] <= crowded or place[0] not in asymptote.finite)
    return next((place for place in needy if place not in proof.way_out), None)
