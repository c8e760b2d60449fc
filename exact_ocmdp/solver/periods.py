"""How the cycles of an end component move the counter."""

import math
from collections.abc import Sequence

from ..base.graphs import EndComponent
from ..model.actions import Rule


def cycle_gcd(rules: Sequence[Rule], component: EndComponent) -> int:
    """The gcd of the counter changes around the component's cycles: 0 if every cycle returns to its level."""
    leaving: dict[int, list[Rule]] = {}
    for index in component.moves:
        leaving.setdefault(rules[index].state, []).append(rules[index])
    height, stack, period = {component.states[0]: 0}, [component.states[0]], 0
    while stack:
        state = stack.pop()
        for rule in leaving[state]:
            for _, change, target in rule.outcomes():
                if target not in height:
                    height[target] = height[state] + change
                    stack.append(target)
                period = math.gcd(period, height[state] + change - height[target])
    return period
