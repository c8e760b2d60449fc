"""How the cycles of an end component move the counter."""

import math
from collections.abc import Mapping, Sequence

from ..base.graphs import EndComponent
from ..model.actions import Rule


def cycle_gcd(rules: Sequence[Rule], component: EndComponent) -> int:
    """The gcd of the counter changes around the component's cycles: 0 if every cycle returns to its level."""
    steps: dict[int, list[tuple[int, int]]] = {}
    for rule in map(rules.__getitem__, component.moves):
        steps.setdefault(rule.state, []).extend(zip(rule.changes, rule.targets))
    return gcd_around(steps)


def gcd_around(steps: Mapping[int, Sequence[tuple[int, int]]]) -> int:
    """The same for a strongly connected graph, given as each node's changes with their targets."""
    first = next(iter(steps))
    height, stack, period = {first: 0}, [first], 0
    while stack:
        node = stack.pop()
        for change, target in steps[node]:
            if target not in height:
                height[target] = height[node] + change
                stack.append(target)
            period = math.gcd(period, height[node] + change - height[target])
    return period
