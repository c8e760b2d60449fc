"""Strategies: a table of actions that repeats from some height on."""

from collections.abc import Sequence
from itertools import groupby

from ..base.errors import InputError
from ..base.files import FilePath, write_atomically
from ..base.tokens import quoted
from .model import Model


def column(level: int, height: int, period: int) -> int:
    """The place of a level in a table that holds the levels 1 … height + period - 1."""
    return level - 1 if level < height else height - 1 + (level - height) % period


class Strategy:
    """Call it with a state and a counter to get the name of the action.

    If `switch_at` is a level, then once the counter has reached it each state keeps the action that
    it has there, whatever the counter does later. Pass `switched=True` from then on.
    """

    def __init__(
        self, model: Model, rows: Sequence[Sequence[int]], height: int, period: int, switches: bool = False
    ) -> None:
        # Keep the least period and height that say the same.
        cycles = [list(row[height - 1 :]) for row in rows]
        period = _least_period(cycles, period)
        while not switches and height > model.tail_level:
            if any(row[height - 2] != row[height - 2 + period] for row in rows):
                break
            height -= 1
        self.model, self.height, self.period = model, height, period
        self.rows = [tuple(row[: height + period - 1]) for row in rows]
        self.switch_at = height if switches else None

    def rule(self, state: int, level: int) -> int:
        return self.rows[state][column(level, self.height, self.period)]

    def __call__(self, state: str, counter: int, switched: bool = False) -> str:
        state, counter = self.model.configuration((state, counter), "strategy")
        if counter < 1:
            raise InputError("strategy: a run has ended once the counter is 0 or less")
        level = self.switch_at if switched and self.switch_at else counter
        return self.model.rules[self.rule(self.model.numbers[state], level)].name

    def describe(self, state: str) -> str:
        """Such as 'sure for 1..20, gamble from 21'."""
        row = self.rows[self.model.numbers[self.model.configuration((state, 1)).state]]
        names = [quoted(self.model.rules[index].name) for index in row]
        height, period = self.height, _least_period([names[self.height - 1 :]], self.period)
        while height > 1 and names[height - 2] == names[height - 2 + period]:
            height -= 1
        parts, low = [], 1
        for name, run in groupby(names[: height - 1]):
            high = low + len(list(run)) - 1
            parts.append(f"{name} for {low}" + f"..{high}" * (high > low))
            low = high + 1
        cycle = names[height - 1 : height - 1 + period]
        if period > 1:
            parts.append(f"({', '.join(cycle)}) repeating from {height}")
        else:
            parts.append(f"{cycle[0]} from {height}" if parts else cycle[0])
        return ", ".join(parts)

    def lines(self) -> list[str]:
        """One line for each state that has a choice, in the format of strategy files."""
        choosing = (name for state, name in enumerate(self.model.states) if self.model.has_choice(state))
        switch = [f"switch at {self.switch_at}"] if self.switch_at else []
        return switch + [f"{quoted(name)}: {self.describe(name)}" for name in choosing]

    def save(self, path: FilePath) -> None:
        write_atomically(path, "\n".join(["version 1", *self.lines(), ""]))

    def __str__(self) -> str:
        return "\n".join(self.lines()) or "# no state has a choice"

    def __repr__(self) -> str:
        return f"<Strategy: height {self.height}, period {self.period}>"


def _least_period(cycles: Sequence[Sequence[object]], period: int) -> int:
    divisors = (length for length in range(1, period + 1) if period % length == 0)
    return next(length for length in divisors if all(cycle[length:] == cycle[:-length] for cycle in cycles))
