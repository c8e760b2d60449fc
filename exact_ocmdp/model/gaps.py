"""Where a run can get to a configuration at which the model does not say how it goes on. It has no value there.

One level, the summit, stands for itself and all above it. That can only add paths.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..base.clock import checkpoint
from ..base.graphs import EXIT, spread_backwards
from ..base.limits import MAX_SEARCHED
from ..base.tokens import quoted
from .actions import Role, Rule
from .configurations import Configuration
from .counter import Levels, range_text
from .kinds import Kind

_Spot = tuple[int, int]  # a state and a level
_DeadEnd = tuple[int, int]  # a rule and a level


@dataclass(frozen=True)
class DeadEnds:
    """Call it with a state and a level, for the reason why there is no value. The search is made on first use."""

    states: Sequence[str]
    rules: Sequence[Rule]
    places: Sequence[str]
    levels: Levels
    kind: Kind

    def __call__(self, state: int, level: int) -> str | None:
        if not self._dead_rules or level < 1:
            return None
        if len(self.states) * self._summit > MAX_SEARCHED:
            first = self._dead_rules[0]
            return (
                f"the model is beyond the limit of {MAX_SEARCHED:,} configurations, so it is not ruled out that a run "
                f"can {self._cause(first, self.rules[first].low)}"
            )
        nearest = self._doomed.get((state, min(level, self._summit)))
        return nearest and f"a run from there can {self._cause(*nearest)}"

    @cached_property
    def _summit(self) -> int:
        longest_fall = max(1, *(-min(rule.changes) for rule in self.rules))
        return longest_fall + max(rule.low if rule.high is None else rule.high + 1 for rule in self.rules)

    @cached_property
    def _dead_rules(self) -> list[int]:
        rules = enumerate(self.rules)
        return [index for index, rule in rules if self._is_dead(rule, rule.low) or self._exceeds(rule, rule.high)]

    def _is_dead(self, rule: Rule, level: int) -> bool:
        if EXIT in rule.targets and (rule.is_filler or self.kind.counts_time):
            return True
        return (self.must_stay_up and level + min(rule.changes) < 1) or self._exceeds(rule, level)

    def _exceeds(self, rule: Rule, level: int | None) -> bool:
        """Whether it can take the counter above its declared range."""
        counter = self.levels.counter
        if counter is None or counter.high is None or level is None or rule.state in self._levelless:
            return False
        landings = (
            self.levels.value(target, level + change)
            for _, change, target in rule.moves()
            if target not in self._levelless
        )
        return max(landings, default=counter.high) > counter.high

    @cached_property
    def _levelless(self) -> set[int]:
        """The states whose level is not a value of the counter."""
        return {rule.state for rule in self.rules if rule.role in (Role.HELPER, Role.MISSED)}

    @property
    def must_stay_up(self) -> bool:
        return bool(self.levels.counter) or (self.kind.goes_on_at_zero and self.kind.ending is None)

    @cached_property
    def _doomed(self) -> dict[_Spot, _DeadEnd]:
        """Each configuration that can lead to a dead end, with the nearest one."""
        summit, doomed, sources = self._summit, dict[_Spot, _DeadEnd](), dict[_Spot, list[_Spot]]()
        for index, rule in enumerate(self.rules):
            moves = [(change, target) for _, change, target in rule.moves()]
            for level in range(rule.low, (rule.high or summit) + 1):
                checkpoint()
                if self._is_dead(rule, level):
                    doomed.setdefault((rule.state, level), (index, level))
                for change, target in moves:
                    lowest = min(level + change, summit)
                    for landing in range(lowest, (summit if level == summit else lowest) + 1):
                        sources.setdefault((target, landing), []).append((rule.state, level))
        return spread_backwards(doomed, sources)

    def _cause(self, index: int, level: int) -> str:
        rule, place = self.rules[index], self.places[index]
        where = Configuration(self.states[self.levels.original(rule.state)], self.levels.value(rule.state, level))
        if rule.is_filler:
            lines = f" (its lines begin at {place})" if place else ""
            return f"get to {where}, where {quoted(where.state)} has no action{lines}. {self._filling(rule)}"
        if EXIT in rule.targets and self.kind.counts_time:
            return f"stop at {where}"
        if counter := self.levels.counter:
            return (
                f"get to {where}, from where {place} would take the counter out of its range, {counter}. Widen the "
                "range, narrow that line with `when`, or bound its change with min or max"
            )
        fall = -min(rule.changes)
        return (
            f"get to {where}, from where {place} would take the counter below 0. Let that line "
            f"begin at `when {fall}..`, or bound the fall, as in -min(n, {fall})"
        )

    def _filling(self, gap: Rule) -> str:
        """A line for the gap, with what it does to the answer."""
        state, ending = quoted(self.states[self.levels.original(gap.state)]), self.kind.ending
        levels = range_text(*self.levels.side_of(gap.state).counters(gap.low, gap.high))
        if self.must_stay_up:
            return (
                f"It must go on: add a line that begins `{state} cost 0 when {levels}`, with the cost that you mean in "
                "place of 0, or widen the `when` of another"
            )
        if ending is None:
            return f"If the run ends there at no further cost, add `{state} cost 0 when {levels} -> stop`"
        staying, stopping = f"`{state} when {levels} -> {state}(0)`", f"`{state} when {levels} -> stop`"
        if not ending.at_stop:
            return f"If such a run counts as a miss, add {stopping}"
        return f"If such a run counts as a miss, add {staying}. If it counts as a success, add {stopping}"
