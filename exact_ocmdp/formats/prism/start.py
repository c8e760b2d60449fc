"""Where the run of a PRISM program begins: as the file says, or as the user does."""

from ...base.errors import InputError, suggestion
from ...base.tokens import exact_integer
from ...model.configurations import Valuation
from .expressions import State
from .syntax import Node, parts
from .system import System, Variable


def start_of(system: System) -> tuple[State, int]:
    """The initial state and, unless it is given, the initial counter."""
    given, counter, changed = _initial_block(system), system.request.start_counter, _changed_start(system)

    def initial(variable: Variable) -> int:
        if variable.name in changed:
            return changed[variable.name]
        node = given.get(variable.name, parts(variable.node)[2])
        if isinstance(node, bool):
            return int(node)
        if node is not None:
            return system.fixed(node, variable)
        if system.program.initial:
            system.program.fail(
                system.program.initial, f"one initial state is needed, and {variable.name} is left open"
            )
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


def _initial_block(system: System) -> dict[str, Node | bool]:
    given: dict[str, Node | bool] = {}
    pending = parts(system.program.initial)[:] if system.program.initial else []
    while pending:
        node = pending.pop()
        if node.data in ("conjunction", "group"):
            pending += node.children
            continue
        subject, value = node, True
        if node.data == "not_":
            subject, value = node.children[0], False
        elif node.data == "equality" and node.children[1:-1] == ["="]:
            subject, value = node.children[0], node.children[2]
            if subject.data != "name" or subject.children[0] not in system.declared:  # as in 2=q
                subject, value = node.children[2], node.children[0]
        variable = system.declared.get(subject.children[0]) if subject.data == "name" else None
        if variable is None or variable.name in given or (isinstance(value, bool) and not variable.boolean):
            system.program.fail(node, "`init … endinit` must fix one state, as in x=0 & y=1 & !b")
        given[variable.name] = value
    return given
