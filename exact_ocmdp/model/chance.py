"""From an action that draws random integers to one with a plain list of outcomes.

Two kinds of draw get a state of their own, which takes no time and costs nothing. A geometric change is made there step
by step, and so needs no cut. And where the counter is set to one of many values, it is set to the highest of them, and
falls from there, so that each level needs one outcome and not all of them.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import eq, lt
from typing import NamedTuple

from flint import fmpq

from ..base.amounts import Varying, WeightedSum, amount_at
from ..base.clock import checkpoint
from ..base.distributions import DISTRIBUTIONS, chances_of, require_chance_of_success
from ..base.errors import InputError
from ..base.files import plain
from ..base.given import amount_of
from ..base.limits import MAX_DRAWN, MAX_SINGLE_LEVELS
from ..base.polynomials import COUNTER, Amount, Cursor, simplest
from ..base.rationals import ONE, ZERO
from ..base.tokens import Draw, Expression, Tokens, value_in_a_name
from .actions import Action, DrawnFirst, MadeUp, Role, Stop, checked_name, unused_name
from .counter import Levels, Range, range_of
from .expansion import cost_of, outcome_of, total_of, value_set

_Values = dict[str, fmpq]
_Number = Amount | Varying
_FEWEST_SHARED = 3  # values that the counter is set to


class _Outcome(NamedTuple):
    weight: _Number
    change: _Number
    target: str | Stop | None


class _OneOfAWhole(Varying):
    """A probability that checks, at each level, that it and its fellows are those of one draw's outcomes.

    Their mean over all draws could hide a fault.
    """

    def __init__(self, fellows: Sequence[_Number], place: str) -> None:
        self.fellows, self.place = fellows, place

    def at(self, cursor: Cursor) -> Amount:
        amounts = [amount_at(fellow, cursor) for fellow in self.fellows]
        is_negative = [cursor.holds(lt, amount) for amount in amounts]
        if any(is_negative) or not cursor.holds(eq, sum(amounts, -ONE)):
            total_of(list(map(cursor.number, amounts)), "probability", f"{self.place}, at level {cursor.value}")
        return amounts[0]


class Chance:
    """Resolves the draws of all actions of a model."""

    def __init__(self, drafts: Sequence[Action], levels: Levels) -> None:
        self.levels, self._drafts = levels, drafts
        self.made_up: list[Action] = []
        self._states: dict[Hashable, str] = {}
        self._taken = {draft.state for draft in drafts}

    def plain_actions(self, action: Action, place: str, default_name: str) -> Iterator[Action]:
        """One action or, if a distribution depends on the counter, one for each level."""
        if not (action.draw or any(map(_may_draw, action.outcomes))):
            yield action
            return
        draws = self._named_draws(action, place)
        scope = self.levels.name, frozenset(action.draw or ())
        cost = cost_of(action.cost, f"{place}: the cost", *scope)
        kind = "rate" if action.rates else "probability"
        outcomes = [_Outcome(*outcome_of(each, kind, place, *scope)) for each in action.outcomes]
        self._refuse_drawn_times(action, outcomes, place)
        inline = [draw for _, change, _ in outcomes if isinstance(change, Expression) for draw in change.draws]
        parameters = [each for draw in (*draws, *inline) for each in draw.parameters if isinstance(each, Expression)]
        is_split = isinstance(action, DrawnFirst) and isinstance(cost, Expression) and cost.unknowns
        resolved = self._split if is_split else self._resolved
        if not any(parameter.uses_counter for parameter in parameters):
            yield resolved(action, draws, cost, outcomes, {}, place)
            return
        for value in _each_value(range_of(action.when, place, self.levels), place):
            one = replace(action, when=(value, value), name=action.name or default_name)
            yield resolved(one, draws, cost, outcomes, {self.levels.name: fmpq(value)}, place)

    def _named_draws(self, action: Action, place: str) -> list[Draw]:
        if not isinstance(action.draw, Mapping | None):
            raise InputError(f'{place}: `draw` maps names to distributions, as in {{"d": "poisson(2)"}}')
        draws = list[Draw]()
        for name, draw in (action.draw or {}).items():
            if checked_name(name, place) == self.levels.name:
                raise InputError(f"{place}: {name} is the counter, so what is drawn needs another name")
            if not isinstance(draw, Draw):
                tokens = Tokens(plain(str(draw)), f"{place}: the distribution of {name}")
                tokens.counter, tokens.unknowns = self.levels.name, frozenset(each.name for each in draws)
                draw = tokens.draw(name)
                tokens.end()
            draws += [
                *(inner for each in draw.parameters if isinstance(each, Expression) for inner in each.draws),
                draw,
            ]
        return draws

    def _refuse_drawn_times(self, action: Action, outcomes: list[_Outcome], place: str) -> None:
        names = frozenset(action.draw or ())
        time = amount_of(action.time or 1, f"{place}: the time", Tokens.amount, self.levels.name, names)
        fixed = [time, *(outcome.weight for outcome in outcomes if action.rates)]
        if any(isinstance(amount, Expression) and amount.unknowns & names for amount in fixed):
            raise InputError(
                f"{place}: a time or a rate cannot use what is drawn. Draw in a line with `time 0`, which leads to a "
                "state for each value"
            )

    def _split(
        self, action: Action, draws: list[Draw], cost: _Number, outcomes: list[_Outcome], known: _Values, place: str
    ) -> Action:
        ways = list[_Outcome]()
        for chance, values in _all_values(draws, known, place):
            own = self._resolved(action, [], cost, outcomes, values, place)
            state = unused_name(f"{action.state}.draw", self._taken)
            self.made_up.append(MadeUp(**vars(own) | {"state": state, "name": "draw"}, role=Role.DRAW))
            ways.append(_Outcome(chance, ZERO, state))
        return replace(action, outcomes=ways, cost=0, rates=False, time=0, draw=None, place=place)

    def _resolved(
        self, action: Action, draws: list[Draw], cost: _Number, outcomes: list[_Outcome], known: _Values, place: str
    ) -> Action:
        """An outcome is worked out once for all values that its change does not tell apart."""
        costs, kind = list[tuple[fmpq, _Number]](), "rate" if action.rates else "probability"
        ways: dict[Hashable, tuple[_Outcome, _Values, list[tuple[fmpq, _Number]]]] = {}
        for chance, values in _all_values(draws, known, place):
            here = _with_values(place, values)
            costs.append((chance, _given(cost, values, here)))
            weights = [_given(outcome.weight, values, here) for outcome in outcomes]
            if len(numbers := [weight for weight in weights if isinstance(weight, fmpq)]) == len(weights):
                total_of(numbers, kind, here)
            elif not action.rates:
                weights[0] = _OneOfAWhole(list(weights), here)
            for position, (weight, outcome) in enumerate(zip(weights, outcomes)):
                names = outcome.change.unknowns if isinstance(outcome.change, Expression) else frozenset()
                used = {name: value for name, value in values.items() if name in names}
                if weight != ZERO:
                    ways.setdefault((position, *used.values()), (outcome, used, []))[2].append((chance, weight))
        found = list[_Outcome]()
        for outcome, values, terms in ways.values():
            here, weight = _with_values(place, values), _sum(terms, place)
            found += (_Outcome(_sum([(p, weight)], here), d, r) for p, d, r in self._steps(outcome, values, here))
            _require_few(len(found), place)
        plain_outcomes = self._with_one_set(action.state, _merged(found), place)
        return replace(action, outcomes=plain_outcomes, cost=_sum(costs, place), draw=None, place=place)

    def _steps(
        self, outcome: _Outcome, known: _Values, place: str
    ) -> Iterator[tuple[fmpq, _Number, str | Stop | None]]:
        """Each change that an outcome can make, with its probability and its target."""
        _, change, target = outcome
        if not isinstance(change, Expression) or not isinstance(target, str):
            yield ONE, change, target
            return
        geometric = (draw for draw in reversed(change.draws) if draw.distribution == "geometric")
        endless = next(filter(change.factor_of, geometric), None)
        for chance, values in _all_values([draw for draw in change.draws if draw is not endless], known, place):
            if endless and (step := self._step_by_step(change, endless, values, target, place)):
                yield chance, *step
                continue
            for further, all_values in _all_values([endless] if endless else [], values, place):
                yield chance * further, _given(change, all_values, place), target

    def _step_by_step(
        self, change: Expression, draw: Draw, values: _Values, target: str, place: str
    ) -> tuple[_Number, str] | None:
        """The change that leads into a state for a geometric draw, and that state.

        The counter must not touch 0 on its way to a higher value, if the run would end there.
        """
        (p,), size = _parameters(draw, values, place), change.factor_of(draw) or ZERO
        require_chance_of_success(p, place)
        before, after = _given(change, values | {draw.name: ZERO}, place), ZERO
        if size > 0 and isinstance(before, fmpq):
            before, after = max(before, ZERO), min(before, ZERO)
        elif size > 0 and not self.levels.counter and (isinstance(before, Varying) or (value_set(before) or 0) < 1):
            return None
        state, is_new = self._state((target, p, size, after), target)
        if is_new:
            self._add(state, [_Outcome(p, after, target), _Outcome(1 - p, size, state)], place)
        return before, state

    def _with_one_set(self, owner: str, outcomes: list[_Outcome], place: str) -> list[_Outcome]:
        values = [None if isinstance(o.change, Varying) else value_set(o.change) for o in outcomes]
        sets = [
            (o.weight, v, o.target) for o, v in zip(outcomes, values) if v is not None and isinstance(o.weight, fmpq)
        ]
        if len(sets) < _FEWEST_SHARED:
            return outcomes
        total, highest = sum((weight for weight, _, _ in sets), ZERO), max(value for _, value, _ in sets)
        falls = [_Outcome(weight / total, value - highest, target) for weight, value, target in sets]
        state, is_new = self._state(tuple(falls), owner)
        if is_new:
            self._add(state, falls, place)
        others = [o for o, v in zip(outcomes, values) if v is None or not isinstance(o.weight, fmpq)]
        return [*others, _Outcome(total, highest - COUNTER, state)]

    def _state(self, purpose: Hashable, named_after: str) -> tuple[str, bool]:
        """Lines that draw the same share it."""
        if is_new := purpose not in self._states:
            self._states[purpose] = unused_name(f"{named_after}.draw", self._taken)
        return self._states[purpose], is_new

    def _add(self, state: str, outcomes: list[_Outcome], place: str) -> None:
        lowest = 0 if any(draft.when[0] in (0, None) for draft in self._drafts) else 1
        counter = self.levels.counter
        when = (counter.low, counter.high) if counter else (lowest, None)
        self.made_up.append(MadeUp(state, outcomes, "draw", 0, when, place=place, time=0, role=Role.DRAW))


def _may_draw(outcome: object) -> bool:
    change = outcome[1] if isinstance(outcome, tuple | list) and len(outcome) == 3 else None
    if isinstance(change, Expression):
        return bool(change.draws)
    return isinstance(change, str) and any(name in plain(change) for name in DISTRIBUTIONS)


def _each_value(counters: Range, place: str) -> range:
    low, high = counters
    if low is None or high is None or high - low >= MAX_SINGLE_LEVELS:
        raise InputError(
            f"{place}: a distribution uses the counter, so the line stands for another action at each level. Give it a "
            f"`when` with two ends, fewer than {MAX_SINGLE_LEVELS:,} apart"
        )
    return range(low, high + 1)


def _all_values(draws: Sequence[Draw], known: _Values, place: str) -> list[tuple[fmpq, _Values]]:
    """Each way in which they can fall, with its probability."""
    ways = [(ONE, known)]
    for draw in draws:
        earlier, ways = ways, []
        for chance, values in earlier:
            checkpoint()
            here = _with_values(place, values) if values else place
            chances = chances_of(draw.distribution, _parameters(draw, values, here), here)
            _require_few(len(ways) + len(chances), place)
            ways += ((chance * p, values | {draw.name: fmpq(value)}) for value, p in chances)
    return ways


def _parameters(draw: Draw, values: _Values, place: str) -> tuple[fmpq, ...]:
    numbers = (_given(parameter, values, place) for parameter in draw.parameters)
    return tuple(number for number in numbers if isinstance(number, fmpq))  # all are, once the values are given


def _require_few(ways: int, place: str) -> None:
    if ways > MAX_DRAWN:
        raise InputError(f"{place}: what the line draws can fall in more ways than the limit of {MAX_DRAWN:,}")


def _with_values(place: str, values: _Values) -> str:
    shown = [f"{name} = {value_in_a_name(value)}" for name, value in values.items() if not name.startswith("#")]
    return f"{place}, with {', '.join(shown)}" if shown else place


def _given(amount: _Number, values: _Values, place: str) -> _Number:
    return amount.given(values, place) if isinstance(amount, Expression) else amount


def _sum(terms: list[tuple[fmpq, _Number]], place: str) -> _Number:
    total = WeightedSum(terms, place)
    return total if any(isinstance(amount, Varying) for _, amount in terms) else simplest(total.at(Cursor()))


def _merged(outcomes: list[_Outcome]) -> list[_Outcome]:
    """Those that do the same become one."""
    found: dict[Hashable, _Outcome] = {}
    for position, outcome in enumerate(outcomes):
        weight, change, target = outcome
        key = position if isinstance(change, Varying) or not isinstance(weight, fmpq) else (str(change), target)
        if key in found:
            outcome = outcome._replace(weight=_sum([(ONE, found[key].weight), (ONE, weight)], ""))
        found[key] = outcome
    return list(found.values())
