"""Which scheme finds a long-run average, and on how high a region."""

from contextlib import suppress

from ...base import tuning
from ...base.clock import begin
from ...base.errors import InputError
from ...model.model import Model
from ...model.question import Question
from ..driver import refine
from ..scheme import Effort, Found
from .classes import ClassesScheme
from .refusals import Apart
from .scheme import AverageScheme


def long_run_average(model: Model, question: Question, effort: Effort) -> Found:
    begin("finding where a run can get to")
    try:
        return _on_a_region(AverageScheme, model, question, effort)
    except Apart:
        return _on_a_region(ClassesScheme, model, question, effort)


def _on_a_region(
    scheme: type[AverageScheme] | type[ClassesScheme], model: Model, question: Question, effort: Effort
) -> Found:
    """A low region is quick to find, but may hold too much. So a refusal is checked with a high one."""
    reach = model.drop + model.rise
    low = model.tail_level + 2 * reach
    high = min(max(low, question.level) + (len(model.states) + 1) * reach, tuning.REGION_SEARCH // len(model.states))
    if high > low:
        with suppress(InputError):  # the high region decides
            return refine(scheme(model, question, effort, low))
    return refine(scheme(model, question, effort, max(low, high)))
