"""Whether a run may go on for ever at cost 0.

If it cannot, a finite expected cost already shows that the run ends, and the certificate needs no bound
on the steps. The test is the checker's `no-free-cycle`. It cuts the levels into bands within which the
same free actions are enabled, and takes about one pass over those actions.
"""

from collections.abc import Sequence

from ..base.graphs import EXIT
from .actions import Rule

_MAX_BANDS = 1000  # past this the checker's own test gets slow, and bounding the steps is always possible


def may_cycle_for_free(rules: Sequence[Rule]) -> bool:
    free = [rule for rule in rules if not rule.cost]
    bands = sorted({1} | {rule.low for rule in free} | {rule.high + 1 for rule in free if rule.high is not None})
    if len(bands) > _MAX_BANDS:
        return True
    # Bit i of a state's mask says that the run may stay free from the i-th band.
    bit = {level: 1 << position for position, level in enumerate(bands)}
    beyond = 1 << len(bands)
    own: dict[int, list[Rule]] = {}
    users: dict[int, set[int]] = {}
    for rule in (rule for rule in free if EXIT not in rule.targets):
        own.setdefault(rule.state, []).append(rule)
        for target in rule.targets:
            users.setdefault(target, set()).add(rule.state)
    left = dict.fromkeys(own, beyond - 1)
    pending = set(left)
    while pending:
        state, kept = pending.pop(), 0
        for rule in own[state]:
            mask = (beyond if rule.high is None else bit[rule.high + 1]) - bit[rule.low]
            for _, change, target in rule.outcomes():
                mask &= -1 if change and left.get(target) else left.get(target, 0)
            kept |= mask
        if kept != left[state]:
            left[state] = kept
            pending |= users.get(state, set())
    return any(left.values())
