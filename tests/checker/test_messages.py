"""The wording of every verdict, pinned in messages.txt.

Whether a certificate is accepted is settled by the other tests. After a deliberate change of wording,
run `python -m tests.checker.test_messages` and read the difference.
"""

import re
from pathlib import Path

import pytest

from .forgeries import FORGERIES, HONEST, constraints, spread
from .forgeries.samples import CASE_A, CONNECTED, EVALUATION, FREE, PAPER, SQUARES, VALUE
from .forging import altered, paths, stored, verdict
from .test_reading import MALFORMED

_ANY_LENGTH = (
    r"(actions|cost|time|stop|value|weights\.\d|polynomials|outcomes|outcomes\.\d\.0|states|anchors|components|terms"
    r"|lotteries|odds|bounds|visits\.rows\.\d|changes)$"
)
PINNED = Path(__file__).with_name("messages.txt")


def wrongly_typed():
    """One entry of each kind replaced by a number, and one list of each kind made longer."""
    seen = set()
    older = CONNECTED, PAPER, CASE_A, VALUE, EVALUATION, SQUARES, FREE, stored("lazy", 3)
    newer = "a lifted ceiling", "timid play evaluated", "a measure at one level", "buying dearer than selling"
    newer = [HONEST[name] for name in (*newer, "a walk that speeds up", "a set counter")]
    newest = constraints.budget(), spread.VARIANCE, spread.shares([1, 1]), spread.HONEST["a choice"]
    for certificate in (*older, *newer, *newest):
        for path, value in paths(certificate):
            question = certificate.get("objective", {}).get("question", "")
            kind = certificate["version"] + question + re.sub(r"(?<!outcomes\.\d)\.\d+", ".0", path)
            if ".proof." not in path and (kind, value is None) not in seen:
                seen.add((kind, value is None))
                yield path, altered(certificate, {path: 0.5})
                if isinstance(value, list) and value and not re.search(_ANY_LENGTH, path):
                    yield f"{path} and one more", altered(certificate, {path: [*value, value[-1]]})


GROUPS = {
    "honest": lambda: (HONEST | constraints.HONEST | spread.HONEST).items(),
    "forged": lambda: ((f"{key}, {name}", c) for key, group in FORGERIES.items() for name, c in group.items()),
    "malformed": lambda: MALFORMED.items(),
    "mistyped": wrongly_typed,
}


def lines(group):
    return [f"{group}: {name} => {verdict(certificate)}" for name, certificate in GROUPS[group]()]


@pytest.mark.parametrize("group", GROUPS)
def test_the_wording_is_unchanged(group):
    found = lines(group)
    assert found == [line for line in PINNED.read_text("utf-8").splitlines() if line.startswith(group)]
    if group == "mistyped":
        assert all("=> Malformed" in line for line in found)


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for group in GROUPS for line in lines(group)), "utf-8")
