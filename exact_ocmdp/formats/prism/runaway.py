"""Spotting a variable that grows without end, long before its values have filled the limit on states.

It is taken for the counter, so that each step tells whether it is the same at all higher values. A cycle of such
steps that raises it can be repeated for ever.
"""

from contextlib import suppress

from ...base.errors import InputError
from .expressions import State
from .steps import Reset, Stepper
from .system import System

_STEPS = 200  # in which a cycle is looked for


def runaway_variable(system: System, state: State, counter: int) -> str | None:
    """One without bounds that is shown to take infinitely many values from this configuration on."""
    values = {variable.name: value for variable, value in zip(system.variables, state)}
    if system.has_counter:
        if system.lifted and counter == system.ceiling:  # there the file does not act as the lifted model does
            return None
        values[system.counter.name] = counter
    for variable in system.variables:
        with suppress(InputError):  # then nothing is shown
            if variable.bounds.children == ["int"] and _rises_for_ever(system, variable.name, values):
                return variable.name
    return None


def _rises_for_ever(system: System, name: str, values: dict[str, int]) -> bool:
    counting = System(system.program, system.request._replace(counter=name), system.given, system.asked)
    first, lowest = tuple(values[variable.name] for variable in counting.variables), values[name]
    stepper, counter = Stepper(counting, lowest - _STEPS), counting.counter
    held = counting.slots.get(system.counter.name)  # the real counter stays as it is, and so below any ceiling
    reached = [(first, lowest)]
    for _, (state, value) in zip(range(_STEPS), reached):
        with counter.keeping_ratios():
            step = stepper.step(state, value)
        if step is None or counter.last is not None or counter.pinned:
            continue
        for landing in (landing for firing in step.firings.values() for landing in firing.distribution):
            if isinstance(landing, Reset) or not isinstance(change := landing[0], int):
                continue
            following = landing[1], value + change
            if landing[1] == first and value + change > lowest:
                return True
            if following not in reached and (held is None or landing[1][held] == first[held]):
                reached.append(following)
    return False
