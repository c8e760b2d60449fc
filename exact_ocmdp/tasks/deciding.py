"""Solving again, more closely or higher up, until the checker has decided between the actions."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..base import tuning
from ..base.errors import LimitReached
from ..certificate.result import Result
from ..model.model import Model
from ..model.question import Question
from ..solver.scheme import Effort


def deciding(effort: Effort, model: Model, question: Question, last_change: int = 0) -> Effort:
    """With rates that keep changing, the levels that can be decided end somewhere. That is well above these."""
    highest = max(model.tail_level, question.level, last_change + last_change // 2)
    return effort._replace(decides_up_to=highest + tuning.DECIDED_MARGIN)


def with_best_actions(
    model: Model, question: Question, effort: Effort, answer: Callable[[Question, Effort], Result]
) -> Result:
    effort, narrowings = deciding(effort, model, question), 0
    result, was_open = answer(question, effort), None
    while result.best and result.lower != math.inf:
        is_open = result.best.open_below(effort.decides_up_to if model.varies else None)
        if model.varies and (higher := _higher(result, question, effort)):
            effort = higher
        elif is_open and is_open != was_open and narrowings < tuning.BEST_ROUNDS:
            question = replace(question, epsilon=question.epsilon / 10 ** (10 << narrowings))
            narrowings, was_open = narrowings + 1, is_open
        else:
            break
        try:
            result = answer(question, effort)
        except LimitReached as limit:
            raise LimitReached(f"{limit} before the best actions were decided", result) from None
    return result


def _higher(result: Result, question: Question, effort: Effort) -> Effort | None:
    """If the strategy changes near the top of the levels that are decided, or seems about to."""
    reach = effort.decides_up_to
    if reach > tuning.HIGHEST_DECIDED + question.level + result.model.tail_level:
        return None
    if result.may_change_higher_up:
        return effort._replace(decides_up_to=tuning.CUT_GROWTH * reach)
    needed = deciding(effort, result.model, question, result.strategy.height)
    return needed if needed.decides_up_to > reach + tuning.DECIDED_MARGIN // 2 else None
