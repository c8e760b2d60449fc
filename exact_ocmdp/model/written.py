"""A model's rules in its author's terms: without the shift, the mirror images, the helper states and the discount.

Rules that were cut at some level are joined again, as far as one formula says them all.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..base.clock import checkpoint
from ..base.graphs import EXIT
from ..base.polynomials import Amount, simplest
from ..base.ratios import ratio_of
from .actions import Role, Rule
from .counter import Range
from .discounting import undiscounted
from .model import Model


class Landing(NamedTuple):
    """An outcome. For one value of the counter, both a change and a new value describe it."""

    target: int  # a state that is no mirror image, or EXIT
    change: int | None
    value: int | None
    end: str = ""


class WrittenRule(NamedTuple):
    """Its numbers are formulas in the counter."""

    state: int
    name: str
    low: int | None
    high: int | None
    cost: Amount
    time: Amount
    odds: tuple[Amount, ...]
    moves: tuple[Landing, ...]
    rates: bool
    role: Role

    @property
    def counters(self) -> Range:
        return self.low, self.high

    @property
    def numbers(self) -> tuple[Amount, ...]:
        return self.cost, self.time, *self.odds


def written(model: Model, rule: Rule) -> WrittenRule:
    """One rule, with the discount that it has."""
    levels, side = model.levels, model.levels.side_of(rule.state)
    cost, time, odds = rule.formulas
    cost, own_time, *own_odds = (simplest(side.in_the_counter(amount)) for amount in (cost, time, *odds))
    moves = tuple(_move(model, rule, position) for position in range(len(rule.targets)))
    state, counters = levels.original(rule.state), side.counters(rule.low, rule.high)
    return WrittenRule(state, rule.name, *counters, cost, own_time, tuple(own_odds), moves, rule.rates, rule.role)


def _move(model: Model, rule: Rule, position: int) -> Landing:
    levels, target = model.levels, rule.targets[position]
    if target in (EXIT, model.missed):
        return Landing(EXIT, 0, None, rule.ends[position] if rule.ends else "")
    is_set = model.is_helper(target)
    target, level = model.reset_by(target) if is_set else (target, rule.low + rule.changes[position])
    value, is_single = levels.value(target, level), rule.low == rule.high
    change = value - levels.value(rule.state, rule.low)
    return Landing(levels.original(target), None if is_set else change, value if is_set or is_single else None)


def written_rules(model: Model, roles: tuple[Role, ...]) -> list[WrittenRule]:
    """Those with one of these roles, in the order of the model."""
    rules = [rule for rule in model.rules if rule.role in roles]
    if discount := model.kind.discount:
        rules = [undiscounted(rule, discount) if rule.is_played else rule for rule in rules]
    return joined([written(model, rule) for rule in rules])


def joined(pieces: Sequence[WrittenRule]) -> list[WrittenRule]:
    """The pieces of one action take the places that they had, from the lowest to the highest."""
    positions: dict[tuple[int, str], list[int]] = {}
    for position, piece in enumerate(pieces):
        positions.setdefault((piece.state, piece.name), []).append(position)
    found: dict[int, WrittenRule] = {}
    for own in positions.values():
        kept = list[WrittenRule]()
        for piece in sorted((pieces[position] for position in own), key=lambda each: (each.low is not None, each.low)):
            checkpoint()
            while kept and (both := _joined(kept[-1], piece)):
                piece = both
                kept.pop()
            kept.append(piece)
        found.update(zip(own, kept))
    return [found[position] for position in sorted(found)]


def _joined(below: WrittenRule, above: WrittenRule) -> WrittenRule | None:
    if below.high is None or above.low != below.high + 1 or len(below.moves) != len(above.moves):
        return None
    moves = [_common_move(*pair) for pair in zip(below.moves, above.moves)]
    formula = next((one for one, other in ((above, below), (below, above)) if _says(one, other)), None)
    if formula is None or None in moves or (below.rates, below.role) != (above.rates, above.role):
        return None
    return formula._replace(low=below.low, high=above.high, moves=tuple(filter(None, moves)))


def _common_move(one: Landing, other: Landing) -> Landing | None:
    change = one.change if one.change == other.change else None
    value = one.value if one.value == other.value else None
    is_alike = (one.target, one.end) == (other.target, other.end) and (change, value) != (None, None)
    return Landing(one.target, change, value, one.end) if is_alike else None


def _says(one: WrittenRule, other: WrittenRule) -> bool:
    """Whether its formulas give the numbers of the other too."""
    if one.numbers == other.numbers:
        return True
    if other.low is None or other.low != other.high:
        return False
    pairs = zip(map(ratio_of, one.numbers), map(ratio_of, other.numbers))
    return all(ours.denominator(other.low) and ours(other.low) == theirs(other.low) for ours, theirs in pairs)
