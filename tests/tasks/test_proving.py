"""The proofs in Coq, and the Coq checkers beside the Python one."""

import json
import re
import shlex
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import proofs_checks
from exact_ocmdp import InputError, LimitReached, load, parse_model, solve
from exact_ocmdp.formats.coq.questions import proof_of, rounding_bits
from exact_ocmdp.formats.coq.source import NO_AXIOMS, proof_sources, sources_for
from exact_ocmdp.formats.loading import example_text, examples
from exact_ocmdp.tasks.proving.parts import beyond_coq, covered_parts
from exact_ocmdp.tasks.proving.size import check_size

from ..chances import chancy_model
from ..checker.forgeries import FORGERIES, HONEST
from ..checker.forgeries.average import QUEUE_EXACT, with_a_detour
from ..checker.forgeries.bounds import EXACT_SQUARE, HOLDING, THIRDS
from ..checker.forgeries.ending import EXACT
from ..checker.forgeries.samples import DOWN, STEPPED
from ..checker.forging import altered, failures, forge, forge2, paths
from ..cli.test_expected import ROWS
from ..coq import Coq, needs_coq
from ..oracle import mixed_model, random_model
from ..queues import random_queue

pytestmark = pytest.mark.xdist_group("coq")  # in one process, so that the proofs are compiled once

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/certificate.md").read_text("utf-8")
COVERED_PAGE = PAGE[: PAGE.index("## Linear programs")] + PAGE[PAGE.index("## Where runs") : PAGE.index("## Varying")]
SOURCES = proof_sources()
COVERED = set(re.findall(r'^  \("([a-z-]+)",', "".join(SOURCES.values()), re.M))
ONLY_IN_COQ = {"reading", "lower-degree"}
PROOFS = ["CostSoundness", "EndingSoundness", "AverageSoundness", "ProbabilitySoundness"]


@pytest.fixture(scope="module")
def coq(tmp_path_factory):
    return Coq(tmp_path_factory.mktemp("coq"))


def proved_parts(certificate):
    """What `prove` hands to Coq."""
    parts = covered_parts(certificate, proofs_checks.verify(certificate)).values()
    covered = [(part, proofs_checks.verify(part)) for part in parts]
    check_size(covered)
    return [] if any(beyond_coq(*each) for each in covered) else list(parts)


def all_parts(certificates):
    return {(name, i): part for name, each in certificates.items() for i, part in enumerate(proved_parts(each))}


def is_wholly_covered(certificate):
    if "deadline" in certificate:
        return False
    proof = certificate["proof"]
    infinity, steps = proof.get("infinity") or {}, proof.get("bounds", {}).get("steps") or {}
    if not infinity and '"inf"' in json.dumps([steps, proof.get("bounds", {}).get("lower")]):
        return certificate in FORGERIES["ending-finite"].values()  # Coq allows no part to be left out
    if "gains" in proof or "traps" in infinity or (infinity and certificate.get("objective", {}).get("signed")):
        return False
    return not any(certificate.get(section) for section in ("evaluation", "paper", "measures", "varying", "best"))


def certificate_of(model, *start, **options):
    try:
        result = solve(model, *start, **options)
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


def random_certificates(draw, seeds):
    """Large ones would take Coq seconds each."""
    for random in map(Random, seeds):
        with suppress(InputError, LimitReached):
            model, start, asked = draw(random)
            parts = proved_parts(certificate_of(model, start, eps="1e-3", max_size=150, **asked))
            yield from (part for part in parts if len(json.dumps(part)) < 20_000)


def tampered(certificate, random):
    """With one number or flag changed, and the conditions that then fail. None if that cannot even be read."""
    entries = [(path, x) for path, x in paths(certificate) if not isinstance(x, dict | list) and "name" not in path]
    in_proof = [f"proof.{key}" for key in certificate["proof"]]
    section = random.choice(["model.actions", "claim", "proof", "objective", "everywhere", *in_proof])
    path, old = random.choice([entry for entry in entries if entry[0].startswith(section)] or entries)
    new = random.choice(["inf", None, "0", "1", "2", *certificate["model"]["states"]])
    if isinstance(old, bool):
        new = not old
    elif old and re.fullmatch(r"[-\d/]+", old) and random.random() < 0.8:
        new = str(random.choice([Fraction(old) + 1, Fraction(old) - 1, Fraction(old) * 2, -Fraction(old)]))
    if not is_wholly_covered(changed := altered(certificate, {path: new})):
        return None
    with suppress(proofs_checks.Malformed):
        try:
            proofs_checks.verify(changed)
        except proofs_checks.Rejected as rejection:
            if rejection.condition in BASIC:
                return changed, {rejection.condition}
        return changed, {condition for condition, _ in failures(changed)}


# Once one of these fails, the other conditions have no agreed meaning.
BASIC = {"height", "probability-sign", "probability-sum", "strategy-enabled", "ratio-range"}


def comparable(failed):
    """Where no term fades, the Python checker tests the inequality of the last period a second time, as its limit."""
    failed = {"height" if name == "reading" else name for name in failed}
    if failed & BASIC:
        return {"basic"}
    return failed - {f"{name}-tail" for name in failed if name.startswith("probability-")}


def test_the_coq_checkers_have_the_conditions_of_the_page():
    named = set(re.findall(r"^\| `([a-z-]+)` \|", COVERED_PAGE, re.M))
    assert named - {"height", "cost-floor", "average-gain"} | ONLY_IN_COQ == COVERED


def test_the_lemmas_have_the_names_of_the_page():
    claimed = re.findall(r"^\*\*(Lemma|Theorem) (\d+)", COVERED_PAGE, re.M)
    proved = re.findall(r"^(Lemma|Theorem) (?:lemma|theorem)_(\d+)", "".join(SOURCES.values()), re.M)
    assert sorted([*proved, ("Theorem", "22")]) == sorted(claimed)


def test_the_sources_are_listed_short_and_assume_nothing():
    assert set(SOURCES) == {path.stem for path in (ROOT / "proofs_checks/coq").rglob("*.v")}
    assert [line for text in SOURCES.values() for line in text.splitlines() if len(line) > 120] == []
    assert not re.findall(r"Admitted|admit\b|Axiom|Parameter|Conjecture|Checking|Global", "".join(SOURCES.values()))


@pytest.mark.parametrize("proof", PROOFS)
def test_a_file_has_a_short_specification_and_no_other_proof(proof):
    (shared, of_all), (own, of_its_question), *rest = sources_for([proof]).items()
    assert shared == "Specification" and len(of_all.splitlines()) <= 110
    assert own.endswith("Specification") and len(of_its_question.splitlines()) <= 48
    others = [name for name, _ in rest if re.search("Specification|Soundness|Examples", name)]
    assert others == [proof]


@needs_coq
def test_the_theorems_rest_on_no_axiom(coq):
    of_examples = [name for name in SOURCES if name.endswith("Examples")]
    theorems = [f"{proof}.soundness" for proof in PROOFS]
    theorems += [
        f"{name}.{each}" for name in of_examples for each in re.findall(r"^Theorem (\w+)", SOURCES[name], re.M)
    ]
    asked = "".join(f"Print Assumptions {name}.\n" for name in theorems)
    printed = coq.run(f"From ExactOCMDP Require {' '.join(PROOFS + of_examples)}.\n{asked}")
    assert printed.splitlines() == [NO_AXIOMS] * 15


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
    assert coq.failing(all_parts(certificates)) == {}


@needs_coq
@pytest.mark.parametrize("table", ["probabilities", "queues", "questions"])
def test_the_expected_results_go_through(coq, ocmdp, table):
    certificates = {}
    for path, row in (each.values for each in ROWS if each.values[0].parent.name == table):
        if ocmdp("solve", path, *shlex.split(row["options"]), "--certificate", "c.json").status == 0:
            certificates[f"{path.name} {row['options']}"] = json.loads(Path("c.json").read_text("utf-8"))
    assert len(certificates) > 15 and coq.failing(all_parts(certificates)) == {}


@needs_coq
def test_honest_and_stored_certificates_go_through(coq):
    stored = {str(path): json.loads(path.read_text("utf-8")) for path in ROOT.glob("tests/version*/*.json")}
    assert coq.failing(all_parts(HONEST | stored)) == {}


@needs_coq
@pytest.mark.parametrize(
    ("draw", "count", "kinds"),
    [
        (random_cost, 70, ['"greatest": true', '"finite_time": true', '"period": "2"', '"stop": "1/2"', '"inf"']),
        (random_probability, 40, ['"greatest": true', "probability stop", '"period": "2"', f'"{10**18}"']),
        (random_of_a_queue, 40, ['"average"', '"signed": true', '"infinity": null', '"time": "0"']),
    ],
)
def test_random_results_go_through(coq, draw, count, kinds):
    parts = list(random_certificates(draw, range(count)))
    assert coq.failures(parts) == [set()] * len(parts)
    text = json.dumps(parts)
    assert [kind for kind in kinds if text.count(kind) < 3] == []


@needs_coq
def test_each_forgery_fails_its_own_condition_alone(coq):
    cases = {
        (condition, name): certificate
        for condition in sorted(COVERED - ONLY_IN_COQ)
        for name, certificate in FORGERIES[condition].items()
        if is_wholly_covered(certificate)
    }
    assert {condition for condition, _ in cases} == COVERED - ONLY_IN_COQ
    failing = {case: failed - {"lower-degree"} for case, failed in coq.failing(cases).items()}
    assert failing == {case: {case[0]} for case in cases}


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
        (forge(DOWN), "signed := false", "signed := true"),
        (forge(DOWN, lower=[[0]], at=0), 'start := At "x"', 'start := At "y"'),
        (forge(DOWN), '(-1) "x"', '(-1) "y"'),
        (altered(EXACT, {"proof.bounds.steps": None}), "", ""),
        (EXACT, "everywhere := None", "everywhere := Some (Relative 0)"),
        (with_a_detour(0, "inf"), "wherever_reachable := false", "wherever_reachable := true"),
        (altered(QUEUE_EXACT, {"claim.lower": "inf"}), "", ""),
    ],
)
def test_what_python_computes_or_refuses_is_checked_as_reading(coq, certificate, old, new):
    (failed,) = coq.failures([certificate], lambda text: text.replace(old, new))
    assert "reading" in failed and failed <= {"reading", "strategy-enabled", "infinite-proved"}


@needs_coq
def test_a_weaker_notion_of_stable_is_rejected(coq):
    assert coq.failures([QUEUE_EXACT], lambda text: text.replace("moment := 2", "moment := 1")) == [{"average-degree"}]


def test_the_question_of_an_average_is_the_one_that_is_printed():
    """The sentences come from the Python checker, and the theorem from the file."""
    seen = Counter()
    for part in all_parts(HONEST).values():
        if (verified := proofs_checks.verify(part)).model.average:
            said, question = " ".join(verified.statements), dict(re.findall(r"(\w+) := (\w+)", proof_of(part).question))
            assert f"E[counter^{question['moment']} after" in said
            assert (question["among_stable"] == "true") == ("no stable strategy" in said)
            assert (question["wherever_reachable"] == "true") == ("a run can reach" in said)
            seen.update(question.items())
    assert len(seen) >= 6


def assert_same_failures(coq, cases, different):
    certificates, expected = zip(*filter(None, cases))
    in_coq = (failed - {"lower-degree"} for failed in coq.failures(certificates))
    assert list(map(comparable, in_coq)) == list(map(comparable, expected))
    assert len(set().union(*expected)) >= different and set() in expected


@needs_coq
@pytest.mark.parametrize(
    ("draw", "count", "different"), [(random_cost, 50, 12), (random_probability, 12, 8), (random_of_a_queue, 20, 8)]
)
def test_the_checkers_name_the_same_failures_after_tampering(coq, draw, count, different):
    random, parts = Random(1), random_certificates(draw, range(200, 200 + count))
    assert_same_failures(coq, [tampered(part, random) for part in parts for _ in range(4)], different)


@needs_coq
def test_they_do_so_for_the_tiny_certificates_too(coq):
    """In these, one changed number often decides."""
    random = Random(2)
    parts = [part for part in all_parts(HONEST).values() if proof_of(part).soundness != "CostSoundness"]
    assert_same_failures(coq, [tampered(part, random) for part in parts for _ in range(4)], 25)


@needs_coq
def test_a_probability_that_is_all_but_1(coq):
    """The lower end is hundreds of digits long, but only its distance from the limit needs digits."""
    leak = parse_model("x -> 1/3: stop, 2/3: x(-1)")
    certificate = certificate_of(leak, "x(10^18)", probability="stop")
    (part,) = proved_parts(altered(certificate, {"claim.lower": str(1 - Fraction(1, 10**300))}))
    assert rounding_bits(part, part["proof"]["lower"]) < 500 and coq.failures([part]) == [set()]


@needs_coq
def test_long_lists_numbers_and_names(coq):
    name = "é" * 2400
    models = [
        parse_model("x cost min(n, 600) -> x(-1)"),
        parse_model("x cost 7^5000 -> 1/10^110: x(0), 1 - 1/10^110: x(-1)"),
    ]
    parts = [part for model in models for part in proved_parts(certificate_of(model))]
    parts += proved_parts(json.loads(json.dumps(THIRDS).replace('"x"', json.dumps(name))))
    # (73/127)^1300 is exact, and has over 5,000 digits.
    parts += proved_parts(certificate_of(load("ruin", {"p": "127/200"}), "x(1300)", probability="zero"))
    assert Fraction(parts[-1]["claim"]["lower"]) == Fraction(73, 127) ** 1300
    assert coq.failures(parts) == [set()] * 4
