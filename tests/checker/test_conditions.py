import ast
import re
from pathlib import Path

import pytest

import proofs_checks

from .forgeries import FORGERIES, HONEST
from .forging import failures, latest

ROOT = Path(__file__).parents[2]
CASES = [pytest.param(k, c, id=f"{k}: {name}") for k, group in FORGERIES.items() for name, c in group.items()]


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_certificate_is_accepted(name):
    claim = HONEST[name]["claim"]
    counter = int(claim["counter"]) + int(HONEST[name]["model"].get("offset", 0))
    symbol = {"cost": "Val", "average": "Avg"}.get(latest(HONEST[name])["objective"]["question"], "Prob")
    assert f"{symbol} {claim['state']}({counter})" in proofs_checks.verify(HONEST[name]).statements[0]


@pytest.mark.parametrize(("condition", "certificate"), CASES)
def test_one_condition_alone_rejects_the_forgery(condition, certificate):
    with pytest.raises(proofs_checks.Rejected) as caught:
        proofs_checks.verify_either(certificate)
    assert caught.value.condition == condition
    assert {failed for failed, _ in failures(certificate)} == {condition}


@pytest.mark.repository
def test_every_condition_has_a_forgery_and_a_line_in_the_specification():
    named = set()
    for path in (ROOT / "proofs_checks").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "reject":
                named.add(node.args[0].value)
    assert named == set(FORGERIES)
    assert named == set(re.findall(r"^\| `([a-z-]+)` \|", (ROOT / "docs/certificate.md").read_text("utf-8"), re.M))
