"""A finite MDP that is listed state by state, as sparse arrays of doubles."""

import io
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from ..base.errors import InputError
from ..model.explicit import ExplicitMdp, ListedAction, staying


def arrays_of(listed: ExplicitMdp, layout: str) -> tuple[Any, ...]:
    """docs/testing.md has the layouts."""
    if layout == "plain":
        return *_by_action(listed.moves), _goal_mask(listed), listed.asked
    rewarded, discount = _as_rewards(listed), float(listed.asked.discount)
    if layout == "mdptoolbox":
        return *_by_action(rewarded), discount
    if layout == "quantecon":
        rewards, transitions, states, actions = _by_pair(rewarded)
        return rewards, transitions, discount, states, actions
    raise InputError(f"unknown layout {layout!r}: choose plain, mdptoolbox or quantecon")


def npz_of(listed: ExplicitMdp, **notes: str) -> bytes:
    """For `numpy.load`: a row for each pair of a state and an action, with the matrix in compressed rows."""
    costs, transitions, states, actions = _by_pair(listed.moves)
    matrix = {"data": transitions.data, "indices": transitions.indices, "indptr": transitions.indptr}
    question = {"question": listed.asked.name, "discount": float(listed.asked.discount), "start": listed.start}
    named: dict[str, Any] = {"states": states, "actions": actions, "costs": costs, "goal": _goal_mask(listed)}
    output = io.BytesIO()
    np.savez_compressed(output, **named, **matrix, **question, **notes)  # type: ignore[arg-type]
    return output.getvalue()


def _goal_mask(listed: ExplicitMdp) -> Any:
    return np.array([state in listed.goal for state in range(len(listed.moves))])


def _as_rewards(listed: ExplicitMdp) -> list[list[ListedAction]]:
    """For solvers that maximise a sum and know no goal. A probability is a reward of 1 for leaving the goal."""
    sign, end, is_probability = 1 if listed.asked.maximize else -1, len(listed.moves), listed.asked.is_probability
    rewarded = []
    for state, own in enumerate(listed.moves):
        if state in listed.goal:
            rewarded.append([ListedAction(Fraction(sign), {end: Fraction(1)}) if is_probability else staying(state)])
        else:
            rewarded.append(
                [ListedAction(Fraction(0) if is_probability else sign * cost, targets) for cost, targets in own]
            )
    return [*rewarded, [staying(end)]] if is_probability else rewarded


def _by_action(moves: Sequence[Sequence[ListedAction]]) -> tuple[list[Any], Any]:
    """A state with fewer actions than another repeats its last one."""
    columns = [[own[min(action, len(own) - 1)] for own in moves] for action in range(max(map(len, moves)))]
    return [_matrix(column, len(moves)) for column in columns], np.column_stack(list(map(_costs, columns)))


def _by_pair(moves: Sequence[Sequence[ListedAction]]) -> tuple[Any, Any, Any, Any]:
    states, actions, listed = zip(*((q, a, move) for q, own in enumerate(moves) for a, move in enumerate(own)))
    return _costs(listed), _matrix(listed, len(moves)), np.array(states), np.array(actions)


def _costs(moves: Sequence[ListedAction]) -> Any:
    try:
        return np.array([float(move.cost) for move in moves])
    except OverflowError:
        raise InputError("a cost is too large for a double") from None


def _matrix(moves: Sequence[ListedAction], size: int) -> Any:
    entries = ((float(p), row, target) for row, move in enumerate(moves) for target, p in move.targets.items())
    odds, rows, targets = zip(*entries)
    return sparse.csr_matrix((odds, (rows, targets)), shape=(len(moves), size))
