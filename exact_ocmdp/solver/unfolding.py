"""A finite set of configurations as a finite MDP."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.graphs import EXIT
from ..lp.rows import Row
from ..model.model import Model

Place = tuple[int, int]  # a state and a level


class Unfolding(NamedTuple):
    rows: list[Row]  # over the positions in the list of configurations, with the costs as constants
    rules: list[int]


def unfold(
    model: Model,
    places: Sequence[Place],
    beyond: Callable[[int, int], int | None],
    further: Sequence[tuple[int, Place]] = (),
) -> Unfolding:
    """`beyond` numbers the configurations outside. Where it says None, the action is left out.

    `further` has configurations outside whose actions count too, each with its number.
    """
    numbers = {place: number for number, place in enumerate(places)}
    rows, rules = [], []
    for number, (state, level) in [*enumerate(places), *further]:
        checkpoint()
        for index in model.enabled(state, level):
            rule, targets = model.rules[index], []
            for change, target in zip(rule.changes, rule.targets):
                found = EXIT if target == EXIT else numbers.get((target, level + change))
                found = beyond(target, level + change) if found is None else found
                if found is None:
                    break
                targets.append(found)
            else:
                rows.append(Row(number, rule.cost(level), rule.probabilities, tuple(targets)))
                rules.append(index)
    return Unfolding(rows, rules)
