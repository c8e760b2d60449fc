"""Certificates to hand to Coq."""

import json
import re
import warnings
from contextlib import suppress
from itertools import count
from random import Random

import proofs_checks
from exact_ocmdp import InputError, LimitReached, evaluate, parse_model, solve
from exact_ocmdp.formats.coq.claims import Claims
from exact_ocmdp.tasks.proving.parts import covered_part
from exact_ocmdp.tasks.proving.size import work_of

from ...chances import chancy_model
from ...language import RandomModel
from ...oracle import mixed_model, random_model
from ...queues import random_queue
from ...solver.test_ordinary import ordinary_queue


def proved_part(certificate):
    """What `prove` hands to Coq."""
    return covered_part(certificate, proofs_checks.verify(certificate))


def all_parts(certificates, most_work=300_000):
    """Larger ones would take Coq seconds each."""
    parts = {name: proved_part(each) for name, each in certificates.items() if is_for_coq(each)}
    return {name: part for name, part in parts.items() if work_of(Claims(part)) <= most_work}


def is_for_coq(certificate):
    return not ("deadline" in certificate or "symbols" in certificate or certificate.get("constraints"))


def certificate_of(model, *start, evaluated=False, **options):
    try:
        result = solve(model, *start, **options)
        result = evaluate(model, result.strategy, *start, **options).checked if evaluated else result
    except LimitReached as limit:
        if (result := limit.result) is None:
            raise
    return json.loads(json.dumps(result.certificate))


def random_cost(random):
    model = random.choice([random_model, mixed_model, mixed_model])(random)
    start = random.choice(model.states), random.choice([0, 1, 1, 2, 7, 10**18])
    return model, start, {flag: random.random() < 0.35 for flag in ("maximize", "everywhere", "relative")}


def random_probability(random):
    model = chancy_model(random)
    start = random.choice(model.states), random.choice([0, 1, 2, 7, 60, 10**6, 10**18])
    flags = {flag: random.random() < 0.35 for flag in ("maximize", "everywhere")}
    return model, start, flags | {"probability": random.choice(["zero", "zero", "stop", "end"])}


def random_of_a_queue(random):
    """Mostly averages and discounts, with profits, resets, instant actions and rates that keep changing."""
    queue = random_queue(random)
    return parse_model("\n".join(map(str, queue.lines))), queue.start, queue.asked


def random_ordinary(random):
    """With several closed classes, free switches, traps and negative totals."""
    queue, trap = ordinary_queue(random)
    return parse_model(f"{queue}\n{trap}"), None, queue.asked


def random_written(random):
    """With sets, named ends, discounts and counters that have two sides."""
    drawn = next(
        each for each in map(RandomModel, count(random.randrange(10**6))) if not re.search("poisson|geom", str(each))
    )
    return parse_model(str(drawn)), None, drawn.keywords | {"maximize": drawn.maximize}


def random_evaluation(random):
    model, start, asked = random.choice([random_of_a_queue, random_written, random_probability])(random)
    return model, start, {key: value for key, value in asked.items() if key != "everywhere"} | {"evaluated": True}


def random_certificates(draw, seeds):
    certificates = {}
    for seed in seeds:
        with suppress(InputError, LimitReached), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model, start, asked = draw(Random(seed))
            certificates[seed] = certificate_of(model, start, eps="1e-3", max_size=400, **asked)
    return list(all_parts(certificates, 200_000).values())
