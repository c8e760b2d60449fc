"""Solving again, more closely or higher up, until the checker has decided between the actions.

The checker rules out actions by the bounds that are there, so these only have to be close everywhere. With rates that
keep changing, the cut is raised until it lies well above the last change of action.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from proofs_checks.proofs import is_by_time

from ..base import tuning
from ..base.errors import InputError, LimitReached
from ..certificate.result import Result
from ..certificate.working import Working
from ..model.model import Model
from ..model.question import Question
from ..solver.scheme import Effort


def deciding(effort: Effort, model: Model, question: Question, last_change: int = 0) -> Effort:
    """With rates that keep changing, the levels that can be decided end somewhere. That is well above these."""
    highest = max(model.tail_level, question.level, last_change + last_change // 2)
    return effort._replace(decides_up_to=highest + tuning.DECIDED_MARGIN if model.has_choices else 1)


def with_best_actions(
    model: Model, question: Question, effort: Effort, answer: Callable[[Question, Effort], Result]
) -> Result:
    effort, narrowings = deciding(effort, model, question), 0
    result, was_open = answer(question, effort), None
    while result.best and model.has_choices and result.lower != math.inf:
        is_open = result.best.open_below(effort.decides_up_to if model.varies else None)
        if not result.best.checked.are_compared and is_by_time(result.verified.bounds):
            break  # closer bounds would not lead several classes to one home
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
        except InputError:  # a higher cut can be refused where a lower one was not. The levels then stay open
            break
    return result


def _higher(result: Result, question: Question, effort: Effort) -> Effort | None:
    """If the strategy changes near the top of the levels that are decided, or seems about to."""
    reach = effort.decides_up_to
    if reach > tuning.HIGHEST_DECIDED + question.level + result.model.tail_level:
        return None
    last_change, decided = result.strategy.height, max([reach, *result.strategy.unsettled_from.values()])
    if decided < last_change + max(last_change, tuning.DECIDED_MARGIN) // 2:
        return deciding(effort, result.model, question, last_change)
    return effort._replace(decides_up_to=2 * reach) if _is_a_rival_catching_up(result, reach) else None


def _is_a_rival_catching_up(result: Result, reach: int) -> bool:
    """Whether its slack for each unit of time heads below 0, judging by how it fell in the last two doublings."""
    working = Working(result)
    for state in filter(result.model.has_choice, range(len(result.model.states))):
        early, middle, late = (
            {own.action: own.slack / (own.time or 1) for own in working.inequalities(state, level) if own.slack}
            for level in (reach // 4, reach // 2, reach)
        )
        for rival in early.keys() & middle.keys() & late.keys():
            before, last = early[rival] - middle[rival], middle[rival] - late[rival]
            if last > result.precision.epsilon and last * last > 2 * late[rival] * (before - last):
                return True
    return False
