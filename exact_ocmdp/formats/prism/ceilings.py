"""Whether the ceiling of the counter is lifted or kept.

The checker sees only the translated model, so this must not guess. Kept, the model is the file as
written. Lifted, it is the limit of the file's models as the constant in the bound grows. By default it is
lifted only if that ignores no value that the user gave, and passes the tests in `objections`. Otherwise
it is kept, with the reason. The price is one exploration for each set of constants that might grow,
and one more if the ceiling is kept.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import combinations

from ...base.errors import BeyondLimit, InputError, suggestion
from ...base.given import Number
from ...base.notes import note_each
from ...model.model import Model
from ...model.origin import Ceiling
from ..request import Request
from .names import ingredients
from .notes import notes_on
from .objections import objections, remaining_cap
from .start import start_of
from .system import System, system_of
from .translation import Translation, translated

_MAX_COMBINED = 4  # with more constants in the bound, each is tried alone, and then all together


def with_a_counter(text: str, written: System) -> tuple[Model, list[str]]:
    """The model, and notes on how it differs from the file."""
    source, request, constants = written.program.source, written.request, written.given
    nothing_to_keep = _why_nothing_to_keep(written)
    if request.ceiling == "keep":
        if nothing_to_keep or request.lift:
            raise InputError(nothing_to_keep or "--lift and --ceiling keep contradict each other")
        return _with_ceiling_kept(translated(written))
    is_forced = _is_forced(request)
    try:
        lifted, *alike = _liftings(written)
    except _NoLimit as failure:
        if is_forced or nothing_to_keep:
            raise InputError(str(failure)) from None
        return _kept(written, f"the model cannot be read without it: {failure}", str(failure))
    if not is_forced and (ignored := _ignored_constant(written, [lifted, *alike])):
        if nothing_to_keep:
            raise InputError(f"{nothing_to_keep}. To ignore the value given for {ignored}, say --ceiling lift")
        return _with_ceiling_kept(translated(written))
    if not (is_forced or nothing_to_keep) and (objection := next(objections(lifted), None)):
        return _kept(written, objection)
    read_as_written = None if nothing_to_keep else partial(_read_as_written, text, source, request, dict(constants))
    return lifted.described(_lifted_ceiling(lifted, read_as_written)), list(notes_on(lifted))


class _NoLimit(InputError):
    """Lifting gives no one-counter model."""


def _is_forced(request: Request) -> bool:
    return bool(request.lift) or request.ceiling == "lift"


def _ignored_constant(written: System, liftings: list[Translation]) -> str | None:
    """One that the user gave a value, and that does nothing but bound the counter."""
    bounding = ingredients(written.program, written.ceiling_constants, written.given)
    for name in sorted(bounding.intersection(written.given)):
        if not all(lifted.system.compiler.has_read(name) for lifted in liftings):
            return name
    return None


def _read_as_written(text: str, source: str, request: Request, constants: Mapping[str, Number]) -> Model:
    model, notes = with_a_counter(text, system_of(text, source, request._replace(ceiling="keep", lift=()), constants))
    note_each(notes)
    return model


def _lifted_ceiling(lifted: Translation, read_as_written: Callable[[], Model] | None) -> Ceiling | None:
    system, name = lifted.system, lifted.system.counter.name
    if not system.has_ceiling:
        return None
    phrase = f"with the {'floor and the ' if lifted.is_bottomless else ''}ceiling of {name} lifted"
    if values := [f"{used} = {system.compiler.constants[used, None]}" for used in sorted(system.counter.still_used)]:
        phrase += f" and {', '.join(values)} everywhere else"
    if cap := remaining_cap(lifted):
        phrase += f", though {cap}"
    return Ceiling(name, system.ceiling, True, phrase, _is_forced(system.request), read_as_written)


def _with_ceiling_kept(kept: Translation, *reasons: str) -> tuple[Model, list[str]]:
    name, value = kept.system.counter.name, kept.system.ceiling
    ceiling = Ceiling(name, value, False, f"with the ceiling {name} <= {value} kept")
    return kept.described(ceiling), [*reasons, *notes_on(kept)]


def _kept(written: System, objection: str, failure: str | None = None) -> tuple[Model, list[str]]:
    """`failure` is the error that lifting met, which the file as written may have too."""
    try:
        kept = translated(written)
    except InputError as error:
        if str(error) == failure:
            raise
        raise InputError(f"{error}. Nor is the ceiling lifted, because {objection}") from None
    place = written.program.place(written.declaration.node)
    return _with_ceiling_kept(kept, f"{place}: the ceiling of {written.counter.name} is kept, because {objection}")


def _why_nothing_to_keep(written: System) -> str | None:
    place, name = written.program.place(written.declaration.node), written.counter.name
    if not written.has_ceiling:
        return f"{place}: {name} has no ceiling to keep"
    if written.ceiling is None:
        missing = ", ".join(sorted(written.ceiling_constants))
        return f"{place}: the ceiling of {name} has no value to keep: give {missing} with --const"
    if start_of(written)[1] > written.ceiling:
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


def _liftings(written: System) -> list[Translation]:
    """For each set of the bound's constants whose growth sets the counter free. All must give the same model."""
    candidates, failures = [], list[str]()
    for grown in _growing_sets(written):
        system = written.growing(grown)
        try:
            if not grown or (system.has_ceiling and system.ceiling_grows()):
                candidates.append(translated(system))
        except BeyondLimit:
            raise
        except InputError as error:
            failures.append(str(error))
    place, name = written.program.place(written.declaration.node), written.counter.name
    if not candidates:
        grown_names = " or ".join(written.request.lift or sorted(written.ceiling_constants))
        raise _NoLimit(failures[0] if failures else f"{place}: the ceiling of {name} does not grow with {grown_names}")
    first, *others = [each for each in candidates if not remaining_cap(each)] or candidates[:1]
    if not all(other.model.acts_like(first.model) for other in others):
        options = " or ".join(f"--lift {','.join(sorted(each.system.grown))}" for each in (first, *others))
        raise InputError(
            f"{place}: the model depends on which constants of the ceiling grow: say {options}, or --ceiling keep"
        )
    return [first, *others]
