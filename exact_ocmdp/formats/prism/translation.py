"""From an explored PRISM program to a model, with what it means in the file's terms.

Levels are counter values, shifted so that the run has ended at level 0 and below. Where a target holds
at a higher level, the run stops there at no cost. Where the file says nothing, above a kept ceiling or
at a configuration that it gets wrong, a filler stands in, and no question may start where it can be met.
A counter that falls without end is declared as such, and then every target is a stop.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq_poly

from ...base.errors import BeyondLimit, InputError, suggestion
from ...base.limits import DEFAULT_MAX_SIZE, MAX_SEARCHED
from ...base.polynomials import COUNTER, Amount, amount_from_level
from ...base.rationals import ONE
from ...base.ratios import Ratio
from ...base.tokens import quoted
from ...model.actions import UNDEFINED, Action, MadeUp, Role
from ...model.configurations import Configuration
from ...model.counter import Counter, Levels, Range
from ...model.model import Model
from ...model.origin import Ceiling
from .describing import described, require_an_optimum
from .exploration import TARGET, Choice, Exploration, Stretch, bottomless_exploration
from .expressions import State
from .goals import kind_of_model
from .reachability import Reachability, Spot
from .steps import Change, Odds
from .system import System

_UNREAD = "the model is large, so it was read only for runs from its own start"


@dataclass(frozen=True)
class _Undefined:
    """Says why the file gives no value at a state and a level. It is a class so that models can be pickled."""

    counter: str
    levels: Levels
    lowest: int | None  # like `top` and `summit`, a value of the counter
    top: int | None
    summit: int
    causes: Mapping[tuple[int, int], str]
    covered: frozenset[tuple[int, int]] | None  # set if the model is right only where a run from its start can get

    def __call__(self, state: int, level: int) -> str | None:
        state, value = self.levels.original(state), self.levels.value(state, level)
        if self.top is not None and value > self.top:
            return (
                f"the ceiling is kept, and {self.counter} is at most {self.top}; for higher values use --ceiling lift"
            )
        if self.lowest is not None and self.levels.mirrored:
            value = max(value, self.lowest)
        if self.lowest is not None and value < self.lowest:
            return f"the model was read for {self.counter} from {self.lowest} on; read it again with this start"
        spot = state, min(value, self.summit)
        if self.covered is not None and spot not in self.covered:
            return f"{_UNREAD}; read it again with this one"
        cause = self.causes.get(spot)
        return cause and f"a run from there can meet an error: {cause}"


def translated(system: System) -> "Translation":
    """Most runs keep above some value even where the file sets no bound, and a counter with one side is less work."""
    try:
        return Translation(Exploration(system))
    except InputError as error:
        if isinstance(error, BeyondLimit) or not system.is_bottomless:
            raise
    return Translation(bottomless_exploration(system))


class Translation:
    def __init__(self, explored: Exploration) -> None:
        self.system = system = explored.system
        self.explored, self.is_bottomless = explored, explored.counter.nadir is not None
        self.graph, names = Reachability(self.explored), self.explored.names
        self.start = self._start_state(), self.explored.start_value
        ended = self._ended_values()
        self.offset = 0 if system.asked is None else ended.stop - 1
        self.top = self.explored.stepper.top  # the last value that the model has
        causes, covered = self._causes_and_covered()
        if system.asked and self.start[1] < ended.start:
            raise InputError(
                f"{system.program.source}: the start {system.counter.name}={self.start[1]} is out of range"
            )

        actions = [action for state in names for action in self._actions(state)]
        model = Model(actions, counter=Counter(system.counter.name) if self.is_bottomless else None)
        levels = model.levels.bare() if self.is_bottomless else Levels(self.offset)
        kind = kind_of_model(system.goal, system.request.kind, model.has_stop)
        self.model = model.but(kind=kind, levels=levels, start=Configuration(names[self.start[0]], self.start[1]))
        require_an_optimum(system, self.model)
        numbers = {state: self.model.numbers[name] for state, name in names.items()}
        self._undefined = _Undefined(
            system.counter.name,
            levels,
            ended.start if system.asked else None,
            self.explored.stepper.top,
            self.graph.summit,
            {(numbers[state], value): cause for (state, value), cause in causes.items()},
            None if covered is None else frozenset((numbers[state], value) for state, value in covered),
        )

    def first_deadlock(self) -> Configuration | None:
        """The nearest one that a run from the start can reach."""
        if any(stretch.is_deadlock for own in self.explored.stretches.values() for stretch in own):
            for state, value in self.graph.search(self.graph.spot(*self.start)):
                if (stretch := self.graph.stretch_at(state, value)) and stretch.is_deadlock:
                    return Configuration(self.explored.names[state], value)
        return None

    @cached_property
    def _reached(self) -> list[Spot]:
        return list(self.graph.search(self.graph.spot(*self.start)))

    def _all_reached(self) -> list[Spot]:
        if len(self._reached) > MAX_SEARCHED:
            source = self.system.program.source
            raise InputError(f"{source}: more than the limit of {MAX_SEARCHED:,} configurations to search")
        return self._reached

    def _causes_and_covered(self) -> tuple[dict[Spot, str], list[Spot] | None]:
        """The configurations from which a run can meet an error. A large model is searched from its start only."""
        faulty = [(q, each) for q, own in self.explored.stretches.items() for each in own if self._error_in(each)]
        if self.explored.is_partial or (faulty and self.graph.size > MAX_SEARCHED):
            stretches = filter(None, (self.graph.stretch_at(*spot) for spot in self._reached))
            if cause := next(filter(None, map(self._error_in, stretches)), None):
                raise InputError(cause)
            self._end_at_the_highest_value()
            return {}, self._all_reached()
        errors = {spot: self._error_in(each) for q, each in faulty for spot in self.graph.spots(q, each)}
        causes = self.graph.leading_to(errors)
        if cause := causes.get(self.graph.spot(*self.start)):
            raise InputError(cause)
        if self.graph.size > DEFAULT_MAX_SIZE and self._end_at_the_highest_value():
            return causes, self._reached
        return causes, None

    def _end_at_the_highest_value(self) -> bool:
        """Under a kept ceiling, the values that no run gets to would only fill the tables. Says if there are any."""
        if self.top is None or len(self._reached) > MAX_SEARCHED:
            return False
        ceiling, self.top = self.top, min(self.top, max(self.offset + 1, *(value for _, value in self._reached)))
        return self.top < ceiling

    def _start_state(self) -> State:
        wanted, by_name = self.system.request.start_state, {name: q for q, name in self.explored.names.items()}
        if wanted is not None and wanted not in by_name:
            raise InputError(f"--from: there is no state {quoted(wanted)}{suggestion(wanted, by_name)}")
        return next(iter(by_name.values())) if wanted is None else by_name[wanted]

    def _ended_values(self) -> range:
        """The values just below level 1, at which the target holds in every state. No run gets below them."""
        lowest = self.explored.lowest
        if self.system.asked is None:
            return range(0)
        if self.is_bottomless:
            return range(lowest, lowest)
        running = sorted(
            (stretch.low, self.graph.summit if stretch.high is None else stretch.high)
            for own in self.explored.stretches.values()
            for stretch in own
            if not stretch.is_target
        )
        gaps, covered = [range(lowest, running[0][0] if running else lowest)], running[0][1] if running else lowest
        for low, high in running:
            if low > covered + 1:
                gaps.append(range(covered + 1, low))
            covered = max(covered, high)
        if len(gaps) > 1:
            reached = self._all_reached()
            least = min((v for _, v in reached if not any(v in gap for gap in gaps)), default=self.start[1])
            gaps = gaps[:1] + [gap for gap in gaps[1:] if gap.start <= min(least, self.start[1])]
        return gaps[-1]

    def _error_in(self, stretch: Stretch) -> str:
        if not stretch.error and stretch.choices and stretch.low <= self.offset:
            return f"{self.system.counter.name} jumps past the target to a value below {self.offset}"
        return stretch.error or ""

    def _actions(self, state: State) -> Iterator[Action]:
        """A choice that stays the same over several stretches becomes one action."""
        name, top = self.explored.names[state], self.top
        numbers: dict[Choice, int] = {}  # a fraction is slow to hash, so each choice is looked up once
        since: dict[int, tuple[Choice, int, set[Odds]]] = {}  # with its first value, and the times that it has taken
        for stretch in self._without_holes(self.explored.stretches[state]):
            if stretch.high is not None and stretch.high <= self.offset:
                continue
            if top is not None and stretch.low > top:
                break
            low = max(stretch.low, self.offset + 1)
            present = {}
            for choice in stretch.choices:
                ended = self._with_endings(choice, state, stretch.high)
                alike = (
                    ended
                    if self.system.goal.kind.counts_time or self.system.request.measures or self.system.is_timed
                    else ended._replace(time=ONE)
                )
                present[numbers.setdefault(alike, len(numbers))] = alike, choice.time
            yield from (self._action(name, *begun, low - 1) for n, begun in since.items() if n not in present)
            since = {number: since.get(number, (choice, low, set())) for number, (choice, _) in present.items()}
            for number, (_, time) in present.items():
                since[number][2].add(time)
            if stretch.error:
                yield self._filler(name, UNDEFINED, self._levels(low, stretch.high))
            elif stretch.is_target:
                yield MadeUp(name, [(1, 0, None)], TARGET, 0, self._levels(low, stretch.high), role=Role.DECIDED)
        yield from (self._action(name, *begun, top) for begun in since.values())
        if top is not None:
            yield self._filler(name, "above_ceiling", self._levels(top + 1, None))

    def _without_holes(self, stretches: list[Stretch]) -> Iterator[Stretch]:
        """The values that were not explored count as errors, which no run meets."""
        low = self.explored.lowest
        for stretch in stretches:
            if low < stretch.low:
                yield Stretch(low, stretch.low - 1, [], _UNREAD)
            yield stretch
            low = (stretch.high or 0) + 1
        if self.explored.is_partial:
            yield Stretch(low, max(low, self.top or 0), [], _UNREAD)

    def _levels(self, low: int, high: int | None) -> Range:
        if self.is_bottomless:
            return None if low == self.explored.lowest else low, high
        if high is not None and self.top is not None:
            high = min(high, self.top)
        return max(1, low - self.offset), None if high is None else high - self.offset

    def _with_endings(self, choice: Choice, state: State, high: int | None) -> Choice:
        """An outcome that ends the run is an ordinary fall if it lands at level 0 or below, and otherwise a stop."""

        def ending(p: Odds, change: Change) -> tuple[Odds, Change, State | None]:
            falls = high is not None and isinstance(change, int) and high + change <= self.offset
            return (p, change, state) if falls and not self.is_bottomless else (p, 0, None)

        return choice._replace(outcomes=tuple(ending(p, d) if r is None else (p, d, r) for p, d, r in choice.outcomes))

    def _action(self, state: str, choice: Choice, low: int, times: set[Odds], high: int | None) -> Action:
        """A ctmc's action keeps its rates, unless it stands for several that differ only in speed."""
        rates = self.system.program.kind == "ctmc" and len(times) == 1
        total = 1 / next(iter(times)) if rates else ONE

        def by_level(amount: Amount) -> Amount:
            return amount if self.is_bottomless else amount_from_level(amount, self.offset)

        def change_of(change: Change) -> int | Amount:
            """A reset to below the target is no step of the model: no question may start where it can be met."""
            if isinstance(change, int):
                return change
            return -COUNTER if change(0) < self.offset and not self.is_bottomless else by_level(change)

        outcomes = [
            (by_level(p * total), change_of(d), None if r is None else self.explored.names[r])
            for p, d, r in choice.outcomes
        ]
        cost = by_level((choice.cost if isinstance(choice.cost, Ratio) else fmpq_poly(list(choice.cost))) * total)
        parts = state, outcomes, choice.name, cost, self._levels(low, high), rates, choice.place
        return Action(*parts) if choice.role is Role.PLAYED else MadeUp(*parts, role=choice.role)

    def _filler(self, state: str, name: str, levels: Range) -> Action:
        """It stands still. But it stops in a lifted model, where that would be a trap, and where all runs must end."""
        request = self.system.request
        must_end = self.explored.stepper.may_earn or request.measures or (request.kind and request.kind.discount)
        return MadeUp(state, [(1, 0, None if self.system.lifted or must_end else state)], name, 1, levels)

    def described(self, ceiling: Ceiling | None) -> Model:
        """The model, with all that it takes to word its answers as the file does."""
        top = None if self.top is None else self.top - self.offset
        model = described(self.model, self.explored, ceiling, self._model_like_this)
        return model.but(levels=self.model.levels._replace(top=top, undefined=self._undefined))

    def _model_like_this(self, system: System) -> Model:
        return Translation(bottomless_exploration(system) if self.is_bottomless else Exploration(system)).model
