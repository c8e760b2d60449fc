"""Strategies: a table of actions that repeats from some height on."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from flint import fmpq

from ..base.display import Displayable
from ..base.errors import InputError
from ..base.files import FilePath, write_atomically
from ..base.rationals import ONE, to_fraction
from ..base.tokens import quoted
from .actions import Rule
from .counter import Range
from .lotteries import Lottery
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
    lotteries: tuple[Lottery, ...] = ()  # their numbers follow those of the rules

    def rules(self, model: Model) -> list[Rule]:
        return [*model.rules, *(lottery.mixture(model) for lottery in self.lotteries)]

    def rule(self, state: int, level: int) -> int:
        return self.rows[state][column(level, self.height, self.period)]

    def shortened(self, model: Model) -> "StrategyTable":
        """With the least height that says the same."""
        rows, height, period, switches, _ = self
        while not switches and height > model.tail_level:
            if any(row[height - 2] != row[height - 2 + period] for row in rows):
                break
            height -= 1
        return self._replace(rows=tuple(tuple(row[: height + period - 1]) for row in rows), height=height)

    def in_chain(self, state: int, level: int) -> int:
        """The state of its Markov chain that stands for this configuration."""
        return level % self.period * len(self.rows) + state


class _Cycle(NamedTuple):
    """Actions that are played in turn, away from the end of the range that is closed."""

    names: tuple[str, ...]
    counters: Range

    def text(self, lowest: int | None) -> str:
        (low, high), repeats = self.counters, len(self.names) > 1
        played = f"({', '.join(self.names)}) repeating" if repeats else self.names[0]
        if low is not None and high is not None:
            return f"{played} for {low}" + (f"..{high}" if high > low else "")
        if high is not None:
            return f"{played} {'down from' if repeats else 'up to'} {high}"
        return played if low == lowest and not repeats else f"{played} from {low}"


def _across_the_fold(below: list[_Cycle], above: list[_Cycle]) -> list[_Cycle]:
    """Both lists begin at the fold."""
    if below and above and below[0].names == above[0].names and len(above[0].names) == 1:
        (low, last), (first, high) = below[0].counters, above[0].counters
        if last is not None and first == last + 1:
            return [*below[:0:-1], _Cycle(above[0].names, (low, high)), *above[1:]]
    return [*reversed(below), *above]


class Strategy(Displayable):
    """Call it with a state and a counter to get the name of the action or, for a lottery, each name's probability.

    If `switch_at` is a level, then once the counter has reached it each state keeps the action that
    it has there, whatever the counter does later. Pass `switched=True` from then on.
    """

    def __init__(
        self,
        model: Model,
        rows: Sequence[Sequence[int]],
        height: int,
        period: int,
        switches: bool = False,
        lotteries: Sequence[Lottery] = (),
    ) -> None:
        # Keep the least period and height that say the same.
        cycles = [list(row[height - 1 :]) for row in rows]
        self.table = StrategyTable(rows, height, _least_period(cycles, period), switches, tuple(lotteries)).shortened(
            model
        )
        self.model, (self.rows, height, self.period, *_) = model, self.table
        self.rules = self.table.rules(model)  # by the entries of the table
        self.height = height
        self.switch_level = height if switches else None
        self.switch_at = height + model.levels.offset if switches else None
        # By state, the first level from which another action may be better by more than ε.
        self.unsettled_from: dict[int, int] = {}

    def rule(self, state: int, level: int) -> int:
        return self.table.rule(state, level)

    def __call__(self, state: str, counter: int, switched: bool = False) -> Any:
        number, level = self.model.locate(self.model.configuration((state, counter), "strategy"), "strategy")
        if level < 1:
            raise InputError(f"strategy: a run has ended once the counter is {self.model.levels.offset} or less")
        odds = self.odds(number, self.switch_level if switched and self.switch_level else level)
        names = {self.model.rules[index].name: to_fraction(p) for p, index in odds}
        return names if len(names) > 1 else names.popitem()[0]

    def odds(self, state: int, level: int) -> Sequence[tuple[fmpq, int]]:
        """The rules that it may play there, each after its probability."""
        index, count = self.rule(state, level), len(self.model.rules)
        return [(ONE, index)] if index < count else self.table.lotteries[index - count].odds

    @property
    def unsettled(self) -> dict[str, int]:
        """By state, the first counter value at which another action may be better by more than ε."""
        return self._unsettled(mirrored=False)

    @property
    def unsettled_up_to(self) -> dict[str, int]:
        """The same on the way down, for a counter without a lowest value."""
        return self._unsettled(mirrored=True)

    def _unsettled(self, mirrored: bool) -> dict[str, int]:
        spots = (spot for spot in self.unsettled_from.items() if (spot[0] in self.model.levels.images) == mirrored)
        return dict(self.model.place(*spot) for spot in spots)

    def describe(self, state: str) -> str:
        """Such as 'sure for 1..20, gamble from 21'. No change of action is shown among levels that are not settled."""
        levels = self.model.levels
        number = self.model.numbers[self.model.configuration((state, 1)).state]
        doubts = [
            f"{'up to' if each in levels.images else 'from'} {levels.value(each, self.unsettled_from[each])}"
            for each in reversed(levels.both(number))
            if each in self.unsettled_from
        ]
        mark = f"  # not settled {', nor '.join(doubts)}" if doubts else ""
        return (", ".join(self._parts(number)[0]) + mark).strip()

    def described(self) -> dict[str, str]:
        return {state: self.describe(state) for state in self.choosing_states()}

    def thresholds(self) -> dict[tuple[str, str], int]:
        """By state and action, the lowest counter value at which it is played. Only settled levels count.

        An action that is played however low the counter falls has none.
        """
        model, levels, found = self.model, self.model.levels, dict[tuple[str, str], int]()
        for name in self.choosing_states():
            played, endless = list[tuple[int, Rule]](), set[str]()
            for state in levels.both(model.numbers[name]):
                last = min(self.unsettled_from.get(state, math.inf) - 1, levels.top or math.inf)
                settled = range(1, int(min(last, len(self.rows[state]))) + 1)
                rules = [(level, model.rules[index]) for level in settled for _, index in self.odds(state, level)]
                played += ((levels.value(state, level), rule) for level, rule in rules)
                if state in levels.images:
                    endless = {rule.name for level, rule in rules if level >= min(self.height, len(settled))}
            for counter, rule in sorted(played, key=lambda pair: pair[0]):
                if not rule.is_filler and rule.name not in endless:
                    found.setdefault((name, rule.name), counter)
        return found

    def lines(self) -> list[str]:
        """One line for each state that has a choice, as `describe` gives it."""
        return self._switch_line() + [f"{quoted(name)}: {self.describe(name)}" for name in self.choosing_states()]

    def choosing_states(self) -> list[str]:
        return [name for state, name in enumerate(self.model.own_states) if self.model.is_choosing(state)]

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
        model, levels = self.model, self.model.levels
        if not model.has_counter:
            return self._names(state)[:1], []
        (settled, rest), *below = map(self._runs, levels.both(state))
        if below:
            settled, rest = _across_the_fold(below[0][0], settled), _across_the_fold(below[0][1], rest)
        lowest = None if levels.mirrored else levels.offset + 1
        return [run.text(lowest) for run in settled], [run.text(lowest) for run in rest]

    def _names(self, state: int) -> list[str]:
        """Where a state has no action, nothing is said."""
        rules = ((self.rules[index], index >= len(self.model.rules)) for index in self.rows[state])
        return ["" if rule.is_filler else rule.name if is_lottery else quoted(rule.name) for rule, is_lottery in rules]

    def _runs(self, state: int) -> tuple[list[_Cycle], list[_Cycle]]:
        """The same for one side of the counter, by rising level."""
        names, side, top = self._names(state), self.model.levels.side_of(state), self.model.levels.top
        height, period = self.height, _least_period([names[self.height - 1 :]], self.period)
        while height > 1 and names[height - 2] == names[height - 2 + period]:
            height -= 1

        def ranges(first: int, stop: int) -> list[_Cycle]:
            runs = groupby(range(first, stop), lambda level: names[column(level, height, period)])
            spans = ((name, list(run)) for name, run in runs if name)
            return [_Cycle((name,), side.counters(span[0], span[-1])) for name, span in spans]

        def onward(first: int) -> list[_Cycle]:
            if top is not None:  # above a kept ceiling there is nothing to choose
                return ranges(first, top + 1)
            begins = max(first, height)
            cycle = tuple(names[column(level, height, period)] for level in range(begins, begins + period))
            return ranges(first, begins) + ([_Cycle(cycle, side.counters(begins, None))] if cycle[0] else [])

        doubtful = self.unsettled_from.get(state)
        if doubtful is None or (period == 1 and height < max(2, doubtful)):
            return onward(1), []
        return ranges(1, doubtful), onward(doubtful)

    def __repr__(self) -> str:
        return f"<Strategy: height {self.height}, period {self.period}>"


def _least_period(cycles: Sequence[Sequence[object]], period: int) -> int:
    divisors = (length for length in range(1, period + 1) if period % length == 0)
    return next(length for length in divisors if all(cycle[length:] == cycle[:-length] for cycle in cycles))
