"""The verdict on what another solver makes of each case of the suite."""

from collections.abc import Sequence
from typing import NamedTuple

from ..base.errors import InputError
from ..formats.claimed import claimed_number
from ..formats.results_tables import ResultRow
from .cases import Case
from .outside import NoAnswer, OutsideSolver


class CaseVerdict(NamedTuple):
    case: Case
    wrong: Sequence[str] = ()  # a line for each wrong number
    unread: Sequence[str] = ()  # a line for each place without a number
    seen: Sequence[str] = ()
    excuse: str = ""  # "beyond doubles" or "known"

    @property
    def errors(self) -> list[str]:
        return [*self.wrong, *self.unread]

    @property
    def word(self) -> str:
        return (self.excuse or "wrong") if self.errors else "right"


def of_a_run(case: Case, solver: OutsideSolver, tolerance: str) -> CaseVerdict:
    try:
        return of_rows(case, [ResultRow("", case.name, None, solver.answer(case))], tolerance)
    except NoAnswer as cause:
        return CaseVerdict(case, unread=[str(cause)])


def of_rows(case: Case, rows: Sequence[ResultRow], tolerance: str) -> CaseVerdict:
    wrong, unread, values = list[str](), list[str](), dict[int, str]()
    for row in rows:
        state, place = _state(case, row), f"{row.place}: " if row.place else ""
        if cause := next(filter(None, map(_why_no_number, row.numbers)), None):
            unread.append(place + cause)
        elif state is not None and row.numbers[1:]:
            wrong += (
                place + error
                for error in case.errors_of_bounds({state: row.numbers[0]}, {state: row.numbers[1]}, tolerance)
            )
        elif state is not None:
            values[state] = row.numbers[0]
            wrong += (place + error for error in case.errors({state: row.numbers[0]}, tolerance))
    return CaseVerdict(case, wrong, unread, case.diagnosis(values, tolerance) if wrong else [])


def _why_no_number(text: str) -> str | None:
    if not text:
        return "the cell is empty, which is not a number"
    try:
        claimed_number(text.removeprefix("-"))  # which lets -inf pass
    except InputError:  # such as "timeout", or NaN
        return f"{text[:40]!r} is not a number"
    return None


def _state(case: Case, row: ResultRow) -> int | None:
    """None for the one that the files add for a discount."""
    state, size = case.start if row.state is None else row.state, len(case.mdp.moves)
    if state > size or (state == size and case.question.discount == 1):
        raise InputError(f"{row.place}: {case} has the states 0 to {size - 1}")
    return state if state < size else None
