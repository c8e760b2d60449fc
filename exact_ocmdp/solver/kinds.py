"""Which scheme answers which question. Each is imported on first use, so that a command starts quickly."""

from contextlib import suppress
from dataclasses import replace

from ..base.errors import InputError
from ..base.rationals import Interval
from ..model.model import Model
from ..model.question import Question
from .cost import total_cost
from .driver import refine
from .scheme import Effort, Found


def solved(model: Model, question: Question, effort: Effort) -> Found:
    if kind := question.kind.opposite:
        is_open = (test := question.is_open) and (lambda interval: test(_complement(interval)))
        found = solved(model, replace(question, kind=kind, maximize=not question.maximize, is_open=is_open), effort)
        return found._replace(question=question, interval=_complement(found.interval), proof=found)
    if question.or_among_stable:
        return _among_all_or_the_stable(model, replace(question, or_among_stable=False), effort)
    if model.varies:
        from .varying.scheme import VaryingScheme

        return refine(VaryingScheme(model, question, effort, solved))
    if not model.has_counter:
        from .finite import finite_scheme

        return refine(finite_scheme(model, question, effort))
    if question.kind.ending:
        from .probability.scheme import ProbabilityScheme

        return refine(ProbabilityScheme(model, question, effort))
    if question.kind.counts_time:
        from .average.choosing import long_run_average

        return long_run_average(model, question, effort)
    return total_cost(model, question, effort)


def _among_all_or_the_stable(model: Model, question: Question, effort: Effort) -> Found:
    """The answer about all strategies says more, so it is tried first."""
    try:
        return solved(model, question, effort)
    except InputError:
        if not model.has_choices:
            raise
        with suppress(InputError):  # then the first refusal stands
            return solved(model, replace(question, among_stable=True), effort)
        raise


def _complement(interval: Interval) -> Interval:
    return Interval(1 - interval.upper, 1 - interval.lower)
