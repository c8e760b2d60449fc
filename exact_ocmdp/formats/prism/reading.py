"""Whether a PRISM file is read with a counter.

If the user names none, the file is meant as it is written, and its reachable states are listed. A variable
becomes the counter only where they cannot be: its bound has no value, or there are too many.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

from ...base.errors import BeyondLimit, InputError
from ...base.given import Number
from ...model.model import Model
from ..request import Request
from .ceilings import with_a_counter
from .expressions import NoValue
from .finite import FiniteExploration, finite_model
from .names import ingredients, names_in
from .notes import notes_on_the_question
from .syntax import parts
from .system import System, system_of


def parse_prism(text: str, source: str, request: Request, constants: Mapping[str, Number]) -> tuple[Model, list[str]]:
    """The model, and notes on how it differs from the file."""
    written = system_of(text, source, request, constants)
    if written.has_counter:
        return with_a_counter(text, written)
    if counter := _unbounded_variable(written):
        return _counting(text, written, counter, "its upper bound has no value")
    if request.ceiling == "lift" or request.lift:
        raise InputError(f"{source}: name the variable whose ceiling is to be lifted, with --counter")
    if request.start_counter is not None:
        raise InputError(
            f"{source}: no counter is named, so give the start by its variables, as in --from 'x=3', or name the "
            "counter with --counter"
        )
    try:
        explored = FiniteExploration(written)
    except BeyondLimit as limit:
        if (counter := _widest_variable(written)) and request.start_state is None:
            try:
                return _counting(text, written, counter, "the file has too many states to list", keeps=True)
            except InputError as refusal:
                raise InputError(f"{limit}. Nor can it be read with {counter} as the counter: {refusal}") from None
        raise InputError(f"{limit}. If one variable makes up most of them, name it with --counter") from None
    model = finite_model(explored)
    return model, list(notes_on_the_question(written, explored.first_deadlock()))


def _counting(text: str, written: System, counter: str, reason: str, keeps: bool = False) -> tuple[Model, list[str]]:
    request, variable = written.request._replace(counter=counter), written.declared[counter]
    if keeps and variable.bounds.data == "bounds":
        request = request._replace(ceiling="keep")
    model, notes = with_a_counter(text, system_of(text, written.program.source, request, written.given))
    return model, [f"{written.program.place(variable.node)}: {counter} is the counter, because {reason}", *notes]


def _unbounded_variable(written: System) -> str | None:
    """The only one whose upper bound needs a constant that has no value."""
    program, found = written.program, []
    for variable in written.variables:
        if variable.bounds.data == "bounds":
            used = ingredients(program, names_in(program, parts(variable.bounds)[1], variable.renaming), written.given)
            if any(name not in written.given and parts(program.constants[name])[2] is None for name in used):
                found.append(variable.name)
    return found[0] if len(found) == 1 else None


def _widest_variable(written: System) -> str | None:
    with suppress(NoValue):
        sizes = (math.inf if allowed is None else allowed.stop - allowed.start for allowed in written.ranges)
        return max(zip(sizes, (variable.name for variable in written.variables)))[1]
    return None
