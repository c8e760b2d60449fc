"""Writing certificates in the format of docs/certificate.md. Every number becomes a string."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from ..base.limits import time_limited
from ..base.rationals import Interval, common_denominator, exact_text
from ..lp.simplex import Optimal
from ..model.model import Configuration, Model
from ..solver.bound_tables import BoundTables
from ..solver.components import component_order
from ..solver.finiteness import Finiteness
from ..solver.linear import LinearPart
from ..solver.unfolding import Place

Json = dict[str, Any]


def certificate(model: Model, start: Configuration, claimed: Interval, proof: Json, **sections: Json | None) -> Json:
    return {
        "format": "exact-ocmdp certificate",
        "version": "1",
        "claim": {"state": start.state, "counter": exact_text(start.counter), **ends(claimed)},
        **dict.fromkeys(("everywhere", "paper", "evaluation")),
        "model": model_section(model),
        "proof": proof,
        **sections,
    }


def to_text(document: Json) -> str:
    """One line for each section, so that the claim can be read at the head of a large file."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def ends(interval: Interval) -> dict[str, str]:
    return {"lower": exact_text(interval.lower), "upper": exact_text(interval.upper)}


def model_section(model: Model) -> Json:
    actions = [
        {
            "state": model.states[rule.state],
            "name": rule.name,
            "cost": str(rule.cost),
            "from": str(rule.low),
            "to": None if rule.high is None else str(rule.high),
            "outcomes": [[str(p), str(d), model.states[r]] for p, d, r in rule.outcomes()],
        }
        for rule in model.rules
    ]
    return {"states": list(model.states), "actions": actions}


def proof_section(model: Model, bounds: BoundTables, finiteness: Finiteness, linear: LinearPart | None) -> Json:
    def ranks(known: Mapping[Place, int], levels: range) -> list[list[str | None]]:
        states = range(len(model.states))
        return [[str(known[q, j]) if (q, j) in known else None for j in levels] for q in states]

    return {
        "bounds": {
            "height": str(bounds.height),
            "period": str(bounds.period),
            "slopes": _vector(bounds.slopes),
            "offsets": _vector(bounds.offsets),
            "lower": table(bounds.lower),
            "upper": table(bounds.upper),
            "strategy": [strings(row) for row in bounds.strategy],
        },
        "infinity": {
            "height": str(finiteness.height),
            "alpha": _vector(finiteness.alpha),
            "beta": _vector(finiteness.beta),
            "tail_ranks": ranks(finiteness.tail_ranks, range(model.tail_level, finiteness.height + 1)),
            "ranks": ranks(finiteness.ranks, range(1, finiteness.height)),
        },
        "programs": None if linear is None else _programs(model, linear),
    }


def _programs(model: Model, linear: LinearPart) -> Json:
    def solution(optimum: Optimal | None) -> Json | None:
        return None if optimum is None else {"primal": _vector(optimum.primal), "dual": _vector(optimum.dual)}

    with time_limited(math.inf):  # bounds that were found in time are still written down
        order = component_order(model, linear.components)
    return {
        "components": [
            {"states": strings(part.states), "trend": solution(part.trend), "rate": solution(part.rate)}
            for part in linear.components
        ],
        "order": strings(order),
        "slopes_dual": _vector(linear.slopes_dual),
        "anchors": strings(linear.anchors),
        "offsets_dual": _vector(linear.offsets_dual),
    }


def strings(numbers: Sequence[int]) -> list[str]:
    return list(map(str, numbers))


def table(rows: Sequence[Sequence[fmpq | None]]) -> Json:
    denominator = common_denominator(entry for row in rows for entry in row if entry is not None)
    scaled = [["inf" if e is None else str(e.p * (denominator // e.q)) for e in row] for row in rows]
    return {"denominator": str(denominator), "rows": scaled}


def _vector(numbers: Sequence[fmpq]) -> Json:
    written = table([numbers])
    return {"denominator": written["denominator"], "numerators": written["rows"][0]}
