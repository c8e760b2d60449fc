"""Where the reading of a PRISM file differs by the kind of question."""

from typing import NamedTuple

from ...model.kinds import AVERAGE, COST, Kind


class Goal(NamedTuple):
    kind: Kind
    title: str
    has_target: bool  # without one, the rewards are all that is asked about, even in a deadlock
    depth_without_floor: int  # how far below the start a counter without a lower bound is explored
    too_deep: str  # said of a counter that falls further than that
    deadlock_fate: str
    counted: str  # with a place for the reward, and for the unit of the model's time


UNTIL_A_TARGET = Goal(
    kind=COST,
    title="a reward until a target",
    has_target=True,
    depth_without_floor=1000,
    too_deep="with no target to stop it",
    deadlock_fate="never ends",
    counted="{reward}",
)
LONG_RUN = Goal(
    kind=AVERAGE,
    title=AVERAGE.words.title,
    has_target=False,
    depth_without_floor=0,
    too_deep="below where it starts",
    deadlock_fate="stays there",
    counted="average of {reward} per {unit}",
)


def goal_for(kind: Kind) -> Goal:
    return next(goal for goal in (UNTIL_A_TARGET, LONG_RUN) if goal.kind is kind)
