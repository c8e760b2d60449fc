"""The model inside a certificate, and the conditions that make it well-formed."""

import math
from fractions import Fraction
from typing import Any

from .. import limits
from ..errors import Malformed, reject
from ..limits import MAX_JUMP, MAX_LEVEL
from ..wording import action_line, ratio, text
from .reading import fields, integer, items, name, rational

Outcome = tuple[Fraction, int, int]  # probability, counter change, target


class Action:
    def __init__(
        self, state: int, label: str, cost: Fraction, low: int, high: int | None, outcomes: list[Outcome]
    ) -> None:
        self.state, self.label, self.cost, self.outcomes = state, label, cost, outcomes
        self.low, self.high = low, high
        # The cost and the probabilities again, as integers over `scale`.
        self.scale = math.lcm(cost.denominator, *(p.denominator for p, _, _ in outcomes))
        self.scaled_cost = cost.numerator * (self.scale // cost.denominator)
        self.weights = [(p.numerator * (self.scale // p.denominator), d, r) for p, d, r in outcomes]

    def enabled(self, level: int) -> bool:
        return self.low <= level and (self.high is None or level <= self.high)


def _bands(actions: list[Action]) -> set[int]:
    """The levels at which the set of enabled actions can change."""
    return {1} | {a.low for a in actions} | {a.high + 1 for a in actions if a.high is not None}


class Model:
    def __init__(self, states: list[str], actions: list[Action]) -> None:
        self.states, self.actions = states, actions
        self.actions_of: list[list[Action]] = [[] for _ in states]
        for action in actions:
            self.actions_of[action.state].append(action)
        self.tail_actions = [action for action in actions if action.high is None]
        changes = [d for action in actions for _, d, _ in action.outcomes]
        self.drop = max([1] + [-d for d in changes])  # D
        self.rise = max([0, *changes])
        self.tail_level = max(_bands(actions))  # G

    def place(self, state: int, level: int) -> str:
        return f"{self.states[state]}({text(level)})"

    def title(self, action: Action) -> str:
        return f"{self.states[action.state]} [{action.label}]"

    def move(self, action: Action, level: int) -> str:
        return f"{self.place(action.state, level)}, action [{action.label}]"

    def __str__(self) -> str:
        return "\n".join(
            action_line(self.title(a), a.cost, a.low, a.high, ((p, d, self.states[r]) for p, d, r in a.outcomes))
            for a in self.actions
        )


def read_model(value: Any) -> Model:
    raw_states, raw_actions = fields(value, "model", "states actions")
    states = [name(state, "model.states") for state in items(raw_states, "model.states")]
    numbers = {state: number for number, state in enumerate(states)}
    if len(numbers) != len(states):
        raise Malformed("model.states: a name appears twice")

    def state(raw: Any, where: str) -> int:
        if name(raw, where) not in numbers:
            raise Malformed(f"{where}: there is no state {raw}")
        return numbers[raw]

    def action(raw: Any, where: str) -> Action:
        source, label, cost, first, last, raw_outcomes = fields(raw, where, "state name cost from to outcomes")
        low = integer(first, f"{where}.from", 1, MAX_LEVEL)
        high = None if last is None else integer(last, f"{where}.to", low, MAX_LEVEL)
        outcomes = [
            (rational(p, where), integer(d, f"{where}, change", -MAX_JUMP, MAX_JUMP), state(r, where))
            for p, d, r in (items(outcome, where, 3) for outcome in items(raw_outcomes, where))
        ]
        return Action(state(source, where), name(label, where), rational(cost, where), low, high, outcomes)

    actions = items(raw_actions, "model.actions")
    model = Model(states, [action(raw, f"model.actions[{i}]") for i, raw in enumerate(actions)])
    for each in model.actions:
        _check_action(model, each)
    _check_no_free_cycle(model)
    return model


def _check_action(model: Model, action: Action) -> None:
    where = model.title(action)
    if action.cost < 0:
        reject("cost-sign", f"{where} has the cost {text(action.cost)}")
    if any(weight <= 0 for weight, _, _ in action.weights):
        reject("probability-sign", f"{where} has a probability that is not positive")
    if (total := sum(weight for weight, _, _ in action.weights)) != action.scale:
        reject("probability-sum", f"the probabilities of {where} sum to {ratio(total, action.scale)}, not 1")


def _check_no_free_cycle(model: Model) -> None:
    """Strike out (state, band) while each of its free actions risks a pair already struck out."""
    free = [action for action in model.actions if action.cost == 0]
    bands = _bands(free)
    limits.on_free_pairs(len({action.state for action in free}) * len(bands))
    left = {action.state: set(bands) for action in free}

    def stays_free(action: Action, band: int) -> bool:
        # An outcome that moves the counter may land in any band.
        landings = (left.get(r) if d else band in left.get(r, ()) for _, d, r in action.outcomes)
        return action.cost == 0 and action.enabled(band) and all(landings)

    order, changed = list(left), True
    while changed:
        changed = False
        for state in order:
            kept = {band for band in left[state] if any(stays_free(a, band) for a in model.actions_of[state])}
            changed |= kept != left[state]
            left[state] = kept
        order.reverse()
    for state in order:
        if left[state]:
            reject("no-free-cycle", f"from {model.states[state]} a run can go on for ever at cost 0")
