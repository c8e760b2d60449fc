"""How far the two bounds of a bracket are from answering a question."""

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from ...base.rationals import ZERO
from ...model.question import Question
from .bracket import Bracket

USABLE_SHARE = fmpq(499, 500)  # of ε; the rest is room to round the reported ends outward


def gap(current: Bracket, question: Question) -> fmpq:
    if question.everywhere:
        return current.widest
    return max((current.upper[n] - current.lower[n] for n in _watched(current, question)), default=ZERO)


def excess(current: Bracket, question: Question) -> fmpq:
    """The gap divided by the gap allowed. At 1 or less the question is answered."""
    if not question.relative:
        return gap(current, question) / (question.epsilon * USABLE_SHARE)
    return max((_excess_at(current, question, n) for n in _watched(current, question)), default=ZERO)


def is_mere_noise(current: Bracket, question: Question) -> bool:
    """Whether rounding alone could explain the gap, where it is worst."""
    worst = max(_watched(current, question), key=lambda n: _excess_at(current, question, n), default=None)
    return worst is not None and current.upper[worst] - current.lower[worst] <= 4 * current.noise


def is_settled(current: Bracket, question: Question) -> bool:
    return next(unsettled(current, question), None) is None


def unsettled(current: Bracket, question: Question) -> Iterator[int]:
    """The unknowns at which the bounds leave open whether an action beats the chosen one by more than ε."""
    fold, everywhere = current.fold, replace(question, everywhere=True)
    if excess(current, everywhere) <= 1:
        return
    allowed = {number: _allowed(current, everywhere, number) for number in current.widths} if question.relative else {}
    least = question.epsilon * USABLE_SHARE
    in_doubt = {number for number, width in current.widths.items() if width > allowed.get(number, least)}
    for row, rule in zip(fold.rows, fold.rule_of):
        if rule != current.choice[row.state] and row.state in in_doubt:
            lead = current.upper[row.state] - row.value(current.lower)
            if lead > 0 and lead > allowed.get(row.state, least):
                yield row.state


def _watched(current: Bracket, question: Question) -> range:
    """The unknowns that the question is about."""
    if question.everywhere:
        return range(len(current.lower))
    number = current.fold.unknown(question.state, question.level)
    return range(number, number + 1) if number >= 0 else range(0)


def _allowed(current: Bracket, question: Question, number: int) -> fmpq:
    allowed = question.epsilon * USABLE_SHARE
    if not question.relative:
        return allowed
    asymptote, lower, upper = current.fold.problem.asymptote, current.lower[number], current.upper[number]
    state, level = current.fold.places[number] if question.everywhere else (question.state, question.level)
    least_size = max(asymptote.at(state, level) + lower, -asymptote.at(state, level) - upper)
    return allowed * (least_size - (upper - lower) / 1000)


def _excess_at(current: Bracket, question: Question, number: int) -> fmpq:
    if not (width := current.upper[number] - current.lower[number]):
        return ZERO
    # No relative gap is small enough around a value of 0. That takes exact arithmetic, which is slow,
    # so such a place counts as only just missed until all others are met.
    return width / allowed if (allowed := _allowed(current, question, number)) > 0 else fmpq(2)
