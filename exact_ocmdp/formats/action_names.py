"""Finding the action that a name in a stored strategy means.

An action of a PRISM model is named after its label and the lines of its commands, so a new comment
renames it, and may even hand its name to another action. A strategy file therefore lists the commands
by line, and is matched to the model's through their text. Without that list, a label serves where only
one enabled action has it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher

from ..model.model import Model


def without_lines(name: str) -> str:
    return re.sub(r"(_[0-9]+)+_*$", "", name)


def listed_commands(text: str) -> dict[int, str]:
    """Those that `Strategy.save` has written as comments."""
    return {int(line): words.strip() for line, words in re.findall(r"^[ \t]*# line ([0-9]{1,9}): (.*)", text, re.M)}


class ActionNames:
    def __init__(self, model: Model, used: Iterable[str], commands: Mapping[int, str]) -> None:
        origins = model.prism.origins if model.prism else {}
        self.model, self.origins = model, origins
        self.stored = {name: name for name in origins}  # what each action was called when the strategy was written
        if commands and model.prism:
            earlier = _earlier_lines(commands, model.prism.commands)
            self.stored = {
                name: "_".join([label, *(str(earlier[line]) for line in lines)]) + name[len(name.rstrip("_")) :]
                for name, (label, lines) in origins.items()
                if all(line in earlier for line in lines)
            }
        elif origins:
            labels = {label for label, _ in origins.values()}
            if any(name not in origins and name not in labels and without_lines(name) in labels for name in used):
                self.stored = {}  # lines have moved, so a name that still exists may mean another action
        self.taken = set(self.stored.values())

    def among(self, rules: Iterable[int], name: str) -> list[int]:
        """The rules that the name may mean."""
        own = [(index, self.model.rules[index].name) for index in rules]
        exact = [index for index, now in own if self.stored.get(now, None if now in self.origins else now) == name]
        if exact or name in self.taken:
            return exact
        labelled = [(index, self.origins[now][0]) for index, now in own if now in self.origins]
        by_label = [index for index, label in labelled if label == name]
        return by_label or [
            index for index, label in labelled if re.fullmatch(re.escape(label) + r"(_[0-9]+)+_*", name)
        ]


def _earlier_lines(then: Mapping[int, str], now: Mapping[int, str]) -> dict[int, int]:
    """For each line of commands, where it stood. An edited command is known by its place among the others."""
    old_lines, new_lines, earlier = list(then), list(now), {}
    old, new = (["".join(words.split()) for words in commands.values()] for commands in (then, now))
    unique = {words for words, count in (Counter(old) | Counter(new)).items() if count == 1} & set(old) & set(new)
    for words in unique:
        earlier[new_lines[new.index(words)]] = old_lines[old.index(words)]
    for kind, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if kind in ("equal", "replace") and old_to - old_from == new_to - new_from:
            for before, after in zip(range(old_from, old_to), range(new_from, new_to)):
                if unique.isdisjoint((old[before], new[after])):
                    earlier[new_lines[after]] = old_lines[before]
    return earlier
