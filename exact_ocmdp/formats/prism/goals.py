"""Where the reading of a PRISM file differs by the kind of question."""

from typing import NamedTuple

from ...base.errors import InputError
from ...model.kinds import AVERAGE, COST, ENDING, NEVER_ENDING, REACHING_ZERO, UNTIL_A_STOP, Kind


class Goal(NamedTuple):
    kind: Kind
    title: str
    has_target: bool  # without one, the rewards are all that is asked about, even in a deadlock
    depth_without_floor: int  # how far below the start a counter without a lower bound is explored
    too_deep: str  # said of a counter that falls further than that
    deadlock_fate: str
    counted: str  # with a place for the reward, and for the unit of the model's time
    operator: str = "R"
    until: str = "{target}"
    value_at_target: int = 0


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
# It is read as for an average, and then each step gets its chance to stop.
DISCOUNTED = LONG_RUN._replace(title="a discounted reward", counted="{reward}")
UP_TO_A_DEADLINE = LONG_RUN._replace(kind=UNTIL_A_STOP, title="a reward with a deadline", counted="{reward}")
# A target ends the run at level 0 or by a stop. A run that has missed it stands still.
REACHING_A_TARGET = UNTIL_A_TARGET._replace(
    kind=ENDING,
    title="the probability of a target",
    deadlock_fate="stays there",
    operator="P",
    until="a run reaches {target}",
    value_at_target=1,
)
AVOIDING_A_TARGET = REACHING_A_TARGET._replace(
    kind=NEVER_ENDING,
    title="the probability that a condition always holds",
    until="a run never reaches {target}",
    value_at_target=0,
)


def goal_for(kind: Kind | None) -> Goal:
    if kind and kind.discount:
        return DISCOUNTED
    goals = {None: UNTIL_A_TARGET, REACHING_ZERO: REACHING_A_TARGET}
    goals |= {goal.kind: goal for goal in (UNTIL_A_TARGET, LONG_RUN, REACHING_A_TARGET, AVOIDING_A_TARGET)}
    if kind not in goals:
        raise InputError("a PRISM file has no `stop`; name what is to be reached, as in --property 'P=? [F failed]'")
    return goals[kind]


def kind_of_model(goal: Goal, asked: Kind | None, has_stop: bool) -> Kind:
    """A reset of the counter to 0 may have become a stop, which must then count as reaching 0."""
    return asked if asked is REACHING_ZERO and not has_stop else goal.kind
