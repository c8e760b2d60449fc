"""A lottery over actions. Playing it is playing one action with the mean of their numbers."""

from fractions import Fraction
from typing import Any

from ..core.model import Action, Model
from ..core.reading import fields, integer, items, rational
from ..errors import Malformed, reject
from ..limits import MAX_LEVEL
from .polynomials import total
from .varying import at_level


class Mixture(Action):
    # For each action of the model that it may play: the probability, that action, and its time here.
    parts: list[tuple[Fraction, Action, Fraction]]


def read_lottery(value: Any, model: Model) -> Mixture:
    """It is enabled where all its actions are, or else at one level. Only then may one of them be varying."""
    where = "evaluation.lotteries"
    raw_level, raw_odds = fields(value, where, "level odds")
    pairs = [items(pair, where, 2) for pair in items(raw_odds, where)]
    odds = [rational(p, where) for p, _ in pairs]
    actions = [model.actions[integer(number, where, 0, len(model.actions) - 1)] for _, number in pairs]
    level = None if raw_level is None else integer(raw_level, where, 1, MAX_LEVEL)
    if len({action.state for action in actions}) != 1 or not all(
        action.enabled(level) if level else not action.varying for action in actions
    ):
        raise Malformed(f"{where}: expected actions of one state, enabled at the level, which a varying one needs")
    if min(odds) <= 0 or sum(odds) != 1:
        reject("lottery-odds", f"those of a lottery at {model.name(actions[0].state)} are not positive with the sum 1")
    drawn = [(p, at_level(model, action, level) if level else action) for p, action in zip(odds, actions)]
    highs = [high for high in (level, *(action.high for action in actions)) if high is not None]
    mixture = Mixture(
        actions[0].state,
        " or ".join(action.label for action in actions),
        total([p * c for c in action.costs] for p, action in drawn),
        level or max(action.low for action in actions),
        min(highs, default=None),
        [(p * chance, change, target) for p, action in drawn for chance, change, target in action.outcomes],
        sum((p * action.stop for p, action in drawn), Fraction(0)),
        sum((p * action.time for p, action in drawn), Fraction(0)),
    )
    mixture.parts = [(p, action, own.time) for (p, own), action in zip(drawn, actions)]
    return mixture
