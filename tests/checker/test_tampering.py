"""Whatever is done to a certificate, a claim that the checker accepts is true."""

import copy
import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import assume, given, settings

import proofs_checks
from exact_ocmdp import (
    Action,
    InputError,
    LimitReached,
    Model,
    Result,
    evaluate,
    load,
    parse_model,
    parse_strategy,
    solve,
)
from exact_ocmdp.certificate.matching import match, model_of
from exact_ocmdp.certificate.result import strategy_of

from ..chances import Chances, chancy_model
from ..oracle import SEEDS, Oracle, mixed_model, random_model, random_paper_model, unless_trapped
from ..queues import check, random_queue
from .forging import altered, paths


def original(random):
    kind = random.choice(["value"] * 2 + ["mixed"] * 3 + ["paper", "evaluation"])
    model = (
        random_paper_model(random, random.random() < 0.5)
        if kind == "paper"
        else mixed_model(random)
        if kind == "mixed"
        else random_model(random, size=random.randint(1, 3))
    )
    start = random.choice(model.states), random.randint(1, 4)
    if kind == "paper":
        return solve(model, start, 2, method="paper", constants="sharp", max_size=100).certificate
    result = unless_trapped(
        solve,
        model,
        start,
        "1/10",
        everywhere=random.random() < 0.3,
        maximize=kind == "mixed" and random.random() < 0.4,
        max_size=100,
    )
    if kind == "evaluation":
        return unless_trapped(
            evaluate, model, parse_strategy(str(result.strategy), model), start, 1
        ).optimum.certificate
    # Without its programs more of a certificate can change, and still be accepted.
    return altered(result.certificate, {"proof.programs": None}) if random.random() < 0.7 else result.certificate


def nearby(random, text, leaves):
    try:
        value = Fraction(text)
    except ValueError:
        return random.choice(["0", "1", "50", random.choice(leaves)])
    return str(random.choice([value + 1, value - 1, 2 * value, -value, value // 2, 0, 1, "inf", random.choice(leaves)]))


def tampered(random, certificate):
    sections = [
        "claim",
        "objective",
        "model",
        "proof.bounds",
        "proof.bounds.lower",
        "proof.bounds.upper",
        "proof.infinity",
        "proof",
        "paper",
        "evaluation",
        "",
    ]
    section = random.choice(sections)
    entries = list(paths(certificate))
    leaves = [value for _, value in entries if isinstance(value, str)]
    path, value = random.choice([entry for entry in entries if entry[0].startswith(section)] or entries)
    if random.random() < 0.05:
        new = random.choice([None, True, 1.0, "1", [], {}, [value]])
    elif isinstance(value, dict) and value:
        new = copy.copy(value)
        key = random.choice(list(new))
        new.pop(key) if random.random() < 0.5 else new.update({key: random.choice(list(new.values()))})
    elif isinstance(value, list) and value:
        # A whole row moved together is the change most likely to keep the inequalities.
        shift = random.choice([-3, -1, 1, 3])
        moved = [str(int(e) + shift) if isinstance(e, str) and e.lstrip("-").isdigit() else e for e in value]
        new = random.choice([value[1:], [*value, value[-1]], value[::-1], ["inf"] * len(value), moved, moved])
    else:
        new = nearby(random, value, leaves) if isinstance(value, str) else random.choice(["1", "2", not value])
    return altered(certificate, {path: new})


def holds(certificate, oracles):
    """Returns whether the checker accepted it. All that it then vouches for is held against the oracle."""
    try:
        verified = proofs_checks.verify(certificate)
    except (proofs_checks.Malformed, proofs_checks.Rejected):
        return False
    names, key = verified.model.states, (str(verified.model), verified.model.objective)
    if key not in oracles:
        actions = [
            Action(
                names[a.state],
                [*((p, d, names[r]) for p, d, r in a.outcomes), (a.stop, 0, None)],
                f"a{i}",
                a.costs,
                (a.low, a.high),
            )
            for i, a in enumerate(verified.model.actions)
        ]
        oracles[key] = Oracle(Model(actions), height=40, maximize=verified.model.objective.greatest)
    claim = verified.claim
    found = [((q, j), verified.interval(q, j)) for q in range(len(names)) for j in (1, 2, 3, 8)]
    for (state, level), ends in [*found, (claim[:2], claim[2:])]:
        if 1 <= level <= 20:
            oracles[key].check((names[state], level), *(math.inf if end is None else end for end in ends))
    return True


def campaign(random, certificate, oracles):
    outcomes = Counter()
    for _ in range(25):
        changed = tampered(random, certificate)
        accepted = holds(changed, oracles)
        outcomes[accepted] += changed != certificate
        certificate = changed if accepted else certificate  # accepted changes pile up
    return outcomes


@settings(max_examples=150)
@given(SEEDS)
def test_an_accepted_claim_is_true(random):
    try:
        certificate, oracles = original(random), {}
    except LimitReached:
        assume(False)
    assert holds(certificate, oracles)
    campaign(random, certificate, oracles)


def holds_of_a_probability(certificate, oracles):
    try:
        verified = proofs_checks.verify(certificate)
    except (proofs_checks.Malformed, proofs_checks.Rejected):
        return False
    (question, greatest, *_), names = verified.model.objective, verified.model.states
    if (key := str(certificate["proof"]["strategy"])) not in oracles:
        model = model_of(verified)
        oracles[key] = Chances(
            model, question.split()[1], greatest, strategy_of(model, verified, match(verified, model))
        )
    for state, level in product(range(len(names)), (1, 2, 3, 8, 15)):
        oracles[key].check((names[state], level), *verified.interval(state, level))
    return True


def test_an_accepted_probability_is_true():
    accepted = 0
    for random in map(Random, range(25)):
        asked = {"probability": random.choice(["zero", "stop", "end"]), "maximize": random.random() < 0.5}
        certificate = solve(chancy_model(random), eps="1/10", **asked).certificate
        certificate, oracles = altered(certificate, {"claim.lower": "0", "claim.upper": "1"}), {}
        for _ in range(40):
            changed = certificate | {"proof": tampered(random, certificate["proof"])}
            if changed != certificate and holds_of_a_probability(changed, oracles):
                certificate, accepted = changed, accepted + 1
    assert accepted > 30


def test_an_accepted_claim_about_a_queue_is_true():
    """The proofs of varying rates, negative costs and measures are altered, and the claims are pushed inwards."""
    accepted = 0
    for random in map(Random, range(400, 412)):
        queue = random_queue(random)
        try:
            result = solve(parse_model(str(queue)), eps="1/10", **queue.asked)
        except InputError:
            continue
        certificate = result.certificate
        for _ in range(25):
            changed = certificate | {"proof": tampered(random, certificate["proof"])}
            if random.random() < 0.3 and "measures" in certificate:
                changed = certificate | {
                    "measures": [m | {"proof": tampered(random, m["proof"])} for m in changed["measures"]]
                }
            with suppress(proofs_checks.Malformed, proofs_checks.Rejected):
                proofs_checks.verify(changed)
                certificate, accepted = changed, accepted + (changed != certificate)
        check(queue, Result(result.model, certificate))
        for end, step in (("lower", 1), ("upper", -1)):
            with pytest.raises(proofs_checks.Rejected):
                proofs_checks.verify(
                    altered(certificate, {f"claim.{end}": str(Fraction(certificate["claim"][end]) + step)})
                )
    assert accepted > 10


def test_the_campaign_catches_a_checker_that_skips_a_condition(monkeypatch):
    certificate = altered(solve(load("parrondo")).certificate, {"proof.programs": None})
    outcomes = sum((campaign(Random(seed), certificate, {}) for seed in range(12)), Counter())
    assert outcomes[True] > 5 and outcomes[False] > 50
    monkeypatch.setattr("proofs_checks.proofs.check_lower", lambda *_: None)
    with pytest.raises(AssertionError):
        for seed in range(40):
            campaign(Random(seed), certificate, {})
