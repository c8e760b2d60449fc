"""The paper's own algorithm: cut the counter off k levels above the start, and solve that finite MDP exactly.

It is here to be run and checked, not to be fast. k grows like 1/ε, where the default method's height
grows like log(1/ε), and the exact entries grow with k as well.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..base.errors import InputError, LimitReached
from ..base.graphs import EXIT
from ..base.limits import DEFAULT_MAX_PAPER_SIZE, DEFAULT_MAX_SIZE
from ..base.rationals import ZERO, Interval, short_text, to_fraction
from ..certificate.numbers import strings, table
from ..certificate.result import Result
from ..lp.greatest import greatest
from ..lp.rows import cap
from ..model.abilities import why_not
from ..model.model import Model
from ..model.question import Question
from ..solver.cost_tables import Entries
from ..solver.problem import Problem
from ..solver.unfolding import unfold
from .constants import Envelope, why_no_constants
from .study import Study


def solve_as_in_the_paper(model: Model, question: Question, constants: str, max_size: int | None) -> Result:
    """The upper end of the result is ν, the exact value of 𝒢."""
    if constants not in ("paper", "sharp"):
        raise InputError(f"unknown constants {constants!r}: choose paper or sharp")
    if question.everywhere:
        raise InputError(
            "the paper's method bounds the value at one start only; for --everywhere use the default method"
        )
    reason = "it finds the least cost only" if question.maximize else why_not(model, "paper")
    if reason := reason or why_no_constants(model):
        raise InputError(f"the paper's method does not apply: {reason}. The default method handles this model")
    if question.relative:  # every value is at least 1
        question = replace(question, epsilon=question.epsilon / (1 + question.epsilon))
    study, kind = Study(model, question), "original" if constants == "paper" else "sharp"
    size, linear_bound = len(model.states), study.bounds.interval_at(question.state, question.level)
    if study.envelopes and not study.heights:
        return study.result()
    k, error = study.heights.get(kind, (size - question.level, ZERO))
    top, limit = (
        question.level + k,
        max_size or (DEFAULT_MAX_PAPER_SIZE if study.envelopes else DEFAULT_MAX_SIZE),
    )
    if size * top > limit:
        sharper = study.heights and kind == "original" and size * (question.level + study.heights["sharp"][0]) <= limit
        raise LimitReached(
            (f"k = {short_text(Fraction(k), 12)}, so " if study.heights else "")
            + f"the finite MDP has {short_text(Fraction(size * top), 12)} configurations, "
            + f"beyond the size limit of {limit:,}. Use the default method, "
            + ("--constants sharp, " if sharper else "")
            + "a larger --eps or a larger --max-size"
        )
    values, strategy = solve_truncation(study.problem, top, study.envelopes.get(kind))
    claimed = linear_bound
    if 0 < question.level < top and (nu := values[question.state][question.level - 1]) is not None:
        claimed = Interval(max(linear_bound.lower, to_fraction(nu - error)), to_fraction(nu))
    section = {
        "constants": kind if study.envelopes else None,
        **table(values),
        "strategy": list(map(strings, strategy)),
    }
    return study.result(claimed, section)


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
