"""Writing certificates in the format of docs/certificate.md."""

import json

from ..base.clock import begin
from ..base.graphs import EXIT
from ..base.rationals import ZERO, Interval, exact_text
from ..model.actions import Rule
from ..model.model import Model
from ..model.question import Question
from ..model.strategy import Strategy
from ..solver.found import Found
from .kinds import handling_of
from .numbers import Json, ends, strings
from .versions import in_oldest_version


def certificate(
    model: Model,
    question: Question,
    found: Found,
    claimed: Interval | None = None,
    *,
    paper: Json | None = None,
    evaluated: tuple[Strategy, Model, Question, Found] | None = None,
) -> Json:
    """`evaluated` is a given strategy, its Markov chain, the question put to that, and what was found."""
    begin("writing the certificate")
    handling = handling_of(question.kind)
    start = {"state": model.states[question.state], "counter": exact_text(question.level)}
    precision = {"epsilon": str(question.epsilon), "relative": question.relative}
    document = {
        "format": "exact-ocmdp certificate",
        "version": "4",
        "claim": start | ends(claimed or found.interval(question)),
        "everywhere": precision if question.everywhere and not found.shortfall else None,
        "objective": {
            "question": question.kind.name,
            "greatest": question.maximize,
            "finite_time": handling.needs_finite_time(model),
        },
        "paper": paper,
        "evaluation": None if evaluated is None else _evaluation(*evaluated),
        "model": _model(model),
        "proof": handling.proof(model, found),
    }
    proofs = [found] if evaluated is None else [found, evaluated[-1]]
    return in_oldest_version(document) if all(map(handling.suits_older_checkers, proofs)) else document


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
            "cost": strings(rule.cost.coeffs() or [ZERO]),
            "from": str(rule.low),
            "to": None if rule.high is None else str(rule.high),
            "outcomes": [[p, str(d), states[r]] for p, d, r in outcomes if r != EXIT],
            "stop": str(rule.stop),
            "time": str(rule.time),
        }

    return {
        "states": list(model.states),
        "actions": list(map(action, model.rules)),
        "offset": exact_text(model.meaning.offset),
        "lifted": _lifted(model),
    }


def _lifted(model: Model) -> Json | None:
    ceiling = model.meaning.bound
    if ceiling is None or not ceiling.is_lifted:
        return None
    return {"variable": ceiling.variable, "ceiling": None if ceiling.value is None else exact_text(ceiling.value)}


def _evaluation(strategy: Strategy, chain: Model, question: Question, found: Found) -> Json:
    return {
        "strategy": {
            "height": str(strategy.height),
            "period": str(strategy.period),
            "switches": strategy.switch_at is not None,
            "rows": [strings(row) for row in strategy.rows],
        },
        **ends(found.interval(question)),
        "proof": handling_of(question.kind).proof(chain, found),
    }
