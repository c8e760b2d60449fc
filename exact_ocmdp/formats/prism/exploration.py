"""The control states of a PRISM program, each over the ranges of counter values in which it acts alike.

Every control state that is found is explored at all values, since the counter stays symbolic. That
takes one evaluation for each range. The file may be in error at a value that the state never meets,
so errors are only recorded here, and `reachability` tells which of them matter.

If nearly every value is a range of its own, the symbol saves nothing. A large model of that kind is then explored
only where a run from its start can get, provided that the caller asks about no other start.
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from flint import fmpq

from ...base.clock import begin
from ...base.errors import BeyondLimit, InputError
from ...base.limits import MAX_JUMP, MAX_LEVEL, MAX_PRISM_STATES, MAX_SINGLE_LEVELS
from ...base.polynomials import Amount, simplest
from ...base.rationals import ONE, ZERO
from ...base.ratios import Ratio
from ...model.actions import Role
from .expressions import State
from .runaway import runaway_variable
from .start import start_of
from .steps import Change, Distribution, Landing, Odds, Reset, Step, Stepper
from .syntax import Node
from .system import System

TARGET = "target"  # the name shown where the target holds
_SHORT_RANGE = 16
_SAMPLE, _MANY_RANGES = 200, 10_000  # so many ranges are explored to foresee whether there will be so many
_LOOKS_FOR_A_RUNAWAY = 200, 2000, 20_000  # states
_Made = TypeVar("_Made")


class Choice(NamedTuple):
    name: str
    cost: tuple[fmpq, ...] | Ratio  # the coefficients of a polynomial in the counter, or a ratio of two
    # Each with its probability, the change of the counter and the next state, or None where the run surely ends.
    outcomes: tuple[tuple[Odds, Change, State | None], ...]
    place: str
    time: Odds = ONE
    role: Role = Role.PLAYED


class Stretch(NamedTuple):
    """A range of counter values in which a state acts alike."""

    low: int
    high: int | None
    choices: list[Choice]  # none where the target holds, or the file is in error
    error: str | None = None
    is_deadlock: bool = False

    @property
    def is_target(self) -> bool:
        return not self.choices and not self.error


class Exploration:
    """With a `nadir`, the counter has no lowest value, and that one stands for all below it."""

    def __init__(self, system: System, nadir: int | None = None) -> None:
        self.system, self.program, self.counter = system, system.program, system.counter
        initial, self.start_value = start_of(system)
        self.lowest = lowest_value(system, self.start_value) if nadir is None else nadir
        self.counter.nadir = nadir
        self.stepper = Stepper(system, self.lowest)
        self.names: dict[State, str] = {}
        self.origins: dict[str, tuple[str, tuple[int, ...]]] = {}
        self.has_random_costs = False
        self._variables = [variable.name for variable in system.variables]
        self._noun = "control states" if system.has_counter else "reachable states"
        self._named = cache(self._action_name)
        self._normalized = once_for_the_same(_normalized)
        self._places = [self.program.place(command.node) for command in system.commands]
        self._taken: set[str] = set()
        self._queue: list[State] = []
        self._meet(initial)
        self.stretches: dict[State, list[Stretch]] = {}
        self.is_partial, ranges = False, 0
        for state in self._queue:
            self.stretches[state] = list(self._stretches(state, self.lowest, self.stepper.top))
            ranges += len(self.stretches[state])
            if ranges >= _SAMPLE and self._goes_value_by_value(ranges):
                self._explore_only_runs(initial)
                break

    def _goes_value_by_value(self, ranges: int) -> bool:
        """Judging by the ranges so far. A measure is read in a pass of its own, which must meet the same states."""
        request, top = self.system.request, self.stepper.top
        if top is None or not request.has_one_start or request.start_state or request.measures:
            return False
        values = top - self.lowest + 1
        is_large = values > _SHORT_RANGE and values * len(self.names) >= _MANY_RANGES
        return is_large and 2 * ranges > values * len(self.stretches) and self.lowest <= self.start_value <= top

    def _explore_only_runs(self, initial: State) -> None:
        self.is_partial, self.names, self._taken = True, {}, set()
        spots, found = [(self._meet(initial), self.start_value)], dict[State, list[Stretch]]()
        seen = set(spots)
        for state, value in spots:
            stretch = next(self._stretches(state, value, value))
            found.setdefault(state, []).append(stretch)
            for _, change, following in (outcome for choice in stretch.choices for outcome in choice.outcomes):
                if following is not None and (spot := (following, landing_from(value, change))) not in seen:
                    seen.add(spot)
                    spots.append(spot)
        self.stretches = {state: sorted(found[state], key=attrgetter("low")) for state in self.names}

    def retired(self) -> list[Node]:
        """The commands that ran only at the ceiling."""
        return [self.system.commands[index].node for index in sorted(self.stepper.ceiling_bound - self.stepper.enabled)]

    def _meet(self, state: State) -> State:
        if state not in self.names:
            if len(self.names) >= MAX_PRISM_STATES:
                raise BeyondLimit(f"{self.program.source}: more than the limit of {MAX_PRISM_STATES:,} {self._noun}")
            if len(self.names) % 1000 == 999:
                begin(f"exploring the model: {len(self.names) + 1:,} {self._noun}")
            if len(self.names) in _LOOKS_FOR_A_RUNAWAY:
                self._refuse_a_runaway(state)
            name = self._name(state)
            while name in self._taken:
                name += "_"
            self.names[state] = name
            self._taken.add(name)
            self._queue.append(state)
        return state

    def _refuse_a_runaway(self, state: State) -> None:
        if name := runaway_variable(self.system, state, max(1, self.lowest)):
            place = self.program.place(self.system.declared[name].node)
            cause = f"{place}: {name} grows without bound, past the limit of {MAX_PRISM_STATES:,} {self._noun}"
            if self.system.has_counter:
                cause += f". Only the counter {self.counter.name} can be unbounded"
            raise BeyondLimit(cause)

    def _name(self, state: State) -> str:
        return "_".join(map(_word, self._variables, state)) or self.counter.name

    def _stretches(self, state: State, low: int, top: int | None) -> Iterator[Stretch]:
        counter = self.counter
        if low == counter.nadir:
            yield self._lowest_stretch(state)
            low += 1
        while top is None or low <= top:
            step, error = self._attempt(state, low)
            high, is_one_level = counter.last, counter.pinned
            if is_one_level and high is None:  # the last range cannot be taken level by level
                with counter.keeping_ratios():
                    in_general = self._attempt(state, low)
                if (high := counter.last) is None:
                    (step, error), is_one_level = in_general, False
            if counter.pinned_by is not None and (high is None or high - low > MAX_SINGLE_LEVELS):
                # This outranks the errors that follow from it.
                step, error = None, self._endless_dependence(counter.pinned_by, state)
            elif is_one_level or low == top or (step and _resets_by_jumps(step, high)):
                high = low
            is_deadlock = step is not None and not (step.firings or step.has_missed)
            yield Stretch(low, high, self._choices(state, step, low, high) if step else [], error, is_deadlock)
            if high is None:
                return
            low = high + 1
            if low - self.lowest + 1 >= MAX_LEVEL:
                raise InputError(
                    f"{self.program.place(self.system.declaration.node)}: the model still changes where "
                    f"{counter.name} is {str(fmpq(high))[:40]}, beyond the limit of {MAX_LEVEL:,} levels"
                )

    def _lowest_stretch(self, state: State) -> Stretch:
        with self.counter.keeping_ratios():
            step, error = self._attempt(state, self.lowest)
        if self.counter.pinned_by is not None:
            self.counter.last = None
            step, error = None, self._endless_dependence(self.counter.pinned_by, state)
        is_deadlock = step is not None and not (step.firings or step.has_missed)
        choices = self._choices(state, step, self.lowest, None) if step else []
        return Stretch(self.lowest, self.lowest, choices, error, is_deadlock)

    def _attempt(self, state: State, value: int) -> tuple[Step | None, str | None]:
        """The step, or else the error."""
        try:
            return self.stepper.step(state, value), None
        except BeyondLimit:
            raise
        except InputError as failure:
            return None, str(failure)

    def _endless_dependence(self, node: Node, state: State) -> str:
        name, quoted = self.counter.name, self.program.quote(node)
        moves, onward = ("falls", "down") if self.counter.level == self.counter.nadir else ("grows", "on")
        assignments = (a for command in self.system.commands for update in command.updates for a in update.assignments)
        if self.counter.last is not None:
            cause = f"{quoted} changes with {name} over more than the limit of {MAX_SINGLE_LEVELS:,} levels"
        elif any(assignment.node is node and assignment.slot is None for assignment in assignments):
            cause = f"{quoted} scales the counter, which can only move by a fixed step, or be set to a fixed value"
        else:
            cause = (
                f"{quoted} keeps changing as {name} {moves}. From some value of {name} {onward}, a rate, a probability "
                "or a reward must be a polynomial or a ratio of two, and all else constant"
            )
        where = f"in state {self.names[state]}, from {name}={self.counter.level} {onward}"
        return f"{self.program.place(node)}: {cause} ({where})"

    def _choices(self, state: State, step: Step, low: int, high: int | None) -> list[Choice]:
        kind = self.program.kind

        def choice(name: str, cost: Amount, distribution: Distribution, first: int, time: Odds = ONE) -> Choice:
            outcomes = tuple([(p, *self._outcome(landing, low, high)) for landing, p in distribution.items()])
            return Choice(name, _coefficients(cost), outcomes, self._places[first], time)

        if not step.firings:  # PRISM turns a deadlock into a loop, and a run that never ends costs infinity
            name, role = ("missed", Role.DECIDED) if step.has_missed else ("deadlock", Role.PLAYED)
            return [Choice(name, _coefficients(step.reward), ((ONE, 0, state),), self.program.source, role=role)]
        if kind == "mdp":
            choices: dict[str, Choice] = {}
            for numbers, (distribution, reward) in step.firings.items():
                name, origin = self._named(numbers)
                while name in choices:
                    name += "_"
                self.origins[name] = origin
                choices[name] = choice(name, step.reward + reward if reward else step.reward, distribution, numbers[0])
            return list(choices.values())
        if kind == "dtmc" and len(step.firings) == 1:
            ((numbers, (distribution, reward)),) = step.firings.items()
            return [choice("step", step.reward + reward if reward else step.reward, distribution, numbers[0])]
        # A dtmc picks one of its firings uniformly, and a ctmc races them. Both weigh a firing by its total.
        merged: Distribution = {}
        moving = cast(Amount, ZERO)
        for distribution, reward in step.firings.values():
            for landing, p in distribution.items():
                merged[landing] = merged[landing] + p if landing in merged else p
            if reward:
                moving += sum(distribution.values(), ZERO) * reward
                self.has_random_costs = True
        share, odds = self._normalized(tuple(merged.values()))
        mean_cost = (step.reward if kind == "dtmc" else step.reward * share) + moving * share
        time = share if kind == "ctmc" else ONE
        return [choice("step", mean_cost, dict(zip(merged, odds)), next(iter(step.firings))[0], time)]

    def _action_name(self, numbers: tuple[int, ...]) -> tuple[str, tuple[str, tuple[int, ...]]]:
        """Of the commands that move together, with their label and their lines."""
        commands = [self.system.commands[number] for number in numbers]
        label, lines = commands[0].label or commands[0].module, tuple(command.node.meta.line for command in commands)
        return "_".join([label, *map(str, lines)]), (label, lines)

    def _outcome(self, landing: Landing, low: int, high: int | None) -> tuple[Change, State | None]:
        """A state that is only entered as the run ends need not make sense elsewhere, and is not explored."""
        if isinstance(landing, Reset):
            return landing.value - low if low == high and abs(landing.value - low) <= MAX_JUMP else 0, None
        change, following = landing
        if high is not None and isinstance(change, int):
            values = range(high if self.system.target is None else low, high + 1)
            if len(values) <= _SHORT_RANGE and all(self.stepper.ends_at(following, value + change) for value in values):
                return change, None
        return change, following if following in self.names else self._meet(following)


def bottomless_exploration(system: System) -> Exploration:
    """It is begun again, lower down, for as long as some test changes its answer below the nadir."""
    nadir = min(start_of(system)[1], 0) - 1
    while True:
        if nadir <= -MAX_LEVEL:
            raise InputError(
                f"{system.program.place(system.declaration.node)}: the model starts or still changes where "
                f"{system.counter.name} is {str(fmpq(nadir))[:40]}, beyond the limit of {MAX_LEVEL:,} levels"
            )
        explored = Exploration(system.afresh(system.request), nadir)
        if explored.counter.deepest_change is None:
            return explored
        nadir = explored.counter.deepest_change


def once_for_the_same(make: Callable[[tuple[Any, ...]], _Made]) -> Callable[[tuple[Any, ...]], _Made]:
    """Many states have the same numbers. Those are mostly the same objects too, and a fraction is slow to hash."""
    made: dict[tuple[int, ...], tuple[_Made, object]] = {}

    def looked_up(numbers: tuple[Any, ...]) -> _Made:
        if (known := made.get(key := tuple(map(id, numbers)))) is None:
            known = made[key] = make(numbers), numbers  # which keeps their ids from being used again
        return known[0]

    return looked_up


def _normalized(weights: tuple[Odds, ...]) -> tuple[Odds, list[Odds]]:
    """One over their total, and the share of each."""
    share = 1 / sum(weights, ZERO)
    return share, [weight * share for weight in weights]


def landing_from(value: int, change: Change) -> int:
    return value + (change if isinstance(change, int) else int(change(value).p))


def _coefficients(cost: Amount) -> tuple[fmpq, ...] | Ratio:
    if isinstance(cost := simplest(cost), fmpq):
        return (cost,) if cost else ()
    return cost if isinstance(cost, Ratio) else tuple(cost.coeffs())


@lru_cache(maxsize=1 << 16)
def _word(variable: str, value: int) -> str:
    separator = "_" if variable[-1].isdigit() else ""
    return f"{variable}{separator}{str(fmpq(value)).replace('-', 'm')}"


def lowest_value(system: System, start: int) -> int:
    if system.asked is None or not system.has_counter:
        return 1
    deep = min(start, 0) - system.goal.depth_without_floor
    return system.floor if system.floor is not None and system.floor > deep - MAX_LEVEL // 2 else deep


def _resets_by_jumps(step: Step, high: int | None) -> bool:
    """On a bounded range, a reset is an ordinary jump at each level. That keeps certificates in version 1."""
    landings = (landing for firing in step.firings.values() for landing in firing.distribution)
    return high is not None and any(isinstance(each, Reset) and high - each.value <= MAX_JUMP for each in landings)
