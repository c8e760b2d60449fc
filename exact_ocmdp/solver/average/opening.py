"""Setting up the search: its region, its first home, and the refusals that come before it."""

from collections.abc import Callable
from contextlib import suppress

from ...base.clock import begin
from ...base.errors import InputError
from ...model.model import Model
from ...model.question import Question
from ..fold.refinement import Effort
from .home import Sample
from .refusals import apart, refuse_unstable
from .region import Region
from .returns import Returns
from .search import Search

_CAREFUL_SIZE = 200_000  # configurations searched before a model is refused for where its runs can get


def in_a_region(
    model: Model, question: Question, search_in: Callable[[Region], Search], covering: Region | None = None
) -> Search:
    """A low region is quick to find, but may hold too much. So a refusal is checked with a high one."""
    begin("finding where a run can get to")
    start, reach = (question.state, question.level), model.drop + model.rise
    low = model.tail_level + 2 * reach
    high = max(low, min(question.level, _CAREFUL_SIZE)) + (len(model.states) + 1) * reach
    high = min(high, _CAREFUL_SIZE // len(model.states))
    if high > low:
        with suppress(InputError):
            return search_in(Region(model, start, low, covering))
    return search_in(Region(model, start, max(low, high), covering))


def search_within(region: Region, question: Question, effort: Effort, home_level: int | None = None) -> Search:
    core, *others = region.closed_parts()
    if question.maximize or others or core[0][1] >= region.height:
        refuse_unstable(region, question.sign)
    if others:
        raise apart(region.model, others[0][0], core[0])
    sample = Sample(region.model, core[0])
    home = sample.favourite() if home_level is None else min(core, key=lambda place: abs(place[1] - home_level))
    begin("solving the linear programs")
    return Search(Returns(region, home, question.sign, effort.max_size), set(core), sample, question, effort)
