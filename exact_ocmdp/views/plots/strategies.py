"""The panel that shows a strategy: a band of colours for each state, or a step curve if its actions are numbered."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...certificate.result import Result
from .figure import literal, put_legend

_ROWS = 30
# No action's name holds a line break.
_NO_VALUE, _UNSETTLED = "no finite value\n", "not settled\n"
_GREYS = {_NO_VALUE: (0.92, 0.92, 0.92, 1.0), _UNSETTLED: (0.72, 0.72, 0.72, 1.0)}
_NUMBERED = re.compile(r"(.*?)(-?[0-9]{1,15}(?:\.[0-9]{1,15}|/[1-9][0-9]{0,14})?)").fullmatch
_FEWEST_NUMBERED, _MOST_OTHERS, _MOST_CURVES = 6, 8, 6


def so_many_states(shown: int, total: int) -> str:
    return f" ({shown} of {total:,} states)" if shown < total else ""


class StrategyPanel:
    def __init__(self, result: Result, counters: range, choosing: list[str]) -> None:
        self.result, self.counters, self.total = result, counters, len(choosing)
        self.played = {state: list(self._played(state)) for state in choosing[:_ROWS]}
        self.members = self._members()
        self.family = self._family()

    @property
    def is_empty(self) -> bool:
        return all(name == _NO_VALUE for row in self.played.values() for name in row)

    @property
    def inches(self) -> float:
        return 1.3 + 0.22 * len(self.played) if self.family is None else 2.8

    def _played(self, state: str) -> Iterator[str]:
        model, strategy = self.result.model, self.result.strategy
        for counter in self.counters:
            number, level = model.levels.spot(model.numbers[state], counter)
            if self.result.curve(number, level) is None:
                yield _NO_VALUE
            elif level >= strategy.unsettled_from.get(number, math.inf):
                yield _UNSETTLED
            else:
                yield model.rules[strategy.rule(number, level)].name

    def _members(self) -> dict[str, set[str]]:
        """The names that end in a number, by what comes before it."""
        model, members = self.result.model, dict[str, set[str]]()
        states = (each for state in self.played for each in model.levels.both(model.numbers[state]))
        for name in {model.rules[index].name for state in states for index in model.rules_of[state]}:
            if numbered := _NUMBERED(name):
                members.setdefault(numbered[1], set()).add(name)
        return members

    def _family(self) -> str | None:
        """What the names of many actions begin with, if the strategy is best drawn as the number that follows."""
        members = self.members
        family = max(sorted(members), key=lambda stem: len(members[stem]), default=None)
        if family is None or len(members[family]) < _FEWEST_NUMBERED or len(self.played) > _MOST_CURVES:
            return None
        played = {name for row in self.played.values() for name in row}
        return family if played & members[family] and len(played - members[family]) <= _MOST_OTHERS else None

    def draw(self, axes: Axes) -> None:
        (self._bands if self.family is None else self._steps)(axes)
        title = "The strategy" + so_many_states(len(self.played), self.total)
        limits = self.counters[0] - 0.5, self.counters[-1] + 0.5
        axes.set(title=title, xlabel=literal(self.result.model.levels.label), xlim=limits)
        axes.locator_params(axis="x", integer=True)

    def _legend_of(self, names: list[str]) -> dict[str, Patch]:
        names = sorted(dict.fromkeys(names), key=lambda name: name not in _GREYS)
        actions = [name for name in names if name not in _GREYS]
        palette = colormaps["tab10" if len(actions) <= 10 else "tab20"]
        colours = {name: palette(i % palette.N) for i, name in enumerate(actions)} | _GREYS
        labels = {
            name: self.result.kind.words.no_curve if name == _NO_VALUE else literal(name.strip()) for name in names
        }
        return {name: Patch(color=colours[name], label=labels[name]) for name in names}

    def _bands(self, axes: Axes) -> None:
        states, patches = list(self.played), self._legend_of([name for row in self.played.values() for name in row])
        extent = (self.counters[0] - 0.5, self.counters[-1] + 0.5, len(states) - 0.5, -0.5)
        colours = [[patches[name].get_facecolor() for name in row] for row in self.played.values()]
        axes.imshow(colours, aspect="auto", extent=extent, interpolation="nearest")
        axes.hlines([row + 0.5 for row in range(len(states) - 1)], *extent[:2], color="white", linewidth=1)
        axes.set_yticks(range(len(states)), list(map(literal, states)), fontsize=10 if len(states) < 15 else 6)
        put_legend(axes, list(patches.values()), columns=1 + len(patches) // (5 + len(states)))

    def _number(self, name: str) -> float:
        numbered = _NUMBERED(name)
        return float(Fraction(numbered[2])) if numbered and numbered[1] == self.family else math.nan

    def _steps(self, axes: Axes) -> None:
        """Where another action is played, the background has its colour. Several states share the height."""
        others = [name for row in self.played.values() for name in row if math.isnan(self._number(name))]
        patches, curves, share = self._legend_of(others), list[Line2D](), 1 / len(self.played)
        edges = [counter - 0.5 for counter in (*self.counters, self.counters[-1] + 1)]
        for position, (state, row) in enumerate(self.played.items()):
            colour = "black" if len(self.played) == 1 else f"C{position}"
            axes.stairs(list(map(self._number, row)), edges, baseline=None, color=colour, linewidth=1.5)
            curves.append(Line2D([], [], color=colour, label=literal(f"{state}: {self.family}…")))
            for name, run in groupby(range(len(row)), row.__getitem__):
                if name in patches:
                    first, *rest = run
                    left, right, top = edges[first], edges[first + len(rest) + 1], 1 - position * share
                    axes.axvspan(left, right, top - share, top, color=patches[name].get_facecolor(), alpha=0.3, lw=0)
        for patch in patches.values():
            patch.set_alpha(0.3)
        numbers = list(map(self._number, self.members[self.family or ""]))
        axes.update_datalim([(edges[0], min(numbers)), (edges[0], max(numbers))])  # all that could have been chosen
        axes.autoscale_view()
        axes.set_ylabel(literal(self.family or "action"))
        put_legend(axes, [*curves, *patches.values()])
