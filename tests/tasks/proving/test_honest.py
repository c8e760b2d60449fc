"""Coq accepts what the Python checker accepts."""

import json
import math
import re
import shlex
import warnings
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from random import Random

import pytest

import proofs_checks
from exact_ocmdp import InputError, LimitReached, load, parse_model, solve
from exact_ocmdp.formats.coq.claims import Claims
from exact_ocmdp.formats.coq.questions import kind_of, question_and_sides, rounding_bits
from exact_ocmdp.formats.loading import example_text, examples
from exact_ocmdp.tasks.proving.size import work_of

from ...checker.forgeries import HONEST
from ...checker.forgeries.bounds import THIRDS
from ...checker.forging import altered
from ...cli.test_expected import ROWS
from ...coq import needs_coq
from ...formats.test_prism_as_written import WALK
from .certificates import (
    all_parts,
    certificate_of,
    proved_part,
    random_certificates,
    random_cost,
    random_evaluation,
    random_of_a_queue,
    random_ordinary,
    random_probability,
    random_written,
)
from .conditions import ROOT

pytestmark = pytest.mark.xdist_group("coq")


@needs_coq
def test_every_example_goes_through(coq):
    """With each question that its description suggests."""
    suggested = {
        "--max": {"maximize": True},
        "--average": {"average": True},
        "--discount-rate": {"discount_rate": "1/10"},
        "--discount": {"discount": "9/10"},
        "--probability": {"probability": "zero"},
    }
    certificates = {}
    for name in examples():
        description = example_text(name).splitlines()[0]
        options = [each for each in re.findall(r"--[a-z-]+", description) if each != "--subject-to"]
        if not description.startswith("# For"):
            certificates[name] = certificate_of(load(name))
        model = load(name, {"mean": "1/100", "most": 2} if name == "reorder" else {})  # which Coq checks in seconds
        certificates |= {f"{name} {each}": certificate_of(model, **suggested[each]) for each in options}
    assert {name.split()[0] for name in certificates} == set(examples())
    assert coq.failing({name: proved_part(each) for name, each in certificates.items()}) == {}


@needs_coq
@pytest.mark.parametrize("table", ["probabilities", "queues", "questions", "ordinary", "language"])
def test_the_expected_results_go_through(coq, ocmdp, table):
    certificates = {}
    for path, row in (each.values for each in ROWS if each.values[0].parent.name == table):
        is_small = path.name not in ("backlog.ocmdp", "service_rates.ocmdp")
        if is_small and ocmdp("solve", path, *shlex.split(row["options"]), "--certificate", "c.json").status == 0:
            certificates[f"{path.name} {row['options']}"] = json.loads(Path("c.json").read_text("utf-8"))
    parts = all_parts(certificates, math.inf if table == "ordinary" else 300_000)
    assert len(parts) >= 10 and coq.failing(parts) == {}


@needs_coq
def test_a_prism_file_without_a_counter_goes_through(coq, ocmdp):
    Path("m.nm").write_text(WALK)
    ocmdp("solve", "m.nm", "--property", "Rmin=? [F x=0]", "--certificate", "c.json")
    assert coq.failures([proved_part(json.loads(Path("c.json").read_text("utf-8")))]) == [set()]


@needs_coq
def test_honest_and_stored_certificates_go_through(coq):
    files = {str(path): json.loads(path.read_text("utf-8")) for path in ROOT.glob("tests/version*/*.json")}
    assert coq.failing(all_parts(HONEST | files, 3_000_000)) == {}


@needs_coq
@pytest.mark.parametrize(
    ("draw", "seeds", "kinds"),
    [
        (random_cost, 50, ['"greatest": true', '"finite_time": true', '"period": "2"', '"stop": "1/2"', '"inf"']),
        (random_probability, 30, ['"greatest": true', "probability stop", '"period": "2"', f'"{10**18}"']),
        (random_of_a_queue, 25, ['"average"', '"signed": true', '"infinity": null', '"time": "0"', '"cut"']),
        (random_ordinary, 25, ['"gains": {', '"traps": [', '"signed": true', '"terms"']),
        (random_written, 25, ['"factor"', '"to", "', '"mirrored": "1"', '"end": "won"']),
        (random_evaluation, 20, ['"switches"', '"written": {']),
    ],
)
def test_random_results_go_through(coq, draw, seeds, kinds):
    parts = random_certificates(draw, range(seeds))
    assert coq.failures(parts) == [set()] * len(parts)
    text = json.dumps(parts)
    assert [kind for kind in kinds if text.count(kind) < 2] == []


@needs_coq
def test_the_actions_that_are_ruled_out_are_so_in_coq(coq):
    """And with one more ruled out, Coq says no."""
    cases = []
    for seed, draw in product(range(20), [random_cost, random_written]):
        with suppress(InputError, LimitReached), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model, start, asked = draw(Random(seed))
            result = solve(model, start, eps="1e-3", max_size=400, best_actions=True, **asked)
            claims = Claims(proved_part(result.certificate), result.verified)
            if (
                "not ruled out" in str(result.verified.statements)
                and claims.main.candidates
                and work_of(claims) < 200_000
            ):
                cases.append(claims)
    assert len(cases) >= 10 and len({claims.main.goal for claims in cases}) == 2
    assert coq.failures(cases) == [set()] * len(cases)
    without_one = partial(re.sub, r"(candidates := Some \[\s*\(\[)[^]]*", r"\1")
    assert coq.failures(cases, without_one) == [{"claim-lower"}] * len(cases)


def test_the_question_of_an_average_is_the_one_that_is_printed():
    """The sentences come from the Python checker, and the theorem from the file."""
    seen = Counter()
    for part in all_parts(HONEST).values():
        if kind_of(claims := Claims(part)) == "Average":
            said = " ".join(fact.worded() for fact in proofs_checks.verify(part).facts if fact.topic != "measure")
            question = dict(re.findall(r"(\w+) := (\w+)", question_and_sides(claims, claims.main)[0]))
            assert f"counter^{question['moment']} " in said
            assert (question["by_time"] == "true") == ("until the time s" in said)
            assert (question["among_stable"] == "true") == ("no stable strategy" in said)
            assert (question["wherever_reachable"] == "true") == ("a run can reach" in said)
            seen.update(question.items())
    assert len(seen) >= 9


@needs_coq
def test_a_probability_that_is_all_but_1(coq):
    """The lower end is hundreds of digits long, but only its distance from the limit needs digits."""
    leak = parse_model("x -> 1/3: stop, 2/3: x(-1)")
    certificate = certificate_of(leak, "x(10^18)", probability="stop")
    part = proved_part(altered(certificate, {"claim.lower": str(1 - Fraction(1, 10**300))}))
    assert rounding_bits(Claims(part).main.sides[0], part["proof"]["lower"]) < 500 and coq.failures([part]) == [set()]


@needs_coq
def test_long_lists_numbers_and_names(coq):
    name = "é" * 2400
    models = [
        parse_model("x cost min(n, 502) -> x(-1)"),
        parse_model("x cost 7^500 -> 1/10^110: x(0), 1 - 1/10^110: x(-1)"),
    ]
    parts = [proved_part(certificate_of(model)) for model in models]
    parts += [proved_part(json.loads(json.dumps(THIRDS).replace('"x"', json.dumps(name))))]
    # (73/127)^1300 is exact, and has over 5,000 digits.
    parts += [proved_part(certificate_of(load("ruin", {"p": "127/200"}), "x(1300)", probability="zero"))]
    assert Fraction(parts[-1]["claim"]["lower"]) == Fraction(73, 127) ** 1300
    assert coq.failures(parts) == [set()] * 4
