"""Whether the ceiling of the counter is lifted or kept.

The checker sees only the translated model, so this must not guess. Kept, the model is the file as
written. Lifted, it is the limit of the file's models as the constant in the bound grows. By default it is
lifted only if that passes the tests below, and is otherwise kept, with the reason. The price is one
exploration for each set of constants that might grow, and one more if the ceiling is kept.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations

from ...base.errors import InputError, suggestion
from ...base.files import plain
from ...base.rationals import ZERO
from ...base.tokens import Number
from ...model.meaning import Ceiling
from ...model.model import Configuration, Model
from ..request import Request
from .exploration import Stretch
from .expressions import State
from .notes import notes_on
from .properties import property_asked
from .steps import BeyondLimit, Distribution, Firing, Reset, Step, Stepper
from .syntax import read_program
from .system import System
from .translation import Translation

_MAX_COMBINED = 4  # with more constants in the bound, each is tried alone, and then all together


def parse_prism(text: str, source: str, request: Request, constants: Mapping[str, Number]) -> tuple[Model, list[str]]:
    """The model, and notes on how it differs from the file."""
    program = read_program(plain(text), source)
    written = System(program, request, constants, property_asked(request, program))
    nothing_to_keep = _why_nothing_to_keep(written)
    if request.ceiling == "keep":
        if nothing_to_keep or request.lift:
            raise InputError(nothing_to_keep or "--lift and --ceiling keep contradict each other")
        return _with_ceiling_kept(Translation(written))
    must_lift = bool(nothing_to_keep or request.lift or request.ceiling == "lift")

    try:
        lifted = _lifted(written)
    except _NoLimit as failure:
        if must_lift:
            raise InputError(str(failure)) from None
        return _kept(written, str(failure))
    if not must_lift and (objection := next(_objections(lifted), None)):
        return _kept(written, objection)
    read_as_written = None if nothing_to_keep else partial(_read_as_written, text, source, request, dict(constants))
    return lifted.described(_lifted_ceiling(lifted, read_as_written)), list(notes_on(lifted))


class _NoLimit(InputError):
    """Lifting gives no one-counter model."""


def _read_as_written(text: str, source: str, request: Request, constants: Mapping[str, Number]) -> Model:
    model, _ = parse_prism(text, source, request._replace(ceiling="keep", lift=()), constants)
    return model


def _lifted_ceiling(lifted: Translation, read_as_written: Callable[[], Model] | None) -> Ceiling | None:
    system, name = lifted.system, lifted.system.counter.name
    if not system.has_ceiling:
        return None
    phrase = f"with the ceiling of {name} lifted"
    if cap := _cap(lifted):
        phrase += f", though {cap}"
    is_forced = bool(system.request.lift) or system.request.ceiling == "lift"
    return Ceiling(name, system.ceiling, True, phrase, is_forced, read_as_written)


def _with_ceiling_kept(kept: Translation, *reasons: str) -> tuple[Model, list[str]]:
    name, value = kept.system.counter.name, kept.system.ceiling
    ceiling = Ceiling(name, value, False, f"with the ceiling {name} <= {value} kept")
    return kept.described(ceiling), [*reasons, *notes_on(kept)]


def _kept(written: System, objection: str) -> tuple[Model, list[str]]:
    try:
        kept = Translation(written)
    except InputError as error:
        both = str(error) if str(error) == objection else f"{error}. Nor can the ceiling be lifted: {objection}"
        raise InputError(both) from None
    place = written.program.place(written.declaration.node)
    return _with_ceiling_kept(
        kept, f"{place}: the ceiling of {written.counter.name} is kept. Were it lifted: {objection}"
    )


def _why_nothing_to_keep(written: System) -> str | None:
    place, name = written.program.place(written.declaration.node), written.counter.name
    if not written.has_ceiling:
        return f"{place}: {name} has no ceiling to keep"
    if written.ceiling is None:
        missing = ", ".join(sorted(written.ceiling_constants))
        return f"{place}: the ceiling of {name} has no value to keep: give {missing} with --const"
    if written.start()[1] > written.ceiling:
        return f"{place}: the start lies above the ceiling {written.ceiling} of {name}, so that cannot be kept"
    return None


def _growing_sets(written: System) -> Iterator[frozenset[str]]:
    names, chosen = sorted(written.ceiling_constants), written.request.lift
    for name in chosen:
        if name not in written.program.constants:
            raise InputError(f"--lift: there is no constant {name}{suggestion(name, written.program.constants)}")
    if chosen or not names:
        yield frozenset(chosen)
        return
    sizes = range(1, len(names) + 1) if len(names) <= _MAX_COMBINED else (1, len(names))
    for size in sizes:
        yield from map(frozenset, combinations(names, size))


def _lifted(written: System) -> Translation:
    """Of the bound's constants, those grow that give a one-counter model in which the counter is set free."""
    candidates, failures = [], list[str]()
    for grown in _growing_sets(written):
        system = written.growing(grown)
        try:
            if not grown or (system.has_ceiling and system.ceiling_grows()):
                candidates.append(Translation(system))
        except BeyondLimit:
            raise
        except InputError as error:
            failures.append(str(error))
    place, name = written.program.place(written.declaration.node), written.counter.name
    if not candidates:
        grown_names = " or ".join(written.request.lift or sorted(written.ceiling_constants))
        raise _NoLimit(failures[0] if failures else f"{place}: the ceiling of {name} does not grow with {grown_names}")
    first, *others = [each for each in candidates if not _cap(each)] or candidates[:1]
    if not all(other.model.acts_like(first.model) for other in others):
        options = " or ".join(f"--lift {','.join(sorted(each.system.grown))}" for each in (first, *others))
        raise InputError(
            f"{place}: the model depends on which constants of the ceiling grow: say {options}, or --ceiling keep"
        )
    return first


def _objections(lifted: Translation) -> Iterator[str]:
    """Reasons to think that the ceiling is part of what the file means."""
    system, explored, program = lifted.system, lifted.explored, lifted.system.program
    counter = system.counter
    if cap := _cap(lifted):
        yield cap
    if explored.stepper.target_at_ceiling:
        yield "the target speaks of the ceiling"
    if not system.goal.has_target and explored.stepper.reward_at_ceiling:
        yield "what is averaged speaks of the ceiling"
    for key, (node, level) in counter.kept.items():
        if counter.bare_ceiling is not None and (key in counter.lifted or level in counter.guarded_levels):
            yield f"{program.quote(node)} in line {node.meta.line} may be a threshold, or belong to the ceiling"
    if not counter.lifts and not system.compiler.meets_counter:
        return  # nothing in the file has changed

    assert system.ceiling is not None
    kept, start = Stepper(system.written, explored.lowest), lifted.start[1]
    for state, stretches in explored.stretches.items():
        for value, ours, theirs in _side_by_side(explored.stepper, kept, state, explored.lowest, start):
            if not _act_alike(ours, theirs, system.ceiling - value):
                yield f"{Configuration(explored.names[state], value)} would act otherwise than in the file"
        for stretch in filter(lambda stretch: stretch.is_deadlock, stretches):
            low, high = (system.ceiling if end is None else min(end, system.ceiling) for end in stretch[:2])
            for value, _, theirs in _side_by_side(explored.stepper, kept, state, low, high):
                if theirs is None or theirs.firings:
                    yield f"{Configuration(explored.names[state], max(value, stretch.low))} would be a deadlock"


def _cap(lifted: Translation) -> str | None:
    """Says so if a test that is left holds a counter that could rise under the old bound."""
    system, graph = lifted.system, lifted.graph
    if not graph.rise or not any(map(_loses_a_move, lifted.explored.stretches.values())):
        return None
    highest = graph.highest_from(graph.spot(lifted.start[0], max(lifted.start[1], lifted.offset + 1)))
    if not system.counter.kept or highest is None or (system.ceiling is not None and highest > system.ceiling):
        return None
    node, _ = max(system.counter.kept.values(), key=lambda test: (test[1] <= highest + 1, test[1]))
    return f"{system.program.quote(node)} still holds {system.counter.name} at or below {highest}"


def _loses_a_move(stretches: list[Stretch]) -> bool:
    """Whether a state can do something at a low level that it cannot do at high ones."""
    *low, high = ({outcome[1:] for choice in each.choices for outcome in choice.outcomes} for each in stretches)
    return any(following is not None for moves in low for _, following in moves - high)


def _side_by_side(
    lifted: Stepper, kept: Stepper, state: State, low: int, high: int
) -> Iterator[tuple[int, Step | None, Step | None]]:
    """Both steps at the first value of each range in which neither changes. Errors are judged elsewhere."""
    while low <= high:
        steps, last = [], high
        for stepper in (lifted, kept):
            try:
                steps.append(stepper.step(state, low))
            except BeyondLimit:
                raise
            except InputError:
                pass
            counter = stepper.counter
            if counter.pinned:
                last = low
            elif counter.last is not None:
                last = min(last, counter.last)
        if len(steps) == 2:
            yield low, steps[0], steps[1]
        low = last + 1


def _act_alike(lifted: Step | None, kept: Step | None, room: int) -> bool:
    """A firing that would pass the ceiling may be missing from the file, or be clamped there."""
    if lifted is None or kept is None:
        return lifted is kept

    def fitting(firing: Firing) -> Distribution:
        return {
            landing: p for landing, p in firing.distribution.items() if isinstance(landing, Reset) or landing[0] <= room
        }

    for numbers, ours in lifted.firings.items():
        fits, theirs = fitting(ours), kept.firings.get(numbers)
        if theirs is None:
            if len(fits) == len(ours.distribution):
                return False
        elif (
            ours.reward != theirs.reward
            or sum(ours.distribution.values(), ZERO) != sum(theirs.distribution.values(), ZERO)
            or any(theirs.distribution.get(landing, ZERO) < p for landing, p in fits.items())
        ):
            return False
    return kept.firings.keys() <= lifted.firings.keys() and (lifted.reward == kept.reward or not kept.firings)
