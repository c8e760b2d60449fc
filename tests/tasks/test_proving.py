"""The proofs in Coq, and the Coq checkers beside the Python one."""

import json
import math
import re
import shlex
import warnings
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import count, product
from pathlib import Path
from random import Random

import pytest

import proofs_checks
from exact_ocmdp import InputError, LimitReached, evaluate, load, parse_model, solve
from exact_ocmdp.formats.coq.claims import Claims
from exact_ocmdp.formats.coq.questions import kind_of, question_and_sides, rounding_bits
from exact_ocmdp.formats.coq.source import NO_AXIOMS, proof_sources, sources_for
from exact_ocmdp.formats.loading import example_text, examples
from exact_ocmdp.tasks.proving.parts import covered_part
from exact_ocmdp.tasks.proving.size import work_of

from ..chances import chancy_model
from ..checker.forgeries import FORGERIES, HONEST
from ..checker.forgeries.average import QUEUE_EXACT, with_a_detour
from ..checker.forgeries.bounds import THIRDS
from ..checker.forgeries.ending import EXACT
from ..checker.forgeries.samples import DOWN, STEPPED
from ..checker.forging import altered, failures, forge, noting_failures, paths
from ..cli.test_expected import ROWS
from ..coq import Coq, needs_coq
from ..formats.test_prism_as_written import WALK
from ..language import RandomModel
from ..oracle import mixed_model, random_model
from ..queues import random_queue
from ..solver.test_ordinary import ordinary_queue

pytestmark = pytest.mark.xdist_group("coq")  # in one process, so that the proofs are compiled once

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/certificate.md").read_text("utf-8")
SECTIONS = {part.split("\n")[0]: part for part in PAGE.split("\n## ")}
ONLY_IN_PYTHON = ("Linear programs", "Constraints", "Variances", "Shares of time", "Deadlines", "The best actions")
ONLY_IN_PYTHON += ("Symbols", "The paper's constants")
COVERED_PAGE = "".join(part for title, part in SECTIONS.items() if title not in ONLY_IN_PYTHON)
NAMED = set(re.findall(r"^\| `([a-z-]+)` \|", COVERED_PAGE, re.M))
SOURCES = proof_sources()
COVERED = set(re.findall(r'\("([a-z-]+)"(?:%string)?,', "".join(SOURCES[n] for n in SOURCES if "Examples" not in n)))
# One test takes the place of these, and its conditions have other names.
OF_THE_RENDERING = {name for name in NAMED | COVERED if name.startswith(("written-", "part-", "switch-"))}
PROOFS = ["CostSoundness", "AverageSoundness", "ProbabilitySoundness"]


@pytest.fixture(scope="module")
def coq(tmp_path_factory):
    return Coq(tmp_path_factory.mktemp("coq"))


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


def tampered(certificate, random):
    """With one number or flag changed, and the conditions that then fail. None if that cannot even be read."""
    certificate = altered(certificate, {path: None for path, _ in paths(certificate) if path.endswith(".programs")})
    entries = [(path, x) for path, x in paths(certificate) if not isinstance(x, dict | list) and "name" not in path]
    is_probability = certificate["objective"]["question"].startswith("probability")
    entries = [(path, x) for path, x in entries if not (is_probability and "cost" in path)]
    in_proof = [f"proof.{key}" for key in certificate["proof"]]
    section = random.choice(["model.actions", "claim", "proof", "objective", "everywhere", *in_proof])
    path, old = random.choice([entry for entry in entries if entry[0].startswith(section)] or entries)
    new = random.choice(["inf", None, "0", "1", "2", *certificate["model"]["states"]])
    if isinstance(old, bool):
        new = not old
    elif old and re.fullmatch(r"[-\d/]+", old) and random.random() < 0.8:
        new = str(random.choice([Fraction(old) + 1, Fraction(old) - 1, Fraction(old) * 2, -Fraction(old)]))
    changed = altered(certificate, {path: new})
    with suppress(proofs_checks.Malformed):
        try:
            proofs_checks.verify(changed)
        except proofs_checks.Rejected as rejection:
            if rejection.condition in BASIC:
                with noting_failures():
                    Claims(changed)  # which may find it malformed further on
                return changed, {rejection.condition}
        return changed, {condition for condition, _ in failures(changed)}


# Once one of these fails, the other conditions have no agreed meaning.
BASIC = {"height", "probability-sign", "probability-sum", "strategy-enabled", "ratio-range"}


def comparable(failed):
    """Where no term fades, the Python checker tests the inequality of the last period a second time, as its limit."""
    if failed & (BASIC | OF_THE_RENDERING | {"reading"}):
        return {"basic"}
    implied = {f"{name}-tail" for name in failed if name.startswith("probability-")}
    return failed - implied - ({"lower-degree"} if len(failed) > 1 else set())


def test_the_coq_checkers_have_the_conditions_of_the_page():
    assert {"height", "reading", "lower-degree"} == (NAMED ^ COVERED) - OF_THE_RENDERING


def test_the_lemmas_have_the_names_of_the_page():
    claimed = re.findall(r"^\*\*(Lemma|Theorem) (\d+)", COVERED_PAGE, re.M)
    proved = re.findall(r"^(Lemma|Theorem) (?:lemma|theorem)_(\d+)", "".join(SOURCES.values()), re.M)
    assert sorted(proved) == sorted([*claimed, ("Theorem", "25")])


def test_the_sources_are_listed_short_and_assume_nothing():
    assert set(SOURCES) == {path.stem for path in (ROOT / "proofs_checks/coq").rglob("*.v")}
    assert [line for text in SOURCES.values() for line in text.splitlines() if len(line) > 120] == []
    assert not re.findall(r"Admitted|admit\b|Axiom|Parameter|Conjecture|Checking|Global", "".join(SOURCES.values()))


@pytest.mark.parametrize("proof", PROOFS)
def test_a_file_has_a_short_specification_and_no_other_proof(proof):
    (shared, of_all), (own, of_its_question), *rest = sources_for([proof]).items()
    assert shared == "Specification" and len(of_all.splitlines()) < 150
    assert own.endswith("Specification") and len(of_its_question.splitlines()) < 60
    others = [name for name, _ in rest if re.search("Specification|Soundness|Examples", name)]
    assert others == [proof]


@needs_coq
def test_the_theorems_rest_on_no_axiom(coq):
    of_examples = [name for name in SOURCES if name.endswith("Examples")]
    theorems = [f"@{proof}.soundness" for proof in PROOFS]
    theorems += [
        f"@{name}.{each}" for name in of_examples for each in re.findall(r"^Theorem (\w+)", SOURCES[name], re.M)
    ]
    asked = f"Definition all := ({', '.join(theorems)}).\nPrint Assumptions all.\n"
    assert coq.run(f"From ExactOCMDP Require {' '.join(PROOFS + of_examples)}.\n{asked}") == f"{NO_AXIOMS}\n"
    assert len(theorems) >= 20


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


@needs_coq
def test_both_checkers_reject_each_forgery_for_the_same_reason(coq):
    cases = {
        (condition, name): certificate
        for condition in sorted(NAMED)
        for name, certificate in FORGERIES[condition].items()
        if is_for_coq(certificate) and not any(map(certificate.get, ("paper", "best", "variance", "shares")))
    }
    assert {condition for condition, _ in cases} == NAMED
    failing = coq.failing(cases)
    assert set(failing) == set(cases)
    # Coq has no state for the ends that are missed, so there the false claim itself fails.
    assert [
        case for case in cases if comparable(failing[case]) != comparable({case[0]}) and case[0] != "written-end"
    ] == []
    assert [case for case in cases if case[0] in BASIC - {"height"} and case[0] not in failing[case]] == []


@needs_coq
def test_what_python_computes_or_refuses_is_checked_too(coq):
    """Each case edits what is written for Coq, and names a condition that must then fail."""
    cases = [
        (THIRDS, "largest_fall := 3", "largest_fall := 2", "reading"),
        (forge(STEPPED, height=3), "tail_level := 3", "tail_level := 2", "reading"),
        (forge(STEPPED, height=3), "Table 3 1", "Table 2 1", "reading"),
        (forge(STEPPED, height=3), "ray_height := 3", "ray_height := 2", "reading"),
        (forge(STEPPED, height=3), "for_numbers := Grid 4", "for_numbers := Grid 2", "reading"),
        (forge(DOWN), "period := 1", "period := 0", "reading"),
        (forge(DOWN), "signed := false", "signed := true", "reading"),
        (forge(DOWN), 'start := At "x" 1', 'start := At "x" 2', "reading"),
        (forge(DOWN), '(By (-1) "x")', '(By (-2) "x")', "written-move"),
        (forge(DOWN), "cost := [1]", "cost := [2]", "written-numbers"),
        (forge(DOWN), "ends_below := Some 1%Z", "ends_below := None", "written-range"),
        (forge(DOWN), "own_only := false", "own_only := true", "claim-lower"),
        (forge(DOWN), "same_strategy := true", "same_strategy := false", "claim-upper"),
        (forge(DOWN), "goal := Least", "goal := Greatest", "claim-upper"),
        (HONEST["a discount at a rate"], "Rate 1", "Undiscounted", "written-move"),
        (altered(EXACT, {"proof.bounds.steps": None}), "", "", "reading"),
        (EXACT, "everywhere := None", "everywhere := Some (Relative 0)", "reading"),
        (with_a_detour(0, "inf"), "wherever_reachable := false", "wherever_reachable := true", "claim-lower"),
        (QUEUE_EXACT, "moment := 2", "moment := 1", "claim-lower"),
        (QUEUE_EXACT, "among_stable := true", "among_stable := false", "claim-lower"),
        (QUEUE_EXACT, "Asking true 2", "Asking true 1", "average-degree"),
        (altered(QUEUE_EXACT, {"claim.lower": "inf"}), "", "", "reading"),
    ]
    edits = iter(cases)
    failed = coq.failures([case[0] for case in cases], lambda text: text.replace(*next(edits)[1:3]))
    assert [case[1:] for case, names in zip(cases, failed) if case[3] not in names] == []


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


def assert_same_failures(coq, cases, different):
    certificates, expected = zip(*filter(None, cases))
    assert list(map(comparable, coq.failures(certificates))) == list(map(comparable, expected))
    assert len(set().union(*expected)) >= different and set() in expected


@needs_coq
@pytest.mark.parametrize(
    ("draw", "seeds", "different"), [(random_cost, 20, 8), (random_probability, 12, 6), (random_of_a_queue, 20, 5)]
)
def test_the_checkers_name_the_same_failures_after_tampering(coq, draw, seeds, different):
    random, parts = Random(1), random_certificates(draw, range(200, 200 + seeds))
    assert_same_failures(coq, [tampered(part, random) for part in parts for _ in range(3)], different)


@needs_coq
def test_they_do_so_for_the_tiny_certificates_too(coq):
    """In these, one changed number often decides."""
    random = Random(2)
    assert_same_failures(coq, [tampered(part, random) for part in all_parts(HONEST, 20_000).values()], 15)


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
