"""The model inside a certificate, what is asked of it, and the conditions that make it well-formed."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from .. import limits
from ..errors import Malformed, reject
from ..limits import MAX_DEGREE, MAX_JUMP, MAX_LEVEL
from ..wording import action_line, quoted, ratio, text, varying_line
from .reading import fields, flag, integer, items, name, rational, remembering

Outcome = tuple[Fraction, int, int]  # probability, counter change, target
# The expected cost until the end, the long-run average, and the probability of each way to end.
QUESTIONS = ("cost", "average", "probability zero", "probability stop", "probability end")


_Exact = TypeVar("_Exact", int, Fraction)


def values_at(polynomial: Sequence[_Exact], points: range) -> list[_Exact]:
    """A polynomial is the list of its coefficients, the constant first."""
    values = [polynomial[-1]] * len(points)
    for coefficient in reversed(polynomial[:-1]):
        values = [value * point + coefficient for value, point in zip(values, points)]
    return values


def shifted(polynomial: Sequence[_Exact], by: int) -> list[_Exact]:
    """The polynomial in t whose value is that of the given one at by + t."""
    result = list(polynomial)
    for done in range(len(result) - 1):
        for k in range(len(result) - 1, done, -1):
            result[k - 1] += by * result[k]
    return result


class Action:
    # Set only by the section `varying`: the polynomials that take the place of all its numbers.
    varying: list[list[Fraction]] | None = None
    is_exponential = False  # set only by the section `variance`: whether its cost is exponentially distributed

    def __init__(
        self,
        state: int,
        label: str,
        costs: list[Fraction],
        low: int,
        high: int | None,
        outcomes: list[Outcome],
        stop: Fraction = Fraction(0),
        time: Fraction = Fraction(1),
    ) -> None:
        self.state, self.label, self.low, self.high = state, label, low, high
        self.costs = costs  # a polynomial in the level
        self.outcomes, self.stop = outcomes, stop  # `stop` is the probability that the run ends here
        self.time = time  # only a long-run average looks at it
        # The same numbers again, as integers over `scale`.
        ratios = [x.as_integer_ratio() for x in (stop, *costs, *[p for p, _, _ in outcomes])]
        self.scale = scale = math.lcm(*[denominator for _, denominator in ratios])
        self.scaled_stop, *scaled = [numerator * (scale // denominator) for numerator, denominator in ratios]
        self.scaled_costs = scaled[: len(costs)]
        self.weights = [(weight, d, r) for weight, (_, d, r) in zip(scaled[len(costs) :], outcomes)]

    def enabled(self, level: int) -> bool:
        return self.low <= level and (self.high is None or level <= self.high)

    def among(self, levels: range) -> range:
        """The levels at which it is enabled."""
        return range(max(self.low, levels.start), levels.stop if self.high is None else min(self.high + 1, levels.stop))


class Objective(NamedTuple):
    question: str  # one of QUESTIONS
    greatest: bool  # the value is the greatest one, not the least
    finite_time: bool  # a strategy of infinite expected time counts as infinitely costly
    signed: bool  # costs may be negative, which takes a proof from outside the core
    among_stable: bool  # a long-run average is the best among the stable strategies. Otherwise all are stable


class Lifted(NamedTuple):
    """The model comes from a file in which a variable had a ceiling. That is only printed."""

    variable: str
    ceiling: int | None


class Model:
    is_timed = False  # whether the times count, although no average is asked for
    has_formulas = False  # whether its certificate is a piece with symbols
    mirrored = 0  # set only by the section `written`: the states from here to twice this count the counter downwards

    def __init__(
        self, states: list[str], actions: list[Action], objective: Objective, offset: int, lifted: Lifted | None = None
    ) -> None:
        self.states, self.actions, self.objective, self.lifted = states, actions, objective, lifted
        self.average = objective.question == "average"
        self.offset = offset  # added to a level when it is printed; only `written` uses it further
        self.actions_of: list[list[Action]] = [[] for _ in states]
        for action in actions:
            self.actions_of[action.state].append(action)
        self.tail_actions = [action for action in actions if action.high is None]
        changes = [d for action in actions for _, d, _ in action.outcomes]
        self.drop = max([1] + [-d for d in changes])  # D
        self.rise = max([0, *changes])
        self.tail_level = max(_bands(actions))  # G

    def name(self, state: int) -> str:
        return quoted(self.states[state])

    def enabled(self, state: int, level: int) -> list[Action]:
        return [action for action in self.actions_of[state] if action.enabled(level)]

    def unfolded(self, state: int, level: int) -> tuple[int, int]:
        """The state and the counter as users see them."""
        is_image = self.mirrored <= state < 2 * self.mirrored
        return (state - self.mirrored, self.offset + 1 - level) if is_image else (state, level + self.offset)

    def place(self, state: int, level: int) -> str:
        state, counter = self.unfolded(state, level)
        return f"{self.name(state)}({text(counter)})"

    def title(self, action: Action) -> str:
        return f"{self.name(action.state)} [{quoted(action.label)}]"

    def move(self, action: Action, level: int) -> str:
        return f"{self.place(action.state, level)}, action [{quoted(action.label)}]"

    def __str__(self) -> str:
        lines = list(map(self._line, self.actions))
        if self.offset:
            lines.insert(0, f"# The counter of the claim is the level n below, plus {text(self.offset)}.")
        return "\n".join(lines)

    def _line(self, a: Action) -> str:
        title, outcomes = self.title(a), [(p, d, self.name(r)) for p, d, r in a.outcomes]
        if a.varying:
            return varying_line(title, a.low, a.high, outcomes, a.varying)
        title = f"{title} time {text(a.time)}" if self.average or self.is_timed else title
        return action_line(title, a.costs, a.low, a.high, outcomes, a.stop)


def read_model(value: Any, raw_objective: Any) -> Model:
    raw_states, raw_actions, offset, lifted = fields(value, "model", "states actions offset lifted")
    states = [name(state, "model.states") for state in items(raw_states, "model.states")]
    numbers = {state: number for number, state in enumerate(states)}
    if len(numbers) != len(states):
        raise Malformed("model.states: a name appears twice")

    def known_state(raw: Any, where: str) -> int:
        if name(raw, where) not in numbers:
            raise Malformed(f"{where}: there is no state {quoted(raw)}")
        return numbers[raw]

    state, number, label = remembering(known_state), remembering(rational), remembering(name)
    change = remembering(lambda raw, where: integer(raw, f"{where}, change", -MAX_JUMP, MAX_JUMP))
    level = remembering(lambda raw, where: integer(raw, f"{where}.from", 1, MAX_LEVEL))

    def action(raw: Any, where: str) -> Action:
        keys = "state name cost from to outcomes stop time"
        source, raw_label, cost, first, last, raw_outcomes, raw_stop, raw_time = fields(raw, where, keys)
        costs = [number(c, where) for c in items(cost, f"{where}.cost")]
        if not 1 <= len(costs) <= MAX_DEGREE + 1:
            raise Malformed(f"{where}.cost: expected from 1 to {MAX_DEGREE + 1} coefficients")
        low = level(first, where)
        high = None if last is None else integer(last, f"{where}.to", low, MAX_LEVEL)
        triples = [items(outcome, where, 3) for outcome in items(raw_outcomes, where)]
        outcomes = [(number(p, where), change(d, where), state(r, where)) for p, d, r in triples]
        stop, time = number(raw_stop, f"{where}.stop"), number(raw_time, f"{where}.time")
        return Action(state(source, where), label(raw_label, where), costs, low, high, outcomes, stop, time)

    actions = [action(raw, f"model.actions[{i}]") for i, raw in enumerate(items(raw_actions, "model.actions"))]
    objective = read_objective(raw_objective)
    return well_formed(Model(states, actions, objective, integer(offset, "model.offset"), _read_lifted(lifted)))


def well_formed(model: Model) -> Model:
    for action in model.actions:
        _check_action(model, action)
    if model.objective.question == "cost" and not (model.objective.finite_time or model.objective.signed):
        free = [a for a in model.actions if shifted(a.scaled_costs, a.low)[0] == 0]
        if trapped := lasting(free):
            reject("no-free-cycle", f"from {model.name(trapped[0])} a run can go on for ever at cost 0")
    return model


def read_objective(value: Any) -> Objective:
    is_least = isinstance(value, dict) and value.get("greatest") is False
    question, *flags = fields(value, "objective", "question greatest finite_time", signed=False, among_stable=is_least)
    if question not in QUESTIONS:
        raise Malformed(f"objective.question: expected one of {', '.join(QUESTIONS)}")
    return Objective(question, *(flag(each, "objective") for each in flags))


def _read_lifted(value: Any) -> Lifted | None:
    if value is None:
        return None
    variable, ceiling = fields(value, "model.lifted", "variable ceiling")
    return Lifted(name(variable, "model.lifted"), None if ceiling is None else integer(ceiling, "model.lifted"))


def _check_action(model: Model, action: Action) -> None:
    if not model.objective.signed and any(c < 0 for c in shifted(action.scaled_costs, action.low)):
        reject("cost-sign", f"the cost of {model.title(action)} is negative, or may fall as the level rises")
    if action.scaled_stop < 0 or any(weight <= 0 for weight, _, _ in action.weights):
        reject("probability-sign", f"{model.title(action)} has a probability that is not positive")
    if (total := sum(weight for weight, _, _ in action.weights) + action.scaled_stop) != action.scale:
        reject(
            "probability-sum", f"the probabilities of {model.title(action)} sum to {ratio(total, action.scale)}, not 1"
        )


def _bands(actions: list[Action]) -> set[int]:
    """The levels at which the set of enabled actions can change."""
    return {1} | {a.low for a in actions} | {a.high + 1 for a in actions if a.high is not None}


def lasting(actions: list[Action]) -> list[int]:
    """The states from which a run may be able to keep to these actions for ever.

    A pair of a state and a band of levels is struck out once each of its actions risks a pair already struck out.
    """
    own: dict[int, list[Action]] = {}
    for action in actions:
        if not action.stop:
            own.setdefault(action.state, []).append(action)
    bands = _bands(actions)
    limits.on_free_pairs(len(own) * len(bands))
    left = {state: set(bands) for state in own}

    def stays(action: Action, band: int) -> bool:
        # An outcome that moves the counter may land in any band.
        landings = (left.get(r) if d else band in left.get(r, ()) for _, d, r in action.outcomes)
        return action.enabled(band) and all(landings)

    order, changed = list(left), True
    while changed:
        changed = False
        for state in order:
            kept = {band for band in left[state] if any(stays(action, band) for action in own[state])}
            changed |= kept != left[state]
            left[state] = kept
        order.reverse()
    return [state for state in own if left[state]]
