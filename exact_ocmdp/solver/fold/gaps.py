"""How far the two bounds of a bracket are from answering a question."""

from flint import fmpq

from ...base.rationals import ZERO
from ...model.question import Question
from .bracket import Bracket

_USABLE_SHARE = fmpq(499, 500)  # of ε; the rest is room to round the reported ends outward


def gap(current: Bracket, question: Question) -> fmpq:
    return max((current.upper[n] - current.lower[n] for n in _watched(current, question)), default=ZERO)


def excess(current: Bracket, question: Question) -> fmpq:
    """The gap divided by the gap allowed. At 1 or less the question is answered."""
    return max((_excess_at(current, question, n) for n in _watched(current, question)), default=ZERO)


def is_mere_noise(current: Bracket, question: Question) -> bool:
    """Whether rounding alone could explain the gap, where it is worst."""
    worst = max(_watched(current, question), key=lambda n: _excess_at(current, question, n), default=None)
    return worst is not None and current.upper[worst] - current.lower[worst] <= 4 * current.noise


def _watched(current: Bracket, question: Question) -> range:
    """The unknowns that the question is about."""
    if question.everywhere:
        return range(len(current.lower))
    number = current.fold.unknown(question.state, question.level)
    return range(number, number + 1) if number >= 0 else range(0)


def _excess_at(current: Bracket, question: Question, number: int) -> fmpq:
    width, allowed = current.upper[number] - current.lower[number], question.epsilon * _USABLE_SHARE
    if question.relative and width:
        asymptote = current.fold.problem.asymptote
        state, level = current.fold.places[number] if question.everywhere else (question.state, question.level)
        nearer_zero = current.lower[number] if asymptote.sign > 0 else current.upper[number]
        allowed *= asymptote.sign * (asymptote.of_state(state)(level) + nearer_zero) - width / 1000
    # No relative gap is small enough around a value of 0. That takes exact arithmetic, which is slow,
    # so such a place counts as only just missed until all others are met.
    return width / allowed if allowed > 0 else fmpq(2)
