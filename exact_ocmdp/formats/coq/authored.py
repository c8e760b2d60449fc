"""The author's model, which the theorem is about, and the configurations that its runs can reach."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count, product

from proofs_checks.additions.polynomials import Polynomial, total
from proofs_checks.additions.rendering import folded, numbers_of
from proofs_checks.additions.written import WrittenAction, WrittenModel, WrittenOutcome
from proofs_checks.core.bounds import Shape
from proofs_checks.core.model import Action, Model, shifted
from proofs_checks.limits import MAX_LEVEL

NO_ORIGIN = -1  # of a plain action that stands for none of the author's
Span = tuple[int | None, int | None]
Cell = tuple[int, int]  # a state, or its mirror image, and a level of the plain model


class Authored:
    """The author's model. If the certificate has no section `written`, it is the plain one with shifted levels."""

    def __init__(self, model: Model, written: WrittenModel | None) -> None:
        self.plain, self.written, self.offset = model, written, model.offset
        self.mirrored = model.mirrored = written.mirrored if written else 0
        self.ends_below = not written or written.ends_below
        self.states = [state for state in range(len(model.states)) if not written or written.is_own(state)]
        self.actions = written.actions if written else list(map(self._in_the_counter, model.actions))
        self._numbers: dict[int, list[int]] = {}
        for number, action in enumerate(self.actions):
            self._numbers.setdefault(action.state, []).append(number)
        origins = map(self._origin, model.actions) if written else count()
        self.origins = dict(zip(model.actions, origins))

    def _in_the_counter(self, action: Action) -> WrittenAction:
        cost, time, stop, *weights = (self.of_the_counter(each, action.state) for each in numbers_of(action))
        outcomes = [WrittenOutcome(w, r, d, False, None) for w, (_, d, r) in zip(weights, action.outcomes)]
        outcomes += [WrittenOutcome(stop, None, 0, False, None)] if any(stop) else []
        return WrittenAction(
            action.state, action.label, *self.span(action.state, action.low, action.high), cost, time, outcomes
        )

    def _origin(self, piece: Action) -> int:
        offered = self._offered((piece.state, piece.low))
        return next((number for number in offered if self.actions[number].label == piece.label), NO_ORIGIN)

    def _offered(self, cell: Cell) -> Iterator[int]:
        state, counter = self.plain.unfolded(*cell)
        for number in self._numbers.get(state, ()):
            low, high = self.actions[number][2:4]
            if (low is None or low <= counter) and (high is None or counter <= high):
                yield number

    def is_image(self, state: int) -> bool:
        return self.mirrored <= state < 2 * self.mirrored

    def span(self, state: int, low: int, high: int | None) -> Span:
        """The values of the counter at these levels."""
        near, far = (None if level is None else self.plain.unfolded(state, level)[1] for level in (low, high))
        return (far, near) if self.is_image(state) else (near, far)

    def of_the_counter(self, polynomial: Polynomial, state: int) -> Polynomial:
        if not self.is_image(state):
            return shifted(polynomial, -self.offset)
        return _reflected(shifted(polynomial, self.offset + 1))

    def cell(self, state: int, counter: int) -> Cell:
        return folded(self.plain, state, counter)

    def beyond(self, spans: Iterable[Span]) -> int:
        """A level from which on no span begins or ends, on either side."""
        ends = [end - self.offset for span in spans for end in span if end is not None]
        return max([1, *(max(end + 1, 2 - end) for end in ends)])

    def steady_from(self, level: int, divisors: Iterable[tuple[Span, Polynomial]] = ()) -> int:
        """A level from which on the actions stay the same, and each weight, time and divisor keeps its sign."""
        rate = (self.written and self.written.rate) or Fraction(0)
        signed = list(divisors)
        for action in self.actions:
            weights = [outcome.weight for outcome in action.outcomes]
            racing = [action.time, total([*weights, [rate * c for c in action.time]])] if rate else []
            signed += [
                ((action.low, action.high), each) for each in (*weights, total(weights), *racing) if any(each[1:])
            ]
        level = max(level, self.beyond(action[2:4] for action in self.actions))
        while level <= MAX_LEVEL and not all(self._keeps_its_sign(*each, level) for each in signed):
            level += 1 + level // 4
        return level

    def _keeps_its_sign(self, span: Span, polynomial: Polynomial, level: int) -> bool:
        upwards = [shifted(polynomial, self.offset + level)] if span[1] is None else []
        downwards = [_reflected(shifted(polynomial, self.offset + 1 - level))] if span[0] is None else []
        return all(first and all(first * c >= 0 for c in rest) for first, *rest in upwards + downwards)

    def longest_return(self) -> int:
        """How far a step from far out can move towards the offset."""
        changes = ((action, o.amount) for action in self.actions for o in action.outcomes if not o.is_set)
        return max([0, *(-d if d < 0 else d for a, d in changes if (a.high if d < 0 else a.low) is None)])

    def reached(self, start: Cell, shape: Shape, summit: int) -> set[Cell] | None:
        """The cells that runs may get to, if the levels repeat as in the shape. None if one of them has no action."""
        found: set[Cell] = set()
        waiting = [start]
        while waiting:
            state, level = waiting.pop()
            if level < 1 and not self.ends_below:
                return None
            if level < 1 or (cell := (state, shape.column(level) + 1)) in found:
                continue
            found.add(cell)
            alike = range(cell[1], summit + shape.period, shape.period) if level >= shape.height else [level]
            for here in product([state], alike):
                if not (offered := list(self._offered(here))):
                    return None
                waiting += (each for number in offered for each in self._landings(number, here, summit))
        return found

    def _landings(self, number: int, cell: Cell, summit: int) -> Iterator[Cell]:
        counter = self.plain.unfolded(*cell)[1]
        for weight, target, amount, is_set, _ in self.actions[number].outcomes:
            if target is not None and (any(weight) if cell[1] >= summit else shifted(weight, counter)[0]):
                yield self.cell(target, amount if is_set else counter + amount)


def _reflected(polynomial: Polynomial) -> Polynomial:
    return [-c if power % 2 else c for power, c in enumerate(polynomial)]
