"""Telling the user what lifting the ceiling did to their model."""

from collections.abc import Iterable

from ...model.model import Configuration, Model
from .syntax import Node
from .system import System


def notes_on(system: System, model: Model, retired: list[Node], deadlocks: list[tuple[str, int]]) -> list[str]:
    program, counter = system.program, system.counter
    declaration = system.declared[counter.name]
    changes = [(node, effect) for node, effect in counter.lifted.values()]
    changes += [(node, "ran only at the ceiling, and is gone") for node in retired]
    changes += [(node, "is kept, as a `when` range") for node in counter.kept.values()]
    lines: dict[str, list[int]] = {}
    for node, effect in sorted(changes, key=lambda change: change[0].meta.start_pos):
        lines.setdefault(f"{program.quote(node)} {effect}", []).append(node.meta.line)
    notes = [f"{program.source}:{_listed(numbers)}: {what}" for what, numbers in lines.items()]
    if declaration.bounds.data == "bounds":
        notes.insert(
            0,
            f"{program.place(declaration.node)}: the ceiling of {counter.name} is lifted, so it can grow without bound",
        )
    for name, used in sorted(counter.still_used.items()):
        notes.append(
            f"{program.source}:{_listed(used)}: {name} keeps its value here; "
            f"only the ceiling of {counter.name} was lifted"
        )
    if deadlocks:
        notes.append(
            f"{program.source}: no command is enabled at {Configuration(*deadlocks[0])}; "
            "a run that gets there never ends"
        )
    if model.start.counter <= 0:
        notes.append(
            f"{program.place(declaration.node)}: {counter.name} starts at the bottom, where the answer is 0; "
            "try --start-counter 1"
        )
    return notes


def _listed(lines: Iterable[int]) -> str:
    return ",".join(map(str, sorted(set(lines))))
