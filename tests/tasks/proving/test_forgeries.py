"""Coq rejects what the Python checker rejects."""

import re
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest

import proofs_checks
from exact_ocmdp.formats.coq.claims import Claims
from exact_ocmdp.formats.coq.questions import is_turned

from ...checker.forgeries import FORGERIES, HONEST
from ...checker.forgeries.average import QUEUE_EXACT, with_a_detour
from ...checker.forgeries.bounds import THIRDS
from ...checker.forgeries.ending import EXACT
from ...checker.forgeries.samples import DOWN, STEPPED
from ...checker.forging import altered, failures, forge, noting_failures, paths
from ...coq import needs_coq
from .certificates import (
    all_parts,
    is_for_coq,
    random_certificates,
    random_cost,
    random_of_a_queue,
    random_probability,
)
from .conditions import NAMED, OF_THE_RENDERING

pytestmark = pytest.mark.xdist_group("coq")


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


def as_coq_names(certificate, failed):
    """Coq negates the costs for the greatest cost among the strategies of finite time. That swaps the claim's ends."""
    with noting_failures():
        is_negated = is_turned(Claims(certificate).main)
    swapped = {"claim-lower": "claim-upper", "claim-upper": "claim-lower"} if is_negated else {}
    return {swapped.get(name, name) for name in failed}


def assert_same_failures(coq, cases, different):
    certificates, expected = zip(*filter(None, cases))
    in_python = map(as_coq_names, certificates, expected)
    assert list(map(comparable, coq.failures(certificates))) == list(map(comparable, in_python))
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
