"""The strategy of a certificate with a deadline. Its action depends on the steps that are left."""

from bisect import bisect_right

from proofs_checks.additions.deadline import Deadline

from ..base.display import Displayable
from ..base.errors import InputError
from ..base.tokens import quoted
from ..model.model import Model
from .matching import Match


class Schedule(Displayable):
    """Call it with a state, a counter and the steps that are left to get the name of the action."""

    def __init__(self, model: Model, deadline: Deadline, tie: Match) -> None:
        self.model, window = model, deadline.window
        states, rules = (
            {theirs: ours for ours, theirs in enumerate(tie.states)},
            dict(zip(window.model.actions, tie.rules)),
        )
        # By configuration: the most steps that can be left there, and each rule with the fewest at which it is played.
        self._most: dict[tuple[int, int], int] = {}
        self._played: dict[tuple[int, int], dict[int, int]] = {}
        for (state, level), depth, steps in zip(window.spots, window.depths, window.steps):
            if steps[1:] and depth < deadline.steps:
                self._most[states[state], level] = deadline.steps - depth
                self._played[states[state], level] = {1: rules[steps[0][0]]}
        for left, changes in sorted(deadline.changes.items()):
            for (state, level), position in changes.items():
                if left and (own := self._played.get((states[state], level))):
                    own[left] = rules[window.steps[window.numbers[state, level]][position][0]]

    def rule(self, state: int, level: int, left: int) -> int:
        """Far from the start the bounds hold whatever is played."""
        if not (played := self._played.get((state, level))):
            return self.model.enabled(state, level)[0]
        firsts = list(played)
        return played[firsts[bisect_right(firsts, left) - 1]]

    def __call__(self, state: str, counter: int, left: int) -> str:
        number, level = self.model.locate(self.model.configuration((state, counter), "the schedule"), "the schedule")
        if level < 1 or left < 1:
            raise InputError("the run has ended there, so no action is played")
        return self.model.rules[self.rule(number, level, left)].name

    def described(self) -> dict[str, str]:
        """For each configuration with a choice, the nearest to the start first."""
        return {str(self.model.place(*spot)): self._text(spot) for spot in self._played}

    def _text(self, spot: tuple[int, int]) -> str:
        played = self._played[spot]
        lasts = [*(first - 1 for first in list(played)[1:]), self._most[spot]]
        return ", ".join(
            f"{quoted(self.model.rules[rule].name)} for {first}" + (f"..{last}" if last > first else "")
            for (first, rule), last in zip(played.items(), lasts)
        )
