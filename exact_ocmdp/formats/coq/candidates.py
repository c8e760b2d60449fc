"""The actions that the Python checker has not ruled out, if Coq's plainer test rules out all others too."""

from collections.abc import Iterator
from fractions import Fraction

from proofs_checks import Verified
from proofs_checks.additions.best import Standing
from proofs_checks.additions.signs import LevelRun
from proofs_checks.core.bounds import CostBounds
from proofs_checks.core.model import Action, shifted

from .authored import NO_ORIGIN, Authored, Span

Candidates = list[tuple[list[int], Span]]  # numbers of the author's actions, with where they are not ruled out


def candidates_of(verified: Verified, authored: Authored) -> Candidates | None:
    if verified.best is None or not isinstance(bounds := verified.bounds, CostBounds):
        return None
    found: Candidates = []
    for state, stretches in enumerate(verified.best.stretches):
        own = [action for action in authored.plain.actions_of[state] if authored.origins[action] != NO_ORIGIN]
        for stretch in stretches if own else ():
            kept = [action for action in own if action.label in stretch.fact.kept]
            rivals = ((each, level) for each in own if each not in kept for level in _twins(bounds, stretch, each))
            if stretch.step > 1 or not all(_loses(verified, bounds, *rival) for rival in rivals):
                return None
            numbers = {authored.origins[action] for action in kept if any(_twins(bounds, stretch, action))}
            found.append((sorted(numbers), authored.span(state, stretch.first, stretch.last)))
    return found


def _twins(bounds: CostBounds, stretch: LevelRun[Standing], action: Action) -> Iterator[int]:
    """The checked levels that stand for those of the stretch at which the action is enabled."""
    start, period = bounds.lower.repeats_from, bounds.shape.period
    stop = max(stretch.first, start) + period
    for level in action.among(range(stretch.first, stop if stretch.last is None else min(stop, stretch.last + 1))):
        yield level if level < start else start + (level - start) % period


def _loses(verified: Verified, bounds: CostBounds, action: Action, level: int) -> bool:
    """Even with the bound that favours it, the action does worse than the other bound."""
    sign = -1 if verified.model.objective.greatest else 1
    of_all, of_own = [bounds.lower, bounds.upper][::sign]
    following = [(p, of_all.at(target, level + change)) for p, change, target in action.outcomes]
    if (own := of_own.at(action.state, level)) is None or of_all.at(action.state, level) is None:
        return False
    mean = sum((p * value for p, value in following if value is not None), Fraction(0))
    return any(value is None for _, value in following) or sign * (shifted(action.costs, level)[0] + mean - own) > 0
