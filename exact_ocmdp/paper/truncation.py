"""The paper's finite MDP 𝒢: the levels below a top, where σ takes over at a known price."""

from typing import NamedTuple

from ..base.graphs import EXIT
from ..lp.greatest import greatest
from ..lp.rows import cap
from ..solver.cost_tables import Entries
from ..solver.problem import Problem
from ..solver.unfolding import unfold
from .constants import Envelope


class Truncation(NamedTuple):
    """By state, for the levels 1 … top - 1."""

    values: Entries
    strategy: list[list[int]]


def solve_truncation(problem: Problem, top: int, envelope: Envelope | None) -> Truncation:
    model, asymptote, finiteness, _ = problem
    states, levels = range(len(model.states)), range(1, top)
    places = [(q, level) for level in levels for q in states if finiteness.is_finite(q, level)]
    boundary = {state: len(places) + place for state, place in asymptote.finite.items()}

    def beyond(state: int, level: int) -> int | None:
        if level <= 0:
            return EXIT
        return boundary.get(state) if level == top else None

    rows, rules = unfold(model, places, beyond)
    preferred = [i for i, row in enumerate(rows) if rules[i] == asymptote.sigma.get(places[row.state][0])]
    if envelope:
        # The step into the top level costs 1 like any other, which the paper leaves out.
        preferred += range(len(rows), len(rows) + len(boundary))
        rows += [cap(boundary[q], asymptote.slopes[q] * top + envelope.unit * envelope.upper) for q in boundary]
    optimum = greatest(len(places) + len(boundary), rows, preferred)
    value = dict(zip(places, optimum.primal))
    choice = {place: rules[row] for place, row in zip(places, optimum.basis)}
    return Truncation(
        [[value.get((q, level)) for level in levels] for q in states],
        [[choice.get((q, level), model.rules_of[q][0]) for level in levels] for q in states],
    )
