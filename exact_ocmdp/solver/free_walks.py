"""Walks at cost 0 on which the counter goes up and down without falling on average.

A fair walk at cost 0 reaches 0 surely, but in infinite expected time. PRISM counts such a run at its
cost, and we would count it as infinite. Where that may bear on the answer, the question is refused.
A free walk that rises is counted alike by both, but can keep the gap from closing.
Finding such walks takes one linear program for each end component of free actions.
"""

from collections.abc import Iterator

from ..base.errors import InputError
from ..base.graphs import EXIT, Edge, EndComponent, end_components, routes
from ..model.model import Model
from ..model.question import Question
from .asymptote import Asymptote
from .components import cycle_gcd, with_trend


def refuse_free_walks(model: Model, asymptote: Asymptote, question: Question) -> None:
    """A walk among states whose value stays bounded is harmless: the lower bound then holds in both meanings."""
    if question.level <= 0:
        return
    for walk in _free_walks(model, asymptote.sign):
        state = walk.states[0]
        harmless = state in asymptote.finite and asymptote.of_state(state).degree() < 1
        if not harmless and (question.everywhere or _may_reach(model, question.state, state)):
            raise InputError(
                f"at cost 0 the counter can wander up and down with a trend of exactly 0, by "
                f"{model.title(model.rules[walk.moves[0]])}. Such a run ends surely, "
                "but in infinite expected time, and its cost is outside the method; give those steps a cost"
            )


def free_climb(model: Model, asymptote: Asymptote) -> str | None:
    """An action of a free walk that need not fall, among states whose value stays bounded.

    The value then nears its limit from below, the higher the run starts. A table that repeats cannot follow
    that: to the lower bound it looks as if the walk always came back.
    """
    rules = model.rules
    free = (index for index in asymptote.conserving if not rules[index].cost and not asymptote.slacks[index])
    for found in end_components(rules, free):
        falling = [index for index in found.moves if min(rules[index].changes) < 0]
        if falling and asymptote.of_state(found.states[0]).degree() < 1 and not with_trend(model, found, -1).falls:
            return model.title(rules[falling[0]])
    return None


def _free_walks(model: Model, sign: int) -> Iterator[EndComponent]:
    rules = model.rules
    for found in end_components(rules, (index for index in model.tail_rules if not rules[index].cost)):
        if any(max(rules[index].changes) > 0 for index in found.moves):
            component = with_trend(model, found, sign)
            (*potentials, trend), program = component.trend.primal, component.trend.program
            if trend == 0:
                lefts = (sum(c * potentials[k] for k, c in row.items() if k < len(potentials)) for row in program.rows)
                best = [index for index, left, right in zip(component.rules, lefts, program.bounds) if left == right]
                yield from (walk for walk in end_components(rules, best) if cycle_gcd(rules, walk))


def _may_reach(model: Model, start: int, goal: int) -> bool:
    edges = [Edge(rule.state, tuple(r for r in rule.targets if r != EXIT)) for rule in model.rules]
    return start == goal or start in routes(edges, range(len(edges)), [goal])
