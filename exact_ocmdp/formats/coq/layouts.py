"""A plain model, and how it stands for the author's. None of this is trusted: Coq checks it."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from proofs_checks.core.bounds import Shape
from proofs_checks.core.model import Action

from .authored import Authored
from .claims import Claimed
from .literals import (
    cells,
    extended,
    flag,
    integer,
    lines,
    listed,
    number,
    optional_integer,
    polynomial,
    record,
    string,
)
from .sides import PlainProof, shape_of
from .terms import authors_terms, table_span


class Grids(NamedTuple):
    """The levels at which Coq compares a plain model's numbers and strategy with the author's."""

    for_numbers: Shape
    for_strategy: Shape
    same_strategy: bool


def grids_of(authored: Authored, claimed: Claimed, side: PlainProof) -> Grids:
    model, played, shape = side.derived.model, claimed.played, shape_of(side.proof)
    terms = list(authors_terms(authored, claimed.measure[1])) if claimed.measure else []
    settings = authored.written.settings.values() if authored.written else ()
    levels = [
        model.tail_level + model.drop,
        authored.longest_return() + 1,
        authored.beyond(span for _, span, _ in terms),
    ]
    levels += [authored.cell(*setting)[1] + 2 for setting in settings]
    of_table = authored.beyond([table_span(authored, played)])
    summit = authored.steady_from(
        max([*levels, of_table] if side.derived.is_chain else levels), [(span, term.over) for _, span, term in terms]
    )
    for_numbers = Shape(summit, played.shape.period if side.derived.is_chain else 1)
    if len(claimed.sides) > 1:
        return Grids(for_numbers, Shape(max(summit, of_table), played.shape.period), False)
    top = max(
        summit, of_table, shape.height + model.drop, authored.beyond(span for _, span in claimed.candidates or ())
    )
    return Grids(for_numbers, Shape(top, math.lcm(shape.period, played.shape.period)), True)


def layout_term(authored: Authored, claimed: Claimed, side: PlainProof, *, same_actions: bool) -> str:
    layout, names, suffixes = grids_of(authored, claimed, side), authored.plain.states, side.derived.suffixes
    images = listed(map(string, names[authored.mirrored : 2 * authored.mirrored]))
    return record(
        image=f'by_state {listed(map(string, names[: authored.mirrored]))} "" {images}',
        helpers=listed(_helpers(authored)),
        copies=1 if claimed.played.switches else len(suffixes),
        renamed=f"with_suffix {listed(map(string, suffixes))}",
        own_only=flag(side.derived.is_chain),
        same_strategy=flag(layout.same_strategy),
        same_actions=flag(same_actions),
        for_numbers=_grid(layout.for_numbers),
        for_strategy=_grid(layout.for_strategy),
    )


def _helpers(authored: Authored) -> Iterator[str]:
    """A helper must be sound from the lowest level at which it is entered, and from just above its goal."""
    names, settings = authored.plain.states, authored.written.settings if authored.written else {}
    lowest = {helper: max(0, authored.cell(*setting)[1]) + 1 for helper, setting in settings.items()}
    for action in authored.plain.actions:
        for _, change, target in action.outcomes if action.state not in settings else ():
            if target in lowest:
                lowest[target] = min(lowest[target], action.low + change)
    for helper, (state, value) in settings.items():
        yield f"Helper {string(names[helper])} (At {string(names[state])} {number(value)}) {number(lowest[helper])}"


def _grid(shape: Shape) -> str:
    return f"Grid {shape.height} {shape.period}"


def frame_term(authored: Authored) -> str:
    names = listed(string(authored.plain.states[state]) for state in authored.states)
    return f"Frame {names} {number(authored.offset)} {flag(bool(authored.mirrored))}"


def region_term(authored: Authored, main: Claimed) -> str:
    """A set of configurations that no run leaves. If a coarse one fails, it takes the shape of the proof."""
    model = authored.plain
    coarse, fine = Shape(model.tail_level + model.drop, 1), shape_of(main.sides[-main.objective.greatest].proof)
    for shape in coarse, Shape(max(coarse.height, fine.height), fine.period):
        summit = authored.steady_from(shape.height + authored.longest_return())
        if (reached := authored.reached(main.claim[:2], shape, summit)) is not None:
            break

    def table(first: int) -> str:
        levels = range(1, sum(shape))
        rows = ([1 if (first + q, level) in (reached or ()) else None for level in levels] for q in authored.states)
        return f"(ranks_of (own_states frame) 1 {cells(rows)})"

    below = table(authored.mirrored) if authored.mirrored else "(fun _ => None)"
    return f"Region ({_grid(Shape(summit, shape.period))}) {shape.height} (by_side {table(0)} {below})"


def plain_model_term(authored: Authored, side: PlainProof, sign: int) -> str:
    derived, names = side.derived, side.derived.model.states
    question, missed = derived.model.objective.question, authored.written and authored.written.missed

    def action_term(action: Action) -> str:
        # To Coq, an end that is not asked about is a stop without a success, which is the cost of a probability.
        going_on = [each for each in action.outcomes if each[2] % len(authored.plain.states) != missed]
        stop = action.stop + sum(p for p, _, _ in action.outcomes) - sum(p for p, _, _ in going_on)
        costs = [sign * c for c in action.costs]
        if question.startswith("probability"):
            costs = [Fraction(0) if question == "probability zero" else action.stop]
        outcomes = (f"Outcome {number(p)} {number(change)} {string(names[target])}" for p, change, target in going_on)
        return (
            f"Action {string(names[action.state])} {number(derived.origins[action])} "
            f"{polynomial(derived.portions.get(action, [Fraction(1)]))} {polynomial(costs)} {number(action.time)} "
            f"{action.low} ({optional_integer(action.high)}) {listed(outcomes)} {number(stop)}"
        )

    return f"Model {listed(map(string, names))} {lines(map(action_term, derived.model.actions))}"


def plain_claim_term(side: PlainProof, sign: int) -> str:
    model, (state, level, *ends), part = side.derived.model, side.claim, side.proof.get("bounds", side.proof)
    lower, upper = (extended(None if end is None else sign * end) for end in ends[::sign])
    table = f"Table {' '.join(map(str, shape_of(side.proof)))} {lines(_rules(model.states, part['strategy']))}"
    start = f"At {string(model.states[state])} {number(level)}"
    return f"Claim {flag(model.objective.greatest == (sign > 0))} ({start}) ({lower}) ({upper}) ({table})"


def _rules(states: list[str], strategy: list[list[str]]) -> Iterator[str]:
    for state, row in zip(states, strategy):
        level = 0
        for action, run in groupby(row):
            level += len(list(run))
            yield f"Rule {string(state)} {level} {integer(action)}"


def outline_term(side: PlainProof) -> str:
    model = side.derived.model
    return record(largest_fall=model.drop, tail_level=model.tail_level, signed=flag(model.objective.signed))
