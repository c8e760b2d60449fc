"""The model as its author wrote it: over the counter's own range, with sets, named ends and a discount.

This module only reads it. `rendering` checks that the certificate's plain model says the same.
"""

from fractions import Fraction
from typing import Any, NamedTuple

from ..core.model import Model
from ..core.reading import fields, flag, integer, items, name, rational
from ..errors import Malformed
from ..limits import MAX_VARYING_DEGREE
from ..wording import Statement, polynomial_text, quoted, range_text, text
from .polynomials import Polynomial, degree, read_polynomial, total


class WrittenOutcome(NamedTuple):
    weight: Polynomial
    target: int | None  # None stops the run
    amount: int  # by which the counter changes, or to which it is set
    is_set: bool
    end: str | None  # the name of the stop


class WrittenAction(NamedTuple):
    """Over the sum of the weights, its polynomials in the counter are the cost, the time and the probabilities."""

    state: int
    label: str
    low: int | None
    high: int | None
    cost: Polynomial
    time: Polynomial
    outcomes: list[WrittenOutcome]


class WrittenModel:
    def __init__(self, value: Any, model: Model) -> None:
        keys = "counter ends_below discount end actions mirrored helpers missed"
        counter, ends_below, discount, end, actions, mirrored, helpers, missed = fields(value, "written", keys)
        self.model, self._numbers = model, {state: number for number, state in enumerate(model.states)}
        raw_name, *ends = fields(counter, "written.counter", "name from to")
        self.counter, (self.low, self.high) = name(raw_name, "written.counter"), _range(ends, "written.counter")
        self.ends_below = flag(ends_below, "written.ends_below")
        self.factor, self.rate = _discount(discount)
        self.end = None if end is None else name(end, "written.end")
        # How the plain model lays all this out.
        self.mirrored = integer(mirrored, "written.mirrored", 0, len(model.states) // 2)
        self.missed = None if missed is None else self._state(missed, "written.missed")
        triples = [items(each, "written.helpers", 3) for each in items(helpers, "written.helpers")]
        self.helpers = [self._state(helper, "written.helpers") for helper, _, _ in triples]
        self._made_up = {*self.helpers, self.missed}
        # By helper state: the state that it leads to, and the value to which it sets the counter.
        self.settings = {
            helper: (self.own_state(state, "written.helpers"), integer(value, "written.helpers"))
            for helper, (_, state, value) in zip(self.helpers, triples)
        }
        self.actions = [self._action(raw, f"written.actions[{i}]") for i, raw in enumerate(items(actions, "written"))]
        self._refuse_misfits()

    def _state(self, raw: Any, where: str) -> int:
        if name(raw, where) not in self._numbers:
            raise Malformed(f"{where}: there is no state {quoted(raw)}")
        return self._numbers[raw]

    def is_own(self, state: int) -> bool:
        return state < self.mirrored if self.mirrored else state not in self._made_up

    def own_state(self, raw: Any, where: str) -> int:
        if not self.is_own(state := self._state(raw, where)):
            raise Malformed(f"{where}: {quoted(raw)} is not one of the author's states")
        return state

    def _action(self, raw: Any, where: str) -> WrittenAction:
        state, label, *ends, cost, time, outcomes = fields(raw, where, "state name from to cost time outcomes")
        low, high = _range(ends, where)
        is_too_low = self.low is not None and (low is None or low < self.low)
        if is_too_low or (self.high is not None and (high is None or high > self.high)):
            raise Malformed(f"{where}: it reaches beyond the counter's range")
        cost, time = (read_polynomial(each, where, MAX_VARYING_DEGREE) for each in (cost, time))
        listed = [self._outcome(each, where) for each in items(outcomes, where)]
        return WrittenAction(self.own_state(state, where), name(label, where), low, high, cost, time, listed)

    def _outcome(self, raw: Any, where: str) -> WrittenOutcome:
        raw_weight, move, amount, target = items(raw, where, 4)
        weight = read_polynomial(raw_weight, where, MAX_VARYING_DEGREE)
        if move == "stop" and amount is None:
            return WrittenOutcome(weight, None, 0, False, None if target is None else name(target, where))
        if move not in ("by", "to"):
            raise Malformed(f'{where}: an outcome moves the counter "by" or "to" an integer, or is a "stop" with null')
        return WrittenOutcome(weight, self.own_state(target, where), integer(amount, where), move == "to", None)

    def _refuse_misfits(self) -> None:
        question = self.model.objective.question
        if len(self._made_up) <= len(self.helpers):
            raise Malformed("written: a made-up state appears twice")
        if any(state is not None and state < 2 * self.mirrored for state in self._made_up):
            raise Malformed("written: a state that has or is a mirror image cannot be made up")
        if (self.low is None) != bool(self.mirrored) or (self.low is None and self.ends_below):
            raise Malformed("written: exactly a counter without a lowest value is mirrored, and no run ends below it")
        if self.low not in (None, self.model.offset + 1):
            raise Malformed("written.counter: its lowest value is that of level 1")
        if (self.factor or self.rate) and question != "cost":
            raise Malformed("written.discount: it needs the question `cost`")
        if (self.end is None) != (self.missed is None) or (self.end and question != "probability stop"):
            raise Malformed("written.end: it goes with `missed`, and needs the question `probability stop`")

    def statements(self) -> list[Statement]:
        values = self._in_range() and f" keeps {quoted(self.counter)}{self._in_range()}, and"
        found = list[str]()
        if not self.ends_below:
            found.append(f"in the model as written, every run{values} has an action until it stops")
        elif any(outcome.amount or outcome.is_set for action in self.actions for outcome in action.outcomes):
            found.append(f"a run of the model as written ends once the counter is below {text(self.model.offset + 1)}")
        if self.mirrored and self.model.average:
            found.append(f"what is said of a high counter holds of its distance from {text(self.model.offset + 1)}")
        if self.factor:
            found.append(f"costs are discounted by the factor {text(self.factor)} for each unit of time")
        if self.rate:
            found.append(f"costs are discounted at the rate {text(self.rate)}, and each step takes an exponential time")
        return [Statement("written", [sentence]) for sentence in found]

    def event(self, question: str) -> str | None:
        """Whose probability is asked for, if the plain model's words would mislead."""
        if self.end:
            return f"the run stops at the end {quoted(self.end)}"
        events = {"probability zero": "the run leaves the counter's range", "probability never": "the run never stops"}
        return None if self.ends_below else events.get(question, "the run stops")

    def _in_range(self) -> str:
        return "" if self.low is None and self.high is None else f" in {range_text(self.low, self.high)}"

    def __str__(self) -> str:
        head = f"counter {quoted(self.counter)}{self._in_range()}"
        if self.ends_below:
            head = f"# A run ends once the counter {quoted(self.counter)} is below {text(self.model.offset + 1)}."
        return "\n".join([head, *map(self._line, self.actions)])

    def _line(self, action: WrittenAction) -> str:
        def shown(polynomial: Polynomial) -> str:
            return polynomial_text(polynomial, quoted(self.counter))

        whole = total(outcome.weight for outcome in action.outcomes)
        words = [f"{self.model.name(action.state)} [{quoted(action.label)}] cost {shown(action.cost)}"]
        if (action.low, action.high) != (self.low, self.high):
            words.append(f"when {range_text(action.low, action.high)}")
        if not _is_one(action.time):
            words.append(f"time {shown(action.time)}")
        elif not _is_one(whole):
            words.append("rates")
        remark = "" if _is_one(whole) or _is_one(action.time) else "  # each over the sum of the weights"
        steps = (f"{shown(outcome.weight)}: {self._step(outcome)}" for outcome in action.outcomes)
        return f"{' '.join(words)} -> {', '.join(steps)}{remark}"

    def _step(self, outcome: WrittenOutcome) -> str:
        if outcome.target is None:
            return "stop" if outcome.end is None else f"stop {quoted(outcome.end)}"
        sign = "=" if outcome.is_set else "+" if outcome.amount > 0 else ""
        return f"{self.model.name(outcome.target)}({sign}{text(outcome.amount)})"


def _is_one(polynomial: Polynomial) -> bool:
    return degree(polynomial) == 0 and polynomial[0] == 1


def _range(ends: list[Any], where: str) -> tuple[int | None, int | None]:
    low = None if ends[0] is None else integer(ends[0], f"{where}.from")
    return low, None if ends[1] is None else integer(ends[1], f"{where}.to", low)


def _discount(value: Any) -> tuple[Fraction | None, Fraction | None]:
    """The factor, or the rate."""
    if value is None:
        return None, None
    way, raw = items(value, "written.discount", 2)
    amount = rational(raw, "written.discount")
    if way not in ("factor", "rate") or amount <= 0 or (way == "factor" and amount >= 1):
        raise Malformed('written.discount: expected a "factor" between 0 and 1, or a positive "rate"')
    return (amount, None) if way == "factor" else (None, amount)
