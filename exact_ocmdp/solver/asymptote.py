"""The asymptote h(q, j): a polynomial in the counter from which the value stays a bounded distance.

Knowing h lets the fold work on the small difference from it, so that neither the start counter nor the
drift bears on the size of the tables. With costs of degree m it has degree m + 1. Its coefficients are
found from the highest down, one round for each, by exact linear programs with one variable for each
state. For constant costs there is one round, which gives the slopes and then the offsets.

The slack of an action is cost + E[h] - h. All of this is about sign · cost, of which the least is sought.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..base.graphs import EXIT, Edge, end_components, losing_ranks, routes
from ..base.polynomials import from_level
from ..base.rationals import ZERO, Scaled
from ..lp.greatest import greatest
from ..lp.rows import cap
from ..lp.simplex import Optimal
from ..model.actions import Rule
from ..model.model import Model
from .components import SolvedComponent, cycle_gcd, row_of, with_rate, with_trend

Coefficients = list[fmpq]  # of one power of the counter, by state; 0 outside Q_fin


class Trends(NamedTuple):
    """How the counter can move at high levels, whatever the costs."""

    sign: int
    rules: list[int]  # the tail rules that were looked at
    components: list[SolvedComponent]  # their maximal end components
    finite: dict[int, int]  # Q_fin, each state with its place in it


class Round(NamedTuple):
    """The programs that fix one power of the counter, and give the next lower one a first value."""

    considered: list[int]  # the rules whose end components were looked at
    components: list[SolvedComponent]
    dual: list[fmpq]
    anchors: list[int]
    next: Coefficients
    next_dual: list[fmpq]


@dataclass(frozen=True)
class Asymptote:
    sign: int
    finite: dict[int, int]  # Q_fin, each state with its place in it
    coefficients: list[Coefficients]  # by power: the offsets, the slopes, and so on
    rounds: list[Round]
    safe: list[int]  # the tail rules that start and stay in Q_fin
    conserving: list[int]  # the safe rules whose slack does not grow
    slacks: list[fmpq_poly]  # by rule
    sigma: dict[int, int]  # for each state of Q_fin a rule without slack; together they end the run
    resting: list[dict[int, int]]  # the end components without slack that fall, each with a rule for each state
    period: int
    signed: bool  # whether the costs, and with them the bounds, may be negative

    @property
    def components(self) -> list[SolvedComponent]:
        """The maximal end components."""
        return self.rounds[0].components

    @property
    def offsets(self) -> Coefficients:
        return self.coefficients[0]

    @property
    def slopes(self) -> Coefficients:
        return self.coefficients[1]

    def at(self, state: int, level: int) -> fmpq:
        higher = (c[state] * level**power for power, c in enumerate(self.coefficients) if power and level)
        return sum(higher, self.offsets[state])

    def of_state(self, state: int) -> fmpq_poly:
        return fmpq_poly([power[state] for power in self.coefficients])


def spread(values: Sequence[fmpq], numbers: Mapping[int, int], model: Model) -> Coefficients:
    return [values[numbers[state]] if state in numbers else ZERO for state in range(len(model.states))]


def trends_of(model: Model, sign: int, tail_rules: list[int]) -> Trends:
    components = [with_trend(model, found, sign) for found in end_components(model.rules, tail_rules)]
    return Trends(sign, tail_rules, components, finite_states(model, tail_rules, components, sign))


def asymptote_of(model: Model, trends: Trends, *, signed: bool = False) -> Asymptote:
    """With signed costs it raises `NoSolution` if a run can earn without bound at high levels."""
    rules, (sign, tail_rules, components, finite) = model.rules, trends
    safe = [i for i in tail_rules if all(q in finite or q == EXIT for q in (rules[i].state, *rules[i].targets))]

    search = _Search(model, sign, finite, safe, signed)
    rounds = [search.round(search.degree, tail_rules, components)]
    for power in range(search.degree - 1, 0, -1):
        components = [with_trend(model, found, sign) for found in end_components(rules, search.tight)]
        rounds.append(search.round(power, search.tight, components))

    slacks = search.slacks()
    sigma = _sigma(rules, search.tight, search.cheapest, search.recurrent)
    tight_components = end_components(rules, search.tight)
    resting = [policy for found in tight_components if (policy := _resting_policy(model, found.moves, sigma))]
    period = math.lcm(*(cycle_gcd(rules, found) or 1 for found in tight_components))
    return Asymptote(sign, finite, search.h, rounds, safe, search.kept, slacks, sigma, resting, period, signed)


def finite_states(model: Model, tail_rules: list[int], components: list[SolvedComponent], sign: int) -> dict[int, int]:
    """The states from which the best strategy, or for the greatest cost every one, falls or stops in the end."""
    moves = [Edge(model.rules[index].state, model.rules[index].targets) for index in tail_rules]
    if sign > 0:
        falling = [Edge(state, (EXIT,)) for component in components if component.falls for state in component.states]
        lost = {state for state, rank in enumerate(losing_ranks(len(model.states), moves + falling)) if rank}
    else:
        lost = {state for component in components if not component.falls for state in component.states}
        lost |= routes(moves, range(len(moves)), lost).keys()
    return {state: place for place, state in enumerate(q for q in range(len(model.states)) if q not in lost)}


class _Search:
    """h as far as it is known. It starts at 0."""

    def __init__(self, model: Model, sign: int, finite: dict[int, int], safe: list[int], signed: bool) -> None:
        self.model, self.sign, self.finite, self.safe, self.signed = model, sign, finite, safe, signed
        self.degree = 1 + max([0] + [model.rules[index].cost.degree() for index in safe])
        self.h = [[ZERO] * len(model.states) for _ in range(self.degree + 1)]
        self.kept = safe  # the rules whose slack has none of the powers fixed so far
        self.tight: list[int] = []  # those of them that also have none of the next power
        self.cheapest: set[int] = set()  # the policies of the components whose caps bind
        self.recurrent: list[int] = []  # the rules that these policies keep playing
        self._nonzero: dict[int, Scaled] = {}  # the coefficients of the powers that h has
        self._rests: dict[tuple[int, int], fmpq] = {}  # by rule and power

    def round(self, power: int, considered: list[int], components: list[SolvedComponent]) -> Round:
        """Adding c to this power's coefficient in a component adds power · c · drift to the next lower slack."""
        components = [
            with_rate(self.model, component, lambda index: self._rest(index, power - 1)) for component in components
        ]
        capped = [
            (component, component.rate)
            for component in components
            if component.rate and component.states[0] in self.finite
        ]
        caps = {q: self.h[power][q] + rate.primal[-1] / power for component, rate in capped for q in component.states}

        fixed = self._greatest(power, caps, *_opening(capped, caps))
        self.kept = self._without_slack(power, fixed)

        binding = [
            (component, rate)
            for component, rate in capped
            if self.h[power][component.states[0]] == caps[component.states[0]]
        ]
        anchors = [component.policy(rate)[1] for component, rate in binding]
        self.cheapest = {index for component, rate in binding for index in component.policy(rate)[0]}
        self.recurrent = [index for component, rate in binding for index in component.recurrent_rules(rate)]
        following = self._greatest(power - 1, dict.fromkeys(anchors, ZERO), self.cheapest, set(anchors))
        self.tight = self._without_slack(power - 1, following)
        # With signed costs the certificate does not show these programs.
        dual, next_dual = ([], []) if self.signed else (fixed.dual, following.dual)
        return Round(considered, components, dual, anchors, self.h[power - 1], next_dual)

    def slacks(self) -> list[fmpq_poly]:
        """By rule. The sums are over one denominator, and most rules share their moves with others."""
        size, (whole, denominator) = len(self.model.states), Scaled.of(list(chain(*self.h)))

        @cache
        def after(change: int, state: int) -> fmpq_poly:
            return from_level(fmpq_poly(whole[state::size]), change)

        def slack(rule: Rule) -> fmpq_poly:
            gain = sum((p * after(d, r) for p, d, r in rule.moves()), -after(0, rule.state))
            return gain / denominator + self.sign * rule.cost

        return list(map(slack, self.model.rules))

    def _greatest(self, power: int, caps: dict[int, fmpq], good_rules: set[int], good_caps: set[int]) -> Optimal:
        """Make this power's coefficients as large as the caps allow, with no negative slack at a kept rule."""
        rows = [row_of(self.model.rules[index], self._rest(index, power), self.finite) for index in self.kept]
        preferred = [row for row, index in enumerate(self.kept) if index in good_rules]
        preferred += [row for row, state in enumerate(caps, len(rows)) if state in good_caps]
        rows += [cap(self.finite[state], bound) for state, bound in caps.items()]
        optimum = greatest(len(self.finite), rows, preferred)
        self.h[power] = spread(optimum.primal, self.finite, self.model)
        self._nonzero.pop(power, None)
        if any(self.h[power]):
            self._nonzero[power] = Scaled.of(self.h[power])
        self._rests = {key: rest for key, rest in self._rests.items() if key[1] >= power}
        return optimum

    def _rest(self, index: int, power: int) -> fmpq:
        """The part of a slack's coefficient that comes from the cost and from the higher powers of h."""
        rule = self.model.rules[index]
        if (index, power) not in self._rests:
            higher = (
                math.comb(k, power) * rule.mean(whole, k - power) / denominator
                for k, (whole, denominator) in self._nonzero.items()
                if k > power
            )
            self._rests[index, power] = sum(higher, self.sign * rule.cost[power])
        return self._rests[index, power]

    def _without_slack(self, power: int, optimum: Optimal) -> list[int]:
        """The kept rules whose slack lacks this power, once `optimum` has given its coefficients."""
        (whole, denominator), rules, basis = Scaled.of(self.h[power]), self.model.rules, set(optimum.basis)

        def has_none(index: int) -> bool:
            return bool(self._rest(index, power) * denominator + rules[index].mean(whole) == whole[rules[index].state])

        return [index for row, index in enumerate(self.kept) if row in basis or has_none(index)]


def _opening(capped: list[tuple[SolvedComponent, Optimal]], caps: dict[int, fmpq]) -> tuple[set[int], set[int]]:
    """The rules and the caps with which the simplex starts."""
    if len(set(caps.values())) == 1:
        return set(), set(caps)
    # Start from each component's own policy, with the cap in use at one state only. If a cheaper
    # component can be reached, all states then gain from it at once. Starting with every state at
    # its cap, each round would improve only the neighbours of the states improved so far.
    policies = [component.policy(rate) for component, rate in capped]
    return {index for policy, _ in policies for index in policy}, {anchor for _, anchor in policies}


def _sigma(rules: Sequence[Rule], tight: list[int], cheapest: set[int], recurrent: list[int]) -> dict[int, int]:
    """Head for a cheapest way down, or for a stop. Any other rule without slack might idle for ever at cost 0."""
    favourite = {rules[index].state: index for index in sorted(tight, key=lambda i: (i in cheapest, -i))}
    staying = {rules[index].state: index for index in recurrent}
    return routes(rules, tight, [EXIT, *staying], favourite.values()) | staying


def _resting_policy(model: Model, moves: list[int], sigma: dict[int, int]) -> dict[int, int] | None:
    """A way to stay in an end component without slack while the counter falls, if there is one."""
    rules = model.rules
    signed = any(rules[index].cost.leading_coefficient() < 0 for index in moves)
    if signed or end_components(rules, (index for index in moves if not rules[index].cost)):
        component = with_trend(model, end_components(rules, moves)[0], 1)
        return dict(zip(component.states, component.policy(component.trend)[0])) if component.falls else None
    # Every way of staying costs something, and has no slack only because the counter falls.
    by_preference = sorted(moves, key=lambda index: (index == sigma[rules[index].state], -index))
    return {rules[index].state: index for index in by_preference}
