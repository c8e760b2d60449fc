"""Writing certificates in the format of docs/certificate.md."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from ..base.clock import begin
from ..base.graphs import EXIT
from ..base.rationals import exact_text
from ..model.actions import Rule
from ..model.model import Model
from ..model.strategy import StrategyTable
from ..model.terms import Terms
from ..solver.scheme import Found
from .kinds import derived_claim, leaves_strategies_aside, objective_of, oldest_version, proof_of
from .numbers import Json, coefficients, ends, strings
from .versions import in_oldest_version
from .written import needs_written, written_section


class Measured(NamedTuple):
    name: str
    terms: Terms
    chain: Found  # of the strategy's Markov chain, with the measure as its cost


def certificate(
    found: Found,
    *,
    paper: Json | None = None,
    evaluated: tuple[StrategyTable, Found] | None = None,
    measures: Sequence[Measured] = (),
    best: Json | None = None,
    priced: tuple[Found, Json] | None = None,
    **about_the_strategy: Json | None,
) -> Json:
    """`evaluated` is a given strategy, and what was found about its Markov chain.

    With constraints, the proof is that of the `priced` model, which comes with their section.
    """
    begin("writing the certificate")
    model, question = found.model, found.question
    start = {"state": model.states[question.state], "counter": exact_text(question.level)}
    precision = {"epsilon": str(question.epsilon), "relative": question.relative}
    proofs = ([] if priced else [found]) + ([] if evaluated is None else [evaluated[1]])
    needed = [*map(oldest_version, proofs), *(max(4, oldest_version(measure.chain)) for measure in measures)]
    objective = objective_of(question, any(map(leaves_strategies_aside, proofs)))
    has_newer_keys = "signed" in objective or "among_stable" in objective
    is_newest = needs_written(model) or priced or (evaluated and evaluated[0].lotteries)
    further = {key: section for key, section in {"best": best, **about_the_strategy}.items() if section}
    version = 5 if is_newest or further else max(*needed, 4 if has_newer_keys else 1)
    sections = model_sections(model)
    document: Json = {
        "format": "exact-ocmdp certificate",
        "version": str(max(4, version)),
        "claim": start | ends(found.interval),
        "everywhere": precision if question.everywhere and not found.shortfall else None,
        "objective": objective,
        "paper": paper,
        "evaluation": None if evaluated is None else _evaluation(*evaluated),
        **{key: section for key, section in sections.items() if key != "varying"},
        **({"constraints": priced[1]} if priced else {}),
        "proof": proof_of(priced[0] if priced else found),
    } | sections
    if measures:
        document["measures"] = list(map(_measure, measures))
    document |= further
    return in_oldest_version(document) if version < 4 else document


def model_sections(model: Model) -> Json:
    written = {"written": written_section(model)} if needs_written(model) else {}
    return written | {"model": _model(model)} | ({"varying": _varying(model)} if model.varies else {})


def to_text(document: Json) -> str:
    """One line for each section, so that the claim can be read at the head of a large file."""
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _model(model: Model) -> Json:
    states, shared = model.states, {id(rule.probabilities): rule.probabilities for rule in model.rules}
    odds = {key: strings(probabilities) for key, probabilities in shared.items()}  # most rules repeat another's

    def action(rule: Rule) -> Json:
        outcomes = zip(odds[id(rule.probabilities)], rule.changes, rule.targets)
        return {
            "state": states[rule.state],
            "name": rule.name,
            "cost": coefficients(rule.cost),
            "from": str(rule.low),
            "to": None if rule.high is None else str(rule.high),
            "outcomes": [[p, str(d), states[r]] for p, d, r in outcomes if r != EXIT],
            "stop": str(rule.stop),
            "time": str(rule.time),
        }

    return {
        "states": list(model.states),
        "actions": list(map(action, model.rules)),
        "offset": exact_text(model.levels.offset),
        "lifted": _lifted(model),
    }


def _lifted(model: Model) -> Json | None:
    ceiling = model.ceiling
    if ceiling is None or not ceiling.is_lifted:
        return None
    return {"variable": ceiling.variable, "ceiling": None if ceiling.value is None else exact_text(ceiling.value)}


def _varying(model: Model) -> list[Json]:
    listed = []
    for index, rule in enumerate(model.rules):
        if rule.variation:
            stop, weights = rule.variation.stop_and_moves(rule.targets)
            numbers = {"cost": rule.variation.cost, "time": rule.variation.time, "stop": stop}
            written = {key: coefficients(polynomial) for key, polynomial in numbers.items()}
            listed.append({"action": str(index), **written, "weights": list(map(coefficients, weights))})
    return listed


def _evaluation(strategy: StrategyTable, chain: Found) -> Json:
    rows, height, period, switches, lotteries = strategy
    table: Json = {"height": str(height), "period": str(period), "switches": switches, "rows": list(map(strings, rows))}
    if lotteries:
        table["lotteries"] = [
            {"level": level and str(level), "odds": list(map(strings, odds))} for odds, level in lotteries
        ]
    return {"strategy": table, **derived_claim(chain)}


def _measure(measure: Measured) -> Json:
    """Rules that have a term in common share its entry."""
    entries: dict[str, Json] = {}
    for index, own in measure.terms.items():
        for low, high, value, each in own:
            term = {"from": str(low), "to": high and str(high), "value": coefficients(value.numerator), "each": each}
            if not value.denominator.is_one():
                term["over"] = coefficients(value.denominator)
            entries.setdefault(json.dumps(term), term | {"actions": []})["actions"].append(str(index))
    head = {"name": measure.name, "terms": list(entries.values()), "signed": measure.chain.question.signed}
    return head | derived_claim(measure.chain)
