"""Writing certificates in the format of docs/certificate.md. Every number becomes a string."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from ..base.clock import begin, unlimited
from ..base.rationals import ZERO, Interval, common_denominator, exact_text
from ..lp.simplex import Optimal
from ..model.actions import Rule
from ..model.model import Model
from ..model.question import Question
from ..solver.asymptote import Asymptote, Round
from ..solver.average.returns import End
from ..solver.average.solution import AverageSolution
from ..solver.bound_tables import BoundTables
from ..solver.components import component_order
from ..solver.finiteness import Finiteness
from ..solver.solution import Solution
from ..solver.unfolding import Place

Json = dict[str, Any]


def version_for(model: Model, question: Question) -> int:
    """The lowest that can say what is asked, so that earlier checkers still serve."""
    if model.meaning.average:
        return 3
    beyond = question.maximize or model.has_stop or model.has_free_cycle or model.cost_grows or model.meaning.offset
    return 2 if beyond else 1


def certificate(
    model: Model, question: Question, found: Solution | AverageSolution, claimed: Interval | None = None
) -> Json:
    """The sections `paper` and `evaluation` are left null."""
    begin("writing the certificate")
    version = version_for(model, question)
    start = {"state": model.states[question.state], "counter": exact_text(question.level)}
    precision = {"epsilon": str(question.epsilon), "relative": question.relative}
    everywhere = precision if question.everywhere and not found.shortfall else None
    objective = {"greatest": question.maximize}
    by_version: dict[int, Json] = {
        1: {"everywhere": everywhere, "paper": None},
        2: {"everywhere": everywhere, "objective": objective | {"finite_time": model.has_free_cycle}},
        3: {"objective": objective},
    }
    return {
        "format": "exact-ocmdp certificate",
        "version": str(version),
        "claim": start | ends(claimed or found.interval(question)),
        **by_version[version],
        "evaluation": None,
        "model": _model(model, version),
        "proof": proof_section(model, found, version),
    }


def to_text(document: Json) -> str:
    """One line for each section, so that the claim can be read at the head of a large file."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def ends(interval: Interval) -> dict[str, str]:
    return {"lower": exact_text(interval.lower), "upper": exact_text(interval.upper)}


def proof_section(model: Model, found: Solution | AverageSolution, version: int) -> Json:
    if isinstance(found, AverageSolution):
        return _average(found)
    return {
        "bounds": _bounds(found.tables, version),
        "infinity": _infinity(model, found.finiteness),
        "programs": None if found.asymptote is None else _programs(model, found.asymptote, version),
    }


def _model(model: Model, version: int) -> Json:
    def action(rule: Rule) -> Json:
        return (
            {
                "state": model.states[rule.state],
                "name": rule.name,
                "cost": strings(rule.cost.coeffs() or [ZERO]) if version > 1 else str(rule.cost[0]),
                "from": str(rule.low),
                "to": None if rule.high is None else str(rule.high),
                "outcomes": [[str(p), str(d), model.states[r]] for p, d, r in rule.moves()],
            }
            | ({"stop": str(rule.stop)} if version > 1 else {})
            | ({"time": str(rule.time)} if version > 2 else {})
        )

    section = {"states": list(model.states), "actions": list(map(action, model.rules))}
    return section | ({"offset": exact_text(model.meaning.offset)} if version > 1 else {})


def _bounds(tables: BoundTables, version: int) -> Json:
    h, steps = list(map(_vector, tables.h)), None
    if tables.steps:
        line = ([coefficient] * len(tables.lower) for coefficient in (ZERO, tables.steps.slope))
        steps = {"polynomials": list(map(_vector, line)), "upper": table(tables.steps.table)}
    lower = table(tables.lower)
    same = tables.upper == tables.lower
    return {
        "height": str(tables.height),
        "period": str(tables.period),
        **({"polynomials": h, "steps": steps} if version > 1 else {"slopes": h[1], "offsets": h[0]}),
        "lower": lower,
        "upper": lower | {"rows": list(map(list, lower["rows"]))} if same else table(tables.upper),
        "strategy": [strings(row) for row in tables.strategy],
    }


def _average(found: AverageSolution) -> Json:
    def function(end: End) -> Json:
        return {"polynomials": list(map(_vector, end.h)), "table": table(end.table)}

    return {
        "height": str(found.upper.height),
        "period": str(found.upper.period),
        "lower": function(found.lower),
        "upper": function(found.upper),
        "strategy": [strings(row) for row in found.upper.strategy],
        "potential": _vector(found.potential),
        "instants": _vector(found.instants),
    }


def _infinity(model: Model, finiteness: Finiteness) -> Json:
    def ranks(known: Mapping[Place, int], levels: range) -> list[list[str | None]]:
        states = range(len(model.states))
        return [[str(known[q, j]) if (q, j) in known else None for j in levels] for q in states]

    return {
        "height": str(finiteness.height),
        "alpha": _vector(finiteness.alpha),
        "beta": _vector(finiteness.beta),
        "tail_ranks": ranks(finiteness.tail_ranks, range(model.tail_level, finiteness.height + 1)),
        "ranks": ranks(finiteness.ranks, range(1, finiteness.height)),
    }


def _programs(model: Model, asymptote: Asymptote, version: int) -> Json | list[Json]:
    def solution(optimum: Optimal | None) -> Json | None:
        return None if optimum is None else {"primal": _vector(optimum.primal), "dual": _vector(optimum.dual)}

    def written(one: Round) -> Json:
        with unlimited():  # bounds that were found in time are still written down
            order = component_order(model, one.considered, one.components)
        following = None if one is asymptote.rounds[-1] else _vector(one.next)
        return {
            "components": [
                {"states": strings(part.states), "trend": solution(part.trend), "rate": solution(part.rate)}
                for part in one.components
            ],
            "order": strings(order),
            "dual" if version > 1 else "slopes_dual": _vector(one.dual),
            "anchors": strings(one.anchors),
            "next_dual" if version > 1 else "offsets_dual": _vector(one.next_dual),
        } | ({"next": following} if version > 1 else {})

    return list(map(written, asymptote.rounds)) if version > 1 else written(asymptote.rounds[0])


def strings(numbers: Sequence[int | fmpq]) -> list[str]:
    return list(map(str, numbers))


def table(rows: Sequence[Sequence[fmpq | None]]) -> Json:
    entries = [entry for row in rows for entry in row if entry is not None]
    denominator = common_denominator(entries)
    scaled = [["inf" if entry is None else str(entry.p * (denominator // entry.q)) for entry in row] for row in rows]
    return {"denominator": str(denominator), "rows": scaled}


def _vector(numbers: Sequence[fmpq]) -> Json:
    written = table([numbers])
    return {"denominator": written["denominator"], "numerators": written["rows"][0]}
