"""Where the run of a PRISM program begins: as the file says, or as the user does."""

from ...base.errors import InputError, suggestion
from ...base.given import exact_integer
from ...model.configurations import Valuation
from .expressions import State
from .initial_block import InitialBlock
from .syntax import parts
from .system import System, Variable


def start_of(system: System) -> tuple[State, int]:
    """The initial state and, unless it is given, the initial counter."""
    block = InitialBlock(system, system.program.initial) if system.program.initial else None
    counter, changed = system.request.start_counter, _changed_start(system)

    def initial(variable: Variable) -> int:
        if variable.name in changed:
            return changed[variable.name]
        if block:
            return block.value_of(variable)
        if (node := parts(variable.node)[2]) is not None:
            return system.fixed(node, variable)
        return system.fixed(parts(variable.bounds)[0], variable) if variable.bounds.data == "bounds" else 0

    state = tuple(system.in_range(slot, initial(v), v.node) for slot, v in enumerate(system.variables))
    if not system.has_counter:
        return state, 1
    try:
        return state, initial(system.declaration) if counter is None else counter
    except InputError as error:
        raise InputError(f"{error}, or give the start with --start-counter") from None


def _changed_start(system: System) -> dict[str, int]:
    """Without a counter, a start gives other initial values to some variables."""
    changed: dict[str, int] = {}
    if system.has_counter or system.request.start_state is None:
        return changed
    for name, value in Valuation(system.request.start_state, 1).values().items():
        if name not in system.declared:
            raise InputError(f"--from: there is no variable {name}{suggestion(name, system.declared)}")
        if system.declared[name].boolean != (value in ("false", "true")):
            raise InputError(f"--from: {name} is {'true or false' if system.declared[name].boolean else 'a number'}")
        changed[name] = int(value == "true") if system.declared[name].boolean else exact_integer(value, "--from")
    return changed
