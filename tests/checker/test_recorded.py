"""Certificates that the solver once wrote, and all that the checker says of them.

Each names the test that it comes from. They reach code that the small forgeries do not. They only pin its behaviour,
and do not show that it is right. After a deliberate change, run `python -m tests.checker.test_recorded` and read the
difference.
"""

import json
from itertools import product
from pathlib import Path

import pytest

import proofs_checks
from proofs_checks.wording import text

from .forging import altered, verdict

PINNED = Path(__file__).with_name("recorded.jsonl")
RECORDS = [json.loads(line) for line in PINNED.read_text("utf-8").splitlines()]


def account(certificate):
    verified = proofs_checks.verify_either(certificate)
    said = [f"{fact.topic}: {fact.worded()}" for fact in verified.facts] + verified.models()
    if isinstance(verified, proofs_checks.Verified):
        for state, level in product(range(len(verified.model.states))[:2], (1, 2, 9)):
            try:
                said.append(" to ".join(map(text, verified.interval(state, level))))
            except proofs_checks.NotProved:
                said.append("not proved")
    return said


def pinned(record):
    """An alteration is a path in the certificate, the entry to put there, and the verdict then."""
    certificate, alterations = record["certificate"], record["alterations"]
    verdicts = [[path, entry, verdict(altered(certificate, {path: entry}))] for path, entry, _ in alterations]
    return record | {"account": account(certificate), "alterations": verdicts}


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["from"])
def test_the_checker_says_what_it_said(record):
    assert pinned(record) == record


if __name__ == "__main__":
    PINNED.write_text("".join(json.dumps(pinned(record), separators=",:") + "\n" for record in RECORDS), "utf-8")
