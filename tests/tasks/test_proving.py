"""The proofs in Coq, and the Coq checker beside the Python one."""

import json
import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import proofs_checks
from exact_ocmdp import InputError, LimitReached, load, parse_model, solve
from exact_ocmdp.formats.loading import examples
from exact_ocmdp.tasks.proof_size import check_size
from exact_ocmdp.tasks.proving import NO_AXIOMS, covered_part, proof_sources

from ..checker.forgeries import FORGERIES, HONEST
from ..checker.forgeries.bounds import EXACT_SQUARE, HOLDING, THIRDS
from ..checker.forgeries.samples import DOWN, STEPPED
from ..checker.forging import altered, failures, forge, forge2, latest, paths
from ..coq import Coq, needs_coq
from ..oracle import mixed_model, random_model

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/certificate.md").read_text("utf-8")
SOURCES = proof_sources()
COVERED = set(re.findall(r'^  \("([a-z-]+)",', SOURCES["Checker"], re.M))


@pytest.fixture(scope="module")
def coq(tmp_path_factory):
    return Coq(tmp_path_factory.mktemp("coq"))


def proved_part(certificate):
    """What `prove` hands to Coq."""
    verified = proofs_checks.verify(certificate)
    check_size(part := covered_part(certificate, verified), verified)
    return part


def is_about_a_cost(certificate):
    """By the proof of the core, which is the one that Coq has."""
    is_plain = bool(certificate["proof"].get("infinity")) and "measures" not in certificate
    return latest(certificate)["objective"]["question"] == "cost" and is_plain


def certificate_of(model, *start, **options):
    try:
        result = solve(model, *start, **options)
    except LimitReached as limit:
        if (result := limit.result) is None:
            raise
    return json.loads(json.dumps(result.certificate))


def random_certificates(seeds):
    for random in map(Random, seeds):
        model = random.choice([random_model, mixed_model, mixed_model])(random)
        start = random.choice(model.states), random.choice([0, 1, 1, 2, 7, 10**18])
        flags = {flag: random.random() < 0.35 for flag in ("maximize", "everywhere", "relative")}
        with suppress(InputError, LimitReached):
            yield proved_part(certificate_of(model, start, eps="1e-3", max_size=150, **flags))


def tampered(certificate, random):
    """With one number or flag changed, or None if that cannot even be read."""
    entries = [(path, x) for path, x in paths(certificate) if not isinstance(x, dict | list) and "name" not in path]
    section = random.choice(["model.actions", "claim", "proof.bounds", "proof.bounds", "proof.infinity", "o", "ev"])
    path, old = random.choice([entry for entry in entries if entry[0].startswith(section)] or entries)
    new = random.choice(["inf", None, "0", "1", "2", *certificate["model"]["states"]])
    if isinstance(old, bool):
        new = not old
    elif old and re.fullmatch(r"[-\d/]+", old) and random.random() < 0.8:
        new = str(random.choice([Fraction(old) + 1, Fraction(old) - 1, Fraction(old) * 2, -Fraction(old)]))
    changed = altered(certificate, {path: new})
    with suppress(proofs_checks.Malformed):
        return changed, {condition for condition, _ in failures(changed)}


def test_the_coq_checker_has_the_conditions_of_the_page_up_to_everywhere():
    named = set(re.findall(r"^\| `([a-z-]+)` \|", PAGE[: PAGE.index("## Linear programs")], re.M))
    assert named - {"height"} | {"reading"} == COVERED


def test_the_lemmas_have_the_names_of_the_page():
    claimed = re.findall(r"^\*\*(Lemma|Theorem) (\d+)", PAGE[: PAGE.index("## Linear programs")], re.M)
    proved = re.findall(r"^(Lemma|Theorem) (?:lemma|theorem)_(\d+)", "".join(SOURCES.values()), re.M)
    assert list(dict.fromkeys(proved)) == claimed


def test_the_sources_are_listed_short_and_assume_nothing():
    assert set(SOURCES) == {path.stem for path in (ROOT / "proofs_checks/coq").glob("*.v")}
    assert len(SOURCES["Specification"].splitlines()) <= 110 and "ExactOCMDP" not in SOURCES["Specification"]
    assert [line for text in SOURCES.values() for line in text.splitlines() if len(line) > 120] == []
    assert not re.findall(r"Admitted|admit\b|Axiom|Parameter|Conjecture|Checking|Global", "".join(SOURCES.values()))


@needs_coq
def test_the_theorems_rest_on_no_axiom(coq):
    theorems = ["soundness", *re.findall(r"^Theorem (\w+)", SOURCES["Examples"], re.M)]
    asked = "".join(f"Print Assumptions {name}.\n" for name in theorems)
    assert coq.run(f"From ExactOCMDP Require Import Soundness Examples.\n{asked}").splitlines() == [NO_AXIOMS] * 6


@needs_coq
def test_every_example_goes_through(coq):
    """Those with varying rates or negative costs are refused. A discount is a chance to stop."""
    plain = [name for name in examples() if name not in ("call_centre", "retrials", "fares", "stock")]
    parts = {name: proved_part(certificate_of(load(name))) for name in plain}
    parts["stock"] = proved_part(certificate_of(load("stock"), discount="1/2"))
    parts["worst"] = proved_part(certificate_of(load("adversary"), maximize=True))
    assert [name for name, failed in zip(parts, coq.failures(list(parts.values()))) if failed] == []


@needs_coq
def test_honest_and_stored_certificates_go_through(coq):
    stored = {path.name: json.loads(path.read_text("utf-8")) for path in ROOT.glob("tests/version[12]/*.json")}
    parts = {name: proved_part(each) for name, each in (HONEST | stored).items() if is_about_a_cost(each)}
    assert [name for name, failed in zip(parts, coq.failures(list(parts.values()))) if failed] == []


@needs_coq
def test_random_results_go_through(coq):
    parts = list(random_certificates(range(150)))
    assert coq.failures(parts) == [set()] * len(parts)
    text = json.dumps(parts)
    kinds = ['"greatest": true', '"finite_time": true', '"version": "1"', '"period": "2"', '"stop": "1/2"', '"inf"']
    assert [kind for kind in kinds if text.count(kind) < 3] == []


@needs_coq
def test_each_forgery_fails_its_own_condition_alone(coq):
    cases = {
        (condition, name): certificate
        for condition in sorted(COVERED - {"reading"})
        for name, certificate in FORGERIES[condition].items()
        if not certificate["evaluation"] and not certificate.get("paper") and is_about_a_cost(certificate)
    }
    assert {condition for condition, _ in cases} == COVERED - {"reading"}
    assert dict(zip(cases, coq.failures(list(cases.values())))) == {case: {case[0]} for case in cases}


@needs_coq
@pytest.mark.parametrize(
    ("certificate", "old", "new"),
    [
        (THIRDS, "largest_fall := 3", "largest_fall := 2"),
        (forge(STEPPED, height=3), "tail_level := 3", "tail_level := 2"),
        (forge(STEPPED, height=3), "height := 3; period", "height := 2; period"),
        (forge(STEPPED, height=3), "ray_height := 3", "ray_height := 2"),
        (forge2(HOLDING, **EXACT_SQUARE), "degree := 1", "degree := 0"),
        (forge(DOWN), "period := 1", "period := 0"),
        (forge(DOWN, lower=[[0]], at=0), 'start := At "x"', 'start := At "y"'),
        (forge(DOWN), '(-1) "x"', '(-1) "y"'),
    ],
)
def test_what_python_computes_or_refuses_is_checked_as_reading(coq, certificate, old, new):
    (failed,) = coq.failures([certificate], lambda text: text.replace(old, new))
    assert "reading" in failed and failed <= {"reading", "strategy-enabled", "infinite-proved"}


@needs_coq
def test_the_two_checkers_name_the_same_failures_after_tampering(coq):
    random = Random(1)
    cases = [tampered(part, random) for part in random_certificates(range(200, 280)) for _ in range(4)]
    certificates, expected = zip(*(case for case in cases if case and "strategy-enabled" not in case[1]))
    assert coq.failures(certificates) == list(expected)
    assert len(set().union(*expected)) >= 12 and set() in expected


@needs_coq
def test_long_lists_numbers_and_names(coq):
    name = "é" * 2400
    models = [
        parse_model("x cost min(n, 600) -> x(-1)"),
        parse_model("x cost 7^5000 -> 1/10^110: x(0), 1 - 1/10^110: x(-1)"),
    ]
    parts = [proved_part(certificate_of(model)) for model in models]
    parts.append(proved_part(json.loads(json.dumps(THIRDS).replace('"x"', json.dumps(name)))))
    assert coq.failures(parts) == [set()] * 3
