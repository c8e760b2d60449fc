"""Telling the user how the model that is solved differs from their file."""

from collections.abc import Iterable, Iterator

from .system import System
from .translation import Translation


def notes_on(translation: Translation) -> Iterator[str]:
    system = translation.system
    name, place = system.counter.name, system.program.place(system.declaration.node)
    if system.lifted and system.has_ceiling:
        grown = " and ".join(sorted(system.grown))
        how = f", as if {grown} grew without bound" if grown else ""
        yield f"{place}: the ceiling of {name} is lifted{how}"
        yield from _changes(translation)
    if translation.explored.is_partial:
        yield f"{place}: the model is large, so the answer covers only the configurations that a run can reach"
    if system.asked is None and system.floor != 0:
        yield f"{place}: {name} ranges below 0, but a run ends as soon as {name} <= 0; --property names another target"
    yield from notes_on_the_question(system, translation.first_deadlock())
    if translation.start[1] <= translation.offset:
        first = translation.offset + 1
        answer = system.goal.value_at_target
        yield f"{place}: {name} starts at the bottom, where the answer is {answer}; try --start-counter {first}"


def notes_on_the_question(system: System, deadlock: object) -> Iterator[str]:
    """`deadlock` is the nearest one that a run can reach, if any."""
    program = system.program
    if system.rewards is None and program.rewards and system.takes_a_reward and (system.asked or system.has_counter):
        counted = "time is" if program.kind == "ctmc" else "steps are"
        known = ", ".join(program.rewards)
        yield f"{program.source}: no reward was chosen, so {counted} counted; --reward takes {known}"
    if deadlock and (system.asked or system.has_counter):
        fate = system.goal.deadlock_fate
        yield f"{program.source}: no command is enabled at {deadlock}; a run that gets there {fate}"
    for constant in sorted(system.given):
        if not (system.compiler.has_read(constant) or system.written.compiler.has_read(constant)):
            yield unused_value_note(program.source, constant)


def unused_value_note(source: str, constant: str) -> str:
    return f"{source}: the value given for {constant} is not used by this question"


def _changes(translation: Translation) -> Iterator[str]:
    program, counter = translation.system.program, translation.system.counter
    changes = list(counter.lifted.values())
    changes += [(node, "ran only at the ceiling, and is gone") for node in translation.explored.retired()]
    thresholds = (node for node, level in counter.kept.values() if level > translation.offset + 1)
    changes += [(node, "is kept, as a threshold of the model") for node in thresholds]
    lines: dict[str, list[int]] = {}
    for node, effect in sorted(changes, key=lambda change: change[0].meta.start_pos):
        if program.is_in_property(node):
            yield f"{program.place(node)}: {program.quote(node)} {effect}"
        else:
            lines.setdefault(f"{program.quote(node)} {effect}", []).append(node.meta.line)
    yield from (f"{program.source}:{_listed(numbers)}: {what}" for what, numbers in lines.items())
    for name, used in sorted(counter.still_used.items()):
        place = f"{program.source}:{_listed(used)}"
        yield f"{place}: {name} keeps its value here; only the ceiling of {counter.name} was lifted"


def _listed(lines: Iterable[int]) -> str:
    return ",".join(map(str, sorted(set(lines))))
