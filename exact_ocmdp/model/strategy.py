"""Strategies: a table of actions that repeats from some height on."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ..base.display import Displayable
from ..base.errors import InputError
from ..base.files import FilePath, write_atomically
from ..base.tokens import quoted
from .model import Model


def column(level: int, height: int, period: int) -> int:
    """The place of a level in a table that holds the levels 1 … height + period - 1."""
    return level - 1 if level < height else height - 1 + (level - height) % period


class StrategyTable(NamedTuple):
    """The numbers of the rules by state and column, in the shape that a certificate gives them."""

    rows: Sequence[Sequence[int]]
    height: int
    period: int
    switches: bool = False

    def rule(self, state: int, level: int) -> int:
        return self.rows[state][column(level, self.height, self.period)]

    def shortened(self, model: Model) -> "StrategyTable":
        """With the least height that says the same."""
        rows, height, period, switches = self
        while not switches and height > model.tail_level:
            if any(row[height - 2] != row[height - 2 + period] for row in rows):
                break
            height -= 1
        return StrategyTable([tuple(row[: height + period - 1]) for row in rows], height, period, switches)

    def in_chain(self, state: int, level: int) -> int:
        """The state of its Markov chain that stands for this configuration."""
        return level % self.period * len(self.rows) + state


class Strategy(Displayable):
    """Call it with a state and a counter to get the name of the action.

    If `switch_at` is a level, then once the counter has reached it each state keeps the action that
    it has there, whatever the counter does later. Pass `switched=True` from then on.
    """

    def __init__(
        self, model: Model, rows: Sequence[Sequence[int]], height: int, period: int, switches: bool = False
    ) -> None:
        # Keep the least period and height that say the same.
        cycles = [list(row[height - 1 :]) for row in rows]
        self.table = StrategyTable(rows, height, _least_period(cycles, period), switches).shortened(model)
        self.model, (self.rows, height, self.period, _) = model, self.table
        self.height = height
        self.switch_level = height if switches else None
        self.switch_at = height + model.levels.offset if switches else None
        # By state, the first level from which another action may be better by more than ε.
        self.unsettled_from: dict[int, int] = {}

    def rule(self, state: int, level: int) -> int:
        return self.table.rule(state, level)

    def __call__(self, state: str, counter: int, switched: bool = False) -> str:
        number, level = self.model.locate(self.model.configuration((state, counter), "strategy"), "strategy")
        if level < 1:
            raise InputError(f"strategy: a run has ended once the counter is {self.model.levels.offset} or less")
        return self.model.rules[self.rule(number, self.switch_level if switched and self.switch_level else level)].name

    @property
    def unsettled(self) -> dict[str, int]:
        """By state, the first counter value at which another action may be better by more than ε."""
        return dict(self.model.place(state, level) for state, level in self.unsettled_from.items())

    def describe(self, state: str) -> str:
        """Such as 'sure for 1..20, gamble from 21'. No change of action is shown among levels that are not settled."""
        number = self.model.numbers[self.model.configuration((state, 1)).state]
        level = self.unsettled_from.get(number)
        mark = f"  # not settled from {level + self.model.levels.offset}" if level else ""
        return (", ".join(self._parts(number)[0]) + mark).strip()

    def thresholds(self) -> dict[tuple[str, str], int]:
        """By state and action, the lowest counter value at which it is played. Only settled levels count."""
        model, found = self.model, dict[tuple[str, str], int]()
        for state in filter(model.has_choice, range(len(model.states))):
            last = min(self.unsettled_from.get(state, math.inf) - 1, model.levels.top or math.inf)
            for level, rule in enumerate(map(model.rules.__getitem__, self.rows[state]), 1):
                if level <= last and not rule.is_filler:
                    found.setdefault((model.states[state], rule.name), level + model.levels.offset)
        return found

    def lines(self) -> list[str]:
        """One line for each state that has a choice, as `describe` gives it."""
        return self._switch_line() + [f"{quoted(name)}: {self.describe(name)}" for name in self.choosing_states()]

    def choosing_states(self) -> list[str]:
        return [name for state, name in enumerate(self.model.states) if self.model.has_choice(state)]

    def save(self, path: FilePath) -> None:
        lines = ["version 1", *self._file_lines()]
        if self.model.prism and self._names_lines():
            lines.append(
                "# Actions are named after these lines of the model, by which they are found again if it changes."
            )
            lines += (f"# line {line}: {text}" for line, text in self.model.prism.commands.items())
        write_atomically(path, "\n".join([*lines, ""]))

    def __str__(self) -> str:
        """The whole strategy, in the format of strategy files."""
        return "\n".join(self._file_lines()) or "# no state has a choice"

    def _names_lines(self) -> bool:
        return bool(self.model.prism and self.model.prism.origins) and self.model.has_choices

    def _switch_line(self) -> list[str]:
        return [f"switch at {self.switch_at}"] if self.switch_level else []

    def _file_lines(self) -> list[str]:
        lines, completion = self._switch_line(), []
        for name in self.choosing_states():
            settled, rest = self._parts(self.model.numbers[name])
            if settled:
                lines.append(f"{quoted(name)}: {self.describe(name)}")
            if rest:
                completion.append(f"{quoted(name)}: {', '.join(rest)}  # not settled")
        if completion:
            lines.append(
                "# The lines below only complete the strategy. A change of action in them may not be a threshold."
            )
        return lines + completion

    def _parts(self, state: int) -> tuple[list[str], list[str]]:
        """What can be shown, and the rest. There is a rest only if the action changes where it is not settled."""
        model, offset, top = self.model, self.model.levels.offset, self.model.levels.top
        # Where a state has no action, nothing is said.
        names = ["" if rule.is_filler else quoted(rule.name) for rule in map(model.rules.__getitem__, self.rows[state])]
        if not model.has_counter:
            return names[:1], []
        height, period = self.height, _least_period([names[self.height - 1 :]], self.period)
        while height > 1 and names[height - 2] == names[height - 2 + period]:
            height -= 1

        def ranges(first: int, stop: int) -> list[str]:
            found = []
            for name, run in groupby(range(first, stop), lambda level: names[column(level, height, period)]):
                low, *more = (level + offset for level in run)
                if name:
                    found.append(f"{name} for {low}" + (f"..{more[-1]}" if more else ""))
            return found

        def onward(first: int) -> list[str]:
            if top is not None:  # above a kept ceiling there is nothing to choose
                return ranges(first, top + 1)
            begins = max(first, height)
            cycle = [names[column(level, height, period)] for level in range(begins, begins + period)]
            played = f"({', '.join(cycle)}) repeating" if period > 1 else cycle[0]
            if begins > 1 or period > 1:
                played += f" from {begins + offset}"
            return [*ranges(first, begins), played] if cycle[0] else ranges(first, begins)

        doubtful = self.unsettled_from.get(state)
        if doubtful is None or (period == 1 and height < max(2, doubtful)):
            return onward(1), []
        return ranges(1, doubtful), onward(doubtful)

    def __repr__(self) -> str:
        return f"<Strategy: height {self.height}, period {self.period}>"


def _least_period(cycles: Sequence[Sequence[object]], period: int) -> int:
    divisors = (length for length in range(1, period + 1) if period % length == 0)
    return next(length for length in divisors if all(cycle[length:] == cycle[:-length] for cycle in cycles))
